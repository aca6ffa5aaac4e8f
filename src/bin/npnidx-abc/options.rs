//! The mapper's options: what the script asks for, and what only the environment can say.

use std::env;

use anyhow::{Context, Result, bail};
use npnidx::Index;
use npnidx::mapper::{Effort, MapOptions};

use crate::job::Request;
use crate::log;

pub fn of(request: &Request, index: &Index) -> Result<MapOptions> {
    let mut options = MapOptions::new()
        .with_goal(request.goal)
        .with_buffering(request.buffering)
        .with_sizing(request.sizing)
        .with_effort(effort()?)
        .with_threads(threads()?)
        // Yosys cuts the logic out from between its flip-flops, or takes back the latches it gave.
        .with_registered_inputs(true)
        .with_flip_flops(false);
    // No tree of buffers can keep a fanout below 2.
    if let Some(fanout) = request.max_fanout.filter(|&fanout| request.buffering && fanout >= 2) {
        options = options.with_max_fanout(fanout);
    }
    // Without tables there are no loads, for ABC either.
    if index.has_tables() {
        options = options.with_output_load(request.output_load.unwrap_or(0.0));
        match &request.driver {
            Some(name) if can_drive(index, name) => options = options.with_driver(name),
            // ABC goes on too, so a flow with this slip has always worked.
            Some(name) => log::warning(format_args!("the library has no driving cell {name}")),
            None => {}
        }
    }
    Ok(options)
}

fn can_drive(index: &Index, name: &str) -> bool {
    let id = index.cells().iter().position(|cell| cell.name() == name);
    // If the timing is damaged, the mapper says so too, and the index is then built again.
    id.is_some_and(|id| index.timing().ok().is_none_or(|all| all.cell(id).arcs().next().is_some()))
}

fn variable(name: &str) -> Option<String> {
    env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.display().to_string())
}

fn effort() -> Result<Effort> {
    Ok(match variable("NPNIDX_EFFORT").as_deref() {
        Some("low") => Effort::Low,
        Some("normal") | None => Effort::Normal,
        Some("high") => Effort::High,
        Some(other) => bail!("NPNIDX_EFFORT must be low, normal or high, not `{other}`"),
    })
}

/// The most threads, where 0 stands for one per core.
fn threads() -> Result<usize> {
    let Some(text) = variable("NPNIDX_THREADS") else { return Ok(0) };
    text.parse().with_context(|| format!("NPNIDX_THREADS must be a number, not `{text}`"))
}
