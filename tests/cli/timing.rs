//! `timing`, and the timing in `cells --json`.

use serde_json::json;

use crate::{SAMPLE, Scratch, npnidx};

const VERSION_1: &str = "tests/indexes/v1.npnidx";

#[test]
fn a_saved_index_gives_each_arc_at_the_slew_and_load_asked_for() {
    let scratch = Scratch::new();
    let index = scratch.path("sample.npnidx");
    assert_eq!(npnidx(&["build", SAMPLE, "-o", &index], "").status, 0);
    let arcs =
        npnidx(&["timing", &index, "INV_*", "DFF_X1", "--slew", "60", "--load", "3", "--json"], "")
            .json();
    let expected = json!({"cell": "INV_X1", "from": "A", "to": "Y", "type": "combinational", "sense": "negative",
        "when": null, "rise": 22.0, "fall": 17.0, "rise_slew": 30.0, "fall_slew": 25.0, "slew": 60.0, "load": 3.0});
    assert_eq!((arcs.len(), &arcs[0], &arcs[2]["type"]), (3, &expected, &json!("rising_edge")));
    let table = npnidx(&["timing", &index, "INV_X2"], "").out;
    let row: Vec<_> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(row, ["INV_X2", "A", "Y", "negative", "20", "8", "21", "15", "26", "20"]);
}

#[test]
fn an_outputs_capacitance_a_missing_edge_and_setup_times_show() {
    let own = npnidx(
        &["timing", "tests/faults/output-capacitance.lib", "LB", "--load", "4", "--json"],
        "",
    );
    assert_eq!(own.json()[0]["rise"], 58.0);
    let rising =
        npnidx(&["timing", "tests/faults/related-output-axes.lib", "C1", "--json"], "").json();
    assert_eq!((&rising[0]["rise"], &rising[0]["fall"]), (&json!(2.5), &json!(null)));
    let arcs =
        npnidx(&["timing", "libraries/sample.genlib", "DFF_X1", "--setup", "--json"], "").json();
    assert_eq!((&arcs[1]["to"], &arcs[1]["rise"]), (&json!("D"), &json!(20.0)));
}

#[test]
fn timing_says_what_is_wrong() {
    npnidx(&["timing", VERSION_1, "inv"], "").fails_with("build it again");
    npnidx(&["timing", SAMPLE], "").fails_with("a CELL must follow");
    npnidx(&["timing", SAMPLE, "INV_X1", "--load", "-1"], "").fails_with("the load must be");
    let missing = npnidx(&["timing", SAMPLE, "NOPE"], "");
    assert!(
        missing.status == 1 && missing.err.contains("no cell matches `NOPE`"),
        "{}",
        missing.err
    );
}

#[test]
fn cells_lists_sizes_and_registers_where_the_index_has_them() {
    let cells = npnidx(&["cells", SAMPLE, "--json"], "").json();
    assert_eq!(
        (&cells[1]["sizes"], &cells[1]["rise_capacitances"]),
        (&json!(["INV_X1", "INV_X2"]), &json!([2.0]))
    );
    let flop = &cells.iter().find(|cell| cell["cell"] == "DFF_X1").unwrap()["register"];
    let expected = json!({"kind": "flip_flop", "clock_pin": "CK", "edge": "rise", "clock": "aa",
        "next_state": "cc", "clear": null, "preset": null, "outputs": ["f0"]});
    assert_eq!(flop, &expected);
    assert!(npnidx(&["cells", VERSION_1, "--json"], "").json()[0].get("sizes").is_none());
}
