//! The search for functions whose second order says little, such as sums of XORs.
//!
//! Filling positions from the left tries every order of inputs that only a higher order tells
//! apart. This search instead walks the rows of the whole DC vector, and chooses literals for a
//! row's positions only if the row depends on the choice. At every node, all rows walked so far
//! are the same for every candidate below it. It costs more per node, so it is the second resort.

use std::cmp::Ordering;

use hashbrown::HashSet;

use super::choices::Choices;
use super::higher::Cubes;
use super::partition::Partition;
use super::spectrum::{Product, Spectrum};
use super::{Effort, NEXT, NODE_STEPS, Resume, Search, rows};
use crate::npn::subject::{Subject, members};

struct Deferred<'s, 'a, S, const N: usize> {
    search: &'s mut Search<'a, S, N>,
    spectrum: Spectrum<'s>,
    /// The output phase, then the choice at each node that had several. A [`Resume`] counts these.
    path: Vec<u64>,
    best_path: Vec<u64>,
}

impl<S: Subject<N>, const N: usize> Search<'_, S, N> {
    /// Runs the quick search up to its own limit, and then, if need be, the deferred one up to
    /// `work_limit`. `spent` counts towards both, and `words` is the subject's table.
    pub(in crate::npn) fn run_both(
        &mut self,
        words: &[u64],
        spent: Effort,
        work_limit: u64,
    ) -> Effort {
        self.effort = spent;
        let effort = self.run();
        if effort.steps <= self.work_limit || effort.steps > work_limit {
            return effort;
        }
        (self.work_limit, self.has_best) = (work_limit, false);
        let (mut root, support) = Partition::first_order(&self.subject, self.inputs);
        root.mark_open(0, support, &self.mates);
        let complement = self.needs_both_phases().then(|| root.complement(support));
        let classes = self.mates.parity_classes(self.inputs);
        let spectrum = Spectrum::new(self.level, words, self.subject.uses_differences(), classes);
        let mut deferred =
            Deferred { search: self, spectrum, path: Vec::new(), best_path: Vec::new() };
        for root in [root].into_iter().chain(complement) {
            deferred.path = vec![root.output_negated.into()];
            deferred.descend(root, 0);
        }
        deferred.charge(0);
        self.effort()
    }
}

impl<S: Subject<N>, const N: usize> Deferred<'_, '_, S, N> {
    /// Adds to the steps. `None` past the work limit.
    fn charge(&mut self, steps: u64) -> Option<()> {
        self.search.effort.steps += steps + std::mem::take(&mut self.spectrum.steps);
        self.search.steps_left().map(drop)
    }

    /// Searches below a node that is settled, and ties with the best candidate, up to a row.
    /// `None` past the work limit.
    fn descend(&mut self, mut node: Partition<N>, tied: u32) -> Option<Resume> {
        let mut row = tied;
        while node.open != 0 {
            self.charge(4 * NODE_STEPS)?;
            // A row that passes over a position of a group repeats the row that takes it.
            let followers = node.tied();
            row = rows::next(row, self.search.support, |p| (followers & 1 << p) >> 1)
                .expect("candidates with equal vectors differ only by a symmetry of their groups");
            if !members(row).any(|position| node.is_open(position)) {
                self.refine(&mut node, row);
                continue;
            }
            let choices = Choices::new(&node, row, &self.search.mates);
            match self.best_choices(&node, row, &choices)?[..] {
                [] => self.refine(&mut node, row),
                [only] => node = self.child(&node, row, only),
                ref several => return self.branch(&node, row, tied, &choices, several),
            }
        }
        self.reach_candidate(&node, tied)
    }

    /// Splits the groups after a row's by its signatures.
    fn refine(&mut self, node: &mut Partition<N>, row: u32) {
        let (product, output_negated) = (Product::new(node.literals(row)), node.output_negated);
        let signature = |last| self.spectrum.signature(product, last, output_negated);
        node.refine(node.group_end(row.ilog2() as usize), &self.search.mates, signature);
    }

    fn child(&mut self, node: &Partition<N>, row: u32, choice: u64) -> Partition<N> {
        self.search.charge_node();
        let mut child = *node;
        child.split_off(row, choice, &self.search.mates);
        self.refine(&mut child, row);
        child
    }

    /// The signatures of a row, by position, with zero before them.
    fn signatures(&mut self, node: &Partition<N>, row: u32) -> [u64; N] {
        let (product, mut signatures) = (Product::new(node.literals(row)), [0; N]);
        let later = row.ilog2() as usize + 1..self.search.support;
        for (entry, &last) in signatures[later.clone()].iter_mut().zip(&node.order[later]) {
            *entry = self.spectrum.signature(product, last, node.output_negated);
        }
        signatures
    }

