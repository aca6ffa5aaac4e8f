//! The passes that edit a finished netlist: buffering, sizing, pin swapping and resynthesis.
//!
//! Each is a *sweep* over the gates that tries [patches](super::netlist::patch) and applies those
//! that a [timer](super::timing) prices as a gain. This file decides which sweeps run, in what order,
//! and at what price of delay.

mod alternatives;
mod buffering;
mod first_trees;
pub(super) mod resynthesis;
mod sizing;
mod trials;

use self::alternatives::Alternatives;
use self::buffering::Buffering;
use self::first_trees::TreeRules;
use self::resynthesis::supports::SupportLimits;
use self::resynthesis::{Context, Searcher};
use self::sizing::Sizing;
use self::trials::Trials;
use super::cover::Surroundings;
use super::cuts::working_library::WorkingLibrary;
use super::knob;
use super::netlist::cells::CellId;
use super::netlist::editable::Design;
use super::timing::arcs::Arcs;
use super::timing::constraints::{Constraints, Limits, OutsidePin};
use super::timing::fixed_timer::FixedTimer;
use super::timing::linear_model::TypicalGate;
use super::timing::table_timer::{Standing, TableTimer};
use crate::Networks;

const WORDS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sweep {
    Sizing,
    Buffering,
    Resynthesis,
}

/// What the passes work with.
pub(super) struct Improver<'a> {
    pub(super) library: &'a WorkingLibrary<'a>,
    /// `None` if there is to be no resynthesis.
    pub(super) networks: Option<&'a Networks<'a>>,
    pub(super) constraints: &'a Constraints,
    pub(super) surroundings: &'a Surroundings,
    pub(super) support_limits: SupportLimits,
    pub(super) threads: usize,
    /// Told the name of each sweep, and the share of the sweeps that is done.
    pub(super) progress: &'a dyn Fn(&'static str, f32),
}

/// What to do with a library's tables.
pub(super) struct TableGoal<'a> {
    pub(super) arcs: &'a Arcs<'a>,
    pub(super) typical: TypicalGate,
    /// The passes minimise `area * delay.powf(exponent)`.
    pub(super) exponent: f32,
    /// If there is one, the exponent is only a first guess, and is steered to meet it.
    pub(super) target: Option<f32>,
    pub(super) buffers: bool,
    pub(super) resizes: bool,
    pub(super) sweeps: &'a [Sweep],
}

