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

#[test]
fn a_file_with_more_bad_states_than_gates_is_read() {
    let text = blif(&std::fs::read("tests/faults/more-bad-states-than-ands.aig").unwrap());
    assert!(
        text.contains(".inputs d en\n.outputs q0 q1 y\n") && text.contains(" q0 1\n"),
        "{text}"
    );
}

#[test]
fn unused_inputs_without_names_are_ports_all_the_same() {
    let inputs: String = (1..=12).map(|input| format!("{}\n", 2 * input)).collect();
    let ascii = format!("aag 13 12 0 1 1\n{inputs}27\n26 22 10\n");
    let named: String = (0..12).map(|input| format!("i{input} pi{input:02}\n")).collect();
    let expected = blif(format!("{ascii}{named}").as_bytes());
    assert!(expected.contains(" pi07 \\\n pi08 pi09 pi10 pi11\n") && expected.contains("=pi10 "));
    assert_eq!(blif(ascii.as_bytes()), expected);
    assert_eq!(blif(b"aig 13 12 0 1 1\n27\n\x04\x0c"), expected);

    // Such a port keeps its name in a clash, can be the clock, and precedes an added input.
    let text = b"aig 13 12 1 1 0\n22\n27\no0 pi07\n";
    let mut aig = Aig::from_reader("top.aig", &text[..]).unwrap();
    aig.add_input("late");
    let index = sample_index();
    let netlist = map(&index, &aig, &MapOptions::new().with_clock("pi05")).unwrap();
    assert_eq!((aig.input_count(), netlist.input_count()), (13, 13));
    let names = [7, 12, netlist.output_nets()[0]].map(|net| netlist.net_name(net));
    assert_eq!(names, ["pi07", "late", "pi07_1"]);
    assert_eq!((netlist.latches()[0].state_net(), netlist.latches()[0].next_net()), (13, 10));
    assert!(crate::netlists::texts(&netlist)[0].contains("(.C(pi05), .D(pi10), .Q(lo0))"));
}

#[test]
fn variables_may_be_numbered_sparsely() {
    let sparse = "aag 2000000000 2 0 1 1\n4000000000\n8\n601\n600 4000000000 8\n";
    assert_eq!(blif(sparse.as_bytes()), blif(b"aag 3 2 0 1 1\n2\n4\n7\n6 4 2\n"));
}

/// An XOR as variable 5 and, by other gates, an XNOR as variable 8, then these bytes as comments.
fn with_comments(comments: &[u8]) -> npnidx::Result<Aig> {
    let gates = b"\x02\x02\x03\x02\x01\x02\x08\x01\x09\x03\x01\x02";
    Aig::from_reader("top.aig", &[b"aig 8 2 0 1 6\n16\n", &gates[..], b"c", comments].concat()[..])
}

fn choice_record(words: &[u32]) -> Vec<u8> {
    let words = [&[4 * words.len() as u32], words].concat();
    [b'q'].into_iter().chain(words.into_iter().flat_map(u32::to_be_bytes)).collect()
}

#[test]
fn choices_are_read_from_among_abcs_records() {
    let record = choice_record(&[1, 8, 5]);
    for comments in
        [record.clone(), [b"\nn\0\0\0\x02q\0", &record[..], b"\nWritten by ABC\n"].concat()]
    {
        let (index, aig) = (sample_index(), with_comments(&comments).unwrap());
        assert_eq!(aig.choice_count(), 1);
        // With the phase of the choice wrong, this would fail or compute an XOR.
        let netlist = map(&index, &aig, &MapOptions::new()).unwrap();
        assert_eq!(crate::circuit::simulate(&netlist, &[0b1010, 0b1100]).0[0] & 0xf, 0b1001);
    }
    assert_eq!(with_comments(b"\nquite an ordinary comment\n").unwrap().choice_count(), 0);
    for (comments, cause) in [
        (&record[..record.len() - 1], "ends within"),
        (&choice_record(&[2, 8, 5]), "as many as"),
        (&choice_record(&[1, 9, 5]), "never defined"),
    ] {
        assert!(with_comments(comments).unwrap_err().message().contains(cause));
    }
}

#[test]
fn a_pair_of_fanins_gets_one_node_however_often_it_is_asked_for() {
    let (mut aig, mut rng) = (Aig::new("top"), fastrand::Rng::with_seed(3));
    let mut literals: Vec<_> = (0..4).map(|input| aig.add_input(format!("i{input}"))).collect();
    let mut known = std::collections::HashMap::new();
    for _ in 0..20_000 {
        let mut pick = || literals[rng.usize(..literals.len().min(60))];
        let (a, b) = (pick(), !pick());
        if a != b && a != !b {
            let node = aig.and(a, b);
            assert_eq!(*known.entry((a.min(b), a.max(b))).or_insert(node), node);
            literals.push(node);
        }
    }
    assert_eq!(aig.and_count(), known.len());
}
