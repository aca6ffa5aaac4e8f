//! Priority cuts: each node's cuts are merged from those that its fanins kept.

use super::circuit::{Aig, Literal};
use super::functions::{Function, Functions, Merged, Sharing};
use crate::Result;

/// The most leaves in a cut. Wider cells are not used by the mapper.
pub(super) const MAX_LEAVES: usize = 12;

/// A node as a canonical form of some literals below it, all of which it depends on.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// A bit for each leaf's node, modulo 64: a quick bound on what two cuts share.
    signature: u64,
    /// Stands for the function and the set of leaves, to tell a cut that is known already.
    fingerprint: u64,
    pub(super) function: Function,
    size: u8,
    leaves: [Literal; MAX_LEAVES],
}

impl Cut {
    #[inline]
    fn new(function: Function, size: u8, leaf: impl Fn(usize) -> Literal) -> Self {
        let fingerprint = function.0.into();
        let mut cut =
            Self { signature: 0, fingerprint, function, size, leaves: [Literal::FALSE; _] };
        for (i, at) in cut.leaves[..size.into()].iter_mut().enumerate() {
            *at = leaf(i);
            cut.signature |= 1 << (at.node() % 64);
            let mixed = (at.node() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            cut.fingerprint = cut.fingerprint.wrapping_add(mixed ^ mixed >> 29);
        }
        cut
    }

    #[inline]
    pub(super) fn leaves(&self) -> &[Literal] {
        &self.leaves[..self.size.into()]
    }

    /// The leaves of `other` that are nodes of this cut too, and how many they are.
    #[inline]
    fn sharing(&self, other: &Self) -> (Sharing, usize) {
        let (mut sharing, mut count) = (Sharing::default(), 0);
        for (second, leaf) in other.leaves().iter().enumerate() {
            if self.signature >> (leaf.node() % 64) & 1 == 1
                && let Some(first) = self.leaves().iter().position(|own| own.node() == leaf.node())
            {
                sharing.add(second, first, self.leaves[first] != *leaf);
                count += 1;
            }
        }
        (sharing, count)
    }

    #[inline]
    fn merged(&self, other: &Self, merged: &Merged) -> Self {
        let both = [self.leaves, other.leaves];
        Self::new(merged.function, merged.size, |i| {
            let source = merged.sources[i];
            both.as_flattened()[usize::from(source >> 1)].negated_if(source & 1 == 1)
        })
    }
}

/// Which cuts to make.
#[derive(Clone, Copy)]
pub(super) struct CutRules {
    pub(super) max_leaves: usize,
    /// Whether a node may be several leaves of one cut, and so drive several pins of one cell. It
    /// is how an AO22 gets to be a multiplexer.
    pub(super) repeat_leaves: bool,
}

/// Enumerates the cuts of each AND node that reaches a sink, in topological order.
///
/// `select` gets the node, its fanins and its cuts, and removes those that are not worth merging
/// further. The first cut is the one of the two fanins.
///
/// A cut of fewer than two leaves proves a node constant or equal to another. Such a node is
/// bypassed, and the result gives for each node the literal that stands for it.
pub(super) fn enumerate<'a>(
    aig: &Aig,
    fanouts: &[u32],
    rules: CutRules,
    functions: &mut Functions<'a>,
    mut select: impl FnMut(usize, [Literal; 2], &mut Vec<Cut>, &Functions<'a>),
) -> Result<Vec<Literal>> {
    let nodes = aig.fanins.len();
    let mut stands_for: Vec<_> = (0..nodes).map(|node| Literal::new(node, false)).collect();
    // A node's cuts are dropped when its last fanout has used them.
    let mut waiting = fanouts.to_vec();
    aig.sinks().for_each(|sink| waiting[sink.node()] -= 1);
    let mut kept: Vec<Box<[Cut]>> = vec![Box::default(); nodes];
    let mut cuts = Vec::new();
    for (node, fanins) in aig.fanins.iter().enumerate() {
        let Some(fanins) = fanins.filter(|_| fanouts[node] > 0) else { continue };
        let [a, b] = fanins.map(|fanin| stands_for[fanin.node()].negated_if(fanin.is_negated()));
        let same = match (a.min(b), a.max(b)) {
            (Literal::FALSE, _) => Some(Literal::FALSE),
            (Literal::TRUE, other) => Some(other),
            _ => merge([a, b].map(|f| (f, &*kept[f.node()])), rules, functions, &mut cuts)?,
        };
        if let Some(same) = same {
            stands_for[node] = same;
            waiting[same.node()] += waiting[node];
        } else {
            select(node, [a, b], &mut cuts, functions);
            if waiting[node] > 0 {
                kept[node] = cuts.as_slice().into();
            }
        }
        for fanin in [a, b] {
            waiting[fanin.node()] -= 1;
            if waiting[fanin.node()] == 0 {
                kept[fanin.node()] = Box::default();
            }
        }
    }
    Ok(stands_for)
}

/// Fills `cuts` with those of the AND of two fanins, or returns the literal that it equals.
fn merge(
    [(a, cuts_a), (b, cuts_b)]: [(Literal, &[Cut]); 2],
    rules: CutRules,
    functions: &mut Functions<'_>,
    cuts: &mut Vec<Cut>,
) -> Result<Option<Literal>> {
    cuts.clear();
    let [own_a, own_b] =
        [a, b].map(|f| Cut::new(Function::LEAF, 1, |_| Literal::new(f.node(), false)));
    // A bit per fingerprint, which spares most new cuts the search for a twin.
    let mut seen = [0u64; 16];
    for cut_a in std::iter::once(&own_a).chain(cuts_a) {
        let function_a = cut_a.function.negated_if(a.is_negated());
        for cut_b in std::iter::once(&own_b).chain(cuts_b) {
            let function_b = cut_b.function.negated_if(b.is_negated());
            let size = usize::from(cut_a.size + cut_b.size);
            let (sharing, shared) = match cut_a.signature & cut_b.signature {
                0 => Default::default(),
                _ => cut_a.sharing(cut_b),
            };
            let ways = [
                (sharing, size - shared <= rules.max_leaves),
                (Sharing::default(), shared > 0 && rules.repeat_leaves && size <= rules.max_leaves),
            ];
            for (sharing, is_allowed) in ways {
                if !is_allowed {
                    break;
                }
                let Some(merged) = functions.and(function_a, function_b, sharing)? else {
                    continue;
                };
                let cut = cut_a.merged(cut_b, &merged);
                match cut.leaves() {
                    // The form of no inputs is 1, and that of one is the input.
                    [] => return Ok(Some(Literal::TRUE.negated_if(cut.function.is_negated()))),
                    [leaf] => return Ok(Some(leaf.negated_if(cut.function.is_negated()))),
                    _ => {}
                }
                let (word, bit) =
                    (&mut seen[cut.fingerprint as usize / 64 % 16], 1 << (cut.fingerprint % 64));
                if *word & bit == 0 || cuts.iter().all(|known| known.fingerprint != cut.fingerprint)
                {
                    *word |= bit;
                    cuts.push(cut);
                }
            }
        }
    }
    Ok(None)
}
