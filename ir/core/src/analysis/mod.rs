//! The shape of a function's control flow.

mod dominators;
mod flow;
mod loops;

pub use dominators::Dominators;
pub use flow::Flow;
pub use loops::{Loop, LoopId, Loops};
