//! Refusing to replace a file that this crate could not have written.
//!
//! The usual accident is `-o *.lib` with the output's name forgotten, or `-o adder.v` beside the
//! RTL of that name. An earlier output can be made again, and so is replaced without a question.
//! It is told by its content: the same kind of file, and of the narrow shape that the writers give.

use std::fs;
use std::path::Path;

use super::kind::{FileKind, skip_comments};
use super::write::Target;
use crate::error::{Error, Result};

/// Checks that writing a file of this kind to `path` would destroy nothing.
///
/// # Errors
/// [`InvalidArgument`](crate::ErrorKind::InvalidArgument), which says what is there, or
/// [`Io`](crate::ErrorKind::Io) if that cannot be seen.
pub fn check_replaceable(path: &Path, new: FileKind) -> Result<()> {
    let io_error = |error| Error::io(path, &error);
    let (Target::Named(_) | Target::OpenFile) = Target::of(path).map_err(io_error)? else {
        return Ok(());
    };
    let Ok(metadata) = fs::metadata(path) else { return Ok(()) };
    let (old, text) = FileKind::with_sample(path).map_err(io_error)?;
    let what = match old {
        // A rename would succeed, since only the directory must be writable.
        _ if metadata.permissions().readonly() => "a write-protected file".to_owned(),
        FileKind::Empty => return Ok(()),
        FileKind::Other if is_remnant(path, &text, new) => return Ok(()),
        _ if old != new => old.to_string(),
        FileKind::Genlib if !is_export(&text) => "a genlib library that is no export".to_owned(),
        FileKind::Verilog if !is_structural(&text) => "Verilog that is no netlist".to_owned(),
        FileKind::Blif if !is_mapped(&text) => "a BLIF circuit that is not mapped".to_owned(),
        _ => return Ok(()),
    };
    Err(Error::argument(format!("refusing to overwrite {what}")).in_file(path))
}

/// Whether a file of no known kind is a damaged output or a stand-in for one: it is named as the
/// output is, and is not source code, as a fragment of Verilog would be.
fn is_remnant(path: &Path, text: &str, new: FileKind) -> bool {
    FileKind::of_name(path) == Some(new) && (new == FileKind::Index || !text.contains([';', '#']))
}

/// The pieces of `text` that a `separator` ends. The sample may stop in the middle of the last.
fn whole_pieces(text: &str, separator: char) -> impl Iterator<Item = &str> {
    text.split_inclusive(separator).filter_map(move |piece| piece.strip_suffix(separator))
}

/// An export has a line for each gate and each pin, and gives no pin a phase or a fanout delay.
fn is_export(text: &str) -> bool {
    let is_exported = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
        ["GATE", _, _, formula] => formula.ends_with(';'),
        ["", "", "PIN", _, "UNKNOWN", _, "999", _, "0", _, "0"] | ["#", ..] => true,
        _ => false,
    };
    text.contains(";\n") && whole_pieces(text, '\n').all(is_exported)
}

/// Whether the first module has only declarations, plain assignments and instances with named pins.
fn is_structural(text: &str) -> bool {
    // An escaped name may hold any character up to the next blank.
    let pieces = text.split_inclusive(char::is_whitespace);
    let plain: String = pieces.map(|piece| piece.split('\\').next().unwrap_or(piece)).collect();
    let mut statements = whole_pieces(&plain, ';').map(skip_comments);
    let is_plain = |statement: &str| {
        let has_operator =
            statement.contains(['&', '|', '^', '~', '!', '+', '-', '*', '?', '<', '>']);
        let is_instance = || {
            statement.split_once('(').is_some_and(|(_, pins)| pins.trim_start().starts_with('.'))
        };
        match statement.split(|c: char| !c.is_alphanumeric() && c != '_').next() {
            _ if has_operator || statement.contains(['@', '#', '`']) => false,
            Some("input" | "output" | "wire" | "assign") => true,
            _ => is_instance(),
        }
    };
    // People declare the ports in the header, and netlist writers after it.
    let has_plain_header = statements.next().is_none_or(|header| {
        let mut words = header.split(|c: char| c.is_whitespace() || "(,[".contains(c));
        header.starts_with("module") && !words.any(|word| matches!(word, "input" | "output" | "#"))
    });
    has_plain_header && statements.take_while(|text| !text.starts_with("endmodule")).all(is_plain)
}

/// Whether all logic is in gates. A `.names` of one input or none is a wire or a constant.
fn is_mapped(text: &str) -> bool {
    text.lines().all(|line| {
        let mut words = line.split_whitespace();
        match words.next() {
            Some(".names") => words.count() <= 2 && !line.ends_with('\\'),
            keyword => keyword != Some(".subckt"),
        }
    })
}
