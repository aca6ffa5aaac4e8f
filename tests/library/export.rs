//! Genlib export, read back by this crate and by ABC.

use std::fs;

use npnidx::{
    BuildOptions, Cell, ErrorKind, Index, IndexBuilder, Status, TruthTable, write_genlib,
};

use crate::support::*;

fn export(index: &Index) -> Vec<u8> {
    let mut text = Vec::new();
    let warnings = write_genlib(index.cells(), &mut text).unwrap();
    let partial =
        index.cells().iter().filter(|cell| ["apart", "half:constant"].contains(&cell.name()));
    assert_eq!(warnings.len(), partial.count(), "{warnings:?}");
    text
}

fn index_of(cells: impl IntoIterator<Item = Cell>) -> Index {
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    for cell in cells {
        builder.add_cell(cell).unwrap();
    }
    builder.build().unwrap()
}

fn host(name: &str, inputs: &[&str], functions: &str) -> Cell {
    let functions = npnidx::Functions::parse(functions, Some(inputs.len())).unwrap();
    let cell =
        inputs.iter().fold(Cell::new(name, 1.0 / 3.0), |cell, pin| cell.with_input(*pin, 1e-7));
    // Where all pins are alike, ABC writes `PIN *` and their order is lost.
    let delays: Vec<_> = (0..inputs.len()).map(|pin| 0.1 + 0.2 + pin as f64).collect();
    functions
        .tables()
        .iter()
        .zip(["Y", "Z"])
        .fold(cell, |cell, (table, pin)| cell.with_output(pin, table.clone(), &delays))
}

