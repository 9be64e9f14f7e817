//! Compilers and simulators for the System/370, the GE-635 and the CDC 6600.
//!
//! This crate is the driver: it takes files through the front ends, the passes and a back end,
//! and runs the result. [`compile`] shows the whole pipeline.

mod assembly;
pub mod cases;
pub mod debugger;
pub mod diff;
mod failure;
mod fault;
mod files;
mod foreign;
pub mod fuzz;
mod input;
mod language;
mod library;
mod listing;
mod neighbours;
mod options;
mod process;
mod program;
pub mod reduce;
mod trace;
mod translation;

pub use assembly::{assemble_file, assembly_text, object_deck};
pub use failure::{Failure, Status};
pub use files::{Files, write_whole};
pub use input::Input;
pub use language::Language;
pub use listing::listing;
pub use oldiron_ir as ir;
pub use oldiron_machine::{Model, Platform, Target};
pub use oldiron_object::{Image, Object, Stored};
pub use oldiron_passes::{Level, Pass, Pipeline};
pub use oldiron_runtime::{Carriage, Options as RuntimeOptions, Runtime};
pub use oldiron_simulator::Profile;
pub use options::{ModelChoice, Options};
pub use process::Process;
pub use program::Program;
pub use translation::Translation;

/// Takes files as far as a whole, optimised program, which can be interpreted or linked.
pub fn compile(inputs: &[Input], options: &Options) -> Result<Program, Failure> {
    let mut program = Translation::new(inputs, options)?.bind()?;
    program.add_library(options)?;
    program.optimise(&options.pipeline());
    Ok(program)
}
