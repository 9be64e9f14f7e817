//! The syntax tree. A unit's statements stay a flat list, since jumps may enter and leave any loop.

use std::{fmt, rc::Rc};

use indexmap::IndexMap;
use oldiron_frontend::{Span, text::Justify};
use oldiron_ir::Condition;
use oldiron_machine::{Exact, Model, Precision};
use rustc_hash::FxBuildHasher;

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

#[derive(Debug)]
pub enum Declaration {
    /// A type statement, or DIMENSION.
    Entities(Vec<Declarator>, Vec<DataSet>),
    Implicit(Vec<(DataType, std::ops::RangeInclusive<u8>)>),
    /// Blank common has the empty name.
    Common(Vec<(Name, Vec<Declarator>)>),
    Equivalence(Vec<Vec<Variable>>),
    External(Vec<Name>),
    Namelist(Vec<(Name, Vec<Name>)>),
    Data(Vec<DataSet>),
    DefineFile(Vec<DirectFile>),
}

#[derive(Debug)]
pub struct Declarator {
    pub name: Name,
    pub ty: Option<DataType>,
    pub extents: Vec<Extent>,
}

#[derive(Clone, Debug)]
pub enum Extent {
    Fixed(u64),
    Adjustable(Name),
}

#[derive(Debug)]
pub struct DataSet {
    pub items: Vec<ListItem>,
    pub values: Vec<DataValue>,
}

#[derive(Debug)]
pub struct DataValue {
    pub repeat: u64,
    pub kind: DataValueKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum DataValueKind {
    Constant {
        value: Constant,
        negated: bool,
    },
    /// Two numbers in parentheses are a complex constant only if a complex variable gets them.
    Group(Vec<DataValue>),
}

/// One file of a DEFINE FILE statement.
#[derive(Debug)]
pub struct DirectFile {
    pub unit: Expr,
    pub records: Expr,
    pub size: Expr,
    pub counts_characters: bool,
    pub associated: Name,
}

/// An executable statement that a logical IF can govern.
#[derive(Debug)]
pub enum Action {
    /// Also the definition of a statement function, which looks the same.
    Assignment(Vec<Variable>, Expr),
    Assign(Label, Name),
    GoTo(Label),
    AssignedGoTo(Name, Vec<Label>),
    ComputedGoTo(Vec<Label>, Expr),
    /// The labels for a negative, a zero and a positive value.
    ArithmeticIf(Expr, [Label; 3]),
    /// The labels for true or not zero, and for false or zero.
    TwoBranchIf(Expr, [Label; 2]),
    LogicalIf(Expr, Box<Action>),
    /// Such as `IF (EOF,5) 10,20`.
    StatusIf(Status, Expr, Vec<Label>),
    Call(Name, Vec<Expr>, Vec<Label>),
    Return(Option<Expr>),
    Continue,
    /// With the words for the operator, if there are any.
    Stop(Option<String>),
    Pause(Option<String>),
    Transfer(Box<Transfer>),
    Position(Motion, Expr),
    Find(Expr, Expr),
    Buffer(Box<Buffer>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    EndOfFile,
    Unit,
    Parity,
    SenseLight,
    SenseSwitch,
}

#[derive(Clone, Copy, Debug)]
pub enum Motion {
    Rewind,
    Backspace,
    EndFile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

#[derive(Debug)]
pub struct Transfer {
    pub direction: Direction,
    pub channel: Channel,
    pub form: Form,
    pub end: Option<Label>,
    pub error: Option<Label>,
    pub items: Vec<ListItem>,
}

#[derive(Debug)]
pub enum Channel {
    /// One of [`oldiron_ir::StandardFile`].
    Standard(u16),
    Unit(Expr),
    Direct {
        unit: Expr,
        record: Expr,
    },
    /// ENCODE and DECODE.
    Storage {
        length: Expr,
        start: Variable,
    },
}

#[derive(Debug)]
pub enum Form {
    Unformatted,
    Free,
    Label(Label),
    /// An array that holds a format, or a NAMELIST group.
    Named(Variable),
}

#[derive(Debug)]
pub struct Buffer {
    pub direction: Direction,
    pub unit: Expr,
    pub mode: Expr,
    pub first: Variable,
    pub last: Variable,
}

#[derive(Debug)]
pub enum ListItem {
    Value(Expr),
    /// An implied DO, or just parentheses around some items.
    Loop(Vec<ListItem>, Option<Box<LoopControl>>),
}

#[derive(Debug)]
pub struct LoopControl {
    pub variable: Name,
    pub start: Expr,
    pub limit: Expr,
    pub step: Option<Expr>,
}

/// A name, perhaps with a list: a variable, an array, an element or a function reference.
#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub list: Option<Vec<Expr>>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// The operator, or else the first token.
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Constant(Constant),
    Variable(Variable),
    Parenthesised(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Power,
    Relation(Condition),
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Debug)]
pub enum Constant {
    Integer(i128),
    Float(Precision, Rc<Exact>),
    Complex(Precision, Rc<[Exact; 2]>),
    Logical(bool),
    /// An octal or hexadecimal constant.
    Bits(u128),
    Text(Rc<Text>),
}

/// A Hollerith or quoted constant, in the model's character set.
#[derive(Debug)]
pub struct Text {
    pub codes: Vec<u8>,
    pub justify: Justify,
    pub quoted: bool,
}

impl Expr {
    pub fn as_variable(&self) -> Option<&Variable> {
        match &self.kind {
            ExprKind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The name, if it stands alone.
    pub fn as_name(&self) -> Option<&Name> {
        self.as_variable().filter(|it| it.list.is_none()).map(|it| &it.name)
    }

    /// The value of an integer constant, which may be signed.
    pub fn as_integer(&self) -> Option<i128> {
        match &self.kind {
            ExprKind::Constant(Constant::Integer(value)) => Some(*value),
            ExprKind::Negate(operand) => operand.as_integer().map(|value| -value),
            _ => None,
        }
    }
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Self {
        Self { span: variable.name.span, kind: ExprKind::Variable(variable) }
    }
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

impl Text {
    pub fn decode(&self, model: Model) -> String {
        self.codes.iter().map(|&code| model.charset().decode(code)).collect()
    }
}

impl Extent {
    pub fn fixed(&self) -> Option<u64> {
        match self {
            Self::Fixed(size) => Some(*size),
            Self::Adjustable(_) => None,
        }
    }
}

impl Variable {
    pub fn subscripts(&self) -> &[Expr] {
        self.list.as_deref().unwrap_or_default()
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
