//! Liberty's syntax, one statement at a time. Nesting is left to the caller, so nothing recurses.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::streaming::{tag, take, take_while, take_while1};
use nom::combinator::{not, opt, peek, recognize, verify};
use nom::multi::{many0_count, many1_count};
use nom::{Needed, Parser};

use crate::library::text::{Parsed, blank, c_comment, decode, unexpected};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `name : value;` or `name (value, ...);`
    Attribute,
    /// `name = value;`
    Variable,
    /// `name (value, ...) {`
    Open,
    /// `}`
    Close,
    /// White space, a comment or a stray semicolon.
    Nothing,
}

/// Name and value are as written: with quotes, comments and line continuations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Statement<'a> {
    pub(super) kind: Kind,
    pub(super) name: &'a [u8],
    pub(super) value: &'a [u8],
}

impl Statement<'_> {
    pub(super) const CLOSE: Self = Self { kind: Kind::Close, name: b"", value: b"" };
    const NOTHING: Self = Self { kind: Kind::Nothing, name: b"", value: b"" };
}

fn byte<'a>(input: &'a [u8], test: impl Fn(u8) -> bool) -> Parsed<'a, &'a [u8]> {
    verify(take(1usize), |bytes: &[u8]| test(bytes[0])).parse(input)
}

/// A backslash that ends a line.
fn continuation(input: &[u8]) -> Parsed<'_, &[u8]> {
    recognize((tag("\\"), take_while(|byte| b" \t\r".contains(&byte)), tag("\n"))).parse(input)
}

/// One piece of space. A backslash before a comment or a blank counts as a continuation too.
fn filler(input: &[u8]) -> Parsed<'_, &[u8]> {
    let loose = recognize((tag("\\"), peek(alt((blank, c_comment)))));
    alt((blank, c_comment, continuation, loose)).parse(input)
}

fn space(input: &[u8]) -> Parsed<'_, &[u8]> {
    recognize(many0_count(filler)).parse(input)
}

/// Space, and whether a line ends in it without being continued.
fn gap(mut input: &[u8]) -> Parsed<'_, bool> {
    let mut new_line = false;
    while let (rest, Some(piece)) = opt(filler).parse(input)? {
        new_line |= piece[0] != b'\\' && piece.contains(&b'\n');
        input = rest;
    }
    Ok((input, new_line))
}

/// A string with its quotes. It may span lines.
fn string(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (body, _) = tag("\"").parse(input)?;
    let escaped = |at: usize| body[..at].iter().rev().take_while(|&&b| b == b'\\').count() % 2 == 1;
    match memchr::memchr_iter(b'"', body).find(|&at| !escaped(at)) {
        Some(length) => take(length + 2).parse(input),
        None => Err(nom::Err::Incomplete(Needed::Unknown)),
    }
}

fn identifier(input: &[u8]) -> Parsed<'_, &[u8]> {
    let part = |i| take_while1(|b: u8| b.is_ascii_alphanumeric() || b"_.$-[]!".contains(&b))(i);
    let start = peek(|i| byte(i, |b| b.is_ascii_alphanumeric() || b == b'_'));
    recognize((start, part, many0_count((continuation, part)))).parse(input)
}

/// Unquoted text up to a space, comma, parenthesis or other punctuation.
fn word(input: &[u8]) -> Parsed<'_, &[u8]> {
    let plain = |b: u8| b > b' ' && b < 0x7f && !b"\"(),;{}/\\".contains(&b);
    let escape = recognize((tag("\\"), not(c_comment), |i| byte(i, |b| b > b' ')));
    let other = recognize((not(filler), |i| byte(i, |b| b == b'/' || b > 0x7f)));
    recognize(many1_count(alt((take_while1(plain), escape, other)))).parse(input)
}

/// Fails if a string seems to have lost its closing quote: one that is found only on a later line,
/// or that runs straight into other text, is really the opening quote of the next string.
fn closed_string(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (rest, text) = string(input)?;
    let (_, next) = peek(take(1usize)).parse(rest)?;
    let continues = next[0].is_ascii_alphanumeric() || b"_\"(!.".contains(&next[0]);
    let swallowed = |text: &[u8]| {
        let inside = text[..text.len() - 1].trim_ascii_end();
        text.contains(&b'\n') && matches!(inside.last(), Some(b':' | b'('))
    };
    if continues || swallowed(text) {
        return unexpected(input, "a string lacks a quote");
    }
    Ok((rest, text))
}

/// What is between `(` and `)`, starting after the `(`.
fn arguments(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (mut rest, mut depth) = (input, 0usize);
    loop {
        (rest, _) = space(rest)?;
        rest = match rest[0] {
            b')' if depth == 0 => return Ok((&rest[1..], &input[..input.len() - rest.len()])),
            b'(' | b')' => {
                depth = if rest[0] == b'(' { depth + 1 } else { depth - 1 };
                &rest[1..]
            }
            _ => match opt(alt((closed_string, word, tag(",")))).parse(rest)? {
                (rest, Some(_)) => rest,
                (rest, None) => return unexpected(rest, "expected `)`"),
            },
        };
    }
}

/// Whether a new statement starts here, on the line of one that lacks its semicolon.
fn starts_statement(input: &[u8]) -> Parsed<'_, bool> {
    let (rest, name) = opt((identifier, space)).parse(input)?;
    let starts = match rest[0] {
        _ if name.is_none() || input[0].is_ascii_digit() => false,
        b':' => true,
        // `A (B + C)` goes on with an expression; a list, a string or a group does not.
        b'(' => {
            let (rest, _) = take_while(|byte| !b"()\",;\n".contains(&byte)).parse(&rest[1..])?;
            matches!(rest[0], b'"' | b',') || rest[0] == b')' && space(&rest[1..])?.0[0] == b'{'
        }
        _ => false,
    };
    Ok((input, starts))
}

