//! Which cuts a node keeps: ranked by area flow and arrival time, without regard to phase.

use super::cuts::Cut;
use super::functions::Functions;
use super::gates::{Estimate, Gates};

pub(super) struct Ranker<'a> {
    gates: &'a Gates,
    fanouts: &'a [u32],
    nodes: Vec<Estimate>,
    /// Stands in for the cell that an unmatched cut may yet grow into.
    per_leaf: Estimate,
    ranked: Vec<(Estimate, Cut)>,
    /// Cuts that a node keeps.
    limit: usize,
}

impl<'a> Ranker<'a> {
    pub(super) fn new(gates: &'a Gates, fanouts: &'a [u32], limit: usize) -> Self {
        let per_leaf = gates.inverters.first().map_or(Estimate { area: 0.0, delay: 0.0 }, |gate| {
            Estimate { area: gate.area, delay: gates.delays[gate.delays as usize] }
        });
        let nodes = vec![Estimate { area: 0.0, delay: 0.0 }; fanouts.len()];
        Self { gates, fanouts, nodes, per_leaf, ranked: Vec::new(), limit }
    }

    pub(super) fn select(&mut self, node: usize, cuts: &mut Vec<Cut>, functions: &Functions<'_>) {
        let mut best = Estimate { area: f64::MAX, delay: f64::MAX };
        self.ranked.clear();
        for (i, cut) in cuts.iter().enumerate() {
            let matched =
                functions.class(cut.function).and_then(|class| self.gates.estimates[class]);
            let mut total = matched.unwrap_or(Estimate {
                area: self.per_leaf.area * cut.leaves().len() as f64,
                delay: self.per_leaf.delay * 2.0,
            });
            let leaves = cut.leaves().iter().map(|leaf| self.nodes[leaf.node()]);
            total.area += leaves.clone().map(|leaf| leaf.area).sum::<f64>();
            total.delay += leaves.map(|leaf| leaf.delay).fold(0.0, f64::max);
            if matched.is_some() || i == 0 {
                best = Estimate {
                    area: best.area.min(total.area),
                    delay: best.delay.min(total.delay),
                };
            }
            self.ranked.push((total, *cut));
        }
        self.nodes[node] = Estimate { area: best.area / f64::from(self.fanouts[node]), ..best };
        if cuts.len() > self.limit {
            // The cut of the two fanins always stays, so that there is a cover. A third of the
            // rest are the fastest, and the others the cheapest.
            let fastest = 1 + self.limit / 3;
            self.ranked[1..].sort_by(|a, b| a.0.delay.total_cmp(&b.0.delay));
            self.ranked[fastest..].sort_by(|a, b| a.0.area.total_cmp(&b.0.area));
            cuts.clear();
            cuts.extend(self.ranked[..self.limit].iter().map(|&(_, cut)| cut));
        }
    }

    pub(super) fn into_arrivals(self) -> Vec<f64> {
        self.nodes.into_iter().map(|node| node.delay).collect()
    }
}
