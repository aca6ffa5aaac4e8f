//! Files as people really have them: the one text layer under every reader, and what kind of file
//! a path holds.

mod gzip;
mod kind;
mod peek;
mod text;

pub use kind::FileKind;
pub use text::{TextReader, decode, is_blank, tidy_lines};
