//! How the command behaves in a shell.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::{BINARY, SAMPLE, npnidx};

#[test]
fn every_command_has_an_example_and_a_completion() {
    let help = npnidx(&["--help"], "").out;
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed.filter_map(|line| line[2..].split(' ').next()).collect();
    assert!(commands.len() > 10);
    let completions = npnidx(&["completions", "bash"], "").out;
    for command in commands.into_iter().filter(|command| !["", "help"].contains(command)) {
        let help = npnidx(&[command, "--help"], "").out;
        let example = help.split("\nExample").nth(1).expect(command);
        assert!(example.contains(&format!("npnidx {command} ")) && completions.contains(command));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for format in ["--json", "--limit=99999"] {
        let aoi = "!(a&b&c | d&e&f | g&h&i)";
        let mut command = Command::new(BINARY);
        command.args(["query", SAMPLE, "--all", format, aoi, aoi, aoi]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
    }
}

#[test]
fn no_escape_code_reaches_a_pipe_even_from_a_name() {
    let genlib =
        "GATE \"a\x1b[2Jb\" 1 y=!a; PIN * INV 1 9 1 0 1 0 GATE g 1 y=a; PIN * INV 1 9 1 0 1 0";
    for args in
        [&["cells", "-"][..], &["query", "-", "!a"], &["info", "-"], &["info", "absent\x1b"]]
    {
        let run = npnidx(args, genlib);
        let all = run.out + &run.err;
        assert!(!all.is_empty() && !all.contains('\x1b'), "{all:?}");
    }
}
