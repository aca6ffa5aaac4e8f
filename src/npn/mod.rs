//! NPN transforms and the exact canonical form.

mod canonicalizer;
mod higher;
mod invariant;
mod mates;
mod narrow;
mod partition;
mod search;
mod statistics;
mod subject;
mod transform;
mod wide;

pub(crate) use canonicalizer::canonicalize_word;
pub use canonicalizer::{Canonical, Canonicalizer};
pub(crate) use invariant::invariant;
pub use statistics::SearchStatistics;
pub use transform::Transform;
