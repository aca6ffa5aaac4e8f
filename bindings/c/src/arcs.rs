//! Timing arcs and their tables.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use npnidx::{ArcKind, Edge, Sense, Terminal, TimingArc};

use crate::arguments::{Store, buffer, required};
use crate::result::*;

/// The direction in which a signal changes.
pub type npnidx_edge = u32;

/// From 0 to 1.
pub const NPNIDX_RISE: npnidx_edge = 0;
/// From 1 to 0.
pub const NPNIDX_FALL: npnidx_edge = 1;

/// How the edge at the end of an arc follows from the edge at its start.
pub type npnidx_sense = u32;

/// A rise causes a rise.
pub const NPNIDX_SENSE_POSITIVE: npnidx_sense = 0;
/// A rise causes a fall.
pub const NPNIDX_SENSE_NEGATIVE: npnidx_sense = 1;
/// Either edge can cause either.
pub const NPNIDX_SENSE_NON_UNATE: npnidx_sense = 2;

/// What an arc times. Later releases may add kinds.
pub type npnidx_arc_kind = u32;

/// A path through logic, or through an open latch.
pub const NPNIDX_ARC_COMBINATIONAL: npnidx_arc_kind = 0;
/// From a rising clock to an output.
pub const NPNIDX_ARC_RISING_EDGE: npnidx_arc_kind = 1;
/// From a falling clock to an output.
pub const NPNIDX_ARC_FALLING_EDGE: npnidx_arc_kind = 2;
/// From an asynchronous input that lowers the output.
pub const NPNIDX_ARC_CLEAR: npnidx_arc_kind = 3;
/// From an asynchronous input that raises the output.
pub const NPNIDX_ARC_PRESET: npnidx_arc_kind = 4;
/// From the input that makes a three-state output drive.
pub const NPNIDX_ARC_ENABLE: npnidx_arc_kind = 5;
/// From the input that makes a three-state output float.
pub const NPNIDX_ARC_DISABLE: npnidx_arc_kind = 6;
/// From a rising clock to an input, which must be steady that long before it.
pub const NPNIDX_ARC_SETUP_RISING: npnidx_arc_kind = 7;
/// The same, for a falling clock.
pub const NPNIDX_ARC_SETUP_FALLING: npnidx_arc_kind = 8;

/// Each list is in the order of the constants above.
pub(crate) const SENSES: [Sense; 3] = [Sense::Positive, Sense::Negative, Sense::NonUnate];
pub(crate) const KINDS: [ArcKind; 9] = [
    ArcKind::Combinational,
    ArcKind::Clock(Edge::Rise),
    ArcKind::Clock(Edge::Fall),
    ArcKind::Clear,
    ArcKind::Preset,
    ArcKind::Enable,
    ArcKind::Disable,
    ArcKind::Setup(Edge::Rise),
    ArcKind::Setup(Edge::Fall),
];

/// The value that a C constant stands for, where `values` are in the order of the constants.
#[inline]
pub(crate) fn value_of<T: Copy>(what: &str, values: &[T], code: u32) -> Result<T> {
    values
        .get(code as usize)
        .copied()
        .ok_or_else(|| Failure::argument(format_args!("there is no {what} {code}")))
}

fn code_of<T: PartialEq>(values: &[T], value: T) -> u32 {
    values.iter().position(|known| *known == value).unwrap_or(values.len()) as u32
}

/// A pin of a cell.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct npnidx_terminal {
    /// The position in the cell's `inputs` or `outputs`.
    pub position: u32,
    /// Which of the two.
    pub is_output: bool,
}

impl From<Terminal> for npnidx_terminal {
    fn from(pin: Terminal) -> Self {
        let (Terminal::Input(position) | Terminal::Output(position)) = pin;
        Self { position: position as u32, is_output: matches!(pin, Terminal::Output(_)) }
    }
}

impl From<npnidx_terminal> for Terminal {
    fn from(pin: npnidx_terminal) -> Self {
        let position = pin.position as usize;
        if pin.is_output { Self::Output(position) } else { Self::Input(position) }
    }
}

/// A timing arc. Copy it freely; it needs no freeing, and ends with its index.
#[repr(C)]
pub struct npnidx_arc {
    /// An input, except in a cell that derives one output from another.
    pub from: npnidx_terminal,
    /// An input for a setup time, else an output.
    pub to: npnidx_terminal,
    /// What it times.
    pub kind: npnidx_arc_kind,
    /// Its sense.
    pub sense: npnidx_sense,
    /// `causes[a][b]` is whether edge a at its start leads to edge b at its end.
    pub causes: [[bool; 2]; 2],
    /// Private.
    tag: u32,
    /// Its condition, or NULL. This text has no NUL at its end.
    pub when: *const c_char,
    /// The bytes of `when`.
    pub when_length: usize,
    /// Private.
    opaque: [MaybeUninit<u64>; 6],
}

