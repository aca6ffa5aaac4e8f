//! Cuts of up to six leaves, beside hash tables of every variant of every cell.
//!
//! Before a row is timed, the answers of both its sides are checked: a wiring by evaluating the
//! cell at every minterm, and a miss or a choice against an enumeration.

use std::hint::black_box;
use std::ops::Range;

use hashbrown::HashSet;
use npnidx::{Binding, Goal, Index, Matches, Signal, TruthTable, WordMatch};

use crate::expansion::{OneProbe, TwoProbes, Wiring, all_functions, widen};
use crate::race::{Report, cost_row, race, speed_row};

/// The number of leaves, and the table, padded with zeros.
type Cut = (usize, u64);

/// Sets of signals that `best` is given in turn: too many for a branch predictor to learn.
const SIGNAL_SETS: usize = 251;

pub struct Narrow<'a> {
    library: &'a str,
    index: &'a Index,
    cuts: Vec<Cut>,
    distinct: HashSet<Cut>,
    table: OneProbe,
    /// What the cells compute, by enumeration.
    functions: HashSet<u64>,
}

/// What a host reads of a binding, summed so that none of it can be optimized away.
#[inline(always)]
fn read(binding: Binding<'_>) -> usize {
    let pins = binding.pins().map(|pin| 2 * pin.leaf() + usize::from(pin.negated()));
    binding.cell_id() + usize::from(binding.output_negated()) + pins.sum::<usize>()
}

#[inline(always)]
fn read_wiring(wiring: Wiring) -> usize {
    wiring.cell() + usize::from(wiring.output_negated()) + wiring.literals().sum::<usize>()
}

/// The sum of `literals`, taken by a `for` loop, which an iterator cannot unroll for its caller.
#[inline(always)]
fn sum_in_loop(literals: impl Iterator<Item = usize>) -> usize {
    let mut sum = 0;
    for literal in literals {
        sum += literal;
    }
    sum
}

fn table_of((leaves, bits): Cut) -> TruthTable {
    TruthTable::from_words(leaves, &[bits]).expect("it is narrow")
}

impl<'a> Narrow<'a> {
    pub fn new(library: &'a str, index: &'a Index, stream: &[TruthTable]) -> Self {
        let cuts: Vec<_> = stream.iter().map(|cut| (cut.inputs(), cut.words()[0])).collect();
        let (table, functions) = (OneProbe::new(index.cells()), all_functions(index.cells()));
        Self { library, index, distinct: cuts.iter().copied().collect(), cuts, table, functions }
    }

