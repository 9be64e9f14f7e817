//! Finds the first pass or stage of the compiler that changes a program's result.

use super::{
    Stage, Trial, Way,
    guard::guarded,
    matrix::{Machine, simulated},
};
use crate::{Level, Options, Program, process::backend};

/// A stage, and the evidence against it.
type Charge = (Stage, String);

/// The stage to blame when one machine's code of some level is wrong.
pub fn guilty(trial: &Trial, machines: &[Machine], index: usize, level: Level) -> Charge {
    let (machine, options) = (&machines[index], trial.at(level));
    let proven = machine.program.as_ref().and_then(|program| {
        let mut optimised = program.clone();
        in_passes(trial, machine, &mut optimised, &options)
            .or_else(|| in_allocator(&optimised, level))
            .or_else(|| in_scheduler(trial, machine, program, options))
    });
    proven.unwrap_or_else(|| by_elimination(machines, machine, level))
}

fn in_passes(
    trial: &Trial,
    machine: &Machine,
    program: &mut Program,
    options: &Options,
) -> Option<Charge> {
    options.pipeline().passes.iter().find_map(|pass| {
        let ran = guarded(|| {
            program.modules_mut().for_each(|module| pass.run(module));
            program.modules().try_for_each(oldiron_ir::verify).map_err(|error| error.message)
        });
        let evidence = ran.and_then(|verified| verified).err().or_else(|| {
            let after = trial.interpret(program, machine.allowance(trial)).ok()?;
            machine.is_wrong(&after).then(|| {
                "the interpreter gets the right result before this pass, and not after".into()
            })
        });
        Some((Stage::Pass(pass.name().into()), evidence?))
    })
}

fn in_allocator(program: &Program, level: Level) -> Option<Charge> {
    let backend = backend(program.platform().target);
    let mistake = |module| Some((module, backend.misallocation(module, level > Level::O0)?));
    let (module, position) = guarded(|| program.modules().find_map(mistake)).ok()??;
    let place = module.locate(position).map(|it| format!(" for {it}")).unwrap_or_default();
    Some((
        Stage::Allocator,
        format!("an instruction{place} reads a register or slot that lacks its operand"),
    ))
}

fn in_scheduler(
    trial: &Trial,
    machine: &Machine,
    program: &Program,
    options: Options,
) -> Option<Charge> {
    let options = Options { no_schedule: true, ..options };
    let unscheduled = simulated(trial, program.clone(), &options, machine.allowance(trial));
    (!machine.is_wrong(&unscheduled))
        .then(|| (Stage::Scheduler, "the result is right with --no-schedule".into()))
}

/// Nothing can run legalised code but a back end, so the two are told apart by who else is wrong.
fn by_elimination(machines: &[Machine], machine: &Machine, level: Level) -> Charge {
    let target = machine.platform.target;
    let is_wrong = |it: &&Machine| {
        it.runs.iter().any(|(way, run)| *way == Way::Simulated(level) && it.is_wrong(run))
    };
    let cleared = "the passes, the allocator and the scheduler are cleared";
    match machines.iter().filter(is_wrong).find(|it| it.platform.target != target) {
        Some(other) => {
            let other = other.platform.target;
            (
                Stage::Legaliser,
                format!(
                    "{cleared}, and {other} is wrong too, so the fault is in code that the back ends share"
                ),
            )
        }
        None => {
            let doubt =
                "the legaliser's work for this target, or its simulator, could also be at fault";
            (Stage::BackEnd(target), format!("{cleared}, and no other target is wrong; {doubt}"))
        }
    }
}
