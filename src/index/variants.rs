//! The variant table: every function of six leaves that a narrow class covers, found in one probe.
//!
//! A key is a repeated word, complemented if need be so that bit 0 is clear. That one table serves
//! every width, both output phases and cuts that ignore some leaves. The hash is perfect: a key's
//! bucket has a *pilot*, chosen while building, that sends all its keys to free slots.

use hashbrown::HashSet;
use zerocopy::little_endian::{U16, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::truth::{TruthTable, word};

/// Keys in a table, which keeps it near 5 MiB. Opening reads it all for the checksum.
pub(super) const BUDGET: usize = 1 << 18;
const KEYS_PER_BUCKET: usize = 3;
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct VariantHeader {
    seed: U64,
    /// The table has every class of up to this many inputs.
    width: U64,
}

/// `key(x) = output_negated ^ form(y)`, where `y[i]` is the leaf literal `literals[i]`.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(crate) struct Slot {
    /// 1 in an empty slot.
    pub(crate) key: U64,
    /// `leaf << 1 | negated`. The form's ignored inputs take the key's ignored leaves.
    pub(crate) literals: [u8; word::INPUTS],
    /// `class << 1 | output_negated`.
    value: U16,
}

impl Slot {
    const EMPTY: Self = Self { key: U64::new(1), literals: [0; word::INPUTS], value: U16::ZERO };

    pub(crate) fn is_empty(&self) -> bool {
        self.key.get() & 1 == 1
    }

    /// The literals in the low six bytes, read in one load.
    #[inline]
    pub(crate) fn literals_word(&self) -> u64 {
        let [_, second]: &[U64; 2] = zerocopy::transmute_ref!(self);
        second.get() & u64::MAX >> 16
    }

    #[inline]
    pub(crate) fn class(&self) -> usize {
        usize::from(self.value.get() >> 1)
    }

    #[inline]
    pub(crate) fn output_negated(&self) -> bool {
        self.value.get() & 1 == 1
    }
}

/// The key of a repeated word.
#[inline]
pub(crate) fn key_of(bits: u64) -> u64 {
    bits ^ (bits & 1).wrapping_neg()
}

#[inline]
fn hash(key: u64, seed: u64) -> u64 {
    let product = u128::from(key ^ seed) * u128::from(MULTIPLIER);
    product as u64 ^ (product >> 64) as u64
}

/// Maps the upper half of `hash` onto `0..length`.
#[inline]
fn reduce(hash: u64, length: usize) -> usize {
    ((hash >> 32).wrapping_mul(length as u64) >> 32) as usize
}

#[inline]
fn place(hash: u64, pilot: u16, slots: usize) -> usize {
    reduce((hash ^ u64::from(pilot)).wrapping_mul(MULTIPLIER), slots)
}

/// The table, in place.
#[derive(Clone, Copy)]
pub(crate) struct VariantTable<'a> {
    seed: u64,
    /// A miss is final for a function of up to this many inputs.
    pub(crate) width: usize,
    pilots: &'a [U16],
    pub(crate) slots: &'a [Slot],
}

impl<'a> VariantTable<'a> {
    pub(super) fn new(
        header: &[VariantHeader],
        pilots: &'a [U16],
        slots: &'a [Slot],
    ) -> Option<Self> {
        let header = header.first().filter(|_| !pilots.is_empty() && !slots.is_empty())?;
        let width = header.width.get().min(word::INPUTS as u64) as usize;
        Some(Self { seed: header.seed.get(), width, pilots, slots })
    }

    /// The only slot that can hold `key`.
    #[inline]
    pub(crate) fn slot(&self, key: u64) -> &'a Slot {
        let hash = hash(key, self.seed);
        let pilot = self.pilots[reduce(hash, self.pilots.len())].get();
        &self.slots[place(hash, pilot, self.slots.len())]
    }
}

/// The contents of the table's three sections.
pub(super) struct BuiltTable {
    pub(super) header: VariantHeader,
    pub(super) pilots: Vec<U16>,
    pub(super) slots: Vec<Slot>,
}

