//! Doing a job: the recipe and the index side by side, then the mapping.

use std::cell::Cell;
use std::time::{Duration, Instant};
use std::{io, thread};

use anyhow::{Context, Result};
use npnidx::mapper::{self, Aig, MapOptions, Netlist, Progress};
use npnidx::{ErrorKind, Index};

use crate::abc::{self, RealAbc};
use crate::blif_ports::BlifPorts;
use crate::job::Job;
use crate::script::Unhandled;
use crate::{cache, log, options, recipe};

/// How long the mapper may work without a line in the log.
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

/// What the names of inner nets start with. Yosys puts them in one name space with the design's own
/// wires, among which the usual `n12` is common.
const NET_PREFIX: &str = "npnidx_n";

pub fn run(job: &Job<'_>, abc: Option<&RealAbc>) -> Result<()> {
    // Later passes of Yosys are tuned to ABC's result here, and its cells are only placeholders.
    if abc.is_some() && job.library.is_yosys_generic() {
        return Err(Unhandled("the library is Yosys's generic gates".into()).into());
    }
    let (index, circuit) = thread::scope(|scope| {
        let index = scope.spawn(|| cache::index(&job.library));
        let circuit = circuit(job, abc);
        (index.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), circuit)
    });
    let index = match index {
        Err(error) if abc.is_some() => Err(Unhandled(format!("npnidx cannot index it ({error})")))?,
        index => index?,
    };
    let (aig, ports) = circuit?;
    let options = options::of(&job.request, &index)?;

    let repaired;
    let mapped = match map(&index, &aig, &options) {
        // Parts of an index are checked only when they are first read.
        Err(error) if error.kind() == ErrorKind::Corrupt => {
            repaired = cache::repair(&job.library)?;
            map(&repaired, &aig, &options)
        }
        mapped => mapped,
    };
    let mut netlist = match mapped {
        Err(error)
            if abc.is_some()
                && matches!(error.kind(), ErrorKind::Unmappable | ErrorKind::Limit) =>
        {
            Err(Unhandled(format!("npnidx cannot map it ({error})")))?
        }
        mapped => mapped?,
    };
    if !ports.are_those_of(&netlist) {
        return Err(Unhandled("the mapped circuit would not have the same ports".into()).into());
    }
    netlist.set_net_prefix(NET_PREFIX);
    write(job, &netlist)?;
    summarize(&aig, &netlist);
    Ok(())
}

/// The logic to map, and the ports that the answer must have.
fn circuit(job: &Job<'_>, abc: Option<&RealAbc>) -> Result<(Aig, BlifPorts)> {
    let ports = BlifPorts::read(job.input)?;
    let aig = match abc {
        Some(abc) => recipe::run(job, &ports, abc)?,
        None => {
            log::warning(format_args!("{}, so the logic is mapped as it is", abc::absence()));
            Aig::open(job.input)?
        }
    };
    Ok((aig, ports))
}

/// Maps the circuit, and says now and then how far a long run has got.
fn map<'a>(index: &'a Index, aig: &Aig, options: &MapOptions) -> npnidx::Result<Netlist<'a>> {
    let last_line = Cell::new(Instant::now());
    mapper::map_with_progress(index, aig, options, &|progress: Progress| {
        if last_line.get().elapsed() > LONGEST_SILENCE {
            log::note(format_args!("{} ({:.0}%)", progress.pass(), 100.0 * progress.fraction()));
            last_line.set(Instant::now());
        }
    })
}

/// Writes the whole answer or none, since Yosys would take half a netlist for a whole one.
fn write(job: &Job<'_>, netlist: &Netlist<'_>) -> Result<()> {
    // The warnings are about cells that ABC cannot read, and Yosys reads them all.
    let fill =
        |out: &mut dyn io::Write| netlist.write_blif(out).map(drop).map_err(io::Error::other);
    npnidx::internal::write(job.output, fill).with_context(|| job.output.display().to_string())
}

fn summarize(aig: &Aig, netlist: &Netlist<'_>) {
    netlist.warnings().iter().for_each(log::note);
    log::note(format_args!(
        "mapped {} nodes with {} choices onto {} cells: area {:.2}, delay {:.2}, {} violations",
        aig.and_count(),
        aig.choice_count(),
        netlist.instances().len(),
        netlist.area(),
        netlist.delay(),
        netlist.timing().violations().len(),
    ));
}
