//! The lookups that take words: batches, and don't cares one completion at a time.

use std::path::Path;

use fastrand::Rng;
use npnidx::{BuildOptions, ErrorKind, Goal, Index, IndexBuilder, Signal, TruthTable, WordMatch};

use crate::common::sample_index;
use crate::oracle::*;

#[test]
fn a_batch_gives_what_single_lookups_give_in_the_documented_bits() {
    let mut rng = Rng::with_seed(20);
    let index = random_index(&mut rng, 30, 6);
    for (leaves, count) in [(2, 0), (2, 63), (3, 64), (4, 65), (5, 200), (6, 333)] {
        let mut cut = |i| match i % 3 {
            0 => rng.u64(..),
            _ => random_hit(&mut rng, &index, leaves).words()[0],
        };
        let cuts: Vec<_> = (0..count).map(&mut cut).collect();
        let mut results = vec![WordMatch::from_bits(0); count];
        index.lookup_words(leaves, &cuts, &mut results).unwrap();
        for (&cut, result) in cuts.iter().zip(results) {
            let expected = index.lookup_word(leaves, cut).unwrap();
            let unfolded = index.matches_of(leaves, result).unwrap();
            assert!(unfolded.bindings().eq(expected.bindings()));
            assert_eq!(result.class_id(), expected.class_id());
            let Some(first) = expected.bindings().next() else {
                assert_eq!(result.to_bits(), u64::MAX);
                continue;
            };
            first.check(&TruthTable::from_words(leaves, &[cut]).unwrap()).unwrap();
            let transform = expected.transform().unwrap();
            let mut bits = (expected.class_id().unwrap() as u64) << 48
                | u64::from(transform.output_negated()) << 62
                | u64::from(first.output_negated()) << 63;
            for (i, pin) in first.pins().enumerate() {
                bits |= (2 * transform.leaf(i) as u64 + u64::from(transform.negated(i))) << (8 * i);
                bits |= (2 * pin.leaf() as u64 + u64::from(pin.negated())) << (8 * i + 4);
            }
            assert_eq!(result.to_bits(), bits);
        }
    }
}

#[test]
fn a_cell_of_seven_pins_is_the_cheapest_for_a_narrow_output() {
    let outputs = ["a&b&c&d&e&f&g".parse().unwrap(), TruthTable::input(7, 6).unwrap()];
    let index = index_of_cells([cell_of("wide", 1.0, &outputs, || 1.0)]);
    let (cut, mut results) = (!TruthTable::input(2, 1).unwrap(), [WordMatch::NONE]);
    index.lookup_words(2, cut.words(), &mut results).unwrap();
    let matches = index.matches_of(2, results[0]).unwrap();
    let first = matches.bindings().next().unwrap();
    let best = matches.best(false, &[[Signal::default(); 2]; 2], Goal::Delay).unwrap().unwrap();
    for binding in [first, best.binding()] {
        assert_eq!(binding.pins().len(), 7);
        binding.check(&cut).unwrap();
    }
}

#[test]
fn misfit_arguments_and_foreign_results_are_refused() {
    let index = sample_index();
    let mut results = [WordMatch::NONE];
    index.lookup_words(6, &[0xf000_0000_f000_0000], &mut results).unwrap();
    let errors = [
        index.matches_of(4, results[0]).err(),
        index.matches_of(7, results[0]).err(),
        index.matches_of(6, WordMatch::from_bits(5000 << 48)).err(),
        index.lookup_words(7, &[0], &mut results).err(),
        index.lookup_words(2, &[0, 0], &mut results).err(),
        index.lookup_care_word(7, 0, 1).err(),
        index.lookup_care_word(2, 0, 0xf0).err(),
    ];
    assert_eq!(errors.map(|error| error.unwrap().kind()), [ErrorKind::InvalidArgument; 7]);
}

#[test]
fn the_completions_of_a_word_are_all_the_functions_that_agree_cheapest_first() {
    let mut rng = Rng::with_seed(21);
    let index = sample_index();
    for round in 0..300 {
        let leaves = 1 + round % 6;
        let cut = random_hit(&mut rng, &index, leaves).words()[0] ^ u64::from(round % 5 == 0);
        let free: Vec<u64> = (0..rng.usize(..9)).map(|_| 1 << rng.u32(1..1 << leaves)).collect();
        let care = free.iter().fold(u64::MAX, |care, minterm| care & !minterm);

        let mut expected = vec![cut];
        for minterm in free {
            expected.extend(expected.clone().iter().map(|bits| bits ^ minterm));
        }
        expected.sort_unstable();
        expected.dedup();
        expected.retain(|&bits| !index.lookup_word(leaves, bits).unwrap().is_empty());

        let completions = index.lookup_care_word(leaves, cut, care).unwrap();
        let first: Vec<_> = completions.map(|matches| matches.bindings().next().unwrap()).collect();
        assert!(first.is_sorted_by_key(|binding| binding.area()));
        let function = |&binding| Wiring::of(binding).evaluate(&index, leaves).words()[0];
        let mut found: Vec<_> = first.iter().map(function).collect();
        found.sort_unstable();
        assert_eq!(found, expected, "{cut:x} on {care:x}");
    }
}

/// The variant table of such a file is converted on opening.
#[test]
fn an_index_of_format_version_1_answers_as_a_new_one_does() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/indexes");
    let old = Index::open(directory.join("v1.npnidx")).unwrap();
    let mut builder = IndexBuilder::new(BuildOptions::clone(old.options())).unwrap();
    builder.add_file(directory.join("v1.lib")).unwrap();
    let new = builder.build().unwrap();

    let cuts: Vec<u64> = (0..1 << 16).collect();
    let answers = |index: &Index| {
        let mut results = vec![WordMatch::NONE; cuts.len()];
        index.lookup_words(4, &cuts, &mut results).unwrap();
        let all = |matches: npnidx::Matches<'_>| distinct(matches.all_bindings().map(Wiring::of));
        let exact = results.iter().map(|&result| all(index.matches_of(4, result).unwrap()));
        let mut completions: Vec<_> =
            index.lookup_care_word(6, 0x8, 0x9).unwrap().map(all).collect();
        completions.sort();
        assert!(completions.len() > 1);
        (exact.collect::<Vec<_>>(), completions)
    };
    assert!(answers(&old) == answers(&new));
    assert!(old.as_bytes() == std::fs::read(directory.join("v1.npnidx")).unwrap());
}
