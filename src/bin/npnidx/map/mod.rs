//! `npnidx map`

mod summary;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use npnidx::Goal;
use npnidx::internal::FileKind;
use npnidx::mapper::{self, MapOptions};

use crate::destination::{Destination, ForceArg};
use crate::input;
use crate::source::{self, SourceArgs};
use crate::{Outcome, output, units};

/// Map an AIGER or BLIF circuit onto the library's cells
///
/// The goal is the least delay, and then the least area that keeps it.
#[derive(clap::Args)]
#[command(override_usage = "npnidx map [OPTIONS] <SOURCE>... <CIRCUIT> -o <OUT>")]
#[command(mut_arg("sources", source::then("Then the CIRCUIT: binary or ASCII AIGER, or BLIF")))]
#[command(after_help = "Example:\n  npnidx map cells.npnidx adder.aig -o adder.v --area")]
pub struct Args {
    /// The netlist to write: structural Verilog or mapped BLIF, by its extension; - is standard output
    #[arg(short, long, value_name = "OUT.(v|blif)")]
    output: PathBuf,
    /// The netlist's format, where OUT has no extension to tell it [default for -: verilog]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    force: ForceArg,
    /// Go for the least area, whatever the delay
    #[arg(long)]
    area: bool,
    /// Go for the least area within this delay: 600, 600ps or 0.6ns; a genlib has its own unit
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = units::time)]
    delay: Option<f64>,
    /// Use no cell with several outputs, such as an adder
    #[arg(long)]
    no_multi_output: bool,
    /// The input that clocks the latches in Verilog, added if there is none [default: add "clock"]
    #[arg(long, value_name = "NAME")]
    clock: Option<String>,
    /// Make flip-flops of latches with an initial value too, which drops the value
    #[arg(long)]
    ignore_init: bool,
    /// Make no flip-flops: write every latch as a behavioural module
    #[arg(long, conflicts_with = "ignore_init")]
    keep_latches: bool,
    /// Write ports named a[0], a[1] and so on as Verilog vectors
    #[arg(long)]
    buses: bool,
    /// The model of a BLIF file to map, or the name for an AIGER circuit's module
    #[arg(long, value_name = "NAME")]
    top: Option<String>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Verilog,
    Blif,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let circuit = args.source.take_last("CIRCUIT")?;
    let format = args.format()?;
    let kind = if format == Format::Blif { FileKind::Blif } else { FileKind::Verilog };
    let inputs = [args.source.files()?, vec![circuit.clone()]].concat();
    let destination = Destination::new(&args.output, kind, &args.force, &inputs)?;
    let index = args.source.open()?;
    let aig = input::circuit_with_top(&circuit, args.top.as_deref())?;

    let start = Instant::now();
    let netlist = mapper::map(&index, &aig, &args.options(format))?;
    let seconds = start.elapsed().as_secs_f64();
    output::warn(netlist.warnings());

    destination.write(|out| {
        let warnings = match format {
            Format::Blif => netlist.write_blif(out),
            Format::Verilog => netlist.write_verilog(out).map(|()| Vec::new()),
        };
        warnings.map(|warnings| output::warn(&warnings)).map_err(as_io_error)
    })?;

    // Standard output may be taken by the netlist.
    let mut out: Box<dyn Write> =
        if destination.is_stdout() { Box::new(io::stderr()) } else { Box::new(output::stdout()) };
    match args.json {
        true => summary::write_json(&mut out, &netlist, seconds)?,
        false => summary::write_text(&mut out, &netlist, seconds)?,
    }
    out.flush()?;
    Ok(Outcome::Success)
}

impl Args {
    fn format(&self) -> Result<Format> {
        let extension = self.output.extension().unwrap_or_default().to_ascii_lowercase();
        let named = match extension.to_str() {
            Some("v" | "sv") => Some(Format::Verilog),
            Some("blif") => Some(Format::Blif),
            _ => None,
        };
        let name = self.output.display();
        match (named, self.format) {
            (Some(named), Some(asked)) if named != asked => {
                bail!("{name}: the extension and --format disagree")
            }
            (Some(format), _) | (_, Some(format)) => Ok(format),
            (None, None) if self.output.as_os_str() == "-" => Ok(Format::Verilog),
            (None, None) => {
                bail!("{name}: a netlist's name must end in .v or .blif, or give --format")
            }
        }
    }

    fn options(&self, format: Format) -> MapOptions {
        let goal = match self.delay {
            Some(time) => Goal::AreaBy(time),
            None if self.area => Goal::Area,
            None => Goal::Delay,
        };
        let mut options = MapOptions::new()
            .with_goal(goal)
            .with_multi_output(!self.no_multi_output)
            .with_buses(self.buses)
            .with_flip_flops(format == Format::Verilog && !self.keep_latches)
            .with_ignore_initial_values(self.ignore_init)
            .with_inverting_flip_flops(true);
        if let Some(clock) = &self.clock {
            options = options.with_clock(clock);
        }
        options
    }
}

/// Keeps the system's own error where there is one, so that a closed pipe is still seen as such.
fn as_io_error(error: npnidx::Error) -> io::Error {
    error.raw_os_error().map_or_else(|| io::Error::other(error), io::Error::from_raw_os_error)
}
