//! Lists of literals, `leaf << 1 | negated`: one for each pin of a cell or each input of a form.

use crate::index::group::PINS;

/// A list to work on.
pub(super) type Literals = [u8; PINS];

/// The leaf literal that a `literal` of a form stands for, given the one on each of its inputs.
#[inline(always)]
pub(super) fn substitute(literal: u8, on_inputs: &Literals) -> u8 {
    on_inputs[usize::from(literal >> 1) % PINS] ^ literal & 1
}

/// A list of up to 24 literals to pass around. As three scalars it stays in registers. An array
/// would be copied through memory in wider pieces than it was written in, and the stall that this
/// causes costs several times the lookup itself.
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

    /// A list of up to eight literals.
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

    /// The list without the literals of its low word.
    #[inline(always)]
    pub(super) fn without_low(self) -> Self {
        Self { low: self.middle, middle: self.high, high: 0 }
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
