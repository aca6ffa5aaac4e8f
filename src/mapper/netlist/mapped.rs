//! The mapped circuit.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use crate::{Cell, Error, Result, Warning, atomic_file};

/// A cell placed in a [`Netlist`], with the number of the net on each pin.
#[derive(Clone, Debug)]
pub struct Instance<'a> {
    pub(in crate::mapper) cell: &'a Cell,
    /// Inputs, then outputs.
    pub(in crate::mapper) nets: Box<[usize]>,
}

impl<'a> Instance<'a> {
    /// The cell.
    pub fn cell(&self) -> &'a Cell {
        self.cell
    }

    /// The net on each of [`Cell::inputs`].
    pub fn input_nets(&self) -> &[usize] {
        &self.nets[..self.cell.inputs().len()]
    }

    /// The net on each of [`Cell::outputs`]. An unused output has a net of its own.
    pub fn output_nets(&self) -> &[usize] {
        &self.nets[self.cell.inputs().len()..]
    }

    /// Each pin's name and net, inputs first.
    pub(in crate::mapper) fn pins(&self) -> impl Iterator<Item = (&'a str, usize)> {
        let inputs = self.cell.inputs().iter().map(|pin| pin.name());
        let outputs = self.cell.outputs().iter().map(|pin| pin.name());
        inputs.chain(outputs).zip(self.nets.iter().copied())
    }
}

/// A latch of the circuit, which mapping leaves as it is.
#[derive(Clone, Copy, Debug)]
pub struct Latch {
    pub(in crate::mapper) state: usize,
    pub(in crate::mapper) next: usize,
    pub(in crate::mapper) initial: Option<bool>,
}

impl Latch {
    /// The net that it drives.
    pub fn state_net(&self) -> usize {
        self.state
    }

    /// The net of its next state.
    pub fn next_net(&self) -> usize {
        self.next
    }

    /// Its initial value, if it has one.
    pub fn initial(&self) -> Option<bool> {
        self.initial
    }
}

/// A circuit of library cells, as [`map`](crate::mapper::map) gives it.
///
/// Nets are numbered: the circuit's inputs come first, in order, then its latches' states. Every
/// output has a net of its own, driven by a cell or by the latch of the same name.
pub struct Netlist<'a> {
    pub(in crate::mapper) name: String,
    pub(in crate::mapper) names: super::names::NetNames,
    pub(in crate::mapper) inputs: usize,
    pub(in crate::mapper) latches: Vec<Latch>,
    pub(in crate::mapper) outputs: Vec<usize>,
    pub(in crate::mapper) instances: Vec<Instance<'a>>,
    pub(in crate::mapper) nets: usize,
    pub(in crate::mapper) delay: f64,
    pub(in crate::mapper) in_time: bool,
    pub(in crate::mapper) warnings: Vec<Warning>,
}

impl<'a> Netlist<'a> {
    /// The sum of the cells' areas. Latches are not counted.
    pub fn area(&self) -> f64 {
        self.instances.iter().fold(0.0, |area, instance| area + instance.cell.area())
    }

    /// The longest path, as the sum of the index's pin delays.
    pub fn delay(&self) -> f64 {
        self.delay
    }

    /// Whether the required time is met, if one was given.
    pub fn is_in_time(&self) -> bool {
        self.in_time
    }

    /// The cells, each after those that drive it.
    pub fn instances(&self) -> &[Instance<'a>] {
        &self.instances
    }

    /// The number of the circuit's inputs, which are the first nets.
    pub fn input_count(&self) -> usize {
        self.inputs
    }

    /// The circuit's latches.
    pub fn latches(&self) -> &[Latch] {
        &self.latches
    }

    /// The name that a net has in Verilog and BLIF.
    pub fn net_name(&self, net: usize) -> String {
        self.names.net(net).into_owned()
    }

    /// The net of each of the circuit's outputs.
    pub fn output_nets(&self) -> &[usize] {
        &self.outputs
    }

    /// The number of nets.
    pub fn net_count(&self) -> usize {
        self.nets
    }

    /// Each cell that is used, with its number of instances, the most used first.
    pub fn usage(&self) -> Vec<(&'a Cell, usize)> {
        let mut by_name = BTreeMap::new();
        for Instance { cell, .. } in &self.instances {
            by_name.entry(cell.name()).or_insert((*cell, 0)).1 += 1;
        }
        let mut usage: Vec<_> = by_name.into_values().collect();
        usage.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        usage
    }

    /// A required time that was missed, and names that had to change.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes Verilog to a `.v` or `.sv` file, or BLIF to a `.blif` file, whole or not at all.
    /// Returns the warnings of [`write_blif`](Self::write_blif).
    ///
    /// # Errors
    /// Those of the two writers, and [`InvalidArgument`](crate::ErrorKind::InvalidArgument) for
    /// another extension.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let (path, mut text) = (path.as_ref(), Vec::new());
        let warnings = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("v" | "sv") => self.write_verilog(&mut text).map(|()| Vec::new()),
            Some("blif") => self.write_blif(&mut text),
            _ => Err(Error::argument("a netlist's name must end in .v or .blif").in_file(path)),
        }?;
        atomic_file::write(path, |out| out.write_all(&text))
            .map_err(|error| Error::io(path, &error))?;
        Ok(warnings)
    }
}

impl fmt::Debug for Netlist<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Netlist")
            .field("name", &self.name)
            .field("cells", &self.instances.len())
            .field("area", &self.area())
            .field("delay", &self.delay)
            .finish_non_exhaustive()
    }
}
