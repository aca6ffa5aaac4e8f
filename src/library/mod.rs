//! The cell model, and the readers that fill it from Liberty and genlib.

mod cell;

pub use cell::{Cell, Input, Output, Status, Timing};
