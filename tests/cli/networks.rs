//! `build --networks` and `query --networks`.

use npnidx::{Index, Networks};
use serde_json::json;

use crate::{SAMPLE, Scratch, npnidx};

const SMALL: &str = "GATE INV 1 Y=!A; PIN * INV 1 9 2 0 2 0
                     GATE NAND2 3 Y=!(A*B); PIN A INV 1 9 5 0 5 0 PIN B INV 1 9 5 0 5 0";

#[test]
fn a_network_is_shown_to_people_and_to_programs() {
    let run = npnidx(&["query", "-", "!n1 | y", "--networks"], SMALL);
    let lines: Vec<_> = run.out.lines().collect();
    assert_eq!(lines[1..3], ["  area  delay  network", "     4      7  n_1 = INV(A=y)"]);
    assert!(["Y = NAND2(A=n1, B=n_1)", "Y = NAND2(A=n_1, B=n1)"].contains(&lines[3].trim()));
    assert_eq!((run.status, lines.len()), (0, 4));

    // Of eight leaves, only the last matters.
    let last = "ffffffffffffffffffffffffffffffff00000000000000000000000000000000";
    let line = &npnidx(&["query", "-", last, "--networks", "--json"], SMALL).json()[0];
    let inverter = |net| json!({"cell": "INV", "output": "Y", "pins": [{"pin": "A", "net": net}]});
    let only = json!({"area": 2.0, "delay": 4.0, "gates": [inverter(7), inverter(8)]});
    assert_eq!(line["networks"], json!([only]));
}

#[test]
fn a_query_that_finds_nothing_says_what_to_try() {
    let hint = |args: &[&str], library: &str| {
        let run = npnidx(&[&["query", "-"], args].concat(), library);
        assert_eq!(run.status, 1);
        run.err
    };
    assert_eq!(hint(&["a ^ b", "a ^ b ^ c"], SMALL).matches("--networks").count(), 1);
    assert!(hint(&["1b93e7c8a4d2f065", "--networks"], SMALL).contains("build --networks"));
    assert!(hint(&["a^b^c^d^e^f^g", "--networks"], SMALL).contains("6 leaves"));
    assert!(hint(&["a ^ b", "--networks"], "GATE AND2 1 Y=A*B;").contains("complete"));
    npnidx(&["query", "-", "a, b", "--networks"], SMALL).fails_with("one function");
}

#[test]
fn build_stores_networks_only_when_asked() {
    let scratch = Scratch::new();
    let (plain, stored) = (scratch.path("plain.npnidx"), scratch.path("stored.npnidx"));
    assert!(!npnidx(&["build", SAMPLE, "-o", &plain], "").err.contains("networks"));
    let run = npnidx(&["build", &plain, "-o", &stored, "--networks", "--classes", "1500"], "");
    assert!(run.status == 0 && run.err.contains("Stored networks for"), "{}", run.err);
    assert_eq!(npnidx(&["verify", &stored, SAMPLE], "").status, 0);

    // Some class must be one that the small derived set does not reach.
    let indexes = [&plain, &stored].map(|path| Index::open(path).unwrap());
    let [derived, networks] = indexes.each_ref().map(|index| Networks::new(index).unwrap());
    let mut forms = (0..networks.class_count()).filter_map(|class| networks.form(class));
    let missing =
        format!("0x{}", forms.find(|form| derived.lookup(form).unwrap().is_empty()).unwrap());
    let query = |index: &str| npnidx(&["query", index, &missing, "--networks"], "").status;
    assert_eq!((query(&plain), query(&stored)), (1, 0));
    npnidx(&["build", SAMPLE, "-o", &plain, "--classes", "9"], "").fails_with("--networks");
}
