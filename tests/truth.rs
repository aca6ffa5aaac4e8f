//! Truth tables against their values at each minterm.

use fastrand::Rng;
use npnidx::{ErrorKind, TruthTable};

fn random_values(inputs: usize, rng: &mut Rng) -> Vec<bool> {
    (0..1 << inputs).map(|_| rng.bool()).collect()
}

fn table(values: &[bool]) -> TruthTable {
    TruthTable::from_fn(values.len().ilog2() as usize, |m| values[m]).unwrap()
}

#[test]
fn a_table_holds_its_values() {
    let mut rng = Rng::with_seed(1);
    for inputs in (0..=10).cycle().take(110) {
        let values = random_values(inputs, &mut rng);
        let function = table(&values);
        assert!(values.iter().enumerate().all(|(m, &value)| function.value(m) == value));
        assert_eq!(function.count_ones(), values.iter().filter(|&&value| value).count() as u64);
        assert_eq!(TruthTable::from_words(inputs, function.words()).unwrap(), function);
        assert_eq!(TruthTable::from_hex(&function.to_string(), Some(inputs)).unwrap(), function);
    }
}

#[test]
fn hex_digits_of_any_number_fill_a_given_width_or_are_too_many() {
    let mut rng = Rng::with_seed(7);
    for (inputs, length) in (0..=13).cycle().zip(1..2200) {
        let mut digits: Vec<_> = (0..length).map(|_| rng.u32(..16)).collect();
        digits[rng.usize(..=length)..].fill(0);
        let bit = |m: usize| digits.get(m / 4).is_some_and(|digit| digit >> (m % 4) & 1 == 1);
        let text: String = digits.iter().rev().map(|digit| format!("{digit:X}")).collect();
        let fits = !(1 << inputs..4 * length).any(bit);
        let expected = fits.then(|| TruthTable::from_fn(inputs, bit).unwrap());
        assert_eq!(TruthTable::from_hex(&text, Some(inputs)).ok(), expected, "{inputs}: {text}");
        if let Some(table) = expected {
            let printed = table.to_string().to_uppercase();
            assert_eq!(printed.trim_start_matches('0'), text.trim_start_matches('0'));
        }
    }
}

#[test]
fn input_zero_is_the_lowest_bit_of_the_minterm() {
    assert_eq!(TruthTable::input(3, 0).unwrap().to_string(), "aa");
    for inputs in 1..=10 {
        for input in 0..inputs {
            let function = TruthTable::input(inputs, input).unwrap();
            assert!((0..1 << inputs).all(|m| function.value(m) == (m >> input & 1 == 1)));
            assert!((0..=inputs).all(|other| function.depends_on(other) == (other == input)));
        }
    }
}

#[test]
fn operators_work_on_each_minterm_and_widen() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let [a, b] = [(); 2].map(|()| random_values(rng.usize(..=9), &mut rng));
        let expected = |operator: fn(bool, bool) -> bool| {
            let minterms = 0..a.len().max(b.len());
            table(&Vec::from_iter(minterms.map(|m| operator(a[m % a.len()], b[m % b.len()]))))
        };
        assert_eq!(table(&a) & table(&b), expected(|x, y| x & y));
        assert_eq!(table(&a) | table(&b), expected(|x, y| x | y));
        assert_eq!(table(&a) ^ table(&b), expected(|x, y| x ^ y));
        let complement = table(&Vec::from_iter(a.iter().map(|value| !value)));
        assert_eq!([!table(&a), !&table(&a)], [complement.clone(), complement]);
    }
}

#[test]
fn bits_past_the_last_minterm_are_ignored() {
    assert_eq!(TruthTable::from_words(2, &[0xf8]).unwrap().words(), [8]);
    assert_eq!(TruthTable::constant(0, true).unwrap().words(), [1]);
}

#[test]
fn bad_widths_are_refused() {
    assert_eq!(TruthTable::constant(25, false).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(TruthTable::from_fn(usize::MAX, |_| true).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(TruthTable::input(3, 3).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(TruthTable::from_words(7, &[0]).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn cofactors_and_substitutions_agree_with_each_minterm() {
    let mut rng = Rng::with_seed(3);
    for inputs in (1..=10).cycle().take(100) {
        let function = table(&random_values(inputs, &mut rng));
        let input = rng.usize(..inputs);
        let expected = |value_at: &dyn Fn(usize) -> bool| {
            let moved = |m: usize| m & !(1 << input) | usize::from(value_at(m)) << input;
            TruthTable::from_fn(inputs, |m| function.value(moved(m))).unwrap()
        };
        for value in [false, true] {
            assert_eq!(function.cofactor(input, value).unwrap(), expected(&|_| value));
        }
        let value = table(&random_values(rng.usize(..=inputs), &mut rng));
        assert_eq!(function.substitute(input, &value).unwrap(), expected(&|m| value.value(m)));
        assert!(function.cofactor(inputs, true).is_err());
        assert!(function.substitute(input, &function.widen(inputs + 1).unwrap()).is_err());
    }
}

#[test]
fn shrinking_keeps_the_function_on_the_inputs_that_matter() {
    let mut rng = Rng::with_seed(4);
    for inputs in (0..=10).cycle().take(110) {
        let (values, kept) = (random_values(inputs, &mut rng), rng.usize(..));
        let function = TruthTable::from_fn(inputs, |m| values[m & kept]).unwrap();
        let (shrunk, support) = function.shrink_to_support();
        assert!(support.iter().copied().eq((0..inputs).filter(|&i| function.depends_on(i))));
        assert_eq!(shrunk.inputs(), support.len());
        for m in 0..1 << inputs {
            let packed = support.iter().enumerate().map(|(to, from)| (m >> from & 1) << to).sum();
            assert_eq!(shrunk.value(packed), function.value(m));
        }
    }
}
