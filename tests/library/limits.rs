//! Input past a stated limit is refused, and input within it is not.

use std::fs;
use std::io::{self, Read};

use npnidx::{BuildOptions, ErrorKind, IndexBuilder, Status};

use crate::support::*;

#[track_caller]
fn assert_limit(text: String, what: &str) {
    let error = refusal(text);
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.location().unwrap().line().is_some());
    assert_contains(error, what);
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| library(&("g () {".repeat(depth) + &"}".repeat(depth)));
    read(nested(63));
    assert_limit(nested(64), "groups nest");
    let status = |from: &str, to: String| {
        read(library(&gate("c", "A", "A").replace(from, &to))).cells()[0].status()
    };
    let wrapped = |depth, text: &str| "(".repeat(depth) + text + &")".repeat(depth);
    assert_eq!(status("\"A\"", wrapped(1000, "A")), Status::Usable);
    assert_eq!(status("\"A\"", wrapped(100_000, "A")), Status::Invalid);
    assert_eq!(status(": 1", format!(": {}", wrapped(100_000, "1"))), Status::Invalid);
}

#[test]
fn an_endless_token_is_refused() {
    for start in ["library (l) { a : \"", "library (l) { /*", "library (", "GATE ", "#", "x"] {
        let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
        let error =
            builder.add_reader("-", start.as_bytes().chain(io::repeat(b'x'))).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Limit, "{start}");
    }
    assert_limit(library(&gate(&"c".repeat(1025), "A", "A")), "1024");
}

#[test]
fn buses_and_tables_cannot_exhaust_memory() {
    assert_limit(library(&gate("c", "A[0:2000000000]", "A[0]")), "pins");
    assert_limit(
        library("type (t) { bit_width : 2000000000; } cell (c) { bus (A) { bus_type : t; } }"),
        "pins",
    );
    let wide =
        |count| (0..count).map(|i| gate(&format!("c{i}"), "A[0:23]", "A[0]")).collect::<String>();
    assert_limit(library(&wide(200)), "truth tables");
    let long = (0..24).map(|i| format!("A[{i}] ")).collect::<String>().repeat(1000);
    assert_limit(library(&gate("c", "A[0:23]", &long)), "limit");
    let table =
        format!("timing () {{ cell_rise (t) {{ values (\"{}\"); }} }}", "1,".repeat(1 << 20));
    assert_limit(
        library(&format!("cell (c) {{ pin (Y) {{ {} }} }}", table.repeat(9))),
        "delay tables",
    );
}

#[test]
fn a_macros_tables_do_not_count() {
    let timing = format!("timing () {{ cell_rise (t) {{ values (\"{}\"); }} }}", "1,".repeat(2000));
    let pins: String = (0..5000).map(|i| format!("pin (P{i}) {{ {timing} }}")).collect();
    let index = read(library(&format!("cell (block) {{ {pins} }}")));
    assert_eq!(index.cells()[0].inputs().len(), 5000);
}

#[test]
fn includes_cannot_multiply_without_end() {
    let folder = tempfile::tempdir().unwrap();
    for (copies, levels, what) in [(1, 20, "nest"), (10, 9, "20000")] {
        for level in 0..=levels {
            let next = format!("include_file ({});", level + 1);
            let text = next.repeat(if level < levels { copies } else { 0 });
            fs::write(folder.path().join(level.to_string()), text).unwrap();
        }
        let error = try_read_file(BuildOptions::new(), &folder.path().join("0")).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert_contains(error, what);
    }
}
