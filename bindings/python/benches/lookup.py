"""Times lookups from Python. Usage: lookup.py LIBRARY CUTS.txt.gz librust_loops.so

The last is the Rust half of the C benchmark, which has the hash table that a batch is set beside.
"""

import ctypes
import gzip
import os
import sys
import timeit
from array import array
from collections.abc import Callable

import npnidx

ROUNDS = 40


def nanoseconds(loop: Callable[[], object], cuts: int) -> float:
    return timeit.timeit(loop, number=1) / cuts * 1e9


def batch_beside_table(index: npnidx.Index, library: str, texts: list[str], loops: str) -> None:
    words = array("Q", (int(text * (16 // len(text)), 16) for text in texts))
    ours, theirs = array("Q", words), array("Q", words)
    count = ctypes.c_size_t(len(words))
    at_words, at_ours, at_theirs = (
        ctypes.c_void_p(each.buffer_info()[0]) for each in (words, ours, theirs)
    )
    rust = ctypes.CDLL(loops)
    rust.rust_open.restype = ctypes.c_void_p
    rust.rust_check_batch.restype = ctypes.c_bool
    bench = ctypes.c_void_p(
        rust.rust_open(os.fsencode(library), ctypes.c_size_t(0), at_words, at_words)
    )
    sides: list[Callable[[], object]] = [
        lambda: index.lookup_words(words, out=ours),
        lambda: rust.rust_table_batch(bench, count, at_words, at_theirs),
    ]
    rounds = [[nanoseconds(side, len(words)) for side in sides] for _ in range(ROUNDS)]
    if not rust.rust_check_batch(bench, count, at_words, at_ours, at_theirs):
        sys.exit("error: the batch and the table give different answers")
    own, table = (min(times) for times in zip(*rounds, strict=True))
    print(f"batch {own} {table}")


def main(library: str, cuts: str, rust_loops: str) -> None:
    index = npnidx.Index.open_or_build(library)
    with gzip.open(cuts, "rt") as file:
        texts = file.read().split()
    batch_beside_table(index, library, texts, rust_loops)
    tables = [npnidx.TruthTable(text) for text in texts]
    ints = [(int(table), table.inputs) for table in tables]
    loops: dict[str, Callable[[], object]] = {
        "`lookup` of each int": lambda: [index.lookup(cut, inputs) for cut, inputs in ints],
        "`lookup` of each hex table": lambda: [index.lookup(text) for text in texts],
        "`lookup_batch` of hex tables": lambda: index.lookup_batch(texts),
        "`lookup_batch` of `TruthTable`s": lambda: index.lookup_batch(tables),
    }
    for name, loop in loops.items():
        print(f"loop {min(nanoseconds(loop, len(texts)) for _ in range(5))} {name}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
