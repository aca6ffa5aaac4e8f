//! Which runs of the passes a goal takes.
//!
//! The passes are heuristics, so a run that aims at a target can miss it while another meets it. To
//! keep the goals consistent with each other, the other goals' netlists compete too:
//!
//! - A target that the netlist of least area meets gives that netlist.
//! - A target that the default goal reaches is always met.

use super::job::{Aim, Job, Outcome};
use super::timing::fixed_timer::ROUNDING;
use crate::{Goal, Result};

/// A target below this share of the default goal's delay is out of reach, and is not tried for.
const HOPELESS: f64 = 0.8;
/// The most gates for which the default goal also tries the run for the least area. On so small a
/// netlist a second run takes no time to speak of.
const TINY: usize = 200;

impl Outcome<'_> {
    /// Whether every sink is in time, allowing for rounding.
    pub(super) fn meets(&self, target: f64) -> bool {
        self.analysis.period <= target * (1.0 + 4.0 * ROUNDING)
    }

    /// Of two netlists, the smaller that meets the target, or else the faster.
    fn or_better(self, other: Self, target: f64) -> Self {
        let rank = |one: &Self| {
            (if one.meets(target) { 0.0 } else { one.analysis.period }, one.design.area())
        };
        if rank(&other) < rank(&self) { other } else { self }
    }
}

/// The best netlist for the job's goal. `target` is the time that the sinks' margins are measured
/// against, if there is any time to meet.
pub(super) fn reach<'a>(job: &Job<'a>, target: Option<f64>) -> Result<Outcome<'a>> {
    let target = match (job.options.goal, target) {
        (Goal::Delay, _) => return fastest(job),
        (_, None) => return job.run(Aim::Area),
        (_, Some(target)) => target,
    };
    let smallest = job.run(Aim::Area)?;
    if smallest.meets(target) {
        return Ok(smallest);
    }
    let mut best = job.run(Aim::Speed)?.or_better(smallest, target);
    let ratio = best.analysis.period / target;
    // With fixed delays the run for speed found the least delay, so only a looser target is tried.
    if ratio * HOPELESS <= 1.0 && (job.tables.is_some() || ratio < 1.0) {
        // The price of delay that meets a target is about inversely proportional to the target's
        // sixth power. This is only a first guess, which the sweeps correct.
        let aim = Aim::Within { target, urgency: ratio.powi(6).clamp(0.01, 4.0) as f32 };
        let aimed = job.run(aim)?;
        if !aimed.meets(target) && job.tables.is_some() {
            let refined = job.refine(best.design.clone(), aim)?;
            best = best.or_better(refined, target);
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
