//! The inner loop of every pass: trying all matches of all cuts of a node.
//!
//! Nearly every match loses to one found before it. So bounds on the arrival and the cost of four
//! matches are worked out at a time, in vector registers and without a branch, and only a match
//! whose bounds pass a [`Filter`] is handed to the pass.

use std::hint::select_unpredictable;

use wide::f32x4;

use super::pricing::Filter;
use super::times::{Load, later};
use super::{Cover, Proposal, Selection};
use crate::mapper::circuit::subject::{Lit, NodeId};
use crate::mapper::cuts::matches::{LANES, Match};
use crate::mapper::netlist::cells::MAX_INPUTS;
use crate::truth::bits::set_bits;

/// A match that passed a filter.
pub(super) struct Found<'a> {
    /// 0 if it gives the node, and 1 if it gives the complement.
    pub(super) phase: usize,
    pub(super) matched: &'a Match,
    /// The match as a selection, in its first pin order.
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

    /// Takes a match that passed a filter. The filters may be tighter afterwards.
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
                    // `Class::vectors` describes the layout of a group.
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

    /// A match in its fastest pin order, as a proposal of this `cost`.
    #[inline]
    pub(super) fn fastest_wiring(&self, found: &Found<'_>, load: Load, cost: f32) -> Proposal {
        let (mut selection, wirings) = (found.selection, found.matched.wirings.clone());
        if wirings.start + 1 == wirings.end {
            return self.proposal(selection, found.earliest, load, cost);
        }
        // Past the last leaf both the times and the delays are 0, which no arrival is below.
        let mut ready = [0.0; MAX_INPUTS];
        for (at, leaf) in ready.iter_mut().zip(self.leaves(&selection)) {
            *at = self.arrivals[leaf];
        }
        let loaded = load.delay(found.matched.drive);
        let mut arrival = f32::INFINITY;
        for (order, wiring) in self.graph.table.wirings[wirings.clone()].iter().enumerate() {
            let mut paths = f32x4::ZERO;
            for (&ready, &delays) in
                ready.as_chunks().0.iter().zip(wiring.timing.delays.as_chunks().0)
            {
                paths = paths.fast_max(f32x4::from_array(ready) + f32x4::from_array(delays));
            }
            let [a, b, c, d] = paths.to_array();
            let time = later(later(a, b), later(c, d)) + loaded;
            let is_faster = time < arrival;
            selection.wiring =
                select_unpredictable(is_faster, wirings.start + order, selection.wiring);
            arrival = select_unpredictable(is_faster, time, arrival);
            if time <= found.earliest {
                break;
            }
        }
        self.proposal(selection, arrival, load, cost)
    }

    /// The proposal for a selection whose latest path arrives at `latest`.
    #[inline]
    fn proposal(&self, selection: Selection, latest: f32, load: Load, cost: f32) -> Proposal {
        let paths = || {
            let timing = &self.graph.table.wirings[selection.wiring].timing;
            let loaded = load.delay(timing.drive);
            self.leaves(&selection)
                .zip(&timing.delays)
                .map(move |(leaf, delay)| self.arrivals[leaf] + delay + loaded)
        };
        Proposal { selection, arrival: self.pricing.softened(latest, paths), cost }
    }
}
