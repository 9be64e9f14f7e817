//! The arguments of every subcommand that runs a program.

use std::{
    io::{self, Cursor, IsTerminal, Read},
    path::PathBuf,
};

use oldiron::{Carriage, Failure, Runtime, RuntimeOptions};

use super::{Reporter, output::spare_sources};

/// What the running program is connected to.
#[derive(clap::Args)]
pub struct Devices {
    /// Connect a unit to a file. Other units but 5 and 6 are scratch files
    #[arg(long, value_name = "N=PATH", value_parser = unit)]
    unit: Vec<(u16, PathBuf)>,
    /// What becomes of the control character in column 1 of a printed line
    #[arg(long, value_enum, default_value = "print")]
    carriage: CarriageChoice,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CarriageChoice {
    /// It spaces the paper
    Print,
    /// It stays in place
    Raw,
}

impl Devices {
    pub fn options(&self, reporter: &Reporter) -> Result<RuntimeOptions, Failure> {
        self.unit.iter().try_for_each(|(_, path)| spare_sources(path, reporter))?;
        let mut options = RuntimeOptions::default();
        options.units = self.unit.iter().cloned().collect();
        options.carriage = match self.carriage {
            CarriageChoice::Print => Carriage::Print,
            CarriageChoice::Raw => Carriage::Raw,
        };
        let moment = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|it| it.parse().ok());
        options.started = moment.unwrap_or(options.started);
        Ok(options)
    }

    /// A runtime on the standard streams. A job's own data cards take the place of standard input.
    pub fn connect(
        &self,
        data: Option<&str>,
        reporter: &Reporter,
    ) -> Result<Runtime<'static>, Failure> {
        let mut options = self.options(reporter)?;
        options.interactive = io::stdout().is_terminal();
        let input: Box<dyn Read + Send> = match data {
            Some(cards) => Box::new(Cursor::new(cards.to_owned())),
            None => Box::new(io::stdin()),
        };
        Ok(Runtime::new(&options, input, io::stdout()).with_console(io::stderr()))
    }
}

fn unit(text: &str) -> Result<(u16, PathBuf), &'static str> {
    let (number, path) =
        text.split_once('=').filter(|(_, path)| !path.is_empty()).ok_or("write it as N=PATH")?;
    let number = number.parse().ok().filter(|&number| number < 100);
    Ok((number.ok_or("a unit is a number from 0 to 99")?, path.into()))
}
