//! Libraries, circuits and function lists give the same result however they were saved.

use std::fs;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::{SAMPLE, Scratch, npnidx};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The same text as editors, archives and other systems save it.
pub fn variants(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let ends = |end: &str| text.replace('\n', end);
    let marked = format!("\u{feff}{}", ends("\r\n"));
    let (head, tail) = text.as_bytes().split_at(text.len() / 2);
    vec![
        utf16(&marked, u16::to_le_bytes),
        ends("\r").into(),
        [gzip(head), gzip(tail), vec![0; 700]].concat(),
        marked.clone().into(),
        utf16(&marked, u16::to_be_bytes),
        utf16(&ends("\r"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        ends("\r\r\n").into(),
        ends(" \t\n").replace("\\ \t\n", "\\\n").into(),
        text.replacen('\n', "\r", 1).replacen('\n', "\r\n", 1).into(),
        text.trim_end().into(),
        format!("{text}\n\n").into(),
        format!("{text}\x1a").into(),
        // Latin-1.
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ]
}

/// Runs a command, in which `FILE` stands for each variant of `text` as a file and on standard input.
#[track_caller]
fn is_the_same_however_saved(command: &[&str], name: &str, text: &str) -> String {
    let scratch = Scratch::new();
    let result = |path: &str, stdin: &[u8]| {
        let args = command.iter().map(|&arg| if arg == "FILE" { path } else { arg });
        let run = npnidx(&args.collect::<Vec<_>>(), stdin);
        assert_eq!((run.status, &*run.err), (0, ""));
        run.out
    };
    let expected = result("-", text.as_bytes());
    for (number, bytes) in variants(text).iter().enumerate() {
        let path = scratch.path(&if number % 2 == 0 { name.to_uppercase() } else { name.into() });
        fs::write(&path, bytes).unwrap();
        assert_eq!(result(&path, b""), expected, "variant {number} of {name}");
        assert_eq!(result("-", bytes), expected, "variant {number} of {name}, piped");
    }
    expected
}

#[test]
fn a_library_is_the_same_however_saved() {
    for (path, comment) in [(SAMPLE, "/* 1 µm */\n"), ("libraries/sample.genlib", "# 1 µm\n")] {
        let text = comment.to_owned() + &fs::read_to_string(path).unwrap();
        let cells = is_the_same_however_saved(&["cells", "FILE", "--json"], &path[10..], &text);
        assert_eq!(cells, npnidx(&["cells", path, "--json"], "").out);
    }
}

#[test]
fn a_circuit_is_the_same_however_saved() {
    let aiger = fs::read_to_string("libraries/adder8.aag").unwrap();
    let blif = ".model m\n.inputs a b \\\n µ\n.outputs y\n.names a b µ y\n11- 1\n--1 1\n.end\n";
    for (name, text) in [("adder8.aag", &*aiger), ("m.blif", blif)] {
        let report = is_the_same_however_saved(&["coverage", SAMPLE, "FILE"], name, text);
        assert!(report.contains("100.0%"), "{report}");
    }
    let coverage = |path| npnidx(&["coverage", SAMPLE, path, "--json"], "").json();
    assert_eq!(coverage("tests/faults/trailing-spaces.aag"), coverage("libraries/adder8.aag"));
}

#[test]
fn a_function_list_is_the_same_however_saved() {
    let text = "8\n# 1 µm\n\ne8 # note\né & !µ\n0x17\n";
    for command in [&["canon"][..], &["query", SAMPLE]] {
        let command = [command, &["--json", "--file", "FILE"]].concat();
        let answers = is_the_same_however_saved(&command, "cuts.txt", text);
        assert!(answers.lines().count() == 4 && answers.contains("\"µ\""), "{answers}");
    }
    let list = fs::read_to_string("tests/faults/functions-cr.txt").unwrap();
    let forms = npnidx(&["canon", "--file", "tests/faults/functions-cr.txt"], "").out;
    assert!(!forms.is_empty());
    assert_eq!(forms, npnidx(&["canon", "--file", "-"], list.replace('\r', "\n")).out);
}

#[test]
fn an_error_has_the_same_line_however_the_file_was_saved() {
    for bytes in variants("8\n6\n\n\n\na &\n6\n") {
        npnidx(&["canon", "--file", "-"], bytes).fails_with("<stdin>:6: ");
    }
}
