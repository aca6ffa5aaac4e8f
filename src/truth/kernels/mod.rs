//! Passes over a whole truth table, in the widest instructions the CPU has.
//!
//! A *literal* is `input << 1 | negated`. A table of fewer than six inputs may be padded with
//! zeros or [repeated](super::word); it stays that way, and a repeated one counts once per copy.

mod level;
mod passes;
pub(crate) mod presort;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use level::Level;

/// The minterms `m` with `m & care == value`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cube {
    care: u32,
    value: u32,
}

impl Cube {
    /// The cube in which every input of the set is 1.
    #[inline]
    pub(crate) fn positive(inputs: u32) -> Self {
        Self { care: inputs, value: inputs }
    }

    /// This cube and a literal of a further input.
    #[inline]
    fn and(self, literal: u8) -> Self {
        let input = literal >> 1;
        let value = u32::from(!literal & 1) << input;
        Self { care: self.care | 1 << input, value: self.value | value }
    }
}

/// What is counted inside a cube for one further input. The order is that of the DC vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Counts {
    /// Minterms of the function at which the input is 1.
    pub(crate) cofactor: u32,
    /// Minterms of the Boolean difference with respect to the input.
    pub(crate) difference: u32,
}

/// Walsh coefficients for a set of inputs and one more. A minterm counts -1 if an odd number of
/// the inputs in question are 0, and else 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Correlation {
    /// Over the minterms of the function, for all the inputs.
    pub(crate) function: i32,
    /// Over the minterms of the Boolean difference with respect to the further input, for the set
    /// alone; halved.
    pub(crate) difference: i32,
}

/// Exchanges two inputs, which may be the same.
#[inline]
pub(crate) fn swap(words: &mut [u64], a: usize, b: usize) {
    if a != b {
        Level::best().exchange(words, a, b, false);
    }
}

/// Negates one input.
#[inline]
pub(crate) fn flip(words: &mut [u64], input: usize) {
    Level::best().flip(words, input);
}

/// The number of set bits.
#[inline]
pub(crate) fn count_ones(words: &[u64]) -> u64 {
    Level::best().count_ones(words)
}

#[cfg(test)]
mod tests;
