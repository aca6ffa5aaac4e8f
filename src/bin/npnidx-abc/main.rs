//! `npnidx-abc`: the mapper in ABC's place, for `abc -exe npnidx-abc` in Yosys.
//!
//! It takes ABC's command line and reads the [script](script). All that precedes the script's last
//! mapping command runs in the [real ABC](abc), which hands over an AIG with its choices. `npnidx`
//! does the mapping and all that follows. A script that asks for anything else goes to the real ABC
//! whole, so one setting is safe for every `abc` pass of a flow.

mod abc;
mod blif_ports;
mod cache;
mod job;
mod library;
mod log;
mod mapping;
mod options;
mod recipe;
mod scl;
mod script;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::abc::RealAbc;
use crate::job::Job;
use crate::script::{Script, Unhandled};

const USAGE: &str = "\
Map with npnidx in ABC's place. In Yosys:

  abc -exe npnidx-abc -liberty cells.lib -constr abc.constr
  scratchpad -set abc.exe npnidx-abc        (for every abc pass that follows)

Usage: npnidx-abc [-s] -f SCRIPT
       npnidx-abc [-s] -c COMMANDS

The real ABC runs all that precedes the script's last mapping command, and any script that does not
map onto a cell library.

Environment:
  NPNIDX_ABC       The real ABC [default: yosys-abc, berkeley-abc or abc on the path]
  NPNIDX_CACHE     Where indexes are kept [default: $XDG_CACHE_HOME/npnidx or ~/.cache/npnidx]
  NPNIDX_EFFORT    low, normal or high [default: normal]
  NPNIDX_THREADS   The most threads to use [default: one per core]";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.first().map(|first| first.to_str()) {
        Some(Some("-h" | "--help")) => log::plain(USAGE),
        Some(Some("-V" | "--version")) => {
            log::plain(concat!("npnidx-abc ", env!("CARGO_PKG_VERSION")))
        }
        None => {
            log::plain(USAGE);
            return ExitCode::from(2);
        }
        Some(_) => {
            return run(&arguments).unwrap_or_else(|error| {
                log::error(format_args!("{error:#}"));
                ExitCode::from(2)
            });
        }
    }
    ExitCode::SUCCESS
}

fn run(arguments: &[OsString]) -> Result<ExitCode> {
    let abc = RealAbc::find()?;
    let Err(error) = handle(arguments, abc.as_ref()) else { return Ok(ExitCode::SUCCESS) };
    let Unhandled(reason) = error.downcast()?;
    let Some(abc) = abc else { bail!("{reason}, which takes the real ABC; {}", abc::absence()) };
    log::note(format_args!("{reason}, so the real ABC runs the script unchanged"));
    abc.run(arguments)
}

/// Does what the command line asks. If the error is an [`Unhandled`], no output was written.
fn handle(arguments: &[OsString], abc: Option<&RealAbc>) -> Result<()> {
    let script = Script::from_arguments(arguments)?;
    match scl::Request::of(&script.commands) {
        Some(request) => request.serve(arguments, abc),
        None => mapping::run(&Job::of(&script)?, abc),
    }
}
