//! The three lists of bindings.

use std::collections::BTreeSet;

use fastrand::Rng;
use npnidx::{Binding, TruthTable};

use crate::oracle::*;

#[test]
fn every_assignment_is_listed_once_at_five_and_six_leaves() {
    let mut rng = Rng::with_seed(8);
    for (leaves, functions) in [(5, 14), (6, 7)] {
        let index = random_index(&mut rng, functions, leaves);
        let all = wirings(&index, leaves);
        for _ in 0..20 {
            let cut = random_hit(&mut rng, &index, leaves);
            let expected: BTreeSet<_> =
                all.iter().filter(|w| w.1 == cut).map(|w| w.0.clone()).collect();
            let matches = index.lookup(&cut).unwrap();
            assert_eq!(distinct(matches.all_bindings().map(Wiring::of)), expected);
            let patterns =
                distinct(matches.bindings().map(|binding| Wiring::of(binding).pattern()));
            assert_eq!(patterns, expected.into_iter().map(Wiring::pattern).collect());
        }
    }
}

#[test]
fn a_sixteen_input_aoi_is_listed_lazily() {
    let aoi: TruthTable = "!(a&b&c&d | e&f&g&h | i&j&k&l | m&n&o&p)".parse().unwrap();
    let index = index_of_cells([cell_of("aoi", 1.0, std::slice::from_ref(&aoi), || 1.0)]);
    let matches = index.lookup(&aoi).unwrap();
    assert_eq!((matches.bindings().count(), matches.shortlist().count()), (1, 1));
    // Four groups of four in any order: 4!^5.
    assert_eq!(matches.all_bindings().count(), 7_962_624);
    matches.all_bindings().step_by(999_983).for_each(|binding| binding.check(&aoi).unwrap());
}

#[test]
fn a_wide_parity_has_a_pattern_for_every_set_of_negated_leaves() {
    let parity = TruthTable::from_fn(10, |minterm| minterm.count_ones() % 2 == 1).unwrap();
    let index = index_of_cells([cell_of("xor", 1.0, std::slice::from_ref(&parity), || 1.0)]);
    let bindings = index.lookup(&parity).unwrap().bindings();
    assert_eq!(distinct(bindings.map(|binding| Wiring::of(binding).pattern())).len(), 1 << 10);
}

fn is_no_worse(a: &Binding<'_>, b: &Binding<'_>) -> bool {
    let covered = |pin: npnidx::Pin<'_>| {
        a.pins().any(|p| {
            (p.leaf(), p.negated()) == (pin.leaf(), pin.negated()) && p.delay() <= pin.delay()
        })
    };
    a.output_negated() == b.output_negated() && a.area() <= b.area() && b.pins().all(covered)
}

#[test]
fn the_shortlist_is_exactly_the_pareto_front() {
    let mut rng = Rng::with_seed(9);
    let index = random_index(&mut rng, 50, 5);
    let mut dropped = 0;
    for _ in 0..80 {
        let cut = random_hit(&mut rng, &index, 5);
        let matches = index.lookup(&cut).unwrap();
        let short: Vec<_> = matches.shortlist().collect();
        for (i, binding) in short.iter().enumerate() {
            assert_eq!(Wiring::of(*binding).evaluate(&index, 5), cut);
            assert!(
                short.iter().enumerate().all(|(j, other)| i == j || !is_no_worse(other, binding))
            );
        }
        assert!(
            matches.all_bindings().all(|binding| short.iter().any(|s| is_no_worse(s, &binding)))
        );
        dropped += matches.all_bindings().count() - short.len();
    }
    assert!(dropped > 0);
}