/// The value of a simple attribute, starting after the colon. It ends at a semicolon or, failing
/// that, where it cannot go on.
fn value(input: &[u8]) -> Parsed<'_, &[u8]> {
    let is_operator = |byte: &u8| b"+-*/&|^".contains(byte);
    let (start, on_next_line) = gap(input)?;
    if on_next_line && starts_statement(start)?.1 || start[0] == b':' {
        return unexpected(start, "expected a value");
    }
    let (mut rest, mut depth) = (start, 0usize);
    loop {
        let piece =
            alt((closed_string, word, tag("("), tag(","), verify(tag(")"), |_: &[u8]| depth > 0)));
        let (after, Some(piece)) = opt(piece).parse(rest)? else {
            let cause = if depth > 0 { "expected `)`" } else { "expected `;`" };
            return unexpected(
                rest,
                if rest.len() == start.len() { "expected a value" } else { cause },
            );
        };
        depth = depth + usize::from(piece == b"(") - usize::from(piece == b")");
        let text = &start[..start.len() - after.len()];
        let (next, new_line) = gap(after)?;
        let dangling = piece.last().is_some_and(is_operator) || is_operator(&next[0]);
        match next[0] {
            // The function's own parser says best what is wrong with unbalanced parentheses.
            b';' => return Ok((&next[1..], text)),
            _ if depth > 0 => {}
            b'}' | 0 => return Ok((after, text)),
            _ if new_line && !dangling => return Ok((after, text)),
            _ if next.len() < after.len() && starts_statement(next)?.1 => return Ok((after, text)),
            _ => {}
        }
        rest = next;
    }
}

pub(super) fn statement(input: &[u8]) -> Parsed<'_, Statement<'_>> {
    if let (rest, Some(_)) = opt(alt((filler, tag(";")))).parse(input)? {
        return Ok((rest, Statement::NOTHING));
    }
    if let Some(rest) = input.strip_prefix(b"}") {
        return Ok((rest, Statement::CLOSE));
    }
    let (rest, Some(name)) = opt(alt((identifier, string))).parse(input)? else {
        return unexpected(input, "expected an attribute, a group or `}`");
    };
    let (rest, _) = space(rest)?;
    let with = |kind| move |value| Statement { kind, name, value };
    match rest[0] {
        b':' => value.map(with(Kind::Attribute)).parse(&rest[1..]),
        b'=' => value.map(with(Kind::Variable)).parse(&rest[1..]),
        b'(' => {
            let (rest, value) = arguments(&rest[1..])?;
            let (next, _) = space(rest)?;
            Ok(match next[0] {
                b'{' => (&next[1..], with(Kind::Open)(value)),
                b';' => (&next[1..], with(Kind::Attribute)(value)),
                _ => (rest, with(Kind::Attribute)(value)),
            })
        }
        0 => unexpected(rest, "expected `:` or `(`"),
        _ => unexpected(input, "expected `:` or `(` after the name"),
    }
}

/// A name or value without its comments and line continuations.
pub(super) fn spliced(raw: &[u8]) -> Cow<'_, [u8]> {
    if !raw.iter().any(|&byte| byte == b'\\' || byte == b'/') {
        return raw.into();
    }
    let (mut text, mut rest, mut quoted) = (Vec::with_capacity(raw.len()), raw, false);
    while let Some(&first) = rest.first() {
        match if quoted { continuation(rest) } else { filler(rest) } {
            Ok((after, _)) => {
                text.extend(continuation(rest).is_err().then_some(b' '));
                rest = after;
                continue;
            }
            Err(nom::Err::Incomplete(_)) => return [&text, rest].concat().into(),
            Err(_) => {}
        }
        let length = if first == b'\\' { rest.len().min(2) } else { 1 };
        quoted ^= first == b'"';
        text.extend_from_slice(&rest[..length]);
        rest = &rest[length..];
    }
    text.into()
}

/// A value as text, without quotes if it is a single string.
pub(super) fn text(raw: &[u8]) -> Cow<'_, str> {
    fn unquoted(text: &[u8]) -> &[u8] {
        match text.trim_ascii() {
            [b'"', inside @ .., b'"']
                if !inside.contains(&b'"') || matches!(string(text.trim_ascii()), Ok(([], _))) =>
            {
                inside.trim_ascii()
            }
            other => other,
        }
    }
    match spliced(raw) {
        Cow::Borrowed(text) => decode(unquoted(text)),
        Cow::Owned(text) => decode(unquoted(&text)).into_owned().into(),
    }
}

/// As [`text`], in lower case, since files differ on that.
pub(super) fn keyword(raw: &[u8]) -> Cow<'_, str> {
    let text = text(raw);
    if text.bytes().any(|b| b.is_ascii_uppercase()) {
        text.to_ascii_lowercase().into()
    } else {
        text
    }
}

/// The names in a list, whether commas, spaces or quotes set them apart.
pub(super) fn names(list: &str) -> impl Iterator<Item = &str> {
    let pieces = list.split(|c: char| c.is_whitespace() || c == ',' || c == '"');
    pieces.map(|name| name.trim_end_matches('\\')).filter(|name| !name.is_empty())
}
