//! The syntax tree. A unit's statements stay a flat list, since jumps may enter and leave any loop.

mod action;
mod declaration;
mod expression;

use std::{fmt, rc::Rc};

use indexmap::IndexMap;
use oldiron_frontend::Span;
use rustc_hash::FxBuildHasher;

pub use self::{action::*, declaration::*, expression::*};
use crate::types::DataType;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub number: u32,
    pub span: Span,
}

/// A main program or a subprogram.
#[derive(Debug)]
pub struct Unit {
    pub kind: UnitKind,
    pub heading: Heading,
    pub overlay: Overlay,
    /// The last is the END line.
    pub statements: Vec<Statement>,
    /// Every name that is called, or has a list after it in an expression, with its longest list.
    pub references: IndexMap<Rc<str>, Reference, FxBuildHasher>,
    /// Whether a statement could not be read, so that a declaration may have been lost.
    pub damaged: bool,
}

#[derive(Debug)]
pub enum UnitKind {
    Program(Vec<File>),
    Subroutine,
    Function(Option<DataType>),
    BlockData,
}

/// What a SUBROUTINE, FUNCTION or ENTRY statement names.
#[derive(Debug)]
pub struct Heading {
    pub name: Name,
    /// `None` if there are no parentheses.
    pub dummies: Option<Vec<Name>>,
    /// The names of a RETURNS list.
    pub returns: Vec<Name>,
    /// How many of IBM's `*` dummies there are.
    pub stars: usize,
}

/// A file on the PROGRAM line.
#[derive(Debug)]
pub struct File {
    pub name: Name,
    pub same_as: Option<Name>,
}

/// The levels of an overlay. A deck without OVERLAY cards is all in the main one, (0,0).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Overlay {
    pub primary: u8,
    pub secondary: u8,
}

#[derive(Debug)]
pub struct Reference {
    pub name: Name,
    pub arguments: usize,
}

#[derive(Debug)]
pub struct Statement {
    pub label: Option<Label>,
    pub span: Span,
    pub kind: StatementKind,
}

#[derive(Debug)]
pub enum StatementKind {
    Declaration(Declaration),
    Format(Format),
    Entry(Heading),
    Do(Label, LoopControl),
    Action(Action),
    End,
    /// It has been reported, and only its label counts.
    Invalid,
}

#[derive(Debug)]
pub struct Format {
    /// The characters from `(` to `)`.
    pub codes: Vec<u8>,
    pub has_field: bool,
}

impl Reference {
    /// What an IF that tests a file refers to. No program can use it as a name.
    pub const FILE_TEST: &str = "IF (EOF,)";
}

impl Unit {
    /// The unit's own heading, and then those of its ENTRY statements.
    pub fn headings(&self) -> impl Iterator<Item = &Heading> {
        let entries = self.statements.iter().filter_map(|it| match &it.kind {
            StatementKind::Entry(heading) => Some(heading),
            _ => None,
        });
        std::iter::once(&self.heading).chain(entries)
    }

    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.statements.iter().filter_map(|it| match &it.kind {
            StatementKind::Declaration(declaration) => Some(declaration),
            _ => None,
        })
    }

    /// Those of DATA statements, and the initial values in type statements.
    pub fn data_sets(&self) -> impl Iterator<Item = &DataSet> {
        self.declarations().flat_map(|declaration| match declaration {
            Declaration::Data(sets) | Declaration::Entities(_, sets) => &sets[..],
            _ => &[],
        })
    }

    pub fn is_function(&self) -> bool {
        matches!(self.kind, UnitKind::Function(_))
    }

    pub fn is_block_data(&self) -> bool {
        matches!(self.kind, UnitKind::BlockData)
    }

    pub fn is_program(&self) -> bool {
        matches!(self.kind, UnitKind::Program(_))
    }
}

impl Statement {
    pub fn is_invalid(&self) -> bool {
        matches!(self.kind, StatementKind::Invalid)
    }
}

impl Overlay {
    /// This overlay and those that are in memory with it, innermost first.
    pub fn chain(self) -> [Self; 3] {
        [self, Self { secondary: 0, ..self }, Self::default()]
    }

    /// A name that is this overlay's own.
    pub fn qualify(self, name: &str) -> String {
        if self == Self::default() {
            name.to_owned()
        } else {
            format!("{name}.{}.{}", self.primary, self.secondary)
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

impl fmt::Display for Overlay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({:o},{:o})", self.primary, self.secondary)
    }
}
