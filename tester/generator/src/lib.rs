//! Random programs whose results are known.
//!
//! One language-neutral [`Program`] is made from a seed, run here, and printed as source. The crate
//! shares no code with the compiler, so that a mistake in a front end shows too.
//!
//! ```
//! use oldiron_generator::{Dialect, Program};
//!
//! let program = Program::generate(Dialect::FortranCdc, 1, 100);
//! assert!(program.source().contains("END"));
//! assert_ne!(program.expected_output(), "");
//! ```

mod dialect;
mod evaluate;
mod generate;
mod memory;
mod model;
mod print;
mod repair;
mod shrink;
mod walk;

pub use dialect::Dialect;
pub use model::Program;

/// Stands in expected output for a word that depends on the machine's floating point.
pub const ANY_WORD: &str = "?";

impl Program {
    /// A valid program of about this many statements, which ends and has no undefined case.
    pub fn generate(dialect: Dialect, seed: u64, statements: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        loop {
            if let Some(program) = generate::draft(dialect, &mut random, statements).repaired() {
                return program;
            }
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn source(&self) -> String {
        print::source(self)
    }

    /// A line of source that is only a comment.
    pub fn comment(&self, text: &str) -> String {
        print::comment(self.dialect, text)
    }

    /// The words that the program prints, line by line, with [`ANY_WORD`] for each inexact number.
    pub fn expected_output(&self) -> &str {
        &self.output
    }
}
