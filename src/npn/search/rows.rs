//! The rows of the DC vector.
//!
//! A row is a set of positions. It holds the signatures of the cubes that add one later position.

use std::cmp::Ordering;

/// The row after `row`, among those of a function of `support` inputs that have the positions
/// `needs(p)` whenever they have position `p`. The empty set is the first order.
pub(super) fn next(mut row: u32, support: usize, needs: impl Fn(usize) -> u32) -> Option<u32> {
    let mut size = row.count_ones() as usize;
    loop {
        let start = row.checked_ilog2().map_or(0, |last| last as usize + 1);
        match start.checked_sub(1) {
            Some(last) => row ^= 1 << last,
            None if size + 1 < support => size += 1,
            None => return None,
        }
        let mut missing = size - row.count_ones() as usize;
        for position in start..support {
            if position + missing < support && needs(position) & !row == 0 {
                (row, missing) = (row | 1 << position, missing - 1);
                if missing == 0 {
                    return Some(row);
                }
            }
        }
    }
}

/// The order of two rows in the vector: by size, then lexicographic.
pub(super) fn compare(a: u32, b: u32) -> Ordering {
    a.count_ones().cmp(&b.count_ones()).then(b.reverse_bits().cmp(&a.reverse_bits()))
}
