//! The Liberty reader.
//!
//! `stream` cuts files into statements with `plain` and `grammar`. `groups` follows their nesting
//! and keeps what matters in a `draft`. When a cell ends, `resolve` makes the draft a cell, with
//! `pins` for buses and bundles and `delay` for the timing. Only one cell's tables are held.

mod delay;
mod draft;
mod grammar;
mod groups;
mod number;
mod pins;
mod plain;
mod resolve;
mod scan;
mod stream;
mod values;

pub(super) use stream::read;
