//! Typed statements.

use std::rc::Rc;

use oldiron_ir::Position;

use super::{
    AreaId, Entry, Expression, Formula, ItemId, LabelId, ReferenceId, RoutineId, Truth, Variable,
};
use crate::types::ItemType;

pub struct Statement {
    pub position: Position,
    pub action: Action,
}

pub enum Action {
    Label(LabelId),
    Assign(Rc<Variable>, Expression),
    Exchange(Rc<Variable>, Rc<Variable>),
    /// Assigns an entry, or zero.
    AssignEntry(Entry, Option<Entry>),
    ExchangeEntries(Entry, Entry),
    Goto(Jump),
    Call(Call),
    Return,
    Stop,
    /// The first alternative whose condition holds.
    Choice(Vec<Alternative>),
    /// Runs the statements again and again, until the condition holds before them.
    Repeat(Truth, Vec<Statement>),
    File(FileRequest),
    /// Runs machine code from one of its entries, and takes the exit that it chooses.
    Direct {
        scope: RoutineId,
        entry: usize,
        first_exit: usize,
        exits: Rc<[Jump]>,
    },
}

pub struct Alternative {
    pub position: Position,
    /// The statement names before an ORIF.
    pub labels: Vec<Statement>,
    pub condition: Truth,
    pub body: Vec<Statement>,
}

pub struct Jump {
    pub to: ReferenceId,
    pub subscripts: Vec<Formula>,
}

pub struct Call {
    pub position: Position,
    pub callee: Callee,
    pub arguments: Vec<Argument>,
    pub result: Option<ItemType>,
}

pub enum Callee {
    Own(RoutineId),
    /// A routine of another deck or the library, which is called as FORTRAN calls.
    External(Rc<str>),
}

/// An actual parameter, with the type of its formal one.
pub enum Argument {
    Input(ItemType, Box<Expression>),
    Output(ItemType, Rc<Variable>),
    Area(AreaId),
    Close(ReferenceId),
    Exit(ReferenceId),
}

pub struct FileRequest {
    pub file: ItemId,
    pub unit: u8,
    pub code: u8,
    pub operation: FileOperation,
}

pub enum FileOperation {
    In,
    Out,
    Io(Option<Box<Storage>>),
}

/// The words that an IO statement transmits: `nent` + `count` × `width`, from `first`.
pub struct Storage {
    pub first: FirstWord,
    pub nent: bool,
    pub count: Formula,
    pub width: u64,
}

pub enum FirstWord {
    /// This many words into an area.
    Area(AreaId, u64),
    Entry(Entry),
}
