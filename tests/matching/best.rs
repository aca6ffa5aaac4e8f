//! The best binding for given signals.

use fastrand::Rng;
use npnidx::{Binding, ErrorKind, Goal, Index, Signal, TruthTable};

use crate::common::sample_index;
use crate::oracle::*;

fn signals(rng: &mut Rng, leaves: usize) -> Vec<[Signal; 2]> {
    let mut signal = || match rng.u8(..12) {
        0 => Signal::UNAVAILABLE,
        _ => Signal::new(rng.u8(..12).into(), rng.u8(..3).into()),
    };
    (0..leaves).map(|_| [signal(), signal()]).collect()
}

/// Arrival and cost.
fn rate(binding: Binding<'_>, leaves: &[[Signal; 2]]) -> (f64, f64) {
    binding.pins().fold((0.0, binding.area()), |(arrival, cost), pin| {
        let signal = leaves[pin.leaf()][usize::from(pin.negated())];
        (arrival.max(signal.arrival() + pin.delay()), cost + signal.cost())
    })
}

fn agrees_with_all_bindings(rng: &mut Rng, index: &Index, cut: &TruthTable) {
    let (matches, leaves) = (index.lookup(cut).unwrap(), signals(rng, cut.inputs()));
    let required = f64::from(rng.u8(8..16));
    for negated in [false, true] {
        let in_phase = matches.all_bindings().filter(|b| b.output_negated() == negated);
        let all: Vec<_> = in_phase.map(|b| rate(b, &leaves)).filter(|r| r.0.is_finite()).collect();
        for goal in [Goal::Delay, Goal::Area, Goal::AreaBy(required)] {
            let key = |r: (f64, f64)| if goal == Goal::Delay { r } else { (r.1, r.0) };
            let in_time =
                all.iter().copied().filter(|r| goal != Goal::AreaBy(required) || r.0 <= required);
            let expected = in_time.reduce(|a, b| if key(b) < key(a) { b } else { a });
            let choice = matches.best(negated, &leaves, goal).unwrap();
            assert_eq!(choice.map(|c| (c.arrival(), c.cost())), expected, "{cut} {goal:?}");
            if let Some(binding) = choice.map(|choice| choice.binding()) {
                assert_eq!(Some(rate(binding, &leaves)), expected);
                assert_eq!(binding.output_negated(), negated);
                assert_eq!(Wiring::of(binding).evaluate(index, cut.inputs()), *cut);
            }
        }
    }
}

#[test]
fn the_best_binding_is_the_best_of_all() {
    let mut rng = Rng::with_seed(10);
    let index = random_index(&mut rng, 40, 6);
    for _ in 0..300 {
        let cut = random_hit(&mut rng, &index, 7);
        agrees_with_all_bindings(&mut rng, &index, &cut);
    }
}

#[test]
fn it_is_also_where_there_are_too_many_orders_to_store() {
    let mut rng = Rng::with_seed(11);
    for text in ["a&b&c&d&e&f&g&h", "a&b | c&d | e&f | g&h | i&j", "a&b&c&d&e | f&g&h&i"] {
        let mut delay = 0.0;
        let cell = cell_of("wide", 1.0, &[text.parse().unwrap()], || {
            delay += 0.5;
            delay
        });
        let index = index_of_cells([cell]);
        for _ in 0..12 {
            let cut = random_hit(&mut rng, &index, index.max_inputs());
            assert_eq!(index.lookup(&cut).unwrap().shortlist().count(), 2048);
            agrees_with_all_bindings(&mut rng, &index, &cut);
        }
    }
}

#[test]
fn too_few_signals_and_nan_are_refused() {
    let index = sample_index();
    let matches = index.lookup_word(2, 0b0111).unwrap();
    let (fine, nan) = ([Signal::default(); 2], [Signal::new(f64::NAN, 0.0); 2]);
    for (leaves, goal) in [
        (&[fine][..], Goal::Delay),
        (&[fine, nan], Goal::Area),
        (&[fine; 2], Goal::AreaBy(f64::NAN)),
    ] {
        assert_eq!(
            matches.best(false, leaves, goal).unwrap_err().kind(),
            ErrorKind::InvalidArgument
        );
    }
}