/// Builds the table for `forms`, sorted by width: all widths that fit `budget` whole.
pub(super) fn build(forms: &[TruthTable], budget: usize) -> BuiltTable {
    let mut entries = Vec::new();
    let mut seen = HashSet::new();
    let mut width = word::INPUTS;
    for (class, form) in forms.iter().enumerate().take_while(|(_, f)| f.inputs() <= word::INPUTS) {
        add_variants(class, form, &mut seen, &mut entries);
        if form.inputs() > 0 && (entries.len() > budget || class >= 1 << 15) {
            width = form.inputs() - 1;
            let classes = forms.partition_point(|form| form.inputs() <= width);
            let first_dropped = entries.iter().position(|slot| slot.class() >= classes);
            entries.truncate(first_dropped.unwrap_or(0));
            break;
        }
    }
    let mut seed = 0;
    loop {
        seed = hash(seed, MULTIPLIER);
        if let Some((pilots, slots)) = place_all(&entries, seed) {
            let header = VariantHeader { seed: seed.into(), width: U64::new(width as u64) };
            return BuiltTable { header, pilots, slots };
        }
    }
}

/// Appends every distinct placement of `form` on six leaves.
fn add_variants(class: usize, form: &TruthTable, seen: &mut HashSet<u64>, out: &mut Vec<Slot>) {
    seen.clear();
    let mut placed = word::repeat(form.inputs(), form.words()[0]);
    let mut input_at = [0, 1, 2, 3, 4, 5];
    // Heap's algorithm reaches each permutation by one swap.
    let mut counters = [0; word::INPUTS];
    loop {
        // A known placement brought all its negations with it.
        if !seen.contains(&key_of(placed)) {
            let mut literals = [0; word::INPUTS];
            (0..).zip(input_at).for_each(|(leaf, input)| literals[input] = leaf << 1);
            let mut bits = placed;
            for step in 0..1u32 << form.inputs() {
                if step > 0 {
                    let literal = &mut literals[step.trailing_zeros() as usize];
                    *literal ^= 1;
                    bits = word::flip(bits, usize::from(*literal >> 1));
                }
                if seen.insert(key_of(bits)) {
                    let value = U16::new((class as u16) << 1 | (bits & 1) as u16);
                    out.push(Slot { key: key_of(bits).into(), literals, value });
                }
            }
        }
        let Some(high) = (1..word::INPUTS).find(|&i| counters[i] < i) else { return };
        let low = if high % 2 == 0 { 0 } else { counters[high] };
        placed = word::swap(placed, low, high);
        input_at.swap(low, high);
        counters[high] += 1;
        counters[..high].fill(0);
    }
}

/// Finds a pilot for each bucket, fullest first. Fails, very rarely, on an unlucky seed.
fn place_all(entries: &[Slot], seed: u64) -> Option<(Vec<U16>, Vec<Slot>)> {
    let mut pilots = vec![U16::ZERO; entries.len() / KEYS_PER_BUCKET + 1];
    let mut slots = vec![Slot::EMPTY; entries.len() + entries.len() / 5 + 1];
    let hashes: Vec<_> = entries.iter().map(|entry| hash(entry.key.get(), seed)).collect();

    // A counting sort of the entries by bucket.
    let mut starts = vec![0u32; pilots.len() + 1];
    hashes.iter().for_each(|&hash| starts[reduce(hash, pilots.len())] += 1);
    let mut buckets: Vec<_> = (0..pilots.len()).collect();
    buckets.sort_by_key(|&bucket| std::cmp::Reverse(starts[bucket]));
    (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
    let mut sorted = vec![0u32; entries.len()];
    for (entry, &hash) in (0..).zip(&hashes) {
        let start = &mut starts[reduce(hash, pilots.len())];
        *start -= 1;
        sorted[*start as usize] = entry;
    }

    let mut taken = vec![false; slots.len()];
    let mut places = Vec::new();
    for bucket in buckets {
        let members = &sorted[starts[bucket] as usize..starts[bucket + 1] as usize];
        let pilot = (0..=u16::MAX).find(|&pilot| {
            places.clear();
            places.extend(members.iter().map(|&i| place(hashes[i as usize], pilot, taken.len())));
            !places.iter().fold(false, |any, &at| any | taken[at])
                && (1..places.len()).all(|i| !places[..i].contains(&places[i]))
        })?;
        pilots[bucket] = pilot.into();
        for (&entry, &at) in members.iter().zip(&places) {
            (slots[at], taken[at]) = (entries[entry as usize], true);
        }
    }
    Some((pilots, slots))
}
