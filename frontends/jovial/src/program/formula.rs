//! Typed formulas, and the rules of section III.E for a numeric formula's type and precision.

use std::rc::Rc;

use oldiron_ir::{Condition, Position};
use oldiron_machine::Exact;

use super::{Call, ItemId, TableId};
use crate::{
    ast::Operator,
    constant,
    types::{Code, DOUBLE_BITS, ItemType, NumberType, WORD_BITS},
};

/// Rule b adds this to the precision of a single-word constituent.
const DOUBLE_PLACES: i32 = 35;

/// A formula of any type. A status is the integer that it stands for.
#[derive(Clone)]
pub enum Expression {
    Number(Formula),
    Truth(Truth),
    Literal(Code, Literal),
}

/// A numeric formula.
#[derive(Clone)]
pub struct Formula {
    pub constituents: Constituents,
    pub term: Term,
}

/// What the constants, variables and functions of a formula are, as far as its type depends on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Constituents {
    floating: bool,
    /// The least precision among the double-word fixed ones.
    double_fixed: Option<i32>,
    single_fixed: Option<i32>,
    double_integer: bool,
    /// Whether any is stored in two words, as a 36-bit unsigned one is not.
    pub two_words: bool,
    /// Whether the formula has a quotient or a power, which can make a fraction of integers.
    pub divides: bool,
}

/// The type and precision in which all of a formula is worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Floating,
    Exact(NumberType),
}

#[derive(Clone)]
pub struct Term {
    pub position: Position,
    pub kind: TermKind,
}

#[derive(Clone)]
pub enum TermKind {
    /// `scaled` × 2^-`precision`.
    Exact {
        scaled: i128,
        precision: i32,
    },
    Floating(Exact),
    Variable(Rc<Variable>),
    Call(Rc<Call>),
    Absolute(Rc<Formula>),
    Negate(Rc<Term>),
    Binary(Operator, Rc<Term>, Rc<Term>),
    /// A power whose exponent is sure to be a whole number, and so can be a formula of its own.
    WholePower(Rc<Term>, Rc<Formula>),
}

pub struct Variable {
    pub position: Position,
    pub item: ItemId,
    pub subscripts: Vec<Formula>,
    pub part: Option<Part>,
    /// That of the part, if there is one. A part whose size is computed has its greatest size.
    pub ty: ItemType,
}

/// Some beads of an item: bits, or bytes.
pub struct Part {
    pub bead_bits: u32,
    pub first: Formula,
    pub count: Formula,
    /// Whether it is CHAR.
    pub is_exponent: bool,
}

#[derive(Clone)]
pub enum Truth {
    Constant(bool),
    Not(Box<Truth>),
    All(Vec<Truth>),
    Any(Vec<Truth>),
    /// Each expression is compared with the next. A Boolean variable is compared with 0.
    Relation(Position, Box<Expression>, Vec<(Condition, Expression)>),
    /// Whether an entry equals another, or zero.
    SameEntry(Entry, Option<Entry>),
}

#[derive(Clone)]
pub enum Literal {
    Constant(Rc<[u8]>),
    Variable(Rc<Variable>),
    Call(Rc<Call>),
}

#[derive(Clone)]
pub struct Entry {
    pub table: TableId,
    pub subscript: Formula,
}

impl Constituents {
    /// A single constituent, which is not literal.
    pub fn of(ty: &ItemType) -> Self {
        let Some(number) = ty.as_number() else {
            return Self { floating: true, ..Self::default() };
        };
        let double = number.signed_bits() > WORD_BITS;
        Self {
            double_fixed: number.precision.filter(|_| double),
            single_fixed: number.precision.filter(|_| !double),
            double_integer: double && number.precision.is_none(),
            two_words: number.bits > WORD_BITS,
            ..Self::default()
        }
    }

