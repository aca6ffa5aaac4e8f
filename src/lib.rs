//! A cell-library indexer for technology mapping.

mod atomic_file;
mod error;
mod index;
mod library;
#[cfg(feature = "mapper")]
pub mod mapper;
mod matching;
mod npn;
mod truth;

pub use error::{Error, ErrorKind, Location, Result, Warning};
pub use index::{Index, IndexBuilder};
pub use library::*;
pub use matching::{Binding, CareMatches, Choice, Goal, Matches, MultiBinding, Pin, Signal};
pub use npn::*;
pub use truth::*;
