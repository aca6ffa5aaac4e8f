//! `npnidx cells`

use std::io::Write;

use anyhow::Result;
use npnidx::{Cell, Input, Output};

use crate::search::{self, Found};
use crate::source::{self, SourceArgs};
use crate::{Outcome, cell_json, output};

/// List cells with their status, pins and functions: all, by name, or those like another
#[derive(clap::Args)]
#[command(override_usage = "npnidx cells [OPTIONS] <SOURCE>... [NAME]...")]
#[command(mut_arg(
    "sources",
    source::then("Then each NAME: a cell's name, a part of it, or a glob")
))]
#[command(after_help = "\
Examples:
  npnidx cells cells.npnidx
  npnidx cells cells.npnidx nand2 '*_X4'
  npnidx cells cells.npnidx --like NAND2_X1")]
pub struct Args {
    /// List the cells in the NPN class of this cell or function, those that need no inverter first
    #[arg(long, value_name = "FUNCTION", visible_alias = "class")]
    like: Option<String>,
    /// Print one JSON object per cell
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let names = args.source.take_optional_words()?;
    let index = args.source.open_cells()?;
    let (cells, is_by_class) = (index.cells(), args.like.is_some());
    let mut found = match args.like {
        Some(function) => search::like(&index, function)?,
        None => (0..cells.len()).map(|id| Found { id, likeness: None }).collect(),
    };
    let (mut named, are_all_found) = search::named(cells, &names)?;
    named.sort_unstable();
    found.retain(|found| names.is_empty() || named.binary_search(&found.id).is_ok());
    if found.is_empty() && (is_by_class || !names.is_empty()) {
        if are_all_found {
            output::note("no cell matches");
        }
        return Ok(Outcome::NoMatch);
    }

    let mut out = output::stdout();
    if args.json {
        cell_json::write(&mut out, &index, &found)?;
    } else {
        let last = if is_by_class { "wiring" } else { "function" };
        let mut rows = vec![["cell", "status", "area", last].map(String::from).to_vec()];
        rows.extend(found.into_iter().map(|Found { id, likeness }| {
            let cell = &cells[id];
            let last = likeness.map_or_else(|| describe(cell), |likeness| likeness.wiring);
            vec![
                cell.name().into(),
                cell.status().to_string(),
                output::number(cell.area(), 2),
                last,
            ]
        }));
        output::table(&mut out, "", "<<><", &rows)?;
    }
    out.flush()?;
    Ok(if are_all_found { Outcome::Success } else { Outcome::NoMatch })
}

/// The pins, the functions and the note: `(A, B) Y=7`.
fn describe(cell: &Cell) -> String {
    let function = |output: &Output| match output.truth().map(ToString::to_string) {
        Some(hex) if hex.len() > 32 => format!("{}={}...", output.name(), &hex[..29]),
        Some(hex) => format!("{}={hex}", output.name()),
        None => output.name().to_owned(),
    };
    let inputs: Vec<_> = cell.inputs().iter().map(Input::name).collect();
    let mut parts = vec![format!("({})", inputs.join(", "))];
    parts.extend(cell.outputs().iter().map(function));
    parts.extend(cell.note().map(|note| format!(" # {note}")));
    parts.join(" ")
}
