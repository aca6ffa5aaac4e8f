import itertools
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from npnidx import InputError, LimitError, TruthTable, WrongBindingError
from oracle import WIDE, computed, table, wired


def test_every_function_of_three_leaves_gets_exactly_its_wirings(index):
    expected = {cut: set() for cut in range(256)}
    for cell in (cell for cell in index.cells if cell.status == "usable"):
        width = len(cell.inputs)
        for output, leaves, negations, negated in itertools.product(
            cell.outputs,
            itertools.permutations(range(3), width),
            itertools.product([False, True], repeat=width),
            [False, True],
        ):
            wires = tuple(zip(leaves, negations, strict=True))
            cut = wired(int(output.truth), wires, negated, 3)
            expected[cut].add((cell.name, output.name, wires, negated))
    for cut, wirings in expected.items():
        matches = index.lookup(cut, 3)
        every = list(matches.all_bindings())
        assert len(every) == len(wirings)
        assert wirings == {
            (
                b.cell.name,
                b.output.name,
                tuple((p.leaf, p.negated) for p in b.pins),
                b.output_negated,
            )
            for b in every
        }
        for bindings in (matches.bindings(), matches.shortlist(), list(matches)):
            assert bool(bindings) == bool(matches) == bool(wirings)
            assert set(bindings) <= set(every)
            assert [b.area for b in bindings] == sorted(b.area for b in bindings)
        if matches:
            assert int(matches.transform.apply(matches.form)) == cut


def test_a_function_can_be_written_in_many_ways(index):
    class Integer:
        def __index__(self):
            return 7

    expected = index.lookup(7, 3).bindings()
    for function in ["07", "0x07", " 07\n", "!(a & b | c)", "(x1 x2 + x10)'", TruthTable("07")]:
        assert index.lookup(function).bindings() == expected
    assert index.lookup(Integer(), 3).bindings() == expected
    assert index.lookup(7, 2).bindings() != expected


def test_bindings_show_the_leaves_of_the_expression(index):
    matches = index.lookup("c & !b")
    assert matches.leaves == ("b", "c")
    shown = {str(binding) for binding in matches.all_bindings()}
    assert {"Y = NOR2_X1(A=b, B=!c)", "Y = !NAND2_X1(A=c, B=!b)"} <= shown


def test_a_wide_function_and_limits(index):
    matches = index.lookup(WIDE, 9)
    assert [computed(binding, 9) for binding in matches.all_bindings(3)] == [WIDE] * 3
    assert sum(1 for _ in matches.all_bindings()) == 6**4
    nand = index.lookup("7")
    assert nand.bindings(limit=2) == nand.bindings()[:2]
    assert nand.shortlist(limit=0) == []


def test_a_miss(index):
    matches = index.lookup("6996")
    assert not matches
    assert (matches.class_id, matches.form, matches.transform) == (None, None, None)
    assert matches.best([(0, 0)] * 4) is None


@pytest.mark.parametrize(
    ("function", "inputs", "error", "words"),
    [
        (8, None, InputError, "give `inputs`"),
        (16, 2, InputError, "too large"),
        (-1, 6, InputError, "negative"),
        (-1, 7, InputError, "negative"),
        (1 << 128, 7, InputError, "too large"),
        (0, 25, LimitError, "24"),
        ("a &", None, InputError, "."),
        ("", None, InputError, "."),
        ("a & b, a | b", None, InputError, "lookup_multi"),
        (TruthTable("8"), 3, InputError, "2 inputs, not 3"),
        (1.5, 2, TypeError, "not float"),
    ],
)
def test_a_bad_function_is_refused(index, function, inputs, error, words):
    with pytest.raises(error, match=words):
        index.lookup(function, inputs)
    with pytest.raises(error, match=words):
        index.lookup_batch([function], inputs)


def test_best_puts_the_late_leaf_on_the_fast_pin(index):
    nand = index.lookup("!(a & b)")
    choice = nand.best([((0, 0.25), None), (100, None)])
    assert (choice.arrival, choice.cost) == (112, 1.75)
    assert [(pin.leaf, pin.delay) for pin in choice.binding.pins] == [(1, 12), (0, 14)]
    assert nand.best([(0, None)] * 2, output_negated=True).binding.cell.name == "AND2_X1"


