//! `oldiron opt`

use std::path::PathBuf;

use oldiron::{Failure, Pipeline, Program, Translation, ir};

use super::{
    Reporter,
    output::deliver,
    shared::{Machine, Sources},
};

/// Run passes on IR or on a source, and print the IR that comes of it
#[derive(clap::Args)]
#[command(mut_arg("files", |files| files.required(false).required_unless_present("list_passes")))]
pub struct Opt {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    machine: Machine,
    /// List the passes and what each does
    #[arg(long, alias = "list")]
    list_passes: bool,
    /// Print the control-flow graph for Graphviz, in place of the IR
    #[arg(long, aliases = ["graphviz", "cfg"])]
    dot: bool,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

impl Opt {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        if self.list_passes {
            let lines = Pipeline::catalogue()
                .passes
                .into_iter()
                .map(|pass| format!("{:<10} {}\n", pass.name(), pass.summary()));
            return deliver(None, String::from_iter(lines).as_bytes(), reporter);
        }
        let (inputs, mut options) = self.sources.read(reporter)?;
        self.machine.apply(&mut options);
        let mut program = Translation::new(&inputs, &options)?.bind()?;
        reporter.report(program.warnings());
        self.machine.optimise(&mut program, &options)?;
        deliver(self.output.as_deref(), self.text(&program).as_bytes(), reporter)
    }

    fn text(&self, program: &Program) -> String {
        let print = if self.dot { ir::text::graph } else { ir::text::print };
        Vec::from_iter(program.modules().map(print)).join("\n")
    }
}
