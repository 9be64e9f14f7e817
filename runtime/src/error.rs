//! Why a service does not complete.

use oldiron_ir::{Fault, Halt};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A program may deal with the first two kinds itself. If it does not, they are faults.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Error {
    /// A read met an end of file.
    End(String),
    /// A record does not hold what the program asked for.
    BadData(String),
    Fault(String),
    /// The program is to end normally.
    Exit,
}

pub(crate) fn fault<T>(cause: impl Into<String>) -> Result<T> {
    Err(Error::Fault(cause.into()))
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault.to_string())
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        match error {
            Error::End(cause) | Error::BadData(cause) | Error::Fault(cause) => Self::Fault(cause),
            Error::Exit => Self::Exit,
        }
    }
}

/// A count with its noun, as in `1 record` and `2 records`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
