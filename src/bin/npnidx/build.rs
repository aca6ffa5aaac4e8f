//! `npnidx build`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use npnidx::NetworkOptions;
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
    /// Also store networks of cells for cuts of up to 6 leaves, which takes seconds
    #[arg(long)]
    networks: bool,
    /// About how many classes of 5 and 6 inputs get networks [default: 100000]
    #[arg(long, value_name = "N", requires = "networks")]
    #[arg(value_parser = clap::value_parser!(u32).range(..=NetworkOptions::MAX_CLASSES as i64))]
    classes: Option<u32>,
    /// Threads that derive the networks; 0 is one per core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
    #[command(flatten)]
    force: ForceArg,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let inputs = args.source.inputs()?;
    let destination = Destination::new(&args.output, FileKind::Index, &args.force, &inputs)?;
    let mut index = args.source.open()?;
    if args.networks && (args.classes.is_some() || !index.has_networks()) {
        let mut options = NetworkOptions::new().with_threads(args.threads);
        if let Some(classes) = args.classes {
            options = options.with_classes(classes as usize);
        }
        index = index.with_networks(&options)?;
    }
    destination.write(|out| out.write_all(index.as_bytes()))?;

    let mut summary = Vec::new();
    writeln!(summary, "Wrote {} ({} bytes)", args.output.display(), index.as_bytes().len())?;
    info::write_summary(&mut summary, &index)?;
    let _ = io::stderr().write_all(&summary);
    // Freeing the index piece by piece would take longer than the system does at the exit.
    std::mem::forget(index);
    Ok(Outcome::Success)
}
