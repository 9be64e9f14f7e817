//! The code generator that the three back ends share.
//!
//! A back end implements [`Machine`], and so becomes a [`Backend`]. `pipeline.rs` has the stages.

mod allocate;
mod assemble;
mod assembly;
mod backend;
mod data;
mod legalise;
mod linear;
mod machine;
mod pipeline;
mod place;
mod pool;
mod registers;
mod schedule;
mod select;
mod steps;
mod unwind;

pub use assemble::Encode;
pub use assembly::{Assembly, Expr, Item, Label, Labels, Meaning, RoutineLabels};
pub use backend::{Backend, START};
pub use legalise::{Capabilities, Division};
pub use linear::{Action, Location, Move, Operand, Placed, Routine, Slot};
pub use machine::{Convention, Machine};
pub use place::{Mode, Place};
pub use pool::Pool;
pub use registers::{Class, Reg, RegSet};
pub use schedule::Timing;
pub use select::{ArgumentList, Selector};
pub use steps::{Literal, Step, Var};
