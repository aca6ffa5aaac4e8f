//! The catalogue: the options, sources and cells from which all else in an index is derived.
//!
//! This is the only file that knows bincode. The records below, in their field order, are part of
//! the file format; `docs/index-format.md` gives the encoding byte by byte.

use std::sync::Arc;

use bincode::config::{self, Config};
use serde::{Deserialize, Serialize};
use zerocopy::IntoBytes;
use zerocopy::little_endian::U64;

use super::container::{Container, Tag};
use super::corrupt;
use crate::error::{Error, ErrorKind, Result};
use crate::library::{
    BuildOptions, Bus, Cell, Format, Input, Output, Role, Source, Status, Timing,
};
use crate::npn::Canonicalizer;
use crate::truth::{TruthTable, word};

const CATALOGUE: Tag = *b"CATALOG ";
const TRUTHS: Tag = *b"TRUTHS  ";
const FORMATS: [Option<Format>; 3] = [None, Some(Format::Liberty), Some(Format::Genlib)];
const MAX_BYTES: usize = 1 << 30;

fn encoding() -> impl Config {
    config::standard().with_little_endian().with_fixed_int_encoding().with_limit::<MAX_BYTES>()
}

/// What an index was built from.
pub(super) struct Catalogue {
    pub(super) options: BuildOptions,
    /// The canonicalizer's work limit, if it was not the default.
    pub(super) work_limit: Option<u64>,
    pub(super) sources: Vec<Source>,
    pub(super) cells: Vec<Cell>,
    /// See [`Index::has_tables`](super::Index::has_tables).
    pub(super) has_tables: bool,
}

/// Pins and arcs are listed after the cells, in the cells' order, which spares opening an
/// allocation per list.
#[derive(Default, Serialize, Deserialize)]
struct Record<'a> {
    #[serde(borrow)]
    dont_use: Vec<&'a str>,
    allow: Vec<&'a str>,
    slew: Option<f64>,
    gain: Option<f64>,
    load: Option<f64>,
    work_limit: Option<u64>,
    /// Name and hash.
    sources: Vec<(&'a str, u128)>,
    cells: Vec<CellRecord<'a>>,
    /// Name and capacitance.
    inputs: Vec<(&'a str, f64)>,
    /// Name, and whether it has a truth table and arcs.
    outputs: Vec<(&'a str, bool)>,
    /// Delay, intrinsic delay and slope.
    arcs: Vec<[f64; 3]>,
}

#[derive(Serialize, Deserialize)]
struct CellRecord<'a> {
    name: &'a str,
    area: f64,
    status: u8,
    format: u8,
    note: Option<&'a str>,
    inputs: u32,
    outputs: u32,
    /// Name and pins.
    buses: Vec<(&'a str, Vec<&'a str>)>,
}

/// What follows the [`Record`] from format version 2 on.
#[derive(Default, Serialize, Deserialize)]
struct Supplement<'a> {
    has_tables: bool,
    #[serde(borrow)]
    libraries: Vec<&'a str>,
    /// For each cell: its library counted from 1 or else 0, its role, and whether it is a barred
    /// sequential cell.
    cells: Vec<(u32, u8, bool)>,
}

impl<'a> Supplement<'a> {
    fn of(catalogue: &'a Catalogue) -> Self {
        let mut supplement = Self { has_tables: catalogue.has_tables, ..Self::default() };
        for cell in &catalogue.cells {
            // The cells of one library are adjacent.
            if cell.library().is_some() && cell.library() != supplement.libraries.last().copied() {
                supplement.libraries.extend(cell.library());
            }
            let library = cell.library().map_or(0, |_| supplement.libraries.len() as u32);
            supplement.cells.push((library, cell.role as u8, cell.dont_use));
        }
        supplement
    }

    fn apply(&self, cells: &mut [Cell]) -> Option<()> {
        let named = self.libraries.iter().map(|&name| Some(Arc::from(name)));
        let libraries: Vec<_> = [None].into_iter().chain(named).collect();
        for (cell, &(library, role, dont_use)) in cells.iter_mut().zip(&self.cells) {
            cell.library = libraries.get(library as usize)?.clone();
            cell.role = *Role::ALL.get(usize::from(role))?;
            cell.dont_use = dont_use;
        }
        (cells.len() == self.cells.len()).then_some(())
    }
}

impl Catalogue {
    /// A canonicalizer with the work limit that the cells are classified under.
    pub(super) fn canonicalizer(&self) -> Canonicalizer {
        match self.work_limit {
            Some(steps) => Canonicalizer::new().with_work_limit(steps),
            None => Canonicalizer::new(),
        }
    }

