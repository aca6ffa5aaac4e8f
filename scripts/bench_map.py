#!/usr/bin/env python3
"""Maps the corpus circuits, proves each netlist with ABC, and times the mapper beside `&nf`."""

import argparse
import csv
import gzip
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import geometric_mean

import common
import generated_circuits

PAGE = common.ROOT / "docs/benchmarks/mapper.md"
SKY130_LIBERTY = "sky130_fd_sc_hd__tt_025C_1v80.lib"
GENLIB_RUNS = [
    ("asap7", "delay"),
    ("asap7", "area"),
    ("sky130", "delay"),
    ("sky130", "area"),
    ("multioutput", "area"),
]


@dataclass(frozen=True)
class Mapped:
    """A netlist and what `npnidx map` said of it."""

    library: Path
    circuit: Path
    netlist: Path
    area: float
    delay: float
    # Of the whole process.
    seconds: float


@dataclass(frozen=True)
class Bench:
    """The programs and files of one run."""

    command: Path
    scratch: Path
    circuits: tuple[Path, ...]

    def index(self, library: Path) -> Path:
        """A saved index of a library."""
        path = self.scratch / f"{library.name}.npnidx"
        if not path.exists():
            common.run(self.command, "build", library, "-o", path)
        return path


@cache
def map_all(bench: Bench, library: Path, goal: str, effort: str, threads: int) -> list[Mapped]:
    """Maps every circuit, one at a time. Each table that needs these netlists shares them."""
    results = []
    index = bench.index(library)
    flags = ["--json", "--effort", effort, "--threads", str(threads)]
    flags += ["--area"] if goal == "area" else []
    for circuit in bench.circuits:
        netlist = bench.scratch / f"{library.name}-{goal}-{effort}-{threads}-{circuit.stem}.blif"
        start = time.perf_counter()
        said = json.loads(common.run(bench.command, "map", index, circuit, "-o", netlist, *flags))
        seconds = time.perf_counter() - start
        results.append(Mapped(library, circuit, netlist, said["area"], said["delay"], seconds))
    return results


def total(netlists: list[Mapped]) -> float:
    """The seconds that they all took."""
    return sum(mapped.seconds for mapped in netlists)


def genlib(name: str) -> Path:
    """A genlib of the corpus."""
    return common.corpus() / "genlib" / f"{name}.genlib"


def abc(script: str, timeout: float | None = None) -> str:
    """What ABC prints for a script."""
    return common.run(common.abc(), "-q", script, timeout=timeout)


def figure(text: str, pattern: str) -> float:
    """The number that follows `pattern`."""
    found = re.search(pattern + r"\s*([\d.]+)", text)
    if not found:
        sys.exit(f"error: no {pattern!r} in:\n{text}")
    return float(found[1])


def quality(bench: Bench) -> str:
    """Geometric means of the ratios to what the corpus records for emap."""
    with (common.corpus() / "mapping-peers.tsv").open() as file:
        peers = [
            r for r in csv.DictReader(file, delimiter="\t") if r["mapper"] == "mockturtle emap"
        ]
    rows = []
    for library, goal in GENLIB_RUNS:
        emap = {r["circuit"]: r for r in peers if (r["library"], r["goal"]) == (library, goal)}
        row = [library, goal]
        for effort in ("low", "normal"):
            ours = {m.circuit.stem: m for m in map_all(bench, genlib(library), goal, effort, 1)}
            areas = {name: m.area / float(emap[name]["area"]) for name, m in ours.items()}
            delay = geometric_mean(m.delay / float(emap[name]["delay"]) for name, m in ours.items())
            row += [f"{geometric_mean(areas.values()):.3f}", f"{delay:.3f}" * (goal == "delay")]
        worst_first = sorted(areas.items(), key=lambda item: -item[1])
        # Less than this would show as 0%.
        larger = [f"{name} +{ratio - 1:.0%}" for name, ratio in worst_first if ratio >= 1.005]
        rows.append([*row, ", ".join(larger) or "none"])
    header = ["Library", "Goal", "Area, low", "Delay, low", "Area", "Delay", "Larger than emap's"]
    return common.markdown_table(header, rows)


def speed(bench: Bench) -> str:
    """The time of whole processes, beside that of ABC's `&nf` command alone."""
    rows = []
    for name in ("asap7", "sky130"):
        library = genlib(name)
        scripts = [f"read_genlib {library}; &r {c}; time -c; &nf; time" for c in bench.circuits]
        theirs = sum(figure(abc(script), "elapse:") for script in scripts)
        low, normal = (total(map_all(bench, library, "delay", e, 1)) for e in ("low", "normal"))
        figures = theirs, low, normal, theirs / low, theirs / normal
        rows.append([name, *(f"{value:.2f}" for value in figures)])
    header = ["Library", "&nf, s", "Low, s", "Normal, s", "&nf / low", "&nf / normal"]
    return common.markdown_table(header, rows)


def threads(bench: Bench) -> str:
    """The time of whole processes on one thread and on two, which must write the same netlists."""
    liberty = common.corpus() / "liberty" / f"{SKY130_LIBERTY}.gz"
    runs = [
        ("asap7.genlib", genlib("asap7"), "delay"),
        ("asap7.genlib", genlib("asap7"), "area"),
        ("sky130 hd, with tables", liberty, "delay"),
    ]
    rows = []
    for name, library, goal in runs:
        one, two = (map_all(bench, library, goal, "normal", count) for count in (1, 2))
        for alone, together in zip(one, two, strict=True):
            if alone.netlist.read_bytes() != together.netlist.read_bytes():
                sys.exit(f"error: {together.netlist.name} differs from that of one thread")
        figures = total(one), total(two), total(one) / total(two)
        rows.append([name, goal, *(f"{value:.2f}" for value in figures)])
    header = ["Library", "Goal", "One thread, s", "Two threads, s", "One / two"]
    return common.markdown_table(header, rows)


