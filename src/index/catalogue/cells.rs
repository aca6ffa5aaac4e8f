//! The cells of an open index.
//!
//! A [`Cell`] owns its names and tables, so making one takes several allocations. A small library
//! is decoded whole on opening, and its lookups then never allocate. In a large one that would take
//! far longer than all else in opening, so each cell is decoded when it is first asked for.
//!
//! Beside its record, each cell has an [`Outline`] of fixed size, against which opening checks the
//! class table. The invariant: the cell that this module gives for an id fits that outline. Records
//! are under the head's checksum, so only a forged one can fail to. It is replaced by a stand-in
//! that does fit, and [`StoredCells::verify`] reports it.

use std::sync::OnceLock;

use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::cell_record;
use super::recipe::{MAX_BYTES, too_large};
use crate::error::{Error, Result};
use crate::index::container::{Container, Tag};
use crate::index::corrupt;
use crate::library::{Cell, CellList, Status};
use crate::truth::TruthTable;

const OUTLINES: Tag = *b"CELLS   ";
const RECORDS: Tag = *b"CELLDATA";
/// The most bytes of records that opening decodes. They are those of about a thousand cells of a
/// foundry's library, and take half a millisecond.
const DECODED_ON_OPENING: usize = 256 << 10;
/// The cells whose places are made together, so that opening need not make one for every cell.
const PAGE: usize = 64;

/// Where a cell's record ends, and the pins that the class table may refer to.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Outline {
    end: U32,
    /// Both are 0 unless the cell is usable.
    inputs: U16,
    outputs: U16,
}

impl Outline {
    fn pins(self) -> (usize, usize) {
        (self.inputs.get().into(), self.outputs.get().into())
    }
}

/// The numbers of inputs and outputs of a usable cell, and zeros for any other.
fn usable_pins(cell: &Cell) -> (usize, usize) {
    if cell.status == Status::Usable { (cell.inputs.len(), cell.outputs.len()) } else { (0, 0) }
}

/// The sections of the outlines and of the records.
pub(super) fn encode(cells: &[Cell]) -> Result<[(Tag, Vec<u8>); 2]> {
    let (mut outlines, mut records) = (Vec::new(), Vec::new());
    for cell in cells {
        let encoded = cell_record::encode(cell, &mut records);
        encoded.filter(|()| records.len() < MAX_BYTES).ok_or_else(too_large)?;
        // A usable cell has at most 24 inputs and 64 outputs.
        let (inputs, outputs) = usable_pins(cell);
        let outline = Outline {
            end: U32::new(records.len() as u32),
            inputs: U16::new(inputs as u16),
            outputs: U16::new(outputs as u16),
        };
        outlines.extend_from_slice(outline.as_bytes());
    }
    Ok([(OUTLINES, outlines), (RECORDS, records)])
}

type Page = Box<[OnceLock<Box<Cell>>; PAGE]>;

#[derive(Default)]
pub(crate) struct StoredCells<'a> {
    /// Every cell, if they were decoded on opening. All other fields are then empty.
    decoded: Box<[Cell]>,
    outlines: &'a [Outline],
    records: &'a [u8],
    /// The cells that have been asked for one by one.
    pages: Box<[OnceLock<Page>]>,
    /// Every cell, once they have been asked for together.
    all: OnceLock<Box<[Cell]>>,
}

impl<'a> StoredCells<'a> {
    pub(super) fn of_decoded(cells: Vec<Cell>) -> Self {
        Self { decoded: cells.into(), ..Self::default() }
    }

    pub(super) fn read(container: &Container<'a>) -> Result<Self> {
        let (outlines, records) = (container.section(OUTLINES)?, container.section(RECORDS)?);
        if !are_in_bounds(outlines, records) {
            return Err(malformed());
        }
        let mut cells = Self { outlines, records, ..Self::default() };
        if records.len() <= DECODED_ON_OPENING {
            let all: Option<_> = (0..outlines.len()).map(|id| cells.decode(id)).collect();
            return all.map(Self::of_decoded).ok_or_else(malformed);
        }
        cells.pages = outlines.chunks(PAGE).map(|_| OnceLock::new()).collect();
        Ok(cells)
    }

    pub(crate) fn len(&self) -> usize {
        self.decoded.len() + self.outlines.len()
    }

