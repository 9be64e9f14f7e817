//! Each reader of outside input, as a function of bytes that must neither panic nor hang.
//!
//! The seeded test beside this file and the coverage-guided fuzzer in `fuzz/` both use it.

use std::{fs, io, path::Path, sync::LazyLock};

use oldiron::{
    Files, Image, Input, Language, Level, Object, Options, Process, Profile, Program, Runtime,
    RuntimeOptions, Stored, Target,
    cases::{Bench, Extent},
    debugger::{Debuggee, Debugger},
    ir::End,
};

const MAX_STEPS: u64 = 5_000;

pub struct Subject {
    pub name: &'static str,
    /// Gives whether the input was accepted.
    pub feed: fn(&[u8]) -> bool,
    /// Sound inputs, given the root of the repository.
    pub seeds: fn(&Path) -> Vec<Vec<u8>>,
}

macro_rules! subjects {
    ($($name:literal: $feed:expr, $seeds:expr;)+) => {
        &[$(Subject { name: $name, feed: $feed, seeds: $seeds }),+]
    };
}

pub const SUBJECTS: &[Subject] = subjects! {
    "fortran": |it| source(Language::Fortran, it), |root| files(root, "f");
    "gom": |it| source(Language::Gom, it), |root| files(root, "gom");
    "mad": |it| source(Language::Mad, it), |root| files(root, "mad");
    "jovial": |it| source(Language::Jovial, it), |root| files(root, "jov");
    "sympl": |it| source(Language::Sympl, it), |root| files(root, "sympl");
    "ir": |it| source(Language::Ir, it), |root| files(root, "ir");
    "fortran-format": |it| format(&FORTRAN_FORMATS, it), |_| texts(FORTRAN_SEEDS);
    "gom-format": |it| format(&GOM_FORMATS, it), |_| texts(GOM_SEEDS);
    "s370-assembler": |it| assembly(Target::S370, it), |root| assemblies(root, Target::S370);
    "ge635-assembler": |it| assembly(Target::Ge635, it), |root| assemblies(root, Target::Ge635);
    "cdc6600-assembler": |it| assembly(Target::Cdc6600, it), |root| assemblies(root, Target::Cdc6600);
    "object": object, |_| Target::ALL.map(|it| body(&small(it).objects().unwrap()[0])).into();
    "image": image, |_| Target::ALL.map(|it| body(&small(it).link().unwrap())).into();
    "deck": deck, |_| vec![oldiron::object_deck(&small(Target::S370).objects().unwrap()).unwrap()];
    "step": step, |_| texts(CASES);
    "simulators": simulators, |_| (0..8).map(|n| (0..=255u8).map(|it| it.wrapping_mul(2 * n + 37)).collect()).collect();
    "debugger": debugger, |_| texts(&[DEBUGGER_SEED]);
};

const SMALL: &str = "      DIMENSION K(3)\n      COMMON X\n      DO 1 I=1,3\n    1 K(I)=I*I\n      X=K(2)\n      END\n";

const FORTRAN_SEEDS: &[&str] = &[
    "(1X,I5,2(F8.2,1PE12.4)/3HABC,T20,A4,L2,O22)\n   12     1.5",
    "(I3,G9.2,D20.8,R3,*X*,Z8)\n 12 1.5E3",
];

const GOM_SEEDS: &[&str] = &[
    "' ',I5,2(WF8.2,E12.4)/S3,T20,C4*\n   12     1.5",
    "I<N>,F3.2,X8,3HABC,&PUSH,C2,&POP*\n1 2 3",
];

const CASES: &[&str] = &[
    r#"{"before":{"IA":"000400","R1":"00000005","CC":"1","mem":{"000400":"1A115010080C0A03"}}}"#,
    r#"{"before":{"IC":"000100","A":"000000000007","mem":{"000100":"000200755000"}}}"#,
    r#"{"before":{"P":"000100","X1":"00000000000000000003","mem":{"000100":"36611516000020046000"}}}"#,
];

const DEBUGGER_SEED: &str = "break #1 if I .GT. 1\nwatch K\nrun\nprint/x K(I)+2*X\nnext 2\nx/3i $pc\n\
    x/2f &X\nlist 1,3\ninfo registers\nset var X = 1.5e3\ndisassemble\nbacktrace\ndelete 1\nstepi";

/// Programs that take a format from their first card, and write and read with it.
static FORTRAN_FORMATS: LazyLock<Program> = LazyLock::new(|| {
    let text = "      DIMENSION F(8)\n      DOUBLE PRECISION D\n      DATA N,X,D/-12,1.5E9,1D-9/\n      \
        READ(5,1) F\n    1 FORMAT(8A10)\n      WRITE(6,F) N,X,D\n      READ(5,F) N,X\n      END\n";
    compile(Input::text(Language::Fortran, "formats", text), None).unwrap()
});

static GOM_FORMATS: LazyLock<Program> = LazyLock::new(|| {
    let text = " INTEGER N; CHARACTER F(79), S(3)\n FORMAT VARIABLE N\n N = 2; X = 1.5\n \
        READ FORMAT \"C80*\", F\n PRINT FORMAT F, N, X\n READ FORMAT F, N, X, S\n END OF PROGRAM\n";
    compile(Input::text(Language::Gom, "formats", text), None).unwrap()
});

fn compile(input: Input, target: Option<Target>) -> Option<Program> {
    let mut options = Options::default();
    (options.target, options.level, options.allow_missing) = (target, Level::O0, true);
    oldiron::compile(&[input], &options).ok()
}

