//! The cells of an index, as C structs.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr::null;

use npnidx::{Cell, Input, Output, Timing};

use crate::arguments::{list, required};
use crate::binding::npnidx_binding;
use crate::index::npnidx_index;
use crate::result::{c_string, npnidx_result};

/// An output pin of a cell. The index owns it, and later releases may append fields.
#[repr(C)]
pub struct npnidx_output {
    /// The pin's name.
    pub name: *const c_char,
    /// Its function of all the cell's inputs. If it has none, this and the arrays below are NULL.
    pub truth: *const u64,
    /// The delay from each input: ps for Liberty, as written for genlib.
    pub delays: *const f64,
    /// The part of each delay that does not depend on the load.
    pub intrinsics: *const f64,
    /// What each unit of load adds to each delay.
    pub slopes: *const f64,
}

/// A library cell. The index owns it, and later releases may append fields.
#[repr(C)]
pub struct npnidx_cell {
    /// The name, as the library has it.
    pub name: *const c_char,
    /// "usable", or why the cell is never matched, such as "dont_use" or "sequential".
    pub status: *const c_char,
    /// The reason for the status, or NULL.
    pub note: *const c_char,
    /// The area, as the library has it.
    pub area: f64,
    /// The number of input pins.
    pub input_count: usize,
    /// Their names, in the order of the truth tables' inputs.
    pub inputs: *const *const c_char,
    /// Their capacitances: fF for Liberty, as written for genlib.
    pub capacitances: *const f64,
    /// The number of output pins.
    pub output_count: usize,
    /// The output pins.
    pub outputs: *const *const npnidx_output,
}

/// The cells, and the memory that they point into.
pub(crate) struct Catalogue {
    cells: Vec<npnidx_cell>,
    _arena: Arena,
}

// SAFETY: the pointers lead to the arena and to the index, and nothing writes to either.
unsafe impl Send for Catalogue {}
// SAFETY: as above.
unsafe impl Sync for Catalogue {}

#[derive(Default)]
struct Arena(Vec<Box<dyn std::any::Any>>);

impl Arena {
    /// Keeps the items at a fixed address. An empty array is NULL.
    fn array<T: 'static>(&mut self, items: impl IntoIterator<Item = T>) -> *const T {
        let items: Vec<T> = items.into_iter().collect();
        if items.is_empty() {
            return null();
        }
        let first = items.as_ptr();
        self.0.push(Box::new(items));
        first
    }

    fn text(&mut self, text: &str) -> *const c_char {
        self.array(c_string(text).into_bytes_with_nul()).cast()
    }

    fn output(&mut self, output: &Output) -> *const npnidx_output {
        let timings = || output.timings().iter();
        let output = npnidx_output {
            name: self.text(output.name()),
            truth: output.truth().map_or(null(), |truth| truth.words().as_ptr()),
            delays: self.array(timings().map(Timing::delay)),
            intrinsics: self.array(timings().map(Timing::intrinsic)),
            slopes: self.array(timings().map(Timing::slope)),
        };
        self.array([output])
    }

    fn cell(&mut self, cell: &Cell) -> npnidx_cell {
        let inputs: Vec<_> = cell.inputs().iter().map(|pin| self.text(pin.name())).collect();
        let outputs: Vec<_> = cell.outputs().iter().map(|pin| self.output(pin)).collect();
        npnidx_cell {
            name: self.text(cell.name()),
            status: self.text(cell.status().as_str()),
            note: cell.note().map_or(null(), |note| self.text(note)),
            area: cell.area(),
            input_count: inputs.len(),
            inputs: self.array(inputs),
            capacitances: self.array(cell.inputs().iter().map(Input::capacitance)),
            output_count: outputs.len(),
            outputs: self.array(outputs),
        }
    }
}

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
    let catalogue = index.catalogue.get_or_init(|| {
        let mut arena = Arena::default();
        let cells = index.inner.cells().iter().map(|cell| arena.cell(cell)).collect();
        Catalogue { cells, _arena: arena }
    });
    catalogue.cells.get(cell_id)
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
