//! Expressions and constants.

use std::rc::Rc;

use oldiron_frontend::{Span, text::Justify};
use oldiron_ir::Condition;
use oldiron_machine::{Exact, Model, Precision};

use super::Name;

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

impl Text {
    pub fn decode(&self, model: Model) -> String {
        self.codes.iter().map(|&code| model.charset().decode(code)).collect()
    }
}

impl Variable {
    pub fn subscripts(&self) -> &[Expr] {
        self.list.as_deref().unwrap_or_default()
    }
}
