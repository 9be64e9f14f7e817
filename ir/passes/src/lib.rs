//! Binding a module to a target, and the passes that improve it.
//!
//! No pass changes a bit of any result. Each assumes only what it proves: arguments may be
//! aliases, and a subscript may run from one array into the next.

mod alias;
mod bind;
mod catalogue;
mod context;
mod copy;
mod editor;
mod effects;
mod fold;
mod passes;
mod pipeline;
mod preheaders;

pub use bind::bind;
pub use pipeline::{Level, Pass, Pipeline, UnknownPass};

/// Removes a function's needless jumps and dead code. It asks nothing of the module, so it also
/// serves for legalised code.
pub fn tidy(function: &mut oldiron_ir::Function) {
    passes::cfg::clean(function);
    passes::dce::sweep(function);
}
