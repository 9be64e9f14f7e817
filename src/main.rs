//! The command line. Each subcommand is a file under `commands`.

mod commands;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    // A panic is a fault of oldiron's own, which has its own exit status.
    let status = std::panic::catch_unwind(|| commands::Cli::parse().execute());
    ExitCode::from(status.unwrap_or(oldiron::Status::Internal) as u8)
}
