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
        if let Some(bad) = text.chars().find(|c| !c.is_ascii_hexdigit()) {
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
        let mut words = text.as_bytes().rchunks(16).map(|digits| {
            digits.iter().fold(0, |word, &d| word << 4 | u64::from((d & 15) + 9 * (d >> 6)))
        });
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

impl fmt::Display for TruthTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = 1 << (self.inputs().clamp(2, word::INPUTS) - 2);
        self.words().iter().rev().try_for_each(|word| write!(f, "{word:0digits$x}"))
    }
}

impl fmt::Debug for TruthTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TruthTable({} inputs, {self})", self.inputs())
    }
}
