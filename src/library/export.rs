//! Writes cells as a genlib file.

use std::io::{self, BufWriter, Write};

use super::{Cell, Status, check};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::truth::expr_write::{Style, expression};

const STYLE: Style = Style { and: "*", or: "+", xor: "^", constants: ["CONST0", "CONST1"] };

/// Writes the usable cells as a genlib library, for ABC, mockturtle and the like.
///
/// Numbers keep their full precision. Each pin's block delay is its [delay](crate::Timing::delay)
/// and its fanout delay is 0, so that every tool sees the same delay. A cell of several outputs is
/// one `GATE` per output. Genlib has no portable quoting, so a cell with a name that would be read
/// as syntax is left out; the warnings name each one.
///
/// # Errors
/// [`ErrorKind::Io`] if writing fails; [`ErrorKind::InvalidArgument`] for a cell made with
/// [`Cell::new`] whose pins, tables and delays do not fit together.
pub fn write_genlib(cells: &[Cell], out: impl Write) -> Result<Vec<Warning>> {
    let io_error = |error: io::Error| Error::new(ErrorKind::Io, error.to_string());
    let (mut out, mut warnings) = (BufWriter::new(out), Vec::new());
    for cell in cells.iter().filter(|cell| cell.status == Status::Usable) {
        if let Some(fault) = check::fault(cell) {
            return Err(Error::argument(format!("cell {:?}: {fault}", cell.name)));
        }
        match unwritable_name(cell) {
            Some(name) => warnings.push(Warning::new(format!(
                "cell {} is left out: genlib cannot hold the name `{name}`",
                cell.name
            ))),
            None => write_cell(cell, &mut out).map_err(io_error)?,
        }
    }
    out.flush().map_err(io_error)?;
    Ok(warnings)
}

fn unwritable_name(cell: &Cell) -> Option<&str> {
    let is_gate = |name: &str| {
        !name.starts_with('.') && !name.contains(|c: char| c.is_whitespace() || "#\"=;".contains(c))
    };
    let is_pin = |name: &str| {
        name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || "_$[]<>.:/-".contains(c))
            && !["0", "1", "CONST0", "CONST1", "PIN", "GATE", "LATCH"].contains(&name)
    };
    let outputs = cell.outputs.iter().map(|pin| pin.name());
    let mut pins = cell.inputs.iter().map(|pin| pin.name()).chain(outputs);
    if is_gate(&cell.name) { pins.find(|name| !is_pin(name)) } else { Some(&cell.name) }
}

fn write_cell(cell: &Cell, out: &mut impl Write) -> io::Result<()> {
    let names: Vec<_> = cell.inputs.iter().map(|pin| pin.name()).collect();
    for output in &cell.outputs {
        let Some(truth) = &output.truth else { continue };
        let formula = expression(truth, &names, &STYLE);
        writeln!(out, "GATE {} {:?} {}={formula};", cell.name, cell.area, output.name)?;
        for (pin, timing) in cell.inputs.iter().zip(&output.timings) {
            let (name, load, delay) = (&pin.name, pin.capacitance, timing.delay);
            writeln!(out, "  PIN {name} UNKNOWN {load:?} 999 {delay:?} 0 {delay:?} 0")?;
        }
    }
    Ok(())
}