def scaling(bench: Bench) -> str:
    """Processor time and peak memory of the whole process on ever larger circuits."""
    fixed = bench.index(genlib("asap7"))
    tables = bench.index(common.corpus() / "liberty" / f"{SKY130_LIBERTY}.gz")
    runs = [
        (generated_circuits.multiplier, (125, 500), fixed, "low"),
        (generated_circuits.multiplier, (125, 500), tables, "normal"),
        (generated_circuits.broadcast, (10_000, 100_000), tables, "normal"),
        (generated_circuits.chain, (30_000, 300_000), tables, "normal"),
    ]
    circuit, netlist = bench.scratch / "generated.aag", bench.scratch / "generated.blif"
    rows = []
    for generate, sizes, index, effort in runs:
        for size in sizes:
            nodes = generate(size).write(circuit)
            flags = ["--effort", effort, "--threads", "1"]
            flags += ["--driver", "sky130_fd_sc_hd__buf_1"] if index == tables else []
            # GNU time measures, since a child of this process would start with its peak memory.
            report = bench.scratch / "time.txt"
            timed: list[str | Path] = ["/usr/bin/time", "-o", report, "-f", "%U %S %M"]
            common.run(*timed, bench.command, "map", index, circuit, "-o", netlist, *flags)
            user, system, kibibytes = map(float, report.read_text().split())
            seconds, peak = user + system, kibibytes * 1024
            delays = "fixed" if index == fixed else "tables"
            per_node = f"{seconds / nodes * 1e6:.1f}", f"{peak / nodes:,.0f}"
            figures = f"{nodes:,}", f"{seconds:.1f}", *per_node
            rows.append([generate.__name__, delays, effort, *figures])
    header = ["Circuit", "Delays", "Effort", "AND nodes", "s", "µs per node", "Bytes per node"]
    return common.markdown_table(header, rows)


def prove(mapped: Mapped, timeout: float) -> bool:
    """Whether ABC proves a netlist in time. If not, it is simulated. A difference ends the run."""
    is_genlib = mapped.library.suffix == ".genlib"
    reader = "read_genlib" if is_genlib else "read_lib"
    read = f"{reader} {mapped.library}; read -m {mapped.netlist}"
    if is_genlib:
        stats = abc(f"{read}; print_stats")
        for key, ours in (("area =", mapped.area), ("delay =", mapped.delay)):
            # ABC adds in single precision.
            if not math.isclose(figure(stats, key), ours, rel_tol=1e-3, abs_tol=0.01):
                sys.exit(f"error: {mapped.netlist.name}: {key} {ours}, but ABC says\n{stats}")
    try:
        verdict = abc(f"{read}; strash; &get -n; &cec {mapped.circuit}", timeout)
    except subprocess.TimeoutExpired:
        verdict = "UNDECIDED"
    if "Networks are equivalent" in verdict:
        return True
    if "UNDECIDED" in verdict:
        verdict = abc(f"{read}; strash; miter {mapped.circuit}; sim -F 64 -W 64")
        if "did not assert the outputs" in verdict:
            return False
    sys.exit(f"error: {mapped.netlist.name} differs from its source:\n{verdict}")


def proofs(bench: Bench, timeout: float) -> str:
    """Equivalence of every netlist, with ABC reading the original library."""
    liberty = bench.scratch / SKY130_LIBERTY
    zipped = common.corpus() / "liberty" / f"{SKY130_LIBERTY}.gz"
    liberty.write_bytes(gzip.decompress(zipped.read_bytes()))
    runs = [(genlib(name), goal) for name, goal in GENLIB_RUNS]
    rows = []
    for library, goal in [*runs, (liberty, "delay")]:
        netlists = map_all(bench, library, goal, "normal", 1)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            proved = list(pool.map(lambda mapped: prove(mapped, timeout), netlists))
        simulated = [m.circuit.stem for m, ok in zip(netlists, proved, strict=True) if not ok]
        rows.append([library.name, goal, sum(proved), ", ".join(simulated) or "none"])
    header = ["Library", "Goal", "Proved", f"Not proved in {timeout:.0f} s; simulated"]
    return common.markdown_table(header, rows)


def main() -> None:
    """Prints the tables, and with --write puts them in the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help=f"rewrite the tables of {PAGE.name}")
    tables = ["quality", "speed", "threads", "scaling", "proofs"]
    parser.add_argument("--only", nargs="+", choices=tables)
    parser.add_argument("--timeout", type=float, default=30, help="seconds for one proof")
    arguments = parser.parse_args()
    circuits = tuple(sorted((common.corpus() / "circuits").glob("*.aig")))
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(common.binary(), Path(scratch), circuits)
        parts: dict[str, Callable[[], str]] = {
            "quality": lambda: quality(bench),
            "speed": lambda: speed(bench),
            "threads": lambda: threads(bench),
            "scaling": lambda: scaling(bench),
            "proofs": lambda: proofs(bench, arguments.timeout),
        }
        for name in arguments.only or parts:
            table = parts[name]()
            print(table, end="\n\n", flush=True)
            if arguments.write:
                common.fill_in(PAGE, name, table)


if __name__ == "__main__":
    main()
