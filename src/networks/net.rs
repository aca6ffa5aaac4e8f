//! What drives a pin of a tied cell or of a gate in a network.

use std::fmt;

use crate::{Cell, TruthTable};

/// What drives a pin. It displays as `a` or `!b` for a leaf, `0` or `1`, or `n0` for a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Net {
    /// A leaf of the cut, or its complement.
    Leaf {
        /// An input number of the cut's truth table.
        leaf: usize,
        /// Whether the pin takes the complement.
        negated: bool,
    },
    /// A constant.
    Constant(bool),
    /// The output of the gate at this position of a network. A tied cell has no such pin.
    Gate(usize),
}

impl Net {
    /// A leaf in its positive phase.
    pub(super) const fn leaf(leaf: usize) -> Self {
        Self::Leaf { leaf, negated: false }
    }

    /// The complement of a leaf or a constant, if `negate` holds.
    pub(super) fn negated_if(self, negate: bool) -> Self {
        match self {
            Self::Leaf { leaf, negated } => Self::Leaf { leaf, negated: negated ^ negate },
            Self::Constant(value) => Self::Constant(value ^ negate),
            Self::Gate(_) => unreachable!("only an inverter complements a gate"),
        }
    }

    /// The value at a minterm of the leaves, where `gates` has the values of the gates so far.
    pub(super) fn value(self, minterm: usize, gates: &[bool]) -> bool {
        match self {
            Self::Leaf { leaf, negated } => (minterm >> leaf & 1 == 1) ^ negated,
            Self::Constant(value) => value,
            Self::Gate(gate) => gates[gate],
        }
    }
}

impl fmt::Display for Net {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Leaf { leaf, negated } => {
                let bang = if negated { "!" } else { "" };
                match ('a'..='z').nth(leaf) {
                    Some(letter) => write!(f, "{bang}{letter}"),
                    None => write!(f, "{bang}x{leaf}"),
                }
            }
            Self::Constant(value) => write!(f, "{}", u8::from(value)),
            Self::Gate(gate) => write!(f, "n{gate}"),
        }
    }
}

/// The value of a cell's function with `pins` on its inputs. The rest is as for [`Net::value`].
pub(super) fn evaluate(truth: &TruthTable, pins: &[Net], minterm: usize, gates: &[bool]) -> bool {
    let levels = pins.iter().rev().map(|net| usize::from(net.value(minterm, gates)));
    truth.value(levels.fold(0, |all, level| all << 1 | level))
}

/// Writes `cell(A=a, B=1)`.
pub(super) fn fmt_instance(
    f: &mut fmt::Formatter<'_>,
    cell: &Cell,
    pins: impl Iterator<Item = Net>,
) -> fmt::Result {
    write!(f, "{}(", cell.name())?;
    for (position, (input, net)) in cell.inputs().iter().zip(pins).enumerate() {
        write!(f, "{}{}={net}", if position > 0 { ", " } else { "" }, input.name())?;
    }
    f.write_str(")")
}
