//! `oldiron fuzz`

use std::{
    fs,
    path::PathBuf,
    sync::{Mutex, PoisonError},
    time::Instant,
};

use oldiron::{
    Failure, Language, Status,
    diff::Finding,
    fuzz::{Case, Recipe},
    write_whole,
};
use rayon::prelude::*;

use super::{output::print, progress::Progress, trial::Runs};

/// Generate programs whose results are known, and run each in every way
#[derive(clap::Args)]
pub struct Fuzz {
    /// The language to generate
    #[arg(long, value_enum, ignore_case = true, default_value = "fortran")]
    lang: Language,
    /// The seed of the first program. Each later one has the next, so machines can share a range
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many programs
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// Roughly how many statements each has
    #[arg(long, default_value_t = Recipe::DEFAULT_SIZE, value_parser = clap::value_parser!(u16).range(10..=2000))]
    size: u16,
    /// The folder in which to save failures
    #[arg(short, long, default_value = "fuzz-failures", value_name = "FOLDER")]
    output: PathBuf,
    /// Stop after this many failures
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    max_failures: u64,
    /// Write the programs to standard output, and run nothing
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    runs: Runs,
}

struct Tally {
    progress: Progress,
    started: Instant,
    done: u64,
    failed: u64,
}

impl Fuzz {
    pub fn execute(self) -> Result<(), Failure> {
        let too_far = || Failure::usage("the seeds would pass the greatest, which is 2^64 - 1");
        self.seed.checked_add(self.count.saturating_sub(1)).ok_or_else(too_far)?;
        let seeds = (0..self.count).map(|n| self.seed + n);
        if self.print {
            for seed in seeds {
                if print(self.case(seed)?.source().as_bytes())?.is_break() {
                    break;
                }
            }
            return Ok(());
        }
        self.runs.start_workers()?;
        let (progress, started) = (Progress::new(), Instant::now());
        let tally = Mutex::new(Tally { progress, started, done: 0, failed: 0 });
        let lock = || tally.lock().unwrap_or_else(PoisonError::into_inner);
        let seeds = seeds.take_while(|_| lock().failed < self.max_failures);
        seeds.par_bridge().try_for_each(|seed| {
            let complaint = self.attempt(seed)?;
            lock().advance(complaint, self.count);
            Ok::<_, Failure>(())
        })?;
        let mut tally = lock();
        let summary = tally.summary(self.count);
        tally.progress.say(&summary);
        if tally.failed == 0 { Ok(()) } else { Err(Failure::new(Status::Internal, [])) }
    }

    fn case(&self, seed: u64) -> Result<Case, Failure> {
        Recipe::new(self.lang, seed, self.size).case().ok_or_else(|| {
            let known = Recipe::LANGUAGES.map(|language| language.to_string()).join(", ");
            Failure::usage(format!("there is no generator for {}, only for {known}", self.lang))
        })
    }

    /// Tries one program. If it fails, saves it and says so.
    fn attempt(&self, seed: u64) -> Result<Option<String>, Failure> {
        let case = self.case(seed)?;
        let mut trial = case.trial();
        self.runs.apply(&mut trial);
        trial.run()?.findings.first().map(|finding| self.save(seed, &case, finding)).transpose()
    }

    fn save(&self, seed: u64, case: &Case, finding: &Finding) -> Result<String, Failure> {
        let (path, passes) = (self.output.join(case.file_name()), self.runs.passes());
        let (shown, language) = (path.display(), self.lang.to_string().to_lowercase());
        let again = format!("fuzz --lang {language} --seed {seed} --size {} --count 1", self.size);
        let headline =
            format!("{shown}:{}: {}: {}", finding.location.line, finding.cause, finding.message);
        let commands = format!(
            "  oldiron {again}{passes}\n  oldiron diff {shown}{passes}\n  oldiron reduce {shown}{passes}\n"
        );
        fs::create_dir_all(&self.output).map_err(|error| {
            Failure::usage(format!("cannot make {}: {error}", self.output.display()))
        })?;
        write_whole(&path, case.source().as_bytes())?;
        write_whole(format!("{shown}.txt").as_ref(), format!("{headline}\n{commands}").as_bytes())?;
        Ok(format!("{headline}\n  to repeat it: oldiron {again}{passes}"))
    }
}

impl Tally {
    fn advance(&mut self, complaint: Option<String>, count: u64) {
        self.done += 1;
        if let Some(complaint) = complaint {
            self.failed += 1;
            self.progress.say(&complaint);
        }
        self.progress.update(&self.summary(count));
    }

    fn summary(&self, count: u64) -> String {
        let rate = self.done as f64 / self.started.elapsed().as_secs_f64();
        format!("{} of {count} programs, {} failed, {rate:.1} a second", self.done, self.failed)
    }
}
