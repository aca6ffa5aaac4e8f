//! The inner loop of every pass: trying all matches of all cuts of a node.
//!
//! Nearly every match loses to one found before it. So bounds on the arrival and the cost of four
//! matches are worked out at a time, in vector registers and without a branch, and only a match
//! whose bounds pass a [`Filter`] is handed to the pass.

use wide::f32x4;

use super::times::Load;
use super::{Cover, Selection};
use crate::mapper::circuit::subject::{Lit, NodeId};
use crate::mapper::cuts::matches::{LANES, Match};
use crate::truth::bits::set_bits;

/// Passes a match that arrives by `latest` and whose `cost + slope * arrival` is within `limit`.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub(super) latest: f32,
    pub(super) slope: f32,
    pub(super) limit: f32,
}

impl Filter {
    /// Passes every match that can be built at all.
    pub(super) const ALL: Self = Self { latest: f32::MAX, slope: 0.0, limit: f32::MAX };
    pub(super) const NOTHING: Self = Self { latest: f32::MIN, ..Self::ALL };

    #[inline]
    pub(super) fn passes(&self, arrival: f32, cost: f32) -> bool {
        arrival <= self.latest && cost + self.slope * arrival <= self.limit
    }

    #[inline(always)]
    fn passing_lanes(&self, arrivals: f32x4, costs: f32x4) -> f32x4 {
        let priced = costs + f32x4::splat(self.slope) * arrivals;
        arrivals.simd_le(f32x4::splat(self.latest)) & priced.simd_le(f32x4::splat(self.limit))
    }
}

/// A match that passed a filter.
pub(super) struct Found<'a> {
    /// 0 if it gives the node, and 1 if it gives the complement.
    pub(super) phase: usize,
    pub(super) matched: &'a Match,
    /// It has the match's first pin order.
    pub(super) selection: Selection,
    /// No pin order arrives before this.
    pub(super) earliest: f32,
    /// The match's area plus the costs of its leaves.
    pub(super) cost: f32,
}

/// What a pass does with the matches of a node.
pub(super) trait Search<const FILTERS: usize> {
    /// What a leaf adds to the cost of a match that reads it.
    fn leaf_cost(&self, leaf: Lit) -> f32;

    /// A match of this phase is wanted if it passes any of these.
    fn filters(&self, phase: usize) -> [Filter; FILTERS];

    fn visit(&mut self, found: Found<'_>);
}

impl Cover<'_> {
    /// Hands `search` every match of the node that passes one of its filters at the time.
    #[inline(always)]
    pub(super) fn scan<const FILTERS: usize>(
        &self,
        node: NodeId,
        loads: [Load; 2],
        search: &mut impl Search<FILTERS>,
    ) {
        let splat = f32x4::splat;
        self.graph.each_cut(
            node,
            #[inline(always)]
            |cut| {
                let class = &self.graph.table.classes[cut.class];
                let leaves = self.graph.leaves(cut.leaves);
                let flip = splat(f32::from_bits(u32::from(cut.negated).wrapping_neg()));
                let mut vectors = &class.vectors[..];
                for matches in class.matches.chunks(LANES) {
                    let (group, rest) = vectors.split_at(3 + 2 * leaves.len());
                    vectors = rest;
                    let (mut costs, mut arrivals) = (group[0], f32x4::ZERO);
                    for (&leaf, pair) in leaves.iter().zip(group[3..].as_chunks().0) {
                        let &[negated, delays] = pair;
                        let pick =
                            |plain, complement| negated.select(splat(complement), splat(plain));
                        let ready = pick(self.arrivals[leaf], self.arrivals[!leaf]);
                        arrivals = arrivals.fast_max(ready + delays);
                        costs += pick(search.leaf_cost(leaf), search.leaf_cost(!leaf));
                    }
                    let is_complement = group[2] ^ flip;
                    let by_phase =
                        |[plain, complement]: [f32x4; 2]| is_complement.select(complement, plain);
                    if self.balance.is_some() {
                        arrivals += by_phase(loads.map(|load| splat(load.fanouts))) * group[1];
                        arrivals += by_phase(loads.map(|load| splat(load.buffer_delay)));
                    }
                    let passing = by_phase([0, 1].map(|phase| {
                        let lanes = search.filters(phase).map(|f| f.passing_lanes(arrivals, costs));
                        lanes.into_iter().fold(f32x4::ZERO, |any, lanes| any | lanes)
                    }));
                    for lane in set_bits(passing.to_bitmask()) {
                        let matched = &matches[lane];
                        search.visit(Found {
                            phase: usize::from(matched.output_negated ^ cut.negated),
                            matched,
                            selection: Selection::of_match(&cut, matched),
                            earliest: arrivals.as_array()[lane],
                            cost: costs.as_array()[lane],
                        });
                    }
                }
            },
        );
    }
}
