//! What `map --report` adds: the critical path, a histogram of slack, and the violations.

use std::io::{self, Write};

use npnidx::Edge;
use npnidx::mapper::{Netlist, PathPoint, Violation};
use serde::Serialize;

use crate::output::{self, counted, number};

const BINS: usize = 10;

/// The length of the bar of the fullest bin.
const BAR: usize = 30;

/// How many violations the text lists. JSON has them all.
const VIOLATIONS_SHOWN: usize = 20;

/// Times are in ps and loads in fF, or in a genlib's own units.
#[derive(Serialize)]
pub struct Report<'a> {
    #[serde(skip)]
    uses_tables: bool,
    critical_path: Vec<Step<'a>>,
    slack_histogram: Vec<Bin>,
    violating_nets: Vec<ViolatingNet>,
}

/// A net of the critical path. The first has no cell or pin.
#[derive(Serialize)]
struct Step<'a> {
    net: String,
    cell: Option<&'a str>,
    pin: Option<&'a str>,
    edge: Option<&'static str>,
    arrival: f64,
    slew: f64,
    load: f64,
    fanout: usize,
}

/// The endpoints whose slack is at least `from` and less than `to`. The last bin includes its end.
#[derive(Serialize)]
struct Bin {
    from: f64,
    to: f64,
    endpoints: usize,
}

#[derive(Serialize)]
struct ViolatingNet {
    net: String,
    rule: String,
    value: f64,
    limit: f64,
}

impl<'a> Report<'a> {
    pub fn of(netlist: &Netlist<'a>) -> Self {
        let step = |point: &PathPoint| {
            let driver =
                point.driver().map(|(at, output)| (netlist.instances()[at].cell(), output));
            Step {
                net: netlist.net_name(point.net()),
                cell: driver.map(|(cell, _)| cell.name()),
                pin: driver.map(|(cell, output)| cell.outputs()[output].name()),
                edge: point.edge().map(Edge::as_str),
                arrival: point.arrival(),
                slew: point.slew(),
                load: point.load(),
                fanout: point.fanout(),
            }
        };
        let violating_net = |violation: &Violation| ViolatingNet {
            net: netlist.net_name(violation.net()),
            rule: violation.rule().to_string(),
            value: violation.value(),
            limit: violation.limit(),
        };
        let timing = netlist.timing();
        Self {
            uses_tables: timing.uses_tables(),
            critical_path: timing.critical_path().iter().map(step).collect(),
            slack_histogram: histogram(timing.slacks()),
            violating_nets: timing.violations().iter().map(violating_net).collect(),
        }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        self.write_path(out)?;
        self.write_histogram(out)?;
        self.write_violations(out)
    }

    fn write_path(&self, out: &mut impl Write) -> io::Result<()> {
        if self.critical_path.is_empty() {
            return writeln!(out, "\nCritical path: none, since no output depends on an input");
        }
        let header = ["arrival", "delay", "fanout", "slew", "load", "edge", "driver", "net"];
        let (mut rows, mut before) = (vec![header.map(String::from).to_vec()], 0.0);
        for step in &self.critical_path {
            let [arrival, delay, slew, load] =
                [step.arrival, step.arrival - before, step.slew, step.load]
                    .map(|x| format!("{x:.2}"));
            let driver = step.cell.zip(step.pin).map(|(cell, pin)| format!("{cell}.{pin}"));
            let (edge, driver) = (step.edge.unwrap_or_default().into(), driver.unwrap_or_default());
            let (fanout, net) = (step.fanout.to_string(), step.net.clone());
            rows.push(vec![arrival, delay, fanout, slew, load, edge, driver, net]);
            before = step.arrival;
        }
        // Fixed delays know no slews, loads or edges.
        if !self.uses_tables {
            rows.iter_mut().for_each(|row| drop(row.drain(3..6)));
        }
        writeln!(out, "\nCritical path:")?;
        output::table(out, "  ", if self.uses_tables { ">>>>><<<" } else { ">>><<" }, &rows)
    }

    fn write_histogram(&self, out: &mut impl Write) -> io::Result<()> {
        let Some(fullest) = self.slack_histogram.iter().map(|bin| bin.endpoints).max() else {
            return Ok(());
        };
        let mut rows = vec![["from", "to", "endpoints", ""].map(String::from).to_vec()];
        for bin in &self.slack_histogram {
            // Rounding up keeps a single endpoint visible.
            let bar = "█".repeat((BAR * bin.endpoints).div_ceil(fullest));
            let [from, to] = [bin.from, bin.to].map(|slack| format!("{slack:.2}"));
            rows.push(vec![from, to, bin.endpoints.to_string(), bar]);
        }
        writeln!(out, "\nSlack:")?;
        output::table(out, "  ", ">>><", &rows)
    }

    fn write_violations(&self, out: &mut impl Write) -> io::Result<()> {
        if self.violating_nets.is_empty() {
            return writeln!(out, "\nViolations: none");
        }
        let mut rows = vec![["value", "limit", "rule", "net"].map(String::from).to_vec()];
        for ViolatingNet { net, rule, value, limit } in
            self.violating_nets.iter().take(VIOLATIONS_SHOWN)
        {
            rows.push(vec![number(*value, 2), number(*limit, 2), rule.clone(), net.clone()]);
        }
        writeln!(out, "\nViolations, the worst first:")?;
        output::table(out, "  ", ">><<", &rows)?;
        match self.violating_nets.len().saturating_sub(VIOLATIONS_SHOWN) {
            0 => Ok(()),
            more => writeln!(out, "  and {}", counted(more, "other", "others")),
        }
    }
}

/// Equal bins from the least slack to the most, or one bin if those are the same. An endpoint that
/// never switches has an infinite slack, and is left out.
fn histogram(slacks: &[f64]) -> Vec<Bin> {
    let timed = || slacks.iter().copied().filter(|slack| slack.is_finite());
    let Some((least, most)) = timed().reduce(f64::min).zip(timed().reduce(f64::max)) else {
        return Vec::new();
    };
    let count = if most > least { BINS } else { 1 };
    let edge = |bin: usize| least + (most - least) * bin as f64 / count as f64;
    let empty = |bin| Bin { from: edge(bin), to: edge(bin + 1), endpoints: 0 };
    let mut bins: Vec<_> = (0..count).map(empty).collect();
    for slack in timed() {
        let bin = bins.partition_point(|bin| bin.from <= slack) - 1;
        bins[bin].endpoints += 1;
    }
    bins
}
