//! Trying several candidates at once, one in each lane of a vector.
//!
//! The cover does this with a cut's matches, and resynthesis with a class's networks.

use wide::f32x4;

/// The candidates in one *group*.
pub(super) const LANES: usize = 4;

/// A lane with all bits set or none, to select by.
#[inline(always)]
pub(super) fn mask(is_set: bool) -> f32 {
    f32::from_bits(u32::from(is_set).wrapping_neg())
}

/// One number of each candidate of a group. The lanes that a short group leaves over get `spare`.
pub(super) fn gather<T>(group: &[T], spare: f32, number: impl Fn(&T) -> f32) -> f32x4 {
    f32x4::from_array(std::array::from_fn(|lane| group.get(lane).map_or(spare, &number)))
}
