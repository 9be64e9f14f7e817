//! The reference interpreter: what a bound program means, and so the oracle for everything else.
//!
//! It also detects each undefined case, which real code does not.

mod machine;
mod memory;
mod program;
mod stepper;

pub use program::Program;
pub use stepper::{Point, Stepper};
