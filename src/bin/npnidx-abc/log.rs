//! Lines for the user. Yosys copies them into its log, among the real ABC's.

use std::fmt::Display;
use std::io::{self, Write};

/// Writes a line to standard output, which may be closed.
pub fn plain(text: impl Display) {
    let _ = writeln!(io::stdout(), "{text}");
}

pub fn note(message: impl Display) {
    plain(line("", message));
}

pub fn warning(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", line("warning: ", message));
}

pub fn error(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", line("error: ", message));
}

/// Control characters are replaced, so that a name from a file cannot steer the terminal.
fn line(label: &str, message: impl Display) -> String {
    format!("npnidx-abc: {label}{message}").replace(char::is_control, "\u{fffd}")
}
