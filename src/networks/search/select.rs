//! Chooses the networks that a class keeps.
//!
//! A *phasing* says in which phase each input of the form is at hand, and in which the output is
//! wanted. A class of `n` inputs has `2^(n + 1)` of them. A table holds the least cost of each, with
//! inverters counted, and the candidate that reaches it. The class keeps those candidates, the
//! cheapest one with negations free, and the fastest one for each phase of the output.
//!
//! Neighbouring phasings differ in the table by at most one inverter. So a candidate that does not
//! win where it needs the fewest inverters wins nowhere, and most are refused by one comparison.
//!
//! A symmetry of the form turns a network into another with other phases. Each winner's images are
//! offered as well, so the table is always symmetric and a lookup need not know about symmetries.

use super::class::{Class, ClassId, Classes, Composition, Entry, INNER};
use super::join::join;
use super::parts::Parts;
use crate::networks::wiring::{Signals, Wiring};
use crate::truth::word::INPUTS;
use crate::{Canonicalizer, TruthTable};

const PHASINGS: usize = 2 << INPUTS;
/// A candidate must beat the table by this ratio, which is more than rounding can.
const MARGIN: f32 = 1.0 + 2e-6;
/// The delay that one unit of cost must save to be worth it in the fastest network.
const DELAY_PER_COST: f32 = 0.1;
const NOBODY: u32 = u32::MAX;

/// What becomes of a class.
pub(super) struct Selection {
    /// `None` if they stay as they are.
    pub(super) entries: Option<Vec<Entry>>,
    pub(super) bound: f32,
    /// `Some` if they were not known before.
    pub(super) symmetries: Option<Box<[Wiring]>>,
}

/// Selects among a class's entries and its outdated compositions. At most `most` networks of
/// several gates are kept for the sake of a phasing.
pub(super) fn select(parts: &Parts<'_>, classes: &Classes, id: ClassId, most: usize) -> Selection {
    let class = &classes[id];
    let new_symmetries = class.symmetries.is_none().then(|| symmetries_of(class));
    let symmetries = new_symmetries.as_ref().or(class.symmetries.as_ref());
    let mut table = Table::new(parts, class.inputs, symmetries.map_or(&[], |all| all));
    for entry in &class.entries {
        table.offer(Candidate::of(entry));
    }
    // With the cheap ones first, fewer candidates win only to be beaten later.
    let mut compositions: Vec<_> =
        classes.outdated(class).map(|one| (classes.least_cost(one), one)).collect();
    compositions.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut inner_needs = Vec::new();
    for (least, composition) in compositions {
        if least >= table.bound {
            break;
        }
        table.offer_composition(classes, composition, &mut inner_needs);
    }
    let entries = table.entries(classes, class, most);
    Selection { entries, bound: table.bound, symmetries: new_symmetries }
}

pub(super) fn symmetries_of(class: &Class) -> Box<[Wiring]> {
    let form = TruthTable::from_words(class.inputs, &[class.form]);
    let found = form.and_then(|form| Canonicalizer::new().automorphisms(&form));
    let found = found.expect("a form of six inputs is far below the work limit");
    found.iter().map(Wiring::of_transform).collect()
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Kept(&'a Entry),
    Composed { composition: &'a Composition, outer: &'a Entry, inner: &'a Entry },
}

impl Origin<'_> {
    fn is(&self, other: &Self) -> bool {
        use std::ptr::eq;
        match (*self, *other) {
            (Self::Kept(a), Self::Kept(b)) => eq(a, b),
            (
                Self::Composed { composition, outer, inner },
                Self::Composed { composition: c, outer: o, inner: i },
            ) => eq(composition, c) && eq(outer, o) && eq(inner, i),
            _ => false,
        }
    }
}

/// A network that is not written out yet.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    origin: Origin<'a>,
    /// The symmetry of the form that is applied to the origin.
    symmetry: Wiring,
    needs: Signals,
    negated: bool,
    cost: f32,
    delay: f32,
}

impl<'a> Candidate<'a> {
    fn of(entry: &'a Entry) -> Self {
        let (origin, symmetry) = (Origin::Kept(entry), Wiring::IDENTITY);
        let (negated, delay) = (entry.wiring.negated(), entry.delay());
        Self { origin, symmetry, needs: entry.needs, negated, cost: entry.cost, delay }
    }

    fn image(&self, symmetry: Wiring) -> Self {
        let (needs, negated) = (symmetry.signals(self.needs), self.negated ^ symmetry.negated());
        Self { symmetry: self.symmetry.then(symmetry), needs, negated, ..*self }
    }

