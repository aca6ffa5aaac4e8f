//! A fast route for statements in their usual spelling, which is nearly all of a real library.
//!
//! It checks as much as the grammar does, and answers only where the grammar would say the same.

use super::grammar::{Kind, Statement};

const NAME: u8 = 1;
const WORD: u8 = 2;

static CLASS: [u8; 256] = {
    let (mut class, mut byte) = ([0; 256], 0u8);
    while byte < 128 {
        class[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' => NAME | WORD,
            b'.' | b'-' | b'+' | b'[' | b']' => WORD,
            _ => 0,
        };
        byte += 1;
    }
    class
};

#[inline]
fn skip_class(input: &[u8], class: u8) -> &[u8] {
    &input[input.iter().take_while(|&&byte| CLASS[usize::from(byte)] & class != 0).count()..]
}

/// Skips white space, indentation eight bytes at a time.
#[inline]
pub(super) fn skip_blank(mut input: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\n' | b'\r', rest @ ..] = input {
        input = rest;
        while let Some(chunk) = input.first_chunk() {
            let spaces = (u64::from_le_bytes(*chunk) ^ 0x2020_2020_2020_2020).trailing_zeros() / 8;
            input = &input[spaces as usize..];
            if spaces < 8 {
                break;
            }
        }
    }
    input
}

#[inline]
fn skip_spaces(mut input: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = input {
        input = rest;
    }
    input
}

/// Skips a word, or a string whose end raises no doubt.
#[inline]
fn skip_atom(input: &[u8]) -> Option<&[u8]> {
    let [b'"', body @ ..] = input else {
        return Some(skip_class(input, WORD)).filter(|rest| rest.len() < input.len());
    };
    let length = memchr::memchr(b'"', body)?;
    match input[length..] {
        [b'\\' | b':' | b'(' | ..=b' ', ..] => None,
        [_, _, b';' | b',' | b')' | b' ' | b'\\' | b'\n' | b'\r', ..] => Some(&body[length + 1..]),
        _ => None,
    }
}

/// The statement that `input` starts with and the text after it, or `None` to ask the grammar.
#[inline]
pub(super) fn statement(input: &[u8]) -> Option<(&[u8], Statement<'_>)> {
    let between = |from: &'_ [u8], to: &[u8]| input.len() - from.len()..input.len() - to.len();
    let after_name = skip_class(input, NAME);
    let name = &input[between(input, after_name)];
    if name.is_empty() {
        return Some((input.strip_prefix(b"}")?, Statement::CLOSE));
    }
    match skip_spaces(after_name) {
        [b':', start @ ..] => {
            let start = skip_spaces(start);
            let end = skip_atom(start)?;
            let (kind, value) = (Kind::Attribute, &input[between(start, end)]);
            Some((skip_spaces(end).strip_prefix(b";")?, Statement { kind, name, value }))
        }
        [b'(', start @ ..] => {
            let mut end = start;
            loop {
                end = match end {
                    [b')', ..] => break,
                    [b',', rest @ ..] => rest,
                    [b'\\', b'\n' | b'\r', ..] => skip_blank(&end[1..]),
                    [b' ' | b'\t' | b'\n' | b'\r', ..] => skip_blank(end),
                    _ => skip_atom(end)?,
                };
            }
            let (kind, rest) = match skip_blank(&end[1..]) {
                [b';', rest @ ..] => (Kind::Attribute, rest),
                [b'{', rest @ ..] => (Kind::Open, rest),
                _ => return None,
            };
            Some((rest, Statement { kind, name, value: &input[between(start, end)] }))
        }
        _ => None,
    }
}
