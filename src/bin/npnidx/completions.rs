//! `npnidx completions`

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;

use crate::{Cli, Outcome, output};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(npnidx completions bash)")]
pub struct Args {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<Outcome> {
    // The generator panics on a write error, so it gets a buffer rather than the pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "npnidx", &mut script);
    let mut out = output::stdout();
    out.write_all(&script)?;
    out.flush()?;
    Ok(Outcome::Success)
}
