//! A deck as it is written, before its names have meanings.

use std::{ops::RangeInclusive, rc::Rc};

pub use oldiron_frontend::Name;
use oldiron_frontend::{Span, layout::Structure};
use oldiron_ir::Condition;

use crate::{constant::Constant, types::ItemType};

pub struct Deck {
    pub kind: DeckKind,
    /// From the identification card.
    pub name: Option<Rc<str>>,
    /// The word START.
    pub start: Span,
    pub sentences: Vec<Sentence>,
    /// In the order written, wherever they stand.
    pub procedures: Vec<Procedure>,
    /// The statement name after TERM.
    pub entry: Option<Name>,
    /// The word TERM.
    pub end: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeckKind {
    Program,
    Procedures,
    Compool,
}

pub enum Sentence {
    Statement(Statement),
    Declaration(Declaration),
}

pub enum Declaration {
    Item(Name, Description),
    Mode(Description),
    Array(Array),
    Table(Table),
    Overlay(Overlay),
    File {
        name: Name,
        ty: ItemType,
        unit: u8,
    },
    Switch(Switch),
    Close(Name, Body),
    /// An index into [`Deck::procedures`].
    Procedure(usize),
    /// The COMPOOL list.
    Pooled(Span, Vec<Name>),
    /// A declaration in error. Its name is known, so that its uses bring no more messages.
    Broken(Name),
}

/// What follows the name of a simple item, or the word MODE.
#[derive(Clone)]
pub struct Description {
    pub ty: ItemType,
    pub preset: Option<Preset>,
}

#[derive(Clone)]
pub struct Preset {
    pub value: Constant,
    pub span: Span,
}

/// What stands between BEGIN and END in the presets of an array or a table item.
pub struct PresetList {
    pub span: Span,
    pub values: Vec<Preset>,
    pub lists: Vec<PresetList>,
}

pub struct Array {
    pub name: Name,
    pub dimensions: Vec<u64>,
    pub ty: ItemType,
    pub presets: Option<PresetList>,
}

pub struct Table {
    pub span: Span,
    pub name: Option<Name>,
    pub length: Option<Length>,
    pub structure: Option<Structure>,
    pub packing: Option<Packing>,
    /// A like table has none of its own.
    pub entry: Option<Rc<Entry>>,
}

#[derive(Clone, Copy)]
pub struct Length {
    pub entries: u64,
    pub variable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    None,
    /// Medium packing is the same.
    Dense,
    /// By the programmer, in entries of this many words.
    Specified(u64),
}

#[derive(Default)]
pub struct Entry {
    pub items: Vec<TableItem>,
    pub overlays: Vec<Overlay>,
    /// The items whose declarations are in error.
    pub broken: Vec<Name>,
}

pub struct TableItem {
    pub name: Name,
    pub ty: ItemType,
    /// The word and the bit, in a specified table.
    pub position: Option<(u64, u64)>,
    pub presets: Option<PresetList>,
}

/// Sequences that start at the same place.
pub struct Overlay {
    pub sequences: Vec<Vec<Name>>,
}

pub struct Switch {
    pub name: Name,
    pub cases: Cases,
}

pub enum Cases {
    Indexed(Vec<Option<Designation>>),
    /// The values of an item, or the statuses of a file.
    Matched(Name, Vec<(Preset, Designation)>),
}

/// Where a GOTO goes.
pub struct Designation {
    pub name: Name,
    pub subscripts: Vec<Formula>,
}

pub struct Procedure {
    pub name: Name,
    pub formals: Vec<Formal>,
    pub declarations: Vec<Sentence>,
    /// A procedure that a COMPOOL describes has none.
    pub body: Option<Body>,
    pub lines: RangeInclusive<u32>,
    /// The procedures that it names in calls.
    pub calls: Vec<Rc<str>>,
}

pub struct Formal {
    pub name: Name,
    pub output: bool,
    /// A period follows the name of a close or a statement.
    pub period: bool,
}

/// Sentences between BEGIN and END.
pub struct Body {
    pub sentences: Vec<Sentence>,
    pub end: Span,
}

pub struct Statement {
    pub labels: Vec<Name>,
    pub span: Span,
    pub kind: StatementKind,
}

pub enum StatementKind {
    /// Labels with nothing after them, or a statement in error.
    Empty,
    Assign(Formula, Formula),
    Exchange(Formula, Formula),
    Goto(Designation),
    Call(Call),
    Stop,
    Return,
    Test(Option<Name>),
    Compound(Vec<Sentence>),
    /// IF has one alternative, and IFEITH several.
    Choice(Vec<Alternative>),
    /// The if clause that ends a for compound.
    Proviso(Formula),
    For(Vec<ForClause>, Box<Statement>),
    /// IN or OUT.
    Control {
        output: bool,
        code: Number,
        file: Name,
    },
    Io(Box<Io>),
    Wait(u16),
    Direct(Vec<DirectCode>),
}

pub struct Alternative {
    pub labels: Vec<Name>,
    pub condition: Formula,
    pub statement: Statement,
}

pub struct ForClause {
    pub labels: Vec<Name>,
    pub index: Name,
    pub factors: Factors,
}

pub enum Factors {
    /// The initial value, then perhaps the step, then perhaps the terminal value.
    Listed(Vec<Formula>),
    All(Name),
}

#[derive(Clone, Copy)]
pub struct Number {
    pub value: u64,
    pub span: Span,
}

pub struct Io {
    pub number: u16,
    pub code: Number,
    pub file: Name,
    pub action: Option<Name>,
    pub first_word: Option<Formula>,
    pub count: Option<Formula>,
}

pub enum DirectCode {
    Machine(Rc<str>, Span),
    /// An ASSIGN statement. The accumulator is floating if it has no precision.
    Assign {
        labels: Vec<Name>,
        variable: Formula,
        precision: Option<i32>,
        to_accumulator: bool,
    },
}

pub struct Call {
    pub name: Name,
    pub actuals: Vec<Actual>,
}

pub struct Actual {
    pub formula: Formula,
    pub output: bool,
    pub period: bool,
}

/// A formula of any type. The grammar alone cannot tell them apart.
pub struct Formula {
    pub span: Span,
    pub kind: FormulaKind,
}

pub enum FormulaKind {
    Constant(Rc<Constant>),
    /// A name with its subscripts, if it has any.
    Named(Name, Vec<Formula>),
    Index(Name),
    Call(Call),
    Part(Part, Box<Formula>),
    Nent(Name),
    Nwdsen(Name),
    Entry(Name, Box<Formula>),
    Absolute(Box<Formula>),
    Signed {
        negative: bool,
        operand: Box<Formula>,
    },
    Arithmetic(Operator, Box<Formula>, Box<Formula>),
    Relation(Box<Formula>, Vec<(Condition, Formula)>),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    /// What stands for a formula in error.
    Invalid,
}

/// A modifier that makes a variable of part of another.
pub enum Part {
    Bit(Beads),
    Byte(Beads),
    Char,
    Mant,
    Odd,
}

pub struct Beads {
    pub first: Box<Formula>,
    pub count: Option<Box<Formula>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}
