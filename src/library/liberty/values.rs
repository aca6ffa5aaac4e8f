//! The `values` of a table. They are most of a library's text, so plain decimals take a fast route.
//!
//! That route classifies 64 bytes at a time, which checks the syntax and finds where each number
//! starts and ends without a branch per byte. Each number is then converted as one or two words.
//! Any other spelling goes to [`number::list`], and both give exactly the same numbers.

use super::number::{self, List, Variables};
use super::scan::{Bytes, mask};

#[derive(Clone, Default)]
pub(super) struct Values {
    pub(super) numbers: Vec<f64>,
    strings: Strings,
}

/// How the numbers are spread over the quoted strings.
#[derive(Clone)]
enum Strings {
    /// Each holds this many.
    Even(usize),
    /// How many there are up to the end of each.
    Ends(Vec<usize>),
}

impl Default for Strings {
    fn default() -> Self {
        Self::Ends(Vec::new())
    }
}

impl From<List> for Values {
    fn from(list: List) -> Self {
        Self { numbers: list.numbers, strings: Strings::Ends(list.ends) }
    }
}

impl Values {
    pub(super) fn new(raw: &[u8], variables: &Variables) -> Result<Self, String> {
        match Self::plain(raw) {
            Some(values) => Ok(values),
            None => number::list(raw, variables).map(Self::from),
        }
    }

    /// Whether the strings suit rows of this length. A string may hold several rows or part of
    /// one; if it straddles two, the table's axes are mixed up.
    pub(super) fn has_rows_of(&self, row: usize) -> bool {
        match &self.strings {
            Strings::Ends(ends) => {
                let at_row_ends = ends.iter().filter(|&end| end % row == 0).count();
                at_row_ends == ends.len() || at_row_ends == self.numbers.len() / row
            }
            Strings::Even(per_string) => per_string % row == 0 || row.is_multiple_of(*per_string),
        }
    }

    /// Reads strings that each hold the same count of numbers like `-1.25`. `None` for any other
    /// list, faulty or not.
    fn plain(raw: &[u8]) -> Option<Self> {
        let mut numbers = Vec::with_capacity(raw.len() / 8);
        let (mut offset, mut per_string, mut string_start) = (0, 0, 0);
        while offset < raw.len() {
            // A word is read from the start of each number, so it may reach past the 64 bytes.
            let mut padded = [b' '; 64 + WORD];
            let window = raw[offset..].first_chunk().unwrap_or_else(|| {
                padded[..raw.len() - offset].copy_from_slice(&raw[offset..]);
                &padded
            });
            let bytes = window.first_chunk::<64>()?;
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
            let mut starts = digits & (after_gap | signs << 1) & used;
            let mut quotes = quotes;
            while quotes != 0 {
                let end = numbers.len() + (starts & (quotes - 1) & !quotes).count_ones() as usize;
                if per_string == 0 {
                    per_string = end;
                } else if end != string_start && end != string_start + per_string {
                    return None;
                }
                (string_start, quotes) = (end, quotes & (quotes - 1));
            }
            while starts != 0 {
                let start = starts.trailing_zeros() as usize;
                let whole = (!digits >> start).trailing_zeros() as usize;
                let length = (gaps >> start).trailing_zeros() as usize;
                let magnitude = match length {
                    ..=8 if whole < 8 => {
                        short_decimal(window[start..].first_chunk()?, whole, length)
                    }
                    ..WORD => decimal(window[start..].first_chunk()?, whole, length),
                    _ => fast_float2::parse(&window[start..start + length]).ok()?,
                };
                let sign = signs << 1 >> start << 63;
                numbers.push(f64::from_bits(magnitude.to_bits() | sign));
                starts &= starts - 1;
            }
            offset += length as usize;
        }
        let is_whole = numbers.len() == string_start && !numbers.is_empty();
        is_whole.then_some(Self { numbers, strings: Strings::Even(per_string) })
    }
}

/// The bytes that [`decimal`] converts at once.
const WORD: usize = 16;

/// For each count of leading bytes, the bits of them that hold a digit's value.
static DIGITS: [u128; WORD + 1] = {
    let (mut masks, mut count) = ([0; WORD + 1], 0);
    while count < WORD {
        masks[count + 1] = masks[count] << 8 | 0x0f;
        count += 1;
    }
    masks
};

/// For each count of digits before the point, ten to the power of 15 less that count.
static SCALES: [f64; WORD] =
    [1e15, 1e14, 1e13, 1e12, 1e11, 1e10, 1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1e0];

/// The number in the first `length` bytes of `text`: `whole` digits, then perhaps a point and
/// more digits.
///
/// Padded with zeros to 15 digits it is an integer that an `f64` holds exactly, as it does the
/// power of ten to divide by. So the one division rounds correctly.
#[inline(always)]
fn decimal(text: &[u8; WORD], whole: usize, length: usize) -> f64 {
    debug_assert!(whole <= length && length < WORD);
    let (text, whole, length) = (u128::from_le_bytes(*text), whole % WORD, length % WORD);
    // The whole part moves one byte on, over the point, and leaves a leading zero.
    let digits = (text & DIGITS[whole]) << 8 | text & DIGITS[length] & !DIGITS[whole + 1];
    let integer = eight_digits(digits as u64) * 100_000_000 + eight_digits((digits >> 64) as u64);
    integer as i64 as f64 / SCALES[whole]
}

/// As [`decimal`], for up to seven digits, in half the time.
#[inline(always)]
fn short_decimal(text: &[u8; 8], whole: usize, length: usize) -> f64 {
    debug_assert!(whole <= length && length <= 8 && whole < 8);
    let (text, whole) = (u64::from_le_bytes(*text), whole % 8);
    let bits = |count: usize| DIGITS[count % WORD] as u64;
    let digits = (text & bits(whole)) << 8 | text & bits(length) & !bits(whole + 1);
    eight_digits(digits) as i64 as f64 / SCALES[whole + 8]
}

/// The value of eight digits, the leading one in the low byte. Each step joins neighbours.
#[inline(always)]
fn eight_digits(digits: u64) -> u64 {
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scanning_agrees_with_converting() {
        let (mut rng, mut scanned) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..30_000 {
            let (rows, columns) = (rng.usize(1..5), rng.usize(1..8));
            let mut number = |_| format!("{:.*}", rng.usize(..16), rng.f64() * 200.0 - 20.0);
            let row =
                |_| format!("\"{}\"", (0..columns).map(&mut number).collect::<Vec<_>>().join(", "));
            let mut text = (0..rows).map(row).collect::<Vec<_>>().join(", \\\n  ").into_bytes();
            for _ in 0..rng.usize(..3) {
                let at = rng.usize(..text.len());
                text[at] = *rng.choice(b"0.-e, \"\\\nx").unwrap();
            }
            let Some(decimals) = Values::plain(&text) else { continue };
            let shown = String::from_utf8_lossy(&text);
            let converted = Values::from(number::list(&text, &Variables::new()).expect(&shown));
            let facts = |values: Values| {
                let count = values.numbers.len();
                let rows = (1..=count).filter(|&row| count.is_multiple_of(row));
                let rows: Vec<_> = rows.map(|row| values.has_rows_of(row)).collect();
                (values.numbers, rows)
            };
            assert_eq!(facts(decimals), facts(converted), "{shown}");
            scanned += 1;
        }
        assert!(scanned > 10_000, "{scanned}");
    }
}
