//! Tests of what only this crate can call. The public API is tested under `tests/`.

use std::collections::HashSet;

use fastrand::Rng;

use super::{Canonicalizer, Transform, canonicalize_word, invariant};
use crate::error::ErrorKind;
use crate::truth::TruthTable;
use crate::truth::kernels::Level;

/// The output of random two-input gates, some of which share an operand. It depends on every input.
pub(super) fn random_circuit(inputs: usize, xor_percent: u8, rng: &mut Rng) -> TruthTable {
    loop {
        let mut signals: Vec<_> =
            (0..inputs).map(|i| TruthTable::input(inputs, i).unwrap()).collect();
        while signals.len() > 1 {
            let [a, b] = [(); 2].map(|()| signals.swap_remove(rng.usize(..signals.len())));
            if !signals.is_empty() && rng.u8(..4) == 0 {
                signals.push(a.clone());
            }
            let [a, b] = [a, b].map(|signal| if rng.bool() { !signal } else { signal });
            signals.push(if rng.u8(..100) < xor_percent { a ^ b } else { a & b });
        }
        if (0..inputs).all(|input| signals[0].depends_on(input)) {
            return signals.remove(0);
        }
    }
}

fn random_transform(inputs: usize, rng: &mut Rng) -> Transform {
    let mut leaves: Vec<usize> = (0..inputs).collect();
    rng.shuffle(&mut leaves);
    Transform::new(&leaves, rng.u32(..1 << inputs), rng.bool()).unwrap()
}

/// A random function that a random transform keeps, or complements. Its automorphisms are mostly
/// not exchanges of two inputs.
fn random_invariant_function(inputs: usize, rng: &mut Rng) -> TruthTable {
    let transform = random_transform(inputs, rng);
    let image = |m: usize| -> usize {
        (0..inputs)
            .map(|i| (m >> transform.leaf(i) & 1 ^ usize::from(transform.negated(i))) << i)
            .sum()
    };
    let mut values = vec![None; 1 << inputs];
    for start in 0..1 << inputs {
        let (mut minterm, mut value) = (start, rng.bool());
        while values[minterm].is_none() {
            values[minterm] = Some(value);
            (minterm, value) = (image(minterm), value ^ transform.output_negated());
        }
    }
    TruthTable::from_fn(inputs, |m| values[m] == Some(true)).unwrap()
}

/// A sum modulo 2 of a few products of two or three inputs, and of some inputs.
fn random_polynomial(inputs: usize, rng: &mut Rng) -> TruthTable {
    let (linear, degree) = (rng.usize(..), rng.usize(2..=3));
    let term = |_| (0..degree).fold(0, |set, _| set | 1 << rng.usize(..inputs));
    let terms: Vec<usize> = (0..inputs).map(term).collect();
    let products = |m: usize| terms.iter().filter(|&&term| m & term == term).count() as u32;
    TruthTable::from_fn(inputs, |m| (products(m) + (m & linear).count_ones()) & 1 == 1).unwrap()
}

/// Counts the transforms that keep a function by trying each, one minterm at a time.
fn enumerated_order(function: &TruthTable, leaves: &mut Vec<usize>) -> usize {
    let inputs = function.inputs();
    if leaves.len() < inputs {
        let unused: Vec<_> = (0..inputs).filter(|leaf| !leaves.contains(leaf)).collect();
        let extend = |leaf| {
            leaves.push(leaf);
            (enumerated_order(function, leaves), leaves.pop()).0
        };
        return unused.into_iter().map(extend).sum();
    }
    let permuted = |m: usize| (0..inputs).map(|i| (m >> leaves[i] & 1) << i).sum::<usize>();
    let keeps = |&phases: &usize| {
        let changes = |m| function.value(m) != function.value(permuted(m) ^ phases);
        let output_negated = changes(0);
        (1..1 << inputs).all(|m| changes(m) == output_negated)
    };
    (0..1 << inputs).filter(keeps).count()
}

/// Canonicalizers that use only the deferred search, both searches, and only the quick one.
fn each_search() -> [Canonicalizer; 3] {
    let mut canonicalizers = [(); 3].map(|()| Canonicalizer::new());
    (canonicalizers[0].patience, canonicalizers[2].patience) = (0, u64::MAX);
    canonicalizers
}

