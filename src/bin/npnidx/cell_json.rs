//! A cell as `npnidx cells --json` prints it.

use std::collections::HashMap;
use std::io::Write;
use std::rc::Rc;

use anyhow::Result;
use npnidx::{
    Cell, Edge, ErrorKind, Index, Input, LibraryTiming, Output, PinTiming, Register, Timing,
    TruthTable,
};
use serde::Serialize;

use crate::output;
use crate::search::{Found, Likeness};

#[derive(Serialize)]
struct CellJson<'a> {
    cell: &'a str,
    status: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
    area: f64,
    inputs: Vec<&'a str>,
    capacitances: Vec<f64>,
    outputs: Vec<OutputJson<'a>>,
    #[serde(flatten)]
    likeness: Option<&'a Likeness>,
    #[serde(flatten)]
    timing: Option<CellTimingJson<'a>>,
}

#[derive(Serialize)]
struct OutputJson<'a> {
    pin: &'a str,
    truth: Option<String>,
    delays: Vec<f64>,
    intrinsics: Vec<f64>,
    slopes: Vec<f64>,
    #[serde(flatten)]
    timing: Option<OutputTimingJson>,
}

/// What an index of format version 1 does not know of a cell. The lists are by input.
#[derive(Serialize)]
struct CellTimingJson<'a> {
    library: Option<&'a str>,
    role: &'a str,
    dont_use: bool,
    leakage: Option<f32>,
    drive_resistance: f32,
    rise_capacitances: Vec<f32>,
    fall_capacitances: Vec<f32>,
    max_transitions: Vec<Option<f32>>,
    fanout_loads: Vec<Option<f32>>,
    sizes: &'a [&'a str],
    register: Option<RegisterJson<'a>>,
}

#[derive(Serialize)]
struct OutputTimingJson {
    rise_capacitance: f32,
    fall_capacitance: f32,
    max_capacitance: Option<f32>,
    max_transition: Option<f32>,
    max_fanout: Option<f32>,
}

/// The tables are over the cell's inputs and then the state.
#[derive(Serialize)]
struct RegisterJson<'a> {
    kind: &'a str,
    clock_pin: Option<&'a str>,
    edge: Option<&'a str>,
    clock: String,
    next_state: String,
    clear: Option<String>,
    preset: Option<String>,
    outputs: Vec<String>,
}

/// Writes cells of the index, one per line.
pub fn write(out: &mut impl Write, index: &Index, cells: &[Found]) -> Result<()> {
    let library = match index.timing() {
        Err(error) if error.kind() == ErrorKind::UnsupportedVersion => None,
        other => Some(other?),
    };
    // All sizes of a cell have the same sizes, so each family is looked for once.
    let mut families: HashMap<usize, Rc<[&str]>> = HashMap::new();
    for found in cells {
        let (id, likeness) = (found.id, found.likeness.as_ref());
        let Some(library) = library else {
            output::json_line(out, &CellJson { likeness, ..CellJson::new(&index.cells()[id]) })?;
            continue;
        };
        let family = match families.get(&id) {
            Some(family) => family.clone(),
            None => {
                let sizes = library.sizes(id)?;
                let family: Rc<[_]> =
                    sizes.iter().map(|size| index.cells()[size.cell_id()].name()).collect();
                families.extend(sizes.iter().map(|size| (size.cell_id(), family.clone())));
                family
            }
        };
        output::json_line(
            out,
            &CellJson { likeness, ..CellJson::with_timing(library, id, &family) },
        )?;
    }
    Ok(())
}

impl<'a> CellJson<'a> {
    fn new(cell: &'a Cell) -> Self {
        Self {
            cell: cell.name(),
            status: cell.status().as_str(),
            note: cell.note(),
            area: cell.area(),
            inputs: cell.inputs().iter().map(Input::name).collect(),
            capacitances: cell.inputs().iter().map(Input::capacitance).collect(),
            outputs: cell.outputs().iter().map(OutputJson::new).collect(),
            likeness: None,
            timing: None,
        }
    }

    fn with_timing(library: LibraryTiming<'a>, id: usize, sizes: &'a [&'a str]) -> Self {
        let (cell, timing) = (&library.index().cells()[id], library.cell(id));
        let inputs = || (0..cell.inputs().len()).map(|input| timing.input(input));
        let mut json = Self::new(cell);
        for (number, output) in json.outputs.iter_mut().enumerate() {
            output.timing = Some(OutputTimingJson::new(timing.output(number)));
        }
        json.timing = Some(CellTimingJson {
            library: cell.library(),
            role: cell.role().as_str(),
            dont_use: cell.is_dont_use(),
            leakage: timing.leakage(),
            drive_resistance: timing.drive_resistance(),
            rise_capacitances: inputs().map(|pin| pin.capacitance(Edge::Rise)).collect(),
            fall_capacitances: inputs().map(|pin| pin.capacitance(Edge::Fall)).collect(),
            max_transitions: inputs().map(|pin| pin.max_transition()).collect(),
            fanout_loads: inputs().map(|pin| pin.fanout_load()).collect(),
            sizes,
            register: timing.register().map(|register| RegisterJson::new(cell, &register)),
        });
        json
    }
}

impl<'a> OutputJson<'a> {
    fn new(output: &'a Output) -> Self {
        let each = |figure: fn(&Timing) -> f64| output.timings().iter().map(figure).collect();
        Self {
            pin: output.name(),
            truth: output.truth().map(ToString::to_string),
            delays: each(Timing::delay),
            intrinsics: each(Timing::intrinsic),
            slopes: each(Timing::slope),
            timing: None,
        }
    }
}

impl OutputTimingJson {
    fn new(pin: PinTiming) -> Self {
        Self {
            rise_capacitance: pin.capacitance(Edge::Rise),
            fall_capacitance: pin.capacitance(Edge::Fall),
            max_capacitance: pin.max_capacitance(),
            max_transition: pin.max_transition(),
            max_fanout: pin.max_fanout(),
        }
    }
}

impl<'a> RegisterJson<'a> {
    fn new(cell: &'a Cell, register: &Register) -> Self {
        let (pin, edge) = register.clock_pin().unzip();
        Self {
            kind: if register.is_latch() { "latch" } else { "flip_flop" },
            clock_pin: pin.map(|pin| cell.inputs()[pin].name()),
            edge: edge.map(Edge::as_str),
            clock: register.clock().to_string(),
            next_state: register.next_state().to_string(),
            clear: register.clear().map(TruthTable::to_string),
            preset: register.preset().map(TruthTable::to_string),
            outputs: register.outputs().iter().map(TruthTable::to_string).collect(),
        }
    }
}
