//! What share of a design's cuts a library matches, and which classes it lacks.

use hashbrown::HashMap;

use super::circuit::Aig;
use super::cuts::{self, Cut, CutRules, MAX_LEAVES};
use super::functions::{Function, Functions};
use crate::{Error, Index, Result, TruthTable};

/// Cuts that a node keeps of each width. All of them would be exponentially many.
const CUTS_PER_WIDTH: usize = 8;

/// The result of [`coverage()`].
#[derive(Clone, Debug)]
pub struct Coverage {
    widths: Vec<WidthCoverage>,
    missing: Vec<MissingClass>,
}

impl Coverage {
    /// The counts at each width, from two leaves up.
    pub fn widths(&self) -> &[WidthCoverage] {
        &self.widths
    }

    /// The classes that no cell computes, the most frequent first.
    pub fn missing(&self) -> &[MissingClass] {
        &self.missing
    }
}

/// The cuts that depend on a given number of leaves.
#[derive(Clone, Copy, Debug)]
pub struct WidthCoverage {
    width: usize,
    cuts: u64,
    matched: u64,
}

impl WidthCoverage {
    /// The number of leaves.
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many such cuts were examined.
    pub fn cuts(&self) -> u64 {
        self.cuts
    }

    /// How many of them some cell computes, up to negations.
    pub fn matched(&self) -> u64 {
        self.matched
    }
}

/// An NPN class that the design has and the library lacks.
#[derive(Clone, Debug)]
pub struct MissingClass {
    form: TruthTable,
    cuts: u64,
}

impl MissingClass {
    /// The class's canonical form.
    pub fn form(&self) -> &TruthTable {
        &self.form
    }

    /// How many of the examined cuts are in the class.
    pub fn cuts(&self) -> u64 {
        self.cuts
    }
}

/// Looks up the cuts of 2 to `max_leaves` leaves of some circuits.
///
/// Each node contributes at most eight cuts of each width, the shallowest, whatever the library.
///
/// # Errors
/// [`InvalidArgument`](crate::ErrorKind::InvalidArgument) unless `max_leaves` is from 2 to 12.
pub fn coverage(index: &Index, circuits: &[Aig], max_leaves: usize) -> Result<Coverage> {
    if !(2..=MAX_LEAVES).contains(&max_leaves) {
        return Err(Error::argument(format!(
            "cuts have 2 to {MAX_LEAVES} leaves, not {max_leaves}"
        )));
    }
    let mut functions = Functions::all(index)?;
    let rules = CutRules { max_leaves, repeat_leaves: false };
    let mut counts = HashMap::<Function, u64>::new();
    for aig in circuits {
        let mut levels = vec![0u64; aig.fanins.len()];
        cuts::enumerate(aig, &aig.fanouts()?, rules, &mut functions, |node, fanins, cuts, _| {
            levels[node] = 1 + levels[fanins[0].node()].max(levels[fanins[1].node()]);
            let height =
                |cut: &Cut| cut.leaves().iter().map(|leaf| levels[leaf.node()]).sum::<u64>();
            cuts.sort_by_cached_key(|cut| std::cmp::Reverse(height(cut)));
            let mut of_width = [0; MAX_LEAVES + 1];
            cuts.retain(|cut| {
                of_width[cut.leaves().len()] += 1;
                of_width[cut.leaves().len()] <= CUTS_PER_WIDTH
            });
            for Cut { function, .. } in cuts {
                *counts.entry(function.negated_if(function.is_negated())).or_default() += 1;
            }
        })?;
    }

    let empty = |width| WidthCoverage { width, cuts: 0, matched: 0 };
    let mut widths: Vec<_> = (2..=max_leaves).map(empty).collect();
    let mut missing = Vec::new();
    for (function, cuts) in counts {
        let form = functions.form(function);
        let width = &mut widths[form.inputs() - 2];
        width.cuts += cuts;
        match functions.class(function) {
            Some(_) => width.matched += cuts,
            None => missing.push(MissingClass { form: form.clone(), cuts }),
        }
    }
    missing.sort_by(|a, b| {
        let by_form = || (a.form.inputs(), a.form.words()).cmp(&(b.form.inputs(), b.form.words()));
        b.cuts.cmp(&a.cuts).then_with(by_form)
    });
    Ok(Coverage { widths, missing })
}
