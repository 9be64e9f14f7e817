//! The front end for GOM and for its ancestor, 7090 MAD.
//!
//! It reads top to bottom as `source`, `lexer`, `parser`, `ast`, `resolve` and `lower`.
//! `docs/gom.md` has the rulings.

mod ast;
mod lexer;
mod literal;
mod lower;
mod parser;
mod resolve;
mod source;

use oldiron_frontend::{Compiled, Diagnostics, Options, Source, Span, on_deep_stack};
use oldiron_ir::gom::Mode;

/// The two languages. They share nearly everything, and each accepts most of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dialect {
    Gom,
    Mad,
}

/// Why a statement cannot be compiled.
#[derive(Clone, Debug)]
enum Error {
    At(Span, String),
    /// It follows from an error that has its own message.
    Consequent,
}

type Result<T> = std::result::Result<T, Error>;

/// Compiles GOM. The data model is always `s370`.
pub fn compile(source: &Source, options: &Options) -> Compiled {
    compile_as(source::Form::Gom, source, options)
}

/// Compiles 7090 MAD, or GOM if the source is in GOM's free form.
pub fn compile_mad(source: &Source, options: &Options) -> Compiled {
    compile_as(source::form_of(source), source, options)
}

fn compile_as(form: source::Form, source: &Source, options: &Options) -> Compiled {
    let dialect = form.dialect();
    on_deep_stack(|| {
        let mut diagnostics = Diagnostics::new(source);
        let deck = source::read(source, form, options, &mut diagnostics);
        let units = parser::parse(deck.lines, dialect, &mut diagnostics);
        let program = resolve::resolve(&units, dialect, options, &mut diagnostics);
        let (module, scopes) = lower::lower(&program, options, &mut diagnostics);
        let mut compiled = diagnostics.finish(vec![module]);
        compiled.data = deck.data;
        if !compiled.has_errors() {
            compiled.scopes = scopes;
        }
        compiled
    })
}

fn error<T>(span: impl Into<Span>, message: impl Into<String>) -> Result<T> {
    Err(Error::At(span.into(), message.into()))
}

impl Error {
    fn report(self, diagnostics: &mut Diagnostics) {
        if let Self::At(span, message) = self {
            diagnostics.error(span, message);
        }
    }
}
