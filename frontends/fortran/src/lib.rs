//! The FORTRAN front end: CDC FORTRAN Extended, with what IBM's FORTRAN G and WATFOR add.
//!
//! A file goes `job → source → lexer → parser → ast → resolve → lower`. `docs/fortran.md` has the
//! language and its rulings.

mod ast;
mod compass;
mod job;
mod lexer;
mod library;
mod lower;
mod parser;
mod report;
mod resolve;
mod source;
mod types;

use oldiron_frontend::{Compiled, Options, Source, on_deep_stack};

use crate::{job::Job, report::Report};

/// Compiles a deck, or the program of a whole job, to one module.
pub fn compile(source: &Source, options: &Options) -> Compiled {
    on_deep_stack(|| {
        let mut report = Report::new(source, options);
        let mut job = Job::split(source, &mut report);
        let machine_code = compass::extract(source, &mut job.program);
        let units = parser::parse(&job.program, options, &mut report);
        let program = resolve::resolve(&units, options.model, &mut report);
        let (module, scopes) = lower::lower(&program, options, &mut report);
        let mut compiled = report.finish(module);
        compiled.data = job.data;
        compiled.machine_code = machine_code;
        compiled.scopes = if compiled.has_errors() { Vec::new() } else { scopes };
        compiled
    })
}
