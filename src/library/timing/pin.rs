//! What a pin loads its net with, and what it tolerates.

use super::Edge;

/// A pin's capacitances and design rules, with the library's defaults filled in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PinTiming {
    pub(crate) capacitance: [f32; 2],
    pub(crate) max_capacitance: Option<f32>,
    pub(crate) max_transition: Option<f32>,
    pub(crate) max_fanout: Option<f32>,
    pub(crate) fanout_load: Option<f32>,
}

impl PinTiming {
    /// A pin without limits that has these capacitances, in fF, for a rising and a falling signal.
    pub fn new(rise: f32, fall: f32) -> Self {
        Self { capacitance: [rise, fall], ..Self::default() }
    }

    /// Sets [`max_capacitance`](Self::max_capacitance).
    #[must_use]
    pub fn with_max_capacitance(self, ff: f32) -> Self {
        Self { max_capacitance: Some(ff), ..self }
    }

    /// Sets [`max_transition`](Self::max_transition).
    #[must_use]
    pub fn with_max_transition(self, ps: f32) -> Self {
        Self { max_transition: Some(ps), ..self }
    }

    /// Sets [`max_fanout`](Self::max_fanout).
    #[must_use]
    pub fn with_max_fanout(self, loads: f32) -> Self {
        Self { max_fanout: Some(loads), ..self }
    }

    /// Sets [`fanout_load`](Self::fanout_load).
    #[must_use]
    pub fn with_fanout_load(self, loads: f32) -> Self {
        Self { fanout_load: Some(loads), ..self }
    }

    /// What the pin adds to its net's load for this edge, in fF. An output loads its own net too.
    /// Of a range, this is the upper end.
    #[inline]
    pub fn capacitance(&self, edge: Edge) -> f32 {
        self.capacitance[edge as usize]
    }

    /// The largest load that an output may drive, in fF.
    #[inline]
    pub fn max_capacitance(&self) -> Option<f32> {
        self.max_capacitance
    }

    /// The slowest slew that the pin may see, in ps.
    #[inline]
    pub fn max_transition(&self) -> Option<f32> {
        self.max_transition
    }

    /// The largest sum of [`fanout_load`](Self::fanout_load)s that an output may drive.
    #[inline]
    pub fn max_fanout(&self) -> Option<f32> {
        self.max_fanout
    }

    /// What an input counts towards its driver's [`max_fanout`](Self::max_fanout).
    #[inline]
    pub fn fanout_load(&self) -> Option<f32> {
        self.fanout_load
    }

    /// The four numbers that may be absent, in the order of their record.
    pub(crate) fn rules(&self) -> [Option<f32>; 4] {
        [self.max_capacitance, self.max_transition, self.max_fanout, self.fanout_load]
    }

    /// Whether every number is finite and not negative.
    pub(crate) fn is_sound(&self) -> bool {
        let mut numbers = self.rules().into_iter().flatten().chain(self.capacitance);
        numbers.all(|number| number.is_finite() && number >= 0.0)
    }
}
