//! The Liberty reader.
//!
//! `stream` cuts files into statements with `plain` and `grammar`. `groups` follows their nesting
//! and keeps what matters, as written, in the library's `header` and the `draft` of a cell. When a
//! cell ends, `resolve` makes the draft a cell: `pins` expands buses and bundles, `functions`
//! gives the truth tables, and `arcs` the timing, from tables that `grid` checks and normalises.

mod arcs;
mod attribute;
mod draft;
mod functions;
mod grammar;
mod grid;
mod groups;
mod header;
mod leakage;
mod marks;
mod number;
mod pins;
mod plain;
mod resolve;
mod scan;
mod stream;
mod timing_group;
mod values;

pub(super) use stream::read;
