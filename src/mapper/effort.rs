//! How hard the mapper tries.

/// One run of area recovery from the fastest cover.
pub(super) struct Start {
    /// How far the first flow pass trusts a node's fanouts over the fastest cover's references.
    pub(super) trust: f64,
    /// What each flow pass charges for delay, in inverter areas per inverter delay. It keeps the
    /// nodes near the inputs from spending all the slack on small savings.
    pub(super) prices: [f64; 3],
}

pub(super) struct Effort {
    pub(super) cuts_per_node: usize,
    /// Cuts of up to this many leaves are merged further whatever their function.
    pub(super) narrow_cuts: usize,
    /// Each ends in another local minimum, and the smallest is kept.
    pub(super) starts: &'static [Start],
}

const STARTS: [Start; 2] =
    [Start { trust: 1.0, prices: [3.0, 1.0, 0.3] }, Start { trust: 0.5, prices: [0.0; 3] }];

/// AND nodes up to which twice the work still takes a fraction of a second.
const SMALL: usize = 10_000;

impl Effort {
    pub(super) fn for_size(ands: usize) -> Self {
        match ands <= SMALL {
            true => Self { cuts_per_node: 40, narrow_cuts: 4, starts: &STARTS },
            false => Self { cuts_per_node: 24, narrow_cuts: 3, starts: &STARTS[..1] },
        }
    }
}
