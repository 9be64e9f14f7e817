//! The kinds of input file, and the front end of each.

use std::{fmt, path::Path};

use oldiron_frontend::{Compiled, Options, Source};
use oldiron_ir::{Diagnostic, text};
use oldiron_machine::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Language {
    Fortran,
    Gom,
    Mad,
    Jovial,
    Sympl,
    Ir,
    Asm,
}

const ENDINGS: &[(&str, Language)] = &[
    ("f", Language::Fortran),
    ("for", Language::Fortran),
    ("ftn", Language::Fortran),
    ("gom", Language::Gom),
    ("mad", Language::Mad),
    ("jov", Language::Jovial),
    ("sympl", Language::Sympl),
    ("ir", Language::Ir),
    ("asm", Language::Asm),
];

impl Language {
    /// The language that a file's ending names, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        ENDINGS
            .iter()
            .find(|(known, _)| ending.eq_ignore_ascii_case(known))
            .map(|(_, language)| *language)
    }

    /// The usual ending of its files, without the dot.
    pub fn ending(self) -> &'static str {
        ENDINGS.iter().find(|(_, language)| *language == self).map_or("", |(ending, _)| ending)
    }

    /// The model of the machine that it was made for.
    pub fn home(self) -> Option<Model> {
        match self {
            Self::Gom | Self::Mad => Some(Model::S370),
            Self::Jovial => Some(Model::Ge635),
            Self::Fortran | Self::Sympl => Some(Model::Cdc6600),
            Self::Ir | Self::Asm => None,
        }
    }

    /// Whether it compiles under any data model.
    pub fn takes_any_model(self) -> bool {
        self == Self::Fortran
    }

    pub(crate) fn all_endings() -> String {
        Vec::from_iter(ENDINGS.iter().map(|(ending, _)| format!(".{ending}"))).join(" ")
    }

    pub(crate) fn compile(self, source: &Source, options: &Options) -> Compiled {
        match self {
            Self::Fortran => oldiron_fortran::compile(source, options),
            Self::Gom => oldiron_gom::compile(source, options),
            Self::Mad => oldiron_gom::compile_mad(source, options),
            Self::Jovial => oldiron_jovial::compile(source, options),
            Self::Sympl => oldiron_sympl::compile(source, options),
            Self::Ir => read_ir(source),
            _ => refused(Diagnostic::error(format!(
                "{}: there is no front end for {self}",
                source.name
            ))),
        }
    }
}

fn read_ir(source: &Source) -> Compiled {
    match text::parse_all(&source.name, &source.text) {
        Ok(modules) => {
            let mut compiled = Compiled::default();
            compiled.modules = modules;
            compiled
        }
        Err(error) => refused(error),
    }
}

fn refused(error: Diagnostic) -> Compiled {
    let mut compiled = Compiled::default();
    compiled.diagnostics.push(error);
    compiled
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Fortran => "FORTRAN",
            Self::Gom => "GOM",
            Self::Mad => "MAD",
            Self::Jovial => "JOVIAL",
            Self::Sympl => "SYMPL",
            Self::Ir => "IR",
            Self::Asm => "assembly",
        })
    }
}
