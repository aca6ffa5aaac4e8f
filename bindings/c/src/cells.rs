//! Listing the cells of an index.

use std::mem::MaybeUninit;

use crate::arguments::{list, required};
use crate::binding::npnidx_binding;
use crate::cell_structs::{CellStructs, npnidx_cell};
use crate::index::npnidx_index;
use crate::lookup::npnidx_matches;
use crate::result::npnidx_result;

/// The number of cells, usable or not.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_index_cell_count(index: Option<&npnidx_index>) -> usize {
    index.map_or(0, |index| index.inner.cells().len())
}

/// A cell, counted from 0 in the order read, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_index_cell(
    index: Option<&npnidx_index>,
    cell_id: usize,
) -> Option<&npnidx_cell> {
    let index = index?;
    index.cells.get_or_init(|| CellStructs::new(index.inner.cells())).get(cell_id)
}

/// Lists every class, in the order of their numbers, as the matches of its own canonical form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_index_classes(
    index: Option<&npnidx_index>,
    classes: *mut npnidx_matches,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || Ok(required("index", index)?.inner.classes());
    // SAFETY: the contract.
    unsafe { list("classes", (classes, capacity), count, items) }
}

/// Lists the inverters, cheapest first. Nothing in these bindings is negated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_index_inverters(
    index: Option<&npnidx_index>,
    bindings: *mut npnidx_binding,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || Ok(required("index", index)?.inner.inverters());
    // SAFETY: the contract.
    unsafe { list("bindings", (bindings, capacity), count, items) }
}

/// Lists the buffers, cheapest first. Nothing in these bindings is negated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_index_buffers(
    index: Option<&npnidx_index>,
    bindings: *mut npnidx_binding,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || Ok(required("index", index)?.inner.buffers());
    // SAFETY: the contract.
    unsafe { list("bindings", (bindings, capacity), count, items) }
}

/// Lists the outputs of tie cells that are constantly `value`, cheapest first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_index_constants(
    index: Option<&npnidx_index>,
    value: bool,
    bindings: *mut npnidx_binding,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || Ok(required("index", index)?.inner.constants(value));
    // SAFETY: the contract.
    unsafe { list("bindings", (bindings, capacity), count, items) }
}
