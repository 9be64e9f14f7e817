//! What the front ends share.
//!
//! A front end is one function, `pub fn compile(&Source, &Options) -> Compiled`. It sees a data
//! model and never a target, and it reads no file by itself.

mod cards;
mod diagnostics;
pub mod layout;
pub mod lower;
mod nesting;
mod overlays;
mod signs;
mod source;
mod status;
pub mod symbols;
pub mod text;
mod vocabulary;

pub use cards::{Card, Character};
pub use diagnostics::{Diagnostics, Span};
pub use nesting::{Level, Nesting, TooDeep, on_deep_stack};
pub use overlays::{Clash, Overlays};
pub use signs::{Bookmark, Signs};
pub use source::{Compiled, Includes, MachineCode, Options, Source};
pub use status::StatusList;
pub use vocabulary::Name;
