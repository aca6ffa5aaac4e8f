//! `npnidx verify`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use npnidx::Index;

use crate::output::counted;
use crate::{Outcome, input, output, source};

/// Derive every entry of an index again, and tell whether it is stale
#[derive(clap::Args)]
#[command(after_help = "Example:\n  npnidx verify cells.npnidx cells.lib.gz")]
pub struct Args {
    /// The index to check
    index: PathBuf,
    /// All the files that it should have been built from, or directories of them
    #[arg(value_name = "LIB")]
    libraries: Vec<PathBuf>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let name = args.index.display().to_string();
    let index = Index::open(by_name(args.index))?;
    index.verify().context(name.clone())?;
    let cells = counted(index.cells().len(), "cell", "cells");
    let mut verdict = format!("{name}: ok, {cells}");
    if !args.libraries.is_empty() {
        let files = source::library_files(&args.libraries)?;
        index.verify_sources(files.into_iter().map(by_name)).context(name)?;
        verdict += ", up to date";
    }
    let mut out = output::stdout();
    writeln!(out, "{verdict}")?;
    out.flush()?;
    Ok(Outcome::Success)
}

/// The path by which the library's calls can open a file, which for `-` is that of standard input.
fn by_name(path: PathBuf) -> PathBuf {
    if input::is_stdin(&path) { "/dev/stdin".into() } else { path }
}
