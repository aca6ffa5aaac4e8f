//! `npnidx timing`

use std::io::Write;

use anyhow::{Context, Result, bail};
use npnidx::{
    ArcKind, BuildOptions, Cell, CellTiming, Edge, IndexBuilder, Status, Table, Terminal, TimingArc,
};
use serde::Serialize;

use crate::source::{self, SourceArgs};
use crate::{Outcome, output, search};

/// Show the delays and output slews of cells at an input slew and a load
#[derive(clap::Args)]
#[command(
    override_usage = "npnidx timing [OPTIONS] <SOURCE>... <CELL>...",
    mut_arg("sources", source::then("Then each CELL: a cell's name, a part of it, or a glob")),
    after_help = "Example:\n  npnidx timing cells.npnidx 'NAND2_*' --slew 80 --load 12"
)]
pub struct Args {
    /// Show setup times too, with the same slew on the clock and the data
    #[arg(long)]
    setup: bool,
    /// Print one JSON object per arc
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceArgs,
}

/// One arc at one slew and load. `rise` and `fall` are by the edge at its end.
#[derive(Serialize)]
struct Row<'a> {
    cell: &'a str,
    from: &'a str,
    to: &'a str,
    #[serde(rename = "type")]
    kind: &'a str,
    sense: &'a str,
    when: Option<&'a str>,
    rise: Option<f32>,
    fall: Option<f32>,
    rise_slew: Option<f32>,
    fall_slew: Option<f32>,
    slew: f32,
    load: f32,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let patterns = args.source.take_words()?;
    if patterns.is_empty() {
        bail!("a CELL must follow the SOURCE; '*' means all");
    }
    // These choose the point to show, so an index need not have been built with them.
    let build = &mut args.source.build;
    let (slew, gain, load) = (build.slew.take(), build.gain.take(), build.load.take());
    let index = args.source.open_cells()?;
    let options = with_point(index.options().clone(), slew, gain, load)?;
    let source =
        || args.source.files().unwrap_or_default().first().map(|path| path.display().to_string());
    let library = index.timing().with_context(|| source().unwrap_or_default())?;

    let (ids, are_all_found) = search::named(index.cells(), &patterns)?;
    let outcome = if are_all_found { Outcome::Success } else { Outcome::NoMatch };
    let mut rows = Vec::new();
    for id in ids {
        let (cell, timing) = (&index.cells()[id], library.cell(id));
        if let (Status::Invalid, Some(cause)) = (cell.status(), cell.note()) {
            output::warning(format_args!("cell {} is invalid, and left out: {cause}", cell.name()));
            continue;
        }
        let point = options.operating_point(cell);
        let arcs = timing.arcs().chain(timing.setups().filter(|_| args.setup));
        rows.extend(arcs.map(|arc| Row::new(cell, timing, arc, point)));
    }

    let mut out = output::stdout();
    if args.json {
        rows.iter().try_for_each(|row| output::json_line(&mut out, row))?;
    } else if !rows.is_empty() {
        let header = [
            "cell",
            "from",
            "to",
            "sense",
            "slew",
            "load",
            "rise",
            "fall",
            "rise slew",
            "fall slew",
            "when",
        ];
        let lines: Vec<_> = [header.map(String::from).to_vec()]
            .into_iter()
            .chain(rows.iter().map(Row::columns))
            .collect();
        output::table(&mut out, "", "<<<<>>>>>><", &lines)?;
    } else if matches!(outcome, Outcome::Success) {
        output::note("these cells have no timing arcs");
    }
    out.flush()?;
    Ok(outcome)
}

/// The options with whatever the command line says of the operating point.
fn with_point(
    mut options: BuildOptions,
    slew: Option<f64>,
    gain: Option<f64>,
    load: Option<f64>,
) -> Result<BuildOptions> {
    if let Some(slew) = slew {
        options = options.with_slew(slew);
    }
    if let Some(gain) = gain {
        options = options.with_gain(gain);
    }
    if let Some(load) = load {
        options = options.with_load(load);
    }
    // A builder is what checks their range.
    IndexBuilder::new(options.clone())?;
    Ok(options)
}

impl<'a> Row<'a> {
    fn new(
        cell: &'a Cell,
        timing: CellTiming<'a>,
        arc: TimingArc<'a>,
        (slew, load): (f64, f64),
    ) -> Self {
        let (slew, load) = (slew as f32, load as f32);
        // An output loads itself too. A setup time depends on the data's slew instead.
        let second = |edge| match arc.to() {
            Terminal::Output(output) => load + timing.output(output).capacitance(edge),
            Terminal::Input(_) => slew,
        };
        let at = |edge, table: Option<Table<'_>>| {
            let occurs = Edge::BOTH.into_iter().any(|from| arc.causes(from, edge));
            table.filter(|_| occurs).map(|table| table.at(slew, second(edge)))
        };
        let [rise, fall] = Edge::BOTH.map(|edge| at(edge, arc.delay(edge)));
        let [rise_slew, fall_slew] = Edge::BOTH.map(|edge| at(edge, arc.slew(edge)));
        Self {
            cell: cell.name(),
            from: cell.pin_name(arc.from()),
            to: cell.pin_name(arc.to()),
            kind: arc.kind().as_str(),
            sense: arc.sense().as_str(),
            when: arc.when(),
            rise,
            fall,
            rise_slew,
            fall_slew,
            slew,
            load,
        }
    }

    fn columns(&self) -> Vec<String> {
        let is_logic = self.kind == ArcKind::Combinational.as_str();
        let names = [self.cell, self.from, self.to, if is_logic { self.sense } else { self.kind }];
        let numbers = [
            Some(self.slew),
            Some(self.load),
            self.rise,
            self.fall,
            self.rise_slew,
            self.fall_slew,
        ];
        let number =
            |value: Option<f32>| value.map_or("-".into(), |value| output::number(value.into(), 1));
        let mut columns: Vec<_> =
            names.map(String::from).into_iter().chain(numbers.map(number)).collect();
        columns.extend(self.when.map(String::from));
        columns
    }
}
