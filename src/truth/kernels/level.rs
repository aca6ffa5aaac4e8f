//! The choice of instructions at run time.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU8, Ordering};

use super::presort::{self, Presorted};
use super::{Correlation, Counts, Cube, passes};
#[cfg(target_arch = "x86_64")]
use super::{vector::Vector, x86};

const PORTABLE: u8 = 1;
#[cfg(target_arch = "x86_64")]
const POPCNT: u8 = 2;
#[cfg(target_arch = "x86_64")]
const AVX2: u8 = 3;
#[cfg(target_arch = "x86_64")]
const AVX512: u8 = 4;

/// Proof that the CPU has a set of instructions, and all lower sets. Every level gives the same
/// results.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level(u8);

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "popcnt")]
fn with_popcnt<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "popcnt,bmi1,bmi2,lzcnt,avx2")]
fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(
    enable = "popcnt,bmi1,bmi2,lzcnt,avx2,avx512f,avx512dq,avx512vl,avx512bw,avx512vpopcntdq"
)]
fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// Runs a pass in the widest register that the level allows and the table fills.
macro_rules! dispatch {
    ($level:expr, $pass:ident $arguments:tt) => {
        dispatch!($level, passes::$pass[] $arguments)
    };
    ($level:expr, $module:ident::$pass:ident[$($size:ident)?]($words:ident $(, $argument:expr)*)) => {{
        #[cfg(target_arch = "x86_64")]
        if $level.0 >= AVX512 && $words.len() >= x86::Avx512::WORDS {
            // SAFETY: a level this high exists only if `detect` found these instructions.
            return unsafe {
                with_avx512(#[inline(always)] || $module::$pass::<x86::Avx512 $(, $size)?>($words $(, $argument)*))
            };
        } else if $level.0 >= AVX2 && $words.len() >= x86::Avx2::WORDS {
            // SAFETY: a level this high exists only if `detect` found these instructions.
            return unsafe {
                with_avx2(#[inline(always)] || $module::$pass::<x86::Avx2 $(, $size)?>($words $(, $argument)*))
            };
        }
        $level.run(#[inline(always)] || $module::$pass::<u64 $(, $size)?>($words $(, $argument)*))
    }};
}

impl Level {
    /// The highest level of this CPU.
    #[inline]
    pub(crate) fn best() -> Self {
        static BEST: AtomicU8 = AtomicU8::new(0);
        match BEST.load(Ordering::Relaxed) {
            0 => {
                let level = Self::detect();
                BEST.store(level.0, Ordering::Relaxed);
                level
            }
            level => Self(level),
        }
    }

    #[cold]
    fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use std::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt");
            let avx512 = has!("avx512f")
                && has!("avx512dq")
                && has!("avx512vl")
                && has!("avx512bw")
                && has!("avx512vpopcntdq");
            match (has!("popcnt"), avx2, avx512) {
                (true, true, true) => return Self(AVX512),
                (true, true, false) => return Self(AVX2),
                (true, false, _) => return Self(POPCNT),
                (false, ..) => {}
            }
        }
        Self(PORTABLE)
    }

    /// Every level of this CPU, the portable one first.
    #[cfg(test)]
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        (PORTABLE..=Self::best().0).map(Self)
    }

    /// Runs scalar code with the level's bit instructions. Only what is inlined into `body` gets
    /// them, so mark it and its callees `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.0 >= AVX2 {
            // SAFETY: a level this high exists only if `detect` found these instructions.
            return unsafe { with_avx2(body) };
        } else if self.0 >= POPCNT {
            // SAFETY: a level this high exists only if `detect` found this instruction.
            return unsafe { with_popcnt(body) };
        }
        // Out of line, so that callers do not carry a copy that is hardly ever run.
        #[cfg_attr(target_arch = "x86_64", inline(never))]
        fn portable<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        portable(body)
    }

    /// As [`Self::run`], with the widest registers too, for loops that the compiler vectorizes.
    #[inline(always)]
    pub(crate) fn run_vectorized<R>(self, body: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512() {
            // SAFETY: a level this high exists only if `detect` found these instructions.
            return unsafe { with_avx512(body) };
        }
        self.run(body)
    }

    /// Whether the CPU has AVX2, BMI1, BMI2 and LZCNT.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn has_avx2(self) -> bool {
        self.0 >= AVX2
    }

    /// Whether it also has the F, DQ, VL, BW and VPOPCNTDQ parts of AVX-512.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn has_avx512(self) -> bool {
        self.0 >= AVX512
    }

    /// The number of set bits.
    pub(crate) fn count_ones(self, words: &[u64]) -> u64 {
        dispatch!(self, count_ones(words))
    }

    /// Sorts the inputs of a table of up to 16 words. A single word must be repeated.
    #[inline(always)]
    pub(crate) fn presort<const W: usize>(self, words: &[u64; W]) -> Presorted<W> {
        dispatch!(self, presort::presort[W](words))
    }

    /// The counts of an input inside a cube of other inputs.
    pub(crate) fn counts(self, words: &[u64], cube: Cube, input: usize) -> Counts {
        dispatch!(self, counts(words, cube, input, true))
    }

    /// The counts of each input over the whole table; `result` has one entry per input.
    pub(crate) fn first_order(self, words: &[u64], result: &mut [Counts]) {
        dispatch!(self, first_order(words, result, true))
    }

    /// As [`Self::first_order`], with the differences left at zero.
    pub(crate) fn first_order_cofactors(self, words: &[u64], result: &mut [Counts]) {
        dispatch!(self, first_order(words, result, false))
    }

    /// As [`Self::counts`], with the difference left at zero.
    pub(crate) fn cofactor_counts(self, words: &[u64], cube: Cube, input: usize) -> Counts {
        dispatch!(self, counts(words, cube, input, false))
    }

    /// The coefficients of a set of inputs and a further one.
    pub(crate) fn correlation(self, words: &[u64], set: u32, input: usize) -> Correlation {
        dispatch!(self, correlation(words, set, input))
    }

    /// Whether exchanging the literals of two inputs keeps the function.
    pub(crate) fn symmetric(self, words: &[u64], a: u8, b: u8) -> bool {
        dispatch!(self, symmetric(words, a, b))
    }

    /// Whether two tables of one width are equal inside a cube.
    pub(crate) fn agree(self, words: &[u64], other: &[u64], cube: Cube) -> bool {
        dispatch!(self, agree(words, other, cube))
    }

    /// Negates one input.
    pub(crate) fn flip(self, words: &mut [u64], input: usize) {
        dispatch!(self, flip(words, input))
    }

    /// Exchanges two different inputs, and negates both if `negated`.
    pub(crate) fn exchange(self, words: &mut [u64], a: usize, b: usize, negated: bool) {
        dispatch!(self, exchange(words, a, b, negated))
    }

    /// Moves each input `i` to the literal `targets[i]`; their inputs must be a permutation.
    pub(crate) fn permute(self, words: &mut [u64], targets: &[u8]) {
        dispatch!(self, permute(words, targets))
    }
}
