//! The canonicalizer against forms that an independent search found.

mod common;

use std::collections::HashMap;

use npnidx::{Canonicalizer, Transform, TruthTable};

fn read(name: &str) -> String {
    common::gunzip(&common::corpus(name))
}

fn table(hex: &str) -> TruthTable {
    TruthTable::from_hex(hex, None).unwrap()
}

fn scramble(function: &TruthTable, rng: &mut fastrand::Rng) -> TruthTable {
    let mut leaves: Vec<usize> = (0..function.inputs()).collect();
    rng.shuffle(&mut leaves);
    let transform = Transform::new(&leaves, rng.u32(..1 << leaves.len()), rng.bool());
    transform.unwrap().apply(function).unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn cut_functions_have_the_expected_forms() {
    let (mut canonicalizer, mut rng) = (Canonicalizer::new(), fastrand::Rng::with_seed(1));
    for width in [5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22] {
        let cuts = read(&format!("functions/cuts-{width:02}.txt.gz"));
        let forms = read(&format!("functions/forms-{width:02}.txt.gz"));
        assert!(!cuts.is_empty() && cuts.lines().count() == forms.lines().count());
        for (line, (cut, form)) in (1..).zip(cuts.lines().zip(forms.lines())) {
            let (cut, form) = (table(cut), table(form));
            for function in [scramble(&cut, &mut rng), cut] {
                let canonical = canonicalizer.canonicalize(&function).unwrap();
                assert!(canonical.form() == &form, "form of cuts-{width}:{line}");
                let reached = canonical.transform().apply(&function).unwrap();
                assert!(reached == form, "transform of cuts-{width}:{line}");
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn hard_functions_have_the_expected_forms() {
    let mut rng = fastrand::Rng::with_seed(2);
    let rows = read("functions/hard.tsv.gz");
    assert!(!rows.is_empty());
    for row in rows.lines() {
        let [name, function, form] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let function = table(function);
        let mut expected = (form != "unknown").then(|| table(form));
        for function in [scramble(&function, &mut rng), scramble(&function, &mut rng), function] {
            let canonical = Canonicalizer::new().canonicalize(&function).expect(name);
            let expected = expected.get_or_insert_with(|| canonical.form().clone());
            assert!(canonical.form() == expected, "form of {name}");
            let reached = canonical.transform().apply(&function).unwrap();
            assert!(&reached == expected, "transform of {name}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn series_parallel_gates_fall_into_their_known_classes() {
    let (mut canonicalizer, mut rng) = (Canonicalizer::new(), fastrand::Rng::with_seed(3));
    let mut gates_by_form = HashMap::new();
    for row in read("expected/series-parallel.genlib.tsv.gz").lines() {
        let [name, _, pins, hex] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        if pins.contains(',') {
            let gate = TruthTable::from_hex(hex, Some(pins.split(',').count())).unwrap();
            let form = canonicalizer.canonicalize(&gate).unwrap().into_form();
            let again = canonicalizer.canonicalize(&scramble(&gate, &mut rng)).unwrap();
            assert!(again.form() == &form, "{name}");
            *gates_by_form.entry(form).or_insert(0) += 1;
        }
    }
    // A network is equivalent to its dual and to no other.
    assert_eq!(gates_by_form.len(), 1751);
    assert!(gates_by_form.values().all(|&gates| gates == 2));
}
