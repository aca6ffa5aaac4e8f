//! Flip-flops and latches.

use std::mem::MaybeUninit;

use npnidx::{Edge, FlipFlop};

use crate::arcs::{npnidx_edge, value_of};
use crate::arguments::{Store, list, required, write_table};
use crate::index::npnidx_index;
use crate::result::{Failure, NPNIDX_OK, guard, npnidx_result};
use crate::timing::timing_with;

/// In place of a pin that is not there.
pub const NPNIDX_NO_PIN: u32 = 0xffff_ffff;

/// One of a register's functions.
pub type npnidx_register_part = u32;

/// A flip-flop loads when this rises. A latch is open while it is 1.
pub const NPNIDX_REGISTER_CLOCK: npnidx_register_part = 0;
/// What is loaded.
pub const NPNIDX_REGISTER_NEXT_STATE: npnidx_register_part = 1;
/// While this is 1 the state is 0.
pub const NPNIDX_REGISTER_CLEAR: npnidx_register_part = 2;
/// While this is 1 the state is 1.
pub const NPNIDX_REGISTER_PRESET: npnidx_register_part = 3;
/// The cell's first output. Add the position of a later one.
pub const NPNIDX_REGISTER_OUTPUT: npnidx_register_part = 4;

/// A flip-flop or latch that stores one bit, its state.
#[repr(C)]
#[derive(Default)]
pub struct npnidx_register {
    /// Whether the cell is one. If not, all else is zero.
    pub found: bool,
    /// Whether it is a latch rather than a flip-flop.
    pub is_latch: bool,
    /// Whether it has an asynchronous clear.
    pub has_clear: bool,
    /// Whether it has an asynchronous preset.
    pub has_preset: bool,
    /// What the state and its complement read as while both of those hold: 0, 1, or -1 if unknown.
    pub clear_and_preset: [i8; 2],
    /// The clock or enable input, or NPNIDX_NO_PIN if the clock is a function of several.
    pub clock_pin: u32,
    /// The edge of that pin which loads the flip-flop or opens the latch.
    pub clock_edge: npnidx_edge,
}

/// A cell, and how to wire it as a plain D flip-flop.
#[repr(C)]
pub struct npnidx_flip_flop {
    /// The cell, for npnidx_index_cell.
    pub cell_id: u32,
    /// The clock input.
    pub clock: u32,
    /// The data input.
    pub data: u32,
    /// The output that gives the loaded data, or NPNIDX_NO_PIN.
    pub output: u32,
    /// The output that gives its complement, or NPNIDX_NO_PIN.
    pub inverted_output: u32,
    /// Bit i is set if input i must be tied to 0.
    pub tied_low: u32,
    /// Bit i is set if input i must be tied to 1.
    pub tied_high: u32,
}

impl Store for FlipFlop {
    type Form = npnidx_flip_flop;

    fn store(&self, slot: &mut MaybeUninit<npnidx_flip_flop>) {
        let pin = |pin: Option<usize>| pin.map_or(NPNIDX_NO_PIN, |pin| pin as u32);
        let tied =
            |level| self.ties().iter().filter(|tie| tie.1 == level).map(|tie| 1 << tie.0).sum();
        slot.write(npnidx_flip_flop {
            cell_id: self.cell_id() as u32,
            clock: self.clock() as u32,
            data: self.data() as u32,
            output: pin(self.output()),
            inverted_output: pin(self.inverted_output()),
            tied_low: tied(false),
            tied_high: tied(true),
        });
    }
}

/// Describes a cell's flip-flop or latch, if it has one of one bit and one clock.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_cell_register(
    index: Option<&npnidx_index>,
    cell_id: usize,
    description: Option<&mut MaybeUninit<npnidx_register>>,
) -> npnidx_result {
    guard(|| {
        let description = required("description", description)?.write(npnidx_register::default());
        if let Some(register) = timing_with(index, cell_id)?.cell(cell_id).register() {
            let (pin, edge) = register.clock_pin().unzip();
            *description = npnidx_register {
                found: true,
                is_latch: register.is_latch(),
                has_clear: register.clear().is_some(),
                has_preset: register.preset().is_some(),
                clear_and_preset: register
                    .clear_and_preset()
                    .map(|level| level.map_or(-1, i8::from)),
                clock_pin: pin.map_or(NPNIDX_NO_PIN, |pin| pin as u32),
                clock_edge: edge.unwrap_or(Edge::Rise) as npnidx_edge,
            };
        }
        Ok(NPNIDX_OK)
    })
}

/// Writes one function of a cell's register. Its inputs are the cell's, and then the state.
/// `function` has room for `capacity` words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_cell_register_function(
    index: Option<&npnidx_index>,
    cell_id: usize,
    part: npnidx_register_part,
    function: *mut u64,
    capacity: usize,
) -> npnidx_result {
    guard(|| {
        let register = timing_with(index, cell_id)?.cell(cell_id).register();
        let table = register.as_ref().and_then(|register| match part {
            NPNIDX_REGISTER_CLOCK => Some(register.clock()),
            NPNIDX_REGISTER_NEXT_STATE => Some(register.next_state()),
            NPNIDX_REGISTER_CLEAR => register.clear(),
            NPNIDX_REGISTER_PRESET => register.preset(),
            _ => register.outputs().get((part - NPNIDX_REGISTER_OUTPUT) as usize),
        });
        let absent =
            || Failure::argument(format_args!("cell {cell_id} has no register part {part}"));
        // SAFETY: the contract.
        unsafe { write_table("function", table.ok_or_else(absent)?, function, capacity) }?;
        Ok(NPNIDX_OK)
    })
}

/// Lists the plain D flip-flops that load on this edge of their clock, smallest first. Where a
/// library has none, it lists those that become plain once their other inputs are tied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_index_flip_flops(
    index: Option<&npnidx_index>,
    edge: npnidx_edge,
    flip_flops: *mut npnidx_flip_flop,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || {
        let library = required("index", index)?.inner.timing()?;
        Ok(library.flip_flops(value_of("edge", &Edge::BOTH, edge)?).into_iter())
    };
    // SAFETY: the contract.
    unsafe { list("flip_flops", (flip_flops, capacity), count, items) }
}
