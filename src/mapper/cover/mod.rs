//! Covering: a choice of gate for both phases of every node, improved pass by pass.
//!
//! The first pass finds the least delay. Area flow passes then shape the cover as a whole, and
//! exact area passes improve it a node at a time. No pass lets an output miss the target time.

mod exact;
mod flow;
mod references;
mod timing;

use super::circuit::Literal;
use super::effort::Start;
use super::gates::{Gate, Gates};
use super::graph::{Graph, Kind, MatchedCut, NO_ADDER};
use crate::{Error, ErrorKind, Goal, Result};

/// The weight of earlier passes in the running average of a literal's references.
const MEMORY: f64 = 1.0 / 3.0;
/// Costs are capped here, so that a sum over a cut stays finite on the deepest circuit.
const MAX_COST: f64 = f64::MAX / 64.0;

/// How one literal is made.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    /// Without that of a shared adder. Infinite if the literal cannot be made.
    area: f64,
    /// Where the graph has the leaves.
    leaves: u32,
    negations: u32,
    /// Where the gates have the delay from each leaf.
    delays: u32,
    pub(super) variant: u32,
    adder: u32,
    size: u8,
    /// Whether it is an inverter on the node's other phase.
    inverts: bool,
}

impl Choice {
    /// What drives an input.
    const FREE: Self = Self {
        area: 0.0,
        leaves: 0,
        negations: 0,
        delays: 0,
        variant: 0,
        adder: NO_ADDER,
        size: 0,
        inverts: false,
    };
    const NONE: Self = Self { area: f64::INFINITY, ..Self::FREE };

    /// A gate on a cut, with each leaf's least delay until [`Cover::fastest`] picks a pin order.
    #[inline]
    fn new(cut: &MatchedCut, gate: &Gate) -> Self {
        Self {
            area: gate.area,
            leaves: cut.leaves,
            negations: gate.negations,
            delays: gate.delays,
            variant: gate.variants.start,
            adder: cut.adder,
            size: cut.size,
            inverts: false,
        }
    }

    #[inline]
    fn inverter(literal: Literal, gate: &Gate) -> Self {
        let cut =
            MatchedCut { leaves: literal.0, class: 0, adder: NO_ADDER, size: 1, negated: false };
        Self { inverts: true, ..Self::new(&cut, gate) }
    }
}

/// A choice, when it arrives, and what it costs in the current pass.
#[derive(Clone, Copy)]
struct Candidate {
    choice: Choice,
    arrival: f64,
    cost: f64,
}

impl Candidate {
    const NONE: Self = Self { choice: Choice::NONE, arrival: f64::INFINITY, cost: f64::INFINITY };

    #[inline]
    fn exists(&self) -> bool {
        self.cost < f64::INFINITY
    }
}

/// The lists have an entry per literal, unless they say otherwise.
pub(super) struct Cover<'a> {
    pub(super) graph: &'a Graph,
    pub(super) gates: &'a Gates,
    /// When the sinks must arrive.
    pub(super) target: f64,
    /// Times this close are equal: they differ by rounding alone.
    pub(super) tolerance: f64,
    choices: Vec<Choice>,
    arrivals: Vec<f64>,
    /// The least arrival time of any cover.
    earliest: Vec<f64>,
    /// When a literal's users need it, leaving out an inverter on its own node.
    required: Vec<f64>,
    /// Uses by sinks and by the choices of used literals.
    references: Vec<u32>,
    /// Per adder, its outputs in use.
    adder_references: Vec<u32>,
    /// A running average of `references`, without those of a node's own inverter.
    expected_references: Vec<f64>,
    /// Area flow in a flow pass. In an exact pass, the area that using the literal would add.
    costs: Vec<f64>,
    /// Reused by the walks over the cover.
    scratch: references::Scratch,
}

