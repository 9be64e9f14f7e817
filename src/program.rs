//! A program that is bound to its target.

use std::sync::Arc;

use oldiron_codegen::START;
use oldiron_frontend::{MachineCode, symbols::Scope};
use oldiron_ir::{Diagnostic, Host, Linkage, Module, Outcome};
use oldiron_machine::Platform;
use oldiron_object::{Image, Object};
use oldiron_passes::{Level, Pipeline};

use crate::{Failure, Options, assembly, library, process::backend};

#[derive(Clone)]
pub struct Program {
    pub(crate) platform: Platform,
    /// The user's own, in link order.
    pub(crate) parts: Vec<Part>,
    pub(crate) library: Vec<Arc<library::Member>>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) data: Option<String>,
    pub(crate) machine_code: Vec<MachineCode>,
    pub(crate) scopes: Vec<Scope>,

    pub(crate) schedule: bool,
}

#[derive(Clone)]
pub(crate) enum Part {
    Module(Module),
    Object(Object),
}

impl Part {
    pub fn has_main(&self) -> bool {
        match self {
            Self::Module(module) => module.functions.values().any(|it| it.linkage == Linkage::Main),
            Self::Object(object) => object.main.is_some(),
        }
    }
}

impl Program {
    pub(crate) fn new(platform: Platform, options: &Options) -> Self {
        let schedule = options.level > Level::O0 && !options.no_schedule;
        Self {
            platform,
            parts: Vec::new(),
            library: Vec::new(),
            warnings: Vec::new(),
            data: None,
            machine_code: Vec::new(),
            scopes: Vec::new(),
            schedule,
        }
    }

    pub fn platform(&self) -> Platform {
        self.platform
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The data cards that came with the program, if one of its files is a whole job.
    pub fn data(&self) -> Option<&str> {
        self.data.as_deref()
    }

    /// The names in the user's sources.
    pub fn scopes(&self) -> &[Scope] {
        &self.scopes
    }

    /// The user's own modules.
    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        self.parts.iter().filter_map(|part| match part {
            Part::Module(module) => Some(module),
            Part::Object(_) => None,
        })
    }

    pub fn modules_mut(&mut self) -> impl Iterator<Item = &mut Module> {
        self.parts.iter_mut().filter_map(|part| match part {
            Part::Module(module) => Some(module),
            Part::Object(_) => None,
        })
    }

    /// Takes from the library each routine that no file defines, and checks that the program is
    /// whole. It must be before the program is interpreted or linked.
    pub fn add_library(&mut self, options: &Options) -> Result<(), Failure> {
        self.library = library::resolve(&self.parts, self.platform, options.allow_missing)?;
        Ok(())
    }

    pub fn optimise(&mut self, pipeline: &Pipeline) {
        self.modules_mut().for_each(|module| pipeline.run(module));
    }

    /// The object of each of the user's own modules.
    pub fn objects(&self) -> Result<Vec<Object>, Failure> {
        let compile = |part: &Part| match part {
            Part::Module(module) => {
                Ok(backend(self.platform.target).object(module, self.schedule)?)
            }
            Part::Object(object) => Ok(object.clone()),
        };
        self.parts.iter().map(compile).collect()
    }

    /// Compiles what is still IR, and links it all.
    pub fn link(&self) -> Result<Image, Failure> {
        let own = self.objects()?;
        let main = own.iter().find_map(|object| object.main.as_ref());
        let main = main.ok_or_else(|| Diagnostic::error("there is no main program"))?;
        let start = backend(self.platform.target).start(self.platform, main);
        let library: Result<Vec<_>, _> =
            self.library.iter().map(|member| member.object()).chain([Ok(start)]).collect();
        Ok(oldiron_object::link(self.platform, &own, &library?, START)?)
    }

    /// Runs the program's IR, for at most `max_steps` instructions.
    pub fn interpret(&self, host: &mut dyn Host, max_steps: u64) -> Result<Outcome, Failure> {
        Ok(self.for_interpreter()?.run(host, max_steps))
    }

    pub(crate) fn for_interpreter(&self) -> Result<oldiron_interpreter::Program<'_>, Failure> {
        if let Some(code) = self.machine_code.first() {
            return Err(assembly::cannot_run(code, "in the interpreter").into());
        }
        let own: Vec<_> = self.modules().collect();
        if own.len() < self.parts.len() {
            return Err(Failure::usage(
                "the interpreter runs source and IR, and cannot run machine code",
            ));
        }
        let library: Vec<_> = self.library.iter().map(|member| &member.module).collect();
        Ok(oldiron_interpreter::Program::link(self.platform, &own, &library)?)
    }
}
