#!/usr/bin/env python3
"""Runs whole designs through Yosys with npnidx-abc and with ABC, and compares OpenSTA's verdicts.

The yardstick is tools/flow.py beside the corpus. It needs pyosys and logikbench, in the Python that
NPNIDX_PYTHON names or else in this one.
"""

import argparse
import csv
import io
import math
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import common

PAGE = common.ROOT / "docs/benchmarks/flow.md"
LIBRARIES = {"sky130": "sky130", "ihp": "IHP SG13G2", "asap7": "ASAP7"}
SCRIPTS = ["area", "speed", "yosys", "least"]
# The chart's unit, and the script of the table by design: it gives ABC its shortest periods.
REFERENCE_SCRIPT = "area"


@dataclass(frozen=True)
class Result:
    """One row of the yardstick. The corpus's rows have no time."""

    area: float
    period: float
    pins: float
    violations: int
    seconds: float | None


# By library, script and design.
Results = dict[tuple[str, str, str], Result]


@dataclass(frozen=True)
class Pair:
    """Both mappers on one library, script and design."""

    library: str
    script: str
    design: str
    ours: Result
    abc: Result


def parse(text: str) -> Results:
    """The rows that the yardstick printed. Several runs may be joined, and the last one counts."""
    return {
        (row["library"], row["script"], row["design"]): Result(
            float(row["area"]),
            float(row["period"]),
            float(row["pins"]),
            int(row["violations"]),
            float(row["seconds"]) if row.get("seconds") else None,
        )
        for row in csv.DictReader(io.StringIO(text), delimiter="\t")
        if row["library"] != "library"
    }


def measure(arguments: argparse.Namespace) -> tuple[Results, Results]:
    """Runs the yardstick for npnidx and for ABC by turns, so that both meet the same load."""
    exe = arguments.exe or common.cargo_executable(
        "bin", "build", "--release", "--bin", "npnidx-abc"
    )
    python = os.environ.get("NPNIDX_PYTHON", sys.executable)
    work = arguments.work.resolve()
    yardstick: list[str | Path] = [python, common.corpus().parent / "tools/flow.py", "--work", work]
    designs = ["--design", *arguments.design] if arguments.design else []
    texts = {"npnidx": "", "abc": ""}
    for library in arguments.library:
        for script in arguments.script:
            print(f"{library}, {script}", file=sys.stderr)
            command = [*yardstick, "--library", library, "--script", script, *designs]
            for mapper, more in (("npnidx", ["--exe", exe.resolve()]), ("abc", [])):
                texts[mapper] += common.run(*command, *more)
                (work / f"{mapper}.tsv").write_text(texts[mapper])
    return parse(texts["npnidx"]), parse(texts["abc"])


def select(pairs: Iterable[Pair], library: str, script: str) -> list[Pair]:
    """The pairs of one library and script."""
    return [pair for pair in pairs if (pair.library, pair.script) == (library, script)]


def ratio(pairs: list[Pair], figure: Callable[[Result], float | None]) -> str:
    """The geometric mean of npnidx's figure over ABC's, if all of them are known."""
    both = [(figure(pair.ours), figure(pair.abc)) for pair in pairs]
    ratios = [ours / abc for ours, abc in both if ours and abc]
    return f"{geometric_mean(ratios):.3f}" if ratios and len(ratios) == len(both) else ""


def means(pairs: list[Pair]) -> str:
    """A row for each library and script."""
    figures: dict[str, Callable[[Result], float | None]] = {
        "Area": lambda result: result.area,
        "Period": lambda result: result.period,
        "Area × period": lambda result: result.area * result.period,
        "Pins": lambda result: result.pins,
        "Time": lambda result: result.seconds,
    }
    rows = [
        [
            name,
            f"`{script}`",
            len(group),
            *(ratio(group, figure) for figure in figures.values()),
            sum(pair.ours.violations for pair in group),
            sum(pair.abc.violations for pair in group),
        ]
        for library, name in LIBRARIES.items()
        for script in SCRIPTS
        if (group := select(pairs, library, script))
    ]
    header = ["Library", "Script", "Designs", *figures, "Violations", "ABC's"]
    return common.markdown_table(header, rows)


def by_design(pairs: list[Pair]) -> str:
    """A row for each design under the reference script, so that no mean hides a loss."""
    libraries = [library for library in LIBRARIES if select(pairs, library, REFERENCE_SCRIPT)]
    rows = []
    for design in sorted({pair.design for pair in pairs}):
        row = [design]
        for library in libraries:
            group = [p for p in select(pairs, library, REFERENCE_SCRIPT) if p.design == design]
            row += [ratio(group, lambda r: r.area), ratio(group, lambda r: r.period)]
        rows.append(row)
    columns = [text for library in libraries for text in (f"{LIBRARIES[library]}: area", "Period")]
    return common.markdown_table(["Design", *columns], rows)


COLOURS = {"npnidx": "#0072b2", "ABC": "#d55e00"}
PANEL_WIDTH, PLOT_WIDTH, PLOT_LEFT, PLOT_TOP, PLOT_BOTTOM = 310, 240, 55, 60, 300


