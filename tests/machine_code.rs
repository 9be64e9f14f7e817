//! Generated code outside the compiler: as assembly text, as a listing, and on Hercules.

use std::{
    io::Write,
    path::Path,
    process::{Command, Stdio},
};

use oldiron::{
    Files, Input, Language, Level, Model, Platform, Process, Target,
    cases::{Bench, Extent},
};
use oldiron_simulator::Stop;
use serde_json::{Value, json};
use support::{Way, options, printed, read, round_trip, shared_programs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_validation_programs_and_kernels_assemble_back_to_the_same_bits() {
    let programs = [shared_programs("conformance/fcvs"), shared_programs("kernels")].concat();
    for (path, target) in programs.iter().flat_map(|path| Target::ALL.map(|target| (path, target)))
    {
        let arguments = [path.to_str().unwrap(), "--model", "native"];
        round_trip::check(Path::new(ROOT), &arguments, target).unwrap();
    }
}

#[test]
fn compiled_code_calls_each_assembly_example_and_is_called_back() {
    let file = |name: &str| read(&Path::new(ROOT).join("examples/assembly").join(name));
    for target in Target::ALL {
        let inputs = [file("trapezium.f"), file(&format!("{target}.asm"))].concat();
        for level in [Level::O0, Level::O2] {
            let output =
                printed(&inputs, "", Platform::home(target.native_model()), Way::Simulated(level));
            assert_eq!(output, "   8 STRIPS  3.1390\n  16 STRIPS  3.1409\n  32 STRIPS  3.1414\n");
        }
    }
}

#[test]
fn a_listing_has_the_source_with_its_code_a_map_and_a_cross_reference() {
    let (files, path) = (Files::default(), Path::new(ROOT).join("examples/assembly/trapezium.f"));
    let inputs = [files.read(&path, None).unwrap()];
    for (target, call) in [
        (Target::S370, "05EF BALR 14,15"),
        (Target::Ge635, "7010 00 TSX1 TOTAL"),
        (Target::Cdc6600, "0100000000 RJ TOTAL"),
    ] {
        let mut options = options(Platform::home(target.native_model()), Way::Simulated(Level::O0));
        options.allow_missing = true;
        let program = oldiron::compile(&inputs, &options).unwrap();
        let listing = oldiron::listing(&program.objects().unwrap(), program.scopes(), &files);
        let words = Vec::from_iter(listing.split_whitespace()).join(" ");
        let in_order = [
            "9 PI = H * (TOTAL(N - 1) + 3.0)",
            call,
            "10 WRITE",
            "19 END",
            "STORAGE MAP",
            "common /GRID/",
            "CROSS-REFERENCE",
            "N INTEGER 6 6 8 9 10 11",
        ];
        let rest =
            in_order.iter().try_fold(words.as_str(), |rest, part| Some(rest.split_once(part)?.1));
        assert!(rest.is_some(), "{listing}");
    }
}

/// Each program in `tests/hercules` computes before it prints.
#[test]
fn hercules_has_our_registers_and_storage_at_the_first_service_call() {
    let tool = Path::new(ROOT).join("../shared/tools/hercules-run");
    let installed = std::env::split_paths(&std::env::var_os("PATH").unwrap())
        .any(|it| it.join("hercules").exists());
    if !tool.exists() || !installed {
        return println!("SKIPPED: this needs Hercules and ../shared/tools/hercules-run");
    }
    for entry in Path::new(ROOT).join("tests/hercules").read_dir().unwrap() {
        let inputs = read(&entry.unwrap().path());
        let language = inputs[0].language().unwrap();
        let models = Model::ALL
            .into_iter()
            .filter(|&it| language == Language::Fortran || language.home() == Some(it));
        for (model, level) in models.flat_map(|model| [(model, Level::O0), (model, Level::O2)]) {
            let case = first_state(&inputs, model, level).to_string();
            let ours = Bench::new(Target::S370).run(&case, Extent::UntilHalt(1 << 30)).unwrap();
            let what = format!("{} under {model} at {level:?}", inputs[0].name());
            let Some(Stop::Trap(service)) = ours.stop else { panic!("{what}: {:?}", ours.stop) };
            assert!(ours.instructions > 1000, "{what} does too little to prove anything");
            let theirs = hercules(&tool, &case);
            assert_eq!(
                (&theirs["after"], &theirs["svc"]),
                (&ours.state, &json!(format!("{service:02X}"))),
                "{what}"
            );
        }
    }
}

/// A program as it is loaded, in the form of `oldiron step`.
fn first_state(inputs: &[Input], model: Model, level: Level) -> Value {
    let options = options(Platform::new(model, Target::S370), Way::Simulated(level));
    let image = oldiron::compile(inputs, &options).unwrap().link().unwrap();
    let process = Process::new(&image, None);
    let (cpu, hex) = (process.simulator(), |value, bits| Target::S370.digits(value, bits));
    let mut before = json!({ "IA": hex(image.entry.into(), 24), "mem": {} });
    for (index, register) in cpu.registers().iter().enumerate() {
        before[register.name] = hex(cpu.register(index), register.bits).into();
    }
    for chunk in &image.chunks {
        let bytes: String = chunk.units.iter().map(|&byte| hex(byte, 8)).collect();
        before["mem"][hex(chunk.offset.into(), 24)] = bytes.into();
    }
    json!({ "before": before })
}

fn hercules(tool: &Path, case: &str) -> Value {
    let mut child =
        Command::new(tool).arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(case.as_bytes()).unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
}
