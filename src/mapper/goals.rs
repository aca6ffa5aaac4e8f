//! Which runs of the passes a goal takes.
//!
//! The passes are heuristics, so a run that aims at a target can miss it while another meets it. To
//! keep the goals consistent with each other, the other goals' netlists compete too:
//!
//! - A target that the netlist of least area meets gives that netlist.
//! - A target that the default goal reaches is always met.
//! - The default goal gives up speed elsewhere rather than miss a port's required time.

use super::job::{Aim, Job, Outcome};
use super::setup;
use super::timing::constraints::Constraints;
use super::timing::fixed_timer::ROUNDING;
use crate::{Goal, Result};

/// A target below this share of the default goal's delay is out of reach, and is not tried for.
const HOPELESS: f64 = 0.8;
/// A netlist of least area that is within this many times a target is also sped up to meet it. A
/// run that covers for the target seldom gets as small.
const NEARLY_THERE: f64 = 1.5;
/// The most gates for which the default goal also tries the run for the least area. On so small a
/// netlist a second run takes no time to speak of.
const TINY: usize = 200;

impl Outcome<'_> {
    /// Whether every sink is in time, allowing for rounding.
    pub(super) fn meets(&self, target: f64) -> bool {
        self.analysis.period <= target * (1.0 + 4.0 * ROUNDING)
    }

    /// Of two netlists, one that meets the target, or else the faster. Of two that meet it, the one
    /// with fewer violations, and then the smaller.
    fn or_better(self, other: Self, target: f64) -> Self {
        let rank = |one: &Self| {
            let period = if one.meets(target) { 0.0 } else { one.analysis.period };
            (period, one.analysis.report.violations.len(), one.design.area())
        };
        if rank(&other) < rank(&self) { other } else { self }
    }
}

/// Gives the constraints that a goal sets.
pub(super) type Constrain<'c> = &'c dyn Fn(Goal) -> Result<Constraints>;

/// The best netlist for the job's goal, and the time that its sinks' margins are measured against,
/// if there is any time to meet.
pub(super) fn reach<'a>(
    job: &mut Job<'a>,
    constrain: Constrain<'_>,
) -> Result<(Outcome<'a>, Option<f64>)> {
    let target = setup::target(job.options, job.options.goal);
    match (job.options.goal, target) {
        (Goal::Delay, Some(latest)) => fastest_in_time(job, latest, constrain),
        (Goal::Delay, None) => Ok((fastest(job)?, None)),
        (_, Some(time)) => Ok((smallest_within(job, time)?, target)),
        (_, None) => Ok((job.run(Aim::Area)?, None)),
    }
}

/// The netlist for the default goal where some ports have required times, of which this is the
/// `latest`. The other sinks have none to miss, so they are judged by the netlist's own delay.
fn fastest_in_time<'a>(
    job: &mut Job<'a>,
    latest: f64,
    constrain: Constrain<'_>,
) -> Result<(Outcome<'a>, Option<f64>)> {
    let judged = |job: &mut Job<'a>, outcome: Outcome<'a>| {
        let target = outcome.analysis.delay.max(latest);
        job.constraints = constrain(Goal::AreaBy(target))?;
        Result::Ok((job.analysed(outcome.design), target))
    };
    let first = fastest(job)?;
    let mut best = judged(job, first)?;
    // The other sinks are first held to the delay that they have, and then let go.
    for (goal, target) in [(Goal::AreaBy(best.1), best.1), (Goal::Area, latest)] {
        if !best.0.meets(best.1) {
            job.constraints = constrain(goal)?;
            let aimed = smallest_within(job, target)?;
            let aimed = judged(job, aimed)?;
            if aimed.0.analysis.period - aimed.1 < best.0.analysis.period - best.1 {
                best = aimed;
            }
        }
    }
    Ok((best.0, Some(best.1)))
}

/// The smallest netlist that meets a target, or else the fastest.
fn smallest_within<'a>(job: &Job<'a>, target: f64) -> Result<Outcome<'a>> {
    let smallest = job.run(Aim::Area)?;
    if smallest.meets(target) {
        return Ok(smallest);
    }
    let is_near = job.tables.is_some() && smallest.analysis.period <= NEARLY_THERE * target;
    let near = is_near.then(|| smallest.design.clone());
    let mut best = job.run(Aim::Speed)?.or_better(smallest, target);
    let ratio = best.analysis.period / target;
    // With fixed delays the run for speed found the least delay, so only a looser target is tried.
    if ratio * HOPELESS <= 1.0 && (job.tables.is_some() || ratio < 1.0) {
        // The price of delay that meets a target is about inversely proportional to the target's
        // sixth power. This is only a first guess, which the sweeps correct.
        let aim = Aim::Within { target, urgency: ratio.powi(6).clamp(0.01, 4.0) as f32 };
        let aimed = job.run(aim)?;
        let has_gained = aimed.meets(target) && aimed.design.area() < best.design.area();
        if job.tables.is_some() && !has_gained {
            let refined = job.refine(best.design.clone(), aim)?;
            best = best.or_better(refined, target);
        }
        if let Some(near) = near {
            best = best.or_better(job.refine(near, aim)?, target);
        }
        best = best.or_better(aimed, target);
    }
    Ok(best)
}

/// The netlist for the default goal.
fn fastest<'a>(job: &Job<'a>) -> Result<Outcome<'a>> {
    let fastest = job.run(Aim::Speed)?;
    if job.tables.is_some() || job.networks.is_none() || fastest.design.gate_ids().len() > TINY {
        return Ok(fastest);
    }
    // Resynthesis for area can remove a long redundant path that covering has to keep.
    Ok(fastest.or_better(job.run(Aim::Area)?, 0.0))
}
