//! Times each stage on the largest example, for whoever is tuning one: `cargo bench --bench stages`.

use std::{hint::black_box, io, process::Command};

use divan::Bencher;
use oldiron::{
    Input, Language, Options, Process, Program, Runtime, RuntimeOptions, Target, Translation,
};

const SOURCE: &str = include_str!("../examples/truss.f");
const DATA: &str = include_str!("../examples/truss.in");

fn main() {
    divan::main();
}

#[divan::bench]
fn translate() -> Translation {
    Translation::new(&inputs(), &Options::default()).unwrap()
}

#[divan::bench(args = Target::ALL)]
fn optimise(bencher: Bencher, target: Target) {
    let options = options(target);
    let bound = Translation::new(&inputs(), &options).unwrap().bind().unwrap();
    bencher.with_inputs(|| bound.clone()).bench_refs(|it| it.optimise(&options.pipeline()));
}

#[divan::bench(args = Target::ALL)]
fn generate_code(bencher: Bencher, target: Target) {
    let program = compiled(target);
    bencher.bench(|| program.objects().unwrap());
}

#[divan::bench(args = Target::ALL, sample_count = 10)]
fn simulate(bencher: Bencher, target: Target) {
    let image = compiled(target).link().unwrap();
    bencher.bench(|| Process::new(&image, None).run(&mut runtime(), u64::MAX));
}

#[divan::bench(sample_count = 10)]
fn interpret(bencher: Bencher) {
    let program = compiled(Target::Cdc6600);
    bencher.bench(|| program.interpret(&mut runtime(), u64::MAX).unwrap());
}

/// The whole command, from source to exit.
#[divan::bench(args = Target::ALL)]
fn run_one_line(bencher: Bencher, target: Target) {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("one.f");
    std::fs::write(&source, "      PRINT 1\n    1 FORMAT (6H HELLO)\n      END\n").unwrap();
    bencher.bench(|| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_oldiron"));
        let output = command.args(["run", "--target", target.name()]).arg(&source).output();
        assert_eq!(output.unwrap().stdout, b"HELLO\n");
    });
}

fn inputs() -> [Input; 1] {
    [Input::text(Language::Fortran, "example", black_box(SOURCE))]
}

fn options(target: Target) -> Options {
    let mut options = Options::default();
    options.target = Some(target);
    options
}

fn compiled(target: Target) -> Program {
    oldiron::compile(&inputs(), &options(target)).unwrap()
}

fn runtime() -> Runtime<'static> {
    Runtime::new(&RuntimeOptions::default(), DATA.as_bytes(), io::sink())
}
