//! The statements of a genlib file.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::streaming::{tag, take_till, take_till1};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::sequence::delimited;

use crate::library::text::{Parsed, blank, decode, line_comment, number, unexpected};

/// A `PIN` line.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PinData {
    pub(super) input_load: f64,
    pub(super) max_load: f64,
    /// Block delay and delay per unit of load, for a rising and for a falling output.
    pub(super) edges: [(f64, f64); 2],
}

pub(super) enum Statement {
    Gate {
        is_latch: bool,
        name: String,
        is_name_quoted: bool,
        area: f64,
        output: String,
        formula: String,
    },
    /// The name is `None` for `PIN *`.
    Pin(Option<String>, PinData),
    /// The clock of a latch.
    Control(String, PinData),
    /// `SEQ`: the name of a latch's state, and in upper case how it is clocked.
    Sequential { state: String, clocking: String },
    /// `CONSTRAINT`: a pin of a latch, and its setup time.
    Setup(String, f64),
    /// `.end`, after which nothing is read.
    End,
    /// White space, a comment or a stray semicolon.
    Nothing,
}

fn filler(input: &[u8]) -> Parsed<'_, &[u8]> {
    alt((blank, |input| line_comment("#", input))).parse(input)
}

fn space(input: &[u8]) -> Parsed<'_, ()> {
    many0_count(filler).map(drop).parse(input)
}

fn quoted(input: &[u8]) -> Parsed<'_, &[u8]> {
    delimited(tag("\""), take_till(|byte| byte == b'"' || byte == b'\n'), tag("\"")).parse(input)
}

/// Text up to white space or one of `stops`.
fn word<'a>(input: &'a [u8], stops: &[u8]) -> Parsed<'a, &'a [u8]> {
    take_till(|byte| byte <= b' ' || stops.contains(&byte)).parse(input)
}

fn name<'a>(input: &'a [u8], stops: &[u8], cause: &'static str) -> Parsed<'a, String> {
    let (input, ()) = space(input)?;
    let (rest, name) = alt((quoted, |input| word(input, stops))).parse(input)?;
    if name.is_empty() || name[0] == b'"' {
        return unexpected(input, cause);
    }
    Ok((rest, decode(name).into_owned()))
}

fn value<'a>(input: &'a [u8], cause: &'static str) -> Parsed<'a, f64> {
    let (input, ()) = space(input)?;
    let (rest, text) = word(input, b"#;")?;
    number(text).map_or_else(|| unexpected(input, cause), |value| Ok((rest, value)))
}

/// The text up to the semicolon, without comments.
fn formula(mut input: &[u8]) -> Parsed<'_, String> {
    let mut text = Vec::new();
    loop {
        (input, _) = space(input)?;
        if let Some(rest) = input.strip_prefix(b";") {
            return Ok((rest, decode(&text).into_owned()));
        }
        let plain = take_till1(|byte| byte <= b' ' || b";#\"".contains(&byte));
        let (rest, piece) = opt(alt((recognize(quoted), plain, tag("\"")))).parse(input)?;
        // Without this, a lost semicolon would turn the next lines into operands.
        let Some(piece) = piece.filter(|piece| !matches!(*piece, b"PIN" | b"GATE" | b"LATCH"))
        else {
            return unexpected(input, "expected `;` after the formula");
        };
        text.extend_from_slice(piece);
        text.push(b' ');
        input = rest;
    }
}

fn gate(input: &[u8], is_latch: bool) -> Parsed<'_, Statement> {
    let is_name_quoted = space(input)?.0.starts_with(b"\"");
    let (input, gate) = name(input, b"", "expected the gate's name")?;
    let (input, area) = value(input, "expected the gate's area")?;
    let (input, output) = name(input, b"=;", "expected the output's name")?;
    let (input, ()) = space(input)?;
    let Some(input) = input.strip_prefix(b"=") else {
        return unexpected(input, "expected `=` after the output's name");
    };
    let (input, formula) = formula(input)?;
    Ok((input, Statement::Gate { is_latch, name: gate, is_name_quoted, area, output, formula }))
}

fn pin_data(mut input: &[u8]) -> Parsed<'_, PinData> {
    let causes = [
        "expected the pin's input load",
        "expected the pin's maximum load",
        "expected the pin's rise block delay",
        "expected the pin's rise fanout delay",
        "expected the pin's fall block delay",
        "expected the pin's fall fanout delay",
    ];
    let mut values = [0.0; 6];
    for (slot, cause) in values.iter_mut().zip(causes) {
        (input, *slot) = value(input, cause)?;
    }
    let [input_load, max_load, rise, rise_slope, fifth, sixth] = values;
    // In the extended form, which ABC reads too, each edge has a third number that is not used.
    let (input, fall) = match (|i| value(i, ""), |i| value(i, "")).parse(input) {
        Ok((rest, (seventh, _))) => (rest, (sixth, seventh)),
        Err(more @ nom::Err::Incomplete(_)) => return Err(more),
        Err(_) => (input, (fifth, sixth)),
    };
    Ok((input, PinData { input_load, max_load, edges: [(rise, rise_slope), fall] }))
}

fn pin(input: &[u8]) -> Parsed<'_, Statement> {
    let (input, name) = name(input, b"", "expected the pin's name")?;
    let (input, ()) = space(input)?;
    let (rest, phase) = word(input, b"#")?;
    if !matches!(&phase.to_ascii_uppercase()[..], b"INV" | b"NONINV" | b"UNKNOWN") {
        return unexpected(input, "expected the pin's phase: INV, NONINV or UNKNOWN");
    }
    let (rest, data) = pin_data(rest)?;
    Ok((rest, Statement::Pin((name != "*").then_some(name), data)))
}

pub(super) fn statement(input: &[u8]) -> Parsed<'_, Statement> {
    if let (rest, Some(_)) = opt(alt((filler, tag(";")))).parse(input)? {
        return Ok((rest, Statement::Nothing));
    }
    let (rest, keyword) = word(input, b"#")?;
    let any_name = |input| name(input, b"", "expected a name");
    let time = |input| value(input, "expected a setup and a hold time");
    match &keyword.to_ascii_uppercase()[..] {
        b"GATE" => gate(rest, false),
        b"LATCH" => gate(rest, true),
        b"PIN" => pin(rest),
        b"CONTROL" => (any_name, pin_data).map(|(a, b)| Statement::Control(a, b)).parse(rest),
        b"SEQ" => (any_name, any_name, any_name)
            .map(|(_, state, clocking)| Statement::Sequential {
                state,
                clocking: clocking.to_ascii_uppercase(),
            })
            .parse(rest),
        b"CONSTRAINT" => {
            (any_name, time, time).map(|(pin, setup, _)| Statement::Setup(pin, setup)).parse(rest)
        }
        b".END" => Ok((rest, Statement::End)),
        _ => unexpected(input, "expected GATE, LATCH or PIN"),
    }
}
