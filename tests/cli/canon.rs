//! The commands `canon` and `equiv`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use flate2::{Compression, write::GzEncoder};
use npnidx::{Canonicalizer, Transform, TruthTable};
use serde_json::Value;

use crate::{BINARY, npnidx};

fn hex(text: &str) -> TruthTable {
    TruthTable::from_hex(text, None).unwrap()
}

fn transform_of(json: &Value) -> Transform {
    let inputs = json["inputs"].as_array().unwrap();
    let leaves: Vec<_> =
        inputs.iter().map(|input| input["leaf"].as_u64().unwrap() as usize).collect();
    let mask =
        inputs.iter().rfold(0, |mask, input| mask << 1 | u32::from(input["negated"] == true));
    Transform::new(&leaves, mask, json["output_negated"] == true).unwrap()
}

/// Enough functions for many batches, of mixed widths so that batches take unequal time.
fn many_functions() -> Vec<TruthTable> {
    let mut rng = fastrand::Rng::with_seed(1);
    let function = |_| TruthTable::from_fn(rng.usize(2..=11), |_| rng.bool()).unwrap();
    (0..4000).map(function).collect()
}

fn lines(functions: &[TruthTable]) -> String {
    functions.iter().map(|function| format!("{function}\n")).collect()
}

#[test]
fn canon_prints_the_form_and_the_transform() {
    let run = npnidx(&["canon", "0x595a69596569a569", "!(a&b | c)"], "");
    let (first, second) = run.out.split_once('\n').unwrap();
    assert!(first.starts_with("a96a99696966a969\t"), "{first}");
    assert_eq!(second, "ea\t!f(x1, x2, x0)\n");
    assert_eq!((run.status, &*run.err), (0, ""));
    assert_eq!(npnidx(&["canon", "1", "--inputs", "3"], "").out, "fe\t!f(x0, x1, x2)\n");
}

#[test]
fn canon_keeps_the_order_on_any_number_of_threads() {
    let (functions, mut canonicalizer) = (many_functions(), Canonicalizer::new());
    let line = |function| {
        let canonical = canonicalizer.canonicalize(function).unwrap();
        format!("{}\t{}\n", canonical.form(), canonical.transform())
    };
    let expected: String = functions.iter().map(line).collect();
    for threads in ["1", "2", "7"] {
        let run = npnidx(&["canon", "--file", "-", "--threads", threads], lines(&functions));
        assert!(run.status == 0 && run.out == expected, "{threads} threads: {}", run.err);
    }
}

#[test]
fn canon_reads_gzip_and_writes_json() {
    let functions = &many_functions()[..300];
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(lines(functions).as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    let run = npnidx(&["canon", "--file", "-", "--json"], gzip.clone());
    assert_eq!(run.out.lines().count(), functions.len());
    for (line, function) in run.out.lines().zip(functions) {
        let json: Value = serde_json::from_str(line).unwrap();
        assert_eq!(json["function"], function.to_string());
        assert_eq!(
            json["form"],
            transform_of(&json["transform"]).apply(function).unwrap().to_string()
        );
    }
    let cut_off = npnidx(&["canon", "--file", "-"], &gzip[..gzip.len() / 2]);
    assert!(cut_off.status == 2 && cut_off.err.contains("<stdin>:"), "{}", cut_off.err);
}

#[test]
fn canon_counts_classes() {
    let all: String = (0..=u16::MAX).map(|bits| format!("{bits:04x}\n")).collect();
    let run = npnidx(&["canon", "--file", "-", "--stats"], all);
    assert!(run.err.starts_with("65536 functions, 222 classes, "), "{}", run.err);
    // The same bits at another width are another class.
    assert!(npnidx(&["canon", "--stats", "f", "ff", "0"], "").err.contains(" 2 classes"));
    assert!(npnidx(&["canon", "--stats", "--file", "-"], "").err.starts_with("0 functions"));
}

#[test]
fn canon_prints_what_comes_before_a_bad_line_and_names_it() {
    let good = lines(&many_functions());
    let run = npnidx(&["canon", "--file", "-"], format!("{good}\na &\n{good}"));
    assert_eq!((run.status, run.out.lines().count()), (2, 4000));
    assert!(run.err.starts_with("error: <stdin>:4002: "), "{}", run.err);
}

#[test]
fn canon_answers_each_line_as_it_comes_and_stops_at_an_error() {
    let mut command = std::process::Command::new(BINARY);
    command.args(["canon", "--file", "-"]).stderr(Stdio::null());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (function, form) in [("8", "e\t"), ("17", "e8\t")] {
        writeln!(stdin, "{function}").unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(form));
    }
    writeln!(stdin, "a &").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn bad_arguments_end_with_status_2_and_a_cause() {
    let cases: [(&[&str], &str); 8] = [
        (&["canon"], "FUNCTION"),
        (&["canon", "8", "--threads", "0"], "--threads"),
        (&["canon", "8,6"], "one function"),
        (&["canon", "--file", "no-such-file"], "no-such-file"),
        (&["canon", "e8", "--work-limit", "1"], "raise it with --work-limit"),
        (&["equiv", "e8", "17", "--work-limit", "1"], "raise it with --work-limit"),
        (&["equiv", "8", "a &"], "'a &'"),
        (&["equiv", "8"], "FUNCTION"),
    ];
    for (args, cause) in cases {
        let run = npnidx(args, "");
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains(cause),
            "{args:?}: {}",
            run.err
        );
    }
}

#[test]
fn equiv_shows_the_transform_or_ends_with_status_1() {
    let run = npnidx(&["equiv", "p&!q | r", "!(x | !y&z)"], "");
    let wirings = ["p=!y, q=!z, r=x", "p=z, q=y, r=x"];
    assert!(
        wirings.iter().any(|w| run.out == format!("equivalent: g(x, y, z) = !f({w})\n")),
        "{}",
        run.out
    );
    assert_eq!(run.status, 0);

    let run = npnidx(&["equiv", "595a69596569a569", "a96a99696966a969", "--json"], "");
    let json: Value = serde_json::from_str(&run.out).unwrap();
    let moved = transform_of(&json["transform"]).apply(&hex("595a69596569a569")).unwrap();
    assert_eq!((json["equivalent"] == true, moved), (true, hex("a96a99696966a969")));

    let run = npnidx(&["equiv", "e8", "96"], "");
    assert_eq!((run.status, &*run.out), (1, "not equivalent\n"));
    // The narrower function ignores the extra input.
    assert_eq!(npnidx(&["equiv", "8", "c0"], "").status, 0);
    assert_eq!(npnidx(&["equiv", "8", "80"], "").status, 1);
}
