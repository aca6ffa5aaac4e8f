//! A host's own cells, with their timing.

use std::ffi::c_char;

use npnidx::{ArcData, Cell, Edge, PinTiming, Register, Role, TableData, Terminal};

use crate::arcs::{KINDS, SENSES, npnidx_arc_kind, npnidx_sense, npnidx_terminal, value_of};
use crate::arguments::{array, required, table, text};
use crate::builder::{npnidx_builder, npnidx_host_output, with_inputs, with_outputs};
use crate::result::{Failure, NPNIDX_OK, Result, guard, npnidx_result};
use crate::timing::npnidx_pin_timing;

/// [`Terminal::Input`] or [`Terminal::Output`].
type Side = fn(usize) -> Terminal;

/// A method that sets one of a pin's limits.
type WithRule = fn(PinTiming, f32) -> PinTiming;

/// A table over slew and load.
#[repr(C)]
pub struct npnidx_host_table {
    /// The length of `slews`.
    pub slew_count: usize,
    /// The first axis, rising.
    pub slews: *const f32,
    /// The length of `loads`.
    pub load_count: usize,
    /// The second axis, rising. For a setup time, these are the slews of the data.
    pub loads: *const f32,
    /// For each slew, the values at all loads.
    pub values: *const f32,
}

/// A timing arc.
#[repr(C)]
pub struct npnidx_host_arc {
    /// Where it starts.
    pub from: npnidx_terminal,
    /// Where it ends: an input for a setup time, else an output.
    pub to: npnidx_terminal,
    /// What it times.
    pub kind: npnidx_arc_kind,
    /// Its sense.
    pub sense: npnidx_sense,
    /// Its condition, or NULL.
    pub when: *const c_char,
    /// The delay to each edge of its end, or NULL for an edge that does not occur.
    pub delays: [*const npnidx_host_table; 2],
    /// The slew of each edge of its end, or NULL.
    pub slews: [*const npnidx_host_table; 2],
}

/// A flip-flop or latch. Its functions have the cell's inputs, and then the state.
#[repr(C)]
pub struct npnidx_host_register {
    /// Whether it is a latch.
    pub is_latch: bool,
    /// As in npnidx_register.
    pub clear_and_preset: [i8; 2],
    /// A flip-flop loads when this rises. A latch is open while it is 1.
    pub clock: *const u64,
    /// What is loaded.
    pub next_state: *const u64,
    /// While this is 1 the state is 0. It may be NULL.
    pub clear: *const u64,
    /// While this is 1 the state is 1. It may be NULL.
    pub preset: *const u64,
}

/// The timing of a host's cell. Each pointer may be NULL.
#[repr(C)]
pub struct npnidx_host_timing {
    /// The length of `arcs`.
    pub arc_count: usize,
    /// An input and an output that no arc joins get one from their fixed delay.
    pub arcs: *const npnidx_host_arc,
    /// One for each input.
    pub inputs: *const npnidx_pin_timing,
    /// One for each output.
    pub outputs: *const npnidx_pin_timing,
    /// With this, each output's `truth` has the state as one more input, and `delays` is not read.
    pub state: *const npnidx_host_register,
    /// "ordinary", "clock" or "delay".
    pub role: *const c_char,
    /// The leakage power, in nW.
    pub leakage: f32,
}

impl From<&npnidx_pin_timing> for PinTiming {
    fn from(given: &npnidx_pin_timing) -> Self {
        let mut pin = Self::new(given.capacitance[0], given.capacitance[1]);
        let rules: [(f32, WithRule); 4] = [
            (given.max_capacitance, Self::with_max_capacitance),
            (given.max_transition, Self::with_max_transition),
            (given.max_fanout, Self::with_max_fanout),
            (given.fanout_load, Self::with_fanout_load),
        ];
        for (value, with_rule) in rules.into_iter().filter(|(value, _)| !value.is_nan()) {
            pin = with_rule(pin, value);
        }
        pin
    }
}

/// # Safety
/// `given` is null or a table whose pointers obey the contract.
unsafe fn table_data(given: *const npnidx_host_table) -> Result<Option<TableData>> {
    // SAFETY: the caller's.
    unsafe {
        let Some(given) = given.as_ref() else { return Ok(None) };
        let slews = array("slews", given.slews, given.slew_count)?;
        let loads = array("loads", given.loads, given.load_count)?;
        let values = array("values", given.values, slews.len().saturating_mul(loads.len()))?;
        Ok(Some(TableData::new(slews, loads, values)?))
    }
}

