//! Truth tables, the word and vector kernels under them, and Boolean expressions.

mod hex;
pub(crate) mod kernels;
mod table;
pub(crate) mod word;

pub use table::TruthTable;
