//! Real libraries, against the readings of other tools.

use std::collections::{BTreeMap, HashSet};
use std::fs;

use npnidx::{BuildOptions, Index, IndexBuilder, Status, TruthTable};

use crate::support::*;

/// Cell, output, inputs and table of each combinational output, with the cell's status.
fn rows(index: &Index) -> Vec<(String, Status)> {
    let mut rows = Vec::new();
    for cell in index.cells() {
        let inputs = cell.inputs().iter().map(|pin| pin.name()).collect::<Vec<_>>().join(",");
        for (pin, truth) in cell.outputs().iter().filter_map(|pin| Some((pin.name(), pin.truth()?)))
        {
            rows.push((format!("{}\t{pin}\t{inputs}\t{truth}", cell.name()), cell.status()));
        }
    }
    rows
}

#[test]
#[ignore = "needs NPNIDX_CORPUS"]
fn every_expected_row_is_read_and_no_other_is_usable() {
    let mut compared = 0;
    for path in corpus_files("liberty").into_iter().chain(corpus_files("genlib")) {
        let index = read_file(&path);
        assert!(index.cells().iter().all(|cell| cell.status() != Status::Invalid), "{path:?}");
        let name = path.file_name().unwrap().to_str().unwrap().trim_end_matches(".gz");
        let file = corpus(&format!("expected/{name}.tsv.gz"));
        compared += usize::from(file.exists());
        let expected = if file.exists() { gunzip(&file) } else { String::new() };
        let mut expected: HashSet<_> = expected.lines().collect();
        for (row, status) in rows(&index) {
            assert!(expected.remove(&*row) || status != Status::Usable, "{name}: {row}");
        }
        assert!(expected.is_empty(), "{name}: {expected:?}");
    }
    assert_eq!(compared, corpus_files("expected").len());
}

#[test]
#[ignore = "needs NPNIDX_CORPUS"]
fn sky130s_cells_have_the_status_that_their_names_imply() {
    let index = read_file(&corpus("liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz"));
    assert_eq!(warnings(&index), "");
    for (prefixes, status) in [
        (&["df", "sdf", "edf", "sedf", "dlx", "dlr"][..], Status::Sequential),
        (&["ebuf", "einv"], Status::Tristate),
        (&["lpflow_iso", "lpflow_inputiso", "lpflow_lsbuf", "dlclk", "sdlclk"], Status::Special),
        (&["decap", "diode"], Status::NoFunction),
        (&["a2", "nand", "fa", "mux", "conb"], Status::Usable),
    ] {
        for prefix in prefixes.iter().map(|prefix| format!("sky130_fd_sc_hd__{prefix}")) {
            let cells = index.cells().iter().filter(|cell| cell.name().starts_with(&prefix));
            assert_eq!(
                cells.map(|cell| cell.status()).collect::<HashSet<_>>(),
                [status].into(),
                "{prefix}"
            );
        }
    }
}

#[test]
#[ignore = "needs NPNIDX_CORPUS"]
fn asap7s_five_files_are_one_library_with_ties_and_positive_delays() {
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    for path in
        corpus_files("liberty").iter().filter(|path| path.to_string_lossy().contains("asap7sc"))
    {
        builder.add_file(path).unwrap();
    }
    let index = builder.build().unwrap();
    assert_eq!((index.sources().len(), warnings(&index)), (5, String::new()));
    assert_eq!(summary(cell(&index, "TIEHIx1_ASAP7_75t_R")), "usable  H=1");
    for cell in index.cells().iter().filter(|cell| cell.status() == Status::Usable) {
        assert!(delays(cell, 0).iter().all(|delay| (5.0..150.0).contains(delay)), "{cell:?}");
    }
}

/// The tables of the modules without registers in Yosys's Verilog, by module and output.
fn yosys_tables(verilog: &str) -> BTreeMap<(String, String), TruthTable> {
    let mut tables = BTreeMap::new();
    for module in verilog.split_terminator("endmodule\n").filter(|module| !module.contains(" reg "))
    {
        let name = module.split_whitespace().nth(1).unwrap();
        let statements = |keyword| {
            module
                .lines()
                .filter_map(move |line| line.trim().strip_prefix(keyword)?.split(';').next())
        };
        let inputs: Vec<_> = statements("input ").collect();
        for (output, formula) in statements("assign ").filter_map(|line| line.split_once(" = ")) {
            // Inputs become x0, x1, ... in their order, and a null term mentions them all.
            let mut text: String =
                (0..inputs.len()).map(|i| format!("x{i}&")).collect::<String>() + "0 | ";
            for piece in formula.split_inclusive(|c: char| !c.is_alphanumeric()) {
                let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
                let input = inputs.iter().position(|input| *input == word);
                text +=
                    &input.map_or(piece.to_owned(), |i| format!("x{i}{}", &piece[word.len()..]));
            }
            tables.insert((name.to_owned(), output.to_owned()), text.parse().unwrap());
        }
    }
    tables
}

#[test]
#[ignore = "needs NPNIDX_CORPUS"]
fn the_format_tests_are_read_with_the_functions_that_yosys_reads() {
    let files =
        ["format-tests/yosys", "format-tests/liberty-db"].into_iter().flat_map(corpus_files);
    let mut compared = 0;
    for path in files.filter(|path| path.extension().is_some_and(|ending| ending == "lib")) {
        let index = read_file(&path);
        let Ok(verilog) = fs::read_to_string(path.with_extension("lib.verilogsim.ok")) else {
            continue;
        };
        let mut ours = BTreeMap::new();
        for cell in index.cells() {
            assert_contains(&verilog, &format!("module {} (", cell.name()));
            for (pin, truth) in
                cell.outputs().iter().filter_map(|pin| Some((pin.name(), pin.truth()?)))
            {
                ours.insert((cell.name().to_owned(), pin.to_owned()), truth.clone());
            }
        }
        assert_eq!(index.cells().len(), verilog.matches("endmodule").count(), "{path:?}");
        assert_eq!(ours, yosys_tables(&verilog), "{path:?}");
        compared += ours.len();
    }
    assert!(compared >= 15);
}
