//! `oldiron run`

use std::io;

use oldiron::{
    Failure, Image, Input, Options, Process, Program, Status, Translation, ir::Diagnostic,
};

use super::{
    Reporter,
    devices::Devices,
    interrupt::Interruptible,
    measures::Measures,
    shared::{Machine, Sources},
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
        self.measures.check(reporter)?;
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
