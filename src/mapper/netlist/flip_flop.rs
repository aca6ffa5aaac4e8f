//! The library's flip-flop that stands for a latch of the circuit.

use crate::Cell;

/// A flip-flop and the use of each of its pins, which are positions in the cell's lists.
#[derive(Clone, Debug)]
pub(in crate::mapper) struct FlipFlopPins<'a> {
    pub(in crate::mapper) cell: &'a Cell,
    pub(in crate::mapper) cell_id: usize,
    pub(in crate::mapper) clock: usize,
    pub(in crate::mapper) data: usize,
    /// The output that drives the latch's state.
    pub(in crate::mapper) output: usize,
    /// If that output is the complement of the data, the flip-flop is given the complement of the
    /// next state. BLIF has no such latch, and gets this inverter in front of a plain one.
    pub(super) inverter: Option<&'a Cell>,
    /// The other inputs, such as a clear, each with the level at which it does nothing.
    pub(super) ties: Vec<(usize, bool)>,
}
