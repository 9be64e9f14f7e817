//! Binding a module to a target, and the passes that improve it.

mod bind;
mod catalogue;
mod editor;
mod pipeline;

pub use bind::bind;
pub use pipeline::{Level, Pass, Pipeline, UnknownPass};
pub fn tidy(_: &mut oldiron_ir::Function) {}
