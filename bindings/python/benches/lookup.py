"""Times lookups from Python. Usage: lookup.py LIBRARY CUTS.txt.gz"""

import gzip
import statistics
import sys
import timeit
from collections.abc import Callable

import npnidx


def main(library: str, cuts: str) -> None:
    index = npnidx.Index.open_or_build(library)
    with gzip.open(cuts, "rt") as file:
        texts = file.read().split()
    tables = [npnidx.TruthTable(text) for text in texts]
    ints = [(int(table), table.inputs) for table in tables]
    loops: dict[str, Callable[[], object]] = {
        "lookup, int": lambda: [index.lookup(cut, inputs) for cut, inputs in ints],
        "lookup, hex": lambda: [index.lookup(text) for text in texts],
        "lookup_batch, hex": lambda: index.lookup_batch(texts),
        "lookup_batch, TruthTable": lambda: index.lookup_batch(tables),
    }
    for name, loop in loops.items():
        seconds = statistics.median(timeit.repeat(loop, number=1, repeat=5))
        print(f"{name:26} {seconds / len(texts) * 1e9:6.0f} ns")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
