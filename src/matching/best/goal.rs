//! What a mapper knows of a signal, and what it wants of a binding.

/// One phase of one leaf, as a mapper sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signal {
    pub(super) arrival: f64,
    pub(super) cost: f64,
}

impl Signal {
    /// A phase that cannot be had.
    pub const UNAVAILABLE: Self = Self::new(f64::INFINITY, f64::INFINITY);

    /// A signal that arrives at `arrival` and adds `cost` to the area of a cell that uses it.
    #[inline]
    pub const fn new(arrival: f64, cost: f64) -> Self {
        Self { arrival, cost }
    }

    /// When it arrives.
    #[inline]
    pub fn arrival(&self) -> f64 {
        self.arrival
    }

    /// What using it costs.
    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }
}

/// What to make smallest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The arrival time, then the area.
    #[default]
    Delay,
    /// The area, then the arrival time.
    Area,
    /// The area, among the choices that arrive by this required time.
    AreaBy(f64),
}

impl Goal {
    /// Whether `signal` is usable and better than `best`. Only gets harder as `signal` worsens.
    #[inline]
    pub(super) fn prefers(self, signal: Signal, best: Signal) -> bool {
        let (arrival, cost) = (signal.arrival, signal.cost);
        let cheaper = || (cost, arrival) < (best.cost, best.arrival);
        arrival < f64::INFINITY
            && cost < f64::INFINITY
            && match self {
                Self::Delay => (arrival, cost) < (best.arrival, best.cost),
                Self::Area => cheaper(),
                Self::AreaBy(required) => arrival <= required && cheaper(),
            }
    }
}