/// Cells that are awkward to write: wide, dense, with constant outputs or with odd pins.
fn awkward() -> Vec<Cell> {
    let mut rng = fastrand::Rng::with_seed(4);
    let names: Vec<_> = (0..18).map(|i| format!("D[{i}]")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    // ABC aborts on a random function of seven inputs, however it is written.
    let dense = TruthTable::from_fn(6, |_| rng.bool()).unwrap().to_string();
    vec![
        host("inv", &["A"], "!a"),
        host("buf", &["A"], "(a)"),
        host("nand", &["A", "AA"], "7"),
        host("ties", &[], "!0, !1"),
        host("half:constant", &["2a", "b.c"], "a&!b, !0"),
        host("apart", &["a", "b"], "!a, !b"),
        host("dense", &names[..6], &dense),
        host("wide", &names, "a b c | d e !f | (g ^ h ^ i) (j + k + l) | m n o p q r"),
    ]
}

#[track_caller]
fn assert_same_cells(original: &Index, copy: &Index, tolerance: f64) {
    let usable = original.cells().iter().filter(|cell| cell.status() == Status::Usable);
    for ours in usable {
        let theirs = cell(copy, ours.name());
        assert_eq!(summary(theirs), summary(ours), "{}", ours.name());
        let numbers = |cell: &Cell| {
            let delays = (0..cell.outputs().len()).flat_map(|output| delays(cell, output));
            delays.chain([cell.area()]).collect::<Vec<_>>()
        };
        for (a, b) in numbers(ours).into_iter().zip(numbers(theirs)) {
            assert!((a - b).abs() <= tolerance, "{}: {a} became {b}", ours.name());
        }
    }
}

#[test]
fn an_export_reads_back_exactly() {
    for index in [
        read_with(BuildOptions::new().with_slew(33.3), SAMPLE_LIB),
        read(SAMPLE_GENLIB),
        index_of(awkward()),
    ] {
        assert_same_cells(&index, &read(export(&index)), 0.0);
    }
}

#[test]
fn only_usable_cells_and_missing_constants_are_written() {
    let names = |index: &Index| -> Vec<_> {
        read(export(index)).cells().iter().map(|cell| cell.name().to_owned()).collect()
    };
    let barred = BuildOptions::new().with_dont_use("*").with_allow("{TIELO,INV_X1}");
    assert_eq!(names(&read_with(barred, SAMPLE_LIB)), ["INV_X1", "TIELO", "_const0_", "_const1_"]);
}

#[test]
fn no_name_becomes_syntax() {
    let gates = ["x 0 Y=CONST1; GATE y", "a#b", "\"q", "PIN"].map(|name| host(name, &["a"], "!a"));
    let pins = ["a+b", "a b", "a'", "*", "1", "1A", "CONST0", "GATE", "a;"];
    let pins = pins.iter().enumerate().map(|(i, pin)| host(&format!("p{i}"), &[pin], "!a"));
    let index = index_of(gates.into_iter().chain(pins));
    let mut text = Vec::new();
    assert_eq!(write_genlib(index.cells(), &mut text).unwrap().len(), index.cells().len() + 1);
    assert!(read(text).cells().iter().all(|cell| cell.name().starts_with("_const")));
}

#[test]
fn failures_are_errors() {
    let error = write_genlib(read(SAMPLE_LIB).cells(), &mut [0; 10][..]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
    let unfit = host("c", &["a"], "!a").with_input("b", 1.0);
    assert_eq!(write_genlib(&[unfit], Vec::new()).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
#[ignore = "needs NPNIDX_CORPUS and berkeley-abc"]
fn abc_reads_back_the_same_cells() {
    let folder = tempfile::tempdir().unwrap();
    let files = corpus_files("liberty").into_iter().chain(corpus_files("genlib"));
    let has_gates = |index: &Index| index.class_count() > 0;
    for index in files.map(|path| read_file(&path)).filter(has_gates).chain([index_of(awkward())]) {
        fs::write(folder.path().join("ours.genlib"), export(&index)).unwrap();
        let script = "read_genlib ours.genlib; write_genlib theirs.genlib";
        let output = run(folder.path(), "berkeley-abc", &["-q", script]);
        assert!(!output.contains("Skipping") && !output.contains("failed"), "{output}");
        // ABC prints two decimals.
        assert_same_cells(&index, &read_file(&folder.path().join("theirs.genlib")), 0.00501);
    }
}

/// ABC echoes formulas as text, so this is what shows that it gives them the same meaning.
#[test]
#[ignore = "needs NPNIDX_CORPUS and berkeley-abc"]
fn abc_computes_the_same_functions_and_maps_with_them() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &[u8]| fs::write(folder.path().join(name), text).unwrap();
    let abc = |script: &str| run(folder.path(), "berkeley-abc", &["-q", script]);
    let sky130 = read_file(&corpus("liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz"));
    // ABC reads a constant output beside inputs, but aborts on an instance of it.
    let awkward = index_of(awkward().into_iter().filter(|cell| cell.name() != "half:constant"));
    for (index, can_map) in [(sky130, true), (read(SAMPLE_LIB), true), (awkward, false)] {
        write("ours.genlib", &export(&index));
        let (mut gates, mut tables, mut outputs) = (String::new(), String::new(), String::new());
        let usable = index.cells().iter().filter(|cell| cell.status() == Status::Usable);
        for (n, cell) in
            usable.enumerate().filter(|(_, cell)| (1..=9).contains(&cell.inputs().len()))
        {
            let width = cell.inputs().len();
            let pins =
                cell.inputs().iter().enumerate().map(|(i, pin)| format!(" {}=x{i}", pin.name()));
            gates += &format!(".gate {}{}", cell.name(), pins.collect::<String>());
            for output in cell.outputs() {
                let (net, truth) = (format!("y{n}{}", output.name()), output.truth().unwrap());
                outputs += &format!(" {net}");
                gates += &format!(" {}={net}", output.name());
                tables += &format!(
                    ".names {}{net}\n",
                    (0..width).map(|i| format!("x{i} ")).collect::<String>()
                );
                for minterm in (0..1 << width).filter(|&minterm| truth.value(minterm)) {
                    tables.extend((0..width).map(|i| ["0", "1"][minterm >> i & 1]).chain([" 1\n"]));
                }
            }
            gates += "\n";
        }
        for (name, body) in [("gates.blif", gates), ("tables.blif", tables)] {
            let inputs = "x0 x1 x2 x3 x4 x5 x6 x7 x8";
            write(
                name,
                format!(".model m\n.inputs {inputs}\n.outputs{outputs}\n{body}.end\n").as_bytes(),
            );
        }
        assert_contains(
            abc("read_genlib ours.genlib; read gates.blif; strash; cec tables.blif"),
            "are equivalent",
        );
        fs::write(folder.path().join("c.aig"), fs::read(corpus("circuits/ctrl.aig")).unwrap())
            .unwrap();
        for mapper in ["&get -n; &nf; &put"].into_iter().chain(can_map.then_some("map")) {
            let output = abc(&format!("read_genlib ours.genlib; read c.aig; {mapper}; cec c.aig"));
            assert_contains(output, "are equivalent");
        }
    }
}
