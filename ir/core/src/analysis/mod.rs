//! What can be known of a function without running it.

mod counters;
mod dominators;
mod flow;
mod loops;
mod ranges;

pub use counters::{Bound, Counter, Nest};
pub use dominators::Dominators;
pub use flow::Flow;
pub use loops::{Loop, LoopId, Loops};
pub use ranges::{Range, Ranges};
