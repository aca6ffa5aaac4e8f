//! The baselines, which expand every variant of a function rather than canonicalize it.

use hashbrown::HashMap;
use npnidx::{Cell, Status, TruthTable};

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
fn widen(inputs: usize, bits: u64) -> u64 {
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

pub struct Variant {
    pub area: f64,
    pub cell: usize,
    pins: u8,
    negations: u8,
    literals: [u8; 6],
}

impl Variant {
    pub fn literals(&self) -> &[u8] {
        &self.literals[..self.pins.into()]
    }
}

/// The method of ABC and mockturtle: a hash table from every variant of every cell of up to six
/// inputs to its cells, one entry per pattern of negations, cheapest first.
pub struct VariantMap(HashMap<u64, Vec<Variant>>);

impl VariantMap {
    pub fn new(cells: &[Cell]) -> Self {
        let mut map = HashMap::<u64, Vec<Variant>>::new();
        let mut cells: Vec<_> = cells.iter().enumerate().collect();
        cells.retain(|(_, cell)| cell.status() == Status::Usable && cell.inputs().len() <= 6);
        cells.sort_by(|a, b| a.1.area().total_cmp(&b.1.area()));
        for (id, cell) in cells {
            let pins = cell.inputs().len();
            for truth in cell.outputs().iter().filter_map(|output| output.truth()) {
                variants(pins, pins, widen(pins, truth.words()[0]), &mut |word, literals| {
                    let negations = literals.iter().fold(0, |all, l| all | (l & 1) << (l >> 1));
                    let list = map.entry(word).or_default();
                    if list
                        .iter()
                        .rev()
                        .take_while(|v| v.cell == id)
                        .all(|v| v.negations != negations)
                    {
                        list.push(Variant {
                            area: cell.area(),
                            cell: id,
                            pins: pins as u8,
                            negations,
                            literals,
                        });
                    }
                });
            }
        }
        Self(map)
    }

    /// The cells for both output phases.
    #[inline]
    pub fn probe(&self, &(leaves, bits): &(usize, u64)) -> [Option<&Vec<Variant>>; 2] {
        let word = widen(leaves, bits);
        [self.0.get(&word), self.0.get(&!word)]
    }

    #[inline]
    pub fn cheapest(&self, cut: &(usize, u64)) -> Option<&Variant> {
        match self.probe(cut) {
            [Some(a), Some(b)] => Some(if a[0].area <= b[0].area { &a[0] } else { &b[0] }),
            [a, b] => a.or(b).map(|list| &list[0]),
        }
    }
}

/// How many of `forms` agree with a cut of six leaves on its care set, by trying every transform.
pub fn classes_that_agree(forms: &[TruthTable], cut: &TruthTable, care: &TruthTable) -> usize {
    let (cut, care) = (cut.words()[0], care.words()[0]);
    let agrees = |form: &&TruthTable| {
        let mut found = false;
        variants(form.inputs(), 6, widen(form.inputs(), form.words()[0]), &mut |word, _| {
            let differences = (word ^ cut) & care;
            found |= (differences == 0) | (differences == care);
        });
        found
    };
    forms.iter().filter(agrees).count()
}
