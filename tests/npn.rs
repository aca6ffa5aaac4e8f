//! The canonical form against its definition, and the rest of the NPN API.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use npnidx::{
    Canonicalizer, DcSignature, ErrorKind, Symmetry, SymmetryClass, Transform, TruthTable,
};

const EXAMPLE_1: &str = "1100f1f011fff1f01100110011ff1100";
const EXAMPLE_2: &str = "595a69596569a569";

/// The definition, one minterm at a time. It shares no code with the crate's kernels or search.
mod definition {
    use super::*;

    pub fn apply(transform: &Transform, function: &TruthTable) -> TruthTable {
        let inputs = function.inputs();
        let pin = |m: usize, i| m >> transform.leaf(i) & 1 ^ usize::from(transform.negated(i));
        let value = |m| function.value((0..inputs).map(|i| pin(m, i) << i).sum());
        TruthTable::from_fn(inputs, |m| value(m) ^ transform.output_negated()).unwrap()
    }

    pub fn signature(function: &TruthTable, cube: &[usize]) -> (u64, u64) {
        let (last, others) = cube.split_last().unwrap();
        let (mut cofactor, mut difference) = (0, 0);
        for m in (0..1 << function.inputs()).filter(|m| others.iter().all(|i| m >> i & 1 == 1)) {
            cofactor += u64::from(m >> last & 1 == 1 && function.value(m));
            difference += u64::from(function.value(m) != function.value(m ^ 1 << last));
        }
        (cofactor, difference)
    }

    fn permutations(inputs: usize) -> Vec<Vec<usize>> {
        (0..inputs).fold(vec![vec![]], |shorter, next| {
            let insert = |p: &[usize], at| [&p[..at], &[next], &p[at..]].concat();
            shorter.iter().flat_map(|p| (0..=next).map(|at| insert(p, at))).collect()
        })
    }

    pub fn class(function: &TruthTable) -> HashSet<TruthTable> {
        let (inputs, mut class) = (function.inputs(), HashSet::new());
        for leaves in permutations(inputs) {
            let permuted = apply(&Transform::new(&leaves, 0, false).unwrap(), function);
            for phases in 0..1 << inputs {
                let member = TruthTable::from_fn(inputs, |m| permuted.value(m ^ phases)).unwrap();
                class.extend([!&member, member]);
            }
        }
        class
    }

    fn keep_largest<K: Ord>(members: &mut Vec<&TruthTable>, key: impl Fn(&TruthTable) -> K) {
        let largest = members.iter().map(|member| key(member)).max().unwrap();
        members.retain(|member| key(member) == largest);
    }

    pub fn form(class: &HashSet<TruthTable>) -> TruthTable {
        let mut members: Vec<_> = class.iter().collect();
        let inputs = members[0].inputs();
        let cube = |set: usize| (0..inputs).filter(|i| set >> i & 1 == 1).collect::<Vec<_>>();
        let mut cubes: Vec<_> = (1..1 << inputs).map(cube).collect();
        cubes.sort_by_key(|cube| (cube.len(), cube.clone()));
        keep_largest(&mut members, TruthTable::count_ones);
        for cube in cubes {
            keep_largest(&mut members, |member| signature(member, &cube));
        }
        assert_eq!(members.len(), 1);
        members[0].clone()
    }
}

fn hex(text: &str) -> TruthTable {
    TruthTable::from_hex(text, None).unwrap()
}

fn table(inputs: usize, value: impl FnMut(usize) -> bool) -> TruthTable {
    TruthTable::from_fn(inputs, value).unwrap()
}

fn input(inputs: usize, input: usize) -> TruthTable {
    TruthTable::input(inputs, input).unwrap()
}

fn random_transform(inputs: usize, rng: &mut Rng) -> Transform {
    let mut leaves: Vec<usize> = (0..inputs).collect();
    rng.shuffle(&mut leaves);
    Transform::new(&leaves, rng.u32(..1 << inputs), rng.bool()).unwrap()
}