    /// The inputs that it takes in both phases. Each costs an inverter in every phasing.
    fn in_both_phases(&self) -> u32 {
        self.needs.positive() & self.needs.negative()
    }
}

struct Table<'a> {
    parts: &'a Parts<'a>,
    symmetries: &'a [Wiring],
    /// A phasing is `inputs that are at hand negated << 1 | output is wanted negated`.
    phasings: usize,
    costs: [f32; PHASINGS],
    /// Positions in `candidates`, as are the holders of the records below.
    winners: [u32; PHASINGS],
    /// The largest of the costs.
    bound: f32,
    cheapest: (f32, u32),
    /// By whether the output is negated.
    fastest: [(f32, u32); 2],
    /// Those that were the best at something when they were offered.
    candidates: Vec<Candidate<'a>>,
}

/// The number of set bits of each phasing.
static ONES: [f32; PHASINGS] = {
    let (mut ones, mut bits) = ([0.0; PHASINGS], 0);
    while bits < PHASINGS {
        ones[bits] = bits.count_ones() as f32;
        bits += 1;
    }
    ones
};

impl<'a> Table<'a> {
    fn new(parts: &'a Parts<'a>, inputs: usize, symmetries: &'a [Wiring]) -> Self {
        Self {
            parts,
            symmetries,
            phasings: 2 << inputs,
            costs: [f32::INFINITY; PHASINGS],
            winners: [NOBODY; PHASINGS],
            bound: f32::INFINITY,
            cheapest: (f32::INFINITY, NOBODY),
            fastest: [(f32::INFINITY, NOBODY); 2],
            candidates: Vec::with_capacity(32),
        }
    }

    /// Offers each pair of an outer and an inner entry. `inner_needs` is scratch memory.
    fn offer_composition(
        &mut self,
        classes: &'a Classes,
        composition: &'a Composition,
        inner_needs: &mut Vec<(Signals, f32)>,
    ) {
        let (outers, inners) = (&classes[composition.outer], &classes[composition.inner]);
        let parts = self.parts;
        inner_needs.clear();
        for outer in &outers.entries {
            if outer.cost + inners.least_cost() >= self.bound {
                break;
            }
            let needs = composition.outer_wiring.signals(outer.needs);
            let negated = outer.wiring.negated() ^ composition.outer_wiring.negated();
            let (mut from_inner, mut from_leaves) = (0.0f32, 0.0f32);
            for (input, &delay) in outer.delays.iter().enumerate() {
                let is_inner = composition.outer_wiring.input(input) >= INNER;
                from_inner = from_inner.max(if is_inner { delay } else { 0.0 });
                from_leaves = from_leaves.max(if is_inner { 0.0 } else { delay });
            }
            for (position, inner) in inners.entries.iter().enumerate() {
                if outer.cost + inner.cost >= self.bound {
                    break;
                } else if position == inner_needs.len() {
                    inner_needs
                        .push((composition.inner_wiring.signals(inner.needs), inner.delay()));
                }
                let (own_needs, mut delay) = inner_needs[position];
                let inverters = u8::from(needs.contains(INNER + u8::from(!inner.wiring.negated())))
                    + u8::from(needs.contains(INNER + 3));
                let mut needs = needs.without_gates() | own_needs;
                if inverters > 0 {
                    if parts.inverter.is_none() {
                        continue;
                    }
                    needs = needs | parts.inverter_needs;
                    delay += parts.inverter_delay;
                }
                self.offer(Candidate {
                    origin: Origin::Composed { composition, outer, inner },
                    symmetry: Wiring::IDENTITY,
                    needs,
                    negated,
                    cost: outer.cost + inner.cost + f32::from(inverters) * parts.inverter_cost,
                    delay: from_leaves.max(delay + from_inner),
                });
            }
        }
    }

    /// The cost in the phasings that suit a candidate best.
    #[inline]
    fn least_cost(&self, candidate: &Candidate<'_>) -> f32 {
        candidate.cost
            + self.parts.constants_cost[candidate.needs.constants()]
            + ONES[candidate.in_both_phases() as usize] * self.parts.inverter_cost
    }

