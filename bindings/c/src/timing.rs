//! A cell's pins, arcs, leakage and sizes.

use std::mem::MaybeUninit;

use npnidx::{Edge, LibraryTiming, PinTiming, Size, Terminal};

use crate::arcs::{npnidx_arc, npnidx_terminal};
use crate::arguments::{Store, list, required};
use crate::binding::NPNIDX_MAX_PINS;
use crate::index::npnidx_index;
use crate::result::{Failure, NPNIDX_OK, Result, guard, npnidx_result};

/// The most outputs of a cell that has functions.
pub const NPNIDX_MAX_OUTPUTS: usize = 64;

/// A pin's capacitances and design rules, with the library's defaults filled in.
#[repr(C)]
pub struct npnidx_pin_timing {
    /// What the pin adds to its net's load. An output loads its own net too.
    pub capacitance: [f32; 2],
    /// The largest load that an output may drive.
    pub max_capacitance: f32,
    /// The slowest slew that the pin may see.
    pub max_transition: f32,
    /// The largest sum of `fanout_load`s that an output may drive.
    pub max_fanout: f32,
    /// What an input counts towards its driver's `max_fanout`.
    pub fanout_load: f32,
}

impl From<PinTiming> for npnidx_pin_timing {
    fn from(pin: PinTiming) -> Self {
        Self {
            capacitance: Edge::BOTH.map(|edge| pin.capacitance(edge)),
            max_capacitance: pin.max_capacitance().unwrap_or(f32::NAN),
            max_transition: pin.max_transition().unwrap_or(f32::NAN),
            max_fanout: pin.max_fanout().unwrap_or(f32::NAN),
            fanout_load: pin.fanout_load().unwrap_or(f32::NAN),
        }
    }
}

/// A cell that can take the place of another.
#[repr(C)]
pub struct npnidx_size {
    /// The cell, for npnidx_index_cell.
    pub cell_id: u32,
    /// For each input of the replaced cell, the input that takes its signal. Zero past the last.
    pub inputs: [u8; NPNIDX_MAX_PINS],
    /// For each output of the replaced cell, the output that drives its net. Zero past the last.
    pub outputs: [u8; NPNIDX_MAX_OUTPUTS],
}

impl Store for Size {
    type Form = npnidx_size;

    fn store(&self, slot: &mut MaybeUninit<npnidx_size>) {
        let pin = |pins: &[usize], at: usize| pins.get(at).map_or(0, |&pin| pin as u8);
        slot.write(npnidx_size {
            cell_id: self.cell_id() as u32,
            inputs: std::array::from_fn(|at| pin(self.inputs(), at)),
            outputs: std::array::from_fn(|at| pin(self.outputs(), at)),
        });
    }
}

/// The timing of an index that has a cell of this number.
pub(crate) fn timing_with(
    index: Option<&npnidx_index>,
    cell_id: usize,
) -> Result<LibraryTiming<'_>> {
    let index = &required("index", index)?.inner;
    if cell_id >= index.cells().len() {
        return Err(Failure::argument(format_args!("there is no cell {cell_id}")));
    }
    Ok(index.timing()?)
}

/// Whether a library or a host gave tables, rather than only intrinsic delays and slopes.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_index_has_tables(index: Option<&npnidx_index>) -> bool {
    index.is_some_and(|index| index.inner.has_tables())
}

/// Lists the arcs that end at a cell's outputs, then its setup arcs. Two pins may have several
/// arcs, of which a timer takes the worst.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_cell_arcs(
    index: Option<&npnidx_index>,
    cell_id: usize,
    arcs: *mut npnidx_arc,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || {
        let cell = timing_with(index, cell_id)?.cell(cell_id);
        Ok(cell.arcs().chain(cell.setups()))
    };
    // SAFETY: the contract.
    unsafe { list("arcs", (arcs, capacity), count, items) }
}

/// Writes the capacitances and limits of one pin of a cell.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_cell_pin_timing(
    index: Option<&npnidx_index>,
    cell_id: usize,
    pin: npnidx_terminal,
    timing: Option<&mut MaybeUninit<npnidx_pin_timing>>,
) -> npnidx_result {
    guard(|| {
        let library = timing_with(index, cell_id)?;
        let (cell, pins) = (&library.index().cells()[cell_id], library.cell(cell_id));
        let found = match pin.into() {
            Terminal::Input(input) if input < cell.inputs().len() => pins.input(input),
            Terminal::Output(output) if output < cell.outputs().len() => pins.output(output),
            pin => {
                return Err(Failure::argument(format_args!("cell {} has no {pin:?}", cell.name())));
            }
        };
        required("timing", timing)?.write(found.into());
        Ok(NPNIDX_OK)
    })
}

/// Writes a cell's leakage power, in nW.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_cell_leakage(
    index: Option<&npnidx_index>,
    cell_id: usize,
    leakage: Option<&mut MaybeUninit<f32>>,
) -> npnidx_result {
    guard(|| {
        let found = timing_with(index, cell_id)?.cell(cell_id).leakage();
        required("leakage", leakage)?.write(found.unwrap_or(f32::NAN));
        Ok(NPNIDX_OK)
    })
}

/// Writes the mean delay that each fF of load adds to a cell: the stronger it is, the less.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_cell_drive_resistance(
    index: Option<&npnidx_index>,
    cell_id: usize,
    resistance: Option<&mut MaybeUninit<f32>>,
) -> npnidx_result {
    guard(|| {
        let found = timing_with(index, cell_id)?.cell(cell_id).drive_resistance();
        required("resistance", resistance)?.write(found);
        Ok(NPNIDX_OK)
    })
}

/// Lists the cells that can take a cell's place, itself included, from weak to strong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_cell_sizes(
    index: Option<&npnidx_index>,
    cell_id: usize,
    sizes: *mut npnidx_size,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || Ok(timing_with(index, cell_id)?.sizes(cell_id)?.into_iter());
    // SAFETY: the contract.
    unsafe { list("sizes", (sizes, capacity), count, items) }
}
