//! Why a command did not succeed.

use std::fmt;

use oldiron_ir::Diagnostic;

/// The exit status of the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    Success = 0,
    /// There are errors in the source.
    Source = 1,
    /// The usage is wrong or a file cannot be read.
    Usage = 2,
    /// The program faulted or reached a limit.
    Fault = 3,
    /// The program is machine-dependent or undefined.
    Unportable = 4,
    /// A miscompile or another fault of oldiron's own.
    Internal = 5,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    pub status: Status,
    /// The errors, among the warnings that came with them.
    pub diagnostics: Vec<Diagnostic>,
}

impl Failure {
    pub fn new(status: Status, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        Self { status, diagnostics: diagnostics.into_iter().collect() }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Status::Usage, [Diagnostic::error(message)])
    }

    /// Passes warnings on, unless there is an error among them.
    pub(crate) fn check(diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Self> {
        if diagnostics.iter().any(Diagnostic::is_error) {
            Err(Self::new(Status::Source, diagnostics))
        } else {
            Ok(diagnostics)
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::new(Status::Source, [error])
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.diagnostics.iter().map(Diagnostic::to_string)).join("\n"))
    }
}

impl std::error::Error for Failure {}
