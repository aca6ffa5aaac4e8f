//! The circuit to be mapped: an and-inverter graph with choices, and its readers.

pub(super) mod aig;
mod aiger;
mod blif;
pub(super) mod input_ports;
mod read;
mod strash;
pub(super) mod subject;

pub use aig::{Aig, Literal};