    /// Whether the choice matters to a row. It does not if every choice gives each input of a
    /// later group the same signature, and all that are left in the row's last group one value.
    fn depends_on_choice(&mut self, node: &Partition<N>, row: u32, choices: &Choices) -> bool {
        let last = row.ilog2() as usize;
        let (start, end) = (node.group_start(last), node.group_end(last));
        let (own, mut seen) = (node.choices(start), [None; N]);
        let uniform = choices.for_each(&mut |choice| {
            self.charge(NODE_STEPS)?;
            let product = Product::new(choice);
            let left =
                members(own).filter(|l| choice >> (l & !1) & 3 == 0).map(|l| (start, l as u8));
            for (slot, last) in left.chain((end..self.search.support).map(|p| (p, node.order[p]))) {
                let signature = self.spectrum.signature(product, last, node.output_negated);
                if *seen[slot].get_or_insert(signature) != signature {
                    return None;
                }
            }
            Some(())
        });
        uniform.is_none()
    }

    /// The choices that make a row largest; none if the choice does not matter.
    fn best_choices(
        &mut self,
        node: &Partition<N>,
        row: u32,
        choices: &Choices,
    ) -> Option<Vec<u64>> {
        let (mut best, mut largest) = (Vec::new(), [0; N]);
        if self.depends_on_choice(node, row, choices) {
            choices.for_each(&mut |choice| {
                self.charge(0)?;
                let child = self.child(node, row, choice);
                let signatures = self.signatures(&child, row);
                if signatures > largest {
                    (best, largest) = (vec![choice], signatures);
                } else if signatures == largest {
                    best.push(choice);
                }
                Some(())
            })?;
        }
        Some(best)
    }

    fn branch(
        &mut self,
        node: &Partition<N>,
        row: u32,
        tied: u32,
        choices: &Choices,
        rivals: &[u64],
    ) -> Option<Resume> {
        let mut searched = HashSet::new();
        for &choice in rivals {
            if searched.contains(&choice) {
                continue;
            }
            let child = self.child(node, row, choice);
            if searched.is_empty() && self.search.has_best {
                match self.compare_with_best(&child, tied, row)? {
                    Ordering::Less => return Some(NEXT),
                    Ordering::Equal => {}
                    Ordering::Greater => self.search.has_best = false,
                }
            }
            let known = self.search.effort.automorphisms;
            self.path.push(choice);
            let resume = self.descend(child, row)?;
            self.path.pop();
            if resume <= self.path.len() {
                return Some(resume);
            }
            searched.insert(choice);
            let mut fresh = vec![choice];
            if self.search.effort.automorphisms != known {
                fresh = searched.iter().copied().collect();
            }
            self.close(&mut searched, fresh, node, choices);
        }
        Some(NEXT)
    }

    /// Adds to a set of choices all that the known automorphisms of a node make of `fresh` ones.
    fn close(
        &mut self,
        set: &mut HashSet<u64>,
        mut fresh: Vec<u64>,
        node: &Partition<N>,
        choices: &Choices,
    ) {
        let found = self.search.found.as_deref().map_or(&[][..], Vec::as_slice);
        let maps: Vec<_> = found.iter().filter(|map| node.is_kept_by(map)).collect();
        self.search.effort.steps += 4 * NODE_STEPS * found.len() as u64;
        while let Some(choice) = fresh.pop() {
            self.search.effort.steps += 4 * NODE_STEPS * maps.len() as u64;
            let images = maps.iter().map(|map| choices.representative(map.image_of_set(choice)));
            fresh.extend(images.filter(|&image| set.insert(image)));
        }
    }

    /// Compares the rows after `tied`, up to and including `last`.
    fn compare_with_best(&mut self, node: &Partition<N>, tied: u32, last: u32) -> Option<Ordering> {
        let (best, support, mut row) = (self.search.best, self.search.support, tied);
        let cubes = Cubes::new(node, &best, support, &self.search.mates);
        while let Some(next) = rows::next(row, support, |position| cubes.twin(position)) {
            if rows::compare(next, last).is_gt() {
                break;
            }
            row = next;
            self.charge(4 * NODE_STEPS)?;
            let sides = [node, &best].map(|side| (side, Product::new(side.literals(row))));
            for column in cubes.columns(row) {
                let [ours, theirs] = sides.map(|(side, product)| {
                    self.spectrum.signature(product, side.order[column], side.output_negated)
                });
                if ours != theirs {
                    return Some(ours.cmp(&theirs));
                }
            }
        }
        Some(Ordering::Equal)
    }

    fn reach_candidate(&mut self, node: &Partition<N>, tied: u32) -> Option<Resume> {
        self.charge(0)?;
        self.search.build(node);
        if self.search.has_best && self.search.subject.agrees(0) {
            self.search.record_automorphism(node);
            return Some(
                self.path.iter().zip(&self.best_path).take_while(|(a, b)| a == b).count() + 1,
            );
        }
        if !self.search.has_best || self.compare_with_best(node, tied, u32::MAX)?.is_gt() {
            self.search.accept(node);
            self.best_path.clone_from(&self.path);
        }
        Some(NEXT)
    }
}
