//! What Liberty cells mean: functions, pins and statuses.

use npnidx::Status;

use crate::support::*;

/// The summary of a cell with this body.
#[track_caller]
fn of(body: &str) -> String {
    summary(&read(library(&format!("cell (c) {{ area : 1;\n{body} }}"))).cells()[0])
}

const AB: &str = "pin (A, B) { direction : input; }";

fn output(name: &str, function: &str) -> String {
    format!("pin ({name}) {{ direction : output; function : \"{function}\"; }}")
}

#[test]
fn the_two_samples_describe_the_same_cells() {
    let (liberty, genlib) = (read(SAMPLE_LIB), read(SAMPLE_GENLIB));
    assert_eq!(warnings(&liberty) + &warnings(&genlib), "");
    for other in genlib.cells().iter().filter(|cell| cell.status() == Status::Usable) {
        assert_eq!(summary(cell(&liberty, other.name())), summary(other));
    }
    assert_eq!(summary(cell(&liberty, "FA_X1")), "usable A,B,CI CO=e8 S=96");
    assert_eq!(summary(cell(&liberty, "DFF_X1")), "sequential CK,D Q");
    assert_eq!(summary(cell(&liberty, "TBUF_X1")), "tristate A,EN Y=a");
    assert_eq!(cell(&liberty, "AOI333_X1").outputs()[0].truth().unwrap().count_ones(), 343);
}

#[test]
fn every_operator_spelling_is_read() {
    for (function, table) in [
        ("A&B&C", "80"),
        ("A*B C", "80"),
        ("A !B C'", "02"),
        ("A'B(C)", "40"),
        ("(A+B|C)'", "01"),
        ("!(A B)+C", "f7"),
        ("A^B^C", "96"),
        ("A&B^C", "28"),
        ("A^B C", "60"),
        ("A+B^C", "be"),
        ("!A^B+C", "f9"),
        ("A&1 + B&C + 0", "ea"),
        ("A & \\\n B & C", "80"),
    ] {
        let index = read(library(&gate("c", "A, B, C", function)));
        assert_eq!(summary(&index.cells()[0]), format!("usable A,B,C Y={table}"), "{function}");
    }
}

#[test]
fn a_function_that_abc_reads_otherwise_gets_a_warning() {
    let of = |function| warnings(&read(library(&gate("c", "A, B, C", function))));
    assert_contains(
        of("A&B^C"),
        "dir/test.lib:2: cell c: `A&B^C` is read with Liberty's precedence",
    );
    assert!(!of("A&(B^C)").contains("precedence"));
}

