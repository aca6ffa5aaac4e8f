//! Writing for people and for programs: results to standard output, all else to standard error.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use anstream::ColorChoice;
use npnidx::Warning;

/// Buffered standard output. Flush it, or a full disk goes unnoticed.
pub fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Writes a line to standard error, which may be closed.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn warn(warnings: &[Warning]) {
    /// Two corners of one library repeat every cell, which would bury all else.
    const MOST_REPEATS: usize = 5;
    let mut repeats = 0;
    for next in warnings {
        let is_repeat = next.message().contains(" is repeated; the one ");
        repeats += usize::from(is_repeat);
        if !is_repeat || repeats <= MOST_REPEATS {
            warning(next);
        }
    }
    if repeats > MOST_REPEATS {
        warning(format_args!(
            "{repeats} cells in all are repeated, and the first of each is kept; \
             if these files are corners of one library, give one of them"
        ));
    }
}

pub fn warning(message: impl Display) {
    labelled("warning", 33, message);
}

pub fn error(message: impl Display) {
    labelled("error", 31, message);
}

fn labelled(label: &str, colour: u8, message: impl Display) {
    let message = message.to_string();
    let message = printable(&message);
    match anstream::AutoStream::choice(&io::stderr()) {
        ColorChoice::Never => note(format_args!("{label}: {message}")),
        _ => note(format_args!("\x1b[1;{colour}m{label}:\x1b[0m {message}")),
    }
}

/// Escapes control characters, so that a name from a file cannot steer the terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escape).collect::<String>().into()
}

/// Writes `value` as JSON, without a line end.
pub fn json(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    Ok(serde_json::to_writer(out, value)?)
}

/// Writes `value` as one line of JSON.
pub fn json_line(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    json(out, value)?;
    writeln!(out)
}

/// A number with at most `decimals` decimals, or four significant digits if it is small.
pub fn number(value: f64, decimals: usize) -> String {
    let small = if value == 0.0 { 0.0 } else { 3.0 - value.abs().log10().floor() };
    let text = format!("{value:.*}", decimals.max(small.clamp(0.0, 12.0) as usize));
    match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    }
}

/// `1 cell`, `2 cells`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Writes rows as aligned columns. `layout` has `<` or `>` for each.
pub fn table(
    out: &mut impl Write,
    indent: &str,
    layout: &str,
    rows: &[Vec<String>],
) -> io::Result<()> {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        // One outsize entry should not push every other row apart.
        cells.map(|cell| printable(cell).chars().count()).filter(|&w| w <= 200).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..layout.len()).map(width).collect();
    for row in rows {
        let mut line = String::from(indent);
        for ((cell, align), width) in row.iter().zip(layout.chars()).zip(&widths) {
            let cell = printable(cell);
            line += &if align == '<' {
                format!("{cell:<width$}  ")
            } else {
                format!("{cell:>width$}  ")
            };
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
