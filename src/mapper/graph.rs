//! The choices open to the mapper: for each node, its cuts that some cell computes.

use super::adders::{self, Adder, AdderFinder};
use super::circuit::{Aig, Literal};
use super::cuts::{self, Cut, CutRules};
use super::effort::Effort;
use super::functions::Functions;
use super::gates::Gates;
use super::ranking::Ranker;
use crate::{Index, Result};

/// A cut that the gates of a class can implement: `node = negated ^ form(leaves)`.
#[derive(Clone, Copy)]
pub(super) struct MatchedCut {
    /// Where [`Graph::leaves`] has its leaves, in the order and phases of the form.
    pub(super) leaves: u32,
    pub(super) class: u32,
    /// The adder whose output this is, or [`NO_ADDER`].
    pub(super) adder: u32,
    pub(super) size: u8,
    pub(super) negated: bool,
}

pub(super) const NO_ADDER: u32 = u32::MAX;

/// What a node is to the mapper.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Bypassed, or of no use to any sink.
    Unused,
    /// An input or a latch's state.
    Source,
    And([Literal; 2]),
    /// The last node, which stands in for node 0 so that it can be made from an input.
    Constant,
}

pub(super) struct Graph {
    pub(super) kinds: Vec<Kind>,
    /// Where each node's cuts start, and the end of the last.
    starts: Vec<u32>,
    cuts: Vec<MatchedCut>,
    /// Starts with the complement of each literal, as the one leaf of its inverter.
    pub(super) leaves: Vec<Literal>,
    pub(super) adders: Vec<Adder>,
    pub(super) fanouts: Vec<u32>,
    pub(super) sinks: Vec<Literal>,
}

impl Graph {
    pub(super) fn new(
        index: &Index,
        aig: &Aig,
        gates: &mut Gates,
        effort: &Effort,
    ) -> Result<Self> {
        let mut fanouts = aig.fanouts()?;
        let constant = fanouts.len();
        let mut graph = Self {
            kinds: vec![Kind::Unused; constant + 1],
            starts: Vec::new(),
            cuts: Vec::new(),
            leaves: (0..2 * (constant as u32 + 1)).map(|id| !Literal(id)).collect(),
            adders: Vec::new(),
            fanouts: Vec::new(),
            sinks: Vec::new(),
        };
        aig.sources().for_each(|port| graph.kinds[port.literal.node()] = Kind::Source);

        let rules = CutRules { max_leaves: index.max_inputs().max(3), repeat_leaves: true };
        let mut functions = Functions::parts_of(index, &gates.forms, effort.narrow_cuts)?;
        let mut ranker = Ranker::new(gates, &fanouts, effort.cuts_per_node);
        let mut finder = AdderFinder::new(index);
        let select = |node, fanins, cuts: &mut Vec<Cut>, functions: &Functions<'_>| {
            finder.offer(node, cuts, functions);
            ranker.select(node, cuts, functions);
            graph.kinds[node] = Kind::And(fanins);
            graph.starts.resize(node + 1, graph.cuts.len() as u32);
            for cut in cuts.iter() {
                if let Some(class) = functions.class(cut.function) {
                    graph.push_cut(class, cut.function.is_negated(), cut.leaves().iter().copied());
                }
            }
        };
        let stands_for = cuts::enumerate(aig, &fanouts, rules, &mut functions, select)?;
        let arrivals = ranker.into_arrivals();

        graph.add_constant(index, aig)?;
        let sink = |sink: Literal| match stands_for[sink.node()].negated_if(sink.is_negated()) {
            literal if literal.node() == 0 => Literal::new(constant, literal.is_negated()),
            literal => literal,
        };
        graph.sinks = aig.sinks().map(sink).collect();
        fanouts.push(1);
        graph.fanouts = fanouts;
        let pairs = finder.pairs(&graph.kinds, &graph.fanouts);
        graph.adders = adders::place(index, &pairs, &arrivals, gates, &mut graph.leaves)?;
        graph.insert_adder_cuts();
        Ok(graph)
    }

    #[inline]
    pub(super) fn cuts(&self, node: usize) -> &[MatchedCut] {
        &self.cuts[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    fn push_cut(
        &mut self,
        class: usize,
        negated: bool,
        leaves: impl ExactSizeIterator<Item = Literal>,
    ) {
        let (start, size) = (self.leaves.len() as u32, leaves.len() as u8);
        self.leaves.extend(leaves);
        self.cuts.push(MatchedCut {
            leaves: start,
            class: class as u32,
            adder: NO_ADDER,
            size,
            negated,
        });
    }

    /// Gives the constant node its tie cells or, if the library has none, `x & !x` and `x ^ x`.
    fn add_constant(&mut self, index: &Index, aig: &Aig) -> Result<()> {
        let node = self.kinds.len() - 1;
        self.kinds[node] = Kind::Constant;
        self.starts.resize(node + 1, self.cuts.len() as u32);
        let mut ways = vec![(0b0, vec![])];
        if let Some(source) = aig.sources().next().map(|port| port.literal)
            && index.lookup_word(0, 0)?.is_empty()
        {
            ways = vec![(0b1000, vec![source, !source]), (0b0110, vec![source, source])];
        }
        for (bits, leaves) in ways {
            let matches = index.lookup_word(leaves.len(), bits)?;
            let transform = matches.transform().filter(|t| t.inputs() == leaves.len());
            if let (Some(class), Some(t)) = (matches.class_id(), transform) {
                let leaf = |i| leaves[t.leaf(i)].negated_if(t.negated(i));
                self.push_cut(class, t.output_negated(), (0..leaves.len()).map(leaf));
            }
        }
        self.starts.push(self.cuts.len() as u32);
        Ok(())
    }

    /// Lists each adder output among the cuts of its node.
    fn insert_adder_cuts(&mut self) {
        if self.adders.is_empty() {
            return;
        }
        let mut extra: Vec<_> = self.adders.iter().flat_map(|adder| adder.outputs).collect();
        extra.sort_by_key(|&(node, _)| node);
        let mut all = Vec::with_capacity(self.cuts.len() + extra.len());
        let mut extra = extra.into_iter().peekable();
        for node in 0..self.kinds.len() {
            let start = all.len() as u32;
            all.extend_from_slice(self.cuts(node));
            all.extend(std::iter::from_fn(|| extra.next_if(|e| e.0 == node).map(|(_, cut)| cut)));
            self.starts[node] = start;
        }
        self.starts[self.kinds.len()] = all.len() as u32;
        self.cuts = all;
    }
}
