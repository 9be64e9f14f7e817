//! `oldiron build`

use std::path::{Path, PathBuf};

use oldiron::{Failure, Files, Input, Language, Options, Program, Stored, Translation, ir};

use super::{
    Reporter,
    output::deliver,
    shared::{Machine, Sources},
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
    /// Source for the machine's own assembler
    Asm,
    /// The source with its code, a storage map and a cross-reference
    Listing,
    /// Relocatable objects
    Object,
    /// An OS object deck, for the s370
    Deck,
    /// The linked program
    Image,
}

impl Build {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        let (inputs, mut options) = self.sources.read(reporter)?;
        self.machine.apply(&mut options);
        let apart = self.output.is_none() && matches!(self.emit, Emit::Object | Emit::Deck);
        for inputs in inputs.chunks(if apart { 1 } else { inputs.len() }) {
            let bytes = self.product(inputs, &options, reporter)?;
            let path = self.output.clone().or_else(|| self.default_path(&inputs[0]));
            deliver(path.as_deref(), &bytes, reporter)?;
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
            let text = ir_text(&translation, inputs)?;
            reporter.report(translation.warnings());
            return Ok(text.into());
        }
        let mut program = translation.bind()?;
        reporter.report(program.warnings());
        if self.emit == Emit::Image {
            program.add_library(options)?;
        }
        self.machine.optimise(&mut program, options)?;
        self.machine_code(&program, &reporter.files)
    }

    fn machine_code(&self, program: &Program, files: &Files) -> Result<Vec<u8>, Failure> {
        Ok(match self.emit {
            Emit::Image => program.link()?.to_text().into(),
            Emit::Asm => oldiron::assembly_text(&program.objects()?, files).into(),
            Emit::Listing => oldiron::listing(&program.objects()?, program.scopes(), files).into(),
            Emit::Deck => oldiron::object_deck(&program.objects()?)?,
            _ => String::from_iter(program.objects()?.iter().map(Stored::to_text)).into(),
        })
    }

    /// A file in the current folder, named after a source.
    fn default_path(&self, input: &Input) -> Option<PathBuf> {
        let ending = match self.emit {
            Emit::Object | Emit::Deck => "obj",
            Emit::Image => "img",
            Emit::Ir | Emit::Asm | Emit::Listing => return None,
        };
        Some(Path::new(Path::new(input.name()).file_name()?).with_extension(ending))
    }
}

fn ir_text(translation: &Translation, inputs: &[Input]) -> Result<String, Failure> {
    let no_ir = |name: &str| format!("{name} is machine code, which has no IR");
    if let Some(code) = translation.machine_code().first() {
        let error = ir::Diagnostic::error(no_ir(&code.description));
        return Err(error.at(code.location.clone()).into());
    }
    if let Some(input) =
        inputs.iter().find(|it| matches!(it.language(), None | Some(Language::Asm)))
    {
        return Err(Failure::usage(no_ir(input.name())));
    }
    Ok(Vec::from_iter(translation.modules().map(ir::text::print)).join("\n"))
}
