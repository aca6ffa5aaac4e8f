//! Derives the networks of a library.
//!
//! Take a gate off the bottom or the top of a best network, and what remains is a best network for
//! some other function. So the search builds classes from classes: a *composition* puts one class
//! in place of an input of another, and one of the two is a gate. Finding a composition takes a
//! canonical form, once, whatever the phases and cells. [`select`] then combines the networks of
//! its two parts, which takes only additions.
//!
//! There are far too many compositions to try them all. They are taken in the order of their
//! *weight*, which is about the number of pins. Area would be the wrong order: it would fill the set
//! with tangles of NANDs before it reached three XORs, which circuits are full of. Each width has a
//! budget of its own, so the narrow classes, which are few and cheap to find, are searched deepest.
//!
//! Threads only read the classes, a batch at a time, and their results are merged in a fixed order.
//! The batches do not depend on the number of threads, and so neither does the result.

mod class;
mod decompose;
mod expand;
mod join;
mod parallel;
mod parts;
mod seed;
mod select;

use std::ops::RangeInclusive;

use hashbrown::HashMap;

use self::class::{ClassId, Classes, Composition};
use self::expand::{Job, Placements, Side};
use self::parts::Parts;
use super::body::Gates;
use super::classify::{NARROW, NARROW_TABLE, classify, inputs_of};
use super::options::NetworkOptions;
use super::preference::preferred_outputs;
use super::tables::{ClassRecord, NetworkRecord, Tables};
use super::tied;
use crate::Index;
use crate::truth::word;

/// No budget lasts to this weight, unless the library gives only a few classes.
const MAX_WEIGHT: u8 = 40;
/// After the search, improvements are handed on to the classes built from them this many times.
const FINAL_PASSES: usize = 2;

fn knob(name: &str, default: usize) -> usize {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

pub(super) fn derive<'a>(index: &'a Index, options: &NetworkOptions) -> Tables<'a> {
    let t = std::time::Instant::now();
    let trace = knob("TRACE", 0) > 0;
    let mut search = Search::new(index, options.threads);
    let narrow_forms = |widths: RangeInclusive<usize>| {
        NARROW_TABLE.forms.iter().copied().filter(move |&form| widths.contains(&inputs_of(form)))
    };
    // The basic gates need networks before anything can be built from them.
    decompose::decompose(&mut search.classes, narrow_forms(2..=3));
    search.settle(1);
    if trace {
        eprintln!("seeded {:?}", t.elapsed());
    }

    let mut budgets = Budget::for_classes(options.classes);
    for weight in 0..=MAX_WEIGHT {
        for budget in budgets.iter_mut().filter(|budget| budget.compositions > 0) {
            search.grow(weight, budget);
            if trace {
                eprintln!(
                    "w{weight} {:?} left {} {} {:?}",
                    budget.leaves,
                    budget.compositions,
                    budget.classes,
                    t.elapsed()
                );
            }
        }
    }

    decompose::decompose(&mut search.classes, narrow_forms(NARROW..=NARROW));
    if trace {
        eprintln!("decomposed {:?}", t.elapsed());
    }
    search.settle(FINAL_PASSES);
    if trace {
        eprintln!("settled {:?}", t.elapsed());
    }
    search.into_tables()
}

/// What the search may still spend on the classes of some widths.
struct Budget {
    leaves: RangeInclusive<usize>,
    /// Once there are no more new classes, the compositions left go to improving the known ones.
    classes: usize,
    compositions: usize,
    /// About how many compositions are listed between two merges.
    batch: usize,
}

impl Budget {
    fn for_classes(classes: usize) -> [Self; 3] {
        let budget = |leaves, classes, compositions: usize| Self {
            leaves,
            classes,
            compositions,
            batch: compositions / 64,
        };
        [
            // These are classified by table, some ten times as fast as the others.
            budget(2..=NARROW, usize::MAX, classes * knob("B4", 100)),
            budget(5..=5, classes * knob("S5", 30) / 100, classes * knob("B5", 15)),
            budget(6..=6, classes * (100 - knob("S5", 30)) / 100, classes * knob("B6", 15)),
        ]
    }
}

struct Search<'a> {
    parts: Parts<'a>,
    classes: Classes,
    placements: Placements,
    threads: usize,
    /// Counts the rounds of selection, from 1.
    round: u32,
}

