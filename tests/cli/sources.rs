//! Several libraries, directories, standard input, the build options, and cells by name.

use std::fs;

use serde_json::Value;

use crate::{SAMPLE, Scratch, npnidx};

const INV: &str = "tests/faults/split-inv.lib";
const NAND: &str = "tests/faults/split-nand.lib";
const ADDER: &str = "libraries/adder8.aag";

/// What each command that takes a SOURCE gives, for comparing two ways to name the same cells.
fn results(source: &[&str]) -> Vec<String> {
    let scratch = Scratch::new();
    let [netlist, index] = ["out.v", "out.npnidx"].map(|name| scratch.path(name));
    let run = |command, rest: &[&str]| {
        let run = npnidx(&[&[command], source, rest].concat(), "");
        assert_eq!(run.status, 0, "{command} {source:?}: {}", run.err);
        run.out
    };
    run("map", &[ADDER, "-o", &netlist]);
    run("build", &["-o", &index]);
    vec![
        run("query", &["!(a&b)", "a^b"]),
        run("export", &["-o", "-"]),
        run("coverage", &[ADDER, ADDER]),
        run("info", &[]).split("\n\n").nth(1).unwrap().into(),
        npnidx(&["export", &index, "-o", "-"], "").out,
        fs::read_to_string(netlist).unwrap(),
    ]
}

fn names(args: &[&str]) -> Vec<Value> {
    let cells = npnidx(&[&["cells", "--json"], args].concat(), "").json();
    cells.iter().map(|cell| cell["cell"].clone()).collect()
}

#[test]
fn every_command_takes_several_libraries_or_their_directory() {
    let scratch = Scratch::new();
    let (directory, index) = (scratch.path(""), scratch.path("both.npnidx"));
    npnidx(&["cells", &directory], "").fails_with("holds no .lib");
    for (name, bytes) in [
        ("a.LIB", fs::read(INV).unwrap()),
        ("b.lib", fs::read(NAND).unwrap()),
        ("._b.lib", b"\0\x05\x16\x07".into()),
        ("included.lib", b"cell (c) { }".into()),
        ("README", b"Two libraries.".into()),
    ] {
        fs::write(scratch.path(name), bytes).unwrap();
    }
    npnidx(&["build", INV, NAND, "-o", &index], "");
    let expected = results(&[&index]);
    assert_eq!(results(&[INV, NAND]), expected);
    assert_eq!(results(&[&directory]), expected);
    assert_eq!(names(&[INV, NAND]), names(&[&directory]));
    assert!(npnidx(&["verify", &index, &directory], "").out.ends_with("up to date\n"));

    npnidx(&["query", INV, NAND], "").fails_with("a FUNCTION");
    npnidx(&["query", INV, "absent.lib", "7"], "").fails_with("absent.lib: ");
    npnidx(&["coverage", INV, NAND], "").fails_with("a CIRCUIT");
    npnidx(&["cells", &index, INV], "").fails_with("the only SOURCE");
}

#[test]
fn a_file_in_the_wrong_place_is_called_what_it_is() {
    npnidx(&["map", ADDER, SAMPLE, "-o", "-"], "").fails_with("this is an AIGER circuit");
    npnidx(&["query", SAMPLE, "tests/faults/functions-cr.txt"], "").fails_with("give --file");
    npnidx(&["canon", "--file", SAMPLE], "").fails_with("not a list of functions");
    npnidx(&["map", "-", "-", "-o", "-"], fs::read(SAMPLE).unwrap()).fails_with("only once");
    let warnings = npnidx(&["info", SAMPLE, SAMPLE], "").err;
    assert!(warnings.lines().count() == 6 && warnings.contains("22 cells in all"), "{warnings}");
}

#[test]
fn a_file_does_not_hide_the_function_of_its_name() {
    let scratch = Scratch::new();
    fs::copy(SAMPLE, scratch.path("cells")).unwrap();
    fs::write(scratch.path("e8"), "notes").unwrap();
    fs::create_dir(scratch.path("96")).unwrap();
    let mut command = assert_cmd::Command::new(crate::BINARY);
    let run = command.current_dir(scratch.path("")).args(["query", "cells", "96", "e8", "--json"]);
    assert_eq!(
        run.assert().success().get_output().stdout.split_inclusive(|&b| b == b'\n').count(),
        2
    );
}

#[test]
fn dont_use_works_on_every_command_for_a_library_and_for_an_index() {
    let scratch = Scratch::new();
    let [plain, barred, list] = ["a.npnidx", "b.npnidx", "list"].map(|name| scratch.path(name));
    npnidx(&["build", SAMPLE, "-o", &plain], "");
    npnidx(&["build", SAMPLE, "-o", &barred, "--dont-use", "NAND2*", "--dont-use", "FA_X1"], "");
    let expected = results(&[&barred]);
    assert!(expected.iter().all(|text| !text.contains("NAND2_X1(") && !text.contains("FA_X1 ")));
    assert_ne!(results(&[&plain]), expected);
    fs::write(&list, &crate::saved::variants("# Too slow.\nNAND2*\n*/FA_X1\n")[0]).unwrap();
    assert_eq!(results(&[SAMPLE, "--dont-use", "NAND2* FA_X1"]), expected);
    assert_eq!(results(&[&plain, "--dont-use", &list]), expected);
    assert_eq!(results(&[&barred, "--allow", "NAND2*,FA_X1"]), results(&[&plain]));

    npnidx(&["cells", &plain, "--dont-use", "@absent"], "").fails_with("absent: ");
    npnidx(&["cells", &plain, "--dont-use", SAMPLE], "").fails_with("not a list of cells");
    npnidx(&["cells", &plain, "--load", "3"], "").fails_with("build it again");
    npnidx(&["build", SAMPLE, "--load", "3", "-o", &plain], "");
    assert_eq!(results(&[SAMPLE, "--load", "3"]), results(&[&plain, "--load", "0.003pF"]));
}

