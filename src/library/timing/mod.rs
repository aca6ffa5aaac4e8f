//! A cell's real timing: its arcs and their tables, its pins' loads and limits, and its register.
//!
//! A reader or a host describes one cell in a [`TimingModel`]. As soon as the cell is accepted,
//! its model is appended to the library's [`records`] and dropped. The records have the layout of
//! the index file, so the tables, which are most of a library's data, are held only once.

mod arc;
mod model;
mod pin;
pub(crate) mod records;
mod register;
mod table;

pub use arc::{ArcData, ArcKind, Edge, Sense, Terminal};
pub(crate) use model::{TimingModel, untimed_pairs};
pub use pin::PinTiming;
pub use register::Register;
pub(crate) use table::narrow;
pub use table::{Table, TableData};