fn small(target: Target) -> Program {
    compile(Input::text(Language::Fortran, "small", SMALL), Some(target)).unwrap()
}

fn runtime(data: &[u8]) -> Runtime<'_> {
    let mut options = RuntimeOptions::default();
    options.output_limit = 1 << 16;
    Runtime::new(&options, data, io::sink())
}

/// What a front end accepts must be well-formed IR.
fn source(language: Language, bytes: &[u8]) -> bool {
    let Ok(text) = oldiron_runtime::text::decode(bytes) else { return false };
    let mut options = Options::default();
    options.check = bytes.len() % 2 == 1;
    let translation = oldiron::Translation::new(&[Input::text(language, "deck", &text)], &options);
    let Ok(program) = translation.and_then(oldiron::Translation::bind) else { return false };
    program.modules().for_each(|module| oldiron::ir::verify(module).unwrap());
    true
}

fn format(program: &Program, cards: &[u8]) -> bool {
    program.interpret(&mut runtime(cards), MAX_STEPS).unwrap().end == End::Exit
}

fn assembly(target: Target, bytes: &[u8]) -> bool {
    let source = oldiron_frontend::Source::new("deck", String::from_utf8_lossy(bytes));
    let assembled = oldiron::assemble_file(&source, Some(target)).unwrap();
    !assembled.diagnostics.iter().any(|it| it.is_error())
}

fn body(stored: &impl Stored) -> Vec<u8> {
    stored.to_text().lines().nth(1).unwrap().into()
}

/// Reads the bytes as they are, then under a true checksum, which no mutation would hit upon.
fn sealed<T: Stored>(kind: &str, body: &[u8]) -> Option<Vec<T>> {
    let header = format!("oldiron-{kind} 1 {:08x}\n", crc32fast::hash(body));
    T::from_bytes(body).or_else(|_| T::from_bytes(&[header.as_bytes(), body, b"\n"].concat())).ok()
}

fn object(bytes: &[u8]) -> bool {
    sealed("object", bytes).is_some_and(link_and_run)
}

fn deck(bytes: &[u8]) -> bool {
    oldiron_s370::deck::read(bytes).is_ok_and(link_and_run)
}

fn link_and_run(objects: Vec<Object>) -> bool {
    let program = compile(Input::Objects("objects".into(), objects), None);
    program.and_then(|it| it.link().ok()).inspect(run).is_some()
}

fn image(bytes: &[u8]) -> bool {
    sealed("image", bytes).inspect(|images| images.iter().for_each(run)).is_some()
}

fn run(image: &Image) {
    Process::new(image, None).run(&mut runtime(b""), MAX_STEPS);
}

fn step(bytes: &[u8]) -> bool {
    let case = String::from_utf8_lossy(bytes);
    let accepts = |target| Bench::new(target).run(&case, Extent::UntilHalt(100)).is_ok();
    Target::ALL.map(accepts).contains(&true)
}

/// Runs the bytes as code, with and without the timing model, and goes on past each fault.
fn simulators(bytes: &[u8]) -> bool {
    static IMAGES: LazyLock<[Image; 3]> =
        LazyLock::new(|| Target::ALL.map(|target| small(target).link().unwrap()));
    for image in &*IMAGES {
        let mut process = Process::new(image, (bytes.len() % 2 == 1).then(Profile::default));
        let size = image.platform.target.unit_bits().div_ceil(8) as usize;
        let units =
            bytes.chunks(size).map(|it| it.iter().fold(0, |all, &it| all << 8 | u64::from(it)));
        let memory = process.simulator_mut().memory_mut();
        (0..).zip(units).for_each(|(address, unit)| _ = memory.write(address, unit));
        for start in (0..bytes.len() / size).step_by(2).take(16) {
            process.simulator().disassemble((start as u32).into());
            process.simulator_mut().jump(start as u32);
            process.run(&mut runtime(b"1\n"), 50);
        }
    }
    true
}

fn debugger(bytes: &[u8]) -> bool {
    static DEBUGGEE: LazyLock<Debuggee> = LazyLock::new(|| {
        Debuggee::new(&[Input::text(Language::Fortran, "small", SMALL)], &Options::default())
            .unwrap()
    });
    let (files, script) = (Files::default(), String::from_utf8_lossy(bytes));
    let mut debugger = Debugger::new(&DEBUGGEE, &files, Box::new(|_| Ok(runtime(b""))), io::sink());
    let mut obeyed = 0;
    for line in script.lines() {
        obeyed += usize::from(debugger.execute(line).is_ok());
        // A script that has changed the program may rightly have made it loop.
        if line.trim().to_lowercase().starts_with("se") {
            debugger.execute("kill").ok();
        }
    }
    obeyed > 1
}

fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|&text| format!("{text}\n").into()).collect()
}

fn assemblies(root: &Path, target: Target) -> Vec<Vec<u8>> {
    let compiled = oldiron::assembly_text(&small(target).objects().unwrap(), &Files::default());
    vec![fs::read(root.join(format!("examples/assembly/{target}.asm"))).unwrap(), compiled.into()]
}

/// The files under `tests` that have an ending.
fn files(root: &Path, ending: &str) -> Vec<Vec<u8>> {
    let (mut pending, mut found) = (vec![root.join("tests")], Vec::new());
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == ending) {
            found.push(fs::read(path).unwrap());
        }
    }
    found.sort();
    found
}