/// # Safety
/// The pointers in `given` obey the contract.
unsafe fn arc_data(given: &npnidx_host_arc) -> Result<ArcData> {
    let sense = value_of("sense", &SENSES, given.sense)?;
    let kind = value_of("kind of arc", &KINDS, given.kind)?;
    let mut arc = ArcData::new(given.from.into(), given.to.into(), sense).with_kind(kind);
    // SAFETY: the caller's.
    unsafe {
        if !given.when.is_null() {
            arc = arc.with_when(text("when", given.when)?);
        }
        for edge in Edge::BOTH {
            if let Some(table) = table_data(given.delays[edge as usize])? {
                arc = arc.with_delay(edge, table);
            }
            if let Some(table) = table_data(given.slews[edge as usize])? {
                arc = arc.with_slew(edge, table);
            }
        }
    }
    Ok(arc)
}

/// Adds a register and its outputs to a cell that has all its inputs.
///
/// # Safety
/// The pointers in `given` and `outputs` obey the contract.
unsafe fn with_register(
    cell: Cell,
    given: &npnidx_host_register,
    outputs: &[npnidx_host_output],
) -> Result<Cell> {
    let width = cell.inputs().len() + 1;
    // SAFETY: the caller's.
    let function = |name, words| unsafe { table(name, width, words) };
    // SAFETY: the caller's.
    let name = |output: &npnidx_host_output| unsafe { text("outputs[i].name", output.name) };
    let names = outputs.iter().map(name).collect::<Result<Vec<_>>>()?;
    let outputs = outputs
        .iter()
        .map(|output| function("outputs[i].truth", output.truth))
        .collect::<Result<_>>()?;
    let make = if given.is_latch { Register::latch } else { Register::flip_flop };
    let levels = given.clear_and_preset.map(|level| (level >= 0).then_some(level > 0));
    let mut register =
        make(function("clock", given.clock)?, function("next_state", given.next_state)?, outputs)
            .with_clear_and_preset(levels);
    if !given.clear.is_null() {
        register = register.with_clear(function("clear", given.clear)?);
    }
    if !given.preset.is_null() {
        register = register.with_preset(function("preset", given.preset)?);
    }
    Ok(cell.with_register(register, names))
}

/// Adds all but the register to a cell that has all its pins.
///
/// # Safety
/// The pointers in `given` obey the contract.
unsafe fn with_timing(mut cell: Cell, given: &npnidx_host_timing) -> Result<Cell> {
    let sides: [(_, _, Side); 2] = [
        (given.inputs, cell.inputs().len(), Terminal::Input),
        (given.outputs, cell.outputs().len(), Terminal::Output),
    ];
    // SAFETY: the caller's.
    unsafe {
        for (pins, count, terminal) in sides.into_iter().filter(|(pins, ..)| !pins.is_null()) {
            for (position, pin) in array("timing's pins", pins, count)?.iter().enumerate() {
                cell = cell.with_pin_timing(terminal(position), pin.into());
            }
        }
        for arc in array("arcs", given.arcs, given.arc_count)? {
            cell = cell.with_arc(arc_data(arc)?);
        }
        if !given.role.is_null() {
            let name = text("role", given.role)?;
            let role = [Role::Ordinary, Role::Clock, Role::Delay]
                .into_iter()
                .find(|role| role.as_str() == name);
            cell = cell.with_role(
                role.ok_or_else(|| Failure::argument(format_args!("there is no role `{name}`")))?,
            );
        }
    }
    Ok(if given.leakage.is_nan() { cell } else { cell.with_leakage(given.leakage) })
}

/// As npnidx_builder_add_cell, with the cell's tables, limits and register.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_builder_add_timed_cell(
    builder: Option<&mut npnidx_builder>,
    name: *const c_char,
    area: f64,
    input_count: usize,
    inputs: *const *const c_char,
    capacitances: *const f64,
    output_count: usize,
    outputs: *const npnidx_host_output,
    timing: Option<&npnidx_host_timing>,
) -> npnidx_result {
    guard(|| {
        let (builder, timing) = (npnidx_builder::get(builder)?, required("timing", timing)?);
        // SAFETY: the contract, which covers the pointers in the arguments too.
        let cell = unsafe {
            let cell = with_inputs(name, area, input_count, inputs, capacitances)?;
            let outputs = array("outputs", outputs, output_count)?;
            let cell = match timing.state.as_ref() {
                Some(register) => with_register(cell, register, outputs)?,
                None => with_outputs(cell, outputs)?,
            };
            with_timing(cell, timing)?
        };
        builder.add_cell(cell)?;
        Ok(NPNIDX_OK)
    })
}