fn random_table(inputs: usize, rng: &mut Rng) -> TruthTable {
    let words: Vec<u64> = (0..1 << inputs.saturating_sub(6)).map(|_| rng.u64(..)).collect();
    TruthTable::from_words(inputs, &words).unwrap()
}

/// A random tree of gates over some literals.
fn random_formula(inputs: usize, leaves: &[usize], xor_percent: u8, rng: &mut Rng) -> TruthTable {
    let gate = if let [leaf] = *leaves {
        input(inputs, leaf)
    } else {
        let (left, right) = leaves.split_at(rng.usize(1..leaves.len()));
        let [a, b] = [left, right].map(|part| random_formula(inputs, part, xor_percent, rng));
        if rng.u8(..100) < xor_percent { a ^ b } else { a & b }
    };
    if rng.bool() { !gate } else { gate }
}

const FAMILIES: usize = 7;

/// Families that between them tie at every order and use every kind of symmetry.
fn sample(inputs: usize, family: usize, rng: &mut Rng) -> TruthTable {
    let all: Vec<usize> = (0..inputs).collect();
    let drawn: Vec<usize> = (0..inputs + 2).map(|_| rng.usize(..inputs)).collect();
    let last = || input(inputs, inputs - 1);
    match family % FAMILIES {
        0 => random_table(inputs, rng),
        1 => random_formula(inputs, &all, 0, rng),
        2 => random_formula(inputs, &all, 60, rng),
        // Repeats some inputs and ignores others.
        3 => random_formula(inputs, &drawn, 30, rng),
        // Balanced, through a linear input or by being self-dual.
        4 => random_formula(inputs, &drawn, 20, rng) & !last() ^ input(inputs, 0) ^ last(),
        5 => {
            let (half, leaves) = (random_formula(inputs, &drawn, 20, rng) & last(), &all);
            let opposite = Transform::new(leaves, (1 << inputs) - 1, true).unwrap();
            opposite.apply(&half).unwrap() & !last() | half
        }
        // A sum of products of two, whose first order says almost nothing.
        _ => (0..inputs).fold(input(inputs, 0), |sum, _| {
            let part = inputs.min(8);
            sum ^ input(inputs, rng.usize(..part)) & input(inputs, rng.usize(..part))
        }),
    }
}

/// The form, once its transform has been checked.
fn form(canonicalizer: &mut Canonicalizer, function: &TruthTable) -> TruthTable {
    let canonical = canonicalizer.canonicalize(function).unwrap();
    let (form, transform) = (canonical.form(), canonical.transform());
    if function.inputs() <= 10 {
        assert_eq!(&definition::apply(transform, function), form);
    }
    assert!(&transform.inverse().apply(form).unwrap() == function, "{transform}");
    canonical.into_form()
}

#[test]
fn all_functions_of_up_to_four_inputs_agree_with_the_definition() {
    let mut canonicalizer = Canonicalizer::new();
    for (inputs, classes) in [1, 2, 4, 14, 222].into_iter().enumerate() {
        let (mut expected, mut forms) = (HashMap::new(), HashSet::new());
        for bits in 0..1 << (1 << inputs) {
            let function = TruthTable::from_words(inputs, &[bits]).unwrap();
            if !expected.contains_key(&function) {
                let class = definition::class(&function);
                let form = definition::form(&class);
                expected.extend(class.into_iter().map(|member| (member, form.clone())));
            }
            let form = form(&mut canonicalizer, &function);
            assert_eq!(form, expected[&function], "{function:?}");
            forms.insert(form);
        }
        assert_eq!(forms.len(), classes);
    }
}

