//! The front end for JOVIAL J3, as General Electric had it on the GE-625 and GE-635.
//!
//! A file goes through the `lexer` and the `parser` to an `ast`. Then `resolve` gives its names
//! meanings and its data places, which makes a `program`, and `lower` turns that into IR.
//! `docs/jovial.md` has the rulings on what the manual leaves open.

mod ast;
mod constant;
mod lexer;
mod lower;
mod parser;
mod program;
mod resolve;
mod token;
mod types;

use std::collections::BTreeMap;

use oldiron_frontend::{Compiled, Diagnostics, Options, Signs, Source, on_deep_stack};
use oldiron_ir::{FileId, Type};

use crate::{ast::Deck, resolve::Environment};

/// The other files of the program that a source is part of.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct System<'a> {
    /// The other JOVIAL files. A GENCOM deck among them is the COMPOOL, and the PROCED decks
    /// describe the procedures that the source may call.
    pub sources: Vec<&'a Source>,
    /// The result types of the routines that are written in other languages.
    pub routines: BTreeMap<String, Vec<Type>>,
}

/// An error has been reported.
struct Reported;

/// Compiles a file that stands alone. Each PROGRM, PROCED or GENCOM deck in it is a module.
pub fn compile(source: &Source, options: &Options) -> Compiled {
    compile_in(&System::default(), source, options)
}

/// Compiles one file of a system. Errors in the others are left for their own compilation.
pub fn compile_in(system: &System, source: &Source, options: &Options) -> Compiled {
    on_deep_stack(|| {
        let mut diagnostics = Diagnostics::new(source);
        let mut decks = read(source, FileId::default(), options, &mut diagnostics);
        let own = decks.len();
        for other in &system.sources {
            let file = diagnostics.file(&other.name);
            decks.extend(read(other, file, options, &mut Diagnostics::new(other)));
        }
        let environment = Environment::new(&decks, &system.routines);
        let (mut modules, mut scopes, mut machine_code) = (Vec::new(), Vec::new(), Vec::new());
        for deck in &decks[..own] {
            let program = resolve::resolve(deck, &environment, &mut diagnostics);
            if !diagnostics.has_errors() {
                let (module, names, blocks) =
                    lower::lower(&program, options, modules.len(), &source.name);
                modules.push(module);
                scopes.extend(names);
                machine_code.extend(blocks);
            }
        }
        let mut compiled = diagnostics.finish(modules);
        if !compiled.has_errors() {
            (compiled.scopes, compiled.machine_code) = (scopes, machine_code);
        }
        compiled
    })
}

fn read(
    source: &Source,
    file: FileId,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Vec<Deck> {
    let decks = lexer::decks(Signs::new(source, file, options.line_length), diagnostics);
    decks.into_iter().map(|deck| parser::parse(deck, diagnostics)).collect()
}
