//! Liberty's syntax as it is really written, and the errors for what is not Liberty.

use npnidx::ErrorKind;

use crate::support::*;

#[test]
fn loose_syntax_reads_the_same() {
    let plain = read(library(
        "cell (c) { area : 2.5; pin (A, B) { direction : input; }
                    pin (Y) { direction : output; function : \"A & !B\"; } }",
    ));
    for body in [
        "cell(c){area:2.5 pin(A B){direction:input}pin(Y){direction:output function:\"A !B\"}}",
        "cell (\"c\")\n{\narea : \"2.5\"\npin (\"A\", \"B\")\n{\ndirection : \"input\"\n}\n\
         pin (Y)\n{\nfunction : A (B')\ndirection : output\n}\n}",
        "cell (c) {; area : 2.5;; pin (A) { direction : input; }; pin (B) { direction : input; };\
         pin (Y) { function : A&!B; direction : output; }; };",
        "/* } */ cell /* ( */ (c /* ) */) // {\n { area /**/ : /*/*/ 2.5 // 3\n pin (A, B) { }\
         pin (Y) { function : A /* + */ !B; comment : \"/* } \\\" \"; } }",
        "cell \\\n ( \\ \r\n c) \\\n { ar\\\nea \\\n : \\\n 2.\\\n5 \\\n ; pin (A, \\\n B) { }\
         pin (Y) { function : A \\\n !B; } }",
        "cell (c) { area :\n 2.5; pin (A, B) { } pin (Y) { function : (A\n & 1) &\n !B\n + 0; } }",
        "UNIT = 0.5; VDD : 2; voltage_map (V2, 4);\n\
         cell (c) { area : (VDD + 1) * UNIT - -V2 / 4; pin (A, B) { } pin (Y) { function : A B'; } }",
        "define (x, cell, string); date : Mon Jan 5 10:20:30 2026; odd (a:b, !c, d[3:0]) { e : f[1:0];\
         g (h) { i : 0.3 * VDD; j (\"}\") } }\
         CELL (c) { Area : 2.5; x : a:b!c; PIN (A, B) { } Pin (Y) { Function : \"A !B\"; } }",
    ] {
        assert_eq!(read(library(body)).cells(), plain.cells(), "{body}");
    }
}

#[test]
fn cell_names_stay_unchanged() {
    for name in ["a:b!c[3:0]", "lib/x.y-z", "\\x$1", "1", "größe"] {
        assert_eq!(read(library(&gate(name, "A", "A"))).cells()[0].name(), name);
    }
    assert_eq!(read(library(&gate("\"a (b);\"", "A", "A"))).cells()[0].name(), "a (b);");
}

#[test]
fn any_space_between_tokens_reads_the_same() {
    let expected = read(SAMPLE_LIB);
    let body = &SAMPLE_LIB[SAMPLE_LIB.find("library (").unwrap()..];
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let (mut text, mut quoted) = (String::new(), false);
        for c in body.chars() {
            quoted ^= c == '"';
            let is_mark = !quoted && "(){}:;,".contains(c);
            let mut space = |text: &mut String| {
                let spaces = ["", " ", "\t", "\r\n", "\\\n", " \\ \n", "/* \" } */", "// {\n"];
                *text += if is_mark { rng.choice(spaces).unwrap() } else { "" };
            };
            space(&mut text);
            text.push(c);
            space(&mut text);
        }
        assert_eq!(read(text).cells(), expected.cells());
    }
}

#[test]
fn a_statement_may_straddle_the_window_at_any_byte() {
    let text = library(
        "/* a */ cell (c) { area : 1 + 1.25 // b\n pin (A, \\\n B) { capacitance : 12 }\n\
         pin (Y)\n{ function : \"A !B\" timing () { related_pin : \"A B\"\n\
         cell_rise (scalar) { values (\"3.5\") } } } }",
    );
    let expected = read(&text);
    assert_eq!(delays(&expected.cells()[0], 0), [3.5, 3.5]);
    for inside in 0..text.len() {
        let padded = " ".repeat((128 << 10) - inside) + &text;
        assert_eq!(read(padded).cells(), expected.cells(), "{inside}");
    }
}

#[test]
fn a_syntax_error_gives_line_column_and_text() {
    for (line, column, text) in [
        ("area 1;", 1, "area 1;"),
        ("area : ;", 8, "expected a value"),
        ("area : : 1;", 8, ": 1;"),
        ("area : 1 );", 10, ");"),
        ("@ : 1;", 1, "@ : 1;"),
        ("pin (A { }", 8, "expected `)`"),
        ("a : \"b;\n c : \"d\";", 5, "lacks a quote"),
        ("a : \"b;\n c (\"-1\");", 5, "lacks a quote"),
        ("a : \"b;", 1, "not closed"),
        ("/* é */ /* open", 9, "not closed"),
        ("cell (d) { }", 1, "cell c (opened at dir/test.lib:2) lacks its `}`"),
        ("a : \0;", 5, "expected a value"),
    ] {
        // The same inside a group that is not needed, and far into the file.
        for (before, lines) in
            [("", 0), ("power () { table (t) {\n", 1), (&*"a : 1;\n".repeat(50_000), 50_000)]
        {
            let error = refusal(library(&format!("cell (c) {{\n{before}{line}\n}}")));
            let place = error.location().unwrap();
            assert_eq!(error.kind(), ErrorKind::Syntax);
            assert_eq!(
                (place.file(), place.line(), place.column()),
                ("dir/test.lib", Some(3 + lines), Some(column)),
                "{error}"
            );
            assert_contains(error, text);
        }
    }
}

#[test]
fn a_column_is_counted_past_the_window() {
    let error = refusal(library(&("a : 1; ".repeat(100_000) + "@")));
    assert_contains(error, "test.lib:2:700001:");
}

#[test]
fn braces_must_balance() {
    assert_contains(refusal(library("cell (a) { } }\ncell (b) { }")), ":3:1: a group follows");
    assert_contains(refusal(library("}")), ":3:1: this `}` closes no group");
    assert_contains(
        refusal(library("cell (a) { pin (A) {\npin (B) { } }")),
        ":3:1: the pin before",
    );
}

#[test]
fn a_file_cut_off_anywhere_is_an_error() {
    let text = SAMPLE_LIB.trim_end();
    for length in (0..2000).chain(text.len() - 600..text.len()) {
        let error = refusal(&text[..length]);
        assert_eq!(error.kind(), ErrorKind::Syntax);
        let line = error.location().unwrap().line().unwrap() as usize;
        assert_eq!(line, text[..length].split('\n').count(), "{length}: {error}");
    }
    assert_contains(refusal(&text[..text.len() - 1]), "cut off");
}

#[test]
fn other_files_are_not_libraries() {
    for text in ["", " \n# only a comment\n", "module top; endmodule", "{\"cell\": 1}", "a : 1;"] {
        assert_eq!(refusal(text).kind(), ErrorKind::Syntax, "{text}");
    }
    assert_contains(refusal("<html>"), "not a Liberty or genlib library");
    assert_contains(refusal(read(SAMPLE_LIB).as_bytes()), "this is an index");
    assert_contains(refusal(b"PK\x03\x04..."), "zip archive");
}
