//! What the tests and benchmarks share. This file runs programs through the library, in memory.

pub mod command;
pub mod kernels;
pub mod mutation;
pub mod round_trip;

use std::path::{Path, PathBuf};

use oldiron::{
    Carriage, Failure, Input, Level, ModelChoice, Options, Pipeline, Platform, Process, Profile,
    Runtime, RuntimeOptions,
    ir::{Host, Outcome},
};

/// A miscompiled loop must not hang the tests.
pub const MAX_STEPS: u64 = 500_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Interpreted,
    Simulated(Level),
}

pub const WAYS: [Way; 4] = [
    Way::Interpreted,
    Way::Simulated(Level::O0),
    Way::Simulated(Level::O1),
    Way::Simulated(Level::O2),
];

pub fn options(platform: Platform, way: Way) -> Options {
    let mut options = Options::default();
    (options.target, options.model) = (Some(platform.target), ModelChoice::Named(platform.model));
    match way {
        Way::Interpreted => options.passes = Some(Pipeline::default()),
        Way::Simulated(level) => options.level = level,
    }
    options
}

pub fn run_on(
    host: &mut dyn Host,
    inputs: &[Input],
    platform: Platform,
    way: Way,
) -> Result<Outcome, Failure> {
    let program = oldiron::compile(inputs, &options(platform, way))?;
    program.modules().try_for_each(oldiron::ir::verify)?;
    match way {
        Way::Interpreted => program.interpret(host, MAX_STEPS),
        Way::Simulated(_) => Ok(Process::new(&program.link()?, None).run(host, MAX_STEPS)),
    }
}

/// What a program prints, with its carriage control, and then any error.
pub fn printed(inputs: &[Input], data: &str, platform: Platform, way: Way) -> String {
    let (mut output, mut raw) = (Vec::new(), RuntimeOptions::default());
    raw.carriage = Carriage::Raw;
    let mut runtime = Runtime::new(&raw, data.as_bytes(), &mut output);
    let failure = run_on(&mut runtime, inputs, platform, way)
        .map_or_else(Some, |outcome| Failure::of_run(&outcome, platform));
    assert_eq!(runtime.finish(), []);
    drop(runtime);
    String::from_utf8(output).unwrap()
        + &failure.map(|failure| failure.to_string()).unwrap_or_default()
}

/// The instructions and the seconds that a run takes on the simulated machine.
pub fn cost(inputs: &[Input], data: &str, options: &Options) -> (u64, f64) {
    let image = oldiron::compile(inputs, options).unwrap().link().unwrap();
    let mut runtime = Runtime::new(&RuntimeOptions::default(), data.as_bytes(), std::io::sink());
    let outcome = Process::new(&image, Some(Profile::default())).run(&mut runtime, MAX_STEPS);
    assert!(Failure::of_run(&outcome, image.platform).is_none(), "{outcome:?}");
    (outcome.instructions, outcome.seconds.unwrap())
}

/// The FORTRAN programs in a folder of the outside data, or none after saying that it is absent.
pub fn shared_programs(folder: &str) -> Vec<PathBuf> {
    programs_in(&shared().join(folder)).unwrap_or_else(|| {
        println!("SKIPPED: there is no ../shared/{folder}");
        Vec::new()
    })
}

/// The top folder of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

pub fn shared() -> PathBuf {
    root().join("../shared")
}

fn programs_in(folder: &Path) -> Option<Vec<PathBuf>> {
    let paths = folder.read_dir().ok()?.map(|it| it.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|it| it.extension().is_some_and(|ending| ending == "f")).collect();
    paths.sort();
    assert!(!paths.is_empty());
    Some(paths)
}

pub fn read(path: &Path) -> [Input; 1] {
    [oldiron::Files::default().read(path, None).unwrap()]
}
