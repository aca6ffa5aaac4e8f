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
    let inputs = args.source.inputs()?;
    let destination = Destination::new(&args.output, FileKind::Genlib, &args.force, &inputs)?;
    if args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        output::warning(
            "the genlib is plain text, whatever its name; to pack it, use `-o - | gzip`",
        );
    }
    let index = args.source.open_cells()?;
    let mut text = Vec::new();
    output::warn(&npnidx::write_genlib(index.cells(), &mut text)?);
    destination.write(|out| out.write_all(&text))?;
    Ok(Outcome::Success)
}
