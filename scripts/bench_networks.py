#!/usr/bin/env python3
"""Measures stored and derived networks: building, lookups, and area beside ABC."""

import argparse
import itertools
import json
import os
import re
import sys
import tempfile
import time
from pathlib import Path

import common

PAGE = common.ROOT / "docs/benchmarks/networks.md"
SKY130 = "liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz"


def building(binary: Path, library: Path, index: Path) -> str:
    """Builds `index` on one thread and on all, and checks that the bytes are the same."""
    cores = os.cpu_count() or 1
    builds = [
        ("`build`", []),
        ("`build --networks --threads 1`", ["--networks", "--threads", "1"]),
        (f"`build --networks`, on {cores} cores", ["--networks"]),
    ]
    rows, contents = [], []
    for name, options in builds:
        start = time.perf_counter()
        common.run(binary, "build", library, "-o", index, *options)
        seconds = time.perf_counter() - start
        contents.append(index.read_bytes())
        rows.append([name, f"{seconds:.2f} s", f"{len(contents[-1]) / 1e6:.1f} MB"])
    if contents[1] != contents[2]:
        sys.exit("error: the bytes depend on the number of threads")
    common.run(binary, "verify", index)
    return common.markdown_table(["Command", "Time", "File"], rows)


def representatives(negations: bool) -> list[int]:
    """The least function of each class of four inputs: NPN classes, or those under permutation."""
    moves = [
        [sum((minterm >> order[i] & 1) << i for i in range(4)) ^ flips for minterm in range(16)]
        for order in itertools.permutations(range(4))
        for flips in range(16 if negations else 1)
    ]
    seen: set[int] = set()
    least = []
    for function in range(1 << 16):
        if function not in seen:
            least.append(function)
            images = {sum((function >> move[m] & 1) << m for m in range(16)) for move in moves}
            seen |= images | {image ^ 0xFFFF for image in images if negations}
    return least


def areas(binary: Path, source: Path, listing: Path) -> list[float]:
    """The area of the smallest network of each function in a file."""
    options = ["--networks", "--json", "--limit", "1"]
    lines = common.run(binary, "query", source, "--file", listing, *options).splitlines()
    return [json.loads(line)["networks"][0]["area"] for line in lines]


def beside_abc(binary: Path, genlib: Path, work: Path) -> str:
    """Compares the smallest networks of the functions of four inputs with what ABC maps."""
    index, listing, script = work / "genlib.npnidx", work / "functions.txt", work / "map.abc"
    common.run(binary, "build", genlib, "-o", index, "--networks")
    rows = []
    for name, negations in [("NPN classes", True), ("Classes under permutation", False)]:
        functions = representatives(negations)
        listing.write_text("".join(f"0x{function:04x}\n" for function in functions))
        recipe = "strash; dc2; dch; amap -m; print_stats"
        commands = [f"read_truth {function:04X}; {recipe}\n" for function in functions]
        # ABC reads no constant table. Its constants are tie cells without area in this library.
        constant = [function in (0, 0xFFFF) for function in functions]
        mapped = (command for command, skip in zip(commands, constant, strict=True) if not skip)
        script.write_text(f"read_library {genlib}\n" + "".join(mapped))
        found = iter(re.findall(r"area =\s*([\d.]+)", common.run(common.abc(), "-f", script)))
        theirs = [0.0 if skip else float(next(found)) for skip in constant]
        for kind, source in [("Stored", index), ("Derived", genlib)]:
            ours = areas(binary, source, listing)
            # ABC prints two decimals.
            larger = sum(a > b + 0.005 for a, b in zip(ours, theirs, strict=True))
            rows.append([name, len(functions), kind, larger, f"{sum(ours) / sum(theirs):.3f}"])
    header = ["One function of each of the", "Count", "Set", "Larger than ABC's", "Sum / ABC's"]
    return common.markdown_table(header, rows)


def main() -> None:
    """Prints the tables, and with --write puts them in the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help=f"rewrite the tables of {PAGE.name}")
    arguments = parser.parse_args()
    corpus, binary = common.corpus(), common.binary()
    bench = common.cargo_executable("bench", "bench", "--bench", "networks", "--no-run")
    with tempfile.TemporaryDirectory() as directory:
        index = Path(directory) / "sky130.npnidx"
        tables = {"machine": common.machine(), "building": building(binary, corpus / SKY130, index)}
        printed = common.run(bench, index, corpus / "functions/stream-06.txt.gz")
        tables["sets"], tables["lookups"] = printed.strip().split("\n\n")
        tables["abc"] = beside_abc(binary, corpus / "genlib/sky130.genlib", Path(directory))
    for name, table in tables.items():
        print(table, end="\n\n")
        if arguments.write:
            common.fill_in(PAGE, name, table)


if __name__ == "__main__":
    main()
