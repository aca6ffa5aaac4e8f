//! `npnidx build`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use npnidx::internal::FileKind;

use crate::destination::{Destination, ForceArg};
use crate::source::SourceArgs;
use crate::{Outcome, info};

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
    force: ForceArg,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let inputs = args.source.files()?;
    let destination = Destination::new(&args.output, FileKind::Index, &args.force, &inputs)?;
    let index = args.source.open()?;
    destination.write(|out| out.write_all(index.as_bytes()))?;

    let mut summary = Vec::new();
    writeln!(summary, "Wrote {} ({} bytes)", args.output.display(), index.as_bytes().len())?;
    info::write_summary(&mut summary, &index)?;
    let _ = io::stderr().write_all(&summary);
    Ok(Outcome::Success)
}
