//! `npnidx export`

use std::path::PathBuf;

use anyhow::Result;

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
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    output::keep_inputs(&args.output, args.source.files()?.iter().map(PathBuf::as_path))?;
    let index = args.source.open()?;
    let mut text = Vec::new();
    output::warn(&npnidx::write_genlib(index.cells(), &mut text)?);
    output::save(&args.output, &text)?;
    Ok(Outcome::Success)
}
