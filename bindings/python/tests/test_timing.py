import gc

import npnidx
import pytest


@pytest.fixture(scope="module")
def liberty(libraries):
    return npnidx.Index.build(libraries / "sample.lib")


def test_an_arc_gives_its_tables_and_outlives_its_index(libraries):
    (arc,) = npnidx.Index.build(libraries / "sample.lib").timing("INV_X1").arcs
    gc.collect()
    assert (arc.start, arc.end, arc.kind, arc.sense) == ("A", "Y", "combinational", "negative")
    assert arc.causes("rise", "fall")
    assert not arc.causes("rise", "rise")
    assert arc.at("rise", 60, 3) == (22, 30)
    table = arc.delay("fall")
    assert (table.slews, table.loads) == ((10, 110), (1, 5, 21))
    assert table.values == ((8, 16, 48), (18, 26, 58))
    assert table.at(210, 37) == 100
    with pytest.raises(npnidx.InputError, match="'rise' or 'fall'"):
        arc.delay("up")


def test_a_genlib_has_slopes_but_no_tables(index, liberty):
    assert (index.has_tables, liberty.has_tables) == (False, True)
    timing = index.timing(index.cells[0])
    assert timing.arcs[0].slew("rise") is None
    assert timing.pins["Y"].max_capacitance == 999
    with pytest.raises(npnidx.InputError, match="no cell 'NOPE'"):
        index.timing("NOPE")


def test_sizes_classes_and_flip_flops(liberty):
    sizes = liberty.timing("INV_X2").sizes()
    assert [size.cell.name for size in sizes] == ["INV_X1", "INV_X2"]
    assert sizes[0].pins == {"A": "A", "Y": "Y"}
    assert [found.class_id for found in liberty.classes()] == list(range(liberty.class_count))
    (flop,) = liberty.flip_flops()
    assert (flop.clock, flop.data, flop.output, flop.ties) == ("CK", "D", "Q", {})
    assert liberty.flip_flops("fall") == []
    register = liberty.timing(flop.cell).register
    assert (register.clock_pin, register.edge, int(register.next_state)) == ("CK", "rise", 0xCC)


def test_the_load_picks_the_size(liberty):
    leaves = [(npnidx.TimedSignal(0, 10, drive_resistance=3), None)]
    matches = liberty.lookup("!a")
    assert matches.best_loaded(leaves, 1).binding.cell.name == "INV_X1"
    heavy = matches.best_loaded(leaves, (21, 5))
    assert (heavy.binding.cell.name, heavy.capacitances) == ("INV_X2", [(2, 2)])
    assert (heavy.signal.arrival, heavy.signal.slew) == ((45.5, 17), (50, 13.5))
    assert matches.best_loaded(leaves, 1, goal="area", required_time=1) is None


def test_an_index_of_format_version_1_must_be_built_again(libraries):
    old = npnidx.Index.open(libraries.parent / "tests" / "indexes" / "v1.npnidx")
    with pytest.raises(npnidx.IndexFileError, match="build it again"):
        old.timing("inv")
