//! `oldiron completions` and `oldiron man`

use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use oldiron::Failure;

use super::{Cli, Reporter, output::deliver};

/// Print the script that completes oldiron's commands in a shell
#[derive(clap::Args)]
pub struct Completions {
    shell: Shell,
}

/// Print the man page
#[derive(clap::Args)]
pub struct Manual {
    /// Write it to this folder, with a page for each subcommand
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

impl Completions {
    pub fn execute(self, reporter: &Reporter) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "oldiron", &mut script);
        deliver(None, &script, reporter)
    }
}

impl Manual {
    pub fn execute(self, reporter: &Reporter) -> Result<(), Failure> {
        let failed = |error| Failure::usage(format!("cannot write the man page: {error}"));
        if let Some(folder) = self.output {
            std::fs::create_dir_all(&folder).map_err(failed)?;
            return clap_mangen::generate_to(Cli::command(), folder).map_err(failed);
        }
        let mut page = Vec::new();
        Man::new(Cli::command()).render(&mut page).map_err(failed)?;
        deliver(None, &page, reporter)
    }
}
