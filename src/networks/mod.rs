//! Answers for cuts that no cell computes as it stands: cells with tied pins.

mod net;
mod preference;
mod tied;

pub use net::Net;
pub use tied::{TiedBinding, TiedCell, TiedCells};
