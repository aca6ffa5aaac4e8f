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
