//! Reference counts: which literals the cover uses, and the area that a choice would add.
//!
//! The walks that measure area are bounded, so that a pass stays linear on a long chain.

use super::{Choice, Cover, Literal, NO_ADDER};

/// Cells below a node that are freed while it is reconsidered.
const RELEASE_DEPTH: u32 = 5;
/// Unused cells counted for one choice, before it is given up as too dear.
const MAX_COUNTED: usize = 48;

pub(super) struct Scratch {
    stack: Vec<Literal>,
    /// Literals that a bounded release kept in use, with a reference of their own.
    pinned: Vec<Literal>,
    /// A literal or adder is counted already if it has the current stamp.
    stamp: u32,
    literal_stamps: Vec<u32>,
    adder_stamps: Vec<u32>,
}

impl Scratch {
    pub(super) fn new(literals: usize, adders: usize) -> Self {
        let (literal_stamps, adder_stamps) = (vec![0; literals], vec![0; adders]);
        Self { stack: Vec::new(), pinned: Vec::new(), stamp: 0, literal_stamps, adder_stamps }
    }
}

impl Cover<'_> {
    /// Counts all references anew, from the sinks down.
    pub(super) fn count_references(&mut self) {
        self.references.fill(0);
        self.adder_references.fill(0);
        self.graph.sinks.iter().for_each(|&sink| self.acquire(sink));
    }

    /// The references to both phases of a node.
    #[inline]
    pub(super) fn node_references(&self, node: usize) -> u32 {
        self.references[2 * node] + self.references[2 * node + 1]
    }

    /// A literal's references, without that of an inverter on its own node.
    #[inline]
    pub(super) fn outside_references(&self, literal: Literal) -> u32 {
        self.references[literal.id()]
            - u32::from(self.is_used(!literal) && self.choice(!literal).inverts)
    }

    /// Adds a reference, and on the first puts the literal's choice to use.
    fn acquire(&mut self, literal: Literal) {
        self.adjust(literal, 1, 1);
    }

    /// Undoes [`acquire`](Self::acquire).
    fn release(&mut self, literal: Literal) {
        self.adjust(literal, -1, 0);
    }

    /// Steps a count, and those of the leaves wherever one reaches `turning_point`.
    #[inline]
    fn adjust(&mut self, literal: Literal, step: i32, turning_point: u32) {
        let mut next = Some(literal);
        while let Some(literal) = next {
            let references = &mut self.references[literal.id()];
            *references = references.wrapping_add_signed(step);
            if *references == turning_point {
                let choice = self.choices[literal.id()];
                self.step_adder(&choice, step);
                let leaves = self.leaves(&choice);
                self.scratch.stack.extend(leaves);
            }
            next = self.scratch.stack.pop();
        }
    }

    #[inline]
    fn step_adder(&mut self, choice: &Choice, step: i32) {
        if let Some(references) = self.adder_references.get_mut(choice.adder as usize) {
            *references = references.wrapping_add_signed(step);
        }
    }

    /// Takes a node out of the cover, with the cells that only it needs down to a bounded depth.
    /// Returns the references to give [`restore`](Self::restore) once its choices are settled.
    pub(super) fn take_out(&mut self, node: usize) -> [u32; 2] {
        let literals = [false, true].map(|negated| Literal::new(node, negated));
        let outside = literals.map(|literal| self.outside_references(literal));
        for (literal, outside) in literals.into_iter().zip(outside) {
            if outside > 0 {
                self.references[literal.id()] -= outside - 1;
                self.release_bounded(literal, RELEASE_DEPTH + 1);
            }
        }
        outside
    }

    fn release_bounded(&mut self, literal: Literal, depth: u32) {
        if depth == 0 && self.references[literal.id()] == 1 {
            return self.scratch.pinned.push(literal);
        }
        self.references[literal.id()] -= 1;
        if self.references[literal.id()] == 0 {
            let choice = self.choices[literal.id()];
            self.step_adder(&choice, -1);
            let depth = depth - u32::from(!choice.inverts);
            self.leaves(&choice).for_each(|leaf| self.release_bounded(leaf, depth));
        }
    }

    /// Puts a node back into the cover.
    pub(super) fn restore(&mut self, node: usize, outside: [u32; 2]) {
        for (negated, outside) in [false, true].into_iter().zip(outside) {
            if outside > 0 {
                let literal = Literal::new(node, negated);
                self.acquire(literal);
                self.references[literal.id()] += outside - 1;
            }
        }
    }

    /// Frees what [`take_out`](Self::take_out) left in use and nothing needs now.
    pub(super) fn unpin(&mut self) {
        while let Some(literal) = self.scratch.pinned.pop() {
            self.release(literal);
        }
    }

    /// The area that using all of `choices` would add, or infinity once that is past `bound`.
    #[inline]
    pub(super) fn added_area(&mut self, choices: &[Choice], bound: f64) -> f64 {
        let scratch = &mut self.scratch;
        scratch.stamp = scratch.stamp.wrapping_add(1);
        if scratch.stamp == 0 {
            scratch.literal_stamps.fill(0);
            scratch.adder_stamps.fill(0);
            scratch.stamp = 1;
        }
        let mut area = choices.iter().map(|choice| self.count(choice)).sum();
        let mut counted = 0;
        while let Some(literal) = self.scratch.stack.pop() {
            counted += 1;
            if area > bound || counted > MAX_COUNTED {
                self.scratch.stack.clear();
                return f64::INFINITY;
            }
            area += self.count(&self.choices[literal.id()].clone());
        }
        if area > bound { f64::INFINITY } else { area }
    }

    /// A choice's own area. Its unused leaves go on the stack.
    #[inline]
    fn count(&mut self, choice: &Choice) -> f64 {
        let stamp = self.scratch.stamp;
        for leaf in self.leaves(choice) {
            if self.references[leaf.id()] == 0
                && std::mem::replace(&mut self.scratch.literal_stamps[leaf.id()], stamp) != stamp
            {
                self.scratch.stack.push(leaf);
            }
        }
        let adder = choice.adder as usize;
        if choice.adder != NO_ADDER
            && self.adder_references[adder] == 0
            && std::mem::replace(&mut self.scratch.adder_stamps[adder], stamp) != stamp
        {
            return self.graph.adders[adder].area;
        }
        choice.area
    }
}
