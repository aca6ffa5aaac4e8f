//! What the search asks of the function it works on.
//!
//! A *literal* is `input << 1 | negated`, and a set of literals is a `u64` with that bit for each.
//! A *candidate* is the function with the literal `order[p]` moved to each position `p`.

use std::cmp::Ordering;

use crate::truth::kernels::Counts;

/// Bits that hold any count of minterms.
pub(super) const COUNT_BITS: u32 = 25;

/// A DC signature as one number with the same order.
#[inline(always)]
pub(super) fn key(cofactor: u32, difference: u32) -> u64 {
    u64::from(cofactor) << COUNT_BITS | u64::from(difference)
}

/// A function of up to `N` inputs, with room for the tables of two candidates: the current one
/// and the best so far.
pub(super) trait Subject<const N: usize> {
    /// Whether second-order signatures are dear enough to be cached.
    const CACHES: bool;

    /// False only for the baseline of the paper's experiment, where every difference reads zero.
    fn uses_differences(&self) -> bool;

    /// Minterms in the table, which may repeat the function.
    fn size(&self) -> u32;

    /// Minterms at which the function is 1.
    fn ones(&self) -> u32;

    /// The first-order signature of an input, for the positive literal and output.
    fn first_order(&self, input: usize) -> Counts;

    /// The [`key`] of the second-order signature of the cube `a b`.
    fn second_order(&mut self, a: u8, b: u8, output_negated: bool) -> u64;

    /// Whether exchanging the literals of two inputs keeps the function.
    fn symmetric(&mut self, a: u8, b: u8) -> bool;

    /// Makes the table of the current candidate.
    fn build(&mut self, order: &[u8; N], output_negated: bool);

    /// Makes the current candidate the best.
    fn accept(&mut self);

    /// Whether the current candidate equals the best inside a cube of positive literals.
    fn agrees(&mut self, cube: u32) -> bool;

    /// The current candidate against the best, by the signature of `cube` and then `last`.
    fn compare(&mut self, cube: u32, last: usize) -> Ordering;

    /// Steps spent on tables so far.
    fn steps(&self) -> u64;
}
