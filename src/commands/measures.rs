//! What a run cost: `--stats`, `--stats-json` and `--profile`.

use std::{collections::BTreeMap, path::PathBuf};

use oldiron::{Failure, Process, Profile, ir::Outcome};
use oldiron_simulator::Cost;

use super::{
    Reporter,
    output::{check_product, deliver},
    report::say,
};

#[derive(clap::Args)]
pub struct Measures {
    /// Show the instructions run, the time on the simulated machine and the size of the code
    #[arg(long)]
    stats: bool,
    /// Write the same as JSON
    #[arg(long, value_name = "PATH")]
    stats_json: Option<PathBuf>,
    /// Show instructions and time by source line
    #[arg(long, conflicts_with = "interpret")]
    profile: bool,
}

impl Measures {
    /// Refuses before the run a path that would be refused after it.
    pub fn check(&self, reporter: &Reporter) -> Result<(), Failure> {
        self.stats_json.iter().try_for_each(|path| check_product(path, reporter))
    }

    /// What the timing model is to fill in, if it must run.
    pub fn profile(&self) -> Option<Profile> {
        if self.profile {
            Some(Profile::by_location())
        } else {
            (self.stats || self.stats_json.is_some()).then(Profile::default)
        }
    }

    /// There is no process if the program was interpreted.
    pub fn report(
        &self,
        outcome: &Outcome,
        process: Option<&Process>,
        reporter: &Reporter,
    ) -> Result<(), Failure> {
        let (instructions, seconds) = (outcome.instructions, outcome.seconds.unwrap_or_default());
        let image = process.map(Process::image);
        if let Some(process) = process.filter(|_| self.profile) {
            show_lines(process, reporter);
        }
        if self.stats {
            say(&format!("instructions  {instructions}\nseconds       {seconds:.6}"));
            if let Some(image) = image {
                let units = image.platform.target.units_name();
                say(&format!("code size     {} {units}", image.code_size()));
            }
        }
        let Some(path) = &self.stats_json else { return Ok(()) };
        let json = serde_json::json!({
            "instructions": instructions,
            "seconds": seconds,
            "code_size": image.map(|image| image.code_size()),
        });
        deliver(Some(path), format!("{json}\n").as_bytes(), reporter)
    }
}

/// A line of the program, or else a routine that has no source.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Spender {
    Line(String, u32),
    Routine(String),
}

fn show_lines(process: &Process, reporter: &Reporter) {
    let (image, mut costs) = (process.image(), BTreeMap::<Spender, (Cost, u32)>::new());
    let spender = |address, parcel| match image.locate(address, parcel) {
        Some(at) => Spender::Line(at.file.to_string(), at.line),
        None => Spender::Routine(
            image.routine_at(address).map_or("start-up", |routine| &routine.name).to_owned(),
        ),
    };
    for (at, cost) in process.profile().map(Profile::locations).unwrap_or_default() {
        let entry = costs.entry(spender(at.address, at.parcel)).or_default();
        entry.0 += cost;
        entry.1 += u32::from(cost.instructions > 0);
    }
    let total = process.profile().map_or(1, |profile| profile.total().nanoseconds.max(1));
    say("instructions     seconds   share   size  source");
    for (spender, (cost, size)) in costs {
        let source = match spender {
            Spender::Line(file, line) => format!(
                "{file}:{line}  {}",
                reporter.files.line(&file, line).unwrap_or_default().trim()
            ),
            Spender::Routine(name) => format!("({name})"),
        };
        let share = 100.0 * cost.nanoseconds as f64 / total as f64;
        say(&format!(
            "{:>12} {:>11.6} {share:>6.1}% {size:>6}  {source}",
            cost.instructions,
            cost.seconds()
        ));
    }
}
