//! The reference interpreter: what a bound program means, and so the oracle for everything else.
//!
//! It also detects each undefined case, which real code does not.

mod machine;
mod memory;
mod program;

pub use program::Program;
