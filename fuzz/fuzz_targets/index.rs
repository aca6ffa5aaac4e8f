//! Damages a good index, gives it a valid checksum again, and uses it.
//!
//! The input is a list of edits of five bytes: a section, an offset in it and a new byte. That
//! reaches every field, which mutating a whole file seldom would.

#![no_main]

use std::hint::black_box;
use std::ops::Range;
use std::sync::LazyLock;

use npnidx::{Index, NetworkOptions, Networks, TruthTable, write_genlib};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const CELLS: &str = "
    GATE zero 0 Y=0; GATE inv 1 Y=!a; PIN * INV 1 9 1 1 1 1 GATE buf 2 Y=a; GATE nand 2 Y=!(a*b);
    GATE aoi 3 Y=!(a*b+c); GATE mux 4 Y=a*s+b*!s; GATE ha 5 C=a*b; GATE ha 5 S=a^b;
    GATE wide 8 Y=a*b*c+d*e+f*g;
    LATCH ff 9 Q=D; PIN D NONINV 1 9 0 0 0 0 SEQ Q ANY RISING_EDGE CONTROL C 1 9 5 1 5 1
    CONSTRAINT D 2 1";

static GOOD: LazyLock<Index> = LazyLock::new(|| {
    let networks = NetworkOptions::new().with_classes(0);
    npnidx_fuzz::build(CELLS.as_bytes()).unwrap().with_networks(&networks).unwrap()
});

/// The header with the section table, then each section.
fn regions(file: &[u8]) -> Vec<Range<usize>> {
    let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let table = 32..32 + 24 * word(20);
    let sections = table.clone().step_by(24).map(|at| word(at + 8)..word(at + 8) + word(at + 16));
    std::iter::once(16..table.end).chain(sections).filter(|region| !region.is_empty()).collect()
}

/// Gives an edited copy of the good file valid checksums, as `docs/index-format.md` defines them.
fn seal(file: &mut [u8]) {
    let good = GOOD.as_bytes();
    let word = |at: usize| u32::from_le_bytes(good[at..at + 4].try_into().unwrap()) as usize;
    let entry = (32..).step_by(24).take(word(20)).find(|&at| good[at..].starts_with(b"TAIL    "));
    let (start, length) = entry.map_or((good.len(), 0), |at| (word(at + 8), word(at + 16)));
    let (head, rest) = file.split_at_mut(start);
    let (tail, sums) = rest.split_at_mut(length);
    for ((block, sum), number) in tail.chunks(16 << 10).zip(sums.chunks_mut(8)).zip(0..) {
        sum.copy_from_slice(&xxh3_64_with_seed(block, number).to_le_bytes());
    }
    let checksum = xxh3_64(&head[16..]);
    head[8..16].copy_from_slice(&checksum.to_le_bytes());
}

/// Follows the networks of a few cuts of each width, and gives whether all compute their cuts.
fn networks_are_right(index: &Index) -> npnidx::Result<bool> {
    let (networks, mut right) = (Networks::new(index)?, true);
    let cuts = [(0, 1), (1, 1), (2, 0x6), (3, 0xe8), (4, 0x1b93), (5, 0xcaca_0000), (6, 0)];
    for (leaves, bits) in cuts {
        let cut = TruthTable::from_words(leaves, &[bits])?;
        let matches = networks.lookup(&cut)?;
        black_box((matches.smallest_from(1, 6), matches.class().map(|class| networks.form(class))));
        for network in matches.iter().chain(matches.exact()).take(100) {
            black_box((network.area(), network.delays(), network.leaves_used(false)));
            right &= network.check(&cut).is_ok();
        }
    }
    Ok(right)
}

fn exercise(index: &Index) {
    let outputs = GOOD.cells().iter().flat_map(|cell| cell.outputs());
    for cut in outputs.filter_map(|output| output.truth()).flat_map(|cut| [cut.clone(), !cut]) {
        if let Ok(matches) = index.lookup(&cut) {
            black_box((matches.class_id(), matches.form(), matches.transform()));
            let bindings = matches.bindings().chain(matches.shortlist());
            for binding in bindings.chain(matches.all_bindings().take(8)) {
                black_box((binding.to_string(), binding.check(&cut).is_ok()));
                black_box(binding.pins().map(|pin| pin.delay()).sum::<f64>());
            }
        }
    }
    let table = |text: &str| text.parse::<TruthTable>().unwrap();
    black_box(index.lookup_multi(&[table("8"), table("6")]).map(|found| found.len()).ok());
    black_box(index.lookup_care(&table("07"), &table("7e")).map(|m| m.bindings().count()).ok());
    black_box(index.inverters().chain(index.buffers()).chain(index.constants(true)).count());
    black_box(write_genlib(index.cells(), std::io::sink()).ok());
    black_box(npnidx_fuzz::use_timing(index).ok());
    // Deriving networks for an index that has lost them would take all the time.
    let are_right = !index.has_networks() || networks_are_right(index).unwrap_or(false);
    assert!(index.verify().is_err() || are_right, "verify passed a wrong network");
}

libfuzzer_sys::fuzz_target!(|edits: &[u8]| {
    let mut file = GOOD.as_bytes().to_vec();
    let regions = regions(&file);
    for &[region, low, middle, high, byte] in edits.as_chunks().0 {
        let region = &regions[usize::from(region) % regions.len()];
        let offset = u32::from_le_bytes([low, middle, high, 0]) as usize;
        file[region.start + offset % region.len()] = byte;
    }
    seal(&mut file);
    if let Ok(index) = Index::from_bytes(file) {
        exercise(&index);
    }
});
