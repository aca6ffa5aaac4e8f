//! Answers for cuts that no cell computes as it stands: tied pins, and networks of cells.
//!
//! | Module | Job |
//! |---|---|
//! | `tied` | Cells with joined pins and pins at constants |
//! | `search` | Derives the networks from the plain and the tied cells |
//! | `tables`, `body`, `auxiliary` | Hold them, in an index or in memory |
//! | `lookup`, `matches`, `network` | Find a cut's class, choose a network, wire it to the leaves |

mod auxiliary;
mod body;
mod classify;
mod lookup;
mod matches;
mod net;
mod network;
mod options;
mod preference;
mod search;
mod tables;
mod tied;
mod verify;
mod wiring;

pub use lookup::Networks;
pub use matches::NetworkMatches;
pub use net::Net;
pub use network::{Network, NetworkGate};
pub use options::NetworkOptions;
pub use tied::{TiedBinding, TiedCell, TiedCells};
