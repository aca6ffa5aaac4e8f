//! The result of a lookup: the networks of a class, and the choice among them.
//!
//! The choice is made in terms of the class's form, where the records are: the few masks of the
//! query are wired back once, so that no record has to be wired to the leaves.

use std::fmt;

use super::network::{Network, exact_area};
use super::tables::{NetworkRecord, Tables};
use super::wiring::{Signals, Wiring};
use crate::truth::word::INPUTS;

/// Areas and delays within this ratio are equal but for rounding.
const ROUNDING: f64 = 1.0 + 1e-9;

/// The networks that compute a cut. It is small and `Copy`, and nothing on it allocates.
#[derive(Clone, Copy)]
pub struct NetworkMatches<'a> {
    pub(super) tables: &'a Tables<'a>,
    /// Wires the form of the class to the leaves.
    pub(super) to_leaves: Wiring,
    /// Past the last class if there is none.
    pub(super) class: u32,
    pub(super) leaves: u8,
}

impl<'a> NetworkMatches<'a> {
    pub(super) const NO_CLASS: u32 = u32::MAX;

    /// The cut's class, below [`Networks::class_count`](crate::Networks::class_count), if it has
    /// networks. Every cut of a class gets the same networks from [`iter`](Self::iter), in the same
    /// order and with other wiring.
    #[inline]
    pub fn class(&self) -> Option<usize> {
        (self.class != Self::NO_CLASS).then_some(self.class as usize)
    }

    /// Whether there is no network.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.class == Self::NO_CLASS
    }

    /// The networks with free negations, smallest first. They differ in the phases that they take
    /// and give, or in speed.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Network<'a>> + use<'a> {
        let this = *self;
        self.records().iter().map(move |record| this.network(record, false))
    }

    /// The networks for exactly the cut's function, with inverters and ties as gates. The smallest
    /// comes first, and each further one is larger and faster.
    ///
    /// If the library is not functionally complete, there may be none although
    /// [`iter`](Self::iter) has some.
    #[inline]
    pub fn exact(&self) -> impl Iterator<Item = Network<'a>> + use<'a> {
        let (this, mut previous) = (*self, None::<Network<'_>>);
        std::iter::from_fn(move || {
            let limit = previous.map(|network| network.delay() / ROUNDING);
            previous = Some(this.smallest_exact(limit)?);
            previous
        })
    }

    /// The network with free negations that takes the least area, given the signals at hand.
    ///
    /// Bit `i` of `positive` says that leaf `i` is at hand, and bit `i` of `negative` that its
    /// complement is. Each other literal that a network takes costs an inverter, as does a negated
    /// output. The area that comes with the network includes those inverters.
    #[inline]
    pub fn smallest_from(&self, positive: u32, negative: u32) -> Option<(Network<'a>, f64)> {
        let at_hand = Signals::from_bytes([positive as u8, negative as u8]);
        let at_hand = self.to_leaves.inverse().signals(at_hand);
        let auxiliary = &self.tables.auxiliary;
        let can_invert = auxiliary.supply(0, true).area.is_finite();
        let (mut best, mut least) = (None, f64::INFINITY);
        for record in self.records() {
            if record.area.get() >= least {
                break;
            }
            let needs = record.needs();
            let missing = needs.positive() & !at_hand.positive()
                | (needs.negative() & !at_hand.negative()) << INPUTS;
            let inverters = missing.count_ones() + u32::from(self.is_negated(record));
            let area = record.area.get() + f64::from(inverters) * auxiliary.inverter_area;
            if area < least && (can_invert || inverters == 0) {
                (best, least) = (Some(record), area);
            }
        }
        Some((self.network(best?, false), least))
    }

    /// The smallest exact network, of those with a delay below `limit` if there is one. Of equal
    /// ones it is the fastest.
    #[inline]
    fn smallest_exact(&self, limit: Option<f64>) -> Option<Network<'a>> {
        // The inputs of the form that get a negated leaf, and the one that gets the first leaf.
        let (mut flipped, mut first_leaf) = (0, 0);
        for input in 0..INPUTS {
            let literal = self.to_leaves.input(input);
            flipped |= u32::from(literal & 1) << input;
            first_leaf |= u32::from(literal < 2) << input;
        }
        let (mut best, mut least) = (None::<Network<'_>>, f64::MAX / 2.0);
        for record in self.records() {
            if record.area.get() > least * ROUNDING {
                break;
            }
            let (needs, negated) = (record.needs(), self.is_negated(record));
            let mut inverted = needs.positive() & flipped | needs.negative() & !flipped;
            let supply = self.tables.auxiliary.supply(needs.constants(), inverted != 0 || negated);
            inverted |= if supply.inverts_first_leaf { first_leaf } else { 0 };
            let inverters = inverted.count_ones() + u32::from(negated);
            let area = exact_area(self.tables, record, inverters, supply);
            if area <= least * ROUNDING {
                let network = self.network(record, true);
                let rival = best.filter(|_| area * ROUNDING >= least);
                let limit = rival.map(|rival| rival.delay()).or(limit);
                if limit.is_none_or(|limit| network.delay() < limit) {
                    (best, least) = (Some(network), area);
                }
            }
        }
        best
    }

    #[inline]
    fn records(&self) -> &'a [NetworkRecord] {
        self.tables.networks_of(self.class)
    }

    #[inline]
    fn is_negated(&self, record: &NetworkRecord) -> bool {
        record.negated() ^ self.to_leaves.negated()
    }

    #[inline]
    fn network(&self, record: &'a NetworkRecord, exact: bool) -> Network<'a> {
        let Self { tables, to_leaves, leaves, .. } = *self;
        Network { tables, record, to_leaves, leaves, exact }
    }
}

impl fmt::Debug for NetworkMatches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
