//! The timing of one cell in an index.

use std::fmt;

use super::arc::TimingArc;
use crate::index::timing_sections::Sections;
use crate::library::timing::records::{CellRecord, PinRecord, Run, decode_register};
use crate::library::{ArcKind, Edge, PinTiming, Register, Table, Terminal};

/// A cell's pins, arcs, leakage and register. It is cheap to copy.
///
/// In a usable cell, combinational arcs lead from every input to each output that depends on it.
/// The calls that take a pin panic if the cell does not have it.
#[derive(Clone, Copy)]
pub struct CellTiming<'a> {
    sections: Sections<'a>,
    record: &'a CellRecord,
}

impl<'a> CellTiming<'a> {
    #[inline]
    pub(super) fn new(sections: Sections<'a>, id: usize) -> Self {
        Self { sections, record: &sections.cells[id] }
    }

    /// The capacitances and limits of the input at this position of
    /// [`Cell::inputs`](crate::Cell::inputs).
    #[inline]
    pub fn input(&self, input: usize) -> PinTiming {
        self.pin(Terminal::Input(input)).timing()
    }

    /// The capacitances and limits of the output at this position of
    /// [`Cell::outputs`](crate::Cell::outputs).
    #[inline]
    pub fn output(&self, output: usize) -> PinTiming {
        self.pin(Terminal::Output(output)).timing()
    }

    /// All arcs that end at an output, in the order of their ends and then of their starts.
    #[inline]
    pub fn arcs(&self) -> impl ExactSizeIterator<Item = TimingArc<'a>> + Clone + use<'a> {
        self.arcs_in(self.record.arcs)
    }

    /// All arcs that end at an input, which are the setup times, in the same order.
    #[inline]
    pub fn setups(&self) -> impl ExactSizeIterator<Item = TimingArc<'a>> + Clone + use<'a> {
        self.arcs_in(self.record.setups)
    }

    /// The arcs that end at one pin, in the order of their starts.
    #[inline]
    pub fn arcs_to(
        &self,
        pin: Terminal,
    ) -> impl ExactSizeIterator<Item = TimingArc<'a>> + Clone + use<'a> {
        self.arcs_in(self.pin(pin).arcs)
    }

    /// The leakage power in nW, if the library gives it.
    pub fn leakage(&self) -> Option<f32> {
        self.record.leakage.get()
    }

    /// The delay that each fF of load adds, in ps: the stronger the cell, the less.
    ///
    /// It is the mean slope of all delay tables over their whole range of loads, at their sharpest
    /// slew, where the cell itself matters most.
    pub fn drive_resistance(&self) -> f32 {
        let slope = |table: Table<'_>| {
            let (slew, first, last) =
                (table.slews().next()?, table.loads().next()?, table.loads().next_back()?);
            (first < last).then(|| (table.at(slew, last) - table.at(slew, first)) / (last - first))
        };
        // Arcs between outputs, and those that let an output float, do not show its strength.
        let driving = self.arcs().filter(|arc| {
            matches!(arc.from(), Terminal::Input(_)) && arc.kind() != ArcKind::Disable
        });
        let tables = driving.flat_map(|arc| Edge::BOTH.map(|edge| arc.delay(edge))).flatten();
        let (sum, count) = tables
            .filter_map(slope)
            .fold((0.0, 0.0), |(sum, count), slope| (sum + f64::from(slope), count + 1.0));
        if count == 0.0 { 0.0 } else { (sum / count) as f32 }
    }

    /// What the cell does, if it is a flip-flop or latch of one bit and one clock.
    pub fn register(&self) -> Option<Register> {
        let CellRecord { inputs, outputs, register, .. } = self.record;
        let words = &self.sections.registers[register.range()];
        decode_register(words, inputs.range().len(), outputs.range().len())
    }

    #[inline]
    fn pin(&self, pin: Terminal) -> &'a PinRecord {
        match pin {
            Terminal::Input(input) => &self.sections.pins[self.record.inputs.range()][input],
            Terminal::Output(output) => &self.sections.pins[self.record.outputs.range()][output],
        }
    }

    #[inline]
    fn arcs_in(&self, run: Run) -> impl ExactSizeIterator<Item = TimingArc<'a>> + Clone + use<'a> {
        let Sections { arcs, numbers, conditions, .. } = self.sections;
        arcs[run.range()].iter().map(move |record| TimingArc { record, numbers, conditions })
    }
}

impl fmt::Debug for CellTiming<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arcs: Vec<_> = self.setups().chain(self.arcs()).collect();
        f.debug_struct("CellTiming").field("arcs", &arcs).finish_non_exhaustive()
    }
}
