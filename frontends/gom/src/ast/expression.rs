//! Expressions and their operators.

use std::fmt;

use oldiron_frontend::Span;
use oldiron_ir::Condition;

use super::Name;
use crate::{Mode, literal::Literal};

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Variable(String),
    /// A name with its period and no arguments.
    Function(String),
    Subscript(Box<Expr>, Vec<Expr>),
    /// `first...last`: a block, a substring, or the bounds of a subscript.
    Range(Option<Box<Expr>>, Option<Box<Expr>>),
    /// `first|length`.
    Stretch(Box<Expr>, Box<Expr>),
    Call(Box<Call>),
    /// `pointer:field`.
    Select(Box<Expr>, Name),
    /// `pointer.IND.mode`.
    Indirect(Box<Expr>, Mode),
    As(Box<Expr>, Mode),
    Unary(Operator, Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Size(Name),
    ArgumentCount(Name),
    Argument(Box<Expr>, Name),
    /// It stands for one that did not parse, so that its statement can still open a block.
    Invalid,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub callee: Expr,
    pub arguments: Vec<Expr>,
    /// The arguments of an R-type call.
    pub registers: Vec<Register>,
    pub return_code: Option<Expr>,
}

/// `Rn=value`, `Rn->variable`, or the same for `Rn...Rm`.
#[derive(Clone, Debug)]
pub(crate) struct Register {
    pub first: u8,
    pub last: u8,
    pub is_output: bool,
    pub operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    LongMultiply,
    Power,
    Absolute,
    Compare(Condition),
    BitNot,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    TestBit,
    SetBit,
    ResetBit,
    Not,
    And,
    Or,
    ExclusiveOr,
    Equivalent,
    Implies,
    As,
    Indirect,
    Location,
    DimensionVector,
    Size,
    ArgumentCount,
    Argument,
}

impl Register {
    pub const RETURN_CODE: u8 = 15;
    /// `CC`, the condition code.
    pub const CONDITION: u8 = 16;
}

impl Operator {
    /// A spelling comes before any that starts it, and an operator's usual one comes first.
    pub const SPELLINGS: [(&str, Self); 45] = {
        use {Condition::*, Operator::*};
        [
            ("+", Add),
            ("-", Subtract),
            ("*", Multiply),
            ("/", Divide),
            ("<=", Compare(Le)),
            (">=", Compare(Ge)),
            ("¬=", Compare(Ne)),
            ("=", Compare(Eq)),
            ("<", Compare(Lt)),
            (">", Compare(Gt)),
            (".E.", Compare(Eq)),
            (".EQ.", Compare(Eq)),
            (".NE.", Compare(Ne)),
            (".L.", Compare(Lt)),
            (".LT.", Compare(Lt)),
            (".LE.", Compare(Le)),
            (".G.", Compare(Gt)),
            (".GT.", Compare(Gt)),
            (".GE.", Compare(Ge)),
            (".REM.", Remainder),
            (".MPYLI.", LongMultiply),
            (".P.", Power),
            (".ABS.", Absolute),
            (".N.", BitNot),
            (".A.", BitAnd),
            (".V.", BitOr),
            (".EV.", BitXor),
            (".LS.", ShiftLeft),
            (".RS.", ShiftRight),
            (".BIT.", TestBit),
            (".SETBIT.", SetBit),
            (".RESETBIT.", ResetBit),
            (".NOT.", Not),
            (".AND.", And),
            (".OR.", Or),
            (".EXOR.", ExclusiveOr),
            (".EQV.", Equivalent),
            (".THEN.", Implies),
            (".AS.", As),
            (".IND.", Indirect),
            (".LOC.", Location),
            (".DIMVEC.", DimensionVector),
            (".SIZE.", Size),
            (".NBRARG.", ArgumentCount),
            (".ARG.", Argument),
        ]
    };

    /// The manual's precedence for the operator between two operands. A higher one binds first.
    pub fn infix_precedence(self) -> Option<u8> {
        Some(match self {
            Self::As => 37,
            Self::ShiftLeft | Self::ShiftRight | Self::Argument => 36,
            Self::BitAnd => 34,
            Self::BitOr | Self::BitXor => 32,
            Self::Power => 30,
            Self::Multiply | Self::Divide | Self::LongMultiply | Self::Remainder => 26,
            Self::Add | Self::Subtract => 24,
            Self::Compare(_) | Self::TestBit => 22,
            Self::And => 18,
            Self::Or | Self::ExclusiveOr => 16,
            Self::Implies => 14,
            Self::Equivalent => 12,
            Self::SetBit | Self::ResetBit => 6,
            _ => return None,
        })
    }

    pub fn prefix_precedence(self) -> Option<u8> {
        Some(match self {
            Self::Location | Self::DimensionVector => 38,
            Self::BitNot | Self::Absolute => 36,
            Self::Add | Self::Subtract => 28,
            Self::Not => 20,
            _ => return None,
        })
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spelling = Self::SPELLINGS.iter().find(|(_, operator)| operator == self);
        write!(f, "`{}`", spelling.map_or("", |(spelling, _)| spelling))
    }
}

impl Expr {
    /// The name, if this is a variable with no subscripts.
    pub fn bare_name(&self) -> Option<&str> {
        if let ExprKind::Variable(name) = &self.kind { Some(name) } else { None }
    }

    /// The name, if this is a variable with or without subscripts.
    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Subscript(array, _) => array.bare_name(),
            _ => self.bare_name(),
        }
    }

    /// The same, or the name of the field that a pointer selects.
    pub fn field_or_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Subscript(array, _) => array.field_or_name(),
            ExprKind::Select(_, field) => Some(&field.text),
            _ => self.bare_name(),
        }
    }

    pub fn subscripts(&self) -> &[Expr] {
        if let ExprKind::Subscript(_, subscripts) = &self.kind { subscripts } else { &[] }
    }

    /// Visits this expression and then all those within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Subscript(array, subscripts) => {
                std::iter::once(&**array).chain(subscripts).for_each(|it| it.walk(visit));
            }
            ExprKind::Range(first, last) => first.iter().chain(last).for_each(|it| it.walk(visit)),
            ExprKind::Stretch(left, right) | ExprKind::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            ExprKind::Call(call) => {
                let registers = call.registers.iter().map(|it| &it.operand);
                let operands = call.arguments.iter().chain(registers).chain(&call.return_code);
                std::iter::once(&call.callee).chain(operands).for_each(|it| it.walk(visit));
            }
            ExprKind::Select(operand, _)
            | ExprKind::Indirect(operand, _)
            | ExprKind::As(operand, _)
            | ExprKind::Unary(_, operand)
            | ExprKind::Argument(operand, _) => operand.walk(visit),
            _ => {}
        }
    }
}
