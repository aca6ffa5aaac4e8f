//! The checker. It evaluates a binding minterm by minterm and shares nothing with the matcher.

use super::Binding;
use crate::error::{Error, ErrorKind, Result};
use crate::truth::TruthTable;

impl Binding<'_> {
    /// Re-evaluates the binding from the cell's own truth table and compares it with `cut`.
    ///
    /// # Errors
    /// [`WrongBinding`](ErrorKind::WrongBinding), with a minterm at which they differ.
    pub fn check(&self, cut: &TruthTable) -> Result<()> {
        self.check_minterms(cut, 0..1 << cut.inputs())
    }

    /// As [`check`](Self::check), but only where `care` is 1.
    ///
    /// # Errors
    /// Also [`InvalidArgument`](ErrorKind::InvalidArgument) if the widths differ.
    pub fn check_care(&self, cut: &TruthTable, care: &TruthTable) -> Result<()> {
        cut.check_care_width(care)?;
        self.check_minterms(cut, (0..1 << cut.inputs()).filter(|&minterm| care.value(minterm)))
    }

    fn check_minterms(
        &self,
        cut: &TruthTable,
        minterms: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let wrong = |cause| Err(Error::new(ErrorKind::WrongBinding, format!("{self} {cause}")));
        if self.pins().any(|pin| pin.leaf() >= cut.inputs()) {
            return wrong(format!("uses a leaf past the cut's {}", cut.inputs()));
        }
        let Some(truth) = self.output().truth() else { return wrong("has no function".into()) };
        for minterm in minterms {
            let level =
                |pin: super::Pin<'_>| (minterm >> pin.leaf() & 1) ^ usize::from(pin.negated());
            let at_pins = self.pins().enumerate().map(|(i, pin)| level(pin) << i).sum();
            if truth.value(at_pins) ^ self.output_negated() != cut.value(minterm) {
                return wrong(format!("differs from the cut at minterm {minterm}"));
            }
        }
        Ok(())
    }
}
