//! Specification and DATA statements.

use oldiron_frontend::Span;

use super::{Constant, Expr, ListItem, Name, Variable};
use crate::types::DataType;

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

impl Extent {
    pub fn fixed(&self) -> Option<u64> {
        match self {
            Self::Fixed(size) => Some(*size),
            Self::Adjustable(_) => None,
        }
    }
}
