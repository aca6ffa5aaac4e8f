//! `map` and `coverage`.

use std::fs;

use crate::{SAMPLE, Scratch, npnidx};

const ADDER: &str = "libraries/adder8.aag";

#[test]
fn map_writes_the_format_of_the_extension_for_the_goal_asked() {
    let scratch = Scratch::new();
    let [verilog, blif] = ["out.v", "out.blif"].map(|name| scratch.path(name));
    let figures = |output: &str, options: &[&str]| {
        let line =
            &npnidx(&[&["map", SAMPLE, ADDER, "--json", "-o", output], options].concat(), "")
                .json()[0];
        ["area", "delay", "cells"].map(|key| line[key].as_f64().unwrap())
    };
    let (fastest, smallest) = (figures(&verilog, &[]), figures(&blif, &["--area"]));
    assert!(fastest[1] < smallest[1] && smallest[0] < fastest[0]);
    assert_eq!([smallest[0], smallest[2]], [7.0 * 8.0 + 5.0, 8.0]);
    assert!(fs::read_to_string(&verilog).unwrap().starts_with("module adder8 (\n  \\a[0] ,"));
    assert_eq!(fs::read_to_string(&blif).unwrap().matches(".gate FA_X1 ").count(), 7);

    let between = (fastest[1] + smallest[1]) / 2.0;
    let within = figures(&blif, &["--delay", &between.to_string()]);
    assert!(within[1] <= between && within[0] < fastest[0]);
    assert!(figures(&blif, &["--area", "--no-multi-output"])[0] > smallest[0]);

    let run = npnidx(&["map", SAMPLE, ADDER, "-o", &blif, "--delay", "1"], "");
    assert!(
        run.err.starts_with("warning: the required time") && run.out.contains("count   area  cell")
    );
    npnidx(&["map", SAMPLE, ADDER, "-o", &scratch.path("out.txt")], "").fails_with(".v or .blif");
    npnidx(&["map", SAMPLE, SAMPLE, "-o", &blif], "").fails_with("sample.lib:1: not AIGER");
}

#[test]
fn coverage_draws_bars_and_names_missing_classes_that_do_miss() {
    let chart = npnidx(&["coverage", SAMPLE, ADDER], "").out;
    assert!(chart.contains(&format!("100.0%  {}\n", "█".repeat(30))), "{chart}");
    let report =
        &npnidx(&["coverage", SAMPLE, ADDER, "--json", "--width", "4", "--limit", "3"], "").json()
            [0];
    assert_eq!(report["widths"].as_array().unwrap().len(), 3);
    let missing = report["missing"].as_array().unwrap();
    assert_eq!(missing.len(), 3);
    for class in missing {
        let [form, expression] = ["form", "expression"].map(|key| class[key].as_str().unwrap());
        assert_eq!(npnidx(&["query", SAMPLE, expression], "").status, 1);
        assert_eq!(npnidx(&["equiv", form, expression], "").status, 0);
    }
}
