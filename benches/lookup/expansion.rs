//! The baselines, which expand every variant of a function rather than canonicalize it.

use hashbrown::{HashMap, HashSet};
use npnidx::{Cell, Status};

/// The minterms in which each input is 1.
const INPUT: [u64; 6] = {
    let mut all = [0; 6];
    let mut input = 0;
    while input < 6 {
        all[input] = !(u64::MAX / ((1 << (1 << input)) + 1));
        input += 1;
    }
    all
};

/// Repeats a table of `inputs` inputs over the word.
#[inline]
pub fn widen(inputs: usize, bits: u64) -> u64 {
    const COPIES: [u64; 7] = [
        u64::MAX,
        u64::MAX / 3,
        u64::MAX / 0xf,
        u64::MAX / 0xff,
        u64::MAX / 0xffff,
        1 << 32 | 1,
        1,
    ];
    bits.wrapping_mul(COPIES[inputs])
}

/// Visits a function with its `inputs` inputs on every choice of `leaves` leaves, under every
/// negation. Each step is one swap or one flip of the word.
#[inline]
fn variants(inputs: usize, leaves: usize, word: u64, visit: &mut impl FnMut(u64, [u8; 6])) {
    fn place(
        input: usize,
        size: (usize, usize),
        mut word: u64,
        at: [u8; 6],
        visit: &mut impl FnMut(u64, [u8; 6]),
    ) {
        if input == size.0 {
            let mut literals = at.map(|leaf| leaf << 1);
            visit(word, literals);
            for step in 1..1u32 << size.0 {
                let literal = &mut literals[step.trailing_zeros() as usize];
                let (high, shift) = (INPUT[usize::from(*literal >> 1)], 1 << (*literal >> 1));
                word = (word & high) >> shift | (word & !high) << shift;
                *literal ^= 1;
                visit(word, literals);
            }
            return;
        }
        for other in input..size.1 {
            let (low, high) = (at[input].min(at[other]), at[input].max(at[other]));
            let shift = (1 << high) - (1 << low);
            let moved =
                (word ^ word >> shift) & INPUT[usize::from(low)] & !INPUT[usize::from(high)];
            let mut at = at;
            at.swap(input, other);
            place(input + 1, size, word ^ moved ^ moved << shift, at, visit);
        }
    }
    place(0, (inputs, leaves), word, [0, 1, 2, 3, 4, 5], visit);
}

/// The outputs of the usable cells of up to six inputs, cheapest first: the cell's id, its number
/// of pins, and the function as a repeated word.
fn narrow_outputs(cells: &[Cell]) -> impl Iterator<Item = (usize, usize, u64)> {
    let mut cells: Vec<_> = cells.iter().enumerate().collect();
    cells.retain(|(_, cell)| cell.status() == Status::Usable && cell.inputs().len() <= 6);
    cells.sort_by(|a, b| a.1.area().total_cmp(&b.1.area()));
    cells.into_iter().flat_map(|(id, cell)| {
        let truths = cell.outputs().iter().filter_map(|output| output.truth());
        truths.map(move |truth| (id, truth.inputs(), widen(truth.inputs(), truth.words()[0])))
    })
}

/// A cell and its wiring in eight bytes, so that a slot with its key takes sixteen.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Wiring(u64);

impl Wiring {
    pub const NONE: Self = Self(u64::MAX);

    fn new(cell: usize, pins: usize, literals: [u8; 6], output_negated: bool) -> Self {
        assert!(cell < 1 << 12);
        let literals = literals.iter().rev().fold(0, |all, &literal| all << 8 | u64::from(literal));
        Self(literals | (cell as u64) << 48 | (pins as u64) << 60).negated_if(output_negated)
    }

    #[inline]
    fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u64::from(condition) << 63)
    }

    pub fn is_none(self) -> bool {
        self.0 == u64::MAX
    }

    #[inline]
    pub fn cell(self) -> usize {
        (self.0 >> 48 & 0xfff) as usize
    }

    #[inline]
    pub fn output_negated(self) -> bool {
        self.0 >> 63 == 1
    }

    /// `leaf << 1 | negated` for each pin.
    #[inline]
    pub fn literals(self) -> impl Iterator<Item = usize> {
        (0..self.0 >> 60 & 7).map(move |pin| (self.0 >> (8 * pin) & 0xff) as usize)
    }
}

/// The method of ABC's `&nf`: the output phase is normalized, so that one probe of a hash table
/// finds the cheapest cell and its wiring. It has only cuts that use all their leaves.
pub struct OneProbe(HashMap<u64, Wiring>);

impl OneProbe {
    pub fn new(cells: &[Cell]) -> Self {
        let mut map = HashMap::new();
        for (cell, pins, word) in narrow_outputs(cells) {
            // A cheaper cell of the same class has put in every variant already.
            if !map.contains_key(&Self::key(word)) {
                variants(pins, pins, word, &mut |word, literals| {
                    let wiring = || Wiring::new(cell, pins, literals, word & 1 == 1);
                    map.entry(Self::key(word)).or_insert_with(wiring);
                });
            }
        }
        Self(map)
    }

    #[inline]
    fn key(word: u64) -> u64 {
        word ^ (word & 1).wrapping_neg()
    }

    /// `word` is repeated.
    #[inline]
    pub fn get(&self, word: u64) -> Option<Wiring> {
        self.0.get(&Self::key(word)).map(|wiring| wiring.negated_if(word & 1 == 1))
    }
}

/// The method of mockturtle: each variant is stored as it is, and both output phases are probed.
pub struct TwoProbes(HashMap<u64, (f64, Wiring)>);

impl TwoProbes {
    pub fn new(cells: &[Cell]) -> Self {
        let mut map = HashMap::new();
        for (cell, pins, word) in narrow_outputs(cells) {
            variants(pins, pins, word, &mut |word, literals| {
                let wiring = Wiring::new(cell, pins, literals, false);
                map.entry(word).or_insert((cells[cell].area(), wiring));
            });
        }
        Self(map)
    }

    /// The cheaper of the two phases' cells. `word` is repeated.
    #[inline]
    pub fn get(&self, word: u64) -> Option<Wiring> {
        match (self.0.get(&word), self.0.get(&!word)) {
            (Some(plain), Some(negated)) if negated.0 < plain.0 => Some(negated.1.negated_if(true)),
            (Some(plain), _) => Some(plain.1),
            (None, negated) => negated.map(|negated| negated.1.negated_if(true)),
        }
    }

    #[inline]
    pub fn contains(&self, word: u64) -> bool {
        self.0.contains_key(&word) || self.0.contains_key(&!word)
    }
}

/// Every function of six leaves that one of the cells computes, in either output phase.
pub fn all_functions(cells: &[Cell]) -> HashSet<u64> {
    let mut functions = HashSet::new();
    for (_, pins, word) in narrow_outputs(cells) {
        if !functions.contains(&word) {
            variants(pins, 6, word, &mut |word, _| functions.extend([word, !word]));
        }
    }
    functions
}
