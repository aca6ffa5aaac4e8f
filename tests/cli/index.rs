//! `build`, `info`, `cells`, `verify` and `export`.

use std::fs;

use serde_json::{Value, json};

use crate::common::tool;
use crate::{BINARY, SAMPLE, Scratch, npnidx};

#[test]
fn build_reports_what_it_left_out_and_info_what_it_was_given() {
    let scratch = Scratch::new();
    let index = scratch.path("cells.npnidx");
    let run = npnidx(
        &[
            "build",
            SAMPLE,
            "-o",
            &index,
            "--dont-use",
            "*_X2",
            "--dont-use",
            "NONE*",
            "--load",
            "3",
        ],
        "",
    );
    assert_eq!((run.status, &*run.out), (0, ""));
    for line in [
        "warning: --dont-use `NONE*` matches no cell",
        "Indexed 17 of 22 cells",
        "3  dont_use ",
        "1  tristate ",
    ] {
        assert!(run.err.contains(line), "{}", run.err);
    }
    let info = npnidx(&["info", &index], "").out;
    for line in ["sample.lib (xxh3 ", "load 3 fF", "dont-use  *_X2", "1  sequential  DFF_X1"] {
        assert!(info.contains(line), "{info}");
    }
    assert!(npnidx(&["verify", &index, SAMPLE], "").out.ends_with("ok, 22 cells, up to date\n"));
    npnidx(&["verify", &index, "libraries/sample.genlib"], "").fails_with("stale");
    npnidx(&["verify", SAMPLE], "").fails_with("not an npnidx index");
}

/// `value` without the keys that `model` lacks, since a release may add keys.
fn with_keys_of(value: &Value, model: &Value) -> Value {
    match (value, model) {
        (Value::Object(_), Value::Object(fields)) => fields
            .iter()
            .map(|(key, field)| (key.clone(), with_keys_of(&value[key], field)))
            .collect(),
        (Value::Array(items), Value::Array(_)) => {
            items.iter().enumerate().map(|(at, item)| with_keys_of(item, &model[at])).collect()
        }
        _ => value.clone(),
    }
}

#[test]
fn cells_are_listed_from_an_index_a_library_or_standard_input() {
    let genlib = "GATE nand 3.75 Y=!(A*B); PIN A INV 1 9 31.2 0 2 0 PIN B INV 2 9 35 0.5 35 0.5";
    let expected = json!({"cell": "nand", "status": "usable", "area": 3.75, "inputs": ["A", "B"],
        "capacitances": [1.0, 2.0], "outputs": [{"pin": "Y", "truth": "7", "delays": [31.2, 35.0],
        "intrinsics": [31.2, 35.0], "slopes": [0.0, 0.5]}]});
    let scratch = Scratch::new();
    let index = scratch.path("cells.npnidx");
    assert_eq!(npnidx(&["build", "-", "-o", &index], genlib).status, 0);
    for (source, stdin) in
        [(&*index, vec![]), ("-", genlib.into()), ("-", fs::read(&index).unwrap())]
    {
        let listed = npnidx(&["cells", source, "--json"], stdin).json();
        assert_eq!(with_keys_of(&listed.into(), &json!([expected])), json!([expected]));
    }
    let table = "cell  status  area  function\nnand  usable  3.75  (A, B) Y=7\n";
    assert_eq!(npnidx(&["cells", &index], "").out, table);
    assert!(npnidx(&["export", &index, "-o", "-"], "").out.contains("GATE nand 3.75 Y="));
}

#[test]
fn a_failed_build_leaves_the_old_index_and_the_inputs_alone() {
    let scratch = Scratch::new();
    let [index, library] = ["cells.npnidx", "cells.lib"].map(|name| scratch.path(name));
    npnidx(&["build", SAMPLE, "-o", &index], "");
    let old = fs::read(&index).unwrap();
    fs::write(&library, "library (l) {\n  cell (a) { area : 1 ").unwrap();
    npnidx(&["build", &library, "-o", &index], "").fails_with("cells.lib:2:");
    npnidx(&["build", "absent.lib", "-o", &index], "").fails_with("absent.lib: ");
    npnidx(&["build", SAMPLE, "--slew", "-1", "-o", &index], "").fails_with("slew");
    npnidx(&["export", &index, "-o", &index], "").fails_with("overwrite");
    if cfg!(unix) {
        // A limit on file size fails the write halfway, as a full disk does.
        let script =
            r#"trap "" XFSZ; ulimit -f 8; "$0" build "$1" --slew 99 -o "$2"; echo "status $?""#;
        assert!(
            tool("sh", &["-c", script, BINARY, SAMPLE, &index]).starts_with("status 2\nerror: ")
        );
    }
    assert!(fs::read(&index).unwrap() == old);
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
}

#[test]
fn export_warns_of_a_pin_at_which_mockturtle_stops() {
    let run = npnidx(&["export", "tests/faults/pin-named-gate.lib", "-o", "-"], "");
    assert!(run.status == 0 && run.out.contains("PIN GATE_N "));
    assert!(run.err.starts_with("warning: cell AN has a pin GATE_N; mockturtle"), "{}", run.err);
    assert_eq!(run.err.lines().count(), 1);
}
