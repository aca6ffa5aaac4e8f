//! Matches with one leaf on several pins, or with pins tied to constants.

use std::mem::MaybeUninit;

use npnidx::{TiedBinding, TiedCells};

use crate::arguments::{Store, create, destroy, list, required, table};
use crate::gates::npnidx_gate;
use crate::index::npnidx_index;
use crate::result::npnidx_result;

/// The cells of a library with their pins tied in every useful way. Threads may share it. Once its
/// index is freed, it can only be freed.
pub struct npnidx_tied_cells {
    /// The lifetime is that of the index, by the contract.
    inner: TiedCells<'static>,
}

/// A cell with tied pins that computes a cut. Its nets are leaves and constants.
#[repr(C)]
#[derive(Default)]
pub struct npnidx_tied_binding {
    /// The cell's area, without any inverters or tie cells.
    pub area: f64,
    /// Whether the output gives the complement of the cut.
    pub output_negated: bool,
    /// Zero.
    pub reserved: [u8; 7],
    /// The cell and its wiring.
    pub gate: npnidx_gate,
}

impl Store for TiedBinding<'_> {
    type Form = npnidx_tied_binding;

    fn store(&self, slot: &mut MaybeUninit<npnidx_tied_binding>) {
        let (binding, tied) = (slot.write(npnidx_tied_binding::default()), self.tied_cell());
        (binding.area, binding.output_negated) = (tied.cell().area(), self.output_negated());
        binding.gate.set(tied.cell_id(), tied.output_id(), self.pins());
    }
}

/// Finds the tied cells of a library, which takes milliseconds.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_tied_cells_new(
    index: Option<&'static npnidx_index>,
    tied: Option<&mut MaybeUninit<*mut npnidx_tied_cells>>,
) -> npnidx_result {
    create("tied", tied, || {
        Ok(npnidx_tied_cells { inner: TiedCells::new(&required("index", index)?.inner) })
    })
}

/// Frees the result of npnidx_tied_cells_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_tied_cells_free(tied: *mut npnidx_tied_cells) {
    // SAFETY: the contract. Dropping it does not read the index.
    unsafe { destroy(tied) }
}

/// Lists the tied cells that compute `cut`, smallest first, each with every pattern of negations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_tied_cells_lookup(
    tied: Option<&npnidx_tied_cells>,
    leaves: usize,
    cut: *const u64,
    bindings: *mut npnidx_tied_binding,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    // SAFETY: the contract.
    let items =
        || Ok(required("tied", tied)?.inner.lookup(&unsafe { table("cut", leaves, cut) }?)?);
    // SAFETY: the contract.
    unsafe { list("bindings", (bindings, capacity), count, items) }
}
