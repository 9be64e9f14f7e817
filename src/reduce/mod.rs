//! Shrinks a program while something stays true of it.

mod edits;

use std::mem::discriminant;

use crate::{
    Failure, Input, Language, ModelChoice,
    diff::{Cause, Ending, Report, Stage, Trial, Verdict, Way},
    fuzz::Case,
};

/// A candidate gets this many times the steps that the original took.
const PATIENCE: u64 = 4;

const LEAST_STEPS: u64 = 100_000;

/// What is left of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    pub text: String,
    /// What it must print, where the fault shows only against that.
    pub expected: Option<String>,
}

/// A finding to keep while the first file of a trial shrinks.
pub struct Goal {
    /// Narrowed to the runs that show the finding.
    trial: Trial,
    cause: Cause,
    /// How the first of those runs ends.
    ending: Ending,
}

/// A text that is still `interesting`, from which no line or phrase can be taken.
pub fn shrink_text(
    text: &str,
    language: Option<Language>,
    mut interesting: impl FnMut(&str) -> bool,
) -> String {
    let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
    let mut refused = rustc_hash::FxHashSet::default();
    let mut holds = |lines: &[String]| {
        let text = joined(lines);
        let holds = !refused.contains(&text) && interesting(&text);
        refused.extend((!holds).then_some(text));
        holds
    };
    while edits::improve(&mut lines, language, &mut holds) {}
    joined(&lines)
}

fn joined(lines: &[String]) -> String {
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

impl Goal {
    /// The gravest finding of a trial.
    pub fn new(trial: &Trial) -> Result<Self, Failure> {
        let report = trial.run()?;
        let nothing = || {
            Failure::usage(
                "all runs agree, so there is nothing to keep: give --command to say what matters",
            )
        };
        let finding = report.findings.first().ok_or_else(nothing)?;
        let mut trial = trial.clone();
        let longest = report
            .runs
            .iter()
            .filter(|it| it.way == Way::Interpreted && it.behaviour.ending != Ending::Unfinished);
        let longest = longest.map(|it| it.behaviour.steps).max().unwrap_or(0);
        trial.max_steps = trial.max_steps.min(longest.saturating_mul(PATIENCE).max(LEAST_STEPS));
        let run = &report.runs[finding.runs[0]];
        trial.levels = Vec::from_iter(run.way.level());
        // Other findings come of comparing machines.
        if !matches!(
            finding.cause,
            Cause::Machine(_) | Cause::Miscompile(Stage::FrontEnd | Stage::Bind | Stage::Legaliser)
        ) {
            trial.targets = vec![run.platform.target];
            trial.models = vec![ModelChoice::Named(run.platform.model)];
            trial.expected = None;
        }
        Ok(Self { trial, cause: finding.cause.clone(), ending: run.behaviour.ending.clone() })
    }

    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// Shrinks the first file, and tells `progress` of each smaller form.
    pub fn reduce(&self, mut progress: impl FnMut(&Reduced)) -> Result<Reduced, Failure> {
        let Some(input @ Input::Source(language, source)) = self.trial.inputs.first() else {
            return Err(Failure::usage("only source and IR can be reduced"));
        };
        let mut best = Reduced { text: source.text.clone(), expected: self.trial.expected.clone() };
        let case = Case::recognise(input);
        let mut attempt = |text: &str, expected: Option<&str>| {
            let mut trial = self.trial.clone();
            trial.inputs[0] = Input::text(*language, &source.name, text);
            trial.expected = trial.expected.and(expected.map(str::to_owned));
            let holds = trial.run().is_ok_and(|report| self.is_met(&report));
            if holds {
                best = Reduced { text: text.into(), expected: trial.expected };
                progress(&best);
            }
            holds
        };
        match (case, &self.trial.expected) {
            // A cut to the text could change what is right, so that nothing would be known.
            (None, Some(_)) => {
                return Err(Failure::usage(
                    "a wrong output can be reduced only as `oldiron fuzz` saved it, or with --command",
                ));
            }
            (Some(case), Some(_)) => {
                _ = case.shrunk(|it| attempt(&it.source(), Some(it.expected_output())));
            }
            (case, None) => {
                let start = case.map(|case| case.shrunk(|it| attempt(&it.source(), None)).source());
                shrink_text(start.as_ref().unwrap_or(&source.text), Some(*language), |text| {
                    attempt(text, None)
                });
            }
        }
        Ok(best)
    }

    /// A wrong answer must not turn into a crash or an endless loop, which may have another cause.
    fn is_met(&self, report: &Report) -> bool {
        let Some(finding) = report.findings.first() else { return false };
        let ending = &report.runs[finding.runs[0]].behaviour.ending;
        let ends_alike = discriminant(ending) == discriminant(&self.ending);
        finding.cause == self.cause && (ends_alike || self.cause.verdict() == Verdict::Undefined)
    }
}