#[test]
fn sampled_functions_of_five_and_six_inputs_agree_with_the_definition() {
    let (mut canonicalizer, mut rng) = (Canonicalizer::new(), Rng::with_seed(1));
    for (inputs, samples) in [(5, 50 * FAMILIES), (6, 8 * FAMILIES)] {
        for family in 0..samples {
            let class = definition::class(&sample(inputs, family, &mut rng));
            let expected = definition::form(&class);
            let mut members: Vec<_> = class.iter().collect();
            members.sort_by_key(|member| member.words());
            for member in members.iter().step_by(1 + class.len() / 50) {
                assert_eq!(form(&mut canonicalizer, member), expected, "{member:?}");
            }
        }
    }
}

#[test]
fn forms_survive_random_transforms_at_every_width() {
    let (mut canonicalizer, mut rng) = (Canonicalizer::new(), Rng::with_seed(2));
    for inputs in 1..=TruthTable::MAX_INPUTS {
        for family in 0..FAMILIES * (1 << 16 >> inputs).clamp(1, 60) {
            let function = sample(inputs, family, &mut rng);
            let moved = random_transform(inputs, &mut rng).apply(&function).unwrap();
            let same = form(&mut canonicalizer, &function) == form(&mut canonicalizer, &moved);
            assert!(same, "sample {family} of {inputs} inputs");
        }
    }
}

#[test]
fn ignored_inputs_come_last_and_change_nothing_else() {
    let (mut canonicalizer, mut rng) = (Canonicalizer::new(), Rng::with_seed(3));
    for family in 0..200 {
        let function = sample(rng.usize(1..=9), family, &mut rng);
        let inputs = function.inputs() + rng.usize(1..=4);
        let widen = |narrow: &TruthTable| table(inputs, |m| narrow.value(m));
        let wide = random_transform(inputs, &mut rng).apply(&widen(&function)).unwrap();
        assert_eq!(form(&mut canonicalizer, &wide), widen(&form(&mut canonicalizer, &function)));
    }
}

#[test]
fn the_most_symmetric_functions_take_few_candidates() {
    let mut rng = Rng::with_seed(4);
    for inputs in [6, 8, 13, 24] {
        let all = || (0..inputs).map(|i| input(inputs, i));
        let pairs = || all().step_by(2).zip(all().skip(1).step_by(2));
        let functions = [
            TruthTable::constant(inputs, false).unwrap(),
            input(inputs, 3),
            all().reduce(|a, b| a & b).unwrap(),
            all().reduce(|a, b| a ^ b).unwrap(),
            table(inputs, |m| 2 * m.count_ones() as usize > inputs),
            pairs().map(|(a, b)| a & b).reduce(|a, b| a | b).unwrap(),
            pairs().map(|(a, b)| a ^ b).reduce(|a, b| a | b).unwrap(),
        ];
        for function in functions {
            let mut canonicalizer = Canonicalizer::new();
            let moved = random_transform(inputs, &mut rng).apply(&function).unwrap();
            assert!(form(&mut canonicalizer, &moved) == form(&mut canonicalizer, &function));
            let statistics = canonicalizer.statistics();
            assert_eq!(statistics.functions(), 2);
            assert!((2..=4 * inputs as u64).contains(&statistics.candidates()), "{statistics:?}");
        }
    }
}

fn first_order(function: &TruthTable) -> Vec<(u64, u64)> {
    DcSignature::of_inputs(function).iter().map(|s| (s.cofactor(), s.difference())).collect()
}

fn classes(function: &TruthTable) -> Vec<Vec<usize>> {
    SymmetryClass::of_function(function).iter().map(|class| class.inputs().collect()).collect()
}

#[test]
fn example_1_of_the_paper() {
    let function = hex(EXAMPLE_1);
    assert_eq!(function.count_ones(), 46);
    let printed = [(16, 28), (16, 28), (30, 28), (22, 44), (24, 44), (15, 32), (30, 28)];
    assert_eq!(first_order(&function), printed);
    assert_eq!(classes(&function), [&[0, 1][..], &[2, 6], &[3], &[4], &[5]]);
    let form = form(&mut Canonicalizer::new(), &function);
    assert_eq!(form, hex("fff0ccc0fff0fff0ffffccccaaaaaaaa"));
}

