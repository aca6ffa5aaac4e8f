//! Truth tables, the word and vector kernels under them, and Boolean expressions.

mod hex;
mod table;
pub(crate) mod word;

pub use table::TruthTable;
