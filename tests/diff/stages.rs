//! Faulty passes are named, and their cases reduced. `tester/planted_faults.py` does the same for
//! the stages that cannot be replaced from outside.

use oldiron::{
    Language, Level, Pass, Pipeline,
    diff::{Trial, Verdict},
    fuzz::Recipe,
    ir::{Module, Op},
    reduce::Goal,
};

use crate::{SQUARE, trial};

struct Faulty(&'static str, fn(&mut Module));

impl Pass for Faulty {
    fn name(&self) -> &str {
        self.0
    }

    fn run(&self, module: &mut Module) {
        (self.1)(module);
    }
}

fn products_become_sums(module: &mut Module) {
    let insts = module.functions.values_mut().flat_map(|function| function.insts.values_mut());
    insts.filter(|inst| inst.op == Op::Mul).for_each(|inst| inst.op = Op::Add);
}

/// The faulty pass has sound ones on both sides.
fn with(mut trial: Trial, pass: Faulty) -> Trial {
    let mut pipeline = "cfg".parse::<Pipeline>().unwrap().then(pass);
    pipeline.passes.extend(Pipeline::for_level(Level::O1).passes);
    (trial.options.passes, trial.levels) = (Some(pipeline), vec![Level::O1]);
    trial
}

#[test]
fn a_miscompile_names_its_pass_and_outranks_other_findings() {
    let report = with(trial(SQUARE), Faulty("sums", products_become_sums)).run().unwrap();
    let causes =
        Vec::from_iter(report.findings.iter().map(|it| (it.cause.to_string(), it.location.line)));
    assert_eq!((report.verdict(), report.verdict().status() as u8), (Verdict::Miscompile, 5));
    assert_eq!(causes, [("sums".into(), 3), ("word-size".into(), 2)]);
}

#[test]
fn a_panic_is_a_finding() {
    let report = with(trial(SQUARE), Faulty("brittle", |_| panic!("snapped"))).run().unwrap();
    assert_eq!(report.findings[0].cause.to_string(), "brittle");
    assert!(report.findings[0].message.contains("snapped"));
}

#[test]
fn output_that_is_not_as_expected_is_the_front_ends_fault() {
    let mut trial = trial(&SQUARE.replace("65536", "12"));
    for (expected, causes) in [("144", 0), ("?", 0), ("145", 1), ("144 ?", 1), ("", 1)] {
        trial.expected = Some(expected.into());
        let found =
            Vec::from_iter(trial.run().unwrap().findings.iter().map(|it| it.cause.to_string()));
        assert_eq!(found, vec!["front-end"; causes], "{expected}");
    }
}

#[test]
fn a_generated_program_that_shows_a_fault_reduces_to_a_few_lines() {
    let case = Recipe::new(Language::Fortran, 1, 30).case().unwrap();
    let goal = Goal::new(&with(case.trial(), Faulty("sums", products_become_sums))).unwrap();
    let reduced = goal.reduce(|_| ()).unwrap().text;
    assert_eq!(goal.cause().to_string(), "sums");
    assert!(reduced.lines().count() <= 10, "{reduced}");
}
