//! The index: building it, its file layout, opening it and checking it.

mod builder;
mod catalogue;
pub(crate) mod classes;
mod classifier;
pub(crate) mod container;
mod filter;
pub(crate) mod group;
mod open;
mod parse;
mod rebuild;
pub(crate) mod shortlists;
mod tables;
mod timing;
mod timing_sections;
pub(crate) mod variants;
mod verify;
mod verify_tables;
pub(crate) mod wirings;

pub use builder::IndexBuilder;
pub(crate) use catalogue::StoredCells;
pub use open::Index;
pub use timing::{CellTiming, FlipFlop, LibraryTiming, TimingArc};
pub use variants::WordMatch;

use crate::error::{Error, ErrorKind};

/// The error for an index that contradicts itself.
#[cold]
pub(crate) fn corrupt(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Corrupt, format!("the index is damaged: {cause}; build it again"))
}
