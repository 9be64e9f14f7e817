//! The arguments of the subcommands that run a program in many ways.

use std::{io, num::NonZeroUsize, path::PathBuf};

use oldiron::{
    Failure, Level, ModelChoice, Pipeline, Target,
    diff::{Data, Tolerance, Trial},
    fuzz::Case,
};

use super::{
    Reporter,
    devices::Devices,
    shared::{Sources, levels, targets},
};

/// As much as the main thread has, and more.
const STACK_BYTES: usize = 64 << 20;

/// Which runs to make.
#[derive(clap::Args)]
pub struct Runs {
    /// The machines to run on, with commas between [default: all]
    #[arg(long, alias = "targets", value_parser = targets(), ignore_case = true, value_delimiter = ',')]
    target: Vec<Target>,
    /// The optimisation levels, with commas between [default: all]
    #[arg(short = 'O', value_parser = levels(), value_delimiter = ',')]
    level: Vec<Level>,
    /// Passes to run in place of each level's, with commas between
    #[arg(long, value_name = "NAMES")]
    passes: Option<Pipeline>,
    /// How many runs to make at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// A program, its input, and what counts as a difference.
#[derive(clap::Args)]
pub struct Subject {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    runs: Runs,
    /// FORTRAN's data models, of home, native, s370, ge635 and cdc6600 [default: home,native]
    #[arg(long, alias = "models", value_delimiter = ',')]
    model: Vec<ModelChoice>,
    /// Run only the interpreter, which is enough to compare machines
    #[arg(long, conflicts_with = "level")]
    interpret: bool,
    #[command(flatten)]
    devices: Devices,
    /// Let printed floating numbers differ by this fraction, such as 1e-5
    #[arg(long, value_name = "FRACTION", default_value = "0", value_parser = margin)]
    tolerance: f64,
    /// Let printed floating numbers differ by this amount
    #[arg(long, value_name = "AMOUNT", default_value = "0", value_parser = margin)]
    absolute_tolerance: f64,
    /// A file of the words that the program must print, with ? for any word
    #[arg(long, value_name = "PATH")]
    expect: Option<PathBuf>,
    /// Give up after this many steps of the interpreter, if no run has ended
    #[arg(long, value_name = "N", default_value_t = Trial::DEFAULT_MAX_STEPS, value_parser = clap::value_parser!(u64).range(1..))]
    max_steps: u64,
}

impl Runs {
    pub fn start_workers(&self) -> Result<(), Failure> {
        let workers = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
        let started = workers.num_threads(self.jobs.map_or(0, NonZeroUsize::get)).build_global();
        started.map_err(|error| Failure::usage(format!("cannot start the runs: {error}")))
    }

    pub fn apply(&self, trial: &mut Trial) {
        if !self.target.is_empty() {
            trial.targets.clone_from(&self.target);
        }
        trial.levels.retain(|level| self.level.is_empty() || self.level.contains(level));
        trial.options.passes.clone_from(&self.passes);
    }

    /// The arguments that ask for the same passes.
    pub fn passes(&self) -> String {
        let names =
            self.passes.iter().map(|it| format!(" --passes={}", it.to_string().replace(' ', "")));
        names.collect()
    }
}

impl Subject {
    pub fn trial(&self, reporter: &mut Reporter) -> Result<Trial, Failure> {
        self.runs.start_workers()?;
        let (inputs, options) = self.sources.read(reporter)?;
        let mut trial = Trial::new(inputs);
        trial.options = options;
        trial.devices = self.devices.options(reporter)?;
        trial.data = Data::new(io::stdin());
        trial.max_steps = self.max_steps;
        trial.tolerance = Tolerance::new(self.tolerance, self.absolute_tolerance);
        if let ([input], []) = (trial.inputs.clone().as_slice(), self.model.as_slice()) {
            Case::recognise(input).into_iter().for_each(|case| case.fill(&mut trial, input.name()));
        }
        if let Some(path) = &self.expect {
            let unreadable = |error| Failure::usage(format!("{}: {error}", path.display()));
            trial.expected = Some(std::fs::read_to_string(path).map_err(unreadable)?);
        }
        if !self.model.is_empty() {
            trial.models.clone_from(&self.model);
        }
        self.runs.apply(&mut trial);
        trial.levels.retain(|_| !self.interpret);
        Ok(trial)
    }
}

fn margin(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|it: &f64| it.is_finite() && *it >= 0.0);
    number.ok_or("write a number that is not negative, such as 1e-5")
}
