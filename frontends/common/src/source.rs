//! What a front end is given, and what it gives back.

use std::sync::Arc;

use oldiron_ir::{Diagnostic, Location, Module};
use oldiron_machine::{Model, Target};

use crate::symbols::Scope;

/// A source file, already decoded. Its lines end with `\n`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The name that messages show.
    pub name: String,
    pub text: String,
}

/// How to compile.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The data model. A language that has only one ignores it.
    pub model: Model,
    /// Whether the program checks subscripts, unset values, overflow and calls as it runs.
    pub check: bool,
    /// Whether each routine keeps the addresses of its arguments where a debugger can find them.
    pub debug: bool,
    /// Whether code that is marked as being for debugging alone is compiled.
    pub debug_code: bool,
    /// Whether each use beyond the language's standard gets a warning.
    pub standard_warnings: bool,
    /// The last column that holds code, if it is not the language's own.
    pub line_length: Option<u32>,
    pub includes: Option<Arc<dyn Includes>>,
}

/// Finds the files that a source names.
pub trait Includes: Send + Sync {
    /// The file that the source called `from` means by `name`, or the reason why there is none.
    fn load(&self, name: &str, from: &str) -> Result<Source, String>;
}

/// The outcome of compiling one source file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Compiled {
    /// There are none if there is an error.
    pub modules: Vec<Module>,
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The data cards that followed the program, if the file is a whole job.
    pub data: Option<String>,
    pub scopes: Vec<Scope>,
    pub machine_code: Vec<MachineCode>,
}

/// Assembly language within a source file. The driver assembles it and links it in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MachineCode {
    /// The only machine that it runs on.
    pub target: Target,
    /// What messages call it, such as "the COMPASS subprogram SUM".
    pub description: String,
    pub location: Location,
    /// Its cards through END, each with its line number in the file of `location`.
    pub cards: Vec<(u32, String)>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

impl Options {
    pub fn new(model: Model) -> Self {
        Self {
            model,
            check: false,
            debug: false,
            debug_code: false,
            standard_warnings: false,
            line_length: None,
            includes: None,
        }
    }

    /// See [`Includes::load`].
    pub fn include(&self, name: &str, from: &str) -> Result<Source, String> {
        let includes = self.includes.as_ref().ok_or("no file can be included here")?;
        includes.load(name, from)
    }
}

impl Compiled {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