    /// The catalogue's two sections.
    pub(super) fn encode(&self) -> Result<[(Tag, Vec<u8>); 2]> {
        let mut record = Record {
            dont_use: self.options.dont_use().iter().map(String::as_str).collect(),
            allow: self.options.allow().iter().map(String::as_str).collect(),
            slew: self.options.slew(),
            gain: self.options.gain(),
            load: self.options.load(),
            work_limit: self.work_limit,
            sources: self.sources.iter().map(|source| (&*source.name, source.hash)).collect(),
            ..Record::default()
        };
        let mut truths = Vec::new();
        for cell in &self.cells {
            record.cells.push(CellRecord {
                name: &cell.name,
                area: cell.area,
                status: cell.status as u8,
                format: FORMATS.iter().position(|&format| format == cell.format).unwrap_or(0) as u8,
                note: cell.note.as_deref(),
                inputs: cell.inputs.len() as u32,
                outputs: cell.outputs.len() as u32,
                buses: cell
                    .buses
                    .iter()
                    .map(|bus| (&*bus.name, bus.pins.iter().map(String::as_str).collect()))
                    .collect(),
            });
            record.inputs.extend(cell.inputs.iter().map(|pin| (&*pin.name, pin.capacitance)));
            for output in &cell.outputs {
                let truth = output.truth().filter(|truth| truth.inputs() == cell.inputs.len());
                record.outputs.push((&output.name, truth.is_some()));
                let Some(truth) = truth else { continue };
                truths.extend(truth.words().iter().map(|&word| U64::new(word)));
                record.arcs.extend((0..truth.inputs()).map(|pin| {
                    let arc = output.timings.get(pin).copied().unwrap_or_default();
                    [arc.delay, arc.intrinsic, arc.slope]
                }));
            }
        }
        match bincode::serde::encode_to_vec((&record, Supplement::of(self)), encoding()) {
            Ok(bytes) if bytes.len() < MAX_BYTES => {
                Ok([(CATALOGUE, bytes), (TRUTHS, truths.as_bytes().to_vec())])
            }
            _ => Err(Error::new(ErrorKind::Limit, "the names and pins take more than 1 GiB")),
        }
    }

    pub(super) fn decode(container: &Container<'_>) -> Result<Self> {
        let (record, rest) = decode_prefix::<Record<'_>>(container.section(CATALOGUE)?)?;
        let disagreement = || corrupt("its cells, pins and truth tables do not agree");
        let mut cells =
            decode_cells(&record, container.section(TRUTHS)?).ok_or_else(disagreement)?;
        let mut supplement = Supplement::default();
        if container.version > 1 {
            (supplement, _) = decode_prefix(rest)?;
            supplement.apply(&mut cells).ok_or_else(disagreement)?;
        }
        let mut options = BuildOptions::new();
        for &glob in &record.dont_use {
            options = options.with_dont_use(glob);
        }
        for &glob in &record.allow {
            options = options.with_allow(glob);
        }
        if let Some(slew) = record.slew {
            options = options.with_slew(slew);
        }
        if let Some(gain) = record.gain {
            options = options.with_gain(gain);
        }
        if let Some(load) = record.load {
            options = options.with_load(load);
        }
        let sources =
            record.sources.iter().map(|&(name, hash)| Source { name: name.into(), hash }).collect();
        Ok(Self {
            options,
            work_limit: record.work_limit,
            sources,
            cells,
            has_tables: supplement.has_tables,
        })
    }
}

/// The value that `bytes` start with, and the bytes after it.
fn decode_prefix<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, &'a [u8])> {
    let (value, length) = bincode::serde::borrow_decode_from_slice(bytes, encoding())
        .map_err(|_| corrupt("its catalogue cannot be decoded"))?;
    Ok((value, &bytes[length..]))
}

fn decode_cells(record: &Record<'_>, mut truths: &[U64]) -> Option<Vec<Cell>> {
    let (mut inputs, mut outputs, mut arcs) = (&*record.inputs, &*record.outputs, &*record.arcs);
    let mut cells = Vec::with_capacity(record.cells.len());
    for cell in &record.cells {
        let width = cell.inputs as usize;
        let own_inputs = inputs.split_off(..width)?;
        let own_outputs = outputs.split_off(..cell.outputs as usize)?;
        let mut decoded = Cell {
            name: cell.name.into(),
            area: cell.area,
            status: *Status::ALL.get(usize::from(cell.status))?,
            format: *FORMATS.get(usize::from(cell.format))?,
            note: cell.note.map(String::from),
            inputs: own_inputs
                .iter()
                .map(|&(name, capacitance)| Input { name: name.into(), capacitance })
                .collect(),
            outputs: Vec::with_capacity(own_outputs.len()),
            buses: cell
                .buses
                .iter()
                .map(|(name, pins)| Bus {
                    name: (*name).into(),
                    pins: pins.iter().map(|&pin| pin.into()).collect(),
                })
                .collect(),
            ..Cell::new(String::new(), 0.0)
        };
        for &(name, combinational) in own_outputs {
            let mut output = Output { name: name.into(), truth: None, timings: Vec::new() };
            if combinational {
                TruthTable::check_inputs(width).ok()?;
                let words = truths.split_off(..word::count(width))?;
                output.truth = Some(TruthTable::from_word_fn(width, |i| words[i].get()));
                let timing =
                    |&[delay, intrinsic, slope]: &[f64; 3]| Timing { delay, intrinsic, slope };
                output.timings = arcs.split_off(..width)?.iter().map(timing).collect();
            }
            decoded.outputs.push(output);
        }
        if decoded.status == Status::Usable && !is_sound(&decoded) {
            return None;
        }
        cells.push(decoded);
    }
    Some(cells)
}

/// What matching and mapping assume of a usable cell.
fn is_sound(cell: &Cell) -> bool {
    let sound = |output: &Output| {
        output.truth.is_some() && output.timings.iter().all(|arc| arc.delay.is_finite())
    };
    cell.area.is_finite() && cell.area >= 0.0 && cell.outputs.iter().all(sound)
}
