//! Every level against the same operation done one minterm at a time.

use super::*;

fn bit(words: &[u64], minterm: usize) -> bool {
    words[minterm / 64] >> (minterm % 64) & 1 == 1
}

/// The table whose minterm `m` is minterm `source(m)` of another.
fn gather(words: &[u64], source: impl Fn(usize) -> usize) -> Vec<u64> {
    let word = |i| (0..64).map(|b| u64::from(bit(words, source(i * 64 + b))) << b).sum();
    (0..words.len()).map(word).collect()
}

/// Calls `check` with each level, width and ordered pair of inputs, and a random table.
fn for_each_case(mut check: impl FnMut(Level, &[u64], usize, usize, &mut fastrand::Rng)) {
    let mut rng = fastrand::Rng::with_seed(1);
    for inputs in 6..=12 {
        let words: Vec<u64> = (0..1 << (inputs - 6)).map(|_| rng.u64(..)).collect();
        for level in Level::available() {
            for a in 0..inputs {
                (0..inputs).filter(|&b| b != a).for_each(|b| check(level, &words, a, b, &mut rng));
            }
        }
    }
}

#[test]
fn counts_are_right_at_every_level() {
    for_each_case(|level, words, a, b, rng| {
        let minterms = 0..words.len() * 64;
        let care = (rng.usize(minterms.clone()) & rng.usize(..) | 1 << a) & !(1 << b);
        let (mut cofactor, mut difference) = (0, 0);
        for m in minterms.filter(|m| m & care == care) {
            cofactor += u32::from(m >> b & 1 == 1 && bit(words, m));
            difference += u32::from(bit(words, m) != bit(words, m ^ 1 << b));
        }
        let cube = Cube::positive(care as u32);
        assert_eq!(level.counts(words, cube, b), Counts { cofactor, difference });
        assert_eq!(level.cofactor_counts(words, cube, b), Counts { cofactor, difference: 0 });

        let mut first_order = vec![Counts::default(); words.len().ilog2() as usize + 6];
        level.first_order(words, &mut first_order);
        assert_eq!(first_order[b], level.counts(words, Cube::default(), b));

        level.first_order_cofactors(words, &mut first_order);
        assert_eq!(first_order[b], level.cofactor_counts(words, Cube::default(), b));

        let part = &words[..rng.usize(..=words.len())];
        let ones = (0..part.len() * 64).filter(|&m| bit(part, m)).count();
        assert_eq!(level.count_ones(part), ones as u64);
    });
}

#[test]
fn correlations_are_right_at_every_level() {
    for_each_case(|level, words, _, input, rng| {
        let minterms = 0..words.len() * 64;
        let set = rng.usize(minterms.clone()) & !(1 << input);
        let sign = |m: usize, set: usize| if (!m & set).count_ones() & 1 == 1 { -1 } else { 1 };
        let (mut function, mut difference) = (0, 0);
        for m in minterms {
            function += i32::from(bit(words, m)) * sign(m, set | 1 << input);
            difference += i32::from(bit(words, m) != bit(words, m ^ 1 << input)) * sign(m, set);
        }
        let expected = Correlation { function, difference: difference / 2 };
        assert_eq!(level.correlation(words, set as u32, input), expected);
    });
}

#[test]
fn moves_are_right_at_every_level() {
    for_each_case(|level, words, a, b, rng| {
        let mut moved = words.to_vec();
        level.flip(&mut moved, a);
        assert_eq!(moved, gather(words, |m| m ^ 1 << a));

        let mut targets: Vec<u8> = (0..words.len().ilog2() as u8 + 6).collect();
        rng.shuffle(&mut targets);
        targets.iter_mut().for_each(|target| *target = *target << 1 | rng.u8(..2));
        let source = |m: usize| {
            let bits = targets.iter().map(|&t| (m >> (t >> 1) ^ usize::from(t)) & 1);
            bits.enumerate().map(|(input, bit)| bit << input).sum()
        };
        moved.copy_from_slice(words);
        level.permute(&mut moved, &targets);
        assert_eq!(moved, gather(words, source));

        for negated in [false, true] {
            moved.copy_from_slice(words);
            level.exchange(&mut moved, a, b, negated);
            let moves = |m: usize| ((m >> a ^ m >> b) & 1 == 1) != negated;
            assert_eq!(moved, gather(words, |m| if moves(m) { m ^ 1 << a ^ 1 << b } else { m }));
        }
    });
}

#[test]
fn comparisons_see_one_minterm_at_every_level() {
    for_each_case(|level, words, a, b, rng| {
        let negated = rng.bool();
        let mut table = words.to_vec();
        level.exchange(&mut table, a, b, negated);
        table.iter_mut().zip(words).for_each(|(word, other)| *word &= other);
        let (first, second) = ((a as u8) << 1, (b as u8) << 1 | u8::from(negated));
        assert!(level.symmetric(&table, first, second));

        let (mut changed, m) = (table.clone(), rng.usize(..words.len() * 64));
        changed[m / 64] ^= 1 << (m % 64);
        let stays = ((m >> a ^ m >> b) & 1 == 1) == negated;
        assert_eq!(level.symmetric(&changed, first, second), stays);
        let outside = m >> a & m >> b & 1 == 0;
        assert_eq!(level.agree(&table, &changed, Cube::positive(1 << a | 1 << b)), outside);
    });
}
