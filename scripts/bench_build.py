#!/usr/bin/env python3
"""Time `npnidx build` beside ABC's `read_lib`, beside gzip and on a 1 GB library; and opening.

Needs NPNIDX_CORPUS, ABC and gzip. Prints the tables of docs/benchmarks/reading.md, and
exits with status 1 if a target is missed.
"""

import argparse
import gzip
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import common

PAGE = common.ROOT / "docs/benchmarks/reading.md"
LIBRARIES = {
    "sky130 hd": "sky130_fd_sc_hd__tt_025C_1v80.lib.gz",
    "GF180": "gf180mcu_fd_sc_mcu7t5v0__tt_025C_5v00.lib.gz",
    "ASAP7 AO": "asap7sc7p5t_AO_RVT_TT_nldm.lib.gz",
}
TABLES = ["abc", "large", "open"]
MIN_SPEEDUP = 8.0
MAX_GZIP_COST = 1.5
MAX_MEGABYTES = 300.0
MAX_GROWTH = 1.5

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    """What one process took."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def run(command: Command) -> Run:
    """Run a command, which must succeed. Its peak memory is never less than this script's."""
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            errors.seek(0)
            sys.exit(f"{command[0]} failed: {errors.read().decode(errors='replace')}")
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def medians(commands: Sequence[Command], rounds: int) -> list[Run]:
    """The median run of each command. They take turns, so that drift hits all alike."""
    runs = [[run(command) for command in commands] for _ in range(rounds + 1)]
    columns = zip(*runs[1:], strict=True)
    return [sorted(column, key=lambda one: one.seconds)[rounds // 2] for column in columns]


def build(binary: Path, library: Path, folder: Path) -> Command:
    """The command that is measured."""
    return [binary, "build", library, "-o", folder / "out.npnidx"]


def beside_abc(binary: Path, corpus: Path, folder: Path, rounds: int) -> tuple[str, bool]:
    """The table of real libraries, and whether it meets the targets."""
    header = ["Library", "MB", "ABC", "`build`", "Speed-up", "CPU", "`gzip -dc`", "Gzipped", "Cost"]
    rows, met = [], True
    for name, file in LIBRARIES.items():
        packed, plain = corpus / "liberty" / file, folder / "plain.lib"
        with plain.open("wb") as out:
            subprocess.run(["gzip", "-dc", packed], stdout=out, check=True)
            os.fsync(out.fileno())
        commands: list[Command] = [
            [common.abc(), "-q", f"read_lib {plain}"],
            build(binary, plain, folder),
            ["gzip", "-dc", packed],
            build(binary, packed, folder),
        ]
        runs = medians(commands, rounds)
        abc, ours, unzip, ours_packed = (1000 * one.seconds for one in runs)
        speedup, cost = abc / ours, ours_packed / (unzip + ours)
        met &= speedup >= MIN_SPEEDUP and cost <= MAX_GZIP_COST
        size = plain.stat().st_size / 1e6
        row = [name, f"{size:.1f}", f"{abc:.0f} ms", f"{ours:.1f} ms", f"{speedup:.1f}"]
        row.append(f"{1000 * runs[1].cpu_seconds:.1f} ms")
        rows.append([*row, f"{unzip:.0f} ms", f"{ours_packed:.0f} ms", f"{cost:.2f}"])
    return common.markdown_table(header, rows), met


def generate(source: Path, plain: Path, packed: Path, size: int) -> int:
    """Repeat a library's cells under new names up to `size` bytes, and return their number.

    The gzipped copy has a member per piece, so that the bulk is compressed only once.
    """
    text = gzip.decompress(source.read_bytes())
    header, *rest = re.split(rb'(\bcell \("\w+)', text[: text.rindex(b"}")])
    bodies = zip(rest[::2], rest[1::2], strict=True)
    cells = [(start, body, gzip.compress(body, 6)) for start, body in bodies]
    count = 0
    with plain.open("wb") as plain_file, packed.open("wb") as packed_file:

        def write(piece: bytes, compressed: bytes | None = None) -> None:
            plain_file.write(piece)
            packed_file.write(compressed or gzip.compress(piece))

        write(header)
        while plain_file.tell() < size:
            start, body, compressed = cells[count % len(cells)]
            write(start + b"_%d" % count)
            write(body, compressed)
            count += 1
        write(b"}\n")
        for file in plain_file, packed_file:
            os.fsync(file.fileno())
    return count


def large(binary: Path, corpus: Path, folder: Path) -> tuple[str, bool]:
    """The table of generated libraries, and whether it meets the targets."""
    header = ["MB", "Cells", "Plain", "Peak memory", "Gzipped", "Peak memory"]
    files = folder / "large.lib", folder / "large.lib.gz"
    source, rows, results = corpus / "liberty" / LIBRARIES["sky130 hd"], [], []
    for megabytes in 250, 500, 1000:
        # In a process of its own, since a child's peak memory starts at its parent's.
        with ProcessPoolExecutor(1) as pool:
            cells = pool.submit(generate, source, *files, megabytes * 10**6).result()
        tries = ([run(build(binary, file, folder)) for _ in range(2)] for file in files)
        runs = [min(both, key=lambda one: one.seconds) for both in tries]
        figures = [x for one in runs for x in (f"{one.seconds:.2f} s", f"{one.megabytes:.0f} MB")]
        rows.append([megabytes, cells, *figures])
        results.append(runs)
    return common.markdown_table(header, rows), all(
        last.megabytes < MAX_MEGABYTES and last.seconds < 4 * MAX_GROWTH * first.seconds
        for first, last in zip(results[0], results[-1], strict=True)
    )


def opening(binary: Path, corpus: Path, folder: Path, rounds: int) -> str:
    """The table of the time to open an index and answer one query."""
    files = folder / "large.lib", folder / "large.lib.gz"
    with ProcessPoolExecutor(1) as pool:
        pool.submit(generate, corpus / "liberty" / LIBRARIES["sky130 hd"], *files, 10**9).result()
    libraries = {name: corpus / "liberty" / file for name, file in LIBRARIES.items()}
    libraries["Series-parallel gates"] = corpus / "genlib/series-parallel.genlib"
    libraries["sky130 hd, repeated to 1 GB"] = files[0]
    index, rows = folder / "out.npnidx", []
    for name, library in libraries.items():
        run(build(binary, library, folder))
        cells = len(common.run(binary, "cells", index).splitlines()) - 1
        query: Command = [binary, "query", index, "f8", "--limit", "1"]
        start, whole = medians([[binary, "--version"], query], rounds)
        size, extra = index.stat().st_size / 1e6, 1000 * (whole.seconds - start.seconds)
        rows.append([name, cells, f"{size:.1f}", f"{extra:.2f} ms"])
    return common.markdown_table(["Library", "Cells", "Index, MB", "Open and query"], rows)


def main() -> int:
    """Run the benchmarks that were asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TABLES, help="make one of the tables")
    parser.add_argument("--rounds", type=int, default=21, help="runs of each command beside ABC")
    parser.add_argument("--write", action="store_true", help="update the page")
    args = parser.parse_args()
    corpus, binary, met = common.corpus(), common.binary(), True
    for name in [args.only] if args.only else TABLES:
        with tempfile.TemporaryDirectory() as folder:
            if name == "abc":
                table, meets = beside_abc(binary, corpus, Path(folder), args.rounds)
            elif name == "open":
                table, meets = opening(binary, corpus, Path(folder), args.rounds), True
            else:
                table, meets = large(binary, corpus, Path(folder))
        met &= meets
        text = f"{table}\n\nMeasured on: {common.machine()}."
        print(text, end="\n\n")
        if args.write:
            common.fill_in(PAGE, name, text)
    if not met:
        print("A target is missed.", file=sys.stderr)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