/// The tag while `opaque` holds a `TimingArc`. It turns most misuse into an error.
const FILLED: u32 = u32::from_be_bytes(*b"npna");

const _: () = {
    assert!(size_of::<TimingArc<'_>>() <= size_of::<[u64; 6]>());
    assert!(align_of::<TimingArc<'_>>() <= align_of::<u64>());
};

impl npnidx_arc {
    #[inline]
    fn get(arc: Option<&Self>) -> Result<&TimingArc<'_>> {
        let arc = required("arc", arc)?;
        if arc.tag != FILLED {
            return Err(Failure::argument("`arc` is not from npnidx_cell_arcs"));
        }
        // SAFETY: only `store` sets the tag, and by the contract the index is still there.
        Ok(unsafe { &*arc.opaque.as_ptr().cast() })
    }
}

impl Store for TimingArc<'_> {
    type Form = npnidx_arc;

    fn store(&self, slot: &mut MaybeUninit<npnidx_arc>) {
        let arc = slot.write(npnidx_arc {
            from: self.from().into(),
            to: self.to().into(),
            kind: code_of(&KINDS, self.kind()),
            sense: code_of(&SENSES, self.sense()),
            causes: Edge::BOTH.map(|from| Edge::BOTH.map(|to| self.causes(from, to))),
            tag: FILLED,
            when: self.when().map_or(std::ptr::null(), |when| when.as_ptr().cast()),
            when_length: self.when().map_or(0, str::len),
            opaque: [MaybeUninit::uninit(); 6],
        });
        // SAFETY: `opaque` is asserted to fit a `TimingArc`.
        unsafe { arc.opaque.as_mut_ptr().cast::<Self>().write(*self) };
    }
}

/// Looks up the delay and the output slew of one edge at an arc's end, for the slew at its start
/// and the total load at its end, the output's own capacitance included. For a setup arc, `load`
/// is the slew of the data. An edge that does not occur has a `delay` of NAN. `output_slew` is 0
/// without a table, and may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_arc_at(
    arc: Option<&npnidx_arc>,
    edge: npnidx_edge,
    slew: f32,
    load: f32,
    delay: Option<&mut MaybeUninit<f32>>,
    output_slew: Option<&mut MaybeUninit<f32>>,
) -> npnidx_result {
    guard(|| {
        let delay = required("delay", delay)?.write(f32::NAN);
        let found = npnidx_arc::get(arc)?.at(value_of("edge", &Edge::BOTH, edge)?, slew, load);
        let found = found.unwrap_or((f32::NAN, 0.0));
        *delay = found.0;
        if let Some(output_slew) = output_slew {
            output_slew.write(found.1);
        }
        Ok(NPNIDX_OK)
    })
}

/// Copies the delay table of one edge of an arc, or with `of_slew` its slew table. `numbers` gets
/// the slews, then the loads, then for each slew the values at all loads. The two counts are 0 if
/// there is no such table, and are set also when the result is NPNIDX_ERROR_BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_arc_table(
    arc: Option<&npnidx_arc>,
    edge: npnidx_edge,
    of_slew: bool,
    numbers: *mut f32,
    capacity: usize,
    slew_count: Option<&mut MaybeUninit<usize>>,
    load_count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    guard(|| {
        let slews = required("slew_count", slew_count)?.write(0);
        let loads = required("load_count", load_count)?.write(0);
        let (arc, edge) = (npnidx_arc::get(arc)?, value_of("edge", &Edge::BOTH, edge)?);
        let Some(table) = (if of_slew { arc.slew(edge) } else { arc.delay(edge) }) else {
            return Ok(NPNIDX_OK);
        };
        (*slews, *loads) = (table.slews().len(), table.loads().len());
        let needed = *slews + *loads + table.values().len();
        if capacity < needed {
            let message = format!("`numbers` has room for {capacity} and needs {needed}");
            return Err(Failure::new(NPNIDX_ERROR_BUFFER_TOO_SMALL, message));
        }
        // SAFETY: the contract, for no more than the capacity.
        let slots = unsafe { buffer("numbers", numbers, needed) }?;
        for (slot, number) in
            slots.iter_mut().zip(table.slews().chain(table.loads()).chain(table.values()))
        {
            slot.write(number);
        }
        Ok(NPNIDX_OK)
    })
}
