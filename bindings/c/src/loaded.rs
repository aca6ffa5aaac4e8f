//! The best binding for real slews and loads.

use std::mem::MaybeUninit;

use npnidx::{Edge, TimedSignal};

use crate::arguments::{array, required};
use crate::best::{self, npnidx_goal};
use crate::binding::{NPNIDX_MAX_PINS, npnidx_binding};
use crate::lookup::npnidx_matches;
use crate::result::{NPNIDX_OK, guard, npnidx_result};

/// One phase of one leaf, or a cell's output.
#[repr(C)]
pub struct npnidx_timed_signal {
    /// When each edge arrives. INFINITY for a phase that cannot be had.
    pub arrival: [f32; 2],
    /// The slew of each edge.
    pub slew: [f32; 2],
    /// What using it adds to the area.
    pub cost: f64,
    /// How much later it gets for each fF of the pin that it drives. It is 0 in a result.
    pub drive_resistance: f32,
}

impl From<&npnidx_timed_signal> for TimedSignal {
    fn from(signal: &npnidx_timed_signal) -> Self {
        Self::new(signal.arrival, signal.slew, signal.cost)
            .with_drive_resistance(signal.drive_resistance)
    }
}

impl From<TimedSignal> for npnidx_timed_signal {
    fn from(signal: TimedSignal) -> Self {
        Self {
            arrival: Edge::BOTH.map(|edge| signal.arrival(edge)),
            slew: Edge::BOTH.map(|edge| signal.slew(edge)),
            cost: signal.cost(),
            drive_resistance: 0.0,
        }
    }
}

/// The two phases of one leaf.
#[repr(C)]
pub struct npnidx_timed_leaf {
    /// The leaf itself.
    pub plain: npnidx_timed_signal,
    /// Its complement.
    pub negated: npnidx_timed_signal,
}

/// What npnidx_matches_best_loaded chose.
#[repr(C)]
pub struct npnidx_loaded_choice {
    /// Whether there is a choice. If not, the signal's arrivals and cost are INFINITY.
    pub found: bool,
    /// Whether the load is past the output's `max_capacitance`.
    pub is_overloaded: bool,
    /// The output. Its cost is the cell's area plus the costs of the signals on its pins.
    pub signal: npnidx_timed_signal,
    /// The cell and its wiring.
    pub binding: npnidx_binding,
    /// What the cell adds to the load on each leaf.
    pub capacitances: [[f32; 2]; NPNIDX_MAX_PINS],
}

/// As npnidx_matches_best, with the library's tables: chooses cell, size and pin order for the
/// loads on the rising and the falling output. The goal's time is that of the later edge. A cell
/// that the load is too large for is chosen only if no other meets the goal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_matches_best_loaded(
    matches: Option<&npnidx_matches>,
    output_negated: bool,
    leaves: *const npnidx_timed_leaf,
    leaf_count: usize,
    rise_load: f32,
    fall_load: f32,
    goal: npnidx_goal,
    required_time: f64,
    choice: Option<&mut MaybeUninit<npnidx_loaded_choice>>,
) -> npnidx_result {
    guard(|| {
        let choice = required("choice", choice)?.write(npnidx_loaded_choice {
            found: false,
            is_overloaded: false,
            signal: TimedSignal::UNAVAILABLE.into(),
            // No index has this cell, so it cannot pass for a binding.
            binding: npnidx_binding { cell_id: u32::MAX, ..Default::default() },
            capacitances: [[0.0; 2]; NPNIDX_MAX_PINS],
        });
        let goal = best::goal(goal, required_time)?;
        // SAFETY: the contract, for no more than `leaf_count`.
        let leaves = unsafe { array("leaves", leaves, leaf_count.min(NPNIDX_MAX_PINS)) }?;
        let mut signals = [[TimedSignal::default(); 2]; NPNIDX_MAX_PINS];
        for (signals, leaf) in signals.iter_mut().zip(leaves) {
            *signals = [&leaf.plain, &leaf.negated].map(TimedSignal::from);
        }
        let (signals, load) = (&signals[..leaves.len()], [rise_load, fall_load]);
        if let Some(best) =
            npnidx_matches::get(matches)?.best_loaded(output_negated, signals, load, goal)?
        {
            (choice.found, choice.is_overloaded) = (true, best.is_overloaded());
            choice.signal = best.signal().into();
            choice.binding.set(&best.binding());
            for (leaf, load) in choice.capacitances[..leaves.len()].iter_mut().enumerate() {
                *load = Edge::BOTH.map(|edge| best.capacitance(leaf, edge));
            }
        }
        Ok(NPNIDX_OK)
    })
}
