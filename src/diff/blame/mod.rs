//! Finds where the values that reach a differing output first part ways.
//!
//! The two programs are interpreted side by side, a source line at a time. Their IR may differ,
//! but operations at the same source position are paired. A value that differs carries a [`Mark`],
//! which leads back to the first pair that differed, and loses it if the two agree again. Where
//! control parts, each side runs alone to the line where the ways meet, and all that it stores
//! carries the mark of the branch. Nothing is recorded, so a run may be of any length.

mod align;
mod mark;
mod output;
mod pair;
mod routes;
mod shadow;
mod side;
mod value;

use oldiron_interpreter::Program as Linked;
use oldiron_ir::Location;

use super::{
    Behaviour, Cause, Finding, Trial, bench::Bench, judge::on, matrix::Machine, words::Word,
};
use crate::{Carriage, Program};
use mark::Root;
use pair::Pair;
use routes::Routes;
use side::Side;

/// Why two machines differ, if both can be interpreted.
pub fn explain(trial: &Trial, machines: [&Machine; 2]) -> Option<Finding> {
    let [Some(a), Some(b)] = machines.map(|it| it.program.as_ref()) else { return None };
    let (programs, linked) = ([a, b], [a.for_interpreter().ok()?, b.for_interpreter().ok()?]);
    let start = |n: usize| side(trial, programs[n], &linked[n], machines[n].reference().steps);
    let mut routes = Routes::default();
    let behaviours = [start(0)?.survey(&mut routes), start(1)?.survey(&mut routes)];
    let words = trial.tolerance.first_difference(&behaviours[0].output, &behaviours[1].output);
    let root = Pair::new([start(0)?, start(1)?], words).follow(&routes.meetings())?;
    Some(finding(&root, machines, &behaviours, words))
}

/// The statement that prints the byte at some offset, when a program is interpreted.
pub fn printer(trial: &Trial, machine: &Machine, offset: usize) -> Option<Location> {
    let program = machine.program.as_ref()?;
    let linked = program.for_interpreter().ok()?;
    let mut devices = trial.devices.clone();
    devices.interactive = true;
    let bench = Bench::new(trial, program, devices).ok()?;
    Side::new(&linked, program.platform(), bench, machine.reference().steps).printer(offset)
}

/// Each line goes out as it is printed, so that the service which prints it is known.
fn side<'a>(
    trial: &Trial,
    program: &Program,
    linked: &'a Linked<'a>,
    steps: u64,
) -> Option<Side<'a>> {
    let mut devices = trial.devices.clone();
    (devices.interactive, devices.carriage) = (true, Carriage::Raw);
    Some(Side::new(linked, program.platform(), Bench::new(trial, program, devices).ok()?, steps))
}

fn finding(
    root: &Root,
    machines: [&Machine; 2],
    behaviours: &[Behaviour; 2],
    words: Option<[Word; 2]>,
) -> Finding {
    let mut finding =
        Finding::new(Cause::Machine(root.cause), root.location.clone(), root.explanation().into());
    finding
        .values
        .extend(machines.into_iter().map(|it| it.platform).zip(root.shown().into_iter().flatten()));
    finding.notes.extend(
        root.source
            .iter()
            .filter(|it| it.line != root.location.line)
            .map(|it| format!("the value comes from {}:{}", it.file, it.line)),
    );
    finding.digits = words.and_then(|[a, b]| a.digits_shared(&b));
    let [first, second] = machines.map(|it| on(it.platform));
    let printed = words.filter(|words| words.iter().any(|it| !it.text.is_empty()));
    finding.notes.extend(printed.map(|[a, b]| {
        let digits = match finding.digits {
            Some(0) => ": no digit agrees".into(),
            Some(1) => ": 1 digit agrees".into(),
            Some(count) => format!(": {count} digits agree"),
            None if a.text == b.text => ", in another place".into(),
            None => String::new(),
        };
        let record = a.line_in(&behaviours[0].output);
        format!(
            "printed line {record} has {} {first} and {} {second}{digits}",
            a.quoted(),
            b.quoted()
        )
    }));
    for (name, Behaviour { ending, reached, .. }) in
        [first, second].iter().zip(machines.map(Machine::reference))
    {
        let place =
            reached.iter().map(|it| format!(", at {}:{}", it.file, it.line)).collect::<String>();
        finding
            .notes
            .extend(ending.remark().map(|_| format!("{name}, the program {ending}{place}")));
    }
    finding
}