    #[must_use]
    pub fn with(self, other: Self) -> Self {
        Self {
            floating: self.floating || other.floating,
            double_fixed: self.double_fixed.into_iter().chain(other.double_fixed).min(),
            single_fixed: self.single_fixed.into_iter().chain(other.single_fixed).min(),
            double_integer: self.double_integer || other.double_integer,
            two_words: self.two_words || other.two_words,
            divides: self.divides || other.divides,
        }
    }

    /// The five rules.
    pub fn mode(self) -> Mode {
        let (double, precision) = match (self.double_fixed, self.single_fixed) {
            _ if self.floating => return Mode::Floating,
            (Some(double), Some(single)) => (true, Some(double.min(single + DOUBLE_PLACES))),
            (Some(double), None) => (true, Some(double)),
            (None, single) => (self.double_integer, single),
        };
        let bits = if double { DOUBLE_BITS } else { WORD_BITS };
        Mode::Exact(NumberType { precision, ..NumberType::integer(bits, true) })
    }
}

impl Mode {
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Exact(NumberType { precision: None, .. }))
    }
}

impl Formula {
    /// A formula that is one constant, variable or function.
    pub fn of(ty: &ItemType, position: Position, kind: TermKind) -> Self {
        Self { constituents: Constituents::of(ty), term: Term { position, kind } }
    }

    /// A constant, which is an integer if it has no precision.
    pub fn exact(scaled: i128, precision: Option<i32>, position: Position) -> Self {
        let bits = constant::signed_bits(scaled.abs()) - 1;
        let ty = ItemType::Number(NumberType { precision, ..NumberType::integer(bits, false) });
        Self::of(&ty, position, TermKind::Exact { scaled, precision: precision.unwrap_or(0) })
    }

    pub fn integer(value: impl Into<i128>, position: Position) -> Self {
        Self::exact(value.into(), None, position)
    }

    pub fn mode(&self) -> Mode {
        self.constituents.mode()
    }

    #[must_use]
    pub fn negated(self, position: Position) -> Self {
        let kind = match self.term.kind {
            TermKind::Floating(value) => TermKind::Floating(value.negated()),
            _ => TermKind::Negate(self.term.into()),
        };
        Self { term: Term { position, kind }, ..self }
    }

    /// ABS is a function, so its value is one constituent, of the type of the formula inside.
    #[must_use]
    pub fn absolute(self, position: Position) -> Self {
        let ty = match self.mode() {
            Mode::Floating => ItemType::Floating,
            Mode::Exact(number) => ItemType::Number(number),
        };
        let two_words = self.constituents.two_words;
        let constituents = Constituents { two_words, ..Constituents::of(&ty) };
        Self { constituents, term: Term { position, kind: TermKind::Absolute(self.into()) } }
    }

    #[must_use]
    pub fn binary(self, operator: Operator, right: Self, position: Position) -> Self {
        let mut constituents = self.constituents.with(right.constituents);
        constituents.divides |= matches!(operator, Operator::Divide | Operator::Power);
        let whole = right.mode().is_integer() && !right.constituents.divides;
        let kind = match operator {
            Operator::Power if whole => TermKind::WholePower(self.term.into(), right.into()),
            _ => TermKind::Binary(operator, self.term.into(), right.term.into()),
        };
        Self { constituents, term: Term { position, kind } }
    }

    /// The value of an integer formula that has only constants.
    pub fn constant(&self) -> Option<i128> {
        self.mode().is_integer().then(|| self.term.constant()).flatten()
    }
}

impl Term {
    fn constant(&self) -> Option<i128> {
        let value = match &self.kind {
            &TermKind::Exact { scaled, .. } => scaled,
            TermKind::Negate(operand) => -operand.constant()?,
            TermKind::Binary(operator, left, right) => {
                let (left, right) = (left.constant()?, right.constant()?);
                match operator {
                    Operator::Add => left + right,
                    Operator::Subtract => left - right,
                    Operator::Multiply => left * right,
                    Operator::Divide => left.checked_div(right)?,
                    Operator::Power => return None,
                }
            }
            _ => return None,
        };
        (constant::signed_bits(value) <= WORD_BITS).then_some(value)
    }
}
