#!/usr/bin/env python3
"""Times lookups from C and from Python, beside the same in Rust and beside a hash table."""

import argparse
import gzip
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import common

PAGE = common.ROOT / "docs/benchmarks/bindings.md"
LIBRARY = "liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz"
CUTS = "functions/stream-06.txt.gz"


def build() -> Path:
    """Builds both bindings and the Rust half of the benchmarks, and gives their directory."""
    os.environ["PYO3_BUILD_EXTENSION_MODULE"] = "1"
    packages = ["-p", "npnidx-c", "-p", "npnidx-python", "--lib", "--example", "rust_loops"]
    common.run("cargo", "build", "--release", "--locked", *packages)
    return common.ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"


def run_c(built: Path, scratch: Path) -> list[list[str]]:
    """The lines of bindings/c/benches/lookup.c, linked to the shared library, as fields."""
    here = common.ROOT / "bindings/c"
    shutil.copy(built / "libnpnidx_c.so", scratch / "libnpnidx.so.1")
    shutil.copy(built / "examples/librust_loops.so", scratch)
    flags = ["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", f"-I{here}/include"]
    libraries = ["libnpnidx.so.1", "-L.", "-lrust_loops", f"-Wl,-rpath,{scratch}"]
    compiler = os.environ.get("CC", "cc")
    common.run(compiler, *flags, here / "benches/lookup.c", *libraries, "-o", "lookup", cwd=scratch)
    cuts = gzip.decompress((common.corpus() / CUTS).read_bytes()).decode()
    command = [scratch / "lookup", common.corpus() / LIBRARY]
    text = subprocess.run(command, input=cuts, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [line.split(maxsplit=3) for line in text.splitlines()]


def run_python(built: Path, scratch: Path) -> list[list[str]]:
    """The lines of bindings/python/benches/lookup.py, as fields."""
    here = common.ROOT / "bindings/python"
    shutil.copytree(here / "python/npnidx", scratch / "npnidx")
    shutil.copy(built / "libnpnidx_python.so", scratch / "npnidx/_native.abi3.so")
    os.environ["PYTHONPATH"] = str(scratch)
    files = [common.corpus() / LIBRARY, common.corpus() / CUTS, built / "examples/librust_loops.so"]
    text = common.run(sys.executable, here / "benches/lookup.py", *files)
    return [line.split(maxsplit=2) for line in text.splitlines()]


def times(first: str, second: str) -> list[str]:
    """Two times in nanoseconds."""
    return [f"{float(time):.1f} ns" for time in (first, second)]


def main() -> None:
    """Prints the tables, and with --write puts them in the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help=f"rewrite the tables of {PAGE.name}")
    parser.add_argument(
        "--built", type=Path, help="use the libraries in this directory as they are"
    )
    arguments = parser.parse_args()
    common.corpus()
    built = arguments.built.resolve() if arguments.built else build()
    with tempfile.TemporaryDirectory() as scratch:
        c_batch, *c_loops = run_c(built, Path(scratch))
        python_batch, *python_loops = run_python(built, Path(scratch))
    batches = [
        [language, *times(own, table), f"{float(table) / float(own):.1f}"]
        for language, (_, own, table) in [("C", c_batch), ("Python", python_batch)]
    ]
    calls = [
        [name, *times(c, rust), f"{float(c) / float(rust):.2f}"] for _, c, rust, name in c_loops
    ]
    objects = [[name, f"{float(time):.0f} ns"] for _, time, name in python_loops]
    tables = {
        "machine": common.machine(),
        "batch": common.markdown_table(["From", "npnidx", "Table", "Times as fast"], batches),
        "c": common.markdown_table(["Each loop reads", "C", "Rust", "C / Rust"], calls),
        "python": common.markdown_table(["Call", "Time"], objects),
    }
    for name, table in tables.items():
        print(table, end="\n\n")
        if arguments.write:
            common.fill_in(PAGE, name, table)


if __name__ == "__main__":
    main()
