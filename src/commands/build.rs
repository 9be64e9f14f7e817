//! `oldiron build`

use std::path::PathBuf;

use oldiron::{Failure, Translation, ir};

use super::{
    Reporter,
    shared::{Machine, Sources, deliver},
};

/// Compile a program and write what comes of it
#[derive(clap::Args)]
pub struct Build {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    machine: Machine,
    /// What to write
    #[arg(long, value_enum, default_value = "ir")]
    emit: Emit,
    /// Where to write it
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Emit {
    /// IR text as the front end gives it, for any target
    Ir,
}

impl Build {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        let (inputs, mut options) = self.sources.read(reporter)?;
        self.machine.apply(&mut options);
        let translation = Translation::new(&inputs, &options)?;
        reporter.report(translation.warnings());
        let text: Vec<_> = translation.modules().map(ir::text::print).collect();
        deliver(self.output.as_deref(), text.join("\n").as_bytes(), reporter)
    }
}
