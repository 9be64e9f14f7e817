//! `oldiron reduce`

use std::{
    fs, io,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use oldiron::{
    Failure, Input,
    diff::Trial,
    reduce::{Goal, shrink_text},
    write_whole,
};

use super::{
    Reporter,
    output::{deliver, is_standard_output, print, spare_sources},
    progress::Progress,
    report::say,
    trial::Subject,
};

/// Shrink the first file while `diff` finds the same verdict and cause, or a command succeeds
#[derive(clap::Args)]
pub struct Reduce {
    #[command(flatten)]
    subject: Subject,
    /// A shell command that must succeed. The candidate's path replaces {}, or else is added last
    #[arg(long, alias = "test", value_name = "COMMAND")]
    command: Option<String>,
    /// The seconds after which the command counts as failed
    #[arg(long, value_name = "SECONDS", default_value_t = 60, requires = "command")]
    timeout: u32,
    /// Where to write the result, or - for standard output [default: NAME.reduced.ENDING]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

impl Reduce {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        let trial = self.subject.trial(reporter)?;
        let Some(Input::Source(_, source)) = trial.inputs.first() else {
            return Err(Failure::usage("only source and IR can be reduced"));
        };
        let original = Path::new(&source.name);
        let ending = original.extension().unwrap_or_default().to_string_lossy();
        let beside = || original.with_extension(format!("reduced.{ending}"));
        let path = self.output.clone().unwrap_or_else(beside);
        spare_sources(&path, reporter)?;
        let is_file = !is_standard_output(&path) && (path.is_file() || !path.exists());
        let summary = |text: &str| {
            let [now, before] = [text, &source.text].map(|it| it.lines().count());
            format!("{}: {now} lines, from {before}", path.display())
        };
        let mut progress = Progress::new();
        // The best so far is always on disk, so that an interruption loses nothing.
        let save = |text: &str| {
            if is_file {
                write_whole(&path, text.as_bytes()).ok();
            }
            progress.update(&summary(text));
        };
        let (text, expected) = match &self.command {
            Some(command) => (self.by_command(command, &trial, &source.text, save)?, None),
            None => by_finding(&trial, save)?,
        };
        if is_standard_output(&path) {
            _ = print(text.as_bytes())?;
        } else {
            write_whole(&path, text.as_bytes())?;
        }
        progress.say(&summary(&text));
        if let Some(expected) = expected.filter(|_| is_file) {
            let beside = path.with_extension("out");
            deliver(Some(&beside), expected.as_bytes(), reporter)?;
            say(&format!("{} has its right output, for --expect", beside.display()));
        }
        Ok(())
    }

    fn by_command(
        &self,
        command: &str,
        trial: &Trial,
        text: &str,
        mut save: impl FnMut(&str),
    ) -> Result<String, Failure> {
        let unwritten = |error| Failure::usage(format!("cannot write a temporary file: {error}"));
        let folder = tempfile::tempdir().map_err(unwritten)?;
        let candidate =
            folder.path().join(Path::new(trial.inputs[0].name()).file_name().unwrap_or_default());
        let succeeds = |text: &str| {
            fs::write(&candidate, text).map_err(unwritten)?;
            self.succeeds(command, &candidate)
                .map_err(|error| Failure::usage(format!("cannot run the command: {error}")))
        };
        if !succeeds(text)? {
            return Err(Failure::usage(
                "the command does not succeed on the original, so there is nothing to keep",
            ));
        }
        Ok(shrink_text(text, trial.inputs[0].language(), |text| {
            succeeds(text).unwrap_or(false).then(|| save(text)).is_some()
        }))
    }

    fn succeeds(&self, command: &str, candidate: &Path) -> io::Result<bool> {
        let script = match command {
            _ if command.contains("{}") => command.replace("{}", "\"$1\""),
            _ if command.contains("$1") => command.to_owned(),
            _ => format!("{command} \"$1\""),
        };
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, "sh"]).arg(candidate);
        let mut child =
            shell.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let started = Instant::now();
        while started.elapsed() < Duration::from_secs(self.timeout.into()) {
            if let Some(status) = child.try_wait()? {
                return Ok(status.success());
            }
            thread::sleep(
                (started.elapsed() / 8)
                    .clamp(Duration::from_micros(200), Duration::from_millis(50)),
            );
        }
        child.kill().and_then(|()| child.wait()).map(|_| false)
    }
}

/// What is left of the first file, and its right output if the finding shows only against that.
fn by_finding(
    trial: &Trial,
    mut save: impl FnMut(&str),
) -> Result<(String, Option<String>), Failure> {
    let goal = Goal::new(trial)?;
    say(&format!("keeping {}: {}", goal.cause().verdict(), goal.cause()));
    let reduced = goal.reduce(|so_far| save(&so_far.text))?;
    Ok((reduced.text, reduced.expected))
}
