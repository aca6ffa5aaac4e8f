//! What a flip-flop or a latch does.

use super::Edge;
use crate::truth::TruthTable;

/// The behaviour of a flip-flop or latch that stores one bit, its *state*.
///
/// Every function here has the cell's inputs, in order, and then the state as one more input.
#[derive(Clone, Debug, PartialEq)]
pub struct Register {
    pub(crate) is_latch: bool,
    pub(crate) clock: TruthTable,
    pub(crate) next_state: TruthTable,
    pub(crate) clear: Option<TruthTable>,
    pub(crate) preset: Option<TruthTable>,
    pub(crate) clear_and_preset: [Option<bool>; 2],
    pub(crate) outputs: Vec<TruthTable>,
}

impl Register {
    /// The most inputs of a cell with a register. A scan flip-flop with enable, clear and preset
    /// has seven.
    pub(crate) const MAX_INPUTS: usize = 12;

    /// A flip-flop that takes `next_state` when `clock` rises, and has these outputs.
    pub fn flip_flop(clock: TruthTable, next_state: TruthTable, outputs: Vec<TruthTable>) -> Self {
        let (clear, preset, clear_and_preset) = Default::default();
        Self { is_latch: false, clock, next_state, clear, preset, clear_and_preset, outputs }
    }

    /// A latch that takes `next_state` while `enable` is 1, and has these outputs.
    pub fn latch(enable: TruthTable, next_state: TruthTable, outputs: Vec<TruthTable>) -> Self {
        Self { is_latch: true, ..Self::flip_flop(enable, next_state, outputs) }
    }

    /// Sets [`clear`](Self::clear).
    #[must_use]
    pub fn with_clear(self, condition: TruthTable) -> Self {
        Self { clear: Some(condition), ..self }
    }

    /// Sets [`preset`](Self::preset).
    #[must_use]
    pub fn with_preset(self, condition: TruthTable) -> Self {
        Self { preset: Some(condition), ..self }
    }

    /// Sets [`clear_and_preset`](Self::clear_and_preset).
    #[must_use]
    pub fn with_clear_and_preset(self, values: [Option<bool>; 2]) -> Self {
        Self { clear_and_preset: values, ..self }
    }

    /// Whether it is a latch rather than a flip-flop.
    pub fn is_latch(&self) -> bool {
        self.is_latch
    }

    /// A flip-flop loads when this function rises. A latch is open while it is 1.
    pub fn clock(&self) -> &TruthTable {
        &self.clock
    }

    /// The clock or enable pin, and the edge of it that loads the flip-flop or opens the latch.
    /// `None` if the [`clock`](Self::clock) is not one input or its complement.
    pub fn clock_pin(&self) -> Option<(usize, Edge)> {
        let state = self.clock.inputs().checked_sub(1)?;
        let mut used = (0..=state).filter(|&input| self.clock.depends_on(input));
        let pin = used.next().filter(|&pin| pin != state && used.next().is_none())?;
        Some((pin, if self.clock.value(0) { Edge::Fall } else { Edge::Rise }))
    }

    /// What is loaded.
    pub fn next_state(&self) -> &TruthTable {
        &self.next_state
    }

    /// While this is 1 the state is 0, whatever the clock does.
    pub fn clear(&self) -> Option<&TruthTable> {
        self.clear.as_ref()
    }

    /// While this is 1 the state is 1, whatever the clock does.
    pub fn preset(&self) -> Option<&TruthTable> {
        self.preset.as_ref()
    }

    /// What the state, and what its complement, read as while both clear and preset are 1, where
    /// the library gives a fixed value. The two may be equal.
    pub fn clear_and_preset(&self) -> [Option<bool>; 2] {
        self.clear_and_preset
    }

    /// The function of each of the cell's outputs.
    pub fn outputs(&self) -> &[TruthTable] {
        &self.outputs
    }

    /// The clock, the next state, then clear and preset where present, then the outputs.
    pub(crate) fn functions(&self) -> impl Iterator<Item = &TruthTable> {
        let controls = self.clear.iter().chain(&self.preset);
        [&self.clock, &self.next_state].into_iter().chain(controls).chain(&self.outputs)
    }
}