    #[inline(always)]
    fn lookup(&self, &(leaves, bits): &Cut) -> Matches<'a> {
        self.index.lookup_word(leaves, bits).expect("it is narrow")
    }

    #[inline(always)]
    fn probe(&self, &(leaves, bits): &Cut) -> Option<Wiring> {
        self.table.get(widen(leaves, bits))
    }

    /// Checks our answer and a table's for one cut.
    fn check(&self, cut: Cut, ours: Matches<'_>, theirs: Option<Wiring>) {
        let (table, ours) = (table_of(cut), ours.bindings().next());
        assert_eq!(ours.is_some(), self.functions.contains(&widen(cut.0, cut.1)), "{table}");
        if let Some(binding) = ours {
            binding.check(&table).expect("our binding computes the cut");
        }
        let Some(wiring) = theirs else {
            let ignores_a_leaf = (0..cut.0).any(|leaf| !table.depends_on(leaf));
            return assert!(ours.is_none() || ignores_a_leaf, "the table misses {table}");
        };
        let cell = &self.index.cells()[wiring.cell()];
        assert_eq!(ours.map(|binding| binding.area()), Some(cell.area()), "{table}");
        let computes_cut = |truth: &TruthTable| {
            (0..1 << cut.0).all(|minterm| {
                let levels =
                    wiring.literals().map(|literal| (minterm >> (literal / 2) ^ literal) & 1);
                let at_pins = levels.enumerate().map(|(pin, level)| level << pin).sum();
                truth.value(at_pins) ^ wiring.output_negated() == table.value(minterm)
            })
        };
        let mut truths = cell.outputs().iter().filter_map(|output| output.truth());
        assert!(truths.any(computes_cut), "the table's wiring of {table} is wrong");
    }

    /// The number of cuts, and a pass over them that sums `work`.
    #[inline(always)]
    fn pass(&self, work: impl Fn(&Cut) -> usize) -> (usize, impl FnMut(Range<usize>) -> usize) {
        (self.cuts.len(), move |range| {
            let mut sum = 0;
            for cut in &self.cuts[range] {
                sum += work(cut);
            }
            sum
        })
    }

    /// The unit of the dearer lookups: the table's cheapest cell, with its pins read.
    fn table_wirings(&self) -> (usize, impl FnMut(Range<usize>) -> usize) {
        self.pass(|cut| self.probe(cut).map_or(0, read_wiring))
    }

    pub fn lookups(&self, report: &mut Report) {
        let two_probes = TwoProbes::new(self.index.cells());
        for cut in &self.distinct {
            let word = widen(cut.0, cut.1);
            self.check(*cut, self.lookup(cut), self.probe(cut));
            self.check(*cut, self.lookup(cut), two_probes.get(word));
            assert_eq!(self.lookup(cut).is_empty(), !self.functions.contains(&word));
            assert_eq!(two_probes.contains(word), self.probe(cut).is_some());
        }
        let mut add = |work, times| report.beside_table.push(speed_row(self.library, work, times));

        let hits = || self.pass(|cut| usize::from(!self.lookup(cut).is_empty()));
        add("Is there a match?", race(hits(), self.pass(|cut| self.probe(cut).is_some().into())));
        // The compiler cannot run `black_box` ahead of the test, so each hit takes a branch.
        let ours = self.pass(|cut| if self.lookup(cut).is_empty() { 0 } else { black_box(1) });
        let theirs = self.pass(|cut| if self.probe(cut).is_none() { 0 } else { black_box(1) });
        add("The same, and a branch on it", race(ours, theirs));
        let (lookup, probe) = (|cut: &Cut| self.lookup(cut), |cut: &Cut| self.probe(cut));
        let lookup: &dyn Fn(&Cut) -> _ = black_box(&lookup);
        let probe: &dyn Fn(&Cut) -> _ = black_box(&probe);
        let ours = self.pass(|cut| usize::from(!lookup(cut).is_empty()));
        add("The same, not inlined", race(ours, self.pass(|cut| probe(cut).is_some().into())));

        let wirings = || self.pass(|cut| self.lookup(cut).bindings().next().map_or(0, read));
        add("The cheapest cell and its pins", race(wirings(), self.table_wirings()));
        let ours = self.pass(|cut| {
            let Some(binding) = self.lookup(cut).bindings().next() else { return 0 };
            let pins = binding.pins().map(|pin| 2 * pin.leaf() + usize::from(pin.negated()));
            binding.cell_id() + usize::from(binding.output_negated()) + sum_in_loop(pins)
        });
        let theirs = self.pass(|cut| {
            let Some(wiring) = self.probe(cut) else { return 0 };
            wiring.cell() + usize::from(wiring.output_negated()) + sum_in_loop(wiring.literals())
        });
        add("The same, with a `for` loop over the pins", race(ours, theirs));
        add("A batch of words", self.batch());

        let mut add = |work, times| report.others.push(speed_row(self.library, work, times));
        let theirs = self.pass(|cut| two_probes.contains(widen(cut.0, cut.1)).into());
        add("Is there a match? Beside two probes", race(hits(), theirs));
        let theirs = self.pass(|cut| two_probes.get(widen(cut.0, cut.1)).map_or(0, read_wiring));
        add("The cheapest cell and its pins, beside two probes", race(wirings(), theirs));
    }

    fn batch(&self) -> [f64; 2] {
        let words: Vec<_> = self.cuts.iter().map(|&(leaves, bits)| widen(leaves, bits)).collect();
        let mut ours = vec![WordMatch::NONE; words.len()];
        let mut theirs = vec![Wiring::NONE; words.len()];
        let times = race(
            (words.len(), |range: Range<usize>| {
                self.index.lookup_words(6, &words[range.clone()], &mut ours[range])
            }),
            (words.len(), |range: Range<usize>| {
                for (&word, wiring) in words[range.clone()].iter().zip(&mut theirs[range]) {
                    *wiring = self.table.get(word).unwrap_or(Wiring::NONE);
                }
            }),
        );
        for ((&cut, ours), theirs) in self.cuts.iter().zip(ours).zip(theirs) {
            let ours = self.index.matches_of(cut.0, ours).expect("it is this index's");
            self.check(cut, ours, (!theirs.is_none()).then_some(theirs));
        }
        times
    }

    pub fn best(&self, report: &mut Report) {
        let mut rng = fastrand::Rng::with_seed(1);
        // One phase of each leaf is the other through an inverter.
        let mut leaf = || {
            let direct = Signal::new(rng.u32(..200).into(), rng.u32(..8).into());
            let inverted = Signal::new(direct.arrival() + 30.0, direct.cost() + 2.0);
            if rng.bool() { [direct, inverted] } else { [inverted, direct] }
        };
        let sets: Vec<[_; 6]> = (0..SIGNAL_SETS).map(|_| std::array::from_fn(|_| leaf())).collect();
        for (work, goal) in [("`best`, for delay", Goal::Delay), ("`best`, for area", Goal::Area)] {
            for (cut, signals) in self.distinct.iter().zip(sets.iter().cycle()) {
                self.check_best(*cut, signals, goal);
            }
            let goal = black_box(goal);
            let ours = |range: Range<usize>| {
                let mut sum = 0;
                for (cut, signals) in self.cuts[range].iter().zip(sets.iter().cycle()) {
                    let choice = self.lookup(cut).best(false, signals, goal).expect("no NaN");
                    sum += choice.map_or(0, |choice| read(choice.binding()));
                }
                sum
            };
            let times = race((self.cuts.len(), ours), self.table_wirings());
            report.in_wirings.push(cost_row(self.library, work, times));
        }
    }

    fn check_best(&self, cut: Cut, signals: &[[Signal; 2]], goal: Goal) {
        let rate = |binding: Binding<'_>| {
            let (mut arrival, mut cost) = (0.0f64, 0.0);
            for pin in binding.pins() {
                let signal = signals[pin.leaf()][usize::from(pin.negated())];
                arrival = arrival.max(signal.arrival() + pin.delay());
                cost += signal.cost();
            }
            // Equal costs may round differently, so only the goal's first number is compared.
            if goal == Goal::Delay { arrival } else { cost + binding.area() }
        };
        let matches = self.lookup(&cut);
        let in_phase = matches.all_bindings().filter(|binding| !binding.output_negated());
        let expected = in_phase.map(rate).reduce(f64::min);
        let choice = matches.best(false, signals, goal).expect("no NaN");
        assert_eq!(choice.is_some(), expected.is_some());
        if let (Some(choice), Some(expected)) = (choice, expected) {
            choice.binding().check(&table_of(cut)).expect("the choice computes the cut");
            assert!((rate(choice.binding()) - expected).abs() < 1e-9);
        }
    }

    pub fn dont_cares(&self, report: &mut Report) {
        let mut rng = fastrand::Rng::with_seed(2);
        let cuts = self.cuts.iter().filter(|cut| cut.0 == 6).step_by(40);
        for percent in [90, 50, 25] {
            let mut care = || (0..64).map(|m| u64::from(rng.u32(..100) < percent) << m).sum();
            let queries: Vec<(u64, u64)> = cuts.clone().map(|cut| (cut.1, care())).collect();
            for &query in queries.iter().step_by(8) {
                self.check_completions(query);
            }
            let completions = |&(cut, care): &(u64, u64)| {
                self.index.lookup_care_word(6, cut, care).expect("something is cared for")
            };
            let wiring = |matches: Matches<'_>| matches.bindings().next().map_or(0, read);
            let cheapest = |range: Range<usize>| {
                queries[range]
                    .iter()
                    .filter_map(|q| completions(q).next())
                    .map(wiring)
                    .sum::<usize>()
            };
            let work = format!("Don't cares, {percent}% cared for: the cheapest cell and its pins");
            let times = race((queries.len(), cheapest), self.table_wirings());
            report.in_wirings.push(cost_row(self.library, &work, times));

            let mean = queries.iter().flat_map(completions).count() as f64 / queries.len() as f64;
            let class = |matches: Matches<'_>| matches.class_id().unwrap_or(0);
            let all = |range: Range<usize>| {
                queries[range]
                    .iter()
                    .map(|q| completions(q).map(class).sum::<usize>())
                    .sum::<usize>()
            };
            let work = format!("The same: all completions, {mean:.1} on average");
            let times = race((queries.len(), all), self.table_wirings());
            report.in_wirings.push(cost_row(self.library, &work, times));
        }
    }

    fn check_completions(&self, (cut, care): (u64, u64)) {
        let mut expected: Vec<_> =
            self.functions.iter().copied().filter(|word| (word ^ cut) & care == 0).collect();
        let (mut found, mut area) = (Vec::new(), 0.0);
        for matches in self.index.lookup_care_word(6, cut, care).expect("something is cared for") {
            let form = matches.form().and_then(|form| form.widen(6).ok()).expect("it is a hit");
            let completion =
                matches.transform().and_then(|t| t.apply(&form).ok()).expect("it fits");
            let binding = matches.bindings().next().expect("it is a hit");
            binding.check(&completion).expect("the binding computes the completion");
            assert!(std::mem::replace(&mut area, binding.area()) <= binding.area());
            found.push(completion.words()[0]);
        }
        expected.sort_unstable();
        found.sort_unstable();
        assert_eq!(found, expected, "{cut:016x} on {care:016x}");
    }
}
