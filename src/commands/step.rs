//! `oldiron step`: machine states in, what changed out.

use std::io::{self, BufRead};

use oldiron::{
    Failure, Status, Target,
    cases::{Bench, Extent},
    ir::{Diagnostic, Location},
};
use oldiron_simulator::Stop;

use super::{output::print, shared::targets};

/// Run one instruction from each machine state on standard input, and print what changed
///
/// A state is one line of JSON, such as {"before":{"IA":"200","R2":"2A","mem":{"200":"1812"}}}.
#[derive(clap::Args)]
pub struct Step {
    /// The machine
    #[arg(long, value_parser = targets(), ignore_case = true)]
    target: Target,
    /// Run on to the first trap, stop or fault
    #[arg(long)]
    until_halt: bool,
    /// Give up on a case after this many instructions
    #[arg(long, value_name = "N", requires = "until_halt")]
    max_steps: Option<u64>,
}

impl Step {
    pub fn execute(self) -> Result<(), Failure> {
        let limit = self.max_steps.unwrap_or(u64::MAX);
        let extent = if self.until_halt { Extent::UntilHalt(limit) } else { Extent::Step };
        let mut bench = Bench::new(self.target);
        for (line, text) in (1..).zip(io::stdin().lock().lines()) {
            let fail = |status, message: String| {
                let location = Location { file: "<stdin>".into(), line, column: 0 };
                Failure::new(status, [Diagnostic::error(message).at(location)])
            };
            let text = text.map_err(|error| fail(Status::Usage, error.to_string()))?;
            if text.trim().is_empty() {
                continue;
            }
            let after =
                bench.run(&text, extent).map_err(|it| fail(Status::Usage, it.to_string()))?;
            if print(format!("{}\n", after.state).as_bytes())?.is_break() {
                break;
            }
            if after.stop == Some(Stop::Limit) {
                return Err(fail(Status::Fault, format!("no halt after {limit} instructions")));
            }
        }
        Ok(())
    }
}