/// The order of the group that the automorphisms generate, which every search must agree on.
fn generated_order(function: &TruthTable) -> usize {
    let orders =
        each_search().map(|mut search| order(function, &search.automorphisms(function).unwrap()));
    assert_eq!(orders, [orders[0]; 3], "{function}");
    orders[0]
}

fn order(function: &TruthTable, generators: &[Transform]) -> usize {
    for generator in generators {
        assert_eq!(&generator.apply(function).unwrap(), function, "{generator}");
    }
    let mut pending = vec![Transform::identity(function.inputs()).unwrap()];
    let mut group: HashSet<_> = pending.iter().copied().collect();
    while let Some(element) = pending.pop() {
        let products = generators.iter().map(|generator| element.then(generator).unwrap());
        pending.extend(products.filter(|&product| group.insert(product)));
    }
    group.len()
}

fn check_group(function: &TruthTable) {
    if (0..function.inputs()).all(|input| function.depends_on(input)) {
        let form = Canonicalizer::new().canonicalize(function).unwrap().into_form();
        let expected = enumerated_order(function, &mut Vec::new());
        assert_eq!(
            [generated_order(function), generated_order(&form)],
            [expected; 2],
            "{function}"
        );
    }
}

#[test]
fn generators_give_the_whole_group_up_to_four_inputs() {
    for inputs in 0..=4 {
        for bits in (0..1 << (1 << inputs)).step_by(if inputs == 4 { 7 } else { 1 }) {
            check_group(&TruthTable::from_words(inputs, &[bits]).unwrap());
        }
        let forms: HashSet<_> =
            (0..1 << (1 << inputs)).map(|bits| canonicalize_word(inputs, bits).0).collect();
        forms
            .iter()
            .for_each(|&bits| check_group(&TruthTable::from_words(inputs, &[bits]).unwrap()));
    }
}

#[test]
fn generators_give_the_whole_group_of_sampled_functions() {
    let mut rng = Rng::with_seed(1);
    for (inputs, samples) in [(5, 400), (6, 80), (7, 5)] {
        for _ in 0..samples {
            check_group(&random_invariant_function(inputs, &mut rng));
            check_group(&random_circuit(inputs, rng.u8(..90), &mut rng));
            check_group(&random_polynomial(inputs, &mut rng));
        }
    }
}

#[test]
fn generators_give_groups_of_known_order() {
    let any = |m: usize, width: usize, count: usize| {
        (0..count).any(|i| (m >> (i * width)).trailing_ones() as usize >= width)
    };
    let table = |inputs, value: &dyn Fn(usize) -> bool| TruthTable::from_fn(inputs, value).unwrap();
    // Five pairs in any order, each either way round; three triples likewise.
    assert_eq!(generated_order(&table(10, &|m| any(m, 2, 5))), 120 * 32);
    assert_eq!(generated_order(&table(9, &|m| any(m, 3, 3))), 6 * 216);
    // The selects in any order and phase, and the data negated along with the output.
    assert_eq!(generated_order(&table(11, &|m| m >> (3 + m % 8) & 1 == 1)), 6 * 8 * 2);
    // A ring of ANDs has the symmetries of a polygon.
    assert_eq!(generated_order(&table(12, &|m| m & (m >> 1 | m << 11) != 0)), 24);
}

