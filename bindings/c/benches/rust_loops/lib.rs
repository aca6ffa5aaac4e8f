//! The loops of `lookup.c`, written on the Rust API. That program loads them and times both.
//! The Python benchmark loads this too, for the hash table that a batch is set beside.

#[allow(dead_code, reason = "only the table that is probed once is needed here")]
#[path = "../../../../benches/lookup/expansion.rs"]
mod expansion;

use std::ffi::{CStr, c_char};
use std::hint::black_box;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use expansion::{OneProbe, Wiring};
use npnidx::{Binding, Goal, Index, Matches, Signal, TruthTable, WordMatch};

/// An index, and the cuts to look up in it.
pub struct Bench {
    index: Index,
    table: OneProbe,
    leaves: &'static [u8],
    cuts: &'static [u64],
}

impl Bench {
    #[inline(always)]
    fn sum(&self, read: impl Fn(&Matches<'_>) -> u64) -> u64 {
        let mut sum = 0;
        for (&leaves, &cut) in self.leaves.iter().zip(self.cuts) {
            // The bound lets the compiler drop the `Result`, which gives Rust its best case.
            let matches = self.index.lookup_word(usize::from(leaves).min(6), cut);
            sum += matches.map_or(0, |matches| read(&matches));
        }
        sum
    }
}

fn class(matches: &Matches<'_>) -> u64 {
    matches.class_id().map_or(u32::MAX, |class| class as u32).into()
}

fn wiring(binding: Binding<'_>) -> u64 {
    let pins: usize = binding.pins().map(|pin| 2 * pin.leaf() + usize::from(pin.negated())).sum();
    (binding.cell_id() + usize::from(binding.output_negated()) + pins) as u64
}

/// Opens the library.
///
/// # Safety
/// `path` is a string, and the arrays have `count` elements that are never freed or changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rust_open(
    path: *const c_char,
    count: usize,
    leaves: *const u8,
    cuts: *const u64,
) -> Box<Bench> {
    // SAFETY: the caller's.
    let (path, leaves, cuts) = unsafe {
        (CStr::from_ptr(path), from_raw_parts(leaves, count), from_raw_parts(cuts, count))
    };
    let index = Index::open_or_build(path.to_str().unwrap()).unwrap();
    Box::new(Bench { table: OneProbe::new(index.cells()), index, leaves, cuts })
}

/// Looks up repeated words in the hash table.
///
/// # Safety
/// Both arrays have `count` elements, and are apart.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rust_table_batch(
    bench: &Bench,
    count: usize,
    words: *const u64,
    results: *mut u64,
) {
    // SAFETY: the caller's, and a `Wiring` is any 64 bits.
    let (words, results) =
        unsafe { (from_raw_parts(words, count), from_raw_parts_mut(results.cast(), count)) };
    for (&word, result) in words.iter().zip(results) {
        *result = bench.table.get(word).unwrap_or(Wiring::NONE);
    }
}

/// Whether `ours`, from `lookup_words`, and `theirs`, from the table, are right for `words`.
///
/// # Safety
/// The arrays have `count` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rust_check_batch(
    bench: &Bench,
    count: usize,
    words: *const u64,
    ours: *const u64,
    theirs: *const u64,
) -> bool {
    // SAFETY: the caller's, and both kinds of result are any 64 bits.
    let (words, ours, theirs): (_, &[WordMatch], &[Wiring]) = unsafe {
        let words = from_raw_parts(words, count);
        (words, from_raw_parts(ours.cast(), count), from_raw_parts(theirs.cast(), count))
    };
    let functions = expansion::all_functions(bench.index.cells());
    words.iter().zip(ours).zip(theirs).all(|((&word, &ours), &theirs)| {
        let cut = TruthTable::from_words(6, &[word]).unwrap();
        let Some(binding) = bench.index.matches_of(6, ours).unwrap().bindings().next() else {
            return !functions.contains(&word) && theirs.is_none();
        };
        // The table has only cuts that use all their first leaves.
        let has_gap = (1..6).any(|leaf| cut.depends_on(leaf) && !cut.depends_on(leaf - 1));
        let area = (!theirs.is_none()).then(|| bench.index.cells()[theirs.cell()].area());
        binding.check(&cut).is_ok() && area == (!has_gap).then_some(binding.area())
    })
}

/// Reads only the class, so the compiler may drop the rest of the result.
#[unsafe(no_mangle)]
pub extern "C" fn rust_class(bench: &Bench) -> u64 {
    bench.sum(class)
}

/// Reads the cell and the pins of the cheapest binding.
#[unsafe(no_mangle)]
pub extern "C" fn rust_cheapest(bench: &Bench) -> u64 {
    bench.sum(|matches| matches.bindings().next().map_or(0, wiring))
}

/// Reads the cell and the pins of every binding.
#[unsafe(no_mangle)]
pub extern "C" fn rust_bindings(bench: &Bench) -> u64 {
    bench.sum(|matches| matches.bindings().map(wiring).sum())
}

/// Reads the cell and the pins of the fastest binding.
#[unsafe(no_mangle)]
pub extern "C" fn rust_best(bench: &Bench) -> u64 {
    let leaf = |arrival| [Signal::new(arrival, 0.0), Signal::new(arrival + 30.0, 4.0)];
    let leaves = black_box([0.0, 20.0, 40.0, 60.0, 80.0, 100.0].map(leaf));
    bench.sum(|matches| {
        if matches.is_empty() {
            return 0;
        }
        let choice = matches.best(false, &leaves, Goal::Delay).unwrap();
        choice.map_or(0, |choice| wiring(choice.binding()))
    })
}