#[test]
fn names_may_be_escaped() {
    let index = read(library(&gate("c", "1A, \"B\\[0\\]\"", r#"\"1A\" & !B\[0\]"#)));
    assert_eq!(summary(&index.cells()[0]), "usable 1A,B\\[0\\] Y=2");
    let index = read(library(&gate("c", "\"1A\"", r#"\"1A\""#)));
    assert_eq!(summary(&index.cells()[0]), "usable 1A Y=2");
}

#[test]
fn an_output_may_be_defined_from_other_pins() {
    let internal = "pin (N) { direction : internal; function : \"A B\"; }";
    let body = [&output("Y", "!Z"), &output("Z", "N ^ A"), internal, AB].concat();
    assert_eq!(of(&body), "usable A,B Y=d Z=2");
}

#[test]
fn buses_and_bundles_work_bit_by_bit() {
    let two = "type (two) { bit_from : 1; bit_to : 0; }";
    let body = format!(
        "{two} bus (D) {{ bus_type : two; direction : input; pin (D[1:0]) {{ capacitance : 2; }} }}
         pin (E) {{ direction : input; }}
         bus (Y) {{ bus_type : two; direction : output; function : \"D & E\";
                    pin (Y[0]) {{ function : \"!D[0]\"; }} }}
         bus (R) {{ bus_type : two; direction : output; function : \"D[0:1]\"; }}"
    );
    assert_eq!(of(&body), "usable D[1],D[0],E Y[1]=a0 Y[0]=33 R[1]=cc R[0]=aa");
    let bundles =
        "bundle (A) { members (A0, A1); direction : input; pin (A1) { capacitance : 3; } }
                   bundle (Y) { members (Y0, Y1); direction : output; function : \"A'\"; }";
    assert_eq!(of(bundles), "usable A0,A1 Y0=5 Y1=3");
    let styled = format!(
        "bus_naming_style : \"%s<%d>\"; type (t) {{ bit_width : 2; }}
         cell (c) {{ bus (D) {{ bus_type : t; direction : input; }} {} }}",
        output("Y", "D<0> !D<1>")
    );
    assert_eq!(summary(&read(library(&styled)).cells()[0]), "usable D<0>,D<1> Y=2");
    let scalar = output("Y", "D");
    assert!(of(&format!("{two} bus (D) {{ bus_type : two; }} {scalar}")).starts_with("invalid"));
}

#[test]
fn every_reason_not_to_match_has_its_status() {
    let and =
        |extra: &str| format!("{AB} pin (Y) {{ direction : output; function : \"A B\"; {extra} }}");
    for (on_cell, on_pin, expected) in [
        ("dont_use : false;", "", "usable A,B Y=8"),
        ("dont_use : \"TRUE\";", "", "dont_use A,B Y=8"),
        ("pad_cell : false;", "three_state : \"0\";", "usable A,B Y=8"),
        ("test_cell () { ff (IQ, IQN) { } pin (T) { direction : input; } }", "", "usable A,B Y=8"),
        ("pg_pin (VDD) { direction : input; }", "", "usable A,B Y=8"),
        ("latch (IQ, IQN) { }", "", "sequential A,B Y"),
        ("statetable (\"A\", \"Q\") { }", "", "sequential A,B Y"),
        ("", "state_function : \"A\";", "sequential A,B Y"),
        ("", "timing () { timing_type : rising_edge; }", "sequential A,B Y"),
        ("dont_use : true;", "three_State : \"B'\";", "tristate A,B Y=8"),
        ("", "driver_type : open_drain;", "tristate A,B Y=8"),
        ("is_isolation_cell : true;", "", "special A,B Y=8"),
        ("is_level_shifter : \"true\";", "", "special A,B Y=8"),
        ("clock_gating_integrated_cell : generic;", "", "special A,B Y=8"),
        ("is_macro_cell : true;", "", "special A,B Y=8"),
        ("", "is_pad : true;", "special A,B Y=8"),
        ("", "x_function : \"A !B\";", "special A,B Y=8"),
        ("pin (P) { direction : inout; }", "", "special P,A,B Y=c0"),
        ("pin (C) { direction : input; }", "", "unused_input C,A,B Y=c0"),
        ("pin (Z) { direction : output; }", "", "no_function A,B Z Y=8"),
    ] {
        assert_eq!(of(&format!("{on_cell} {}", and(on_pin))), expected, "{on_cell}{on_pin}");
    }
    assert_eq!(of(AB), "no_function A,B");
    assert_eq!(
        of("pin (H) { direction : output; function : 1; driver_type : open_drain; }"),
        "usable  H=1"
    );
    let wide = read(library(&gate("c", "A[0:24]", "A[0]")));
    assert_eq!(wide.cells()[0].status(), Status::TooWide);
}

#[test]
fn one_bad_cell_is_invalid_and_the_rest_load() {
    let timing = |table| {
        format!(
            "pin (Y) {{ function : \"A B\"; timing () {{ related_pin : A; cell_rise {table} }} }}"
        )
    };
    for (line, cause) in [
        (output("Y", "A & C"), "there is no pin C"),
        (output("Y", "A & (B"), "`)` is missing"),
        (output("Y", "A + + B"), "operand is missing"),
        (output("Y", "A B Z") + &output("Z", "Y"), "does not follow from the inputs"),
        (output("Y", "A B N") + "pin (N) { direction : internal; }", "has no function"),
        (output("A", "B"), "pin A is declared twice"),
        ("pin (Y) { function : A; function : B; }".into(), "given twice"),
        ("pin (Y) { direction : sideways; }".into(), "`sideways` is not a direction"),
        ("area : big;".into(), "area: `big` is not a number"),
        ("area : 1,5;".into(), "`1,5` is not a number"),
        ("area : nan;".into(), "not a number"),
        ("dont_use : maybe;".into(), "neither true nor false"),
        ("bundle (D) { members (X, X); }".into(), "pin X is declared twice"),
        ("bus (D) { bus_type : nope; }".into(), "no bus_type"),
        (timing("(nope) { values (\"1, 2\"); }"), "no table template `nope`"),
        (timing("(scalar) { values (\"1, 2\"); }"), "2 values where its indices need 1"),
        (timing("(scalar) { values (\"1.2.3\"); }"), "`1.2.3` is not a number"),
    ] {
        let index =
            read(library(&format!("cell (bad) {{ {AB}\n{line} }}\n{}", gate("good", "A", "A"))));
        assert_eq!(summary(cell(&index, "good")), "usable A Y=2");
        assert_eq!(cell(&index, "bad").status(), Status::Invalid, "{line}");
        let note = cell(&index, "bad").note().unwrap();
        assert!(note.starts_with("test.lib:3: ") && note.contains(cause), "{note}");
        assert_contains(warnings(&index), "dir/test.lib:3: cell bad is invalid");
    }
    let negative = read(library(&gate("c", "A", "A").replace("area : 1", "area : -1")));
    assert_eq!(negative.cells()[0].status(), Status::Invalid);
}

#[test]
fn missing_areas_are_reported() {
    let without = gate("b", "A", "A").replace("area : 1;", "");
    assert_contains(warnings(&read(library(&without))), "all areas are zero or absent");
    let mixed = read(library(&(gate("a", "A", "!A") + &without)));
    assert_contains(warnings(&mixed), "test.lib:3: cell b has no area");
}

#[test]
fn inputs_that_must_be_equal_or_opposite_make_a_cell_special() {
    let status = |in_cell: &str, in_pin: &str| {
        let text = library(&format!(
            "cell (c) {{ {in_cell} pin (A) {{ direction : input; {in_pin} }} \
             pin (B) {{ direction : input; }} pin (Y) {{ function : \"A !B\"; }} \
             pin (Z) {{ function : \"!Y\"; }} }}"
        ));
        read(text).cells()[0].status().as_str()
    };
    assert_eq!(status("pin_opposite (\"A\", \"B\");", ""), "special");
    assert_eq!(status("pin_equal (\"A B\");", ""), "special");
    assert_eq!(status("", "complementary_pin : \"B\";"), "special");
    assert_eq!(status("pin_opposite (\"Y\", \"Z\");", ""), "usable");
}
