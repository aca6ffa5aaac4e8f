//! Truth tables as hexadecimal text.

use std::fmt;

use super::{TruthTable, word};
use crate::error::{Error, ErrorKind, Result};

impl TruthTable {
    /// Reads hex digits, most significant first, with or without `0x`.
    ///
    /// With `inputs` of `None`, the digit count gives the width, one digit meaning two inputs.
    /// With a width, the digits are a number that must fit it, and leading zeros are optional.
    ///
    /// # Errors
    /// [`ErrorKind::Syntax`] for a character that is no digit, a digit count that is no power of
    /// two, or a value too large for the width.
    pub fn from_hex(text: &str, inputs: Option<usize>) -> Result<Self> {
        let syntax = |message: String| Error::new(ErrorKind::Syntax, message);
        let text = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
        if !is_all_digits(text)
            && let Some(bad) = text.chars().find(|c| !c.is_ascii_hexdigit())
        {
            return Err(syntax(format!("{bad:?} is not a hex digit")));
        }
        let inputs = match (inputs, text.len()) {
            (_, 0) => return Err(syntax("a truth table needs at least one hex digit".into())),
            (Some(inputs), _) => inputs,
            (None, digits) if digits.is_power_of_two() => digits.ilog2() as usize + 2,
            (None, digits) => {
                return Err(syntax(format!(
                    "a truth table has 1, 2, 4, 8, ... hex digits, not {digits}; \
                     pad it with zeros or give the number of inputs"
                )));
            }
        };
        Self::check_inputs(inputs)?;
        let mut words = text.as_bytes().rchunks(16).map(parse_word);
        let mut excess = 0;
        let table = Self::from_word_fn(inputs, |_| {
            let bits = words.next().unwrap_or(0);
            excess |= bits & !word::mask(inputs);
            bits
        });
        if excess != 0 || words.any(|bits| bits != 0) {
            return Err(syntax(format!("the truth table is too large for {inputs} inputs")));
        }
        Ok(table)
    }
}

/// Without an early exit, so that it is vectorised and digits and letters cost no branch.
pub(super) fn is_all_digits(text: &str) -> bool {
    let is_digit = |byte: u8| (byte.wrapping_sub(b'0') < 10) | ((byte | 32).wrapping_sub(b'a') < 6);
    text.bytes().fold(true, |all, byte| all & is_digit(byte))
}

/// The value of up to sixteen hex digits.
fn parse_word(digits: &[u8]) -> u64 {
    let value = |digit: u8| (digit & 15) + 9 * (digit >> 6);
    match digits.as_chunks::<2>().0.as_array::<8>() {
        Some(pairs) => u64::from_be_bytes(pairs.map(|[high, low]| value(high) << 4 | value(low))),
        None => digits.iter().fold(0, |word, &digit| word << 4 | u64::from(value(digit))),
    }
}

/// The sixteen hex digits of a word.
fn word_digits(word: u64) -> [[u8; 2]; 8] {
    let digit = |value: u8| b"0123456789abcdef"[usize::from(value & 15)];
    word.to_be_bytes().map(|byte| [digit(byte >> 4), digit(byte)])
}

impl fmt::Display for TruthTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = 1 << (self.inputs().clamp(2, word::INPUTS) - 2);
        self.words().iter().rev().try_for_each(|&word| {
            let text = word_digits(word);
            f.write_str(
                str::from_utf8(&text.as_flattened()[16 - digits..]).map_err(|_| fmt::Error)?,
            )
        })
    }
}

impl fmt::Debug for TruthTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TruthTable({} inputs, {self})", self.inputs())
    }
}
