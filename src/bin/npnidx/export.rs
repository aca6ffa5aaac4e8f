//! `npnidx export`

use std::path::PathBuf;

use anyhow::Result;
use npnidx::internal::FileKind;

use crate::destination::{Destination, ForceArg};
use crate::source::SourceArgs;
use crate::{Outcome, output};

/// Write the usable cells as a genlib, for ABC or mockturtle
#[derive(clap::Args)]
#[command(after_help = "Example:\n  npnidx export cells.npnidx -o cells.genlib")]
pub struct Args {
    /// The genlib to write; - is standard output
    #[arg(short, long, value_name = "OUT.genlib")]
    output: PathBuf,
    #[command(flatten)]
    force: ForceArg,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let inputs = args.source.files()?;
    let destination = Destination::new(&args.output, FileKind::Genlib, &args.force, &inputs)?;
    let index = args.source.open_cells()?;
    let mut text = Vec::new();
    output::warn(&npnidx::write_genlib(index.cells(), &mut text)?);
    destination.write(|out| out.write_all(&text))?;
    Ok(Outcome::Success)
}
