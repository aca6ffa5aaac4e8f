//! `query`.

use serde_json::{Value, json};

use crate::{SAMPLE, npnidx};

fn matches(args: &[&str]) -> Vec<Value> {
    let lines = npnidx(&[&["query", SAMPLE, "--json"], args].concat(), "").json();
    lines[0]["matches"].as_array().unwrap().clone()
}

#[test]
fn a_match_is_shown_to_people_and_to_programs() {
    let genlib = "GATE NAND2 3.75 Y=!(A*!B); PIN A INV 1 9 31.2 0 2 0 PIN B INV 2 9 35 0 35 0";
    let run = npnidx(&["query", "-", "x & y", "6", "--limit", "1"], genlib);
    let lines: Vec<_> = run.out.lines().collect();
    assert_eq!(lines[..2], ["x & y", "  area  delay  wiring"]);
    assert!(
        ["  3.75     35  Y = !NAND2(A=x, B=!y)", "  3.75     35  Y = !NAND2(A=y, B=!x)"]
            .contains(&lines[2])
    );
    assert_eq!((run.status, &lines[3..]), (0, &["6", "  no match"][..]));

    let line = &npnidx(&["query", "-", "2", "--json", "--limit", "1"], genlib).json()[0];
    let pins = json!([{"pin": "A", "leaf": 0, "negated": false, "delay": 31.2},
                      {"pin": "B", "leaf": 1, "negated": false, "delay": 35.0}]);
    let only =
        json!({"cell": "NAND2", "output": "Y", "area": 3.75, "output_negated": true, "pins": pins});
    assert_eq!(*line, json!({"function": "2", "leaves": ["a", "b"], "matches": [only]}));
    assert_eq!(npnidx(&["query", "-", "6"], genlib).status, 1);
}

#[test]
fn the_options_choose_the_list() {
    let aoi = "!(a&b&c | d&e&f | g&h&i)";
    assert_eq!((matches(&[aoi]).len(), matches(&[aoi, "--all"]).len()), (1, 1296));
    assert_eq!(matches(&["1", "--inputs", "1"])[0]["cell"], "INV_X1");
    assert_eq!(matches(&["1", "--inputs", "0"])[0]["cell"], "TIEHI");

    let adder = &matches(&["a^b^c, a&b | a&c | b&c"])[0];
    assert_eq!(
        [&adder["cell"], &adder["outputs"][0]["output"], &adder["outputs"][1]["output"]],
        ["FA_X1", "S", "CO"]
    );
    assert_eq!(matches(&["96,e8"])[0], *adder);

    assert_eq!(matches(&["e8", "--care", "(b)"]), matches(&["e8", "--care", "cc"]));
    let all = matches(&["6", "--care", "7", "--all"]);
    assert!(all.is_sorted_by_key(|found| found["area"].as_f64()));
    assert_eq!(npnidx(&["query", SAMPLE, "6", "--limit", "0"], "").out, "6\n");
    assert_eq!(matches(&["6", "--care", "f"]), matches(&["6"]));
    assert_eq!(matches(&["6", "--care", "7"])[0]["area"], 1.5);
    assert_eq!(matches(&["a^b", "--care", "!(a&b)"]), matches(&["6", "--care", "7"]));
    assert!(matches(&["6", "--care", "7", "--all"]).len() > matches(&["6", "--care", "7"]).len());
}

#[test]
fn a_file_is_answered_in_order_and_a_bad_line_is_located() {
    let run =
        npnidx(&["query", SAMPLE, "--json", "--file", "-"], "\u{feff}8\r\n\n# note\n a^b \n16\n");
    let functions: Vec<_> = run.json().iter().map(|line| line["function"].clone()).collect();
    assert_eq!(functions, ["8", "6", "16"]);
    npnidx(&["query", SAMPLE, "--file", "-"], "8\na &\n").fails_with("<stdin>:2");
}

#[test]
fn misfit_queries_are_errors() {
    for (args, cause) in [
        (&["123"][..], "digits"),
        (&["e8", "--care", "7"], "3 inputs and the care set 2"),
        (&["e8", "--care", "00"], "empty"),
        (&["6,8", "--care", "7"], "one function"),
        (&["a^b", "--care", "b"], "both a table and a leaf"),
        (&["p^q", "--care", "a|b"], "over the leaves p, q"),
        (&["6", "--care", "a|c"], "over the leaves a, b"),
        (&["6,e8"], "inputs"),
        (&["6,6,6,6,6,6,6,6,6"], "limit of 8"),
        (&["8", "--inputs", "25"], "limit"),
    ] {
        npnidx(&[&["query", SAMPLE], args].concat(), "").fails_with(cause);
    }
}
