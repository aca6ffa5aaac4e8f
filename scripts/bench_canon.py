#!/usr/bin/env python3
"""Times the canonicalizer beside ABC's `testnpn -A 11`, and repeats the paper's experiment.

Prints Markdown tables. With --write it also puts them into docs/benchmarks/canonicalizer.md and
redraws the chart there. Needs NPNIDX_CORPUS and berkeley-abc.

ABC needs minutes for the functions of 14 and 16 inputs, so it gets those only with --slow, and then
a sample. The experiment needs a build of its own, and is run only with --slow too.
"""

import argparse
import gzip
import math
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

import common

PAGE = common.ROOT / "docs/benchmarks/canonicalizer.md"
PARTS = ("abc", "unrepeated", "process", "wide", "ring", "threads")
SLOW_PARTS = ("abc-wide", "experiment")

# Width -> n, where both tools get every n-th function. ABC needs minutes for all of the widest.
STRIDES = {5: 1, 6: 1, 7: 1, 8: 1, 10: 1, 12: 1}
SLOW_STRIDES = {14: 4, 16: 10}
ABC_CAP_SECONDS = 45.0

# Width -> copies of the file, so that a run of the command is long enough to time.
THREAD_COPIES = {6: 15, 10: 8, 16: 3}


@dataclass
class Bench:
    """The executables, and a directory for unpacked functions."""

    command: Path
    timer: Path
    scratch: Path

    def cuts(self, width: int, stride: int = 1, copies: int = 1) -> Path:
        """Unpacks cut functions of a width."""
        packed = common.corpus() / f"functions/cuts-{width:02}.txt.gz"
        lines = gzip.decompress(packed.read_bytes()).splitlines(keepends=True)
        path = self.scratch / "cuts.txt"
        path.write_bytes(b"".join(lines[::stride]) * copies)
        return path

    def unrepeated(self, width: int) -> Path:
        """Unpacks the first cut function of each class of a width."""
        path = self.cuts(width)
        forms = gzip.decompress(
            (common.corpus() / f"functions/forms-{width:02}.txt.gz").read_bytes()
        )
        first: dict[bytes, bytes] = {}
        for form, function in zip(forms.split(), path.read_bytes().split(), strict=True):
            first.setdefault(form, function)
        path.write_bytes(b"".join(function + b"\n" for function in first.values()))
        return path

    def canon(self, path: Path, threads: int = 1) -> float:
        """Seconds for the whole command, with its output thrown away."""
        command = [str(self.command), "canon", f"--file={path}", f"--threads={threads}"]
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start

    def measure(self, path: Path) -> dict[str, float]:
        """The figures that benches/canon.rs prints for a file."""
        pairs = (field.split("=") for field in common.run(self.timer, path).split())
        return {name: float(value) for name, value in pairs}


def time_abc(path: Path, algorithm: int, repeats: int) -> tuple[float, int | None]:
    """Seconds for one `testnpn`, and its classes; no classes if it was stopped at the cap."""
    script = "; ".join([f"testnpn -A {algorithm} {path.name}"] * repeats)
    start = time.perf_counter()
    try:
        text = common.run(common.abc(), "-q", script, cwd=path.parent, timeout=ABC_CAP_SECONDS)
    except subprocess.TimeoutExpired:
        return ABC_CAP_SECONDS / repeats, None
    classes = re.search(r"Classes =\s*(\d+)", text)
    if classes is None:
        sys.exit(f"error: ABC printed no class count:\n{text}")
    return (time.perf_counter() - start) / repeats, int(classes[1])


def beside_abc(
    bench: Bench,
    strides: dict[int, int],
    ours: dict[int, float],
    theirs: dict[int, float],
    unpack: Callable[[int], Path] | None = None,
) -> str:
    """Compares the tools, and notes each one's microseconds per function for the chart."""
    rows = []
    for width, stride in strides.items():
        path = unpack(width) if unpack else bench.cuts(width, stride)
        # ABC prints its time to 10 ms only. Algorithm 0 reads the file and counts, and no more.
        repeats, rounds = (10, 7) if width <= 7 else (1, 7 if width <= 12 else 1)
        own_times, abc_times, reading_times = [], [], []
        for _ in range(rounds):
            figures = bench.measure(path)
            seconds, classes = time_abc(path, 11, repeats)
            reading_times.append(time_abc(path, 0, repeats)[0])
            if classes not in (None, figures["classes"]):
                sys.exit(f"error: at {width} inputs ABC finds {classes} classes: {figures}")
            own_times.append(figures["form_us"])
            abc_times.append(seconds)
        ours[width] = min(own_times)
        theirs[width] = (min(abc_times) - min(reading_times)) * 1e6 / figures["functions"]
        bound = "over " if classes is None else ""
        rows.append(
            [
                width,
                f"{figures['functions']:,.0f}" + (f" (1 in {stride})" if stride > 1 else ""),
                f"{figures['classes']:,.0f}",
                f"{ours[width]:,.3f}",
                f"{bound}{theirs[width]:,.2f}",
                f"{bound}{theirs[width] / ours[width]:,.1f}",
            ]
        )
    header = ["Inputs", "Functions", "Classes", "npnidx, µs", "ABC, µs", "ABC / npnidx"]
    return common.markdown_table(header, rows)


