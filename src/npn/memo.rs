//! What earlier searches found, by the semi-canonical form that they started from.
//!
//! The cut functions of a circuit fall into few classes, and the members of a class
//! [sort](crate::truth::kernels::presort) to few tables. The search starts from that table whether or not there is
//! a memo, so remembering changes only the time: the form, the transform and the steps charged are
//! those that searching again would give.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::search::Work;
use crate::truth::kernels::presort::MAX_INPUTS;

/// The most bytes of entries for one table size. The memo then starts afresh, so that it stays near
/// the processor and follows the circuit.
const MAX_BYTES: usize = 2 << 20;

/// The outcome of one search.
#[derive(Clone, Copy)]
pub(super) struct Found<const W: usize> {
    pub(super) form: [u64; W],
    /// The literal of the searched function that is at each position of the form.
    pub(super) order: [u8; MAX_INPUTS],
    pub(super) output_negated: bool,
    pub(super) work: Work,
}

/// For tables of `W` words. It allocates nothing until something is remembered.
#[derive(Clone, Default)]
pub(super) struct Memo<const W: usize> {
    hasher: DefaultHashBuilder,
    /// The hash of each entry's table, and its position. Growing this does not touch the entries.
    positions: HashTable<(u32, u32)>,
    entries: Vec<([u64; W], Found<W>)>,
}

/// Spreads a stored hash over the 64 bits that the table reads.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<const W: usize> Memo<W> {
    #[inline(always)]
    pub(super) fn hash(&self, words: &[u64; W]) -> u32 {
        self.hasher.hash_one(words) as u32
    }

    #[inline(always)]
    pub(super) fn get(&self, hash: u32, words: &[u64; W]) -> Option<&Found<W>> {
        let is_match =
            |&(known, at): &(u32, u32)| known == hash && self.entries[at as usize].0 == *words;
        self.positions.find(widen(hash), is_match).map(|&(_, at)| &self.entries[at as usize].1)
    }

    pub(super) fn insert(&mut self, hash: u32, words: [u64; W], found: Found<W>) {
        if size_of_val(&self.entries[..]) >= MAX_BYTES {
            self.positions.clear();
            self.entries.clear();
        }
        let position = (hash, self.entries.len() as u32);
        self.positions.insert_unique(widen(hash), position, |&(hash, _)| widen(hash));
        self.entries.push((words, found));
    }
}
