//! What several test binaries share.

#![allow(dead_code, reason = "each binary uses a part")]

use std::path::{Path, PathBuf};
use std::process::Command;

use npnidx::{BuildOptions, Index, IndexBuilder};

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("libraries").join(name)
}

pub fn sample_index() -> Index {
    Index::open_or_build(sample("sample.lib")).unwrap()
}

/// A path in the corpus. Without the corpus the test fails.
pub fn corpus(path: &str) -> PathBuf {
    let root = std::env::var_os("NPNIDX_CORPUS").expect("NPNIDX_CORPUS names the corpus");
    Path::new(&root).canonicalize().expect("the corpus exists").join(path)
}

/// The files of a corpus directory, sorted.
pub fn corpus_files(directory: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(corpus(directory)).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

pub fn gunzip(path: &Path) -> String {
    let file = std::fs::File::open(path).unwrap();
    std::io::read_to_string(flate2::read::MultiGzDecoder::new(file)).unwrap()
}

/// An index of a library given as text.
pub fn index_of(text: &str) -> Index {
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    builder.add_reader("test.genlib", text.as_bytes()).unwrap();
    builder.build().unwrap()
}

/// All that a program prints. It must exist and succeed.
#[track_caller]
pub fn tool(program: &str, arguments: &[&str]) -> String {
    tool_in(Path::new("."), program, arguments)
}

/// As [`tool`], run in `directory`.
#[track_caller]
pub fn tool_in(directory: &Path, program: &str, arguments: &[&str]) -> String {
    let output =
        Command::new(program).args(arguments).current_dir(directory).output().expect(program);
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{program} {arguments:?}: {text}");
    text
}
