//! The delay pass and the area flow passes.
//!
//! A literal's *area flow* is the area of its cone, with each shared part divided among its
//! expected users.

use super::{Candidate, Choice, Cover, Kind, Literal, MAX_COST, NO_ADDER};

/// The best gates for one phase of a node.
#[derive(Clone, Copy)]
struct Best {
    /// The cheapest in time, or else the fastest.
    alone: Candidate,
    /// The cheapest that is early enough to drive the other phase through an inverter as well.
    shared: Candidate,
}

/// The terms of one pass.
#[derive(Clone, Copy)]
struct Terms {
    /// No cover with adders or settled phases exists yet, so assume the best of both.
    first: bool,
    /// Area that a unit of delay is worth.
    price: f64,
}

/// As late as a phase that cannot be made, yet finite in a sum.
const NEVER: f64 = f64::MAX / 4.0;

impl Cover<'_> {
    /// Expects each phase of a node to have as many users as the node has in the circuit.
    pub(super) fn expect_fanouts(&mut self) {
        let fanouts = self.graph.fanouts.iter().flat_map(|&fanouts| [f64::from(fanouts); 2]);
        self.expected_references.iter_mut().zip(fanouts).for_each(|(at, fanouts)| *at = fanouts);
    }

    /// Gives every literal its least arrival time, and of such choices the least flow.
    pub(super) fn delay_pass(&mut self) {
        self.expect_fanouts();
        self.required.fill(f64::NEG_INFINITY);
        let terms = Terms { first: true, price: 0.0 };
        (0..self.graph.kinds.len()).for_each(|node| self.choose_by_flow(node, terms));
        self.required.fill(f64::INFINITY);
    }

    /// Gives every literal the least flow within its required time.
    ///
    /// `memory` weighs the references expected so far against those of the present cover.
    /// `price` is in inverter areas per inverter delay.
    pub(super) fn flow_pass(&mut self, first: bool, memory: f64, price: f64) {
        for id in 0..self.expected_references.len() {
            let references = f64::from(self.outside_references(Literal(id as u32)));
            let expected = &mut self.expected_references[id];
            *expected = memory * *expected + (1.0 - memory) * references;
        }
        self.require_all();
        let inverter = self.inverters(Literal::FALSE, 0.0).next();
        let unit = inverter.map(|inverter| inverter.cost / inverter.arrival);
        let unit = unit.filter(|unit| unit.is_finite() && self.target < f64::INFINITY);
        let terms = Terms { first, price: price * unit.unwrap_or(0.0) };
        (0..self.graph.kinds.len()).for_each(|node| self.choose_by_flow(node, terms));
        self.count_references();
    }

    fn choose_by_flow(&mut self, node: usize, terms: Terms) {
        let literals = [false, true].map(|negated| Literal::new(node, negated));
        let best = match self.graph.kinds[node] {
            Kind::Unused => return,
            Kind::Source => {
                let free = Candidate { choice: Choice::FREE, arrival: 0.0, cost: 0.0 };
                [free, Candidate::NONE].map(|alone| Best { alone, shared: alone })
            }
            Kind::And(_) | Kind::Constant => literals.map(|l| self.best_by_flow(l, terms)),
        };
        let expected = literals.map(|literal| self.expected_references[literal.id()]);
        let required = literals.map(|literal| self.required[literal.id()]);
        // How late the phases in use are, and then how late both are.
        let lateness = |arrivals: [f64; 2]| {
            let late = |i: usize| match required[i] {
                f64::NEG_INFINITY => arrivals[i].min(NEVER),
                _ if arrivals[i] == f64::INFINITY => NEVER,
                time => (arrivals[i] - time - self.tolerance).max(0.0),
            };
            let needed =
                |i: usize| if self.outside_references(literals[i]) > 0 { late(i) } else { 0.0 };
            (needed(0) + needed(1), late(0) + late(1))
        };

        let mut chosen = best.map(|best| best.alone);
        let mut flows = [0, 1].map(|i| chosen[i].cost / expected[i].max(1.0));
        // The chance that a phase ends up in the cover.
        let weight = expected.map(|e| e.clamp(0.001, 1.0));
        let mut rank = (
            lateness(chosen.map(|c| c.arrival)),
            chosen[0].cost * weight[0] + chosen[1].cost * weight[1],
        );
        for (own, other) in [(0, 1), (1, 0)] {
            for gate in [best[own].shared, best[own].alone] {
                let in_time = self.inverter_by(literals[other], gate.arrival, required[other]);
                let fastest = || self.inverters(literals[other], gate.arrival).next_back();
                let Some(inverter) = in_time.or_else(fastest).filter(|_| gate.exists()) else {
                    continue;
                };
                let mut pair = [gate; 2];
                pair[other] = inverter;
                let cost =
                    gate.cost * (weight[0] + weight[1]).min(1.0) + inverter.cost * weight[other];
                let new_rank = (lateness(pair.map(|c| c.arrival)), cost);
                if new_rank < rank {
                    (chosen, rank) = (pair, new_rank);
                    let users = if terms.first { expected[own] } else { expected[0] + expected[1] };
                    flows[own] = gate.cost / users.max(1.0);
                    flows[other] = flows[own] + inverter.cost / expected[other].max(1.0);
                }
            }
        }
        for i in 0..2 {
            self.set(literals[i], &chosen[i]);
            self.costs[literals[i].id()] = flows[i].min(MAX_COST);
        }
    }

    fn best_by_flow(&self, literal: Literal, terms: Terms) -> Best {
        let required = self.required[literal.id()] + self.tolerance;
        let inverter = self.inverters(literal, 0.0).next().map_or(0.0, |inverter| inverter.arrival);
        let for_both = required.min(self.required[(!literal).id()] + self.tolerance - inverter);
        let mut best = Best { alone: Candidate::NONE, shared: Candidate::NONE };
        let beats = |best: &Candidate, required: f64, arrival: f64, cost: f64| {
            if best.arrival > required || !best.exists() {
                return (arrival, cost) < (best.arrival, best.cost);
            }
            let priced = |arrival: f64, cost: f64| (cost + terms.price * arrival, arrival);
            arrival <= required && priced(arrival, cost) < priced(best.arrival, best.cost)
        };
        Self::each_gate(self.graph, self.gates, literal, |choice, gate| {
            let flow: f64 = self.leaves(&choice).map(|leaf| self.costs[leaf.id()]).sum();
            let cost = flow + choice.area + self.adder_share(&choice, literal, terms.first);
            if terms.price == 0.0 && best.shared.arrival <= for_both && cost > best.shared.cost {
                return true;
            }
            let bound = self.arrival(&choice);
            let is_useful = |best: &Best, arrival| {
                beats(&best.alone, required, arrival, cost)
                    || beats(&best.shared, for_both, arrival, cost)
            };
            if bound < f64::INFINITY && is_useful(&best, bound) {
                let candidate = self.fastest(choice, gate, bound, cost);
                for (best, required) in [(&mut best.alone, required), (&mut best.shared, for_both)]
                {
                    if beats(best, required, candidate.arrival, cost) {
                        *best = candidate;
                    }
                }
            }
            true
        });
        best
    }

    /// Half an adder's area if its other node is in use, or else all.
    #[inline]
    fn adder_share(&self, choice: &Choice, literal: Literal, first: bool) -> f64 {
        if choice.adder == NO_ADDER {
            return 0.0;
        }
        let adder = &self.graph.adders[choice.adder as usize];
        let partner = adder.outputs[0].0 + adder.outputs[1].0 - literal.node();
        let is_shared = first || self.node_references(partner) > 0;
        if is_shared { adder.area / 2.0 } else { adder.area }
    }
}
