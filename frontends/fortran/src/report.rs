//! Errors, warnings, and remarks on the dialect that a deck is written in.

use oldiron_frontend::{Compiled, Diagnostics, Options, Source, Span};
use oldiron_ir::{Diagnostic, Module};
use oldiron_machine::Model;

pub type Result<T> = std::result::Result<T, Problem>;

/// An error that ends the work on one statement.
#[derive(Debug)]
pub struct Problem {
    pub span: Span,
    pub diagnostic: Box<Diagnostic>,
}

/// Something that is accepted, but may deserve a word.
#[derive(Clone, Debug)]
pub enum Remark {
    Warning(String),
    /// A use beyond ASA FORTRAN.
    Extension(&'static str),
    /// An extension that CDC's compiler did not have.
    Ibm(&'static str),
}

/// A standard that came after this language.
#[derive(Clone, Copy)]
pub enum Later {
    Fortran77,
    Fortran90,
}

pub struct Report {
    diagnostics: Diagnostics,
    standard_warnings: bool,
    /// Whether IBM syntax would still get the hint about models, which is given once.
    hint_due: bool,
}

pub const MODEL_HINT: &str = "if this is an IBM deck, try `--model s370`";

/// The error `message` at `span`.
pub fn refuse<T>(span: impl Into<Span>, message: impl Into<String>) -> Result<T> {
    Err(Problem::new(span, message))
}

impl Problem {
    pub fn new(span: impl Into<Span>, message: impl Into<String>) -> Self {
        Self { span: span.into(), diagnostic: Box::new(Diagnostic::error(message)) }
    }

    /// The error for a construct of a later standard.
    pub fn later(span: impl Into<Span>, what: &str, standard: Later) -> Self {
        let language = match standard {
            Later::Fortran77 => "FORTRAN 77",
            Later::Fortran90 => "Fortran 90",
        };
        Self::new(span, format!("{what} is {language}, and this is FORTRAN 66"))
    }

    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.diagnostic.notes.push(note.into());
        self
    }
}

impl Report {
    pub fn new(source: &Source, options: &Options) -> Self {
        Self {
            diagnostics: Diagnostics::new(source),
            standard_warnings: options.standard_warnings,
            hint_due: options.model == Model::Cdc6600,
        }
    }

    pub fn error(&mut self, span: impl Into<Span>, message: impl Into<String>) {
        self.diagnostics.error(span, message);
    }

    pub fn problem(&mut self, problem: Problem) {
        self.diagnostics.report(problem.span, *problem.diagnostic);
    }

    /// The value, or nothing once the problem has been reported.
    pub fn accept<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|problem| self.problem(problem)).ok()
    }

    pub fn warning(&mut self, span: impl Into<Span>, message: impl Into<String>) {
        self.diagnostics.warning(span, message);
    }

    pub fn extension(&mut self, span: impl Into<Span>, what: &str) {
        if self.standard_warnings {
            self.warning(span, format!("{what} is not ASA FORTRAN"));
        }
    }

    pub fn remark(&mut self, span: Span, remark: Remark) {
        match remark {
            Remark::Warning(message) => self.warning(span, message),
            Remark::Extension(what) => self.extension(span, what),
            Remark::Ibm(what) => {
                self.extension(span, what);
                if std::mem::take(&mut self.hint_due) {
                    let message = format!("{what} is IBM FORTRAN, but the data model is cdc6600");
                    self.diagnostics
                        .report(span, Diagnostic::warning(message).with_note(MODEL_HINT));
                }
            }
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.has_errors()
    }

    pub fn is_full(&self) -> bool {
        self.diagnostics.is_full()
    }

    pub fn finish(self, module: Module) -> Compiled {
        self.diagnostics.finish(vec![module])
    }
}
