//! What a command may overwrite, and writing through links and descriptors.

use std::fs;

use npnidx::mapper::{Aig, MapOptions, map};
use npnidx::{ErrorKind, Index};

use crate::common::{sample_index, tool};
use crate::{BINARY, SAMPLE, Scratch, npnidx};

const ADDER: &str = "libraries/adder8.aag";

/// Each command that writes a file, and a name for that file.
const WRITERS: [(&[&str], &str); 4] = [
    (&["build", SAMPLE], "out.npnidx"),
    (&["export", SAMPLE], "out.genlib"),
    (&["map", SAMPLE, ADDER], "out.v"),
    (&["map", SAMPLE, ADDER], "out.blif"),
];

/// Files that people write, and no command here does.
fn precious() -> Vec<Vec<u8>> {
    let files = [SAMPLE, "libraries/sample.genlib", ADDER, "tests/faults/split-inv.lib"];
    let texts = [
        "module m(a, b, y); input a, b; output y; assign y = a & b; endmodule\n",
        "// Top.\nmodule m(input a, output y); sub u (.a(a), .y(y)); endmodule\n",
        "module m(a, b, y); input a, b; output y; nand g (y, a, b); endmodule\n",
        "`timescale 1ns/1ps\nmodule m(c); input c; reg q; always @(posedge c) q = 0; endmodule\n",
        "# From ABC.\n.model m\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.end\n",
        "cell (c) { area : 1; }\n",
        "module m (\n  a,\n  y\n);\n  input a;\n  output y;\n  sub u0 (.a(a), .y(y));\nendmodule\n",
        "module m (\n  a\n);\n  input a;\nendmodule\nmodule n;\n  always #1 $stop;\nendmodule\n",
        "module m(a, b, y);\ninput a, b; output y;\nassign y = f(a) == b;\nendmodule\n",
        ".model m\n.inputs a\n.outputs y\n.latch a q 0\n.names q y\n0 1\n.end\n",
        "GATE inv 1 y=!a;\n  PIN a UNKNOWN 1 999 1 0 1 0\n",
    ];
    let mut all: Vec<_> = files.map(|path| fs::read(path).unwrap()).into();
    all.extend(texts.map(Vec::from));
    all.extend(crate::saved::variants(&fs::read_to_string(SAMPLE).unwrap()).into_iter().take(4));
    all
}

#[test]
fn a_forgotten_output_name_destroys_no_library() {
    let scratch = Scratch::new();
    let [first, second] = ["split-inv.lib", "split-nand.lib"].map(|name| {
        fs::write(scratch.path(name), fs::read(format!("tests/faults/{name}")).unwrap()).unwrap();
        scratch.path(name)
    });
    let before = fs::read(&first).unwrap();
    for command in ["build", "export"] {
        npnidx(&[command, "-o", &first, &second], "").fails_with("overwrite a Liberty library");
    }
    // Not even --force lets a command overwrite what it reads, here as a part of a directory.
    npnidx(&["build", &scratch.path(""), "-o", &first, "--force"], "").fails_with("an input");
    assert_eq!(fs::read(&first).unwrap(), before);
}

#[test]
fn a_command_replaces_its_own_output_and_nothing_else_without_force() {
    let scratch = Scratch::new();
    for (command, name) in WRITERS {
        let path = scratch.path(name);
        let run = |more: &[&str]| npnidx(&[command, &["-o", &path], more].concat(), "");
        assert_eq!(run(&[]).status, 0);
        let written = fs::read(&path).unwrap();
        for old in [&written[..], &written[..written.len() / 2], b"", b"old\n"] {
            fs::write(&path, old).unwrap();
            assert_eq!((run(&[]).status, &fs::read(&path).unwrap()), (0, &written), "{name}");
        }
        for (number, old) in precious().iter().enumerate() {
            fs::write(&path, old).unwrap();
            run(&[]).fails_with("--force");
            assert_eq!(&fs::read(&path).unwrap(), old, "{name}, file {number}");
        }
        assert_eq!((run(&["--force"]).status, fs::read(&path).unwrap()), (0, written));

        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        run(&[]).fails_with("write-protected");
    }
    for notes in ["// To do\n", "Ask about the reset\nand the clock\n"] {
        fs::write(scratch.path("notes.v"), notes).unwrap();
        npnidx(&["map", SAMPLE, ADDER, "-o", &scratch.path("notes.v")], "").fails_with("--force");
    }
    let notes = scratch.path("notes.txt");
    fs::write(&notes, "old\n").unwrap();
    npnidx(&["build", SAMPLE, "-o", &notes], "").fails_with("a file of another kind");
    npnidx(&["build", SAMPLE, "-o", &scratch.path("")], "").fails_with("directory");
}

