//! Finding the sections of an index file, and making its checksums right after an edit.

use std::ops::Range;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const BLOCK: usize = 16 << 10;

/// The bytes of a section, by the file's own table.
pub fn section(file: &[u8], name: &str) -> Range<usize> {
    let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let mut entries = (0..word(20)).map(|entry| 32 + 24 * entry);
    let at = entries.find(|&at| file[at..at + 8].trim_ascii_end() == name.as_bytes()).expect(name);
    word(at + 8)..word(at + 8) + word(at + 16)
}

/// Sets the checksums of a file with a tail, whose section table is as it was.
pub fn reseal(file: &mut [u8]) {
    let tail = section(file, "TAIL");
    let (checked, sums) = file.split_at_mut(tail.end);
    let blocks = checked[tail.start..].chunks(BLOCK).zip(sums.as_chunks_mut().0);
    for (number, (block, sum)) in (0..).zip(blocks) {
        *sum = xxh3_64_with_seed(block, number).to_le_bytes();
    }
    let head = xxh3_64(&file[16..tail.start]);
    file[8..16].copy_from_slice(&head.to_le_bytes());
}
