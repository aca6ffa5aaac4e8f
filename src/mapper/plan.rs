//! What each [`Effort`] does: how many cuts, passes and sweeps.

use super::cover::Schedule;
use super::cuts::graph::CutLimits;
use super::improve::Sweep;
use super::improve::resynthesis::supports::SupportLimits;
use super::options::Effort;
use super::{knob, text_knob};

pub(super) struct Plan {
    pub(super) cuts: CutLimits,
    /// Each ends in another local minimum, and the best is kept.
    pub(super) schedules: Vec<Schedule>,
    pub(super) support_limits: SupportLimits,
    /// With fixed delays.
    pub(super) resynthesis_sweeps: usize,
    /// With tables.
    pub(super) sweeps: Vec<Sweep>,
}

impl Plan {
    pub(super) fn new(effort: Effort, _ands: usize, is_balanced: bool) -> Self {
        let is_low = effort == Effort::Low;
        let prices = match is_balanced {
            true => vec![0.0; knob!("soft_flows", 5.0) as usize],
            false => {
                text_knob("prices", "3,1,0.3").split(',').map(|p| p.parse().unwrap()).collect()
            }
        };
        let schedules = vec![Schedule {
            trust: knob!("trust", 1.0),
            prices,
            exact_rounds: knob!("rounds", if is_balanced { 3.0 } else { 2.0 }) as usize,
        }];
        let sweep = |letter| match letter {
            's' => Sweep::Sizing,
            'b' => Sweep::Buffering,
            _ => Sweep::Resynthesis,
        };
        Self {
            cuts: CutLimits {
                cuts_per_node: knob!("cuts", 24.0) as usize,
                narrow_leaves: knob!("narrow", 3.0) as usize,
                max_sharing_leaves: knob!("sharing", 6.0) as usize,
                network_leaves: if is_low { 0 } else { knob!("network_leaves", 0.0) as usize },
            },
            schedules,
            support_limits: SupportLimits {
                cuts: knob!("support_cuts", 16.0) as usize,
                widest: knob!("widest", 4.0) as usize,
                steps: knob!("steps", 60.0) as usize,
            },
            resynthesis_sweeps: knob!("resyn", 2.0) as usize,
            sweeps: text_knob("sweeps", "sbsbrsbrsbrsbrsbsbss").chars().map(sweep).collect(),
        }
    }
}
