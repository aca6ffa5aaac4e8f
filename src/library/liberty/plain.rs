//! A fast route for statements in their usual spelling, which is nearly all of a real library.
//!
//! It checks as much as the grammar does, and answers only where the grammar would say the same.

use wide::u8x16;

use super::grammar::{Kind, Statement};
use super::scan::{Bytes, skip};

/// A table of whether each byte is `listed` among `bytes`. A `match` would become a jump that the
/// processor often mispredicts.
const fn table(bytes: &[u8], listed: bool) -> [bool; 256] {
    let (mut table, mut i) = ([!listed; 256], 0);
    while i < bytes.len() {
        table[bytes[i] as usize] = listed;
        i += 1;
    }
    table
}

static ENDS_STRING: [bool; 256] = table(b"\\:( \t\n\r\x0c", false);
static FOLLOWS_STRING: [bool; 256] = table(b";,) \\\n\r", true);
static SEPARATES: [bool; 256] = table(b", \t\n\r", true);

#[inline(always)]
fn is_name(bytes: Bytes) -> u8x16 {
    bytes.within(b'a', b'z') | bytes.within(b'0', b'9') | bytes.is(b'_')
}

#[inline(always)]
fn is_word(bytes: Bytes) -> u8x16 {
    is_name(bytes) | bytes.within(b'A', b'[') | bytes.is(b']') | bytes.within(b'-', b'.')
}

#[inline(always)]
pub(super) fn skip_blank(input: &[u8]) -> &[u8] {
    skip::<32>(input, Bytes::is_blank).unwrap_or_else(|| input.trim_ascii_start())
}

#[inline(always)]
fn skip_spaces(mut input: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = input {
        input = rest;
    }
    input
}

/// Skips a word, or a string whose end raises no doubt.
#[inline(always)]
fn skip_atom(input: &[u8]) -> Option<&[u8]> {
    let [b'"', body @ ..] = input else {
        return skip::<32>(input, is_word).filter(|rest| rest.len() < input.len());
    };
    let end = skip::<64>(body, |bytes| !bytes.is(b'"'))?;
    let (last, next) = (input[body.len() - end.len()], *end.get(1)?);
    (ENDS_STRING[usize::from(last)] & FOLLOWS_STRING[usize::from(next)]).then(|| &end[1..])
}

/// The statement that `input` starts with and the text after it, or `None` to ask the grammar.
/// The statement's name is in lower case.
#[inline(always)]
pub(super) fn statement(input: &[u8]) -> Option<(&[u8], Statement<'_>)> {
    if let [b'}', rest @ ..] = input {
        return Some((rest, Statement::CLOSE));
    }
    let between = |from: &[u8], to: &[u8]| input.len() - from.len()..input.len() - to.len();
    let after_name = skip::<32>(input, is_name).filter(|rest| rest.len() < input.len())?;
    let name = &input[between(input, after_name)];
    match skip_spaces(after_name) {
        [b':', start @ ..] => {
            let start = skip_spaces(start);
            let end = skip_atom(start)?;
            let (kind, value) = (Kind::Attribute, &input[between(start, end)]);
            Some((skip_spaces(end).strip_prefix(b";")?, Statement { kind, name, value }))
        }
        [b'(', start @ ..] => {
            let mut end = start;
            while *end.first()? != b')' {
                // This is what stands between the rows of a table.
                end = if let Some(rest) = end.strip_prefix(b", \\\n") {
                    skip_blank(rest)
                } else if SEPARATES[usize::from(end[0])] {
                    &end[1..]
                } else if let [b'\\', b'\n' | b'\r', ..] = end {
                    skip_blank(&end[1..])
                } else {
                    skip_atom(end)?
                };
            }
            let (kind, rest) = match end[1..].trim_ascii_start() {
                [b';', rest @ ..] => (Kind::Attribute, rest),
                [b'{', rest @ ..] => (Kind::Open, rest),
                _ => return None,
            };
            Some((rest, Statement { kind, name, value: &input[between(start, end)] }))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::super::grammar;

    #[test]
    fn every_answer_is_the_grammars() {
        let starts = ["a:", "a_1 : ", "a(", "a (", "1(", "", "a:\"", "a(\""];
        let pieces = [
            "a", "B[0]", "1", "-.5", "\"", "\"x\"", "\"1\n2\"", " ", "\t", "\n", "\r", "\\",
            "\\\n", ", \\\n", ",", "(", ")", ":", ";", "{", "}", "/*", "*/", "//", "\0", "\x0c",
            "é",
        ];
        let (mut rng, mut answered) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..300_000 {
            let mut text = rng.choice(starts).unwrap().to_owned();
            text.extend((0..rng.usize(..5)).map(|_| rng.choice(pieces).unwrap()));
            text += rng.choice([";", ");", ") {", "\";", "\");"]).unwrap();
            text += &" ".repeat(rng.usize(56..80));
            if let Some(fast) = super::statement(text.as_bytes()) {
                assert_eq!(grammar::statement(text.as_bytes()).ok(), Some(fast), "{text:?}");
                answered += 1;
            }
        }
        assert!(answered > 20_000, "{answered}");
    }
}
