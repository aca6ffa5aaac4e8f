//! The genlib reader.

use npnidx::{BuildOptions, ErrorKind, Status};

use crate::support::*;

const ANY: &str = "PIN * UNKNOWN 1 999 1 0 1 0\n";

#[test]
fn every_spelling_is_read() {
    for (formula, expected) in [
        ("Y=!(a*b+c)", "a,b,c Y=07"),
        ("Y = (a&b | c)'", "a,b,c Y=07"),
        ("Y=c b' a", "c,b,a Y=20"),
        ("Y=a*b^c", "a,b,c Y=78"),
        ("Y=1A * !2b[0] # comment;\n", "1A,2b[0] Y=2"),
        ("\"the Y\"=\"a b\" * !c", "a b,c the Y=2"),
        ("Y=CONST0", " Y=0"),
        ("Y=CONST1", " Y=1"),
        ("Y=0", " Y=0"),
        ("Y=1", " Y=1"),
    ] {
        let index = read(format!("GATE g 1 {formula}; {ANY}"));
        assert_eq!(summary(&index.cells()[0]), format!("usable {expected}"), "{formula}");
    }
    for (written, name) in [("\"(a b)'\"", "(a b)'"), ("nand2:1x#3", "nand2:1x#3"), ("!a", "!a")] {
        assert_eq!(read(format!("GATE {written} 1 Y=a;{ANY}")).cells()[0].name(), name);
    }
}

#[test]
fn pin_lines_give_the_order_and_the_timing() {
    let text = "GATE g 1.5 Y=a*!b; PIN b INV 3 999 1 0.5 2 0.25 PIN a NONINV 1 999 4 0 3 0#x";
    let index = read(text);
    let gate = &index.cells()[0];
    assert_eq!(summary(gate), "usable b,a Y=4");
    assert_eq!((gate.area(), gate.inputs()[0].capacitance()), (1.5, 3.0));
    assert_eq!(delays(gate, 0), [2.0, 4.0]);
    assert_eq!(gate.outputs()[0].timings()[0].slope(), 0.25);
    let at = |options| delays(&read_with(options, text).cells()[0], 0);
    assert_eq!(at(BuildOptions::new().with_load(8.0)), [5.0, 4.0]);
    assert_eq!(at(BuildOptions::new().with_gain(1.0)), [2.5, 4.0]);
}

#[test]
fn a_repeated_name_is_another_form_or_another_output() {
    let index = read(format!(
        "GATE x 5 Y=a*!b+!a*b;{ANY} GATE ha 7 C=a*b;{ANY} GATE x 5 Y=!(b*a+!a*!b);{ANY}\
         GATE ha 7 N=!b; PIN b INV 1 999 3 0 3 0"
    ));
    let cells: Vec<_> = index.cells().iter().map(summary).collect();
    assert_eq!(cells, ["usable a,b Y=6", "usable a,b C=8 N=3"]);
    assert_eq!(delays(&index.cells()[1], 1), [0.0, 3.0]);
    assert_eq!(warnings(&index), "");

    let error = refusal(format!("GATE x 1 Y=a*b;{ANY}GATE x 1 Y=a+b;{ANY}"));
    assert_eq!(error.kind(), ErrorKind::Conflict);
    assert_contains(&error, "test.lib:1");
    assert_contains(&error, "test.lib:2");
}

#[test]
fn a_latch_is_sequential() {
    assert_eq!(summary(cell(&read(SAMPLE_GENLIB), "DFF_X1")), "sequential D,CK Q");
}

#[test]
fn one_bad_gate_does_not_stop_the_rest() {
    let a = "PIN a INV 1 999 1 0 1 0 ";
    let wide: String = (0..25).map(|i| format!("x{i} ")).collect();
    for (gate, status) in [
        (format!("1 Y=a*(b; {ANY}"), Status::Invalid),
        (format!("1 Y=; {ANY}"), Status::Invalid),
        (format!("1 Y=a*b; {a}"), Status::Invalid),
        (format!("1 Y=a; {a}{a}"), Status::Invalid),
        (format!("1 a=!a; {ANY}"), Status::Invalid),
        (format!("-1 Y=a; {ANY}"), Status::Invalid),
        (format!("1 Y=a+a*b; {ANY}"), Status::UnusedInput),
        (format!("1 Y=b; {a}{ANY}"), Status::UnusedInput),
        (format!("1 Y={wide}; {ANY}"), Status::TooWide),
    ] {
        let index = read(format!("\nGATE bad {gate}\nGATE good 1 Y=a; {ANY}"));
        assert_eq!(
            (index.cells()[0].status(), index.cells()[1].status()),
            (status, Status::Usable),
            "{gate}"
        );
        assert_eq!(
            warnings(&index).contains("test.lib:2: cell bad is invalid"),
            status == Status::Invalid
        );
    }
    let untimed = read(format!("GATE a 1 Y=a;{ANY}GATE b 1 Y=!a;"));
    assert_contains(warnings(&untimed), "test.lib:2: cell b has no delay from a to Y");
}

#[test]
fn a_syntax_error_gives_line_column_and_text() {
    for (line, message) in [
        ("GATE g big Y=a;", ":2:8: expected the gate's area, at `big Y=a;`"),
        ("GATE g 1,5 Y=a;", ":2:8: expected the gate's area"),
        ("GATE g 1 a*b;", ":2:13: expected `=`"),
        ("GATE g 1 Y=a PIN * INV 1 9 1 0 1 0\nGATE h 1 Y=a;", ":2:14: expected `;`"),
        ("GATE g 1 Y=a; PIN a 1 9 1 0 1 0", ":2:21: expected the pin's phase"),
        ("GATE g 1 Y=a; PIN a INV 1 9 1 0 1 0 7", ":2:37: expected GATE, LATCH or PIN, at `7`"),
        ("GATE g 1 Y=a; PIN a INV 1 9 1", ":2:30: the file is cut off after"),
        ("GATE g 1 Y=a*", ":2:14: the file is cut off after"),
    ] {
        let error = refusal(format!("GATE zero 0 Y=0;\n{line}"));
        assert_eq!(error.kind(), ErrorKind::Syntax);
        assert_contains(error, message);
    }
}