def label(x: float, y: float, text: str, anchor: str = "middle", colour: str = "#333") -> str:
    """An SVG text."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{text}</text>'


def points(pairs: list[Pair], library: str) -> dict[tuple[str, str], tuple[float, float]]:
    """By mapper and script, the mean period and area relative to ABC's reference script."""
    units = {pair.design: pair.abc for pair in select(pairs, library, REFERENCE_SCRIPT)}
    found = {}
    for script in SCRIPTS:
        group = [pair for pair in select(pairs, library, script) if pair.design in units]
        for mapper in COLOURS if group else ():
            results = [(p.abc if mapper == "ABC" else p.ours, units[p.design]) for p in group]
            found[mapper, script] = (
                geometric_mean(result.period / unit.period for result, unit in results),
                geometric_mean(result.area / unit.area for result, unit in results),
            )
    return found


def log_axis(values: list[float], start: float, end: float) -> Callable[[float], float]:
    """Places values on a logarithmic axis, with a margin for their labels."""
    low, high = math.log(min(values)), math.log(max(values))
    margin = max(0.15 * (high - low), 0.03)
    low, high = low - margin, high + margin
    return lambda value: start + (end - start) * (math.log(value) - low) / (high - low)


def panel(name: str, found: dict[tuple[str, str], tuple[float, float]], left: float) -> list[str]:
    """One library's plot. A line joins the two mappers under each script."""
    right = left + PLOT_WIDTH
    x = log_axis([period for period, _ in found.values()], left, right)
    y = log_axis([area for _, area in found.values()], PLOT_BOTTOM, PLOT_TOP)
    middle = (left + right) / 2
    parts = [label(middle, PLOT_TOP - 8, name), label(middle, PLOT_BOTTOM + 36, "Period")]
    for tick in (0.5, 0.7, 1, 1.5, 2, 3, 4, 6, 8):
        if left <= x(tick) <= right:
            parts.append(f'<path d="M{x(tick):.1f} {PLOT_TOP}V{PLOT_BOTTOM}" stroke="#ddd"/>')
            parts.append(label(x(tick), PLOT_BOTTOM + 16, str(tick)))
    for tick in (tenths / 10 for tenths in range(3, 21)):
        if PLOT_TOP <= y(tick) <= PLOT_BOTTOM:
            parts.append(f'<path d="M{left} {y(tick):.1f}H{right}" stroke="#ddd"/>')
            parts.append(label(left - 5, y(tick) + 4, str(tick), "end"))
    places = {key: (x(period), y(area)) for key, (period, area) in found.items()}
    for script in (script for script in SCRIPTS if ("ABC", script) in places):
        (x0, y0), (x1, y1) = places["ABC", script], places["npnidx", script]
        parts.append(f'<path d="M{x0:.1f} {y0:.1f}L{x1:.1f} {y1:.1f}" stroke="#999"/>')
        parts.append(label(x0 + 7, y0 - 6, script, "start", COLOURS["ABC"]))
    for (mapper, _), (x0, y0) in places.items():
        parts.append(f'<circle cx="{x0:.1f}" cy="{y0:.1f}" r="4.5" fill="{COLOURS[mapper]}"/>')
    return parts


def chart(pairs: list[Pair]) -> str:
    """An SVG of area against period, with a plot for each library."""
    panels = [(name, found) for key, name in LIBRARIES.items() if (found := points(pairs, key))]
    width, height = PANEL_WIDTH * len(LIBRARIES), PLOT_BOTTOM + 46
    title = f"Geometric means, relative to ABC under the script {REFERENCE_SCRIPT}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"',
        '  font-family="sans-serif" font-size="13">',
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        label(PLOT_LEFT, 22, title, "start"),
        label(PLOT_LEFT - 5, PLOT_TOP - 8, "Area", "end"),
    ]
    for position, (mapper, colour) in enumerate(COLOURS.items()):
        parts.append(label(width - 170 + 80 * position, 22, f"● {mapper}", "start", colour))
    for position, (name, found) in enumerate(panels):
        parts += panel(name, found, PLOT_LEFT + PANEL_WIDTH * position)
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    """Prints the tables, and with --write puts them and the chart in the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--write", action="store_true", help=f"rewrite the tables and the chart of {PAGE.name}")
    add("--library", nargs="+", choices=LIBRARIES, default=list(LIBRARIES))
    add("--script", nargs="+", choices=SCRIPTS, default=SCRIPTS)
    add("--design", nargs="+", help="top modules, such as mul and sqrt [default: all]")
    add("--exe", type=Path, help="the npnidx-abc to run [default: a release build]")
    add("--work", type=Path, default=common.ROOT / "target/flow", help="for netlists and rows")
    add("--rows", type=Path, help="run nothing, and take npnidx's rows from the yardstick's output")
    add("--abc-rows", type=Path, help="ABC's, for --rows [default: the corpus's, without times]")
    arguments = parser.parse_args()
    if arguments.rows:
        peers = arguments.abc_rows or common.corpus() / "flow-peers.tsv"
        ours, abc = parse(arguments.rows.read_text()), parse(peers.read_text())
    else:
        ours, abc = measure(arguments)
    if missing := sorted(ours.keys() - abc.keys()):
        sys.exit(f"error: ABC has no row for {', '.join(missing[0])}")

    pairs = [Pair(*key, result, abc[key]) for key, result in ours.items()]
    for name, table in (("means", means(pairs)), ("designs", by_design(pairs))):
        print(table, end="\n\n")
        if arguments.write:
            common.fill_in(PAGE, name, table)
    if arguments.write:
        PAGE.with_suffix(".svg").write_text(chart(pairs), encoding="utf-8")


if __name__ == "__main__":
    main()
