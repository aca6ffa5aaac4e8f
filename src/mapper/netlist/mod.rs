//! Netlists of library cells, their names, and their Verilog and BLIF writers.

mod blif;
pub(super) mod mapped;
pub(super) mod names;
mod verilog;

pub use mapped::{Instance, Latch, Netlist};
