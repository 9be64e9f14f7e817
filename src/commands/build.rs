//! `oldiron build`

use std::path::{Path, PathBuf};

use oldiron::{Failure, Input, Options, Program, Stored, Translation, ir};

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
    #[arg(long, value_enum, default_value = "image")]
    emit: Emit,
    /// Where to write it all [default: text to standard output; else named after each source]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Emit {
    /// IR text as the front end gives it, for any target
    Ir,
    /// Relocatable objects
    Object,
    /// The linked program
    Image,
}

impl Build {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        let (inputs, mut options) = self.sources.read(reporter)?;
        self.machine.apply(&mut options);
        let apart = self.output.is_none() && self.emit == Emit::Object;
        for inputs in inputs.chunks(if apart { 1 } else { inputs.len() }) {
            let bytes = self.product(inputs, &options, reporter)?;
            deliver(
                self.output.clone().or_else(|| self.default_path(&inputs[0])).as_deref(),
                &bytes,
                reporter,
            )?;
        }
        Ok(())
    }

    fn product(
        &self,
        inputs: &[Input],
        options: &Options,
        reporter: &Reporter,
    ) -> Result<Vec<u8>, Failure> {
        let translation = Translation::new(inputs, options)?;
        if self.emit == Emit::Ir {
            if let Some(input) = inputs.iter().find(|input| input.language().is_none()) {
                return Err(Failure::usage(format!(
                    "{} is machine code, which has no IR",
                    input.name()
                )));
            }
            reporter.report(translation.warnings());
            return Ok(Vec::from_iter(translation.modules().map(ir::text::print))
                .join("\n")
                .into());
        }
        let mut program = translation.bind()?;
        reporter.report(program.warnings());
        if self.emit == Emit::Image {
            program.add_library(options)?;
        }
        self.machine.optimise(&mut program, options)?;
        self.machine_code(&program)
    }

    fn machine_code(&self, program: &Program) -> Result<Vec<u8>, Failure> {
        Ok(match self.emit {
            Emit::Image => program.link()?.to_text().into(),
            _ => String::from_iter(program.objects()?.iter().map(Stored::to_text)).into(),
        })
    }

    /// A file in the current folder, named after a source.
    fn default_path(&self, input: &Input) -> Option<PathBuf> {
        let ending = match self.emit {
            Emit::Object => "obj",
            Emit::Image => "img",
            Emit::Ir => return None,
        };
        Some(Path::new(Path::new(input.name()).file_name()?).with_extension(ending))
    }
}
