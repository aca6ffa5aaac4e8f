//! A match as text, for every interface that shows one.

use std::fmt;

use super::{Binding, MultiBinding};

/// `Y = !nand2(A=a, B=!b)`, or for several outputs `S, !CO = adder(A=a, B=b, CI=c)`.
///
/// The `outputs` are at least one, and have the same cell and pins. A leaf past the end of `leaves`
/// is called by its letter.
pub fn wiring_text<'a>(outputs: &'a [Binding<'_>], leaves: &'a [String]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        let bang = |negated| if negated { "!" } else { "" };
        let comma = |position| if position > 0 { ", " } else { "" };
        if let [only] = outputs {
            write!(f, "{} = {}", only.output().name(), bang(only.output_negated()))?;
        } else {
            for (position, binding) in outputs.iter().enumerate() {
                let (name, negated) = (binding.output().name(), binding.output_negated());
                write!(f, "{}{}{name}", comma(position), bang(negated))?;
            }
            f.write_str(" = ")?;
        }
        write!(f, "{}(", outputs[0].cell().name())?;
        for (position, pin) in outputs[0].pins().enumerate() {
            write!(f, "{}{}={}", comma(position), pin.name(), bang(pin.negated()))?;
            match leaves.get(pin.leaf()) {
                Some(name) => f.write_str(name)?,
                None => write!(f, "{}", char::from(b'a' + pin.leaf() as u8))?,
            }
        }
        f.write_str(")")
    })
}

impl Binding<'_> {
    /// The text that it displays as, with these names for the leaves, such as those of
    /// [`Functions::leaf_names`](crate::Functions::leaf_names).
    pub fn to_text(&self, leaves: &[String]) -> String {
        wiring_text(std::slice::from_ref(self), leaves).to_string()
    }
}

impl fmt::Display for Binding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        wiring_text(std::slice::from_ref(self), &[]).fmt(f)
    }
}

impl fmt::Display for MultiBinding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        wiring_text(self.outputs(), &[]).fmt(f)
    }
}