impl<'a> Search<'a> {
    fn new(index: &'a Index, threads: usize) -> Self {
        let outputs = preferred_outputs(index);
        let found = tied::search(&outputs);
        let cells = [found.plain, found.tied].concat();
        let (mut parts, mut classes) = (Parts::new(&outputs, &cells), Classes::default());
        seed::add_constants(&mut classes, &mut parts);
        seed::add_cells(&mut classes, &mut parts, &cells);
        seed::add_basic_gates(&mut classes);
        seed::add_pairs(&mut classes, &mut parts, &outputs);
        let threads = match threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        Self { parts, classes, placements: Placements::default(), threads, round: 0 }
    }

    /// Adds the compositions of one weight, cheapest first, as far as the budget goes.
    fn grow(&mut self, weight: u8, budget: &mut Budget) {
        let jobs = self.jobs(weight, budget);
        let mut rest = &jobs[..];
        while !rest.is_empty() && budget.compositions > 0 {
            let mut expected = 0;
            let is_full = |job: &Job| {
                expected += self.placements.prepare(&self.classes, job);
                expected >= budget.batch
            };
            let length = rest.iter().position(is_full).map_or(rest.len(), |last| last + 1);
            let (batch, later) = rest.split_at(length);
            rest = later;
            let may_add = budget.classes > 0;
            for (tried, found) in
                parallel::map(self.threads, batch, |job| self.run(job, weight, may_add))
            {
                budget.compositions = budget.compositions.saturating_sub(tried.max(1));
                found.into_iter().for_each(|(form, one)| self.add(form, one, weight, budget));
            }
            // There are few narrow classes, and keeping their bounds fresh saves many compositions.
            if *budget.leaves.end() <= NARROW {
                self.select_new(
                    NARROW_TABLE.forms.iter().filter_map(|&f| self.classes.find(f)).collect(),
                );
            }
        }
        if !jobs.is_empty() {
            self.select_new(self.classes.ids().collect());
        }
    }

    fn jobs(&self, weight: u8, budget: &Budget) -> Vec<Job> {
        let classes = &self.classes;
        let has_entries = |&id: &ClassId| !classes[id].entries.is_empty();
        let mut gates = vec![Vec::new(); usize::from(weight) + 1];
        for gate in classes.ids().filter(has_entries).filter(|&id| classes[id].gate_weight < weight)
        {
            gates[usize::from(classes[gate].gate_weight)].push(gate);
        }
        // Once every narrow class has networks, a job that costs more than any of them is in vain.
        let bound_of =
            |&form: &u64| classes.find(form).map_or(f32::INFINITY, |id| classes[id].bound);
        let useless = match *budget.leaves.end() {
            ..=NARROW => NARROW_TABLE
                .forms
                .iter()
                .filter(|&&f| inputs_of(f) >= 2)
                .map(bound_of)
                .fold(0.0, f32::max),
            _ => f32::INFINITY,
        };

        let mut jobs = Vec::new();
        for base in classes.ids().filter(has_entries).filter(|&id| classes[id].weight < weight) {
            let class = &classes[base];
            // A gate above a gate is the same as the second below the first.
            let is_gate = class.gate_weight == class.weight;
            let sides = if is_gate { &[Side::Below][..] } else { &[Side::Below, Side::Above] };
            for &gate in &gates[usize::from(weight - class.weight)] {
                let cost = class.least_cost() + classes[gate].least_cost();
                for &side in sides.iter().filter(|_| cost < useless) {
                    let job = |leaves| Some((cost, Job::new(classes, [base, gate], side, leaves)?));
                    jobs.extend(budget.leaves.clone().filter_map(job));
                }
            }
        }
        jobs.sort_by(|a, b| a.0.total_cmp(&b.0));
        jobs.into_iter().map(|(_, job)| job).collect()
    }

    /// How many compositions a job has, and those that are worth adding, each with its form.
    fn run(&self, job: &Job, weight: u8, may_add: bool) -> (usize, Vec<(u64, Composition)>) {
        let (classes, leaves) = (&self.classes, job.leaves());
        let cost = classes[job.base].least_cost() + classes[job.site.gate].least_cost();
        let (mut tried, mut found) = (0, Vec::new());
        self.placements.expand(classes, job, |function, composition| {
            tried += 1;
            // A network with a leaf that does not matter has an equal one with that leaf tied.
            if !(0..leaves).all(|leaf| word::depends_on(function, leaf)) {
                return;
            }
            let (form, to_leaves) = classify(leaves, function);
            let is_wanted = match classes.find(form) {
                Some(id) => cost < classes[id].bound || weight < classes[id].weight,
                None => may_add,
            };
            if is_wanted {
                found.push((form, composition.wired(to_leaves.inverse())));
            }
        });
        (tried, found)
    }