#[test]
fn example_2_of_the_paper() {
    let (function, mut canonicalizer) = (hex(EXAMPLE_2), Canonicalizer::new());
    assert_eq!(
        first_order(&function),
        [(13, 64), (16, 36), (16, 52), (16, 20), (16, 12), (16, 28)]
    );
    let negated = Transform::new(&[0, 1, 2, 3, 4, 5], 1, false).unwrap().apply(&function).unwrap();
    let row = (1..6).map(|input| DcSignature::of_cube(&negated, &[0, input]).unwrap());
    let row: Vec<_> = row.map(|s| (s.cofactor(), s.difference())).collect();
    assert_eq!(row, [(9, 18), (10, 26), (10, 10), (10, 6), (10, 14)]);
    assert_eq!(form(&mut canonicalizer, &function), hex("a96a99696966a969"));
    assert!(canonicalizer.statistics().candidates() <= 2);
}

#[test]
fn signatures_agree_with_the_definition() {
    let mut rng = Rng::with_seed(5);
    for inputs in (1..=11).cycle().take(300) {
        let function = random_table(inputs, &mut rng);
        let mut cube: Vec<usize> = (0..inputs).collect();
        rng.shuffle(&mut cube);
        cube.truncate(rng.usize(1..=inputs));
        let signature = DcSignature::of_cube(&function, &cube).unwrap();
        assert_eq!(
            (signature.cofactor(), signature.difference()),
            definition::signature(&function, &cube)
        );
    }
    for cube in [&[][..], &[1, 1], &[2], &[usize::MAX]] {
        assert_eq!(
            DcSignature::of_cube(&hex("8"), cube).unwrap_err().kind(),
            ErrorKind::InvalidArgument
        );
    }
}

#[test]
fn symmetry_classes_agree_with_exchanging_each_pair() {
    let (mut rng, mut seen) = (Rng::with_seed(6), HashSet::new());
    for (family, inputs) in (1..=10).cycle().take(350).enumerate() {
        let function = sample(inputs, family, &mut rng);
        let keeps = |a: usize, b: usize, negated: bool| {
            let mut leaves: Vec<usize> = (0..inputs).collect();
            leaves.swap(a, b);
            let mask = u32::from(negated) << a | u32::from(negated) << b;
            definition::apply(&Transform::new(&leaves, mask, false).unwrap(), &function) == function
        };
        let classes = SymmetryClass::of_function(&function);
        assert_eq!(classes.iter().map(|class| class.inputs().count()).sum::<usize>(), inputs);
        for a in 0..inputs {
            let class = classes.iter().find(|class| class.inputs().any(|i| i == a)).unwrap();
            let (symmetry, alone) = (class.symmetry(), class.inputs().count() == 1);
            seen.insert(symmetry);
            assert_eq!(symmetry == Symmetry::Independent, !function.depends_on(a));
            assert_eq!(symmetry == Symmetry::Asymmetric, alone && function.depends_on(a));
            assert_eq!(symmetry == Symmetry::Negated, class.inputs().any(|i| class.negated(i)));
            for b in 0..a {
                let opposite = class.negated(a) != class.negated(b);
                let expected = match symmetry {
                    _ if class.inputs().all(|i| i != b) => [false, false],
                    Symmetry::Both | Symmetry::Independent => [true, true],
                    _ => [!opposite, opposite],
                };
                assert_eq!([keeps(a, b, false), keeps(a, b, true)], expected, "{function:?}");
            }
        }
    }
    assert_eq!(seen.len(), 5);
}

#[test]
fn transforms_apply_compose_and_invert() {
    let mut rng = Rng::with_seed(7);
    for inputs in (0..=13).cycle().take(280) {
        let function = random_table(inputs, &mut rng);
        let (a, b) = (random_transform(inputs, &mut rng), random_transform(inputs, &mut rng));
        let moved = a.apply(&function).unwrap();
        assert_eq!(moved, definition::apply(&a, &function));
        assert_eq!(a.then(&b).unwrap().apply(&function).unwrap(), b.apply(&moved).unwrap());
        assert_eq!(a.then(&a.inverse()).unwrap(), Transform::identity(inputs).unwrap());
    }
}

