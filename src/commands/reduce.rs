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
};

use super::{
    Reporter,
    report::say,
    shared::{deliver, spare_sources},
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
        let path = self
            .output
            .clone()
            .unwrap_or_else(|| original.with_extension(format!("reduced.{ending}")));
        spare_sources(&path, reporter)?;
        // The best so far is always on disk, so that an interruption loses nothing.
        let is_file = path != Path::new("-") && (path.is_file() || !path.exists());
        let save =
            |text: &str| drop(is_file.then(|| deliver(Some(&path), text.as_bytes(), reporter)));
        let text = match &self.command {
            Some(command) => self.by_command(command, &trial, &source.text, save)?,
            None => {
                let goal = Goal::new(&trial)?;
                say(&format!("keeping {}: {}", goal.cause().verdict(), goal.cause()));
                let reduced = goal.reduce(|so_far| save(&so_far.text))?;
                if let Some(expected) = reduced.expected.filter(|_| is_file) {
                    let beside = path.with_extension("out");
                    deliver(Some(&beside), expected.as_bytes(), reporter)?;
                    say(&format!("{} has its right output, for --expect", beside.display()));
                }
                reduced.text
            }
        };
        deliver(Some(&path), text.as_bytes(), reporter)?;
        say(&format!(
            "{}: {} lines, from {}",
            path.display(),
            text.lines().count(),
            source.text.lines().count()
        ));
        Ok(())
    }

    fn by_command(
        &self,
        command: &str,
        trial: &Trial,
        text: &str,
        save: impl Fn(&str),
    ) -> Result<String, Failure> {
        let failed = |error| Failure::usage(format!("cannot run the command: {error}"));
        let folder = tempfile::tempdir().map_err(failed)?;
        let candidate =
            folder.path().join(Path::new(trial.inputs[0].name()).file_name().unwrap_or_default());
        let succeeds = |text: &str| {
            fs::write(&candidate, text).and_then(|()| self.succeeds(command, &candidate))
        };
        if !succeeds(text).map_err(failed)? {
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
