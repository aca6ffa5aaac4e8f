//! Counts of what the search did.

use std::ops::AddAssign;

use super::search::Work;

/// Totals over the searches of a [`Canonicalizer`](crate::Canonicalizer). Those of several
/// threads add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SearchStatistics {
    functions: u64,
    candidates: u64,
    automorphisms: u64,
    steps: u64,
}

impl SearchStatistics {
    /// Functions searched.
    pub fn functions(&self) -> u64 {
        self.functions
    }

    /// Complete transforms that were tried, the paper's candidate canonical transformations.
    pub fn candidates(&self) -> u64 {
        self.candidates
    }

    /// Candidates that gave the same table as an earlier one, and so pruned the search.
    pub fn automorphisms(&self) -> u64 {
        self.automorphisms
    }

    /// Steps taken, in the unit of the work limit.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    #[inline]
    pub(super) fn record(&mut self, work: Work) {
        let Work { candidates, automorphisms, steps } = work;
        *self += Self { functions: 1, candidates, automorphisms, steps };
    }
}

impl AddAssign for SearchStatistics {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.functions += other.functions;
        self.candidates += other.candidates;
        self.automorphisms += other.automorphisms;
        self.steps += other.steps;
    }
}
