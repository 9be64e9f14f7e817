//! Makes a program whole: finds each routine that it calls in its own files or in the library.

use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use indexmap::IndexMap;
use oldiron_frontend::{Source, lower};
use oldiron_ir::{Builder, Diagnostic, Linkage, Location, Module, Position};
use oldiron_machine::Platform;
use oldiron_object::{Import, Object};
use oldiron_passes::{Level, Pipeline, bind};
use oldiron_runtime::library::{self, Routine};

use crate::{Failure, Language, Status, process::backend, program::Part};

/// A bound module of the library. It has no source positions, so its faults are its caller's.
pub(crate) struct Member {
    pub module: Module,
    object: OnceLock<Result<Object, Diagnostic>>,
}

/// Members are compiled once in a process, which counts when it runs thousands of programs.
static MEMBERS: LazyLock<Mutex<Members>> = LazyLock::new(Mutex::default);

type Members = IndexMap<(String, Platform), Vec<Arc<Member>>>;

/// The members that a program needs, in order of first call.
pub(crate) fn resolve(
    parts: &[Part],
    platform: Platform,
    allow_missing: bool,
) -> Result<Vec<Arc<Member>>, Failure> {
    let mut names = Names::default();
    parts.iter().for_each(|part| names.add(part));
    if names.main.is_none() {
        names.errors.push(Diagnostic::error("there is no main program"));
    }
    let (mut members, mut next) = (Vec::new(), 0);
    while let Some(import) = names.wanted.get(next).cloned() {
        next += 1;
        if names.defined.contains_key(&import.name) {
            continue;
        }
        let found = match fetch(&import.name, platform)? {
            found if !found.is_empty() => found,
            _ if allow_missing => vec![stand_in(&import.name, platform)],
            _ => {
                names.errors.push(missing(&import));
                names.defined.insert(import.name, None);
                continue;
            }
        };
        found.iter().for_each(|member| names.add_module(&member.module));
        members.extend(found);
    }
    Failure::check(names.errors).map(|_| members)
}

#[derive(Default)]
struct Names {
    defined: IndexMap<String, Option<Location>>,
    wanted: Vec<Import>,
    main: Option<String>,
    errors: Vec<Diagnostic>,
}

impl Names {
    fn add(&mut self, part: &Part) {
        match part {
            Part::Module(module) => self.add_module(module),
            Part::Object(object) => {
                for export in &object.exports {
                    self.define(
                        &export.name,
                        object.main.as_ref() == Some(&export.name),
                        export.location.clone(),
                    );
                }
                self.wanted.extend(object.imports.iter().cloned());
            }
        }
    }

    fn add_module(&mut self, module: &Module) {
        for (_, function) in module.definitions().filter(|(_, it)| it.linkage != Linkage::Local) {
            self.define(
                &function.name,
                function.linkage == Linkage::Main,
                module.locate(function.position),
            );
        }
        self.wanted.extend(Import::all_of(module).map(|(_, import)| import));
    }

    fn define(&mut self, name: &str, is_main: bool, location: Option<Location>) {
        let other_main = if is_main { self.main.replace(name.to_owned()) } else { None };
        let (message, earlier) =
            match (&other_main, self.defined.insert(name.to_owned(), location.clone())) {
                (_, Some(earlier)) => (format!("{name} is defined twice"), earlier),
                (Some(other), _) => (
                    format!("there are two main programs, {other} and {name}"),
                    self.defined[other].clone(),
                ),
                (None, None) => return,
            };
        let mut error = Diagnostic::error(message).at(location);
        error.notes.extend(earlier.map(|place| format!("the first is at {place}")));
        self.errors.push(error);
    }
}

fn missing(import: &Import) -> Diagnostic {
    let caller =
        import.caller.as_ref().map(|name| format!(", which {name} calls")).unwrap_or_default();
    let name = import.name.as_str();
    let mut error = Diagnostic::error(format!("no file defines {name}{caller}"));
    if library::is_later(name) {
        error.notes.push(format!("{name} is a function of FORTRAN 77, and this is FORTRAN 66"));
    }
    error
        .at(import.location.clone())
        .with_note("with --allow-missing, a missing routine is a fault only if it is called")
}

/// The modules that define a name: none, if the library lacks it.
fn fetch(name: &str, platform: Platform) -> Result<Vec<Arc<Member>>, Failure> {
    let mut known = MEMBERS.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (name.to_owned(), platform);
    if !known.contains_key(&key) {
        let modules = match library::find(name, platform) {
            None => Vec::new(),
            Some(Routine::Ir(module)) => vec![module],
            Some(Routine::Fortran(text)) => {
                let options = oldiron_frontend::Options::new(platform.model);
                let compiled = Language::Fortran
                    .compile(&Source::new(format!("<library>/{name}"), text), &options);
                own_fault(compiled.diagnostics)?;
                compiled.modules
            }
        };
        let members = modules.into_iter().map(|mut module| {
            own_fault(bind(&mut module, platform.target))?;
            Ok(Member::new(module))
        });
        known.insert(key.clone(), members.collect::<Result<_, Failure>>()?);
    }
    Ok(known[&key].clone())
}

fn own_fault(diagnostics: Vec<Diagnostic>) -> Result<(), Failure> {
    Failure::check(diagnostics)
        .map(drop)
        .map_err(|failure| Failure { status: Status::Internal, ..failure })
}

/// A routine that faults when it is called.
fn stand_in(name: &str, platform: Platform) -> Arc<Member> {
    let mut module = Module::new(platform.model);
    let mut builder = Builder::new(name, Linkage::Export, Position::default());
    lower::fail(
        &mut module,
        &mut builder,
        &format!("{name} is called, and no file defines it"),
        &[],
    );
    module.define(builder.finish());
    bind(&mut module, platform.target);
    Member::new(module)
}

impl Member {
    fn new(mut module: Module) -> Arc<Self> {
        module.files.clear();
        Arc::new(Self { module, object: OnceLock::new() })
    }

    /// The library is always optimised, whatever the program's level.
    pub fn object(&self) -> Result<Object, Diagnostic> {
        let compile = || {
            let mut module = self.module.clone();
            Pipeline::for_level(Level::O1).run(&mut module);
            backend(module.target.expect("a member is bound")).object(&module, true)
        };
        self.object.get_or_init(compile).clone()
    }
}
