//! The `npnidx` command: one file per subcommand, each a thin layer over the library.

mod build;
mod build_options;
mod canon;
mod cell_json;
mod cells;
mod completions;
mod coverage;
mod destination;
mod equiv;
mod export;
mod functions;
mod info;
mod input;
mod map;
mod networks;
mod output;
mod query;
mod search;
mod source;
mod timing;
mod units;
mod verify;
mod wiring;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Index a Liberty or genlib cell library by NPN class, and bind cuts to its cells.
#[derive(Parser)]
#[command(
    name = "npnidx",
    version,
    after_help = "\
Example:
  npnidx build cells.lib.gz -o cells.npnidx
  npnidx query cells.npnidx '!(a&b | c)'

Exit status: 0; 1 when nothing matched or two functions differ; 2 on an error."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Args),
    Info(info::Args),
    Cells(cells::Args),
    Timing(timing::Args),
    Verify(verify::Args),
    Export(export::Args),
    Query(query::Args),
    Canon(canon::Args),
    Equiv(equiv::Args),
    Map(map::Args),
    Coverage(coverage::Args),
    Completions(completions::Args),
}

/// How a command ended, short of an error.
#[derive(Clone, Copy)]
enum Outcome {
    Success = 0,
    /// Nothing matched, or two functions differ.
    NoMatch = 1,
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Build(args) => build::run(args),
        Command::Info(args) => info::run(args),
        Command::Cells(args) => cells::run(args),
        Command::Timing(args) => timing::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Export(args) => export::run(args),
        Command::Query(args) => query::run(args),
        Command::Canon(args) => canon::run(args),
        Command::Equiv(args) => equiv::run(args),
        Command::Map(args) => map::run(args),
        Command::Coverage(args) => coverage::run(args),
        Command::Completions(args) => completions::run(args),
    };
    match outcome {
        Ok(outcome) => ExitCode::from(outcome as u8),
        // The reader has all that it wants, as after `| head`.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::error(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
