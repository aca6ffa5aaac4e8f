//! Writes cells as a genlib file.

use std::io::{self, BufWriter, Write};

use super::{Cell, Status, check};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::truth::expr::excerpt;
use crate::truth::expr_write::{Style, expression};

const STYLE: Style = Style { and: "*", or: "+", xor: "^", constants: ["CONST0", "CONST1"] };

/// Words that a reader of genlib takes for the start of a statement.
const KEYWORDS: [&str; 3] = ["GATE", "LATCH", "PIN"];

/// Writes the usable cells as a genlib library, for ABC, mockturtle and the like.
///
/// Numbers keep their full precision. Each pin's block delay is its [delay](crate::Timing::delay)
/// and its fanout delay is 0, so that every tool sees the same delay. A cell of several outputs is
/// one `GATE` per output. ABC cannot map without a single-output gate for each constant, so where
/// there is none, its own `_const0_` and `_const1_` are added. Genlib has no portable quoting, so a
/// cell with a name that would be read as syntax is left out; the warnings name each one.
///
/// # Errors
/// [`ErrorKind::Io`] if writing fails; [`ErrorKind::InvalidArgument`] for a cell made with
/// [`Cell::new`] whose pins, tables and delays do not fit together.
pub fn write_genlib(cells: &[Cell], out: impl Write) -> Result<Vec<Warning>> {
    let (mut written, mut warnings) = (Vec::new(), Vec::new());
    for cell in cells.iter().filter(|cell| cell.status == Status::Usable) {
        if let Some(fault) = check::fault(cell) {
            return Err(Error::argument(format!("cell {}: {fault}", excerpt(&cell.name))));
        }
        let mut warn =
            |what: &str| warnings.push(Warning::new(format!("cell {} {what}", cell.name)));
        if let Some(name) = unwritable_name(cell) {
            warn(&format!("is left out: genlib cannot hold the name `{name}`"));
            continue;
        }
        if cell.outputs.len() > 2 {
            warn("has more than two outputs, which ABC does not take for one cell");
        }
        written.push(cell);
    }
    if written.is_empty() {
        warnings.push(Warning::new("there is no usable cell to write"));
    }
    write_cells(&written, &mut BufWriter::new(out))
        .map_err(|error| Error::new(ErrorKind::Io, error.to_string()))?;
    Ok(warnings)
}

fn unwritable_name(cell: &Cell) -> Option<&str> {
    let is_gate = |name: &str| {
        !name.starts_with('.')
            && !name.contains(|c: char| c.is_whitespace() || "#\"=;\u{feff}".contains(c))
            && !KEYWORDS.contains(&name)
    };
    let is_pin = |name: &str| {
        name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || "_$[]<>.:/-".contains(c))
            && !KEYWORDS.contains(&name)
    };
    // ABC takes a leading 0, 1 or CONST for a constant.
    let is_input =
        |name: &str| is_pin(name) && !["0", "1", "CONST"].iter().any(|s| name.starts_with(s));
    let input = cell.inputs.iter().map(|pin| pin.name()).find(|name| !is_input(name));
    let output = cell.outputs.iter().map(|pin| pin.name()).find(|name| !is_pin(name));
    Some(cell.name()).filter(|name| !is_gate(name)).or(input).or(output)
}

fn write_cells(cells: &[&Cell], out: &mut impl Write) -> io::Result<()> {
    for cell in cells {
        write_cell(cell, out)?;
    }
    for (value, name) in [(false, "_const0_"), (true, "_const1_")] {
        let is_tie = |cell: &Cell| match (&cell.inputs[..], &cell.outputs[..]) {
            ([], [output]) => output.truth().is_some_and(|truth| truth.value(0) == value),
            _ => false,
        };
        if !cells.iter().any(|cell| is_tie(cell) || cell.name == name) {
            let formula = STYLE.constants[usize::from(value)];
            writeln!(out, "# Not a cell of the library: a plain constant, which mappers need.")?;
            writeln!(out, "GATE {name} 0.0 z={formula};")?;
        }
    }
    out.flush()
}

fn write_cell(cell: &Cell, out: &mut impl Write) -> io::Result<()> {
    let names: Vec<_> = cell.inputs.iter().map(|pin| pin.name()).collect();
    for output in &cell.outputs {
        let Some(truth) = &output.truth else { continue };
        let formula = expression(truth, &names, &STYLE);
        // ABC reads CONST0 and CONST1 only in a gate without pins.
        let formula = match names.first() {
            Some(pin) if formula == STYLE.constants[0] => format!("{pin}*!{pin}"),
            Some(pin) if formula == STYLE.constants[1] => format!("{pin}+!{pin}"),
            _ => formula,
        };
        writeln!(out, "GATE {} {:?} {}={formula};", cell.name, cell.area, output.name)?;
        for (pin, timing) in cell.inputs.iter().zip(&output.timings) {
            let (name, load, delay) = (&pin.name, pin.capacitance, timing.delay);
            writeln!(out, "  PIN {name} UNKNOWN {load:?} 999 {delay:?} 0 {delay:?} 0")?;
        }
    }
    Ok(())
}
