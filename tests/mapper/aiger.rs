//! Reading AIGER.

use std::io::Write;

use npnidx::ErrorKind;
use npnidx::mapper::{Aig, MapOptions, map};

use crate::common::sample_index;

fn blif(bytes: &[u8]) -> String {
    let (index, mut text) = (sample_index(), Vec::new());
    let aig = Aig::from_reader("dir/top.aig", bytes).unwrap();
    map(&index, &aig, &MapOptions::new()).unwrap().write_blif(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

const ASCII: &str = "aag 5 2 1 1 2\n2\n4\n6 11 1\n8\n8 4 2\n10 9 6\ni0 a\ni1 b\nl0 q\no0 y\n";
const BINARY: &[u8] = b"aig 5 2 1 1 2\n11 1\n8\n\x04\x02\x01\x03i0 a\ni1 b\nl0 q\no0 y\nc\n\xff";

#[test]
fn every_way_to_save_a_circuit_reads_the_same() {
    let expected = blif(ASCII.as_bytes());
    assert!(expected.starts_with(".model top\n.inputs a b\n.outputs y\n.latch "), "{expected}");
    assert!(expected.contains(" q 1\n"));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(BINARY).unwrap();
    for bytes in [
        BINARY.to_vec(),
        gzip.finish().unwrap(),
        ASCII.replace('\n', "\r\n").into(),
        format!("\u{feff}{}", ASCII.trim_end()).into(),
        format!("{ASCII}\n\n").into(),
        ASCII.replace("8 4 2\n10 9 6", "10 9 6\n8 4 2").into(),
    ] {
        assert_eq!(blif(&bytes), expected);
    }
}

#[test]
fn unnamed_ports_and_bad_states_get_the_names_that_abc_gives() {
    let text = blif(b"aag 3 2 0 1 1 1\n2\n4\n6\n7\n6 2 4\n");
    assert!(text.contains(".inputs pi0 pi1\n.outputs po0 po1\n"), "{text}");
    let text = blif(b"aag 3 2 0 1 1 1\n2\n4\n6\n7\n6 2 4\nb0 bad\n");
    assert_eq!(blif(b"aag 3 2 0 1 1\n2\n4\n6\n6 4 2"), blif(b"aag 3 2 0 1 1\n2\n4\n6\n6 4 2\n"));
    assert!(text.contains(".outputs po0 bad\n"), "{text}");
}

#[test]
fn a_malformed_file_gets_its_line_and_cause() {
    for (text, line, cause) in [
        ("", 1, "not AIGER"),
        ("module top;", 1, "not AIGER"),
        ("aag 1 1 0\n", 1, "expected"),
        ("aag 3 2 0 1 1\n2\n4\n6\n", 5, "ends before"),
        ("aag 10 2 0 1 1\n2\n20\n6\n6 4 2", 5, "cut off"),
        ("aag 1 1 0 0 0\n2\ni0 a\ni0 b\n", 4, "twice"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2 8\n", 5, "8"),
        ("aag 4 2 0 1 1\n2\n4\n6\n6 2 8\n", 5, "never defined"),
        ("aag 4 2 0 1 1\n2\n4\n8\n6 2 4\n", 4, "never defined"),
        ("aag 3 2 0 1 1\n2\n2\n6\n6 2 2\n", 3, "twice"),
        ("aag 4 1 0 1 2\n2\n6\n6 2 8\n8 7 2\n", 5, "loop"),
        ("aag 1 1 0 0 0 0 1\n2\n2\n", 1, "constraints"),
        ("aag 1 1 0 1 0\n2\n2\no1 y\n", 4, "1"),
        ("aag 2 1 0 1 0\n2\n2\n4 2 2\n", 4, "expected"),
        ("aag 1 1 0 1 0\n2\n2\nl0 y\n", 4, "expected"),
    ] {
        let error = Aig::from_reader("bad.aag", text.as_bytes()).expect_err(text);
        assert_eq!(error.kind(), ErrorKind::Syntax);
        assert!(error.to_string().starts_with(&format!("bad.aag:{line}:")), "{text:?}: {error}");
        assert!(error.message().contains(cause), "{text:?}: {error}");
    }
    let error = Aig::from_reader("big.aig", &b"aig 2000000000 2000000000 0 0 0\n"[..]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn a_binary_file_cut_off_in_its_logic_is_an_error() {
    let logic = BINARY.iter().position(|&byte| byte == 3).unwrap() + 1;
    (0..logic).for_each(|end| drop(Aig::from_reader("cut.aig", &BINARY[..end]).unwrap_err()));
}
