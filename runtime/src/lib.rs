//! What a running program needs from outside itself.
//!
//! [`Runtime`] serves input, output, storage and the clock to the interpreter and to every
//! simulator. [`library`] holds the routines that run as the program's own code. [`text`] is the one
//! reader of sources and data. `docs/runtime.md` describes what a program sees.

mod clock;
mod error;
mod files;
mod fortran;
mod gom;
mod heap;
mod jovial;
pub mod library;
mod memory;
mod options;
mod request;
mod runtime;
pub mod text;

pub use options::{Carriage, Options};
pub use runtime::Runtime;
