//! Exact area passes: each node in turn takes the choices that add least area to the rest of the
//! cover, within its required times.

use super::{Candidate, Choice, Cover, Kind, Literal, MAX_COST};

/// Choices for both phases of a node, and the area that those in use add.
#[derive(Clone, Copy)]
struct Pair {
    phases: [Candidate; 2],
    cost: f64,
}

/// Areas this close, relative to their size, are equal.
const AREA_TOLERANCE: f64 = 1e-9;

impl Cover<'_> {
    /// From the inputs up. It also refreshes the unused literals, for later nodes to pick from.
    pub(super) fn forward_pass(&mut self) {
        self.require_all();
        let mut adders = 0;
        for node in 0..self.graph.kinds.len() {
            self.update_arrivals(node);
            if self.graph.kinds[node] == Kind::Unused {
                continue;
            }
            self.improve(node);
            let first = adders;
            adders +=
                self.graph.adders[first..].iter().take_while(|a| a.outputs[0].0 == node).count();
            (first..adders).for_each(|adder| self.try_adder(adder));
            self.refresh_unused(node);
        }
    }

    /// From the outputs down, so that the slack goes to other nodes first.
    pub(super) fn backward_pass(&mut self) {
        self.require_sinks();
        for node in (0..self.graph.kinds.len()).rev() {
            self.improve(node);
            self.require_leaves(node);
        }
        (0..self.graph.kinds.len()).for_each(|node| self.update_arrivals(node));
    }

    fn present(&self, node: usize) -> [Candidate; 2] {
        [2 * node, 2 * node + 1].map(|id| Candidate {
            choice: self.choices[id],
            arrival: self.arrivals[id],
            cost: self.choices[id].area,
        })
    }

    fn set_both(&mut self, node: usize, phases: &[Candidate; 2]) {
        self.set(Literal::new(node, false), &phases[0]);
        self.set(Literal::new(node, true), &phases[1]);
    }

    /// The choices that are in use when `needed` phases are, less their inverters' leaves.
    fn in_use(phases: &[Candidate; 2], needed: [bool; 2]) -> [Choice; 2] {
        [0, 1].map(|i| match phases[i].choice {
            _ if !(needed[i] || needed[1 - i] && phases[1 - i].choice.inverts) => Choice::FREE,
            choice if choice.inverts => Choice { size: 0, ..choice },
            choice => choice,
        })
    }

    fn improve(&mut self, node: usize) {
        if self.node_references(node) == 0 {
            return;
        }
        let outside = self.take_out(node);
        let needed = outside.map(|references| references > 0);
        let present = self.present(node);
        let cost = self.added_area(&Self::in_use(&present, needed), f64::INFINITY);
        let mut best = Pair { phases: present, cost };
        // Past the bound of the walk, the present choices cannot be priced, and stay.
        if cost < f64::INFINITY {
            self.search(node, needed, &mut best);
        }
        self.set_both(node, &best.phases);
        for literal in self.in_order(node) {
            self.costs[literal.id()] = self.estimated_area(self.choice(literal)).min(MAX_COST);
        }
        self.restore(node, outside);
        self.unpin();
    }

    fn search(&mut self, node: usize, needed: [bool; 2], best: &mut Pair) {
        let slop = best.cost * AREA_TOLERANCE;
        let literals = [false, true].map(|negated| Literal::new(node, negated));
        let required =
            [0, 1].map(|i| if needed[i] { self.required[2 * node + i] } else { f64::INFINITY });
        let lateness = |phases: &[Candidate; 2]| {
            (0..2).filter(|&i| needed[i]).map(|i| phases[i].arrival).sum::<f64>()
        };
        let consider = |best: &mut Pair, phases: [Candidate; 2], cost: f64| {
            if cost < best.cost - slop
                || cost <= best.cost + slop && lateness(&phases) <= lateness(&best.phases)
            {
                *best = Pair { phases, cost };
            }
        };
        if self.graph.kinds[node] == Kind::Source {
            if let Some(inverter) =
                self.inverter_by(literals[1], 0.0, required[1]).filter(|_| needed[1])
            {
                best.phases[1] = inverter;
            }
            return;
        }
        let mut alone = [Candidate::NONE; 2];
        let cheapest_inverter =
            self.gates.inverters.first().map_or(f64::INFINITY, |gate| gate.area);
        let fastest_inverter =
            self.inverters(literals[0], 0.0).next_back().map_or(0.0, |i| i.arrival);
        for (own, other) in [(0, 1), (1, 0)] {
            let latest = self.tolerance
                + if needed[own] { required[own] } else { required[other] - fastest_inverter };
            let extra = if needed[own] { 0.0 } else { cheapest_inverter };
            Self::each_gate(self.graph, self.gates, literals[own], |choice, gate| {
                let bound = best.cost + slop - extra;
                if choice.area > bound {
                    return false;
                }
                let earliest = self.arrival(&choice);
                if earliest > latest {
                    return true;
                }
                let cost = self.added_area(&[choice], bound);
                if cost == f64::INFINITY {
                    return true;
                }
                let gate = self.fastest(choice, gate, earliest, cost);
                if gate.arrival > latest {
                    return true;
                }
                let mut phases = [gate; 2];
                if !needed[other] {
                    // The idle phase keeps its choice, which is refreshed or at worst retimed.
                    phases[other] = self.present(node)[other];
                    consider(best, phases, cost);
                } else if let Some(inverter) =
                    self.inverter_by(literals[other], gate.arrival, required[other])
                {
                    phases[other] = inverter;
                    consider(best, phases, cost + inverter.cost);
                }
                if needed[other] && (cost, gate.arrival) < (alone[own].cost, alone[own].arrival) {
                    alone[own] = gate;
                }
                true
            });
        }
        if needed == [true; 2] && alone.iter().all(Candidate::exists) {
            let cost = self.added_area(&alone.map(|gate| gate.choice), best.cost + slop);
            consider(best, alone, cost);
        }
    }

    /// Gives the unused phases of a node the choices that would be cheapest to put to use.
    fn refresh_unused(&mut self, node: usize) {
        let literals = [false, true].map(|negated| Literal::new(node, negated));
        let used = literals.map(|literal| self.is_used(literal));
        if used == [true; 2] || self.graph.kinds[node] == Kind::Source {
            return;
        }
        // A node's only user would switch phase rather than take both, and so free the first.
        let would_switch = self.node_references(node) == 1;
        let outside = would_switch.then(|| self.take_out(node));
        let mut phases = self.present(node);
        for i in 0..2 {
            if !used[i] {
                phases[i] = self.cheapest(literals[i]);
            } else {
                phases[i].cost =
                    if would_switch { self.estimated_area(&phases[i].choice) } else { 0.0 };
            }
        }
        for (own, other) in [(0, 1), (1, 0)] {
            let (gate, literal) = (phases[own], literals[other]);
            if used[other] || gate.choice.inverts || gate.choice.area == f64::INFINITY {
                continue;
            }
            let required = self.required[literal.id()].max(phases[other].arrival);
            if let Some(inverter) = self.inverter_by(literal, gate.arrival, required)
                && (gate.cost + inverter.cost <= phases[other].cost)
            {
                phases[other] = Candidate { cost: gate.cost + inverter.cost, ..inverter };
            }
        }
        for i in 0..2 {
            if phases[i].choice.area < f64::INFINITY {
                self.set(literals[i], &phases[i]);
                if !used[i] {
                    self.costs[literals[i].id()] = phases[i].cost.min(MAX_COST);
                }
            }
        }
        self.update_arrivals(node);
        if let Some(outside) = outside {
            self.restore(node, outside);
            self.unpin();
        }
    }

    /// A quick stand-in for `added_area`, from what each unused leaf cost when it was last visited.
    #[inline]
    fn estimated_area(&self, choice: &Choice) -> f64 {
        let cost = |leaf: Literal| f64::from(u8::from(!self.is_used(leaf))) * self.costs[leaf.id()];
        let adder = self.graph.adders.get(choice.adder as usize);
        let adder = adder.filter(|_| self.adder_references[choice.adder as usize] == 0);
        self.leaves(choice).map(cost).sum::<f64>() + adder.map_or(choice.area, |adder| adder.area)
    }

    /// The gate for an unused literal that adds least area in time, or else the fastest.
    fn cheapest(&self, literal: Literal) -> Candidate {
        let required = self.required[literal.id()] + self.tolerance;
        let mut best = Candidate::NONE;
        Self::each_gate(self.graph, self.gates, literal, |choice, gate| {
            let cost = self.estimated_area(&choice);
            if best.arrival <= required && cost > best.cost {
                return choice.area < best.cost;
            }
            let earliest = self.arrival(&choice);
            if earliest <= required.max(best.arrival) && earliest < f64::INFINITY {
                let new = self.fastest(choice, gate, earliest, cost);
                let rank = |c: &Candidate| (c.arrival.max(required), c.cost, c.arrival);
                if rank(&new) < rank(&best) {
                    best = new;
                }
            }
            true
        });
        best
    }

    /// Moves two nodes onto one adder if that pays. Neither would make the move alone.
    fn try_adder(&mut self, adder: usize) {
        let outputs = self.graph.adders[adder].outputs;
        let nodes = outputs.map(|(node, _)| node);
        if self.adder_references[adder] == 2
            || nodes.iter().any(|&node| self.node_references(node) == 0)
        {
            return;
        }
        // The later node may use the earlier.
        let later = self.take_out(nodes[1]);
        let outside = [self.take_out(nodes[0]), later];
        let needed = outside.map(|node| node.map(|references| references > 0));
        let present = nodes.map(|node| self.present(node));
        let mut moved = present;
        let mut feasible = true;
        for (i, (node, cut)) in outputs.into_iter().enumerate() {
            let gate = &self.gates.of(cut.class as usize, false)[0];
            let choice = Choice::new(&cut, gate);
            let output = self.fastest(choice, gate, self.arrival(&choice), 0.0);
            let (own, other) = (usize::from(cut.negated), usize::from(!cut.negated));
            let required = |phase: usize| {
                if needed[i][phase] { self.required[2 * node + phase] } else { f64::INFINITY }
            };
            let inverter =
                self.inverter_by(Literal::new(node, !cut.negated), output.arrival, required(other));
            feasible &= output.arrival <= required(own) + self.tolerance
                && output.arrival < f64::INFINITY
                && inverter.is_some()
                && needed[i] != [false; 2];
            moved[i][own] = output;
            moved[i][other] = inverter.unwrap_or(Candidate::NONE);
        }
        let all = |phases: [[Candidate; 2]; 2]| [0, 1].map(|i| Self::in_use(&phases[i], needed[i]));
        if feasible {
            let before = self.present_area(nodes, needed);
            let after = self.added_area(all(moved).as_flattened(), before);
            if after < before * (1.0 - AREA_TOLERANCE) && before < f64::INFINITY {
                (0..2).for_each(|i| self.set_both(nodes[i], &moved[i]));
            }
        }
        (0..2).for_each(|i| self.restore(nodes[i], outside[i]));
        self.unpin();
    }

    /// The area that the needed phases of two nodes add as they are.
    fn present_area(&mut self, nodes: [usize; 2], needed: [[bool; 2]; 2]) -> f64 {
        // A wire whose one leaf is the literal, so that a literal met twice is counted once.
        let wires = [0, 1].map(|i| {
            [false, true].map(|negated| Choice {
                leaves: Literal::new(nodes[i], !negated).0,
                size: needed[i][usize::from(negated)].into(),
                ..Choice::FREE
            })
        });
        self.added_area(wires.as_flattened(), f64::INFINITY)
    }
}
