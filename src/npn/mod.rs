//! NPN transforms and the exact canonical form.

mod canonicalizer;
mod invariant;
mod narrow;
mod search;
mod signature;
mod statistics;
mod subject;
mod symmetry;
mod transform;
mod wide;

pub(crate) use canonicalizer::canonicalize_word;
pub use canonicalizer::{Canonical, Canonicalizer};
pub(crate) use invariant::invariant;
pub use signature::DcSignature;
pub use statistics::SearchStatistics;
pub use symmetry::{Symmetry, SymmetryClass};
pub use transform::Transform;

#[cfg(test)]
mod experiment;
#[cfg(test)]
mod tests;
