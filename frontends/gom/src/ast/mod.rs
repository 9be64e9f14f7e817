//! The syntax tree.
//!
//! The statements of a routine are a flat list. Loops and conditionals may overlap, and control may
//! jump into them, so they are not nested here.

mod expression;

use cranelift_entity::PrimaryMap;
use oldiron_frontend::{Span, handles};
use oldiron_ir::{Service, gom::Style};

pub(crate) use self::expression::{Call, Expr, ExprKind, Operator, Register};
use crate::Mode;

handles!(RoutineId);

/// The main program or the external function, which is the first routine of its unit.
pub(crate) const OUTER: RoutineId = RoutineId(0);

/// A main program or an external function, with its internal functions.
#[derive(Debug)]
pub(crate) struct Unit {
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Routine {
    pub kind: RoutineKind,
    pub span: Span,
    /// Every dummy of its heading and of its entries.
    pub dummies: Vec<Dummy>,
    pub entries: Vec<Entry>,
    /// Its own statements, by their place in the unit.
    pub statements: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RoutineKind {
    Main,
    External,
    Recursive,
    Internal,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub name: Name,
    pub parameters: Parameters,
    /// The statement at which it starts.
    pub statement: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub dummies: Vec<Dummy>,
    /// How many of the dummies every call supplies.
    pub required: usize,
    /// Whether the list ends with `...`.
    pub is_open: bool,
    pub registers: Vec<Register>,
    /// Whether they are passed under `LINKAGE=CLSMTS`.
    pub is_cls: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Dummy {
    pub name: Name,
    pub has_period: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    /// A name, which may have a subscript.
    pub label: Option<Expr>,
    pub kind: Kind,
    pub span: Span,

    pub routine: RoutineId,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Declare(Declaration),
    /// `body` is the expression of a one-sentence function.
    Heading {
        kind: RoutineKind,
        name: Option<Name>,
        parameters: Parameters,
        body: Option<Expr>,
    },
    Entry(Name, Option<Parameters>),
    EndFunction,
    EndProgram,
    Continue,
    Assign(Expr, Expr),
    /// The assignments that MAD writes as `A = B = 0`.
    Sequence(Vec<Kind>),
    Call(Expr),
    /// The callee is the number.
    Supervisor(Box<Call>),
    GoTo(Expr),
    /// The simple conditional.
    When(Expr, Box<Kind>),
    If(Expr),
    /// ELSE has no condition.
    ElseIf(Option<Expr>),
    EndIf,
    /// THROUGH gives the label of its last statement.
    Loop(Box<Control>, Option<Expr>),
    EndLoop,
    /// `(V=E1,E2,B, statements)`.
    Iterated(Box<Control>, Vec<Kind>),
    Return {
        value: Option<Expr>,
        code: Option<Expr>,
    },
    ErrorReturn,
    Allocate {
        size: Expr,
        pointer: Option<Expr>,
        code: Option<Expr>,
    },
    Release(Expr),
    Transfer(Box<Transfer>),
    ReadData {
        from: Device,
        echo: Option<Device>,
        code: Option<Expr>,
    },
    Comment(Device, Expr),
    Results(Device, Style, Vec<Item>),
    /// REWIND TAPE and its like.
    Tape(Service, Expr),
    Pause(String),
    SetList(Expr, Option<Expr>),
    /// With no items, SAVE RETURN.
    Save(Vec<Item>),
    /// With no items, RESTORE RETURN.
    Restore(Vec<Item>),
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "it is always boxed, and nearly always a step")]
pub(crate) enum Control {
    Step { variable: Expr, start: Expr, step: Expr, until: Expr },
    Values(Expr, Vec<Expr>),
    While(Expr),
    Until(Expr),
}

/// A formatted statement, or one of MAD's binary tape statements, which have no format.
#[derive(Debug)]
pub(crate) struct Transfer {
    pub direction: Direction,
    pub device: Device,
    pub format: Option<Expr>,
    pub code: Option<Expr>,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Read,
    Look,
    Write,
}

#[derive(Debug)]
pub(crate) enum Device {
    /// SCARDS, SPRINT and their like, by unit number.
    Named(u16),
    /// `UNIT u` or `FDUB p`.
    Unit(Expr),
}

#[derive(Debug)]
pub(crate) enum Item {
    Single(Expr),
    Block(Expr, Expr),
    Iteration(Box<Control>, Vec<Item>),
}

#[derive(Debug)]
pub(crate) enum Declaration {
    NormalMode(Mode),
    List(Attribute, Vec<Declarator>),
    Equivalence(Vec<Vec<Expr>>),
    /// VECTOR VALUES. `last` ends a range.
    Values {
        first: Expr,
        last: Option<Expr>,
        values: Vec<Expr>,
    },
    Constant(Vec<(Expr, Vec<Expr>)>),
    /// `pointer` is absent after STOP USING.
    Using {
        pointer: Option<Expr>,
        record: Name,
    },
    /// The names in a declaration that did not parse.
    Invalid(Vec<String>),
    /// One that only steered the old compiler's listing.
    Listing,
}

/// What a declaration says of each name in its list.
#[derive(Clone, Debug)]
pub(crate) enum Attribute {
    Dimension,
    Mode(Mode),
    Common(Option<Name>),
    GlobalArea(Option<Name>),
    Record(Name),
    FormatVariable,
}

/// One name, or several that share a dimension vector.
#[derive(Debug)]
pub(crate) struct Declarator {
    pub names: Vec<Dummy>,
    pub dimensions: Option<Dimensions>,
}

#[derive(Debug)]
pub(crate) struct Dimensions {
    /// Each is an upper bound or a range.
    pub bounds: Vec<Expr>,
    /// `D=`.
    pub vector: Option<Expr>,
    /// `F=`.
    pub function: Option<Name>,
}

impl Unit {
    pub fn outer(&self) -> &Routine {
        &self.routines[OUTER]
    }
}

impl Kind {
    /// Visits the whole expressions of an executable statement.
    pub fn each_expression<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Assign(left, right) => [left, right].into_iter().for_each(visit),
            Self::Call(it) | Self::GoTo(it) | Self::If(it) | Self::Release(it) => visit(it),
            Self::Tape(_, it) | Self::ElseIf(Some(it)) => visit(it),
            Self::Supervisor(call) => call.registers.iter().for_each(|it| visit(&it.operand)),
            Self::Heading { parameters, .. } | Self::Entry(_, Some(parameters)) => {
                parameters.registers.iter().for_each(|it| visit(&it.operand));
            }
            Self::When(condition, then) => {
                visit(condition);
                then.each_expression(visit);
            }
            Self::Loop(control, _) => control.each_expression(visit),
            Self::Iterated(control, body) => {
                control.each_expression(visit);
                body.iter().for_each(|it| it.each_expression(visit));
            }
            Self::Sequence(all) => all.iter().for_each(|it| it.each_expression(visit)),
            Self::Return { value, code } => value.iter().chain(code).for_each(visit),
            Self::Allocate { size, pointer, code } => {
                std::iter::once(size).chain(pointer).chain(code).for_each(visit);
            }
            Self::Transfer(transfer) => {
                let Transfer { device, format, code, items, .. } = &**transfer;
                device.unit().into_iter().chain(format).chain(code).for_each(&mut *visit);
                Item::each_expression(items, visit);
            }
            Self::ReadData { from, echo, code } => {
                let devices = std::iter::once(from).chain(echo);
                devices.filter_map(Device::unit).chain(code).for_each(visit);
            }
            Self::Comment(device, text) => device.unit().into_iter().chain([text]).for_each(visit),
            Self::Results(device, _, items) => {
                device.unit().into_iter().for_each(&mut *visit);
                Item::each_expression(items, visit);
            }
            Self::SetList(list, limit) => std::iter::once(list).chain(limit).for_each(visit),
            Self::Save(items) | Self::Restore(items) => Item::each_expression(items, visit),
            _ => {}
        }
    }

    /// The statement that a simple conditional guards, or else this one.
    pub fn action(&self) -> &Self {
        if let Self::When(_, then) = self { then } else { self }
    }
}

impl Control {
    fn each_expression<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Step { variable, start, step, until } => {
                [variable, start, step, until].into_iter().for_each(visit);
            }
            Self::Values(variable, values) => {
                std::iter::once(variable).chain(values).for_each(visit);
            }
            Self::While(condition) | Self::Until(condition) => visit(condition),
        }
    }
}

impl Device {
    fn unit(&self) -> Option<&Expr> {
        if let Self::Unit(unit) = self { Some(unit) } else { None }
    }
}

impl Item {
    pub fn each_expression<'a>(items: &'a [Self], visit: &mut dyn FnMut(&'a Expr)) {
        for item in items {
            match item {
                Self::Single(it) => visit(it),
                Self::Block(first, last) => [first, last].into_iter().for_each(&mut *visit),
                Self::Iteration(control, items) => {
                    control.each_expression(visit);
                    Self::each_expression(items, visit);
                }
            }
        }
    }
}
