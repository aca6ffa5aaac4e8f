//! `npnidx map`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use npnidx::Goal;
use npnidx::internal::FileKind;
use npnidx::mapper::{self, MapOptions, Netlist};
use serde::Serialize;

use crate::destination::{Destination, ForceArg};
use crate::input;
use crate::output::{counted, number};
use crate::source::{self, SourceArgs};
use crate::{Outcome, output};

/// Map an AIGER circuit onto the library's cells
///
/// The goal is the least delay, and then the least area that keeps it.
#[derive(clap::Args)]
#[command(override_usage = "npnidx map [OPTIONS] <SOURCE>... <CIRCUIT> -o <OUT>")]
#[command(mut_arg("sources", source::then("Then the CIRCUIT: binary or ASCII AIGER")))]
#[command(after_help = "Example:\n  npnidx map cells.npnidx adder.aig -o adder.v --area")]
pub struct Args {
    /// The netlist to write: structural Verilog or mapped BLIF, by its extension
    #[arg(short, long, value_name = "OUT.(v|blif)")]
    output: PathBuf,
    #[command(flatten)]
    force: ForceArg,
    /// Go for the least area, whatever the delay
    #[arg(long)]
    area: bool,
    /// Go for the least area within this delay, in the library's time unit (ps for Liberty)
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    delay: Option<f64>,
    /// Use no cell with several outputs, such as an adder
    #[arg(long)]
    no_multi_output: bool,
    /// The input that clocks the latches in Verilog, added if there is none [default: add "clock"]
    #[arg(long, value_name = "NAME")]
    clock: Option<String>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceArgs,
}

#[derive(Serialize)]
struct ResultJson<'a> {
    area: f64,
    delay: f64,
    cells: usize,
    seconds: f64,
    met: bool,
    usage: Vec<UsageJson<'a>>,
}

#[derive(Serialize)]
struct UsageJson<'a> {
    cell: &'a str,
    count: usize,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let circuit = args.source.take_last("CIRCUIT")?;
    let kind = match args.output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("v" | "sv") => FileKind::Verilog,
        Some("blif") => FileKind::Blif,
        _ => bail!("{}: a netlist's name must end in .v or .blif", args.output.display()),
    };
    let inputs = [args.source.files()?, vec![circuit.clone()]].concat();
    let destination = Destination::new(&args.output, kind, &args.force, &inputs)?;
    let index = args.source.open()?;
    let aig = input::circuit(&circuit)?;
    let goal = args.delay.map_or(if args.area { Goal::Area } else { Goal::Delay }, Goal::AreaBy);
    let options = MapOptions::new().with_goal(goal).with_multi_output(!args.no_multi_output);
    let options = args.clock.into_iter().fold(options, MapOptions::with_clock);

    let start = Instant::now();
    let netlist = mapper::map(&index, &aig, &options)?;
    let seconds = start.elapsed().as_secs_f64();
    output::warn(netlist.warnings());

    destination.write(|out| {
        let warnings = match kind {
            FileKind::Blif => netlist.write_blif(out),
            _ => netlist.write_verilog(out).map(|()| Vec::new()),
        };
        warnings.map(|warnings| output::warn(&warnings)).map_err(io::Error::other)
    })?;
    report(&netlist, seconds, args.json)?;
    Ok(Outcome::Success)
}

fn report(netlist: &Netlist<'_>, seconds: f64, json: bool) -> Result<()> {
    let (area, delay, cells) = (netlist.area(), netlist.delay(), netlist.instances().len());
    let usage = netlist.usage();
    let mut out = output::stdout();
    if json {
        let usage =
            usage.iter().map(|&(cell, count)| UsageJson { cell: cell.name(), count }).collect();
        output::json_line(
            &mut out,
            &ResultJson { area, delay, cells, seconds, met: netlist.is_in_time(), usage },
        )?;
    } else {
        let (area, delay, cells) =
            (number(area, 2), number(delay, 2), counted(cells, "cell", "cells"));
        writeln!(out, "area {area}, delay {delay}, {cells}, mapped in {seconds:.2} s")?;
        let mut rows = vec![["count", "area", "cell"].map(String::from).to_vec()];
        rows.extend(usage.iter().map(|&(cell, count)| {
            vec![
                count.to_string(),
                format!("{:.2}", cell.area() * count as f64),
                cell.name().into(),
            ]
        }));
        output::table(&mut out, "  ", ">><", &rows)?;
    }
    Ok(out.flush()?)
}
