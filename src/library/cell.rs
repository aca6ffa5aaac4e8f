//! The one cell model that every reader fills and every index stores.

use std::fmt;

use crate::truth::TruthTable;

/// Whether a cell can be matched, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Combinational and indexed. Only these cells match.
    Usable,
    /// Marked `dont_use`, by the library or by an option.
    DontUse,
    /// A flip-flop, latch, state table or memory.
    Sequential,
    /// An output can float.
    Tristate,
    /// A pad, isolation cell, level shifter, clock gate or macro.
    Special,
    /// No output has a function: a filler, tap or diode, for example.
    NoFunction,
    /// It has an input that no output depends on.
    UnusedInput,
    /// Past the limit on inputs, or past the canonicalizer's work limit.
    TooWide,
    /// Its description is faulty; [`Cell::note`] says how.
    Invalid,
}

impl Status {
    /// Every status. An index stores a status as its position here, so only append.
    pub(crate) const ALL: [Self; 9] = [
        Self::Usable,
        Self::DontUse,
        Self::Sequential,
        Self::Tristate,
        Self::Special,
        Self::NoFunction,
        Self::UnusedInput,
        Self::TooWide,
        Self::Invalid,
    ];

    /// The name used on the command line and in JSON, such as `dont_use`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Usable => "usable",
            Self::DontUse => "dont_use",
            Self::Sequential => "sequential",
            Self::Tristate => "tristate",
            Self::Special => "special",
            Self::NoFunction => "no_function",
            Self::UnusedInput => "unused_input",
            Self::TooWide => "too_wide",
            Self::Invalid => "invalid",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The kind of file that a cell was read from, which settles the units of its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Times are in ps and capacitances in fF.
    Liberty,
    /// Numbers are as written.
    Genlib,
}

/// The timing of the arc from one input to one output: ps and fF for Liberty, as written for genlib.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    pub(crate) delay: f64,
    pub(crate) intrinsic: f64,
    pub(crate) slope: f64,
}

impl Timing {
    /// The delay at the slew and the gain or load that the index was built with.
    pub fn delay(&self) -> f64 {
        self.delay
    }

    /// The part of the delay that does not depend on the load.
    pub fn intrinsic(&self) -> f64 {
        self.intrinsic
    }

    /// The delay added by each unit of load.
    pub fn slope(&self) -> f64 {
        self.slope
    }
}

/// An input pin of a cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub(crate) name: String,
    pub(crate) capacitance: f64,
}

impl Input {
    /// The pin's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The pin's capacitance: fF for Liberty, the input load as written for genlib.
    pub fn capacitance(&self) -> f64 {
        self.capacitance
    }
}

/// An output pin of a cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub(crate) name: String,
    pub(crate) truth: Option<TruthTable>,
    /// One per input of the cell if there is a truth table, else empty.
    pub(crate) timings: Vec<Timing>,
}

impl Output {
    /// The pin's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The function of all the cell's inputs, the first being bit 0, if it is combinational.
    pub fn truth(&self) -> Option<&TruthTable> {
        self.truth.as_ref()
    }

    /// The arc from each of the cell's inputs. Empty where there is no truth table.
    pub fn timings(&self) -> &[Timing] {
        &self.timings
    }
}

/// Pins of a cell that a netlist connects as one vector.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bus {
    pub(crate) name: String,
    pub(crate) pins: Vec<String>,
}

impl Bus {
    /// The vector's name, such as `A`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its pins, such as `A[1]` and `A[0]`, from the left of its declared range.
    pub fn pins(&self) -> &[String] {
        &self.pins
    }
}

/// A library cell: its pins, a truth table per output, its area and its status.
///
/// The readers make cells from files. A host tool makes its own with [`Cell::new`]:
///
/// ```
/// use npnidx::{Cell, TruthTable};
///
/// let nand = Cell::new("NAND2", 3.75)
///     .with_input("A", 2.3)
///     .with_input("B", 2.3)
///     .with_output("Y", TruthTable::from_hex("7", None)?, &[31.2, 35.0]);
/// assert_eq!(nand.outputs()[0].timings()[1].delay(), 35.0);
/// # Ok::<(), npnidx::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub(crate) name: String,
    pub(crate) area: f64,
    pub(crate) status: Status,
    pub(crate) format: Option<Format>,
    pub(crate) note: Option<String>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) buses: Vec<Bus>,
}

impl Cell {
    /// A cell without pins. It is checked, and gets its status, when it is added to a builder.
    pub fn new(name: impl Into<String>, area: f64) -> Self {
        let (inputs, outputs) = (Vec::new(), Vec::new());
        Self {
            name: name.into(),
            area,
            status: Status::Usable,
            format: None,
            note: None,
            inputs,
            outputs,
            buses: Vec::new(),
        }
    }

    /// Adds the next input pin.
    #[must_use]
    pub fn with_input(mut self, name: impl Into<String>, capacitance: f64) -> Self {
        self.inputs.push(Input { name: name.into(), capacitance });
        self
    }

    /// Adds an output pin, with its function of all the inputs and its delay from each.
    #[must_use]
    pub fn with_output(
        mut self,
        name: impl Into<String>,
        truth: TruthTable,
        delays: &[f64],
    ) -> Self {
        let timing = |&delay| Timing { delay, intrinsic: delay, slope: 0.0 };
        let timings = delays.iter().map(timing).collect();
        self.outputs.push(Output { name: name.into(), truth: Some(truth), timings });
        self
    }

    /// The name, as the library has it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The area, as the library has it.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// Whether the cell can be matched, or why not.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The kind of file that the cell is from; `None` if a host made it.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// The reason for the status, where the status alone does not tell it.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The input pins, in the order of the truth tables' inputs.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The output pins.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The Liberty buses among the pins, if the cell is usable or `dont_use`.
    pub fn buses(&self) -> &[Bus] {
        &self.buses
    }
}
