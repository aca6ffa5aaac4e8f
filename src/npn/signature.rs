//! DC signatures, as the paper defines them.

use crate::error::{Error, Result};
use crate::truth::TruthTable;
use crate::truth::kernels::{Counts, Cube, Level};

/// The Boolean difference and cofactor signature of a cube of positive literals.
///
/// Both counts are over all minterms of the function. Signatures are ordered as in the DC vector:
/// by cofactor, then by difference.
///
/// ```
/// use npnidx::{DcSignature, TruthTable};
///
/// let majority = TruthTable::from_hex("e8", None)?;
/// let first = DcSignature::of_inputs(&majority)[0];
/// assert_eq!((first.cofactor(), first.difference()), (3, 4));
/// let second = DcSignature::of_cube(&majority, &[0, 1])?;
/// assert_eq!((second.cofactor(), second.difference()), (2, 2));
/// # Ok::<(), npnidx::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DcSignature {
    cofactor: u32,
    difference: u32,
}

impl DcSignature {
    /// The first-order signature of each input.
    pub fn of_inputs(function: &TruthTable) -> Vec<Self> {
        let first_order = &mut [Counts::default(); TruthTable::MAX_INPUTS][..function.inputs()];
        Level::best().first_order(function.words(), first_order);
        first_order.iter().copied().map(Self::new).collect()
    }

    /// The signature of the cube in which the given inputs are 1. The difference is taken with
    /// respect to the last of them.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidArgument`](crate::ErrorKind::InvalidArgument) if the cube is empty,
    /// repeats an input, or names one that the function does not have.
    pub fn of_cube(function: &TruthTable, cube: &[usize]) -> Result<Self> {
        let (inputs, mut set) = (function.inputs(), 0u32);
        for &input in cube {
            if input >= inputs {
                return Err(Error::argument(format!("there is no input {input} among {inputs}")));
            }
            if set >> input & 1 == 1 {
                return Err(Error::argument(format!("the cube has input {input} twice")));
            }
            set |= 1 << input;
        }
        let last =
            *cube.last().ok_or_else(|| Error::argument("a cube needs at least one input"))?;
        let others = Cube::positive(set ^ 1 << last);
        Ok(Self::new(Level::best().counts(function.words(), others, last)))
    }

    fn new(Counts { cofactor, difference }: Counts) -> Self {
        Self { cofactor, difference }
    }

    /// Minterms of the function inside the cube.
    pub fn cofactor(&self) -> u64 {
        self.cofactor.into()
    }

    /// Minterms of the Boolean difference with respect to the cube's last input, inside the cube
    /// of its other inputs.
    pub fn difference(&self) -> u64 {
        self.difference.into()
    }
}
