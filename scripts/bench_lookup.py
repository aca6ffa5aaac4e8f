#!/usr/bin/env python3
"""Times lookups beside their baselines."""

import argparse

import common

PAGE = common.ROOT / "docs/benchmarks/lookup.md"


def main() -> None:
    """Prints the table, and with --write puts it in the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help=f"rewrite the table of {PAGE.name}")
    arguments = parser.parse_args()
    common.corpus()
    table = common.run("cargo", "bench", "--quiet", "--bench", "lookup").strip()
    print(table)
    if arguments.write:
        common.fill_in(PAGE, "lookups", table)


if __name__ == "__main__":
    main()
