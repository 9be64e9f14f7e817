//! Compares the runs, and makes a finding of each difference.

use oldiron_ir::{Location, Undefined};
use rayon::prelude::*;

use super::{
    Behaviour, Cause, Dependence, Ending, Finding, Report, Run, Stage, Tolerance, Trial, Way,
    blame,
    matrix::Machine,
    stage,
    words::{Word, first_surprise},
};
use crate::Platform;

pub fn report(trial: &Trial, machines: &[Machine]) -> Report {
    let mut judge = Judge { trial, machines, findings: Vec::new() };
    for index in 0..machines.len() {
        judge.check_meaning(index);
        judge.check_code(index);
    }
    if trial.expected.is_none() {
        judge.compare_machines();
    }
    judge.findings.sort_by_key(|finding| std::cmp::Reverse(finding.cause.verdict()));
    Report { runs: runs(trial, machines), findings: judge.findings, notes: notes(machines) }
}

struct Judge<'a> {
    trial: &'a Trial,
    machines: &'a [Machine],
    findings: Vec<Finding>,
}

impl Judge<'_> {
    /// Checks what the interpreter makes of the program on one machine.
    fn check_meaning(&mut self, index: usize) {
        let machine = &self.machines[index];
        let (behaviour, run) =
            (machine.reference(), self.run_number(index, machine.reference_index()));
        let place = self.place(behaviour);
        let message = format!("{}, the program {}", on(machine.platform), behaviour.ending);
        let finding = match &behaviour.ending {
            Ending::Crashed(_) => Finding::new(Cause::Miscompile(Stage::FrontEnd), place, message),
            _ if self.is_unexpected(machine) => self.unexpected(machine),
            Ending::Undefined(case) if !self.has_meaning(machine) => {
                Finding::new(Cause::Undefined(*case), place, message)
            }
            Ending::Refused(cause, _) => Finding::new(Cause::Machine(*cause), place, message),
            _ => return,
        };
        self.add(finding, &[run]);
    }

    fn is_unexpected(&self, machine: &Machine) -> bool {
        let Behaviour { output, ending, .. } = machine.reference();
        let differs =
            |expected| *ending != Ending::Exit || first_surprise(output, expected).is_some();
        !matches!(ending, Ending::LeftOut(_)) && self.trial.expected.as_deref().is_some_and(differs)
    }

    /// The front end's work is the same for every target, so if one is right, it is not to blame.
    fn unexpected(&self, machine: &Machine) -> Finding {
        let mut siblings =
            self.machines.iter().filter(|it| it.platform.model == machine.platform.model);
        let stage =
            if siblings.all(|it| self.is_unexpected(it)) { Stage::FrontEnd } else { Stage::Bind };
        let (behaviour, expected) =
            (machine.reference(), self.trial.expected.as_deref().unwrap_or(""));
        let surprise = first_surprise(&behaviour.output, expected);
        let (place, how) = match symptom(behaviour, surprise, "expected") {
            (Some([got, _]), how) => (self.printer(machine, got), how),
            (None, how) => (self.place(behaviour), how),
        };
        Finding::new(
            Cause::Miscompile(stage),
            place,
            format!("interpreted {}, the program {how}", on(machine.platform)),
        )
    }

    /// Checks each level's code against the interpreter. The lowest that is wrong tells most.
    fn check_code(&mut self, index: usize) {
        let (machine, reference) = (&self.machines[index], self.machines[index].reference());
        let wrong = machine.runs.iter().enumerate().find(|(_, (_, it))| machine.is_wrong(it));
        let Some((run, (Way::Simulated(level), behaviour))) = wrong else { return };
        let (stage, evidence) = stage::guilty(self.trial, self.machines, index, *level);
        let words = Tolerance::default().first_difference(&reference.output, &behaviour.output);
        let (place, how) = match symptom(behaviour, words.map(|[right, got]| [got, right]), "right")
        {
            (Some([_, right]), how) => (self.printer(machine, right), how),
            (None, how) => (self.place(behaviour), how),
        };
        let message = format!("{} at {level}, the program {how}", on(machine.platform));
        let mut finding = Finding::new(Cause::Miscompile(stage), place, message);
        finding.notes.push(evidence);
        self.add(finding, &[self.run_number(index, run)]);
    }

    /// A program that works on the bits of a floating value has a meaning at home, so what goes
    /// wrong on another target is a dependence on the machine.
    fn has_meaning(&self, machine: &Machine) -> bool {
        let ran = |it: &Machine| {
            matches!(it.reference().ending, Ending::Exit | Ending::Fault(_) | Ending::Unfinished)
        };
        let reads_bits =
            machine.reference().ending == Ending::Undefined(Some(Undefined::ForeignFloatBits));
        ran(machine) || (reads_bits && ran(&self.machines[0]))
    }

    /// Compares each machine with the first on which the program has a meaning.
    fn compare_machines(&mut self) {
        let mut usable = self.machines.iter().enumerate().filter(|(_, it)| self.has_meaning(it));
        let Some((first, home)) = usable.next() else { return };
        let differs =
            |(_, it): &(_, &Machine)| !self.trial.tolerance.agree(home.reference(), it.reference());
        let explain = |(index, other): (usize, &Machine)| {
            let finding = blame::explain(self.trial, [home, other])
                .unwrap_or_else(|| self.untraced([home, other]));
            let runs = [(index, other), (first, home)]
                .map(|(n, it)| self.run_number(n, it.reference_index()));
            (finding, runs)
        };
        for (finding, runs) in
            Vec::from_par_iter(Vec::from_iter(usable.filter(differs)).into_par_iter().map(explain))
        {
            self.add(finding, &runs);
        }
    }

    /// A difference whose history cannot be followed, as when there is no IR to interpret.
    fn untraced(&self, [home, other]: [&Machine; 2]) -> Finding {
        let words = self
            .trial
            .tolerance
            .first_difference(&home.reference().output, &other.reference().output);
        let place = words
            .map_or_else(|| self.place(other.reference()), |[word, _]| self.printer(home, word));
        let same_model = home.platform.model == other.platform.model;
        let cause = if same_model { Dependence::FloatPrecision } else { Dependence::WordSize };
        let message =
            format!("the runs {} and {} differ by here", on(home.platform), on(other.platform));
        let mut finding = Finding::new(Cause::Machine(cause), place, message);
        finding
            .notes
            .push("the difference could not be traced, so the cause is only the likeliest".into());
        finding
    }

    /// Adds a finding, or adds the runs to one that says the same.
    fn add(&mut self, finding: Finding, runs: &[usize]) {
        let is_same = |it: &Finding| {
            it.cause == finding.cause
                && (&it.location.file, it.location.line)
                    == (&finding.location.file, finding.location.line)
        };
        let at = self.findings.iter().position(is_same).unwrap_or(self.findings.len());
        let values = finding.values.clone();
        if at == self.findings.len() {
            self.findings.push(finding);
        }
        let known = &mut self.findings[at];
        extend_unique(&mut known.runs, runs.iter().copied());
        extend_unique(&mut known.values, values);
    }

    fn run_number(&self, machine: usize, run: usize) -> usize {
        self.machines[..machine].iter().map(|it| it.runs.len()).sum::<usize>() + run
    }

    /// The statement that prints a word when the program is interpreted.
    fn printer(&self, machine: &Machine, word: Word) -> Location {
        blame::printer(self.trial, machine, word.offset)
            .unwrap_or_else(|| self.place(machine.reference()))
    }

    /// Where a run ended, or else the start of the program.
    fn place(&self, behaviour: &Behaviour) -> Location {
        let refused = if let Ending::Refused(_, error) = &behaviour.ending {
            error.location.clone()
        } else {
            None
        };
        let start = || Location { file: self.trial.inputs[0].name().into(), line: 1, column: 0 };
        behaviour.reached.clone().or(refused).unwrap_or_else(start)
    }
}

