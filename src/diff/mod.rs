//! Runs one program in every way, and says where and why the runs differ.
//!
//! ```
//! use oldiron::{Input, Language, diff::{Trial, Verdict}};
//!
//! let deck = "      I = 65536\n      J = I*I\n      PRINT 1, J\n    1 FORMAT (I12)\n      END\n";
//! let report = Trial::new(vec![Input::text(Language::Fortran, "square.f", deck)]).run()?;
//! assert_eq!(report.verdict(), Verdict::MachineDependent);
//! assert_eq!(report.findings[0].cause.to_string(), "word-size");
//! assert_eq!(report.findings[0].location.line, 2);
//! # Ok::<(), oldiron::Failure>(())
//! ```

mod bench;
mod blame;
mod guard;
mod judge;
mod matrix;
mod page;
mod report;
mod show;
mod stage;
mod words;

pub use bench::Data;
pub use report::{Behaviour, Cause, Dependence, Ending, Finding, Report, Run, Stage, Verdict, Way};
pub use words::Tolerance;

use crate::{Failure, Input, Level, ModelChoice, Options, RuntimeOptions, Target};

/// A program, what it is given, and the ways in which to run it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Trial {
    pub inputs: Vec<Input>,
    /// Their target, model and level are ignored.
    pub options: Options,
    /// Each run has its own copy of each unit's file.
    pub devices: RuntimeOptions,
    /// Standard input, unless the program has data cards of its own.
    pub data: Data,
    pub targets: Vec<Target>,
    pub models: Vec<ModelChoice>,
    pub levels: Vec<Level>,
    /// How long the interpreter goes on if no run has ended.
    pub max_steps: u64,
    pub tolerance: Tolerance,
    /// The words that the program must print, with `?` for any word. The machines are then compared
    /// with this and not with one another.
    pub expected: Option<String>,
}

impl Trial {
    pub const DEFAULT_MAX_STEPS: u64 = 100_000_000;

    /// A trial at every level on every target, under the home model and each native one.
    pub fn new(inputs: Vec<Input>) -> Self {
        Self {
            inputs,
            options: Options::default(),
            devices: RuntimeOptions::default(),
            data: Data::default(),
            targets: Target::ALL.into(),
            models: vec![ModelChoice::Home, ModelChoice::Native],
            levels: Level::ALL.into(),
            max_steps: Self::DEFAULT_MAX_STEPS,
            tolerance: Tolerance::default(),
            expected: None,
        }
    }

    /// Makes the runs, in parallel. It fails only if the program cannot be built at all.
    pub fn run(&self) -> Result<Report, Failure> {
        Ok(judge::report(self, &matrix::run(self)?))
    }
}
