//! A module with its names resolved, its expressions typed and its data laid out.

use std::{fmt, ops::RangeInclusive, rc::Rc};

use cranelift_entity::PrimaryMap;
use oldiron_frontend::{Name, StatusList, handles, layout::Extent};
use oldiron_ir::{Condition, Position};
use oldiron_machine::{Cell, Exact};

use crate::{CHARACTER_BITS, MODEL, WORD_BITS};

handles!(AreaId ItemId CodeId RoutineId ReferenceId);

/// The loader keeps this much of a name.
const EXTERNAL_NAME: usize = 7;

#[derive(Default)]
pub struct Program {
    pub areas: PrimaryMap<AreaId, Area>,
    pub items: PrimaryMap<ItemId, Item>,
    pub code: PrimaryMap<CodeId, Code>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    /// The routines in the order in which they end.
    pub inside_out: Vec<RoutineId>,
    /// The names that CONTROL WEAK lists.
    pub weak: Vec<Rc<str>>,
    /// What each use of a label, switch or subprogram stands for. One in error stands for nothing.
    pub targets: PrimaryMap<ReferenceId, Option<CodeId>>,
    pub presets: Vec<Preset>,
    pub is_main: bool,
    /// Whether CONTROL PRESET has been given.
    pub presets_common: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Unsigned,
    Real,
    Boolean,
    Character(u64),
    Status(Rc<StatusList>),
}

/// The words of a scalar or an array, or the pointer of a based array.
pub struct Area {
    pub name: Name,
    pub words: u64,
    pub home: Home,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Home {
    Own,
    /// At this word of a block.
    Common(Rc<str>, u64),
    /// XDEF.
    Exported,
    /// XREF.
    Imported,
    /// At the address that a call has passed.
    Formal,
}

/// A scalar or an array item. An array's name stands for one that is each entry's first word.
pub struct Item {
    pub name: Name,
    pub ty: Type,
    pub routine: RoutineId,
    pub area: AreaId,
    /// Whether it lies where the area points, and not in it.
    pub is_based: bool,
    /// Its bits in the first entry.
    pub extent: Extent,
    pub dimensions: Rc<[Dimension]>,
    pub mentions: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Dimension {
    pub low: i64,
    pub high: i64,
    pub stride: u64,
}

pub struct Preset {
    pub item: ItemId,
    /// In words from the first entry.
    pub offset: u64,
    pub value: Constant,
    pub position: Position,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Constant {
    Word(u64),
    Real(Rc<Exact>),
    Text(Rc<[u8]>),
}

/// A label, a switch, or an entry to a subprogram.
pub struct Code {
    pub name: Name,
    pub sort: Sort,
    pub site: Site,
    pub is_exported: bool,
    pub formals: Vec<Formal>,
    /// A switch's labels.
    pub cases: Vec<Option<ReferenceId>>,
    /// Where a function of this module keeps its value.
    pub result: Option<ItemId>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Sort {
    Label,
    Switch(Option<Rc<StatusList>>),
    Procedure,
    Function(Type),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    In(RoutineId),
    /// It is declared, and must turn out to be a parameter or to label a statement.
    Promised,
    External,
    Formal(AreaId),
}

#[derive(Clone, Copy)]
pub struct Formal {
    pub area: AreaId,
    /// The scalar that it is, if it is one.
    pub scalar: Option<ItemId>,
}

/// A main program or a subprogram.
pub struct Routine {
    /// The first is its own name.
    pub entries: Vec<CodeId>,
    pub body: Vec<Statement>,
    pub end: Position,
    pub lines: RangeInclusive<u32>,
}

pub struct Statement {
    pub position: Position,
    pub action: Action,
}

pub enum Action {
    /// A label or an alternative entry.
    Mark(CodeId),
    Assign(Variable, Expression),
    Exchange(Variable, Variable),
    Call(Call),
    /// With the index, for a switch.
    Goto(ReferenceId, Option<Expression>),
    If(Expression, Vec<Statement>, Vec<Statement>),
    For(Box<Loop>),
    /// Goes on to the next round of the loop at this depth in the routine.
    Test(usize),
    Return,
    Stop,
}

pub struct Loop {
    pub variable: Variable,
    pub initial: Expression,
    pub step: Option<Expression>,
    pub until: Option<Expression>,
    pub condition: Option<Expression>,
    /// A fast loop is tested only after its body.
    pub is_fast: bool,
    pub body: Vec<Statement>,
}

pub struct Variable {
    pub position: Position,
    pub item: ItemId,
    pub subscripts: Vec<Expression>,
    pub beads: Option<Box<Beads>>,
}

pub struct Beads {
    /// The size of each: 1 or 6.
    pub bits: u64,
    pub first: Expression,
    pub count: Expression,
}

pub struct Call {
    pub to: ReferenceId,
    pub actuals: Vec<Actual>,
}

pub enum Actual {
    /// A scalar, an array or a pointer, whose own words are passed.
    Place(Variable),
    Code(ReferenceId),
    Value(Expression),
}

pub struct Expression {
    pub position: Position,
    /// Characters whose number is computed have the most that there can be.
    pub ty: Type,
    pub kind: Kind,
}

pub enum Kind {
    Constant(Constant),
    /// A status constant that has yet to meet its list.
    Status(Rc<str>),
    Variable(Variable),
    Call(Call),
    Location(Box<Actual>),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Absolute,
    Complement,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Arithmetic(Arithmetic),
    Mask(Mask),
    Relation(Condition),
    And,
    Or,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mask {
    And,
    Or,
    Differ,
    Imply,
    Agree,
}

pub fn external_name(name: &str) -> &str {
    &name[..name.len().min(EXTERNAL_NAME)]
}

impl Type {
    /// The size of a scalar.
    pub fn bits(&self) -> u64 {
        if let Self::Character(count) = self { count * CHARACTER_BITS } else { WORD_BITS }
    }

    pub fn words(&self) -> u64 {
        self.bits().div_ceil(WORD_BITS)
    }

    pub fn is_character(&self) -> bool {
        matches!(self, Self::Character(_))
    }
}

impl Item {
    pub fn is_scalar(&self) -> bool {
        self.dimensions.is_empty()
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer => f.write_str("I"),
            Self::Unsigned => f.write_str("U"),
            Self::Real => f.write_str("R"),
            Self::Boolean => f.write_str("B"),
            Self::Character(count) => write!(f, "C({count})"),
            Self::Status(_) => f.write_str("S"),
        }
    }
}

impl Constant {
    /// In ones' complement, so that of 0 is a word of ones.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Word(bits) => Self::Word(bits ^ ((1 << WORD_BITS) - 1)),
            Self::Real(value) => Self::Real(Exact::clone(&value).negated().into()),
            text => text,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        if let &Self::Word(bits) = self { Some(MODEL.integer(Cell(bits.into()))) } else { None }
    }
}

impl Expression {
    pub fn integer(&self) -> Option<i64> {
        if let Kind::Constant(constant) = &self.kind { constant.integer() } else { None }
    }
}
