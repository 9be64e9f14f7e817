//! The subcommands, and what they share.

mod build;
mod diff;
mod fuzz;
mod debug;
mod interrupt;
mod measures;
mod opt;
mod reduce;
mod report;
mod run;
mod shared;
mod step;
mod trial;
mod watch;

use clap::{Parser, Subcommand};
use oldiron::Status;

use report::{MessageFormat, Reporter};

/// Compiles GOM, JOVIAL, FORTRAN and SYMPL for the System/370, the GE-635 and the CDC 6600, and
/// runs the code on its own simulators.
#[derive(Parser)]
#[command(name = "oldiron", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How errors and warnings are written to standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Build(build::Build),
    Opt(opt::Opt),
    Diff(diff::Diff),
    Fuzz(fuzz::Fuzz),
    Reduce(reduce::Reduce),
    Debug(debug::Debug),
    Step(step::Step),
}

impl Cli {
    pub fn execute(self) -> Status {
        let mut reporter = Reporter::new(self.message_format);
        let done = match self.command {
            Command::Run(command) => command.execute(&mut reporter),
            Command::Build(command) => command.execute(&mut reporter),
            Command::Opt(command) => command.execute(&mut reporter),
            Command::Diff(command) => command.execute(&mut reporter),
            Command::Fuzz(command) => command.execute(&reporter),
            Command::Reduce(command) => command.execute(&mut reporter),
            Command::Debug(command) => command.execute(&mut reporter),
            Command::Step(command) => command.execute(),
        };
        done.map_or_else(|failure| reporter.fail(&failure), |()| Status::Success)
    }
}