    fn add(&mut self, form: u64, composition: Composition, weight: u8, budget: &mut Budget) {
        let id = match self.classes.find(form) {
            Some(id) => id,
            None if budget.classes == 0 => return,
            None => {
                budget.classes -= 1;
                self.classes.find_or_add(form)
            }
        };
        let class = &mut self.classes[id];
        class.weight = class.weight.min(weight);
        class.compositions.push(composition);
    }

    /// Selects the networks of those of these classes that have new compositions.
    fn select_new(&mut self, mut ids: Vec<ClassId>) {
        ids.retain(|&id| self.classes[id].evaluated < self.classes[id].compositions.len());
        ids.chunks(4096).for_each(|batch| self.select(batch));
    }

    /// Selects until every class that can have a network has one, and at least `passes` times.
    fn settle(&mut self, passes: usize) {
        for pass in 1.. {
            let classes = &self.classes;
            let empty = |classes: &Classes| {
                classes.ids().filter(|&id| classes[id].entries.is_empty()).count()
            };
            let empty_before = empty(classes);
            // Cheap classes are the parts of the others, so they go first, in small batches.
            let estimate = |id: ClassId| {
                let costs = classes[id].compositions[classes[id].evaluated..].iter();
                costs.map(|one| classes.least_cost(one)).fold(classes[id].least_cost(), f32::min)
            };
            let mut order: Vec<_> = classes.ids().map(|id| (estimate(id), id)).collect();
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut done = 0;
            while done < order.len() {
                let end = order.len().min(done + 1 + done / 16);
                let is_outdated =
                    |&id: &ClassId| self.classes.outdated(&self.classes[id]).next().is_some();
                let batch: Vec<_> =
                    order[done..end].iter().map(|&(_, id)| id).filter(is_outdated).collect();
                self.select(&batch);
                done = end;
            }
            if pass >= passes && empty(&self.classes) == empty_before {
                return;
            }
        }
    }

    /// One round of selection.
    fn select(&mut self, ids: &[ClassId]) {
        self.round += 1;
        let selections = parallel::map(self.threads, ids, |&id| {
            select::select(&self.parts, &self.classes, id, self.most_entries(id))
        });
        for (&id, selection) in ids.iter().zip(selections) {
            let class = &mut self.classes[id];
            (class.evaluated, class.selected_in) = (class.compositions.len(), self.round);
            class.bound = selection.bound;
            class.symmetries = selection.symmetries.or(class.symmetries.take());
            if let Some(entries) = selection.entries {
                (class.entries, class.changed_in) = (entries, self.round);
            }
        }
    }

    /// How many phasings of a class get a network of their own. The classes found first are the
    /// simplest and by far the commonest, and the many others have to fit in the file.
    fn most_entries(&self, id: ClassId) -> usize {
        match id.position() {
            _ if self.classes[id].inputs <= NARROW => usize::MAX,
            ..4_000 => 48,
            ..16_000 => 10,
            _ => 3,
        }
    }

    fn into_tables(self) -> Tables<'a> {
        let (mut classes, mut networks, mut bodies) = (Vec::new(), Vec::new(), Vec::new());
        let mut starts = HashMap::new();
        for class in self.classes.ids().map(|id| &self.classes[id]) {
            if class.entries.is_empty() || class.second.is_some() {
                continue;
            }
            let first = networks.len();
            starts.clear();
            for entry in &class.entries {
                let start = *starts.entry(&entry.body[..]).or_insert_with(|| {
                    bodies.extend_from_slice(&entry.body);
                    (bodies.len() - entry.body.len()) as u32
                });
                let area = Gates::new(&self.parts.kinds, &entry.body).area();
                networks.push(NetworkRecord::new(area, start, entry.wiring, entry.needs));
            }
            networks[first..].sort_by(|a, b| a.area.get().total_cmp(&b.area.get()));
            let (first, count) = (first as u32, class.entries.len() as u32);
            classes.push(ClassRecord {
                form: class.form.into(),
                first: first.into(),
                count: count.into(),
            });
        }
        Tables::new(self.parts.kinds, self.parts.auxiliary, classes, networks, bodies)
    }
}
