import pickle
import random

import pytest
from npnidx import InputError, LimitError, TruthTable, canonicalize, equivalence
from oracle import WIDE, transformed, wired


@pytest.mark.parametrize(("inputs", "value"), [(0, 1), (1, 1), (2, 7), (6, 2**63), (9, WIDE)])
def test_a_table_round_trips(inputs, value):
    table = TruthTable(value, inputs)
    assert (int(table), table.inputs, int(str(table), 16)) == (value, inputs, value)
    assert {eval(repr(table)), pickle.loads(pickle.dumps(table))} == {table}
    assert table != TruthTable(value, inputs + 1)


@pytest.mark.parametrize(
    ("function", "form"),
    [
        ("595a69596569a569", "a96a99696966a969"),
        ("1100f1f011fff1f01100110011ff1100", "fff0ccc0fff0fff0ffffccccaaaaaaaa"),
    ],
)
def test_the_examples_of_the_paper(function, form):
    canonical = canonicalize(function)
    assert str(canonical.form) == form
    assert transformed(canonical.transform, int(function, 16)) == int(form, 16)
    assert canonical.transform.inverse().apply(form) == TruthTable(function)


def test_four_inputs_have_222_classes():
    assert len({canonicalize(function, 4).form for function in range(65536)}) == 222


@pytest.mark.parametrize("inputs", range(3, 10))
def test_equivalence_leads_from_the_first_to_the_second(inputs):
    rng = random.Random(inputs)
    first = rng.getrandbits(2**inputs)
    wires = [(leaf, rng.getrandbits(1)) for leaf in rng.sample(range(inputs), inputs)]
    second = wired(first, wires, True, inputs)
    assert transformed(equivalence(first, second, inputs), first) == second
    assert equivalence(0, 1, inputs) is None


def test_errors():
    with pytest.raises(LimitError) as caught:
        canonicalize(WIDE, 9, work_limit=1)
    assert caught.value.kind == "work_limit"
    with pytest.raises(InputError, match="2 inputs and the other 3"):
        equivalence("8", "80")
