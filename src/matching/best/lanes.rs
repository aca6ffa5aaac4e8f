//! Registers of `f64`, in each set of instructions.
//!
//! Only `blocks.rs` names the x86 types, and only behind a `Level` that has detected their
//! instructions. That is what makes each call of an intrinsic here sound.

#![allow(unsafe_code)]

use wide::f64x4;

#[cfg(target_arch = "x86_64")]
pub(super) use self::x86::{Avx2, Avx512};
use crate::index::shortlists::Row;

/// What weighing bindings needs of a register. Every operation works lane by lane.
pub(super) trait Lanes: Copy {
    const COUNT: usize;
    /// A condition in each lane.
    type Mask: Copy;

    fn splat(value: f64) -> Self;
    /// The numbers of `row` from `first_lane` on.
    fn load(row: &Row, first_lane: usize) -> Self;
    fn lane(self, lane: usize) -> f64;
    fn add(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The least of the lanes.
    fn least(self) -> f64;
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, if_true: Self, if_false: Self) -> Self;
    fn and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// The mask with bit `i` of `bits` in lane `i`.
    fn mask_of(bits: u8) -> Self::Mask;
    fn bits_of(mask: Self::Mask) -> u32;
}

/// Every mask of four lanes, as all ones or all zeros in each.
static MASKS: [[f64; 4]; 16] = {
    let mut masks = [[0.0; 4]; 16];
    let mut i = 0;
    while i < 16 * 4 {
        masks[i / 4][i % 4] = f64::from_bits((((i / 4) >> (i % 4) & 1) as u64).wrapping_neg());
        i += 1;
    }
    masks
};

/// Defines methods that are one expression each, always inlined so that they get the caller's
/// instructions.
macro_rules! inlined {
    ($(fn $name:ident($($parameters:tt)*) -> $result:ty $body:block)*) => {
        $(#[inline(always)] fn $name($($parameters)*) -> $result $body)*
    };
}

impl Lanes for f64x4 {
    const COUNT: usize = 4;
    type Mask = Self;

    inlined! {
        fn splat(value: f64) -> Self { Self::from_array([value; 4]) }
        fn load(row: &Row, first_lane: usize) -> Self { Self::from_array(row.0.as_chunks().0[first_lane / 4]) }
        fn lane(self, lane: usize) -> f64 { self.to_array()[lane] }
        fn add(self, other: Self) -> Self { self + other }
        fn max(self, other: Self) -> Self { self.fast_max(other) }
        fn least(self) -> f64 { self.fast_reduce_min() }
        fn lt(self, other: Self) -> Self { self.simd_lt(other) }
        fn le(self, other: Self) -> Self { self.simd_le(other) }
        fn select(mask: Self, if_true: Self, if_false: Self) -> Self { mask.select(if_true, if_false) }
        fn and(a: Self, b: Self) -> Self { a & b }
        fn or(a: Self, b: Self) -> Self { a | b }
        fn mask_of(bits: u8) -> Self { Self::from_array(MASKS[usize::from(bits & 15)]) }
        fn bits_of(mask: Self) -> u32 { mask.to_bitmask() }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Lanes, MASKS, Row};

    /// As `inlined`, for bodies that call intrinsics.
    macro_rules! intrinsics {
        ($(fn $name:ident($($parameters:tt)*) -> $result:ty $body:block)*) => {
            $(
                #[inline(always)]
                #[allow(unused_unsafe)]
                fn $name($($parameters)*) -> $result {
                    // SAFETY: the CPU has the instructions; see the module's comment. Each load is
                    // from an array or a slice that is one register long.
                    unsafe { $body }
                }
            )*
        };
    }

    #[derive(Clone, Copy)]
    pub(in super::super) struct Avx2(__m256d);

    impl Lanes for Avx2 {
        const COUNT: usize = 4;
        type Mask = __m256d;

        intrinsics! {
            fn splat(value: f64) -> Self { Self(_mm256_set1_pd(value)) }
            fn load(row: &Row, first_lane: usize) -> Self {
                Self(_mm256_loadu_pd(row.0[first_lane..][..4].as_ptr()))
            }
            fn lane(self, lane: usize) -> f64 { std::mem::transmute::<__m256d, [f64; 4]>(self.0)[lane] }
            fn add(self, other: Self) -> Self { Self(_mm256_add_pd(self.0, other.0)) }
            fn max(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0)) }
            fn least(self) -> f64 {
                let two = _mm_min_pd(_mm256_castpd256_pd128(self.0), _mm256_extractf128_pd::<1>(self.0));
                _mm_cvtsd_f64(_mm_min_pd(two, _mm_unpackhi_pd(two, two)))
            }
            fn lt(self, other: Self) -> __m256d { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) }
            fn le(self, other: Self) -> __m256d { _mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0) }
            fn select(mask: __m256d, if_true: Self, if_false: Self) -> Self {
                Self(_mm256_blendv_pd(if_false.0, if_true.0, mask))
            }
            fn and(a: __m256d, b: __m256d) -> __m256d { _mm256_and_pd(a, b) }
            fn or(a: __m256d, b: __m256d) -> __m256d { _mm256_or_pd(a, b) }
            fn mask_of(bits: u8) -> __m256d { _mm256_loadu_pd(MASKS[usize::from(bits & 15)].as_ptr()) }
            fn bits_of(mask: __m256d) -> u32 { _mm256_movemask_pd(mask) as u32 }
        }
    }

    #[derive(Clone, Copy)]
    pub(in super::super) struct Avx512(__m512d);

    impl Lanes for Avx512 {
        const COUNT: usize = 8;
        type Mask = __mmask8;

        intrinsics! {
            fn splat(value: f64) -> Self { Self(_mm512_set1_pd(value)) }
            fn load(row: &Row, first_lane: usize) -> Self {
                Self(_mm512_loadu_pd(row.0[first_lane..][..8].as_ptr()))
            }
            fn lane(self, lane: usize) -> f64 { std::mem::transmute::<__m512d, [f64; 8]>(self.0)[lane] }
            fn add(self, other: Self) -> Self { Self(_mm512_add_pd(self.0, other.0)) }
            fn max(self, other: Self) -> Self { Self(_mm512_max_pd(self.0, other.0)) }
            fn least(self) -> f64 {
                let (low, high) = (_mm512_castpd512_pd256(self.0), _mm512_extractf64x4_pd::<1>(self.0));
                Avx2(_mm256_min_pd(low, high)).least()
            }
            fn lt(self, other: Self) -> __mmask8 { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0) }
            fn le(self, other: Self) -> __mmask8 { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0) }
            fn select(mask: __mmask8, if_true: Self, if_false: Self) -> Self {
                Self(_mm512_mask_blend_pd(mask, if_false.0, if_true.0))
            }
            fn and(a: __mmask8, b: __mmask8) -> __mmask8 { _kand_mask8(a, b) }
            fn or(a: __mmask8, b: __mmask8) -> __mmask8 { _kor_mask8(a, b) }
            fn mask_of(bits: u8) -> __mmask8 { bits }
            fn bits_of(mask: __mmask8) -> u32 { mask.into() }
        }
    }
}
