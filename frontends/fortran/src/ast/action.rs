//! Executable statements.

use super::{Expr, Label, Name, Variable};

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
