//! Lookups: from a cut's function to the cells that compute it, and how they are wired.

mod best;
mod binding;
mod care;
mod check;
mod classes;
mod literals;
mod lookup;
mod matches;
mod multi;
mod pin_search;
mod sizes;

pub use best::{Choice, Goal, Signal};
pub use binding::{Binding, Pin};
pub use care::CareMatches;
pub use matches::Matches;
pub use multi::MultiBinding;
pub use sizes::Size;
