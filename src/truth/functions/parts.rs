//! Cutting typed text into its functions, and taking off what was pasted along with each: comments,
//! quotes, `assign y =` and `function :`.

use std::borrow::Cow;

use super::tokens::name_length;
use crate::error::{Error, ErrorKind, Result};

/// The most functions in one text.
const MAX_FUNCTIONS: usize = 64;

/// Opening and closing quotes. A Windows shell leaves the single ones on an argument, and a word
/// processor curls them.
const QUOTES: [(char, char); 5] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’'), ('`', '`')];

/// The text of one function.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) text: &'a str,
    /// Whether it stood in quotes.
    pub(super) is_quoted: bool,
    pub(super) label: Option<Label<'a>>,
}

/// What stood before a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Label<'a> {
    /// `y =`, with or without `assign`; or C's `return`.
    Output(&'a str),
    /// Liberty's `function :`, after which Liberty's precedence holds.
    Liberty,
}

/// The text with a blank for each comment (`#`, `//`, `/* */`), escaped line end and delay
/// of an `assign`.
pub(super) fn without_comments(text: &str) -> Cow<'_, str> {
    if !text.contains(['#', '/', '\n']) {
        return text.into();
    }
    let (mut kept, mut rest, mut in_quotes) = (String::new(), text, false);
    while let Some(c) = rest.chars().next() {
        let after_blank = if rest.starts_with("\\\n") || rest.starts_with("\\\r\n") {
            Some(&rest[1..])
        } else if in_quotes {
            None
        } else if c == '#' && kept.trim_end().ends_with("assign") {
            Some(after_delay(&rest[1..]))
        } else if c == '#' || rest.starts_with("//") {
            Some(rest.split_once('\n').map_or("", |(_, after)| after))
        } else if let Some(body) = rest.strip_prefix("/*") {
            // A comment that is never closed stays, for the parser to refuse.
            let Some((_, after)) = body.split_once("*/") else { return (kept + rest).into() };
            Some(after)
        } else {
            None
        };
        in_quotes ^= c == '"';
        kept.push(if after_blank.is_some() { ' ' } else { c });
        rest = after_blank.unwrap_or(&rest[c.len_utf8()..]);
    }
    kept.into()
}

/// The text after a delay of Verilog, which is a word such as `1` or is in parentheses.
fn after_delay(text: &str) -> &str {
    let text = text.trim_start();
    let end = if text.starts_with('(') { ')' } else { ' ' };
    text.split_once(end).map_or("", |(_, after)| after)
}

/// The functions of a list, which commas or semicolons part. There is at least one.
pub(super) fn split(text: &str) -> Result<Vec<Part<'_>>> {
    let (text, is_quoted) = unquote(text.trim().trim_end_matches(';'));
    let (mut depth, mut in_quotes) = (0_usize, false);
    let is_separator = |c| {
        match c {
            '"' => in_quotes = !in_quotes,
            '(' if !in_quotes => depth += 1,
            ')' if !in_quotes => depth = depth.saturating_sub(1),
            _ => {}
        }
        matches!(c, ',' | ';') && depth == 0 && !in_quotes
    };
    let part = |text| {
        let (label, text) = unlabel(text);
        let (text, has_quotes) = unquote(text);
        Part { text, is_quoted: is_quoted || has_quotes, label }
    };
    let pieces = text.trim_end_matches(';').split(is_separator);
    let parts: Vec<_> = pieces.map(part).take(MAX_FUNCTIONS + 1).collect();
    if parts.len() > MAX_FUNCTIONS {
        let message = format!("the list is past the limit of {MAX_FUNCTIONS} functions");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(parts)
}

/// What is inside quotes that enclose all of the text, and whether there were any.
fn unquote(text: &str) -> (&str, bool) {
    let text = text.trim();
    let inside = |&(open, close): &(char, char)| {
        let inside = text.strip_prefix(open)?.strip_suffix(close)?;
        // In `"a" & "b"` the quotes are those of two names. A single quote inside is a NOT.
        // In `'1' and a or '0'` they are those of two constants of VHDL.
        let is_vhdl = inside.starts_with("0'") || inside.starts_with("1'");
        let is_vhdl = is_vhdl && !inside[2..].starts_with(char::is_alphabetic);
        (open == '\'' && !is_vhdl || !inside.contains(open)).then_some(inside)
    };
    QUOTES.iter().find_map(inside).map_or((text, false), |inside| (inside.trim(), true))
}

fn unlabel(text: &str) -> (Option<Label<'_>>, &str) {
    let mut rest = text.trim_start();
    // The name may follow one keyword.
    for may_be_keyword in [true, false] {
        let (name, after) = rest.split_at(name_length(rest));
        rest = after.trim_start();
        match rest.as_bytes() {
            _ if name.is_empty() || name.as_bytes()[0].is_ascii_digit() => break,
            [b':', ..] if name == "function" => return (Some(Label::Liberty), &rest[1..]),
            [b'=', b'=', ..] => break,
            [b'=', ..] => return (Some(Label::Output(name)), &rest[1..]),
            [first, ..] if name == "return" && !b"&|^*+?".contains(first) => {
                return (Some(Label::Output(name)), rest);
            }
            _ if may_be_keyword && matches!(name, "assign" | "wire" | "logic" | "bool") => {}
            _ => break,
        }
    }
    (None, text)
}
