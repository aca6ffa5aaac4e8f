//! The circuit to be mapped: an and-inverter graph with choices, and its readers.

pub(super) mod aig;
mod aiger;
mod extension;

pub use aig::{Aig, Literal};
