//! Choosing values for a partial function's don't cares, so that it has small networks.

use arrayvec::ArrayVec;
use hashbrown::HashMap;

use super::supports::PartialFunction;
use crate::truth::expr_write::cover_word;
use crate::truth::word;
use crate::{NetworkMatches, Networks};

/// Functions of up to this many inputs are few enough for a table.
const NARROW: usize = 4;
/// Completions that are kept of one partial function.
const KEPT: usize = 3;
/// With at most this many don't cares, every completion of a narrow function is tried.
const MAX_ENUMERATED: u32 = 7;
/// The same for a function of five or six inputs, whose lookup needs a canonical form.
const MAX_ENUMERATED_WIDE: u32 = 2;
/// Entries of the cache before it is emptied, so that its memory stays bounded.
const CACHE_ENTRIES: usize = 1 << 18;

/// A function that agrees with the partial one wherever that has a value.
#[derive(Clone, Copy)]
pub(super) struct Completion<'a> {
    /// Repeated over the word.
    pub(super) bits: u64,
    pub(super) networks: NetworkMatches<'a>,
}

pub(super) struct Completions<'a> {
    networks: &'a Networks<'a>,
    cache: HashMap<PartialFunction, ArrayVec<Completion<'a>, KEPT>>,
    /// The area that each narrow function is ranked by, or 0 until it is needed.
    narrow_areas: Vec<f32>,
}

impl<'a> Completions<'a> {
    pub(super) fn new(networks: &'a Networks<'a>) -> Self {
        Self { networks, cache: HashMap::new(), narrow_areas: vec![0.0; 1 << (1 << NARROW)] }
    }

    /// The best few, which may be none.
    #[inline]
    pub(super) fn of(&mut self, function: PartialFunction) -> &[Completion<'a>] {
        if self.cache.len() == CACHE_ENTRIES {
            self.cache.clear();
        }
        self.cache
            .entry(function)
            .or_insert_with(|| best(self.networks, function, &mut self.narrow_areas))
    }
}

#[cold]
fn best<'a>(
    networks: &'a Networks<'a>,
    function: PartialFunction,
    narrow_areas: &mut [f32],
) -> ArrayVec<Completion<'a>, KEPT> {
    let PartialFunction { inputs, on, off } = function;
    let free = word::mask(inputs) & !(on | off);
    let mut tried = Vec::new();
    if free.count_ones() <= if inputs <= NARROW { MAX_ENUMERATED } else { MAX_ENUMERATED_WIDE } {
        let subsets =
            std::iter::successors(Some(free), |&subset| (subset != 0).then(|| (subset - 1) & free));
        tried.extend(subsets.map(|subset| word::repeat(inputs, on | subset)));
    } else {
        // An irredundant sum of products, of the function or of its complement, is nearly always simple.
        let [on, off] = [on, off].map(|set| word::repeat(inputs, set));
        let simplest = |lower, upper| cover_word(lower, upper, word::INPUTS, 0, &mut Vec::new());
        tried.extend([simplest(on, !off), !simplest(off, !on)]);
        tried.dedup();
    }
    // Which complements are at hand varies, so the area counts with half of its inverters.
    let area = |bits| {
        let found = networks.lookup_word(inputs, bits).ok()?;
        Some(
            (found.smallest_from(u32::MAX, 0)?.1 + found.smallest_from(u32::MAX, u32::MAX)?.1)
                as f32,
        )
    };
    if tried.len() > KEPT {
        let mut ranked: Vec<_> = tried
            .iter()
            .map(|&bits| match narrow_areas.get_mut(usize::from(bits as u16)) {
                Some(known) if inputs <= NARROW => {
                    if *known == 0.0 {
                        *known = area(bits).unwrap_or(f32::INFINITY);
                    }
                    (*known, bits)
                }
                _ => (area(bits).unwrap_or(f32::INFINITY), bits),
            })
            .collect();
        ranked.select_nth_unstable_by(KEPT, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        tried = ranked[..KEPT].iter().map(|&(_, bits)| bits).collect();
        tried.sort_unstable();
    }
    let found = tried.into_iter().filter_map(|bits| {
        Some(Completion { bits, networks: networks.lookup_word(inputs, bits).ok()? })
    });
    found.filter(|completion| !completion.networks.is_empty()).collect()
}
