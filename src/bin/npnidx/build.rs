//! `npnidx build`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;

use crate::source::SourceArgs;
use crate::{Outcome, info, output};

/// Build an index from Liberty or genlib files
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  npnidx build cells.lib.gz -o cells.npnidx --dont-use '*_lpflow_*'"
)]
pub struct Args {
    /// The index to write; - is standard output
    #[arg(short, long, value_name = "OUT.npnidx")]
    output: PathBuf,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    output::keep_inputs(&args.output, args.source.files()?.iter().map(PathBuf::as_path))?;
    let index = args.source.open()?;
    output::save(&args.output, index.as_bytes())?;

    let mut summary = Vec::new();
    writeln!(summary, "Wrote {} ({} bytes)", args.output.display(), index.as_bytes().len())?;
    info::write_summary(&mut summary, &index)?;
    let _ = io::stderr().write_all(&summary);
    Ok(Outcome::Success)
}
