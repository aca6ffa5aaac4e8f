//! Arrival and required times.

use super::{Candidate, Choice, Cover, Gate, Kind, Literal};
use crate::mapper::cuts::MAX_LEAVES;

/// `f64::max` without its care for NaN, which no time here is.
#[inline]
fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Cover<'_> {
    /// When the last sink arrives.
    pub(super) fn delay(&self) -> f64 {
        self.graph.sinks.iter().map(|sink| self.arrivals[sink.id()]).fold(0.0, later)
    }

    /// When a choice arrives. Before it has a pin order, this is a lower bound.
    #[inline]
    pub(super) fn arrival(&self, choice: &Choice) -> f64 {
        let arcs = self.leaves(choice).zip(&self.gates.delays[choice.delays as usize..]);
        arcs.map(|(leaf, delay)| self.arrivals[leaf.id()] + delay).fold(0.0, later)
    }

    /// Gives a new choice of `gate` its fastest pin order, which cannot beat `bound`.
    #[inline]
    pub(super) fn fastest(
        &self,
        mut choice: Choice,
        gate: &Gate,
        bound: f64,
        cost: f64,
    ) -> Candidate {
        let size = usize::from(choice.size);
        choice.delays = gate.delays + size as u32;
        if gate.variants.len() == 1 {
            return Candidate { choice, arrival: bound, cost };
        }
        let mut arrivals = [0.0; MAX_LEAVES];
        arrivals
            .iter_mut()
            .zip(self.leaves(&choice))
            .for_each(|(at, l)| *at = self.arrivals[l.id()]);
        let rows = &self.gates.delays[choice.delays as usize..][..gate.variants.len() * size];
        let (mut arrival, mut best) = (f64::INFINITY, 0);
        for (row, delays) in (0..).zip(rows.chunks_exact(size.max(1))) {
            let time = delays.iter().zip(&arrivals).map(|(d, a)| d + a).fold(0.0, later);
            if time < arrival {
                (arrival, best) = (time, row);
                if time <= bound {
                    break;
                }
            }
        }
        choice.variant += best;
        choice.delays += best * size as u32;
        Candidate { choice, arrival, cost }
    }

    /// The inverters that make `literal` from a complement that arrives at `input`, cheapest first.
    #[inline]
    pub(super) fn inverters(
        &self,
        literal: Literal,
        input: f64,
    ) -> impl DoubleEndedIterator<Item = Candidate> {
        self.gates.inverters.iter().map(move |gate| Candidate {
            choice: Choice::inverter(literal, gate),
            arrival: input + self.gates.delays[gate.delays as usize],
            cost: gate.area,
        })
    }

    /// The cheapest of those that is in time.
    #[inline]
    pub(super) fn inverter_by(
        &self,
        literal: Literal,
        input: f64,
        required: f64,
    ) -> Option<Candidate> {
        self.inverters(literal, input)
            .find(|inverter| inverter.arrival <= required + self.tolerance)
    }

    /// Forgets all required times but those of the sinks.
    pub(super) fn require_sinks(&mut self) {
        self.required.fill(f64::INFINITY);
        self.graph.sinks.iter().for_each(|sink| self.required[sink.id()] = self.target);
    }

    /// Passes the required times of a node's used literals on to their leaves.
    #[inline]
    pub(super) fn require_leaves(&mut self, node: usize) {
        let [first, second] = self.in_order(node);
        let mut through_inverter = f64::INFINITY;
        for literal in [second, first] {
            if !self.is_used(literal) {
                continue;
            }
            let choice = self.choices[literal.id()];
            let required = self.required[literal.id()].min(through_inverter);
            for (leaf, delay) in
                self.leaves(&choice).zip(&self.gates.delays[choice.delays as usize..])
            {
                let time = if choice.inverts {
                    &mut through_inverter
                } else {
                    &mut self.required[leaf.id()]
                };
                *time = time.min(required - delay);
            }
        }
    }

    /// Sets the required times of the cover, and guesses those of the literals outside it.
    ///
    /// An unused literal gets the slack of its node or of the nodes above it. Left to be as slow
    /// as it likes, it could never join a critical path.
    pub(super) fn require_all(&mut self) {
        if self.target == f64::INFINITY {
            return;
        }
        self.require_sinks();
        let mut slacks = vec![f64::INFINITY; self.graph.kinds.len()];
        for node in (0..slacks.len()).rev() {
            self.require_leaves(node);
            let ids = [2 * node, 2 * node + 1];
            let known = ids.iter().filter(|&&id| self.required[id] < f64::INFINITY);
            let own = known.map(|&id| self.required[id] - self.earliest[id]).reduce(f64::min);
            let slack = own.unwrap_or(slacks[node]);
            for id in ids {
                if self.required[id] == f64::INFINITY {
                    self.required[id] = self.earliest[id] + slack.max(0.0);
                }
            }
            if let Kind::And(fanins) = self.graph.kinds[node] {
                fanins
                    .iter()
                    .for_each(|fanin| slacks[fanin.node()] = slacks[fanin.node()].min(slack));
            }
        }
    }

    /// Brings the arrival times of a node's literals up to date with their leaves.
    #[inline]
    pub(super) fn update_arrivals(&mut self, node: usize) {
        for literal in self.in_order(node) {
            if self.choice(literal).area < f64::INFINITY {
                self.arrivals[literal.id()] = self.arrival(self.choice(literal));
            }
        }
    }
}