def processes(bench: Bench) -> str:
    """Compares whole processes, from their start to their end."""
    rows = []
    for width in (6, 8, 10, 12):
        path = bench.cuts(width)
        own_times, abc_times = [], []
        for _ in range(7):
            own_times += [bench.canon(path) for _ in range(3)]
            abc_times.append(time_abc(path, 11, 1)[0])
        own, abc = min(own_times), min(abc_times)
        rows.append([width, f"{own * 1e3:,.1f}", f"{abc * 1e3:,.1f}", f"{abc / own:.1f}"])
    return common.markdown_table(["Inputs", "npnidx, ms", "ABC, ms", "ABC / npnidx"], rows)


def rings(bench: Bench) -> str:
    """Times the command on XOR rings whose inputs are shuffled and partly negated."""
    rows, path, rng = [], bench.scratch / "ring.txt", random.Random(1)
    for width in range(20, 25):
        names = [rng.choice(("x", "!x")) + str(i) for i in rng.sample(range(width), width)]
        terms = [f"({names[i - 1]} & {names[i]})" for i in range(width)]
        # The first term only fixes the order of the inputs; it is 0.
        order = " & ".join(["!x0", *(f"x{i}" for i in range(width))])
        path.write_text(f"({order}) ^ {' ^ '.join(terms)}\n")
        rows.append([width, f"{min(bench.canon(path) for _ in range(2)):.2f}"])
    return common.markdown_table(["Inputs", "Seconds"], rows)


def beyond_abc(bench: Bench, ours: dict[int, float]) -> str:
    """Compares a form with the first-order signatures alone, at widths that ABC refuses."""
    rows = []
    for width in (18, 20, 22):
        figures = bench.measure(bench.cuts(width))
        ours[width], floor = figures["form_us"], figures["first_order_us"]
        times = [f"{ours[width]:,.0f}", f"{floor:,.1f}", f"{ours[width] / floor:.1f}"]
        rows.append([width, f"{figures['functions']:.0f}", *times])
    header = ["Inputs", "Functions", "Form, µs", "First order, µs", "Form / first order"]
    return common.markdown_table(header, rows)


def threads(bench: Bench) -> str:
    """Times the whole command on one thread and on two, in turns."""
    rows = []
    for width, copies in THREAD_COPIES.items():
        path = bench.cuts(width, copies=copies)
        runs = [(bench.canon(path, 1), bench.canon(path, 2)) for _ in range(11)]
        one, two = (median(times) for times in zip(*runs, strict=True))
        functions = path.read_bytes().count(b"\n")
        rows.append([width, f"{functions:,}", f"{one:.3f}", f"{two:.3f}", f"{one / two:.2f}"])
    header = ["Inputs", "Functions", "One thread, s", "Two threads, s", "One / two"]
    return common.markdown_table(header, rows)


