//! Builds the program for each machine, and makes every run.

use oldiron_ir::Diagnostic;
use oldiron_machine::Lacking;
use rayon::prelude::*;

use super::{Behaviour, Dependence, Ending, Tolerance, Trial, Way, guard::guarded};
use crate::{
    Failure, Input, Language, Level, Model, ModelChoice, Options, Platform, Program, Status,
    Target, Translation,
};

/// The interpreter's first limit. Most programs end within it on some machine.
const FIRST_STEPS: u64 = 5_000_000;

/// A run is taken as endless once it is this many times as long as the longest that ended.
const PATIENCE: u64 = 10;

/// No operation of the IR takes this many instructions, on average over a program.
const INSTRUCTIONS_PER_STEP: u64 = 200;

/// The runs of one model on one target.
pub struct Machine {
    pub platform: Platform,
    /// Bound and whole, but not optimised.
    pub program: Option<Program>,
    /// The interpreter's is the first.
    pub runs: Vec<(Way, Behaviour)>,
}

pub fn run(trial: &Trial) -> Result<Vec<Machine>, Failure> {
    let platforms = platforms(trial)?;
    let (home, built) = Machine::new(trial, platforms[0]);
    if trial.expected.is_none() && matches!(home.reference().ending, Ending::Refused(..)) {
        built?;
    }
    let mut machines = vec![home];
    machines.par_extend(platforms[1..].par_iter().map(|&it| Machine::new(trial, it).0));
    interpret(trial, &mut machines);
    machines.par_iter_mut().for_each(|machine| machine.simulate(trial));
    if machines.iter().all(|machine| matches!(machine.reference().ending, Ending::LeftOut(_))) {
        let reasons = machines[0].runs.last().map(|(_, it)| format!("the program {}", it.ending));
        return Err(Failure::usage(format!(
            "there is no run to make: {}",
            reasons.unwrap_or_default()
        )));
    }
    Ok(machines)
}

/// The pairs of model and target to try, with the program's home first.
fn platforms(trial: &Trial) -> Result<Vec<Platform>, Failure> {
    let takes_any = |input: &Input| input.language().is_some_and(Language::takes_any_model);
    let home = home_model(trial)?;
    let mut platforms = Vec::new();
    for &choice in &trial.models {
        let model = |target: Target| match choice {
            ModelChoice::Named(model) => model,
            ModelChoice::Native if trial.inputs.iter().all(takes_any) => target.native_model(),
            _ => home,
        };
        let mut row = Vec::from_iter(trial.targets.iter().map(|&it| Platform::new(model(it), it)));
        row.sort_by_key(|platform| (!platform.is_native(), platform.model != home));
        for platform in row {
            if !platforms.contains(&platform) {
                platforms.push(platform);
            }
        }
    }
    if platforms.is_empty() {
        return Err(Failure::usage("there is no target or no model to try"));
    }
    Ok(platforms)
}

fn home_model(trial: &Trial) -> Result<Model, Failure> {
    let homes = Vec::from_iter(trial.inputs.iter().map(|input| input.language()?.home()));
    if let Some(&Some(model)) = homes.first().filter(|first| homes.iter().all(|it| it == *first)) {
        return Ok(model);
    }
    let target = trial.targets.first().copied().filter(|_| trial.targets.len() == 1);
    let options = Options { target, model: ModelChoice::Home, ..trial.options.clone() };
    Ok(Translation::new(&trial.inputs, &options)?.platform().model)
}

/// Interprets on every machine, with more time for as long as that could change the verdict.
fn interpret(trial: &Trial, machines: &mut [Machine]) {
    let (mut limit, mut last_limit) = (FIRST_STEPS.min(trial.max_steps), 0);
    while limit > last_limit {
        let waits = |machine: &&mut Machine| {
            let so_far = &machine.runs[0].1;
            so_far.ending == Ending::Unfinished && so_far.steps == last_limit
        };
        machines.par_iter_mut().filter(waits).for_each(|it| it.interpret(trial, limit));
        let ended = machines.iter().map(|it| &it.runs[0].1).filter(|it| it.ending == Ending::Exit);
        let longest = ended.map(|it| it.steps).max();
        (last_limit, limit) =
            (limit, longest.map_or(trial.max_steps, |it| it.saturating_mul(PATIENCE)));
    }
}

impl Machine {
    fn new(trial: &Trial, platform: Platform) -> (Self, Result<(), Failure>) {
        let (program, ending, failure) = match guarded(|| build(trial, platform)) {
            Ok(Ok(program)) => (Some(program), Ending::Unfinished, Ok(())),
            Ok(Err((ending, failure))) => (None, ending, Err(failure)),
            Err(panic) => (None, Ending::Crashed(panic), Ok(())),
        };
        let runs = vec![(Way::Interpreted, Behaviour::only(ending))];
        (Self { platform, program, runs }, failure)
    }