impl<'a> Cover<'a> {
    pub(super) fn find(
        graph: &'a Graph,
        gates: &'a Gates,
        goal: Goal,
        starts: &[Start],
    ) -> Result<Self> {
        let literals = 2 * graph.kinds.len();
        let mut cover = Self {
            graph,
            gates,
            target: f64::INFINITY,
            tolerance: 0.0,
            choices: vec![Choice::NONE; literals],
            arrivals: vec![f64::INFINITY; literals],
            earliest: Vec::new(),
            required: vec![f64::INFINITY; literals],
            references: vec![0; literals],
            adder_references: vec![0; graph.adders.len()],
            expected_references: vec![0.0; literals],
            costs: vec![f64::INFINITY; literals],
            scratch: references::Scratch::new(literals, graph.adders.len()),
        };
        cover.delay_pass();
        let least = cover.delay();
        if least == f64::INFINITY {
            return Err(cover.unmappable());
        }
        cover.earliest = cover.arrivals.clone();
        cover.tolerance = least * 1e-11;
        cover.target = match goal {
            Goal::Delay => least,
            Goal::Area => f64::INFINITY,
            Goal::AreaBy(required) => required.max(least),
        };
        let fastest = cover.choices.clone();
        let recovered = starts.iter().map(|start| {
            cover.adopt(&fastest);
            cover.recover_area(start);
            (cover.area(), cover.choices.clone())
        });
        if let Some((_, smallest)) = recovered.min_by(|a, b| a.0.total_cmp(&b.0)) {
            cover.adopt(&smallest);
        }
        Ok(cover)
    }

    fn recover_area(&mut self, start: &Start) {
        self.expect_fanouts();
        for (round, price) in start.prices.into_iter().enumerate() {
            self.flow_pass(round == 0, if round == 0 { start.trust } else { MEMORY }, price);
        }
        for _ in 0..2 {
            self.backward_pass();
            self.forward_pass();
        }
    }

    /// Goes back to an earlier cover.
    fn adopt(&mut self, choices: &[Choice]) {
        self.choices.copy_from_slice(choices);
        (0..self.graph.kinds.len()).for_each(|node| self.update_arrivals(node));
        self.count_references();
    }

    fn area(&self) -> f64 {
        let gates = self.choices.iter().map(|choice| choice.area).zip(&self.references);
        let adders = self.graph.adders.iter().map(|adder| adder.area).zip(&self.adder_references);
        gates.chain(adders).filter(|&(_, &references)| references > 0).map(|(area, _)| area).sum()
    }

    #[inline]
    pub(super) fn choice(&self, literal: Literal) -> &Choice {
        &self.choices[literal.id()]
    }

    pub(super) fn is_used(&self, literal: Literal) -> bool {
        self.references[literal.id()] > 0
    }

    /// The literals that a choice needs.
    #[inline]
    pub(super) fn leaves(&self, choice: &Choice) -> impl Iterator<Item = Literal> + use<'a> {
        let leaves = &self.graph.leaves[choice.leaves as usize..][..choice.size.into()];
        let negations = choice.negations;
        leaves.iter().enumerate().map(move |(i, leaf)| leaf.negated_if(negations >> i & 1 == 1))
    }

    /// A node's literals, an inverter after what it inverts.
    #[inline]
    pub(super) fn in_order(&self, node: usize) -> [Literal; 2] {
        let first = Literal::new(node, self.choices[2 * node].inverts);
        [first, !first]
    }

    /// Calls `visit` with each gate that makes `literal` from one of its node's cuts. When it
    /// returns false, the dearer gates of that cut are skipped.
    #[inline]
    fn each_gate(
        graph: &Graph,
        gates: &Gates,
        literal: Literal,
        mut visit: impl FnMut(Choice, &Gate) -> bool,
    ) {
        for cut in graph.cuts(literal.node()) {
            for gate in gates.of(cut.class as usize, cut.negated ^ literal.is_negated()) {
                if !visit(Choice::new(cut, gate), gate) {
                    break;
                }
            }
        }
    }

    #[inline]
    fn set(&mut self, literal: Literal, candidate: &Candidate) {
        self.choices[literal.id()] = candidate.choice;
        self.arrivals[literal.id()] = candidate.arrival;
    }

    fn unmappable(&self) -> Error {
        let is_missing = |sink: &&Literal| self.arrivals[sink.id()] == f64::INFINITY;
        let mut missing = self.graph.sinks.iter().filter(is_missing);
        let only_constants = missing.all(|sink| self.graph.kinds[sink.node()] == Kind::Constant);
        let has_and =
            self.gates.forms.iter().any(|form| form.inputs() == 2 && form.count_ones() == 3);
        let mut lacks = Vec::new();
        if only_constants {
            lacks.push("tie cell");
        } else if !has_and && self.graph.kinds.iter().any(|kind| matches!(kind, Kind::And(_))) {
            lacks.push("two-input AND, NAND, OR or NOR");
        }
        if self.gates.inverters.is_empty() {
            lacks.push("inverter");
        }
        let lacks = lacks.join(" and no usable ");
        let message = format!("the library cannot cover the circuit: it has no usable {lacks}");
        Error::new(ErrorKind::Unmappable, message)
    }
}
