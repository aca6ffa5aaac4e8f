//! `npnidx build`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use npnidx::{BuildOptions, IndexBuilder};

use crate::input::Stream;
use crate::{Outcome, info, output};

/// Build an index from Liberty or genlib files
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  npnidx build cells.lib.gz -o cells.npnidx --dont-use '*_lpflow_*'"
)]
pub struct Args {
    /// The files of one library, plain or gzipped; - is standard input
    #[arg(value_name = "LIB", required = true)]
    libraries: Vec<PathBuf>,
    /// The index to write; - is standard output
    #[arg(short, long, value_name = "OUT.npnidx")]
    output: PathBuf,
    /// Never match cells with such a name
    #[arg(long, value_name = "GLOB")]
    dont_use: Vec<String>,
    /// Match cells with such a name even if they are dont_use
    #[arg(long, value_name = "GLOB")]
    allow: Vec<String>,
    /// The input slew at which delays are taken, in ps
    #[arg(long, value_name = "PS", allow_negative_numbers = true)]
    slew: Option<f64>,
    /// Load each cell with this multiple of its own input capacitance
    #[arg(long, value_name = "G", conflicts_with = "load", allow_negative_numbers = true)]
    gain: Option<f64>,
    /// Load every cell with this capacitance, in fF
    #[arg(long, value_name = "FF", allow_negative_numbers = true)]
    load: Option<f64>,
    /// Steps that canonicalizing one cell may take
    #[arg(long, value_name = "STEPS")]
    work_limit: Option<u64>,
}

pub fn run(args: Args) -> Result<Outcome> {
    output::keep_inputs(&args.output, args.libraries.iter().map(PathBuf::as_path))?;
    let mut options = BuildOptions::new();
    options = args.dont_use.into_iter().fold(options, BuildOptions::with_dont_use);
    options = args.allow.into_iter().fold(options, BuildOptions::with_allow);
    options = args.slew.into_iter().fold(options, BuildOptions::with_slew);
    options = args.gain.into_iter().fold(options, BuildOptions::with_gain);
    options = args.load.into_iter().fold(options, BuildOptions::with_load);
    let mut builder = IndexBuilder::new(options)?;
    builder = args.work_limit.into_iter().fold(builder, IndexBuilder::with_work_limit);
    for path in &args.libraries {
        let stream = Stream::open(path)?;
        builder.add_reader(&stream.name, stream.reader)?;
    }
    let index = builder.build()?;
    output::warn(index.warnings());
    output::save(&args.output, index.as_bytes())?;

    let mut summary = Vec::new();
    writeln!(summary, "Wrote {} ({} bytes)", args.output.display(), index.as_bytes().len())?;
    info::write_summary(&mut summary, &index)?;
    let _ = io::stderr().write_all(&summary);
    Ok(Outcome::Success)
}
