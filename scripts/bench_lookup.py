#!/usr/bin/env python3
"""Times lookups beside their baselines."""

import argparse

import common

PAGE = common.ROOT / "docs/benchmarks/lookup.md"


def main() -> None:
    """Prints the tables, and with --write puts them in the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help=f"rewrite the tables of {PAGE.name}")
    arguments = parser.parse_args()
    common.corpus()
    text = common.run("cargo", "bench", "--quiet", "--bench", "lookup")
    print(text)
    if arguments.write:
        common.fill_in(PAGE, "machine", common.machine())
        for part in f"\n{text}".split("\n# ")[1:]:
            name, table = part.split("\n", 1)
            common.fill_in(PAGE, name, table.strip())


if __name__ == "__main__":
    main()