#[test]
fn the_save_calls_refuse_the_same_files() {
    let (scratch, index) = (Scratch::new(), sample_index());
    // A latch, and names that are full of operators, must not make a netlist look like RTL.
    let circuit = "aag 3 1 1 1 1\n2\n4 6 1\n6\n6 2 4\ni0 a+b;\no0 ~y&\n";
    let aig = Aig::from_reader("top.aag", circuit.as_bytes()).unwrap();
    let netlist = map(&index, &aig, &MapOptions::new()).unwrap();
    for name in ["out.npnidx", "out.v", "out.blif"] {
        let path = scratch.path(name);
        let save = || match name {
            "out.npnidx" => index.save(&path),
            _ => netlist.save(&path).map(drop),
        };
        save().and_then(|()| save()).unwrap();
        for old in precious() {
            fs::write(&path, &old).unwrap();
            assert_eq!(save().unwrap_err().kind(), ErrorKind::InvalidArgument);
            assert_eq!(fs::read(&path).unwrap(), old);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_even_if_it_dangles() {
    use std::os::unix::fs::symlink;

    let scratch = Scratch::new();
    fs::create_dir(scratch.path("sub")).unwrap();
    symlink("sub/next", scratch.path("link")).unwrap();
    symlink("cells.npnidx", scratch.path("sub/next")).unwrap();
    for _ in ["dangling", "not dangling"] {
        assert_eq!(npnidx(&["build", SAMPLE, "-o", &scratch.path("link")], "").status, 0);
        assert_eq!(Index::open(scratch.path("sub/cells.npnidx")).unwrap().cells().len(), 22);
        assert!(["link", "sub/next"].iter().all(|link| fs::read_link(scratch.path(link)).is_ok()));
    }
    fs::write(scratch.path("sub/cells.npnidx"), fs::read(SAMPLE).unwrap()).unwrap();
    npnidx(&["build", SAMPLE, "-o", &scratch.path("link")], "").fails_with("a Liberty library");
    symlink("loop", scratch.path("loop")).unwrap();
    npnidx(&["build", SAMPLE, "-o", &scratch.path("loop"), "--force"], "").fails_with("links");
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_descriptor_is_written_through() {
    let scratch = Scratch::new();
    std::os::unix::fs::symlink("/proc/self/fd/1", scratch.path("link")).unwrap();
    let genlib = npnidx(&["export", SAMPLE, "-o", "-"], "").out;
    let cases = [
        (r#"{ echo a; export_to "$2/link"; echo b; } > "$f""#, format!("a\n{genlib}b\n")),
        (r#"echo a > "$f"; export_to /dev/stdout >> "$f""#, format!("a\n{genlib}")),
        (r#"echo a > "$f"; export_to /dev/fd/3 3>> "$f""#, format!("a\n{genlib}")),
        // The holder of the descriptor must see the bytes, which it would not after a rename.
        (r#"exec 3<> "$f.3"; export_to /dev/fd/3; export_to /dev/fd/3; cat <&3 > "$f""#, genlib),
        (r#"echo a > "$f"; ! export_to /dev/stdin < "$f""#, "a\n".into()),
    ];
    for (script, expected) in cases {
        let start = r#"set -e; f="$2/file"; l="$1"; export_to() { "$0" export "$l" -o "$1"; }"#;
        tool("sh", &["-c", &format!("{start}; {script}"), BINARY, SAMPLE, &scratch.path("")]);
        assert_eq!(fs::read_to_string(scratch.path("file")).unwrap(), expected, "{script}");
    }
}