#[test]
fn transforms_display_as_formulas() {
    let transform = Transform::new(&[10, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0], 0b101, false).unwrap();
    assert_eq!(transform.to_string(), "f(!x10, x1, !x2, x3, x4, x5, x6, x7, x8, x9, x0)");
    assert_eq!(Transform::new(&[], 0, true).unwrap().to_string(), "!f()");
}

#[test]
fn bad_transforms_are_refused() {
    let two = Transform::identity(2).unwrap();
    let errors = [
        Transform::new(&[0, 0], 0, false).unwrap_err(),
        Transform::new(&[0, 257], 0, false).unwrap_err(),
        Transform::new(&[1, 0], 0b100, false).unwrap_err(),
        two.apply(&hex("e8")).unwrap_err(),
        two.then(&Transform::identity(3).unwrap()).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::InvalidArgument; 5]);
    assert_eq!(Transform::identity(25).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn equivalence_gives_a_transform_exactly_within_a_class() {
    let (mut canonicalizer, mut rng) = (Canonicalizer::new(), Rng::with_seed(8));
    for (family, inputs) in (2..=11).cycle().take(280).enumerate() {
        let from = sample(inputs, family, &mut rng);
        let to = random_transform(inputs, &mut rng).apply(&from).unwrap();
        let transform = canonicalizer.equivalence(&from, &to).unwrap().unwrap();
        assert_eq!(definition::apply(&transform, &from), to);
        // One minterm more or less changes the parity of the count in either output phase.
        let other = &to ^ &table(inputs, |m| m == 0);
        assert_eq!(canonicalizer.equivalence(&from, &other).unwrap(), None);
    }
    // A ring of eight and two rings of four have inputs that all look alike.
    let ring = |m: usize| m & (m >> 1 | m << 7) != 0;
    let rings = |m: usize| m & (m >> 1 & 0x77 | m << 3 & 0x88) != 0;
    assert_eq!(canonicalizer.equivalence(&table(8, ring), &table(8, rings)).unwrap(), None);
    let error = canonicalizer.equivalence(&hex("8"), &hex("80")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
}

#[test]
fn the_work_limit_gives_an_error_or_the_exact_form() {
    let mut rng = Rng::with_seed(9);
    for (family, inputs) in (3..=12).cycle().take(420).enumerate() {
        let (function, mut unlimited) = (sample(inputs, family, &mut rng), Canonicalizer::new());
        let expected = unlimited.canonicalize(&function).unwrap();
        let needed = unlimited.statistics().steps();
        let mut canonicalizer = Canonicalizer::new();
        for limit in [0, rng.u64(..needed), needed - 1] {
            canonicalizer = canonicalizer.with_work_limit(limit);
            assert_eq!(
                canonicalizer.canonicalize(&function).unwrap_err().kind(),
                ErrorKind::WorkLimit
            );
        }
        // An abandoned search leaves nothing behind.
        assert_eq!(
            canonicalizer.with_work_limit(needed).canonicalize(&function).unwrap(),
            expected
        );
    }
}

#[test]
fn classes_agree_with_volute() {
    let (mut canonicalizer, mut rng) = (Canonicalizer::new(), Rng::with_seed(10));
    let mut pairs = HashSet::new();
    for family in 0..2000 {
        let function = sample(5, family, &mut rng);
        let theirs = volute::Lut::from_blocks(5, function.words()).npn_canonization().0;
        pairs.insert((form(&mut canonicalizer, &function), theirs));
    }
    assert_eq!(pairs.iter().map(|pair| &pair.0).collect::<HashSet<_>>().len(), pairs.len());
    assert_eq!(pairs.iter().map(|pair| &pair.1).collect::<HashSet<_>>().len(), pairs.len());
}
