//! `npnidx info`

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::Result;
use npnidx::{Index, Networks, Status};

use crate::output::counted;
use crate::source::SourceArgs;
use crate::{Outcome, output};

/// Describe an index: its sources, options and cells
#[derive(clap::Args)]
#[command(after_help = "Example:\n  npnidx info cells.npnidx")]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.source.open()?;
    let options = index.options();
    let row = |label: &str, value: String| vec![label.to_owned(), value];
    let format = format!("version {}, {} bytes", index.format_version(), index.as_bytes().len());
    let mut rows = vec![row("format", format)];
    for source in index.sources() {
        rows.push(row("source", format!("{} (xxh3 {:032x})", source.name(), source.hash())));
    }
    rows.push(row("delays", options.to_string()));
    for (label, lists) in [("dont-use", options.dont_use()), ("allow", options.allow())] {
        let lines = lists.iter().flat_map(|list| list.lines()).filter(|line| !line.is_empty());
        rows.extend(lines.map(|line| row(label, line.into())));
    }

    let mut out = output::stdout();
    output::table(&mut out, "", "<<", &rows)?;
    writeln!(out)?;
    write_summary(&mut out, &index)?;
    out.flush()?;
    Ok(Outcome::Success)
}

/// What is indexed, and what is left out by reason.
pub fn write_summary(out: &mut impl Write, index: &Index) -> io::Result<()> {
    let mut by_status = BTreeMap::<_, Vec<_>>::new();
    for cell in index.cells() {
        by_status.entry(cell.status()).or_default().push(cell.name());
    }
    let usable = by_status.remove(&Status::Usable).unwrap_or_default().len();
    writeln!(
        out,
        "Indexed {usable} of {}: {} of up to {}",
        counted(index.cells().len(), "cell", "cells"),
        counted(index.class_count(), "NPN class", "NPN classes"),
        counted(index.max_inputs(), "input", "inputs"),
    )?;
    if index.has_networks() {
        let classes = Networks::new(index).map_err(io::Error::other)?.class_count();
        writeln!(out, "Stored networks for {}", counted(classes, "NPN class", "NPN classes"))?;
    }
    if !by_status.is_empty() {
        writeln!(out, "Left out:")?;
    }
    let row = |(status, names): (&Status, &Vec<&str>)| {
        let more = if names.len() > 1 { ", ..." } else { "" };
        vec![names.len().to_string(), status.to_string(), format!("{}{more}", names[0])]
    };
    output::table(out, "  ", "><<", &by_status.iter().map(row).collect::<Vec<_>>())
}
