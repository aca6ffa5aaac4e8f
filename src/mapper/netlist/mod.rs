//! Netlists of library cells, their names, and their Verilog and BLIF writers.

mod blif;
pub(super) mod boundary;
mod buses;
pub(super) mod cells;
pub(super) mod check;
mod clock;
pub(super) mod editable;
mod flip_flop;
pub(super) mod mapped;
mod names;
pub(super) mod parts;
pub(super) mod patch;
pub(super) mod report;
mod save;
pub(super) mod supergate;
mod text;
mod verilog;

pub use mapped::{Instance, Latch, Netlist};
