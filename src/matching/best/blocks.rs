//! The best binding of an expanded [shortlist](crate::index::shortlists), a register at a time.
//!
//! Each lane keeps the best of the bindings that pass through it, and the lanes are compared at the
//! end. No branch depends on an arrival time or a cost. A goal compares two numbers, the *first*
//! and, in a tie, the *second*: arrival and cost for [`Goal::Delay`], and cost and arrival otherwise.

#![allow(unsafe_code)]

use super::goal::{Goal, Signal};
use super::lanes::Lanes;
#[cfg(target_arch = "x86_64")]
use super::lanes::{Avx2, Avx512};
use crate::index::shortlists::{Entry, LANES, List};
use crate::truth::kernels::Level;

/// The best binding of `list`, and the signal at its output. Byte `i` of `literals` is the leaf
/// literal on input `i` of the form.
#[inline(always)]
pub(super) fn best<'a>(
    level: Level,
    list: &List<'a>,
    literals: u64,
    leaves: &[[Signal; 2]],
    goal: Goal,
) -> Option<(&'a Entry, Signal)> {
    #[cfg(target_arch = "x86_64")]
    if level.has_avx512() {
        // SAFETY: the CPU has these instructions.
        return unsafe { with_avx512(list, literals, leaves, goal) };
    } else if level.has_avx2() {
        // SAFETY: the CPU has these instructions.
        return unsafe { with_avx2(list, literals, leaves, goal) };
    }
    let _ = level;
    portable(list, literals, leaves, goal)
}

macro_rules! entry_point {
    ($(#[$attribute:meta])* $name:ident, $lanes:ty) => {
        $(#[$attribute])*
        #[inline(never)]
        fn $name<'a>(
            list: &List<'a>,
            literals: u64,
            leaves: &[[Signal; 2]],
            goal: Goal,
        ) -> Option<(&'a Entry, Signal)> {
            // With the width known, the loop over the inputs unrolls and keeps them in registers.
            match list.inputs {
                1 => weigh::<$lanes, 1>(list, literals, leaves, goal),
                2 => weigh::<$lanes, 2>(list, literals, leaves, goal),
                3 => weigh::<$lanes, 3>(list, literals, leaves, goal),
                4 => weigh::<$lanes, 4>(list, literals, leaves, goal),
                5 => weigh::<$lanes, 5>(list, literals, leaves, goal),
                _ => weigh::<$lanes, 6>(list, literals, leaves, goal),
            }
        }
    };
}

entry_point!(portable, wide::f64x4);
#[cfg(target_arch = "x86_64")]
entry_point!(
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    with_avx2,
    Avx2
);
#[cfg(target_arch = "x86_64")]
entry_point!(
    #[target_feature(enable = "avx512f,avx512dq,avx512vl,bmi1,bmi2")]
    with_avx512,
    Avx512
);

/// The arrival time and the cost of one signal, the same in every lane.
#[derive(Clone, Copy)]
struct Splat<V> {
    arrival: V,
    cost: V,
}

#[inline(always)]
fn weigh<'a, V: Lanes, const INPUTS: usize>(
    list: &List<'a>,
    literals: u64,
    leaves: &[[Signal; 2]],
    goal: Goal,
) -> Option<(&'a Entry, Signal)> {
    debug_assert_eq!(list.inputs, INPUTS);
    let infinity = V::splat(f64::INFINITY);
    // Each input of the form, as it is and negated.
    let mut inputs = [[Splat { arrival: infinity, cost: infinity }; 2]; INPUTS];
    for (input, phases) in inputs.iter_mut().enumerate() {
        let literal = usize::from((literals >> (8 * input)) as u8);
        // Only a forged index names a leaf that the cut lacks.
        let leaf = leaves.get(literal >> 1)?;
        for (negated, splat) in phases.iter_mut().enumerate() {
            let Signal { arrival, cost } = leaf[literal & 1 ^ negated];
            *splat = Splat { arrival: V::splat(arrival), cost: V::splat(cost) };
        }
    }
    let arrival_first = goal == Goal::Delay;
    let latest = V::splat(match goal {
        Goal::AreaBy(required) => required.min(f64::MAX),
        Goal::Delay | Goal::Area => f64::MAX,
    });

    let (mut winner, mut to_beat) = (None, (f64::INFINITY, f64::INFINITY));
    // A register of four lanes takes the two halves of the blocks in turn.
    for first_lane in (0..LANES).step_by(V::COUNT) {
        let (mut best_first, mut best_second) = (infinity, infinity);
        let (mut block, mut best_block) = (V::splat(0.0), V::splat(0.0));
        for (rows, negations) in list.rows.chunks_exact(INPUTS + 1).zip(list.negations) {
            let (mut arrival, mut cost) = (infinity, V::load(&rows[0], first_lane));
            for (input, [plain, negated]) in inputs.iter().enumerate() {
                let is_negated = V::mask_of(negations[input] >> first_lane);
                let at_pin = V::select(is_negated, negated.arrival, plain.arrival);
                let at_output = at_pin.add(V::load(&rows[1 + input], first_lane));
                arrival = if input == 0 { at_output } else { arrival.max(at_output) };
                cost = cost.add(V::select(is_negated, negated.cost, plain.cost));
            }
            let (first, second) = if arrival_first { (arrival, cost) } else { (cost, arrival) };
            let is_usable = V::and(arrival.le(latest), cost.lt(infinity));
            let wins_tie = V::and(first.le(best_first), second.lt(best_second));
            let is_better = V::and(is_usable, V::or(first.lt(best_first), wins_tie));
            best_first = V::select(is_better, first, best_first);
            best_second = V::select(is_better, second, best_second);
            best_block = V::select(is_better, block, best_block);
            block = block.add(V::splat(1.0));
        }

        let first = best_first.least();
        let seconds = V::select(best_first.le(V::splat(first)), best_second, infinity);
        let second = seconds.least();
        // A lane that found a binding has both numbers below infinity.
        if second < f64::INFINITY && (first_lane == 0 || (first, second) < to_beat) {
            let lane =
                V::bits_of(seconds.le(V::splat(second))).trailing_zeros() as usize % V::COUNT;
            winner = Some(&list.entries[best_block.lane(lane) as u32 as usize][first_lane + lane]);
            to_beat = (first, second);
        }
    }
    let (first, second) = to_beat;
    let (arrival, cost) = if arrival_first { (first, second) } else { (second, first) };
    Some((winner?, Signal::new(arrival, cost)))
}
