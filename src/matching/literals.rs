//! Lists of literals, `leaf << 1 | negated`: one for each pin of a cell or each input of a form.

use crate::index::group::PINS;

/// To work on.
pub(super) type Literals = [u8; PINS];

/// To pass around. As three scalars it stays in registers. An array is copied through memory in
/// wider pieces than it was written in, and that stall costs several times the probe itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Packed {
    /// The first eight literals, the first in the low byte.
    pub(super) low: u64,
    middle: u64,
    high: u64,
}

impl Packed {
    #[inline]
    pub(super) fn new(literals: &Literals) -> Self {
        let word = |i: usize| u64::from_le_bytes(literals.as_chunks().0[i]);
        Self { low: word(0), middle: word(1), high: word(2) }
    }

    #[inline]
    pub(super) fn narrow(low: u64) -> Self {
        Self { low, middle: 0, high: 0 }
    }

    #[inline]
    pub(super) fn get(self, position: u8) -> u8 {
        let word = match position / 8 {
            0 => self.low,
            1 => self.middle,
            _ => self.high,
        };
        (word >> (position % 8 * 8)) as u8
    }

    #[inline]
    pub(super) fn unpack(self) -> Literals {
        let mut literals = [0; PINS];
        let words = [self.low, self.middle, self.high].map(u64::to_le_bytes);
        literals[..24].copy_from_slice(words.as_flattened());
        literals
    }
}

/// How many literals there are, and whether the output is negated.
///
/// A `bool` field would become the tag of a `Result` or `Option` around its struct, which is then
/// moved in odd pieces, with the same stall.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape(u32);

impl Shape {
    #[inline]
    pub(super) fn new(count: usize, output_negated: bool) -> Self {
        Self((count as u32) << 1 | u32::from(output_negated))
    }

    #[inline]
    pub(super) fn count(self) -> usize {
        self.0 as usize >> 1
    }

    #[inline]
    pub(super) fn output_negated(self) -> bool {
        self.0 & 1 == 1
    }
}