    /// The cell with this id, which must be one.
    #[inline(always)]
    pub(crate) fn get(&self, id: usize) -> &Cell {
        match self.decoded.get(id) {
            Some(cell) => cell,
            None => self.get_late(id),
        }
    }

    /// The area of the cell with this id. A long list of matches is sorted by it, so it does not
    /// decode the cell.
    #[inline(always)]
    pub(crate) fn area(&self, id: usize) -> f64 {
        match self.decoded.get(id) {
            Some(cell) => cell.area,
            None => cell_record::area(self.record(id)).unwrap_or_default(),
        }
    }

    #[cold]
    fn get_late(&self, id: usize) -> &Cell {
        if let Some(all) = self.all.get() {
            return &all[id];
        }
        let page = self.pages[id / PAGE].get_or_init(|| Box::new([const { OnceLock::new() }; _]));
        page[id % PAGE].get_or_init(|| Box::new(self.decode_or_stand_in(id)))
    }

    #[inline]
    pub(crate) fn all(&self) -> &[Cell] {
        if self.outlines.is_empty() {
            return &self.decoded;
        }
        self.all.get_or_init(|| (0..self.len()).map(|id| self.decode_or_stand_in(id)).collect())
    }

    /// The numbers of inputs and outputs of a usable cell, and zeros for any other id.
    #[inline]
    pub(in crate::index) fn usable_pins(&self, id: usize) -> (usize, usize) {
        match self.outlines.get(id) {
            Some(outline) => outline.pins(),
            None => self.decoded.get(id).map_or((0, 0), usable_pins),
        }
    }

    /// Checks the records that opening did not.
    pub(in crate::index) fn verify(&self) -> Result<()> {
        let is_good = |id| self.decode(id).is_some();
        if (0..self.outlines.len()).all(is_good) { Ok(()) } else { Err(malformed()) }
    }

    #[inline]
    fn record(&self, id: usize) -> &'a [u8] {
        let start = id.checked_sub(1).map_or(0, |previous| self.outlines[previous].end.get());
        &self.records[start as usize..self.outlines[id].end.get() as usize]
    }

    fn decode(&self, id: usize) -> Option<Cell> {
        let cell = cell_record::decode(self.record(id))?;
        (usable_pins(&cell) == self.outlines[id].pins()).then_some(cell)
    }

    fn decode_or_stand_in(&self, id: usize) -> Cell {
        self.decode(id).unwrap_or_else(|| stand_in(self.outlines[id]))
    }
}

impl CellList for StoredCells<'_> {
    fn find(&self, name: &str) -> Option<&Cell> {
        if self.outlines.is_empty() {
            return self.decoded.iter().find(|cell| cell.name == name);
        }
        let has_name = |&id: &usize| cell_record::name(self.record(id)) == Some(name.as_bytes());
        (0..self.len()).find(has_name).map(|id| self.get(id))
    }

    fn cells(&self) -> &[Cell] {
        self.all()
    }
}

/// Whether the records follow one another, and each is long enough for its outline. So not even a
/// stand-in takes much more memory than the file has bytes.
fn are_in_bounds(outlines: &[Outline], records: &[u8]) -> bool {
    let mut start = 0;
    for outline in outlines {
        let (end, (inputs, outputs)) = (outline.end.get() as usize, outline.pins());
        if inputs > TruthTable::MAX_INPUTS
            || end <= start + cell_record::least_length(inputs, outputs)
        {
            return false;
        }
        start = end;
    }
    start == records.len()
}

/// A cell without a name that fits an outline. Its outputs are constant.
#[cold]
fn stand_in(outline: Outline) -> Cell {
    let (inputs, outputs) = outline.pins();
    let status = if outputs == 0 { Status::Invalid } else { Status::Usable };
    let mut cell = Cell { status, note: Some(malformed().to_string()), ..Cell::new("", 0.0) };
    for _ in 0..inputs {
        cell = cell.with_input("", 0.0);
    }
    for _ in 0..outputs {
        cell = cell.with_output("", TruthTable::from_word_fn(inputs, |_| 0), &vec![0.0; inputs]);
    }
    cell
}

#[cold]
fn malformed() -> Error {
    corrupt("the record of a cell is malformed")
}
