//! `npnidx cells`

use std::io::Write;

use anyhow::Result;
use npnidx::{Cell, Input, Output, Timing};
use serde::Serialize;

use crate::source::SourceArgs;
use crate::{Outcome, output};

/// List every cell with its status, pins and functions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  npnidx cells cells.npnidx --json | grep dont_use")]
pub struct Args {
    /// Print one JSON object per cell
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceArgs,
}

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
}

#[derive(Serialize)]
struct OutputJson<'a> {
    pin: &'a str,
    truth: Option<String>,
    delays: Vec<f64>,
    intrinsics: Vec<f64>,
    slopes: Vec<f64>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.source.open()?;
    let mut out = output::stdout();
    if args.json {
        for cell in index.cells() {
            output::json_line(&mut out, &cell_json(cell))?;
        }
    } else {
        let mut rows = vec![["cell", "status", "area", "function"].map(String::from).to_vec()];
        rows.extend(index.cells().iter().map(cell_row));
        output::table(&mut out, "", "<<><", &rows)?;
    }
    out.flush()?;
    Ok(Outcome::Success)
}

fn cell_json(cell: &Cell) -> CellJson<'_> {
    fn output_json(output: &Output) -> OutputJson<'_> {
        let each = |figure: fn(&Timing) -> f64| output.timings().iter().map(figure).collect();
        OutputJson {
            pin: output.name(),
            truth: output.truth().map(ToString::to_string),
            delays: each(Timing::delay),
            intrinsics: each(Timing::intrinsic),
            slopes: each(Timing::slope),
        }
    }
    CellJson {
        cell: cell.name(),
        status: cell.status().as_str(),
        note: cell.note(),
        area: cell.area(),
        inputs: cell.inputs().iter().map(Input::name).collect(),
        capacitances: cell.inputs().iter().map(Input::capacitance).collect(),
        outputs: cell.outputs().iter().map(output_json).collect(),
    }
}

fn cell_row(cell: &Cell) -> Vec<String> {
    let function = |output: &Output| match output.truth().map(ToString::to_string) {
        Some(hex) if hex.len() > 32 => format!("{}={}...", output.name(), &hex[..29]),
        Some(hex) => format!("{}={hex}", output.name()),
        None => output.name().to_owned(),
    };
    let inputs: Vec<_> = cell.inputs().iter().map(Input::name).collect();
    let mut parts = vec![format!("({})", inputs.join(", "))];
    parts.extend(cell.outputs().iter().map(function));
    parts.extend(cell.note().map(|note| format!(" # {note}")));
    vec![
        cell.name().into(),
        cell.status().to_string(),
        output::number(cell.area(), 2),
        parts.join(" "),
    ]
}
