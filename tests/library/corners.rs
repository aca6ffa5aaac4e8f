//! Corners of Liberty and genlib that are easy to misread, from the inputs in `tests/faults`.

use std::fs;

use npnidx::{BuildOptions, Edge, Index, PinTiming, Status};

use crate::support::*;

fn text(name: &str) -> String {
    fs::read_to_string(format!("{}/tests/faults/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn named(index: &Index, status: Status) -> String {
    let cells = index.cells().iter().filter(|cell| cell.status() == status);
    cells.map(|cell| cell.name()).collect::<Vec<_>>().join(" ")
}

#[test]
fn cells_marked_for_power_pulses_or_sizing_are_not_usable() {
    assert_eq!(named(&read(text("always-on.lib")), Status::Special), "AONBUF");
    assert_eq!(named(&read(text("pulse.lib")), Status::Special), "PULSEGEN");
    let index = read(text("marks.lib"));
    assert_eq!(named(&index, Status::Usable), "INV ND2 BUF CKC DT");
    assert_eq!(named(&index, Status::DontUse), "SIZEONLY MAPONLY");
    assert_eq!(named(&index, Status::Special), "AON PLL RET PG SWP ISOD LST MEM DECAP ANT");
    let unmarked = text("always-on.lib").replace("always_on:true", "always_on:false");
    assert_eq!(named(&read(unmarked), Status::Special), "");
    assert_eq!(
        read(library("cell (c) { is_decap_cell : true; }")).cells()[0].status(),
        Status::NoFunction
    );
}

#[test]
#[ignore = "needs NPNIDX_CORPUS"]
fn sky130s_always_on_buffers_are_special() {
    let index = read_file(&corpus("liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz"));
    assert_contains(named(&index, Status::Special), "lpflow_clkbufkapwr_2");
    assert!(!named(&index, Status::Usable).contains("lpflow"));
}

#[test]
fn edge_capacitances_and_their_ranges_count() {
    let index = read(text("capacitances.lib"));
    for id in [0, 1] {
        assert_eq!(index.cells()[id].inputs()[0].capacitance(), 3.0);
        assert_eq!(index.timing().unwrap().cell(id).input(0), PinTiming::new(3.0, 2.0));
    }
}

#[test]
fn an_outputs_own_capacitance_is_load() {
    let own = text("output-capacitance.lib");
    let by_default =
        own.replace("capacitance:3;", "").replace("cell(LB)", "default_output_pin_cap:3; cell(LB)");
    for text in [own, by_default] {
        let index = read_with(BuildOptions::new().with_load(4.0), text);
        let timing = index.cells()[0].outputs()[0].timings()[0];
        assert_eq!(
            [timing.delay(), timing.intrinsic(), timing.slope()].map(f64::round),
            [58.0, 42.0, 4.0]
        );
    }
}

#[test]
fn an_unknown_type_of_arc_gets_a_warning() {
    let found = warnings(&read(text("timing-types.lib")));
    assert_contains(
        &found,
        "test.lib:6: cell TYPO: timing_type: an arc of the unknown type `combinatorial`",
    );
    assert_eq!(found.matches("unknown").count(), 1);
}

#[test]
fn defaults_count_wherever_they_stand() {
    let more = "default_max_transition:9;default_output_pin_cap:1;default_input_pin_cap";
    let index = read(text("late-defaults.lib").replace("default_input_pin_cap", more));
    assert_eq!(
        (index.cells()[0].inputs()[1].capacitance(), delays(&index.cells()[0], 0)),
        (2.0, vec![7.0; 2])
    );
    assert_eq!(
        index.timing().unwrap().cell(0).output(0),
        PinTiming::new(1.0, 1.0).with_max_transition(9.0)
    );
}

#[test]
fn the_groups_of_a_pin_or_bus_merge_unless_they_disagree() {
    let index = read(text("pin-group-repeated.lib"));
    assert_eq!(summary(&index.cells()[0]), "usable A,B Y=8");
    assert_eq!(index.cells()[0].inputs()[0].capacitance(), 3.0);
    let start = "type (t) { bit_width : 2; } type (u) { bit_width : 3; } cell (c) { area : 1;
        bus (A) { bus_type : t; direction : input; } pin (Y) { function : \"A[0] A[1]\"; }";
    let timing = "pin (Y) { timing () { related_pin : A; intrinsic_rise : 4; } }";
    let index = read(library(&format!("{start} bus (A) {{ capacitance : 2; }} {timing} }}")));
    assert_eq!(
        (summary(&index.cells()[0]), warnings(&index)),
        ("usable A[0],A[1] Y=8".into(), String::new())
    );
    assert_eq!(
        (index.cells()[0].inputs()[1].capacitance(), delays(&index.cells()[0], 0)),
        (2.0, vec![4.0; 2])
    );
    for second in [
        "pin (Y) { function : \"A[0]\"; }",
        "pin (Y) { direction : input; }",
        "bus (A) { bus_type : u; }",
    ] {
        assert_contains(
            warnings(&read(library(&format!("{start} {second} }}")))),
            "is declared twice",
        );
    }
}

#[test]
fn a_cell_may_have_its_own_bus_style_and_a_table_the_wires_of_another_output() {
    let index = read(text("cell-bus-style.lib"));
    let cells: Vec<_> = index.cells().iter().map(summary).collect();
    assert_eq!(cells, ["usable A_1,A_0 Y=2", "usable A_1,A_0 Y_1=5 Y_0=3"]);
    let index = read(text("related-output-axes.lib"));
    for id in [0, 1] {
        assert_eq!(delays(&index.cells()[id], 0), [2.5]);
        let arc = index.timing().unwrap().cell(id).arcs().next().unwrap();
        assert_eq!(arc.at(Edge::Rise, 0.0, 4.0), Some((2.5, 0.0)));
    }
}

#[test]
fn a_genlib_may_have_an_end_mark_and_eight_numbers_on_a_pin() {
    for name in ["end.genlib", "eight-numbers.genlib"] {
        let index = read(text(name) + "# A comment.\n");
        assert_eq!(
            (named(&index, Status::Usable), warnings(&index)),
            ("zero one inv buf nd2".into(), String::new())
        );
    }
    let past_the_end = text("end.genlib") + &"anything at all\n".repeat(20_000);
    let index = read(&past_the_end);
    assert_contains(warnings(&index), "test.lib:7: what follows `.end` is not read");
    assert_ne!(index.sources(), read(past_the_end + "more").sources());
    let index = read("GATE g 1 Y=a; PIN * NONINV 1 99 1 2 77 3 4 88");
    let arc = index.timing().unwrap().cell(0).arcs().next().unwrap();
    assert_eq!(Edge::BOTH.map(|edge| arc.at(edge, 0.0, 10.0).unwrap().0), [21.0, 43.0]);
}
