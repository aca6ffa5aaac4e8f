//! Doing a job: the recipe and the index side by side, then the mapping.

use std::fs::{self, File};
use std::thread;

use anyhow::{Context, Result};
use npnidx::mapper::{self, Aig, MapOptions, Netlist};
use npnidx::{ErrorKind, Index};

use crate::abc::{self, RealAbc};
use crate::blif_ports::BlifPorts;
use crate::job::{Job, Request};
use crate::script::Unhandled;
use crate::{cache, log, recipe};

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

    let repaired;
    let mapped = match mapper::map(&index, &aig, &options(&job.request, &index)) {
        // Parts of an index are checked only when they are first read.
        Err(error) if error.kind() == ErrorKind::Corrupt => {
            repaired = cache::repair(&job.library)?;
            mapper::map(&repaired, &aig, &options(&job.request, &repaired))
        }
        mapped => mapped,
    };
    let netlist = match mapped {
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

fn options(request: &Request, _index: &Index) -> MapOptions {
    // Yosys keeps its own flip-flops, and takes back the latches that it gave.
    MapOptions::new().with_goal(request.goal).with_flip_flops(false)
}

fn write(job: &Job<'_>, netlist: &Netlist<'_>) -> Result<()> {
    let path = || job.output.display().to_string();
    let file = File::create(job.output).with_context(path)?;
    // The warnings are about cells that ABC cannot read, and Yosys reads them all.
    if let Err(error) = netlist.write_blif(file) {
        // Yosys would take half a netlist for a whole one.
        if job.output.is_file() {
            let _ = fs::remove_file(job.output);
        }
        return Err(error).with_context(path);
    }
    Ok(())
}

fn summarize(aig: &Aig, netlist: &Netlist<'_>) {
    netlist.warnings().iter().for_each(log::note);
    log::note(format_args!(
        "mapped {} nodes with {} choices onto {} cells: area {:.2}, delay {:.2}",
        aig.and_count(),
        aig.choice_count(),
        netlist.instances().len(),
        netlist.area(),
        netlist.delay(),
    ));
}
