//! From a cut to its matches.

use std::mem::MaybeUninit;
use std::slice::from_mut;

use npnidx::{Index, Matches};

use crate::arguments::{Store, array, buffer, required, table, word_count};
use crate::canonicalizer::npnidx_canonicalizer;
use crate::index::npnidx_index;
use crate::result::{Failure, NPNIDX_OK, Result, guard, npnidx_result};

/// The `class_id` of a cut that no cell computes.
pub const NPNIDX_NO_CLASS: u32 = 0xffff_ffff;

/// The cells that compute a cut. Copy it freely; it needs no freeing, and ends with its index.
#[repr(C)]
pub struct npnidx_matches {
    /// The cut's class, below npnidx_index_class_count, or NPNIDX_NO_CLASS.
    pub class_id: u32,
    /// Private.
    tag: u32,
    /// Private.
    opaque: [MaybeUninit<u64>; 7],
}

/// The tag while `opaque` holds a `Matches`. It turns most misuse into an error.
const FILLED: u32 = u32::from_be_bytes(*b"npnm");

const _: () = {
    assert!(size_of::<Matches<'_>>() <= size_of::<[u64; 7]>());
    assert!(align_of::<Matches<'_>>() <= align_of::<u64>());
};

impl npnidx_matches {
    const FAILED: Self =
        Self { class_id: NPNIDX_NO_CLASS, tag: 0, opaque: [MaybeUninit::uninit(); 7] };

    #[inline(always)]
    pub(crate) fn get(matches: Option<&Self>) -> Result<&Matches<'_>> {
        let matches = required("matches", matches)?;
        if matches.tag != FILLED {
            return Err(Failure::argument("`matches` is not the result of a successful lookup"));
        }
        // SAFETY: only `store` sets the tag, and by the contract the index is still there.
        Ok(unsafe { &*matches.opaque.as_ptr().cast() })
    }
}

impl Store for Matches<'_> {
    type Form = npnidx_matches;

    #[inline(always)]
    fn store(&self, slot: &mut MaybeUninit<npnidx_matches>) {
        let class_id = self.class_id().map_or(NPNIDX_NO_CLASS, |class| class as u32);
        let out = slot.as_mut_ptr();
        // SAFETY: the fields are inside the slot, and `opaque` is asserted to fit a `Matches`.
        unsafe {
            (&raw mut (*out).class_id).write(class_id);
            (&raw mut (*out).tag).write(FILLED);
            (&raw mut (*out).opaque).cast::<Matches<'_>>().write(*self);
        }
    }
}

/// Runs a lookup. A failure must not leave the previous cut's matches for a careless caller.
#[inline(always)]
pub(crate) fn fill(
    slots: &mut [MaybeUninit<npnidx_matches>],
    find: impl FnOnce(&mut [MaybeUninit<npnidx_matches>]) -> Result<()>,
) -> Result<npnidx_result> {
    let result = guard(|| find(slots).map(|()| NPNIDX_OK));
    if result != NPNIDX_OK {
        slots.fill_with(|| MaybeUninit::new(npnidx_matches::FAILED));
    }
    Ok(result)
}

#[inline(always)]
fn lookup_word(
    index: &Index,
    leaves: usize,
    cut: u64,
    slot: &mut MaybeUninit<npnidx_matches>,
) -> Result<()> {
    // Not `?`, which would move the matches twice.
    match index.lookup_word(leaves, cut) {
        Ok(ref matches) => matches.store(slot),
        Err(error) => return Err(error.into()),
    }
    Ok(())
}

/// Inlined beside the wide route, the probe would pass its result through the stack.
#[inline(never)]
fn call_lookup_word(
    index: &Index,
    leaves: usize,
    cut: u64,
    slot: &mut MaybeUninit<npnidx_matches>,
) -> Result<()> {
    lookup_word(index, leaves, cut, slot)
}

/// # Safety
/// `cut` is null or points to a table of `leaves` inputs.
#[inline(always)]
unsafe fn lookup(
    index: &Index,
    leaves: usize,
    cut: *const u64,
    canonicalizer: Option<&mut npnidx_canonicalizer>,
    slot: &mut MaybeUninit<npnidx_matches>,
) -> Result<()> {
    if leaves <= 6 {
        // SAFETY: the caller's.
        return call_lookup_word(index, leaves, unsafe { array("cut", cut, 1) }?[0], slot);
    }
    // SAFETY: the caller's.
    let cut = unsafe { table("cut", leaves, cut) }?;
    match canonicalizer {
        Some(canonicalizer) => index.lookup_with(&cut, &mut canonicalizer.inner)?.store(slot),
        None => index.lookup(&cut)?.store(slot),
    }
    Ok(())
}

/// Finds the cells that compute a cut of up to 6 leaves. It takes no lock and allocates nothing.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_lookup_word(
    index: Option<&npnidx_index>,
    leaves: usize,
    cut: u64,
    matches: Option<&mut MaybeUninit<npnidx_matches>>,
) -> npnidx_result {
    guard(|| {
        fill(from_mut(required("matches", matches)?), |slots| {
            lookup_word(&required("index", index)?.inner, leaves, cut, &mut slots[0])
        })
    })
}

/// Finds the cells that compute a cut of any width. `canonicalizer` may be NULL; if it is not,
/// wide cuts use its memory and its work limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_lookup(
    index: Option<&npnidx_index>,
    leaves: usize,
    cut: *const u64,
    canonicalizer: Option<&mut npnidx_canonicalizer>,
    matches: Option<&mut MaybeUninit<npnidx_matches>>,
) -> npnidx_result {
    guard(|| {
        fill(from_mut(required("matches", matches)?), |slots| {
            let index = &required("index", index)?.inner;
            // SAFETY: the contract.
            unsafe { lookup(index, leaves, cut, canonicalizer, &mut slots[0]) }
        })
    })
}

/// Looks up `count` cuts. Cut i has `leaves[i]` leaves, and its result is `matches[i]`. The tables
/// lie end to end in `cuts`: one word each, if none has over 6 leaves. `canonicalizer` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_lookup_batch(
    index: Option<&npnidx_index>,
    count: usize,
    leaves: *const u8,
    cuts: *const u64,
    canonicalizer: Option<&mut npnidx_canonicalizer>,
    matches: *mut npnidx_matches,
) -> npnidx_result {
    guard(|| {
        // SAFETY: the contract.
        fill(unsafe { buffer("matches", matches, count) }?, |slots| {
            let index = &required("index", index)?.inner;
            // SAFETY: the contract.
            let widths = unsafe { array("leaves", leaves, count) }?;
            let (mut cut, mut canonicalizer) = (cuts, canonicalizer);
            for (slot, leaves) in slots.iter_mut().zip(widths.iter().copied().map(usize::from)) {
                // SAFETY: by the contract, each table starts where the one before ends.
                unsafe { lookup(index, leaves, cut, canonicalizer.as_deref_mut(), slot) }?;
                cut = cut.wrapping_add(word_count(leaves)?);
            }
            Ok(())
        })
    })
}
