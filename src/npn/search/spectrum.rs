//! Signatures of any order, as Walsh coefficients.
//!
//! A signature is a positive multiple of one coefficient plus terms of lower order. Between
//! candidates that tie so far, the coefficient therefore orders as the signature does, and a
//! change of phase only changes its sign.

use hashbrown::HashMap;

use crate::npn::subject::{COUNT_BITS, key, members};
use crate::truth::kernels::{Correlation, Level};

/// The cache is emptied at this size, which bounds its memory.
const CACHE_ENTRIES: usize = 1 << 20;

/// Steps charged for each coefficient that is asked for.
const LOOKUP_STEPS: u64 = 48;

/// A set of literals, reduced to what a coefficient depends on.
#[derive(Clone, Copy)]
pub(super) struct Product {
    inputs: u32,
    negated: bool,
}

impl Product {
    pub(super) fn new(literals: u64) -> Self {
        members(literals).fold(Self { inputs: 0, negated: false }, |product, literal| Self {
            inputs: product.inputs | 1 << (literal >> 1),
            negated: product.negated ^ (literal & 1 == 1),
        })
    }
}

/// The coefficients of a function and of its Boolean differences, counted on demand.
pub(super) struct Spectrum<'a> {
    level: Level,
    words: &'a [u64],
    uses_differences: bool,
    /// The inputs of each class that is symmetric in both phases.
    parity_classes: Vec<u32>,
    cache: HashMap<u32, Correlation>,
    pub(super) steps: u64,
}

impl<'a> Spectrum<'a> {
    pub(super) fn new(
        level: Level,
        words: &'a [u64],
        uses_differences: bool,
        parity_classes: Vec<u32>,
    ) -> Self {
        Self { level, words, uses_differences, parity_classes, cache: HashMap::new(), steps: 0 }
    }

    /// A key that orders as the signature of `product` and then `last` does.
    pub(super) fn signature(&mut self, product: Product, last: u8, output_negated: bool) -> u64 {
        let Correlation { function, difference } = self.correlation(product.inputs, last >> 1);
        let biased = |value: i32, negated| {
            ((1 << (COUNT_BITS - 2)) + if negated { -value } else { value }) as u32
        };
        key(
            biased(function, product.negated ^ (last & 1 == 1) ^ output_negated),
            biased(if self.uses_differences { difference } else { 0 }, product.negated),
        )
    }

    fn correlation(&mut self, inputs: u32, last: u8) -> Correlation {
        self.steps += LOOKUP_STEPS;
        // Negating two inputs of a parity class keeps the function. If only one of them is in the
        // product it also negates the coefficients, so they are zero.
        let outside = !(inputs | 1 << last);
        if self.parity_classes.iter().any(|class| class & inputs != 0 && class & outside != 0) {
            return Correlation::default();
        }
        if self.cache.len() == CACHE_ENTRIES {
            self.cache.clear();
        }
        *self.cache.entry(inputs << 5 | u32::from(last)).or_insert_with(|| {
            self.steps += LOOKUP_STEPS + self.words.len() as u64;
            self.level.correlation(self.words, inputs, last.into())
        })
    }
}
