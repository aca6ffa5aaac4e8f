//! The handle of a canonicalizer, which lookups and canonical forms both take.

use std::mem::MaybeUninit;

use npnidx::Canonicalizer;

use crate::arguments::{create, destroy, required};
use crate::result::{NPNIDX_OK, guard, npnidx_result};

/// The memory and the work limit of the search for canonical forms. Keep one per thread.
pub struct npnidx_canonicalizer {
    pub(crate) inner: Canonicalizer,
}

/// Makes a canonicalizer, with a work limit of a few seconds.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_canonicalizer_new(
    canonicalizer: Option<&mut MaybeUninit<*mut npnidx_canonicalizer>>,
) -> npnidx_result {
    let make = || Ok(npnidx_canonicalizer { inner: Canonicalizer::new() });
    create("canonicalizer", canonicalizer, make)
}

/// Frees a canonicalizer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_canonicalizer_free(canonicalizer: *mut npnidx_canonicalizer) {
    // SAFETY: the contract.
    unsafe { destroy(canonicalizer) }
}

/// Sets the most steps for one form. A step is about the work of reading one word of a table.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_canonicalizer_set_work_limit(
    canonicalizer: Option<&mut npnidx_canonicalizer>,
    steps: u64,
) -> npnidx_result {
    guard(|| {
        let inner = &mut required("canonicalizer", canonicalizer)?.inner;
        *inner = std::mem::take(inner).with_work_limit(steps);
        Ok(NPNIDX_OK)
    })
}
