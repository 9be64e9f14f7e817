//! The subcommands, and what they share.

mod build;
mod debug;
mod devices;
mod diff;
mod examples;
mod fuzz;
mod interrupt;
mod manual;
mod measures;
mod opt;
mod output;
mod progress;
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
#[command(name = "oldiron", version, after_help = examples::ALL)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How errors and warnings are written to standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
}

#[derive(Subcommand)]
enum Command {
    #[command(after_help = examples::RUN)]
    Run(run::Run),
    #[command(after_help = examples::BUILD)]
    Build(build::Build),
    #[command(after_help = examples::OPT)]
    Opt(opt::Opt),
    #[command(after_help = examples::DIFF)]
    Diff(diff::Diff),
    #[command(after_help = examples::FUZZ)]
    Fuzz(fuzz::Fuzz),
    #[command(after_help = examples::REDUCE)]
    Reduce(reduce::Reduce),
    #[command(after_help = examples::DEBUG)]
    Debug(debug::Debug),
    #[command(after_help = examples::STEP)]
    Step(step::Step),
    #[command(after_help = examples::COMPLETIONS)]
    Completions(manual::Completions),
    #[command(after_help = examples::MAN)]
    Man(manual::Manual),
}

impl Cli {
    pub fn execute(self) -> Status {
        let mut reporter = Reporter::new(self.message_format);
        let done = match self.command {
            Command::Run(command) => command.execute(&mut reporter),
            Command::Build(command) => command.execute(&mut reporter),
            Command::Opt(command) => command.execute(&mut reporter),
            Command::Diff(command) => command.execute(&mut reporter),
            Command::Fuzz(command) => command.execute(),
            Command::Reduce(command) => command.execute(&mut reporter),
            Command::Debug(command) => command.execute(&mut reporter),
            Command::Step(command) => command.execute(),
            Command::Completions(command) => command.execute(&reporter),
            Command::Man(command) => command.execute(&reporter),
        };
        done.map_or_else(|failure| reporter.fail(&failure), |()| Status::Success)
    }
}