def experiment() -> str:
    """Tabulates what src/npn/experiment.rs prints."""
    tests = common.cargo_executable("lib", "test", "--release", "--lib", "--no-run")
    text = common.run(tests, "npn::experiment", "--ignored", "--nocapture")
    cells: dict[int, dict[str, list[str]]] = defaultdict(dict)
    changes: dict[str, list[tuple[float, float]]] = defaultdict(list)
    unfinished: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for line in re.findall(r"^experiment (.*)", text, re.MULTILINE):
        name, width, _, baseline_failures, dc_failures, *numbers = line.split()
        baseline_time, baseline_candidates, dc_time, dc_candidates = map(float, numbers)
        cells[int(width)][name] = [
            f"{baseline_candidates:,.2f} → {dc_candidates:,.2f}",
            f"{baseline_time * 1e6:,.1f} → {dc_time * 1e6:,.1f}",
        ]
        changes[name].append((dc_candidates / baseline_candidates - 1, dc_time / baseline_time - 1))
        unfinished[name].append((int(baseline_failures), int(dc_failures)))
    header, rows = ["Inputs"], [[str(width)] for width in cells]
    change_row, unfinished_row = ["Mean change"], ["Unfinished"]
    for name, ratios in changes.items():
        header += [f"{name.capitalize()}: candidates", "µs"]
        for row, sets in zip(rows, cells.values(), strict=True):
            row.extend(sets.get(name, ["", ""]))
        change_row += [f"{round(100 * mean(c)):+}%" for c in zip(*ratios, strict=True)]
        totals = (str(sum(column)) for column in zip(*unfinished[name], strict=True))
        unfinished_row += [" → ".join(totals), ""]
    return common.markdown_table(header, [*rows, change_row, unfinished_row])


def chart(series: dict[str, tuple[str, dict[int, float]]]) -> str:
    """An SVG of microseconds against inputs, on a log scale. Each series has a colour."""
    times = [value for _, points in series.values() for value in points.values()]
    low, high = math.floor(math.log10(min(times))), math.ceil(math.log10(max(times)))

    def x(width: int) -> float:
        return 90 + (width - 5) * 30

    def y(microseconds: float) -> float:
        return round(320 - 280 * (math.log10(microseconds) - low) / (high - low), 1)

    def text(left: float, top: float, anchor: str, label: object, colour: str = "#333") -> str:
        return f'<text x="{left}" y="{top:g}" text-anchor="{anchor}" fill="{colour}">{label}</text>'

    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 370"',
        '  font-family="sans-serif" font-size="13">',
        '<rect width="640" height="370" fill="#fff"/>',
        text(345, 22, "middle", "Time per exact NPN form of a cut function, one thread"),
        text(345, 362, "middle", "Inputs"),
    ]
    for power in range(low, high + 1):
        label = f"{10.0**power:g} µs" if power < 3 else f"{10 ** (power - 3)} ms"
        parts.append(f'<path d="M75 {y(10**power)}H620" stroke="#ddd"/>')
        parts.append(text(68, y(10**power) + 4, "end", label))
    widths = sorted({width for _, points in series.values() for width in points})
    parts += [text(x(width), 340, "middle", width) for width in widths]
    for name, (colour, points) in series.items():
        spots = [(x(width), y(value)) for width, value in sorted(points.items())]
        line = " ".join(f"{left},{top}" for left, top in spots)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{left}" cy="{top}" r="3" fill="{colour}"/>' for left, top in spots]
        left, top = min(spots, key=lambda spot: spot[1])
        parts.append(text(left, top - 10, "middle", name, colour))
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    """Builds, measures and reports."""
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--write", action="store_true", help="update the page and its chart")
    choice.add_argument("--only", choices=PARTS + SLOW_PARTS, help="run one part")
    parser.add_argument("--slow", action="store_true", help=f"add {' and '.join(SLOW_PARTS)}")
    arguments = parser.parse_args()
    common.corpus()
    ours: dict[int, float] = {}
    theirs: dict[int, float] = {}
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            command=common.binary(),
            timer=common.cargo_executable("bench", "bench", "--bench", "canon", "--no-run"),
            scratch=Path(scratch),
        )
        parts: dict[str, Callable[[], str]] = {
            "machine": common.machine,
            "abc": lambda: beside_abc(bench, STRIDES, ours, theirs),
            "abc-wide": lambda: beside_abc(bench, SLOW_STRIDES, ours, theirs),
            "unrepeated": lambda: beside_abc(bench, {6: 1, 8: 1, 10: 1}, {}, {}, bench.unrepeated),
            "process": lambda: processes(bench),
            "wide": lambda: beyond_abc(bench, ours),
            "ring": lambda: rings(bench),
            "threads": lambda: threads(bench),
            "experiment": experiment,
        }
        chosen = (arguments.only,) if arguments.only else PARTS + SLOW_PARTS * arguments.slow
        for name in ("machine", *chosen):
            table = parts[name]()
            print(table, end="\n\n", flush=True)
            if arguments.write:
                common.fill_in(PAGE, name, table)
    if arguments.write:
        series = {"ABC testnpn -A 11": ("#c2570c", theirs), "npnidx": ("#1d5fbf", ours)}
        PAGE.with_suffix(".svg").write_text(chart(series))


if __name__ == "__main__":
    main()
