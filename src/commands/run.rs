//! `oldiron run`

use std::{
    io::{self, Cursor, IsTerminal, Read},
    path::PathBuf,
};

use oldiron::{
    Carriage, Failure, Image, Input, Options, Process, Program, Runtime, RuntimeOptions, Status,
    Translation, ir::Diagnostic,
};

use super::{
    Reporter,
    interrupt::Interruptible,
    measures::Measures,
    shared::{Machine, Sources, spare_sources},
};

/// Compile a program and run it
#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    devices: Devices,
    /// Run the IR in the reference interpreter, which reports undefined cases
    #[arg(long)]
    interpret: bool,
    /// Stop after this many instructions
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Write each instruction, and what it changed, to standard error
    #[arg(long, conflicts_with = "interpret")]
    trace: bool,
    #[command(flatten)]
    measures: Measures,
}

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

struct Runnable {
    code: Code,
    data: Option<String>,
}

enum Code {
    Ir(Program),
    Linked(Box<Image>),
}

impl Run {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        let (inputs, mut options) = self.sources.read(reporter)?;
        self.machine.apply(&mut options);
        if self.interpret {
            // The interpreter is the oracle, so it sees no pass that was not asked for.
            options.passes.get_or_insert_default();
        }
        let runnable = self.prepare(&inputs, &options, reporter)?;
        let mut runtime =
            Interruptible::new(self.devices.connect(runnable.data.as_deref(), reporter)?);
        let max_steps = self.max_steps.unwrap_or(u64::MAX);
        let (outcome, platform, process) = match &runnable.code {
            Code::Ir(program) => {
                (program.interpret(&mut runtime, max_steps)?, program.platform(), None)
            }
            Code::Linked(image) => {
                let mut process = Process::new(image, self.measures.profile());
                let outcome = if self.trace {
                    process.trace(&mut runtime, max_steps, &reporter.files, &mut io::stderr())
                } else {
                    process.run(&mut runtime, max_steps)
                };
                (outcome, image.platform, Some(process))
            }
        };
        let mut diagnostics = runtime.finish();
        diagnostics
            .extend(Failure::of_run(&outcome, platform).into_iter().flat_map(|it| it.diagnostics));
        self.measures.report(&outcome, process.as_ref(), reporter)?;
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Failure::new(Status::Fault, diagnostics));
        }
        reporter.report(&diagnostics);
        Ok(())
    }

    fn prepare(
        &self,
        inputs: &[Input],
        options: &Options,
        reporter: &Reporter,
    ) -> Result<Runnable, Failure> {
        if let ([Input::Image(name, image)], false) = (inputs, self.interpret) {
            return match options.target.filter(|&target| target != image.platform.target) {
                Some(other) => Err(Failure::usage(format!(
                    "{name} is for {}, but --target is {other}",
                    image.platform.target
                ))),
                None => Ok(Runnable { code: Code::Linked(image.clone()), data: None }),
            };
        }
        let mut program = Translation::new(inputs, options)?.bind()?;
        program.add_library(options)?;
        reporter.report(program.warnings());
        self.machine.optimise(&mut program, options)?;
        let data = program.data().map(str::to_owned);
        Ok(Runnable {
            code: if self.interpret {
                Code::Ir(program)
            } else {
                Code::Linked(Box::new(program.link()?))
            },
            data,
        })
    }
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
