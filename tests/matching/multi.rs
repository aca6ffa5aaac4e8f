//! Matching several functions to one cell.

use std::collections::BTreeSet;

use fastrand::Rng;
use npnidx::{ErrorKind, Functions, Index, TruthTable};

use crate::common::sample_index;
use crate::oracle::*;

/// The patterns of the bindings found, each of which is re-evaluated.
fn found(index: &Index, cuts: &[TruthTable]) -> BTreeSet<Vec<Wiring>> {
    let list = index.lookup_multi(cuts).unwrap();
    assert!(list.is_sorted_by_key(|binding| binding.area()));
    let patterns = list.iter().map(|binding| {
        let wirings: Vec<_> = binding.outputs().iter().copied().map(Wiring::of).collect();
        for (wiring, cut) in wirings.iter().zip(cuts) {
            assert_eq!((wiring.cell, &wiring.pins), (wirings[0].cell, &wirings[0].pins));
            assert_eq!(wiring.evaluate(index, cut.inputs()), *cut);
        }
        wirings.into_iter().map(Wiring::pattern).collect()
    });
    let patterns: BTreeSet<_> = patterns.collect();
    assert_eq!(patterns.len(), list.len());
    patterns
}

fn enumerated(all: &[(Wiring, TruthTable)], cuts: &[TruthTable]) -> BTreeSet<Vec<Wiring>> {
    let mut tuples = vec![Vec::<Wiring>::new()];
    for cut in cuts {
        let mut longer = Vec::new();
        for (wiring, _) in all.iter().filter(|(_, function)| function == cut) {
            let fits = |w: &Wiring| {
                (w.cell, &w.pins) == (wiring.cell, &wiring.pins) && w.output != wiring.output
            };
            let fitting = tuples.iter().filter(|tuple| tuple.iter().all(fits));
            longer.extend(fitting.map(|tuple| [&tuple[..], std::slice::from_ref(wiring)].concat()));
        }
        tuples = longer;
    }
    tuples.into_iter().map(|tuple| tuple.into_iter().map(Wiring::pattern).collect()).collect()
}

/// Some outputs of a random cell, in any order and phase, under one random pin assignment.
fn random_query(rng: &mut Rng, index: &Index, leaves: usize) -> (usize, Vec<TruthTable>) {
    let (id, cell) = rng.choice(usable(index).collect::<Vec<_>>()).unwrap();
    let pins = random_pins(rng, cell.inputs().len(), leaves);
    let mut cuts: Vec<_> = cell
        .outputs()
        .iter()
        .map(|pin| wire(pin.truth().unwrap(), &pins, rng.bool(), leaves))
        .collect();
    rng.shuffle(&mut cuts);
    cuts.truncate(rng.usize(2..=cuts.len()));
    (id, cuts)
}

#[test]
fn random_cells_agree_with_enumeration() {
    let mut rng = Rng::with_seed(15);
    let cells: Vec<_> = (0..30)
        .map(|i| {
            let outputs: Vec<_> =
                (0..2 + i % 3).map(|_| random_function(&mut rng, 2 + i % 7 / 3)).collect();
            cell_of(&format!("g{i}"), rng.u8(1..9).into(), &outputs, || 1.0)
        })
        .collect();
    let index = index_of_cells(cells);
    let all = wirings(&index, 4);
    let mut misses = 0;
    for round in 0..400 {
        let (_, mut cuts) = random_query(&mut rng, &index, 4);
        if round % 2 == 1 {
            // Each function still has a cell, but perhaps no longer under one assignment.
            cuts[0] = wire(&cuts[0], &random_pins(&mut rng, 4, 4), false, 4);
        }
        let expected = enumerated(&all, &cuts);
        assert_eq!(found(&index, &cuts), expected, "{cuts:?}");
        misses += usize::from(expected.is_empty());
    }
    assert!((50..200).contains(&misses), "{misses}");
}

#[test]
fn cells_of_eight_inputs_and_four_outputs_are_found() {
    let mut rng = Rng::with_seed(16);
    let bit = |value: fn(usize) -> usize, bit: usize| {
        TruthTable::from_fn(8, |m| value(m) >> bit & 1 == 1).unwrap()
    };
    let mut outputs: Vec<Vec<_>> = vec![
        (0..4).map(|i| bit(|m| m.count_ones() as usize, i)).collect(),
        (1..5).map(|i| bit(|m| (m & 15) + (m >> 4), i)).collect(),
        (0..4).map(|i| bit(|m| m ^ m >> 1 ^ m >> 3 ^ m >> 4, i)).collect(),
    ];
    outputs.extend((0..5).map(|_| (0..4).map(|_| random_function(&mut rng, 8)).collect()));
    let cells =
        outputs.iter().enumerate().map(|(i, all)| cell_of(&format!("g{i}"), 1.0, all, || 1.0));
    let index = index_of_cells(cells);
    assert_eq!(usable(&index).count(), 8);
    for _ in 0..40 {
        let (cell, cuts) = random_query(&mut rng, &index, 9);
        assert!(found(&index, &cuts).iter().any(|tuple| tuple[0].cell == cell), "{cuts:?}");
    }
}

#[test]
fn adders_are_found_in_either_order() {
    let index = sample_index();
    let first = |text| {
        let found = index.lookup_multi(Functions::parse(text, None).unwrap().tables()).unwrap();
        let plain = found.iter().find(|binding| !binding.to_string().contains('!'));
        plain.map(|binding| binding.to_string().split('(').next().unwrap().to_owned())
    };
    assert_eq!(first("a^b^c, a&b | a&c | b&c").unwrap(), "S, CO = FA_X1");
    assert_eq!(first("a&b, a^b").unwrap(), "CO, S = HA_X1");
    assert_eq!(first("a^b, a&c"), None);
    assert_eq!(first("a^b, a^b"), None);
}

#[test]
fn misfit_queries_are_refused() {
    let index = sample_index();
    let kind = |cuts: &[TruthTable]| index.lookup_multi(cuts).unwrap_err().kind();
    let [xor, majority]: [TruthTable; 2] = ["6", "e8"].map(|text| text.parse().unwrap());
    assert_eq!(kind(&[]), ErrorKind::InvalidArgument);
    assert_eq!(kind(&[xor.clone(), majority]), ErrorKind::InvalidArgument);
    assert_eq!(kind(&vec![xor; 9]), ErrorKind::Limit);
}
