import errno
import gc
import pickle
from importlib import metadata
from pathlib import Path

import npnidx
import pytest
from npnidx import Index, IndexFileError, InputError, TruthTable


def cell(index, name):
    return next(cell for cell in index.cells if cell.name == name)


def test_the_package_is_installed_and_typed():
    package = Path(npnidx.__file__).parent
    assert "site-packages" in package.parts
    assert {"py.typed", "_native.pyi"} <= {path.name for path in package.iterdir()}
    assert npnidx.__version__ == metadata.version("npnidx")


def test_cells(index):
    adder = cell(index, "FA_X1")
    assert (adder.status, adder.note, adder.area) == ("usable", None, 8)
    assert (adder.inputs, adder.capacitances) == (("A", "B", "CI"), (1, 1, 1))
    carry, total = adder.outputs
    assert (carry.name, carry.truth, total.truth) == ("CO", TruthTable("e8"), TruthTable("96"))
    assert (total.delays, total.intrinsics, total.slopes) == ((70, 72, 74), (70, 72, 74), (3, 3, 3))
    flop = cell(index, "DFF_X1")
    assert (flop.status, flop.outputs[0].truth, flop.outputs[0].delays) == ("sequential", None, ())
    assert index.max_inputs == 9


def test_options(libraries):
    genlib, liberty = libraries / "sample.genlib", libraries / "sample.lib"

    def delay(library, **options):
        return cell(Index.build(library, **options), "INV_X2").outputs[0].delays[0]

    assert (delay(genlib), delay(genlib, load=4), delay(genlib, gain=4)) == (8, 14, 20)
    assert delay(liberty, slew=80) > delay(liberty)
    index = Index.build(str(genlib), dont_use=["NAND*"], allow=("NAND3*",))
    assert [c.name for c in index.cells if c.status == "dont_use"] == ["NAND2_X1", "NAND2_X2"]
    index = Index.build(genlib, work_limit=1)
    assert cell(index, "AOI333_X1").status == "too_wide"
    assert any("AOI333_X1" in warning for warning in index.warnings)


def test_bad_options(libraries):
    for options in [{"slew": -1}, {"gain": 1, "load": 1}, {"dont_use": ["["]}]:
        with pytest.raises(InputError):
            Index.build(libraries / "sample.lib", **options)
    with pytest.raises(TypeError):
        Index.build(libraries / "sample.lib", dont_use="NAND*")
    with pytest.raises(InputError, match="no library"):
        Index.build()


def test_an_index_survives_files_bytes_and_pickles(index, libraries, tmp_path):
    path = tmp_path / "sample.npnidx"
    index.save(path)
    for copy in [
        Index.open(path),
        Index.open_or_build(path),
        Index.open_or_build(libraries / "sample.genlib"),
        Index.from_bytes(bytearray(path.read_bytes())),
        pickle.loads(pickle.dumps(index)),
    ]:
        assert copy.cells == index.cells
        assert copy.lookup("e8").bindings() == index.lookup("e8").bindings()


@pytest.mark.parametrize(
    ("take", "read"),
    [
        (lambda index, _: index.cells[3], repr),
        (lambda index, _: index.lookup("7"), repr),
        (lambda index, _: index.lookup("7").bindings()[0], repr),
        (lambda index, _: index.lookup("7").all_bindings(), lambda each: str(list(each))),
        (lambda index, _: index.lookup_care("6", "7"), lambda found: str(found.bindings())),
        (lambda index, circuit: index.map(circuit), lambda netlist: netlist.to_blif()),
    ],
)
def test_a_result_keeps_its_index_alive(index, libraries, tmp_path, take, read):
    # A freed index would be unmapped, and its cells' memory taken by the next one.
    index.save(tmp_path / "sample.npnidx")
    result = take(Index.open(tmp_path / "sample.npnidx"), libraries / "adder8.aag")
    gc.collect()
    Index.build(libraries / "sample.lib")
    assert read(result) == read(take(index, libraries / "adder8.aag"))


def test_io_errors_are_os_errors(index, tmp_path):
    absent = tmp_path / "absent" / "file"
    for call in [Index.open, Index.build, Index.open_or_build, index.save, index.map]:
        with pytest.raises(FileNotFoundError) as caught:
            call(absent)
        assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(absent))
        assert "os error" not in str(caught.value)
    with pytest.raises(IsADirectoryError):
        Index.open(tmp_path)


def test_a_syntax_error_has_its_place(tmp_path):
    path = tmp_path / "bad.genlib"
    path.write_text("GATE INV 1 Y=!A; PIN * INV 1 1 1 1 1 1\nGATE BUF wide Y=A;\n")
    with pytest.raises(ValueError, match=r"bad\.genlib:2") as caught:
        Index.build(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, npnidx.InputError)
    assert (error.kind, error.file, error.line) == ("syntax", str(path), 2)


def test_bad_indexes(index, libraries):
    with pytest.raises(IndexFileError) as caught:
        Index.open(libraries / "sample.lib")
    assert caught.value.kind == "not_an_index"
    with pytest.raises(IndexFileError) as caught:
        Index.from_bytes(index.to_bytes()[:-9])
    assert caught.value.kind == "corrupt"


def test_reprs(index):
    matches = index.lookup("!x")
    (binding,) = matches.bindings(1)
    assert repr(index) == f"<Index cells=21 classes={index.class_count}>"
    assert repr(binding.cell) == "<Cell INV_X1(A) area=1.0 usable>"
    assert repr(binding.output) == "<Output Y truth=0x1>"
    assert repr(index.inverters()[0].pins[0]) == "<Pin A leaf=0 negated=False delay=8.0>"
    assert repr(matches) == f"<Matches class_id={matches.class_id}: {binding}>"
    assert repr(matches.best([(1, None)])) == "<Choice Y = INV_X1(A=x) arrival=9.0 cost=1.0>"
    assert repr(index.lookup_care("6", "7")) == "<CareMatches completions=2 complete=True>"
