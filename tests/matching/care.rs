//! Matching with don't cares.

use std::collections::BTreeSet;

use fastrand::Rng;
use npnidx::{ErrorKind, Index, TruthTable};

use crate::common::sample_index;
use crate::oracle::*;

pub fn agrees_with_enumeration(rng: &mut Rng, index: &Index, leaves: usize, rounds: usize) {
    let all = wirings(index, leaves);
    let mut misses = 0;
    for round in 0..rounds {
        let percent = [40, 70, 90, 100][round % 4];
        let care = TruthTable::from_fn(leaves, |m| m == 1 || rng.u8(..100) < percent).unwrap();
        let noise = TruthTable::from_fn(leaves, |_| rng.bool()).unwrap();
        let cut =
            if round % 3 == 0 { noise } else { random_hit(rng, index, leaves) ^ (noise & !&care) };
        let agreeing =
            all.iter().filter(|(_, function)| ((function ^ &cut) & care.clone()).count_ones() == 0);
        let expected: BTreeSet<_> = agreeing.map(|(wiring, _)| wiring.clone()).collect();
        misses += usize::from(expected.is_empty());

        let found = index.lookup_care(&cut, &care).unwrap();
        assert!(found.is_complete());
        assert_eq!(found.is_empty(), expected.is_empty());
        let every = found.completions().iter().flat_map(|matches| matches.all_bindings());
        assert_eq!(distinct(every.map(Wiring::of)), expected, "{cut} on {care}");
        let cells: BTreeSet<_> = found.bindings().map(|b| (b.cell_id(), b.output_id())).collect();
        assert_eq!(cells, expected.iter().map(|wiring| (wiring.cell, wiring.output)).collect());
        assert!(found.bindings().is_sorted_by_key(|binding| binding.area()));
        found.bindings().for_each(|binding| binding.check_care(&cut, &care).unwrap());
        if percent == 100 {
            assert!(found.bindings().eq(index.lookup(&cut).unwrap().bindings()));
        }
    }
    assert!(leaves < 4 || (1..rounds).contains(&misses), "both hits and misses are tested");
}

#[test]
fn narrow_cuts_agree_with_enumeration() {
    let mut rng = Rng::with_seed(12);
    for leaves in 1..=6 {
        let index = random_index(&mut rng, if leaves < 6 { 12 } else { 6 }, leaves);
        agrees_with_enumeration(&mut rng, &index, leaves, 24);
    }
}

#[test]
fn a_seven_leaf_cut_agrees_with_enumeration() {
    let mut rng = Rng::with_seed(13);
    let index = random_index(&mut rng, 8, 4);
    agrees_with_enumeration(&mut rng, &index, 7, 12);
}

#[test]
fn a_wide_cell_is_found_through_its_dont_cares() {
    let (index, mut rng) = (sample_index(), Rng::with_seed(14));
    let aoi: TruthTable = "!(a&b&c | d&e&f | g&h&i)".parse().unwrap();
    let care = TruthTable::from_fn(10, |_| rng.u8(..10) > 0).unwrap();
    let cut = wire(&aoi, &random_pins(&mut rng, 9, 10), true, 10) ^ !&care;
    let found = index.lookup_care(&cut, &care).unwrap();
    assert!(found.is_complete());
    let [binding] = found.bindings().collect::<Vec<_>>()[..] else { panic!("{found:?}") };
    assert_eq!(binding.cell().name(), "AOI333_X1");
    binding.check_care(&cut, &care).unwrap();
    assert!(binding.check(&cut).is_err());
}

#[test]
fn a_search_that_is_cut_short_says_so_and_is_still_right() {
    let index = sample_index();
    for leaves in [11, 17] {
        let cut = TruthTable::input(leaves, 3).unwrap();
        let care = TruthTable::from_fn(leaves, |minterm| minterm == 8 || minterm == 5).unwrap();
        let found = index.lookup_care(&cut, &care).unwrap();
        assert!(!found.is_complete());
        assert!(found.bindings().any(|binding| binding.cell().name() == "BUF_X1"));
        found.bindings().for_each(|binding| binding.check_care(&cut, &care).unwrap());
    }
}

#[test]
fn an_empty_or_misfit_care_set_is_refused() {
    let (index, cut) = (sample_index(), "e8".parse().unwrap());
    for (care, cause) in [("00", "empty"), ("7", "3 inputs and the care set 2")] {
        let error = index.lookup_care(&cut, &care.parse().unwrap()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
        assert!(error.message().contains(cause), "{error}");
    }
}
