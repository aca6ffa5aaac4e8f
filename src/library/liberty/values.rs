//! The `values` of a table. A delay needs four of some fifty, and converting is the costly part of
//! reading, so plain decimals are only checked and counted until one is asked for.

use super::number::{self, List, Variables};
use super::scan::{Bytes, mask};

pub(super) enum Values {
    Converted(List),
    Plain(Decimals),
}

impl Default for Values {
    fn default() -> Self {
        Self::Converted(List::default())
    }
}

impl Values {
    pub(super) fn new(raw: &[u8], variables: &Variables) -> Result<Self, String> {
        match Decimals::scan(raw) {
            Some(decimals) => Ok(Self::Plain(decimals)),
            None => number::list(raw, variables).map(Self::Converted),
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Converted(list) => list.numbers.len(),
            Self::Plain(decimals) => decimals.count,
        }
    }

    pub(super) fn get(&self, position: usize) -> f64 {
        match self {
            Self::Converted(list) => list.numbers[position],
            Self::Plain(decimals) => decimals.get(position),
        }
    }

    /// Whether the strings suit rows of this length. A string may hold several rows or part of
    /// one; if it straddles two, the table's axes are mixed up.
    pub(super) fn has_rows_of(&self, row: usize) -> bool {
        match self {
            Self::Converted(List { numbers, ends }) => {
                let at_row_ends = ends.iter().filter(|&end| end % row == 0).count();
                at_row_ends == ends.len() || at_row_ends == numbers.len() / row
            }
            Self::Plain(Decimals { per_string, .. }) => {
                per_string % row == 0 || row.is_multiple_of(*per_string)
            }
        }
    }
}

/// Strings that each hold the same count of numbers like `-1.25`.
pub(super) struct Decimals {
    text: Box<[u8]>,
    blocks: Vec<Block>,
    count: usize,
    per_string: usize,
}

/// Up to 64 bytes of the text, cut between numbers.
struct Block {
    offset: u32,
    numbers_before: u32,
    /// The bytes at which numbers start.
    starts: u64,
}

impl Decimals {
    /// `None` for any other list, faulty or not.
    fn scan(raw: &[u8]) -> Option<Self> {
        let mut blocks = Vec::with_capacity(raw.len() / 48 + 1);
        let (mut offset, mut count, mut per_string, mut string_start) = (0, 0, 0, 0);
        while offset < raw.len() {
            let mut padded = [b' '; 64];
            let bytes = raw[offset..].first_chunk().unwrap_or_else(|| {
                padded[..raw.len() - offset].copy_from_slice(&raw[offset..]);
                &padded
            });
            let digits = mask(bytes, |bytes| bytes.within(b'0', b'9'));
            let points = mask(bytes, |bytes| bytes.is(b'.'));
            let quotes = mask(bytes, |bytes| bytes.is(b'"'));
            let blanks = mask(bytes, Bytes::is_blank);
            let gaps = quotes | blanks | mask(bytes, |bytes| bytes.is(b','));
            // The block ends with its last gap, so no number is split.
            let length = 64 - gaps.leading_zeros();
            let used = u64::MAX.checked_shr(64 - length)?;
            let after_gap = gaps << 1 | 1;
            let signs = mask(bytes, |bytes| bytes.is(b'-')) & after_gap & digits >> 1;
            let continuations = mask(bytes, |bytes| bytes.is(b'\\')) & after_gap & blanks >> 1;
            // The carry runs from each point through the digits after it.
            let second_points = digits.wrapping_add(points << 1) & !digits & points;
            let good =
                digits | gaps | signs | continuations | points & digits << 1 & !second_points;
            if !good & used != 0 {
                return None;
            }
            let starts = (digits | signs) & after_gap & used;
            let mut quotes = quotes;
            while quotes != 0 {
                let end = count + (starts & (quotes - 1) & !quotes).count_ones() as usize;
                if per_string == 0 {
                    per_string = end;
                } else if end != string_start && end != string_start + per_string {
                    return None;
                }
                (string_start, quotes) = (end, quotes & (quotes - 1));
            }
            blocks.push(Block { offset: offset as u32, numbers_before: count as u32, starts });
            count += starts.count_ones() as usize;
            offset += length as usize;
        }
        (count == string_start && count > 0).then(|| Self {
            text: raw.into(),
            blocks,
            count,
            per_string,
        })
    }

    fn get(&self, position: usize) -> f64 {
        let after = self.blocks.partition_point(|block| block.numbers_before as usize <= position);
        let block = &self.blocks[after - 1];
        let starts =
            (block.numbers_before as usize..position).fold(block.starts, |s, _| s & (s - 1));
        let start = (block.offset + starts.trailing_zeros()) as usize;
        fast_float2::parse_partial(&self.text[start..]).map_or(f64::NAN, |(value, _)| value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scanning_agrees_with_converting() {
        let (mut rng, mut scanned) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..30_000 {
            let (rows, columns) = (rng.usize(1..5), rng.usize(1..8));
            let mut number = |_| format!("{:.*}", rng.usize(..12), rng.f64() * 200.0 - 20.0);
            let row =
                |_| format!("\"{}\"", (0..columns).map(&mut number).collect::<Vec<_>>().join(", "));
            let mut text = (0..rows).map(row).collect::<Vec<_>>().join(", \\\n  ").into_bytes();
            for _ in 0..rng.usize(..3) {
                let at = rng.usize(..text.len());
                text[at] = *rng.choice(b"0.-e, \"\\\nx").unwrap();
            }
            let Some(decimals) = Decimals::scan(&text) else { continue };
            let shown = String::from_utf8_lossy(&text);
            let converted =
                Values::Converted(number::list(&text, &Variables::new()).expect(&shown));
            let facts = |values: Values| {
                let rows = (1..=values.len()).filter(|&row| values.len().is_multiple_of(row));
                let rows: Vec<_> = rows.map(|row| values.has_rows_of(row)).collect();
                ((0..values.len()).map(|at| values.get(at)).collect::<Vec<_>>(), rows)
            };
            assert_eq!(facts(Values::Plain(decimals)), facts(converted), "{shown}");
            scanned += 1;
        }
        assert!(scanned > 10_000, "{scanned}");
    }
}
