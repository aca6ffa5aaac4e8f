//! Batches of narrow cuts, with a word for each result.

use std::mem::MaybeUninit;
use std::slice::from_mut;

use npnidx::WordMatch;

use crate::arguments::{Store, array, buffer, required};
use crate::index::npnidx_index;
use crate::lookup::{fill, npnidx_matches};
use crate::result::{Failure, NPNIDX_OK, guard, npnidx_result};

/// Looks up `count` cuts of `leaves` leaves, at most 6, with vector instructions. To mix widths,
/// pass 6 and repeat each table over its word. It allocates nothing. The arrays must not overlap.
///
/// `results[i]` is UINT64_MAX if no cell computes `cuts[i]`. Otherwise its bits 48 to 61 are the
/// class, and npnidx_matches_of unfolds it. docs/embedding.md has the other bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_lookup_words(
    index: Option<&npnidx_index>,
    leaves: usize,
    count: usize,
    cuts: *const u64,
    results: *mut u64,
) -> npnidx_result {
    guard(|| {
        let index = &required("index", index)?.inner;
        let distance = cuts.addr().abs_diff(results.addr()) / size_of::<u64>();
        if distance < count && !cuts.is_null() && !results.is_null() {
            return Err(Failure::argument("`cuts` and `results` overlap"));
        }
        // SAFETY: the contract, and the arrays are apart.
        let (cuts, results) = unsafe {
            (array("cuts", cuts, count)?, buffer("results", results.cast::<WordMatch>(), count)?)
        };
        // SAFETY: a `WordMatch` is any 64 bits, and the lookup writes each before it reads it.
        index.lookup_words(leaves, cuts, unsafe { results.assume_init_mut() })?;
        Ok(NPNIDX_OK)
    })
}

/// Unfolds a result that npnidx_lookup_words of this index gave for a cut of `leaves` leaves.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_matches_of(
    index: Option<&npnidx_index>,
    leaves: usize,
    result: u64,
    matches: Option<&mut MaybeUninit<npnidx_matches>>,
) -> npnidx_result {
    guard(|| {
        fill(from_mut(required("matches", matches)?), |slots| {
            let index = &required("index", index)?.inner;
            index.matches_of(leaves, WordMatch::from_bits(result))?.store(&mut slots[0]);
            Ok(())
        })
    })
}
