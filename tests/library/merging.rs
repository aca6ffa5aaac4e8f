//! Several files and host cells as one library, and the options that select cells.

use npnidx::{BuildOptions, Cell, ErrorKind, IndexBuilder, Status, TruthTable};

use crate::support::*;

fn builder() -> IndexBuilder {
    IndexBuilder::new(BuildOptions::new()).unwrap()
}

fn table(text: &str) -> TruthTable {
    text.parse().unwrap()
}

#[test]
fn a_repeated_cell_keeps_the_first_unless_its_function_differs() {
    let mut builder = builder();
    builder.add_reader("one.lib", library(&gate("c", "A, B", "A !B")).as_bytes()).unwrap();
    builder.add_reader("two.genlib", &b"GATE c 9 Y=!B*A;"[..]).unwrap();
    let tristate = gate("c", "A, B", "A !B\"; three_state : \"A");
    for other in
        [gate("c", "A, B", "B !A"), gate("c", "B, A", "B !A"), gate("c", "A, C", "A !C"), tristate]
    {
        let text = library(&(gate("lost", "A", "A") + &other));
        let error = builder.add_reader("three.lib", text.as_bytes()).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Conflict);
        assert_contains(&error, "three.lib:3");
        assert_contains(&error, "one.lib:2");
    }
    // The files that failed have left nothing behind.
    builder.add_reader("four.lib", library(&gate("lost", "A", "!A")).as_bytes()).unwrap();
    let index = builder.build().unwrap();
    let cells: Vec<_> = index.cells().iter().map(|cell| (summary(cell), cell.area())).collect();
    assert_eq!(cells, [("usable A,B Y=2".into(), 1.0), ("usable A Y=1".into(), 1.0)]);
    assert_eq!(index.sources().len(), 3);
    assert_contains(
        warnings(&index),
        "two.genlib:1: cell c is repeated; the one at one.lib:2 is kept",
    );
    assert!(!warnings(&index).contains("three.lib"));
}

#[test]
fn units_and_templates_belong_to_their_own_library() {
    let file = |name: &str, units: &str, variable: &str| {
        format!(
            "library (l) {{ {units} lu_table_template (t) {{ variable_1 : {variable}; index_1 (\"0, 1\"); }}
             cell ({name}) {{ pin (A) {{ }} pin (Y) {{ function : A;
             timing () {{ related_pin : A; cell_rise (t) {{ values (\"1, 2\"); }} }} }} }} }}"
        )
    };
    let first =
        file("a", "time_unit : 1ps; capacitive_load_unit (1, ff);", "total_output_net_capacitance");
    let second = file("b", "", "input_net_transition");
    let options = BuildOptions::new().with_slew(500.0).with_load(3.0);
    let mut builder = IndexBuilder::new(options.clone()).unwrap();
    builder.add_reader("a.lib", first.as_bytes()).unwrap();
    builder.add_reader("b.lib", second.as_bytes()).unwrap();
    for index in [builder.build().unwrap(), read_with(options, first + &second)] {
        assert_eq!(
            (delays(cell(&index, "a"), 0), delays(cell(&index, "b"), 0)),
            (vec![4.0], vec![1500.0])
        );
    }
}

#[test]
fn globs_bar_and_allow_cells() {
    let text = SAMPLE_LIB.replace("cell (XOR2_X1) {", "cell (XOR2_X1) { dont_use : true;");
    let options = BuildOptions::new()
        .with_dont_use("N{AND,OR}2_*")
        .with_dont_use("DFF*")
        .with_dont_use("typo*")
        .with_allow("NAND2_X[2-9]")
        .with_allow("XOR?_X1")
        .with_allow("TBUF_X1")
        .with_allow("inv_x1");
    let index = read_with(options, text);
    let barred = index.cells().iter().filter(|cell| cell.status() != Status::Usable);
    let barred: Vec<_> = barred.map(|cell| format!("{} {}", cell.name(), cell.status())).collect();
    assert_eq!(
        barred,
        [
            "NAND2_X1 dont_use",
            "NOR2_X1 dont_use",
            "NOR2_X2 dont_use",
            "DFF_X1 sequential",
            "TBUF_X1 tristate"
        ]
    );
    assert_eq!(
        warnings(&index),
        "--dont-use `typo*` matches no cell\n--allow `inv_x1` matches no cell\n"
    );
}

#[test]
fn bad_options_are_refused() {
    let new = BuildOptions::new;
    for options in [
        new().with_allow("[a"),
        new().with_slew(-1.0),
        new().with_gain(f64::NAN),
        new().with_load(f64::INFINITY),
    ] {
        assert_eq!(IndexBuilder::new(options).err().unwrap().kind(), ErrorKind::InvalidArgument);
    }
    assert_eq!(new().with_load(1.0).with_gain(2.0), new().with_gain(2.0));
    assert_eq!(new().to_string(), "slew 20 ps (default), gain 4 (default; genlib: no load)");
}

#[test]
fn host_cells_are_checked_and_get_a_status() {
    let two = |name: &str, area| Cell::new(name, area).with_input("A", 1.0).with_input("B", 1.0);
    let mut builder = IndexBuilder::new(BuildOptions::new().with_dont_use("slow")).unwrap();
    for (cell, cause) in [
        (two("c", 1.0).with_output("Y", table("e8"), &[1.0; 2]), "table of output Y has 3"),
        (two("c", 1.0).with_output("Y", table("8"), &[1.0]), "1 delays"),
        (two("c", 1.0).with_output("Y", table("8"), &[1.0, f64::NAN]), "not finite"),
        (two("c", 1.0).with_output("A", table("8"), &[1.0; 2]), "two pins are named A"),
        (two("c", f64::INFINITY), "area"),
        (two("", 1.0), "empty"),
        (two("a\nb", 1.0), "control character"),
    ] {
        assert_contains(builder.add_cell(cell).err().unwrap(), cause);
    }
    let gate = |name, function| two(name, 1.0).with_output("Y", table(function), &[1.0; 2]);
    let tristate = cell(&read(SAMPLE_LIB), "TBUF_X1").clone();
    for cell in [
        gate("c", "8"),
        gate("c", "8"),
        gate("slow", "8"),
        gate("half", "a"),
        two("fill", 1.0),
        tristate,
    ] {
        builder.add_cell(cell).unwrap();
    }
    assert_eq!(builder.add_cell(gate("c", "7")).err().unwrap().kind(), ErrorKind::Conflict);
    let statuses: Vec<_> =
        builder.build().unwrap().cells().iter().map(|c| c.status().as_str()).collect();
    assert_eq!(statuses, ["usable", "dont_use", "unused_input", "no_function", "tristate"]);
}
