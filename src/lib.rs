//! A cell-library indexer for technology mapping.

mod error;
mod library;
mod npn;
mod truth;

pub use error::{Error, ErrorKind, Location, Result, Warning};
pub use library::*;
pub use npn::*;
pub use truth::*;
