//! The circuit to be mapped: an and-inverter graph with choices, and its readers.

pub(super) mod aig;
mod aiger;

pub use aig::{Aig, Literal};