    /// What the program means here: the interpreter's run, or else the first that could be made.
    pub fn reference(&self) -> &Behaviour {
        &self.runs[self.reference_index()].1
    }

    pub fn reference_index(&self) -> usize {
        self.runs.iter().position(|(_, it)| !matches!(it.ending, Ending::LeftOut(_))).unwrap_or(0)
    }

    /// Whether a run on this machine shows a fault in oldiron.
    pub fn is_wrong(&self, run: &Behaviour) -> bool {
        let reference = self.reference();
        match (&reference.ending, &run.ending) {
            (_, Ending::LeftOut(_)) | (Ending::Crashed(_), _) => false,
            (_, Ending::Crashed(_)) => true,
            // Code may do anything after an undefined case, and may be faster than the interpreter.
            (Ending::Undefined(_), _) => false,
            (Ending::Unfinished, _) => {
                !run.output.starts_with(&reference.output)
                    && !reference.output.starts_with(&run.output)
            }
            _ => !Tolerance::default().agree(reference, run),
        }
    }

    /// How many instructions a simulator gets.
    pub fn allowance(&self, trial: &Trial) -> u64 {
        let Behaviour { ending, steps, .. } = &self.runs[0].1;
        match ending {
            Ending::LeftOut(_) => trial.max_steps,
            Ending::Unfinished => *steps,
            _ => steps.saturating_mul(INSTRUCTIONS_PER_STEP).saturating_add(FIRST_STEPS),
        }
    }

    fn interpret(&mut self, trial: &Trial, limit: u64) {
        let Some(program) = &self.program else { return };
        self.runs[0].1 = trial.interpret(program, limit).unwrap_or_else(|failure| {
            let has_machine_code =
                failure.status == Status::Usage || !program.machine_code.is_empty();
            Behaviour::only(match first_error(&failure) {
                error if has_machine_code => Ending::LeftOut(error.message),
                error => Ending::Refused(Dependence::Layout, error),
            })
        });
    }

    fn simulate(&mut self, trial: &Trial) {
        let (allowance, first) = (self.allowance(trial), &self.runs[0].1);
        let run = |&level: &Level| {
            let behaviour = match &self.program {
                Some(program) if !matches!(first.ending, Ending::Refused(..)) => {
                    simulated(trial, program.clone(), &trial.at(level), allowance)
                }
                _ => first.clone(),
            };
            (Way::Simulated(level), behaviour)
        };
        let runs = Vec::from_par_iter(trial.levels.par_iter().map(run));
        self.runs.extend(runs);
    }
}

/// Optimises a program, compiles it and runs it.
pub fn simulated(
    trial: &Trial,
    mut program: Program,
    options: &Options,
    allowance: u64,
) -> Behaviour {
    program.schedule = options.level > Level::O0 && !options.no_schedule;
    let optimised = guarded(|| {
        program.optimise(&options.pipeline());
        program.modules().try_for_each(oldiron_ir::verify).map_err(|error| error.message)
    });
    if let Err(cause) = optimised.and_then(|verified| verified) {
        return Behaviour::only(Ending::Crashed(cause));
    }
    trial.simulate(&program, allowance).unwrap_or_else(|failure| {
        // Code that is sound but does not fit in memory is no one's fault.
        let is_sound = program.objects().is_ok();
        let cause = first_error(&failure).message;
        Behaviour::only(if is_sound { Ending::LeftOut(cause) } else { Ending::Crashed(cause) })
    })
}

impl Trial {
    pub(super) fn at(&self, level: Level) -> Options {
        Options { level, ..self.options.clone() }
    }
}

fn build(trial: &Trial, platform: Platform) -> Result<Program, (Ending, Failure)> {
    let (target, model) = (Some(platform.target), ModelChoice::Named(platform.model));
    let options = Options { target, model, ..trial.options.clone() };
    let refusal = |cause: Option<Dependence>| {
        move |failure: Failure| {
            let error = first_error(&failure);
            let ending = match (cause, failure.status) {
                (_, Status::Internal) => Ending::Crashed(error.message),
                (None, _) | (_, Status::Usage) => Ending::LeftOut(error.message),
                _ if error.message.contains(Lacking::PHRASE) => {
                    Ending::Refused(Dependence::CharacterSet, error)
                }
                (Some(cause), _) => Ending::Refused(cause, error),
            };
            (ending, failure)
        }
    };
    let translation =
        Translation::new(&trial.inputs, &options).map_err(refusal(Some(Dependence::WordSize)))?;
    let is_tied = translation.machine_code().iter().any(|code| code.target != platform.target);
    let mut program =
        translation.bind().map_err(refusal((!is_tied).then_some(Dependence::FloatRange)))?;
    program.add_library(&options).map_err(refusal(Some(Dependence::Layout)))?;
    Ok(program)
}

fn first_error(failure: &Failure) -> Diagnostic {
    let error = failure.diagnostics.iter().find(|it| it.is_error()).cloned();
    error.unwrap_or_else(|| Diagnostic::error(failure.to_string()))
}
