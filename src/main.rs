//! The command line. Each subcommand is a file under `commands`.

mod commands;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    ExitCode::from(commands::Cli::parse().execute() as u8)
}
