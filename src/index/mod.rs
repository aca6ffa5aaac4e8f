//! The index: building it, its file layout, opening it and checking it.

mod builder;
mod catalogue;
mod classes;
pub(crate) mod container;
mod filter;
pub(crate) mod group;
mod open;
mod parse;
mod rebuild;
pub(crate) mod tables;
mod timing;
mod timing_sections;
pub(crate) mod variants;
mod verify;
mod wirings;

pub use builder::IndexBuilder;
pub use open::Index;
pub use timing::{CellTiming, FlipFlop, LibraryTiming, TimingArc};

use crate::error::{Error, ErrorKind};

/// The error for an index that contradicts itself.
#[cold]
pub(crate) fn corrupt(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Corrupt, format!("the index is damaged: {cause}; build it again"))
}
