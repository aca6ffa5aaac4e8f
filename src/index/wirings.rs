//! The ways in which one cell function can be wired to the form of its class.
//!
//! Two wirings with the same negations differ by a permutation of the cell's pins that keeps its
//! function. So all wirings are a *pattern* of negations followed by an element of one pin group.

use hashbrown::hash_map::Entry;
use hashbrown::{HashMap, HashSet};

use super::group::{self, Group, IDENTITY, PINS, Permutation};
use crate::error::Result;
use crate::npn::Transform;
use crate::truth::word;

/// Patterns kept for one cell output. A parity of `n` inputs has `2^n`.
pub(super) const MAX_PATTERNS: usize = 1 << 16;
/// Pin orders kept for one cell output. Six pins have at most 720.
const MAX_ORDERS: usize = 2048;
const _: () = assert!(word::INPUTS == 6 && MAX_ORDERS >= 720);

/// The negations of a wiring: a bit per input of the form, and the top bit for the output.
pub(super) fn negations(literals: &[u8], output_negated: bool) -> u32 {
    let input = |&literal: &u8| u32::from(literal & 1) << (literal >> 1 & 31);
    literals.iter().map(input).fold(u32::from(output_negated) << 31, |all, bit| all | bit)
}

/// The wirings of a function that depends on all its inputs.
pub(super) struct Wirings {
    /// For each pattern, a transform from the function to the form.
    pub(super) patterns: Vec<Transform>,
    by_negations: HashMap<u32, usize>,
    /// Generators of the pin group.
    pub(super) generators: Vec<Permutation>,
}

impl Wirings {
    /// Walks the orbit of `to_form`'s negations. Where the walk meets a pattern again, the two
    /// routes differ by a Schreier generator of the pin group.
    pub(super) fn new(to_form: Transform, automorphisms: &[Transform]) -> Result<Self> {
        let key = |wiring: &Transform| negations(wiring.literals(), wiring.output_negated());
        let mut patterns = vec![to_form];
        let mut by_negations: HashMap<_, _> = HashMap::from([(key(&to_form), 0)]);
        let mut generators = Vec::new();
        // The first few generators are kept unsifted, which spares most cells the chain.
        let mut sieve: Option<Group> = None;
        let mut next = 0;
        while let Some(&pattern) = patterns.get(next) {
            next += 1;
            for automorphism in automorphisms {
                let wiring = pattern.then(automorphism)?;
                match by_negations.entry(key(&wiring)) {
                    Entry::Vacant(_) if patterns.len() == MAX_PATTERNS => {}
                    Entry::Vacant(entry) => {
                        entry.insert(patterns.len());
                        patterns.push(wiring);
                    }
                    Entry::Occupied(entry) => {
                        let generator = pin_moves(&patterns[*entry.get()], &wiring);
                        let is_new = match &mut sieve {
                            Some(group) => group.add(generator),
                            None => generator != IDENTITY && !generators.contains(&generator),
                        };
                        generators.extend(is_new.then_some(generator));
                        if sieve.is_none() && generators.len() > PINS {
                            let group = sieve.insert(Group::trivial(to_form.inputs()));
                            generators.retain(|&generator| group.add(generator));
                        }
                    }
                }
            }
        }
        Ok(Self { patterns, by_negations, generators })
    }

    /// One element of the pin group for each distinct arrangement of `delays`, the identity
    /// first, and whether the limit cut the list short.
    pub(super) fn orders(&self, delays: &[f64]) -> (Vec<Permutation>, bool) {
        let mut kinds = IDENTITY;
        for (pin, delay) in delays.iter().enumerate() {
            kinds[pin] = delays.iter().position(|other| other == delay).unwrap_or(pin) as u8;
        }
        let mut orders = vec![IDENTITY];
        let mut seen: HashSet<_> = HashSet::from([kinds]);
        let mut next = 0;
        while let Some(&order) = orders.get(next) {
            next += 1;
            for generator in &self.generators {
                let order = group::compose(&order, generator);
                if seen.insert(group::compose(&kinds, &order)) {
                    if orders.len() == MAX_ORDERS {
                        return (orders, true);
                    }
                    orders.push(order);
                }
            }
        }
        (orders, false)
    }

    /// Whether one of `orders` of some pattern has the negations of `rival` and is nowhere
    /// slower. By symmetry every other wiring of the rival is then matched too.
    pub(super) fn rivals(
        &self,
        delays: &[f64],
        orders: &[Permutation],
        rival: &Transform,
        rival_delays: &[f64],
    ) -> bool {
        let key = negations(rival.literals(), rival.output_negated());
        let Some(&pattern) = self.by_negations.get(&key) else { return false };
        let rival_pin = pin_moves(&self.patterns[pattern], rival);
        orders.iter().any(|order| {
            (0..delays.len()).all(|pin| {
                delays[usize::from(order[pin])] <= rival_delays[usize::from(rival_pin[pin])]
            })
        })
    }
}

/// For each pin of `from`, the pin of `to` that has the same input of the form.
fn pin_moves(from: &Transform, to: &Transform) -> Permutation {
    let pin_of_input = to.inverse();
    let mut moves = IDENTITY;
    for (pin, moved) in moves[..from.inputs()].iter_mut().enumerate() {
        *moved = pin_of_input.leaf(from.leaf(pin)) as u8;
    }
    moves
}
