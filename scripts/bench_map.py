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
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import common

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
    seconds: float


@dataclass(frozen=True)
class Bench:
    """The programs and files of one run."""

    command: Path
    scratch: Path
    circuits: list[Path]

    def map_all(self, library: Path, goal: str) -> list[Mapped]:
        """Maps every circuit, one at a time."""
        results = []
        for circuit in self.circuits:
            netlist = self.scratch / f"{library.name}-{goal}-{circuit.stem}.blif"
            flags = ["--json", "--area"] if goal == "area" else ["--json"]
            said = json.loads(
                common.run(self.command, "map", library, circuit, "-o", netlist, *flags)
            )
            figures = said["area"], said["delay"], said["seconds"]
            results.append(Mapped(library, circuit, netlist, *figures))
        return results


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
    """Geometric means beside those that the corpus records for other mappers."""
    with (common.corpus() / "mapping-peers.tsv").open() as file:
        peers = list(csv.DictReader(file, delimiter="\t"))
    names = {circuit.stem for circuit in bench.circuits}

    def means(pairs: Iterable[tuple[float, float]], goal: str) -> list[str]:
        areas, delays = zip(*pairs, strict=True)
        delay = f"{geometric_mean(delays):,.1f}" if goal == "delay" else ""
        return [f"{geometric_mean(areas):,.1f}", delay]

    rows = []
    for library, goal in GENLIB_RUNS:
        ours = {m.circuit.stem: m for m in bench.map_all(genlib(library), goal)}
        emap = {
            row["circuit"]: (float(row["area"]), float(row["delay"]))
            for row in peers
            if (row["library"], row["mapper"], row["goal"]) == (library, "mockturtle emap", goal)
            and row["circuit"] in names
        }
        ratios = sorted((ours[name].area / emap[name][0], name) for name in names)
        larger = [
            f"{name} +{ratio - 1:.1%}"
            for ratio, name in reversed(ratios)
            if ratio >= 1.0005  # Less would show as 0.0%.
        ]
        mine = means(((m.area, m.delay) for m in ours.values()), goal)
        theirs = means(emap.values(), goal)
        row = [library, goal, mine[0], theirs[0], mine[1], theirs[1], ", ".join(larger) or "none"]
        rows.append(row)
    header = ["Library", "Goal", "Area", "emap", "Delay", "emap", "Larger than emap's"]
    return common.markdown_table(header, rows)


def speed(bench: Bench) -> str:
    """Total mapping time beside `&nf`. Neither side counts reading or writing."""
    rows = []
    for name in ("asap7", "sky130"):
        ours = {
            goal: sum(m.seconds for m in bench.map_all(genlib(name), goal))
            for goal in ("delay", "area")
        }
        scripts = [
            f"read_genlib {genlib(name)}; &r {c}; time -c; &nf; time" for c in bench.circuits
        ]
        theirs = sum(figure(abc(script), "elapse:") for script in scripts)
        times = [f"{seconds:.2f}" for seconds in (ours["delay"], ours["area"], theirs)]
        rows.append([name, *times, f"{theirs / ours['delay']:.2f}"])
    header = ["Library", "npnidx, s", "with --area, s", "&nf, s", "&nf / npnidx"]
    return common.markdown_table(header, rows)


def write_multiplier(path: Path, bits: int) -> int:
    """Writes an array multiplier as ASCII AIGER, and returns its number of AND nodes."""
    gates: list[str] = []

    def both(a: int, b: int) -> int:
        literal = 2 * (2 * bits + len(gates) + 1)
        gates.append(f"{literal} {a} {b}")
        return literal

    def half(a: int, b: int) -> tuple[int, int]:
        carry = both(a, b)
        return both(carry ^ 1, both(a ^ 1, b ^ 1) ^ 1), carry

    total = [0] * (2 * bits)
    for row in range(bits):
        carry = 0
        for column in range(bits):
            partial, first = half(total[row + column], both(2 + 2 * row, 2 + 2 * (bits + column)))
            total[row + column], second = half(partial, carry)
            carry = both(first ^ 1, second ^ 1) ^ 1
        total[row + bits] = carry
    header = f"aag {2 * bits + len(gates)} {2 * bits} 0 {2 * bits} {len(gates)}"
    ports = [*range(2, 4 * bits + 1, 2), *total]
    path.write_text("\n".join([header, *map(str, ports), *gates, ""]))
    return len(gates)


def scaling(bench: Bench) -> str:
    """Time and peak memory of the whole process on ever larger multipliers."""
    rows = []
    for bits in (125, 250, 354, 500):
        circuit, netlist = bench.scratch / "multiplier.aag", bench.scratch / "multiplier.blif"
        nodes = write_multiplier(circuit, bits)
        command: list[str | Path] = [bench.command, "map", genlib("asap7"), circuit, "-o", netlist]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"error: mapping {nodes} nodes failed")
        seconds, peak = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024
        per_node = f"{seconds / nodes * 1e6:.1f}", f"{peak / nodes:.0f}"
        rows.append([f"{nodes:,}", f"{seconds:.1f}", f"{peak / 1e6:,.0f}", *per_node])
    return common.markdown_table(["AND nodes", "s", "MB", "µs per node", "Bytes per node"], rows)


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
    for library, goal in [*runs, (liberty, "delay"), (liberty, "area")]:
        netlists = bench.map_all(library, goal)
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
    parser.add_argument("--only", choices=["quality", "speed", "scaling", "proofs"])
    parser.add_argument("--timeout", type=float, default=30, help="seconds for one proof")
    arguments = parser.parse_args()
    circuits = sorted((common.corpus() / "circuits").glob("*.aig"))
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(common.binary(), Path(scratch), circuits)
        parts: dict[str, Callable[[], str]] = {
            "quality": lambda: quality(bench),
            "speed": lambda: speed(bench),
            "scaling": lambda: scaling(bench),
            "proofs": lambda: proofs(bench, arguments.timeout),
        }
        for name in [arguments.only] if arguments.only else parts:
            table = parts[name]()
            print(table, end="\n\n", flush=True)
            if arguments.write:
                common.fill_in(PAGE, name, table)


if __name__ == "__main__":
    main()