    #[inline]
    fn offer(&mut self, candidate: Candidate<'a>) {
        let both = candidate.in_both_phases();
        let cost = self.least_cost(&candidate);
        let slowness = candidate.delay
            + cost * DELAY_PER_COST
            + if both == 0 { 0.0 } else { self.parts.inverter_delay };
        let is_cheapest = candidate.cost * MARGIN < self.cheapest.0;
        let is_fastest = slowness * MARGIN < self.fastest[usize::from(candidate.negated)].0;

        // It suits the phasings that agree with it but for the inputs that it takes in both phases.
        let suited = (candidate.needs.negative() & !both) << 1 | u32::from(candidate.negated);
        let mut subset = both;
        let wins = loop {
            if cost * MARGIN < self.costs[(suited | subset << 1) as usize] {
                break true;
            } else if subset == 0 {
                break false;
            }
            subset = (subset - 1) & both;
        };
        if !(wins || is_cheapest || is_fastest) {
            return;
        }
        let id = self.candidates.len() as u32;
        self.candidates.push(candidate);
        if is_cheapest {
            self.cheapest = (candidate.cost, id);
        }
        if is_fastest {
            self.fastest[usize::from(candidate.negated)] = (slowness, id);
        }
        if wins {
            self.enter(id, suited as usize, cost);
        }
    }

    /// Writes a winner into the table, and offers its images.
    fn enter(&mut self, id: u32, suited: usize, cost: f32) {
        let candidate = self.candidates[id as usize];
        let matters = !(candidate.in_both_phases() as usize) << 1 | 1;
        let mut bound = 0.0;
        for phasing in 0..self.phasings {
            let inverters = ONES[(phasing ^ suited) & matters & (PHASINGS - 1)];
            let (cost, known) = (cost + inverters * self.parts.inverter_cost, self.costs[phasing]);
            let wins = cost * MARGIN < known;
            self.costs[phasing] = if wins { cost } else { known };
            self.winners[phasing] = if wins { id } else { self.winners[phasing] };
            bound = if self.costs[phasing] > bound { self.costs[phasing] } else { bound };
        }
        self.bound = bound;
        for &symmetry in self.symmetries {
            self.offer(candidate.image(symmetry));
        }
    }

    /// Writes out the networks to keep, unless they are those that the class has.
    fn entries(&self, classes: &Classes, class: &Class, most: usize) -> Option<Vec<Entry>> {
        let mut has_won = vec![false; self.candidates.len()];
        for &id in self.winners.iter().filter(|&&id| id != NOBODY) {
            has_won[id as usize] = true;
        }
        let mut ids: Vec<_> = (0..has_won.len()).filter(|&id| has_won[id]).collect();
        let cost = |&id: &usize| self.least_cost(&self.candidates[id]);
        ids.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        ids.truncate(most);
        let records = [self.cheapest.1, self.fastest[0].1, self.fastest[1].1];
        ids.extend(records.into_iter().filter(|&id| id != NOBODY).map(|id| id as usize));
        ids.sort_unstable();
        ids.dedup();

        // A single cell stays while it is not far behind, since it may share an inverter or a tie
        // with other gates.
        let stays = |entry: &Entry| entry.is_one_gate() && entry.cost < self.bound;
        let mut entries: Vec<_> = class.entries.iter().filter(|e| stays(e)).cloned().collect();
        let mut written: Vec<(Origin<'_>, Entry)> = Vec::new();
        let mut is_changed = false;
        for candidate in ids.into_iter().map(|id| &self.candidates[id]) {
            let is_image = candidate.symmetry != Wiring::IDENTITY;
            match candidate.origin {
                // The images of a single cell are entries themselves.
                Origin::Kept(entry) if stays(entry) => {}
                Origin::Kept(entry) => {
                    let image = entry.wired(candidate.symmetry);
                    is_changed |= is_image && !class.entries.iter().any(|e| is_like(e, &image));
                    entries.push(image);
                }
                origin @ Origin::Composed { composition, outer, inner } => {
                    // Images share the body of their origin.
                    if written.last().is_none_or(|(last, _)| !last.is(&origin)) {
                        let is_pair = classes[composition.inner].second.is_some();
                        let Some(entry) = join(self.parts, composition, outer, inner, is_pair)
                        else {
                            continue;
                        };
                        written.push((origin, entry));
                    }
                    entries.extend(written.last().map(|(_, e)| e.wired(candidate.symmetry)));
                    is_changed = true;
                }
            }
        }
        entries.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        (is_changed || entries.len() != class.entries.len()).then_some(entries)
    }
}

/// Whether two entries take and give the same signals at the same cost.
pub(super) fn is_like(a: &Entry, b: &Entry) -> bool {
    (a.needs, a.wiring.negated(), a.cost) == (b.needs, b.wiring.negated(), b.cost)
}
