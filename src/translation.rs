//! Runs the front ends, and settles the data model and the target of a link.

use oldiron_assembler::Assembled;
use oldiron_frontend::{Compiled, MachineCode, lower::check, symbols::Scope};
use oldiron_ir::{Diagnostic, Module};
use oldiron_machine::{Model, Platform, Target};
use oldiron_passes::bind;

use crate::{
    Failure, Input, Language, ModelChoice, Options, Program, assembly, foreign, neighbours,
    program::Part,
};

/// A program as its front ends give it. Its modules name no target yet.
#[derive(Clone)]
pub struct Translation(Program);

impl Translation {
    pub fn new(inputs: &[Input], options: &Options) -> Result<Self, Failure> {
        // FORTRAN takes the model of whatever it is linked with, so it is compiled last.
        let waits = |input: &Input| input.language().is_some_and(Language::takes_any_model);
        let mut files = Vec::new();
        for input in inputs {
            files.push(if waits(input) {
                File::new(input)
            } else {
                File::translate(input, inputs, None, options)?
            });
        }
        let target = settle_target(&files, options.target)?;
        let model = settle_model(&files, options.model, target)?;
        for file in files.iter_mut().filter(|file| waits(file.input)) {
            *file = File::translate(file.input, inputs, Some(model), options)?;
        }
        let main = files.iter().find(|file| file.has_main()).or(files.first());
        let home = main.and_then(|file| file.input.language()?.home()).unwrap_or(model);
        let mut program =
            Program::new(Platform::new(model, target.unwrap_or(home.home())), options);
        let mut diagnostics = Vec::new();
        for mut file in files {
            file.scopes.iter_mut().for_each(|scope| scope.module += program.parts.len());
            program.parts.extend(file.parts);
            program.data = program.data.or(file.data);
            program.machine_code.extend(file.machine_code);
            program.scopes.extend(file.scopes);
            diagnostics.extend(file.diagnostics);
        }
        program.warnings = Failure::check(diagnostics)?;
        foreign::adopt(&mut program.parts);
        if options.check {
            check::merge_marks(&mut Vec::from_iter(program.modules_mut()));
        }
        Ok(Self(program))
    }

    pub fn platform(&self) -> Platform {
        self.0.platform
    }

    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        self.0.modules()
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }

    /// The assembly language within the sources, which ties the program to one machine.
    pub fn machine_code(&self) -> &[MachineCode] {
        &self.0.machine_code
    }

    /// Fixes all that depends on the target and could change a result.
    pub fn bind(self) -> Result<Program, Failure> {
        let Self(mut program) = self;
        let (target, mut diagnostics) =
            (program.platform.target, std::mem::take(&mut program.warnings));
        let foreign = program.machine_code.iter().filter(|code| code.target != target);
        diagnostics
            .extend(foreign.map(|code| assembly::cannot_run(code, &format!("on the {target}"))));
        for found in program.modules_mut().flat_map(|module| bind(module, target)) {
            if found.is_error() || diagnostics.iter().all(|said| said.message != found.message) {
                diagnostics.push(found);
            }
        }
        program.warnings = Failure::check(diagnostics)?;
        Ok(program)
    }
}

/// What has been made of one input.
struct File<'a> {
    input: &'a Input,
    parts: Vec<Part>,
    diagnostics: Vec<Diagnostic>,
    data: Option<String>,
    machine_code: Vec<MachineCode>,
    scopes: Vec<Scope>,
}

impl<'a> File<'a> {
    fn new(input: &'a Input) -> Self {
        let (parts, diagnostics, data, machine_code, scopes) = Default::default();
        Self { input, parts, diagnostics, data, machine_code, scopes }
    }

    fn translate(
        input: &'a Input,
        inputs: &[Input],
        model: Option<Model>,
        options: &Options,
    ) -> Result<Self, Failure> {
        match input {
            Input::Source(Language::Asm, source) => {
                Ok(Self::new(input).with(assembly::assemble_file(source, options.target)?))
            }
            Input::Source(language, source) => {
                let model = model.or(language.home()).unwrap_or(Model::Cdc6600);
                let options = options.for_front_end(model);
                let Compiled { modules, diagnostics, data, machine_code, scopes, .. } =
                    match language {
                        Language::Jovial => neighbours::compile_jovial(source, inputs, &options),
                        _ => language.compile(source, &options),
                    };
                let blocks = Vec::from_iter(machine_code.iter().map(assembly::assemble_block));
                let parts = modules.into_iter().map(Part::Module).collect();
                let file = Self { input, parts, diagnostics, data, machine_code, scopes };
                Ok(blocks.into_iter().fold(file, Self::with))
            }
            Input::Objects(_, objects) => Ok(Self {
                parts: objects.iter().cloned().map(Part::Object).collect(),
                ..Self::new(input)
            }),
            Input::Image(name, _) => Err(Failure::usage(format!(
                "{name} is a linked image, which can only be run, and alone"
            ))),
        }
    }

    fn with(mut self, assembled: Assembled) -> Self {
        self.parts.extend(assembled.objects.into_iter().map(Part::Object));
        self.diagnostics.extend(assembled.diagnostics);
        self
    }

    fn has_main(&self) -> bool {
        self.parts.iter().any(Part::has_main)
    }
}

fn settle_target(files: &[File], asked: Option<Target>) -> Result<Option<Target>, Failure> {
    let of_part = |part: &Part| match part {
        Part::Module(module) => module.target,
        Part::Object(object) => Some(object.target),
    };
    // Machine code within a source is refused later, with its name and place.
    let tied = files.iter().filter(|file| file.machine_code.is_empty());
    let claims = asked.map(|target| ("--target", target)).into_iter().chain(claims(tied, of_part));
    let clash = |(a, first), (b, second)| {
        format!("{b} is for {second}, but {a} is for {first}: one link has one target")
    };
    agreed(claims, clash).map_err(Failure::usage)
}

fn settle_model(
    files: &[File],
    choice: ModelChoice,
    target: Option<Target>,
) -> Result<Model, Failure> {
    let of_part = |part: &Part| match part {
        Part::Module(module) => Some(module.model),
        Part::Object(object) => object.model,
    };
    let asked =
        if let ModelChoice::Named(model) = choice { Some(("--model", model)) } else { None };
    let clash = |(a, first), (b, second)| {
        format!("{b} has the {second} model, but {a} has the {first} model: one link has one model")
    };
    let fixed = agreed(asked.into_iter().chain(claims(files.iter(), of_part)), clash)
        .map_err(Diagnostic::error)?;
    let home = files.iter().find_map(|file| file.input.language()?.home());
    let native = target.map(Target::native_model);
    let preferred = if choice == ModelChoice::Native { native.or(home) } else { home.or(native) };
    Ok(fixed.or(preferred).unwrap_or(Model::Cdc6600))
}

/// What each part says, with the name of its file.
fn claims<'a, T>(
    files: impl Iterator<Item = &'a File<'a>>,
    of_part: impl Fn(&Part) -> Option<T> + Copy,
) -> impl Iterator<Item = (&'a str, T)> {
    files.flat_map(move |file| {
        file.parts.iter().filter_map(of_part).map(|claim| (file.input.name(), claim))
    })
}

fn agreed<'a, T: Copy + PartialEq>(
    mut claims: impl Iterator<Item = (&'a str, T)>,
    clash: impl Fn((&'a str, T), (&'a str, T)) -> String,
) -> Result<Option<T>, String> {
    let Some(first) = claims.next() else { return Ok(None) };
    claims
        .find(|other| other.1 != first.1)
        .map_or(Ok(Some(first.1)), |other| Err(clash(first, other)))
}