/// What is wrong with a run: its first wrong word and the proper one, unless it ended before that.
fn symptom<'a>(
    run: &Behaviour,
    words: Option<[Word<'a>; 2]>,
    proper: &str,
) -> (Option<[Word<'a>; 2]>, String) {
    let words = words.filter(|[got, _]| !got.text.is_empty() || run.ending == Ending::Exit);
    let misprint = |[got, wanted]: [Word; 2]| {
        let line = got.line_in(&run.output);
        format!("prints {} in line {line}, where {} is {proper}", got.quoted(), wanted.quoted())
    };
    (words, words.map_or_else(|| run.ending.to_string(), misprint))
}

fn extend_unique<T: PartialEq>(all: &mut Vec<T>, more: impl IntoIterator<Item = T>) {
    for item in more {
        if !all.contains(&item) {
            all.push(item);
        }
    }
}

/// Names a machine, as in "on s370" or "on s370 under the cdc6600 model".
pub fn on(platform: Platform) -> String {
    let Platform { model, target } = platform;
    if platform.is_native() {
        format!("on {target}")
    } else {
        format!("on {target} under the {model} model")
    }
}

fn runs(trial: &Trial, machines: &[Machine]) -> Vec<Run> {
    let (mut runs, mut leaders) = (Vec::new(), Vec::<&Behaviour>::new());
    for machine in machines {
        for (way, behaviour) in &machine.runs {
            let group = behaviour.ending.status().map(|_| {
                let known =
                    leaders.iter().position(|leader| trial.tolerance.agree(leader, behaviour));
                known.unwrap_or_else(|| {
                    leaders.push(behaviour);
                    leaders.len() - 1
                })
            });
            runs.push(Run {
                platform: machine.platform,
                way: *way,
                behaviour: behaviour.clone(),
                group,
            });
        }
    }
    runs
}

fn notes(machines: &[Machine]) -> Vec<String> {
    let mut notes = Vec::new();
    let endings = machines.iter().flat_map(|machine| &machine.runs).map(|(_, it)| &it.ending);
    let left_out = endings.filter_map(|ending| match ending {
        Ending::LeftOut(reason) => Some(format!("some runs are left out: {reason}")),
        _ => None,
    });
    extend_unique(&mut notes, left_out);
    let first = machines[0].reference();
    if machines.iter().all(|it| it.reference().ending == first.ending) {
        match (&first.ending, &first.reached) {
            (Ending::Unfinished, _) => notes.push(format!(
                "no run ended, so only the output of the first {} steps is compared: \
                 see --max-steps",
                first.steps
            )),
            (Ending::Fault(cause), Some(place)) => {
                notes.push(format!("every machine faults at {place}: {cause}"));
            }
            _ => {}
        }
    }
    notes
}
