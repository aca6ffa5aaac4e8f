//! The loops of `lookup.c`, written on the Rust API. That program loads them and times both.

use std::ffi::{CStr, c_char};
use std::hint::black_box;

use npnidx::{Binding, Goal, Index, Matches, Signal};

/// An index, and the cuts to look up in it.
pub struct Bench {
    index: Index,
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
    use std::slice::from_raw_parts;
    // SAFETY: the caller's.
    let (path, leaves, cuts) = unsafe {
        (CStr::from_ptr(path), from_raw_parts(leaves, count), from_raw_parts(cuts, count))
    };
    Box::new(Bench { index: Index::open_or_build(path.to_str().unwrap()).unwrap(), leaves, cuts })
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
