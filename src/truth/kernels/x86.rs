//! AVX2 and AVX-512 registers.
//!
//! Only `level.rs` names these types, and only behind a `Level` that has detected their
//! instructions. That is what makes each call of an intrinsic here sound.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::vector::Vector;

#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256i);

#[derive(Clone, Copy)]
pub(super) struct Avx512(__m512i);

impl Vector for Avx2 {
    const INPUTS: usize = 8;

    #[inline(always)]
    fn load(words: &[u64], index: usize) -> Self {
        let words = &words[index * Self::WORDS..][..Self::WORDS];
        // SAFETY: the CPU has AVX2, and the slice is one register long.
        Self(unsafe { _mm256_loadu_si256(words.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], index: usize) {
        let words = &mut words[index * Self::WORDS..][..Self::WORDS];
        // SAFETY: the CPU has AVX2, and the slice is one register long.
        unsafe { _mm256_storeu_si256(words.as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe { _mm256_set1_epi64x(word as i64) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe { _mm256_and_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe { _mm256_xor_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe { _mm256_add_epi64(self.0, other.0) })
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe { _mm256_sllv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe { _mm256_srlv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe {
            let halves = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
            let sources = _mm256_xor_si256(halves, _mm256_set1_epi32(2 * distance as i32));
            _mm256_permutevar8x32_epi32(self.0, sources)
        })
    }

    #[inline(always)]
    fn count(self) -> Self {
        let nibbles = Self::splat(0x0f0f_0f0f_0f0f_0f0f);
        let (low, high) = (self.and(nibbles), self.shift_right(4).and(nibbles));
        // SAFETY: the CPU has AVX2; see the module's comment.
        Self(unsafe {
            let counts = _mm256_broadcastsi128_si256(_mm_setr_epi8(
                0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
            ));
            let bytes = _mm256_add_epi8(
                _mm256_shuffle_epi8(counts, low.0),
                _mm256_shuffle_epi8(counts, high.0),
            );
            _mm256_sad_epu8(bytes, _mm256_setzero_si256())
        })
    }

    #[inline(always)]
    fn sum(self) -> u64 {
        let pairs = self.add(self.swap_lanes(2));
        // SAFETY: the CPU has AVX2; see the module's comment.
        unsafe { _mm256_extract_epi64::<0>(pairs.add(pairs.swap_lanes(1)).0) as u64 }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: the CPU has AVX2; see the module's comment.
        unsafe { _mm256_testz_si256(self.0, self.0) != 0 }
    }
}

impl Vector for Avx512 {
    const INPUTS: usize = 9;

    #[inline(always)]
    fn load(words: &[u64], index: usize) -> Self {
        let words = &words[index * Self::WORDS..][..Self::WORDS];
        // SAFETY: the CPU has AVX-512, and the slice is one register long.
        Self(unsafe { _mm512_loadu_si512(words.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], index: usize) {
        let words = &mut words[index * Self::WORDS..][..Self::WORDS];
        // SAFETY: the CPU has AVX-512, and the slice is one register long.
        unsafe { _mm512_storeu_si512(words.as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_set1_epi64(word as i64) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_and_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_xor_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_add_epi64(self.0, other.0) })
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_sllv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_srlv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        let sources = Self::load(&[0, 1, 2, 3, 4, 5, 6, 7], 0).xor(Self::splat(distance as u64));
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_permutexvar_epi64(sources.0, self.0) })
    }

    #[inline(always)]
    fn count(self) -> Self {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        Self(unsafe { _mm512_popcnt_epi64(self.0) })
    }

    #[inline(always)]
    fn sum(self) -> u64 {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        unsafe { _mm512_reduce_add_epi64(self.0) as u64 }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: the CPU has AVX-512; see the module's comment.
        unsafe { _mm512_test_epi64_mask(self.0, self.0) == 0 }
    }
}