#[cfg(unix)]
#[test]
fn standard_input_may_be_a_socket_and_include_files() {
    use std::io::Write;
    use std::os::{fd::OwnedFd, unix::net::UnixStream};

    let scratch = Scratch::new();
    fs::write(scratch.path("part"), "cell (included) { area : 1; }").unwrap();
    for name in ["-", "/dev/stdin"] {
        let (mut ours, theirs) = UnixStream::pair().unwrap();
        ours.write_all(b"library (l) { include_file (part); }").unwrap();
        drop(ours);
        let mut command = std::process::Command::new(crate::BINARY);
        command.args(["cells", name]).current_dir(scratch.path("")).stdin(OwnedFd::from(theirs));
        assert!(String::from_utf8(command.output().unwrap().stdout).unwrap().contains("included"));
    }
}

#[test]
fn cells_are_found_by_name_and_by_class() {
    assert_eq!(names(&[SAMPLE, "nand2"]), ["NAND2_X1", "NAND2_X2"]);
    assert_eq!(names(&[SAMPLE, "NOR2_X1", "inv*2"]), ["INV_X2", "NOR2_X1"]);
    assert_eq!(npnidx(&["cells", SAMPLE, "absent"], "").status, 1);

    let args = ["cells", SAMPLE, "--like", "NOR2_X1", "--dont-use", "NOR2_X2", "--json"];
    let like = npnidx(&args, "").json();
    let row = |cell: &Value| format!("{} {} {}", cell["cell"], cell["status"], cell["negations"]);
    let rows: Vec<_> = like.iter().map(|cell| row(cell).replace('"', "")).collect();
    assert_eq!(rows[..2], ["NOR2_X1 usable 0", "NOR2_X2 dont_use 0"]);
    assert!(rows.contains(&"NAND2_X1 usable 3".into()) && !rows.concat().contains("XOR"));
    assert_eq!(names(&[SAMPLE, "nand", "--like", "a & b"]), ["NAND2_X1", "NAND2_X2"]);
    assert_eq!(names(&[SAMPLE, "--like", "FA_X1"]), ["FA_X1"]);
}

#[test]
fn a_cells_name_is_its_function_where_there_is_a_library() {
    let query = |function| npnidx(&["query", SAMPLE, function, "--json"], "").json()[0].clone();
    assert_eq!(query("NAND2_X1"), query("!(A&B)"));
    assert_eq!(query("FA_X1.CO")["function"], "e8");
    npnidx(&["query", SAMPLE, "NAND2_X9"], "").fails_with("there is NAND2_X1");

    let equiv = |other| npnidx(&["equiv", "NAND2_X1", other, "--library", SAMPLE], "");
    assert_eq!([equiv("XOR2_X1").status, equiv("NOR2_X1").status], [1, 0]);
    equiv("FA_X1").fails_with("write CELL.PIN");
    let canon = npnidx(&["canon", "--library", SAMPLE, "--file", "-"], "XOR2_X1\n");
    assert_eq!(canon.out, npnidx(&["canon", "6"], "").out);
    let warnings = npnidx(&["equiv", "NAND2_X1", "XOR2_X1"], "").err;
    assert_eq!(warnings.matches("needs its library: give --library").count(), 2);
}

#[test]
fn bits_that_match_nothing_as_hex_get_a_hint() {
    for bits in ["1000", "11101000"] {
        let run = npnidx(&["query", INV, NAND, bits], "");
        assert!(run.status == 1 && run.err.contains(&format!("write `0b{bits}`")), "{}", run.err);
    }
    let run = npnidx(&["query", INV, NAND, "0b1000", "16"], "");
    assert!(run.status == 0 && !run.err.contains("read as hex"));
}

#[test]
fn no_source_name_or_file_is_dropped_without_a_word() {
    let listed = |name: &str| npnidx(&["cells", SAMPLE, name, "--json"], "").json().len();
    assert_eq!(["NAND2_X1,INV_X1", "sample/NAND2_X1", "NAND2_X1.Y"].map(listed), [2, 1, 1]);
    let partly = npnidx(&["cells", SAMPLE, "NAND2_X1", "NOPE"], "");
    assert!(partly.status == 1 && partly.out.contains("NAND2_X1") && partly.err.contains("`NOPE`"));

    let scratch = Scratch::new();
    let [packed, globs, index] = ["a.lib.xz", "globs.txt", "a.npnidx"].map(|n| scratch.path(n));
    fs::write(&packed, b"\xfd7zXZ\0\0\x04").unwrap();
    npnidx(&["cells", SAMPLE, &packed], "").fails_with("a.lib.xz");
    npnidx(&["equiv", SAMPLE, "libraries/sample.genlib"], "").fails_with("this is a file");
    npnidx(&["info", SAMPLE, "--dont-use", &globs], "").fails_with("globs.txt");
    fs::write(&globs, "INV_X1\n").unwrap();
    npnidx(&["build", SAMPLE, "--dont-use", &globs, "-o", &globs, "--force"], "")
        .fails_with("an input");
    assert_eq!(npnidx(&["build", SAMPLE, "-o", &index], "").status, 0);
    assert_eq!(npnidx(&["verify", "-"], fs::read(&index).unwrap()).status, 0);
    assert_eq!(npnidx(&["verify", &index, "-"], fs::read(SAMPLE).unwrap()).status, 0);
}