def test_best_follows_the_goal(index):
    nand = index.lookup("7")
    leaves = [(0, (0, 10)), (100, (0, 10))]
    assert nand.best(leaves).arrival == 40
    assert nand.best(leaves, goal="area").arrival == 112
    assert nand.best(leaves, goal="area", required_time=111).cost == 22.5
    assert nand.best(leaves, goal="area", required_time=39) is None
    for options in [{"goal": "power"}, {"required_time": 1}]:
        with pytest.raises(InputError, match="goal"):
            nand.best(leaves, **options)
    with pytest.raises(InputError, match="2 leaves"):
        nand.best(leaves[:1])
    with pytest.raises(TypeError, match="pair"):
        nand.best([0, 100])


@pytest.mark.parametrize(
    ("function", "care", "inputs", "cut", "mask"),
    [
        ("a ^ b", "!(a & b)", 2, 6, 7),
        ("6", "7", 2, 6, 7),
        (6, 7, 2, 6, 7),
        ("a ^ b", "(b)", 2, 6, 0xC),
        (6, "!(a & b)", 2, 6, 7),
        ("a ^ c", "b & !c", 3, 0x5A, 0x0C),
    ],
)
def test_dont_cares(index, function, care, inputs, cut, mask):
    matches = index.lookup_care(function, care, inputs)
    assert matches.complete
    tables = {computed(binding, inputs) for m in matches.completions() for binding in m}
    assert tables == {
        t for t in range(2**2**inputs) if not (t ^ cut) & mask and index.lookup(t, inputs)
    }
    assert {computed(binding, inputs) for binding in matches} <= tables
    (cheapest,) = matches.bindings(limit=1)
    cheapest.check(function, inputs, care=care)
    with pytest.raises(WrongBindingError, match="minterm"):
        cheapest.check(cut, inputs)


def test_a_care_set_that_is_both_a_table_and_a_leaf_is_refused(index):
    with pytest.raises(InputError, match="both a table and a leaf"):
        index.lookup_care("a ^ b", "b")


def test_a_table_has_no_names_to_share_with_an_expression(index):
    for function in ["96", TruthTable("96")]:
        with pytest.raises(InputError, match="mixed"):
            index.lookup_multi([function, "a & c"])


@pytest.mark.parametrize(
    "functions",
    ["a^b^c, !a&b | !a&c | b&c", ["a^b^c", "!a&b | !a&c | b&c"], ("96", 0xD4), "96, d4"],
)
def test_several_outputs(index, functions):
    found = index.lookup_multi(functions, 3)
    assert found
    for difference, borrow in found:
        assert computed(difference, 3) == table(3, lambda a, b, c: a ^ b ^ c)
        assert computed(borrow, 3) == table(3, lambda a, b, c: b + c > a)
        assert difference.cell == borrow.cell
        assert [(p.leaf, p.negated) for p in difference.pins] == [
            (p.leaf, p.negated) for p in borrow.pins
        ]


def test_inverters_buffers_and_constants(index):
    assert [str(b) for b in index.inverters()] == ["Y = INV_X1(A=a)", "Y = INV_X2(A=a)"]
    assert [str(b) for b in index.buffers()] == ["Y = BUF_X1(A=a)"]
    assert [index.constants(value)[0].cell.name for value in (False, True)] == ["TIELO", "TIEHI"]


def test_a_batch_keeps_its_order(index):
    functions = ["7", "x | y & z", "6996", TruthTable(WIDE, 9)]
    batch = index.lookup_batch(iter(functions))
    assert [(m.leaves, m.bindings()) for m in batch] == [
        (m.leaves, m.bindings()) for m in map(index.lookup, functions)
    ]
    assert index.lookup_batch([]) == []
    with pytest.raises(TypeError, match="not a str"):
        index.lookup_batch("6996")


def lets_another_thread_run(work, attempts):
    """With forced switches turned off, a waiting thread runs only if `work` gives up the GIL."""
    gate, ran = threading.Lock(), []

    def wait():
        with gate:
            ran.append(True)

    interval = sys.getswitchinterval()
    thread = threading.Thread(target=wait)
    sys.setswitchinterval(1000)
    try:
        with gate:
            thread.start()
        for _ in range(attempts):
            work()
            if ran:
                return True
        return False
    finally:
        sys.setswitchinterval(interval)
        thread.join()


@pytest.mark.skipif(not getattr(sys, "_is_gil_enabled", lambda: True)(), reason="there is no GIL")
def test_a_batch_releases_the_gil(index):
    assert lets_another_thread_run(lambda: index.lookup_batch(range(65536), 4), 1000)
    assert not lets_another_thread_run(lambda: [index.lookup(f, 4) for f in range(65536)], 3)


def test_threads_share_an_index(index):
    def classes(_):
        return [m.class_id for m in index.lookup_batch(range(65536), 4)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(classes, range(4))) == [classes(0)] * 4
