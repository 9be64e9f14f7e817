//! The front end for SYMPL, the systems language of the CDC 6000 and CYBER machines.
//!
//! SYMPL is a one-pass language: which text is read depends on the DEF and STATUS declarations in
//! scope. So the `parser` draws symbols from the `lexer` one at a time, resolves names as it goes,
//! and makes a `program`, which `lower` turns into IR. `docs/sympl.md` has the rulings.

mod lexer;
mod lower;
mod parser;
mod program;
mod token;

use oldiron_frontend::{Compiled, Diagnostics, Options, Source, on_deep_stack};
use oldiron_machine::Model;

const MODEL: Model = Model::Cdc6600;
const WORD_BITS: u64 = 60;
const CHARACTER_BITS: u64 = 6;
const WORD_CHARACTERS: u64 = WORD_BITS / CHARACTER_BITS;
const MAX_CHARACTERS: u64 = 240;

/// An error has been reported.
struct Reported;

/// Compiles a file. Each TERM in it ends a module.
pub fn compile(source: &Source, options: &Options) -> Compiled {
    on_deep_stack(|| {
        let mut diagnostics = Diagnostics::new(source);
        let programs = parser::parse(source, options, &mut diagnostics);
        if diagnostics.has_errors() {
            return diagnostics.finish(Vec::new());
        }
        let (modules, scopes): (_, Vec<_>) = lower::lower(&programs, options).into_iter().unzip();
        let mut compiled = diagnostics.finish(modules);
        compiled.scopes = scopes.concat();
        compiled
    })
}
