//! The sections that hold a library's timing records: writing them, and checking them once.

use zerocopy::IntoBytes;
use zerocopy::little_endian::{F32, U64};

use super::container::{self, Checked, Container, Tag};
use super::corrupt;
use crate::error::{Error, ErrorKind, Result};
use crate::library::timing::records::{
    ArcRecord, CellRecord, PinRecord, TableRecord, TimingRecords, decode_register,
};
use crate::library::{ArcKind, Cell, Sense, Terminal};

const CELLS: Tag = *b"TIMCELLS";
const PINS: Tag = *b"TIMPINS ";
const ARCS: Tag = *b"TIMARCS ";
const REGISTERS: Tag = *b"TIMREGS ";
const CONDITIONS: Tag = *b"TIMWHEN ";
const NUMBERS: Tag = *b"TIMNUMS ";

/// [`Terminal::Input`] or [`Terminal::Output`].
type Side = fn(usize) -> Terminal;

/// Lays out a whole file from its `eager` sections and its timing.
pub(super) fn write_with(
    eager: &[(Tag, &[u8])],
    deferred: &[(Tag, &[u8])],
    timing: TimingRecords,
) -> Vec<u8> {
    let own = [
        (CELLS, timing.cells.as_bytes()),
        (PINS, timing.pins.as_bytes()),
        (ARCS, timing.arcs.as_bytes()),
        (REGISTERS, timing.registers.as_bytes()),
        (CONDITIONS, timing.conditions.as_bytes()),
    ];
    container::write_around(eager, &[deferred, &own].concat(), Some((NUMBERS, timing.numbers)))
}

/// Where the sections are in a file whose timing has passed its checks.
pub(super) struct Places {
    cells: Checked<CellRecord>,
    pins: Checked<PinRecord>,
    arcs: Checked<ArcRecord>,
    registers: Checked<U64>,
    conditions: Checked<u8>,
    numbers: Checked<F32>,
}

impl Places {
    /// Whether a file has timing at all.
    pub(super) fn are_in(container: &Container<'_>) -> bool {
        container.has(CELLS)
    }

    #[cold]
    pub(super) fn check(container: &Container<'_>, cells: &[Cell]) -> Result<Self> {
        if !Self::are_in(container) {
            let message = "the index was built in format version 1, which holds no timing tables; \
                           build it again from its library";
            return Err(Error::new(ErrorKind::UnsupportedVersion, message));
        }
        let places = Self {
            cells: container.check(CELLS)?,
            pins: container.check(PINS)?,
            arcs: container.check(ARCS)?,
            registers: container.check(REGISTERS)?,
            conditions: container.check(CONDITIONS)?,
            numbers: container.check(NUMBERS)?,
        };
        let sections = places.sections(container);
        let fits = |(record, cell)| sections.check_cell(record, cell).is_some();
        if sections.cells.len() != cells.len() || !sections.cells.iter().zip(cells).all(fits) {
            return Err(corrupt("its timing does not fit its cells"));
        }
        Ok(places)
    }

    #[inline]
    pub(super) fn sections<'a>(&self, container: &Container<'a>) -> Sections<'a> {
        Sections {
            cells: container.records(&self.cells),
            pins: container.records(&self.pins),
            arcs: container.records(&self.arcs),
            registers: container.records(&self.registers),
            conditions: container.records(&self.conditions),
            numbers: container.records(&self.numbers),
        }
    }
}

/// The lists of [`TimingRecords`], in place.
#[derive(Clone, Copy)]
pub(super) struct Sections<'a> {
    pub(super) cells: &'a [CellRecord],
    pub(super) pins: &'a [PinRecord],
    pub(super) arcs: &'a [ArcRecord],
    pub(super) registers: &'a [U64],
    pub(super) conditions: &'a [u8],
    pub(super) numbers: &'a [F32],
}

impl Sections<'_> {
    pub(super) fn to_records(self, has_tables: bool) -> TimingRecords {
        TimingRecords {
            cells: self.cells.to_vec(),
            pins: self.pins.to_vec(),
            arcs: self.arcs.to_vec(),
            registers: self.registers.to_vec(),
            conditions: self.conditions.to_vec(),
            numbers: self.numbers.as_bytes().to_vec(),
            has_tables,
        }
    }

    /// `Some` if the record has the cell's pins, and its arcs are those of its pins, in order.
    fn check_cell(&self, record: &CellRecord, cell: &Cell) -> Option<()> {
        let words = self.registers.get(record.register.range())?;
        if !words.is_empty() {
            decode_register(words, cell.inputs.len(), cell.outputs.len())?;
        }
        let sides: [(_, _, _, Side); 2] = [
            (record.inputs, cell.inputs.len(), record.setups, Terminal::Input),
            (record.outputs, cell.outputs.len(), record.arcs, Terminal::Output),
        ];
        for (pins, count, arcs, terminal) in sides {
            let pins = self.pins.get(pins.range()).filter(|pins| pins.len() == count)?;
            self.arcs.get(arcs.range())?;
            let mut next = arcs.range().start;
            for (position, pin) in pins.iter().enumerate() {
                let own = self.arcs.get(pin.arcs.range())?;
                let fits = |arc| self.arc_fits(arc, terminal(position), cell);
                (pin.arcs.range().start == next && own.iter().all(fits)).then_some(())?;
                next += own.len();
            }
            (next == arcs.range().end).then_some(())?;
        }
        Some(())
    }

    fn arc_fits(&self, arc: &ArcRecord, to: Terminal, cell: &Cell) -> bool {
        let has_start = match arc.from.get() {
            Terminal::Input(input) => input < cell.inputs.len(),
            Terminal::Output(output) => output < cell.outputs.len(),
        };
        has_start
            && arc.to.get() == to
            && usize::from(arc.kind.get()) < ArcKind::ALL.len()
            && usize::from(arc.sense.get()) < Sense::ALL.len()
            && self.conditions.get(arc.when.range()).is_some()
            && arc.delays.iter().chain(&arc.slews).all(|table| self.table_fits(table))
    }

    fn table_fits(&self, table: &TableRecord) -> bool {
        let (slews, loads) = (u64::from(table.axes.slews), u64::from(table.axes.loads));
        let ends =
            [u64::from(table.axes.start) + slews + loads, u64::from(table.values) + slews * loads];
        slews == 0 || loads > 0 && ends.iter().all(|&end| end <= self.numbers.len() as u64)
    }
}
