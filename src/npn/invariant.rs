//! A cheap hash that is the same for every member of an NPN class.

use crate::truth::TruthTable;
use crate::truth::kernels::{Counts, Level};

/// A 64-bit finalizer: two rounds of shift and multiply.
#[inline]
fn mix(value: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let value = (value ^ value >> 32).wrapping_mul(ODD);
    let value = (value ^ value >> 29).wrapping_mul(ODD);
    value ^ value >> 32
}

/// Hashes the width, the minterm count and the multiset of first-order DC signatures of a table
/// of more than six inputs.
pub(crate) fn invariant(inputs: usize, words: &[u64]) -> u64 {
    let level = Level::best();
    let ones = level.count_ones(words);
    let mut first_order = [Counts::default(); TruthTable::MAX_INPUTS];
    level.first_order(words, &mut first_order[..inputs]);
    // How far the cofactors are apart depends on no phase, and a sum depends on no order.
    let signatures = first_order[..inputs].iter().fold(0u64, |sum, counts| {
        let skew = ones.abs_diff(2 * u64::from(counts.cofactor));
        sum.wrapping_add(mix(skew << 32 | u64::from(counts.difference)))
    });
    mix(signatures ^ (inputs as u64) << 32 ^ ones.min((1 << inputs) - ones))
}
