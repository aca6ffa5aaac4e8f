//! `npnidx export`

use std::path::PathBuf;

use anyhow::Result;

use crate::input::SourceArg;
use crate::{Outcome, output};

/// Write the usable cells as a genlib, for ABC or mockturtle
#[derive(clap::Args)]
#[command(after_help = "Example:\n  npnidx export cells.npnidx -o cells.genlib")]
pub struct Args {
    #[command(flatten)]
    source: SourceArg,
    /// The genlib to write; - is standard output
    #[arg(short, long, value_name = "OUT.genlib")]
    output: PathBuf,
}

pub fn run(args: Args) -> Result<Outcome> {
    output::keep_inputs(&args.output, [&*args.source.source])?;
    let index = args.source.open()?;
    let mut text = Vec::new();
    output::warn(&npnidx::write_genlib(index.cells(), &mut text)?);
    output::save(&args.output, &text)?;
    Ok(Outcome::Success)
}
