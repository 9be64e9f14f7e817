//! A pass of one's own, through the public library: `cargo run --example own_pass`.

use oldiron::{
    Failure, Input, Language, Level, Options, Pass, Pipeline, Process, Runtime, RuntimeOptions,
    ir::{Module, Op, Type},
};

/// Turns `x * 2` into `x + x`. Not on the 6600's integers, where (-0) + (-0) is -0.
struct Doubling;

impl Pass for Doubling {
    fn name(&self) -> &str {
        "doubling"
    }

    fn run(&self, module: &mut Module) {
        for function in module.functions.values_mut() {
            for inst in function.insts.keys() {
                if let (Op::Mul, &[x, by]) =
                    (function.insts[inst].op, &function.insts[inst].args[..])
                    && function.as_number(by) == Some(2)
                    && function.ty(x) != Type::Ones
                {
                    function.insts[inst].op = Op::Add;
                    function.insts[inst].args[1] = x;
                }
            }
        }
    }
}

/// What the program prints, and how many instructions it takes.
fn run(pipeline: Pipeline) -> Result<(String, u64), Failure> {
    let deck = "      READ 1, N\n      PRINT 1, N*2\n    1 FORMAT (I5)\n      END\n";
    let mut options = Options::default();
    options.model = oldiron::ModelChoice::Named(oldiron::Model::Ge635);
    options.target = Some(oldiron::Target::S370);
    options.passes = Some(pipeline);
    let image =
        oldiron::compile(&[Input::text(Language::Fortran, "twice.f", deck)], &options)?.link()?;
    let mut printed = Vec::new();
    let mut runtime = Runtime::new(&RuntimeOptions::default(), &b"   21\n"[..], &mut printed);
    let outcome = Process::new(&image, None).run(&mut runtime, 10_000);
    assert!(runtime.finish().is_empty());
    drop(runtime);
    Ok((String::from_utf8_lossy(&printed).trim().to_owned(), outcome.instructions))
}

fn main() -> Result<(), Failure> {
    let usual = Pipeline::for_level(Level::O1);
    let (before, after) = (run(usual.clone())?, run(usual.then(Doubling))?);
    println!("{} in {} instructions, then {} in {}", before.0, before.1, after.0, after.1);
    assert!(before.0 == "42" && after.0 == "42" && after.1 < before.1);
    Ok(())
}

#[test]
fn the_pass_saves_instructions() {
    main().unwrap();
}
