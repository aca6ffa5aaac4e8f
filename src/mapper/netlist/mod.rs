//! Netlists of library cells, their names, and their Verilog and BLIF writers.

mod blif;
pub(super) mod boundary;
mod buses;
mod clock;
mod flip_flop;
pub(super) mod mapped;
mod names;
mod save;
mod text;
mod verilog;

pub use mapped::{Instance, Latch, Netlist};