impl Improver<'_> {
    /// Resynthesis under fixed delays. No sink is left later than `target`, or than the latest is now.
    pub(super) fn with_fixed_delays(&self, design: &mut Design<'_>, target: f64, sweeps: usize) {
        let Some(networks) = self.networks else { return };
        let alternatives = Alternatives::new(self.library.cells, &self.library.model);
        let mut context =
            Context::new(self.library, &alternatives, networks, None, self.support_limits);
        context.is_timed = target < f64::INFINITY;
        context.shortlist = knob!("shortlist", 2.0) as usize;
        let mut searchers: Vec<Searcher<'_, _, WORDS>> =
            (0..self.threads).map(|_| Searcher::new(&context)).collect();
        let mut timer = FixedTimer::new(self.constraints);
        timer.target = target;
        for sweep in 0..sweeps {
            (self.progress)("resynthesis", sweep as f32 / sweeps as f32);
            let delay = timer.restart(design);
            timer.price = knob!("fixed_price", 0.05) / context.stage_delay().max(1e-20);
            context.observes = sweep % 2 == knob!("observe_parity", 0.0) as usize
                || knob!("observe_all", 0.0) > 0.0;
            context.tolerance = if sweep + 1 < sweeps { knob!("tolerance", 0.0) } else { 0.0 };
            let replaced = resynthesis::sweep(&context, &mut searchers, design, &mut timer);
            if knob!("trace", 0.0) > 0.0 {
                eprintln!(
                    "resynthesis: delay {delay}, {replaced} replaced, area {}",
                    design.area()
                );
            }
        }
        design.tidy();
    }

    /// Buffers the nets that have more readers than the constraints allow, and no others.
    pub(super) fn limit_fanouts(&self, design: &mut Design<'_>) {
        let rules = TreeRules {
            critical_load: f32::INFINITY,
            max_pins: self.constraints.max_fanout as usize,
            max_load: f32::INFINITY,
            capacity: &|_, _| f32::INFINITY,
        };
        let alternatives = Alternatives::new(self.library.cells, &self.library.model);
        first_trees::build(design, &alternatives, self.surroundings, &rules);
    }

    /// Gives a freshly covered netlist its first buffer trees.
    pub(super) fn plant_trees(&self, design: &mut Design<'_>, goal: &TableGoal<'_>) {
        let capacity = |cell: CellId, pin: usize| {
            let limits = Limits::of_output(goal.arcs.timing, OutsidePin { cell, pin });
            (0.7 * limits.load / goal.typical.pin_load).min(limits.fanout)
        };
        let rules = TreeRules {
            critical_load: if goal.exponent > 0.0 {
                knob!("first_load", 10.0)
            } else {
                f32::INFINITY
            },
            max_pins: (self.constraints.max_fanout as usize).min(64),
            max_load: f32::INFINITY,
            capacity: &capacity,
        };
        let alternatives = Alternatives::new(self.library.cells, &self.library.model);
        first_trees::build(design, &alternatives, self.surroundings, &rules);
    }

    /// Runs the goal's sweeps, and leaves the best netlist that any of them gave.
    pub(super) fn with_tables(&self, design: &mut Design<'_>, goal: &TableGoal<'_>) {
        let typical = goal.typical;
        let alternatives = Alternatives::new(self.library.cells, &self.library.model);
        let mut timer = TableTimer::new(goal.arcs, self.constraints);
        timer.port_max_slew = typical.max_slew;
        let mut sizing = Sizing {
            alternatives: &alternatives,
            typical,
            resizes: goal.resizes,
            trials: Trials::new(),
        };
        let mut buffering = Buffering::new(&alternatives, typical);
        let mut resynthesis = self.networks.map(|networks| {
            let mut context = Context::new(
                self.library,
                &alternatives,
                networks,
                Some(typical),
                self.support_limits,
            );
            context.resizes = goal.resizes;
            context.shortlist = knob!("shortlist", 4.0) as usize;
            let searchers: Vec<Searcher<'_, _, WORDS>> =
                (0..self.threads).map(|_| Searcher::new(&context)).collect();
            (context, searchers)
        });

        let mut exponent = goal.exponent;
        let mut best: Option<(Standing, Design<'_>)> = None;
        for step in 0..=goal.sweeps.len() {
            let done = step as f32 / goal.sweeps.len().max(1) as f32;
            let (hot, cold) = (knob!("hot", 0.25), knob!("cold", 0.07));
            timer.temperature = typical.delay * hot * (cold / hot).powf(done);
            let standing = timer.restart(design);
            if knob!("trace", 0.0) > 0.0 {
                eprintln!(
                    "{step}: area {} delay {} violations {} gates {}",
                    standing.area,
                    standing.delay,
                    standing.violations,
                    design.gate_ids().len()
                );
            }
            if best.as_ref().is_none_or(|(best, _)| goal.rank(&standing) < goal.rank(best)) {
                best = Some((standing, design.clone()));
            }
            if let Some(target) = goal.target {
                exponent *= ((standing.delay / target - 0.997) * knob!("steer", 20.0))
                    .clamp(-0.7, 1.0)
                    .exp();
                exponent = exponent.clamp(1e-4, 100.0);
            }
            timer.price = exponent * standing.area / standing.delay.max(typical.delay);
            if goal.buffers || goal.resizes {
                timer.rule_price = 100.0 + 10.0 * timer.price * typical.delay;
            }
            match (goal.sweeps.get(step), &mut resynthesis) {
                (Some(Sweep::Sizing), _) => {
                    (self.progress)("sizing", done);
                    sizing.sweep(design, &mut timer);
                }
                (Some(Sweep::Buffering), _) if goal.buffers => {
                    (self.progress)("buffering", done);
                    buffering.sweep(design, &mut timer);
                }
                (Some(Sweep::Resynthesis), Some((context, searchers))) => {
                    (self.progress)("resynthesis", done);
                    context.tolerance = knob!("tolerance", 0.0);
                    resynthesis::sweep(context, searchers, design, &mut timer);
                    context.observes = !context.observes || knob!("observe_all", 0.0) > 0.0;
                }
                _ => {}
            }
        }
        if let Some((_, best)) = best {
            *design = best;
        }
    }
}

impl TableGoal<'_> {
    /// Lower is better. Design rules come first, unless no pass may do anything about them.
    fn rank(&self, standing: &Standing) -> (usize, f32, f32) {
        let violations = if self.buffers { standing.violations } else { 0 };
        match self.target {
            Some(target) => (violations, standing.delay.max(target), standing.area),
            None => (
                violations,
                standing.area.ln() + self.exponent * standing.delay.max(1e-20).ln(),
                standing.delay,
            ),
        }
    }
}