#[test]
fn automorphisms_need_every_input() {
    let error = Canonicalizer::new().automorphisms(&TruthTable::input(2, 0).unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
}

#[test]
fn every_route_and_level_gives_one_form() {
    let mut rng = Rng::with_seed(2);
    for inputs in (1..=12).cycle().take(3000) {
        let function = match rng.u8(..4) {
            1 if inputs <= 9 => random_polynomial(inputs, &mut rng),
            0 if inputs <= 9 => random_invariant_function(inputs, &mut rng),
            _ => random_circuit(inputs, rng.u8(..40), &mut rng),
        };
        let mut reference = Canonicalizer::new();
        let expected = reference.canonicalize(&function).unwrap();
        for level in Level::available() {
            let mut canonicalizer = Canonicalizer::new();
            canonicalizer.level = level;
            assert_eq!(canonicalizer.canonicalize(&function).unwrap(), expected, "{level:?}");
            assert_eq!(canonicalizer.statistics(), reference.statistics(), "{level:?}");
        }
        if inputs <= 6 {
            let (form, transform) = canonicalize_word(inputs, function.words()[0]);
            assert_eq!([form], expected.form().words());
            assert_eq!(&transform.apply(&function).unwrap(), expected.form());
        }
        if inputs >= 6 {
            for mut search in each_search() {
                let wide = search.canonicalize_wide::<true>(&function).unwrap();
                assert_eq!(wide.form(), expected.form());
                assert_eq!(&wide.transform().apply(&function).unwrap(), expected.form());
            }
        }
    }
}

#[test]
fn what_a_canonicalizer_has_seen_changes_no_result_and_no_count() {
    let (mut rng, mut experienced) = (Rng::with_seed(4), Canonicalizer::new());
    for inputs in (3..=10).cycle().take(160) {
        let function = random_circuit(inputs, 50, &mut rng);
        for _ in 0..4 {
            let moved = random_transform(inputs, &mut rng).apply(&function).unwrap();
            let mut fresh = Canonicalizer::new();
            assert_eq!(
                experienced.canonicalize(&moved).unwrap(),
                fresh.canonicalize(&moved).unwrap()
            );
            assert_eq!(experienced.take_statistics(), fresh.statistics());
        }
    }
}

/// Sums of products of two inputs have rows that tie without a symmetry, which is where the
/// deferred search orders a whole set of inputs at once.
#[test]
fn both_searches_agree_on_sums_of_products_along_rings_and_paths() {
    let (mut rng, mut compared) = (Rng::with_seed(5), 0);
    for inputs in (7..=10).cycle().take(80) {
        let (stride, links, linear) =
            (rng.usize(1..3), !(rng.usize(..) & rng.usize(..) & rng.usize(..)), rng.usize(..));
        let products = |m: usize| m & (m >> stride | m << (inputs - stride)) & links;
        let value = |m: usize| (products(m) ^ m & linear & !links).count_ones() % 2 == 1;
        let function = TruthTable::from_fn(inputs, value).unwrap();
        let [mut deferred, _, quick] = each_search();
        let moved = random_transform(inputs, &mut rng).apply(&function).unwrap();
        // Some of these take the quick search far too long, which is why there is another.
        let expected = quick.with_work_limit(500_000).canonicalize_wide::<true>(&function);
        if let Ok(expected) = expected {
            let found = deferred.canonicalize_wide::<true>(&moved).unwrap();
            assert_eq!(found.form(), expected.form(), "{function}");
            compared += 1;
        }
    }
    assert!(compared >= 10, "{compared} compared");
}

#[test]
fn the_xor_ring_of_twenty_inputs_is_far_within_the_work_limit() {
    let ring = TruthTable::from_fn(20, |m| (m & (m >> 1 | m << 19)).count_ones() % 2 == 1).unwrap();
    let moved = random_transform(20, &mut Rng::with_seed(6)).apply(&ring).unwrap();
    let mut search = Canonicalizer::new().with_work_limit(Canonicalizer::DEFAULT_WORK_LIMIT / 20);
    let transform = search.equivalence(&ring, &moved).unwrap().unwrap();
    assert!(transform.apply(&ring).unwrap() == moved);
}

#[test]
fn the_invariant_survives_transforms_and_tells_classes_apart() {
    let (mut rng, mut hashes) = (Rng::with_seed(3), HashSet::new());
    for inputs in (7..=14).cycle().take(400) {
        let random = TruthTable::from_word_fn(inputs, |_| rng.u64(..));
        assert!(hashes.insert(invariant(inputs, random.words())));
        for function in [random, random_circuit(inputs, 50, &mut rng)] {
            let moved = random_transform(inputs, &mut rng).apply(&function).unwrap();
            assert_eq!(invariant(inputs, moved.words()), invariant(inputs, function.words()));
        }
    }
}
