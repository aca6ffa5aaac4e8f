//! A key of the variant table and its answer.

use zerocopy::little_endian::U64;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::word_match::WordMatch;

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(in crate::index) struct Slot {
    key: U64,
    /// The bits of the key's [`WordMatch`].
    answer: U64,
}

impl Slot {
    /// No key has its first bit set, so no probe can hit this.
    pub(super) const EMPTY: Self = Self { key: U64::new(1), answer: U64::ZERO };

    /// The slot for a function, given as a repeated word, and for its complement.
    pub(super) fn new(bits: u64, answer: WordMatch) -> Self {
        let answer = answer.complemented_if(bits & 1 == 1);
        Self { key: key_of(bits).into(), answer: answer.to_bits().into() }
    }

    #[inline(always)]
    pub(in crate::index) fn key(&self) -> u64 {
        self.key.get()
    }

    /// The answer for the key, or for its complement.
    #[inline(always)]
    pub(in crate::index) fn answer(&self, complemented: bool) -> WordMatch {
        WordMatch::from_bits(self.answer.get()).complemented_if(complemented)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.key() & 1 == 1
    }
}

/// The key of a repeated word.
#[inline(always)]
pub(super) fn key_of(bits: u64) -> u64 {
    bits ^ (bits & 1).wrapping_neg()
}
