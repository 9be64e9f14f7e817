//! The constants that declarations take.

use oldiron_frontend::Span;

use super::{Resolver, Role, Shape, Symbols, Variable, VectorLayout};
use crate::{
    Error, Mode, Result,
    ast::{Expr, ExprKind, Kind, Operator},
    error,
    literal::Literal,
};

/// The System/370 has 24-bit addresses.
pub(super) const MAX_BYTES: i64 = 1 << 24;

impl Symbols<'_> {
    /// The value of a constant, of a name for one, or of simple arithmetic on integer ones.
    pub fn constant(&self, statement: usize, expression: &Expr) -> Result<Literal> {
        let integer = |operand| self.integer(statement, operand).map(i128::from);
        let literal = match &expression.kind {
            ExprKind::Literal(literal) => Some(literal.clone()),
            ExprKind::Variable(name) => self.named_constant(statement, name, expression.span)?,
            ExprKind::Unary(Operator::Subtract, it) => self.constant(statement, it)?.negated(),
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (integer(left)?, integer(right)?);
                let value = match operator {
                    Operator::Add => Some(left + right),
                    Operator::Subtract => Some(left - right),
                    Operator::Multiply => Some(left * right),
                    Operator::Divide => left.checked_div(right),
                    _ => None,
                };
                value.map(Literal::integer)
            }
            _ => None,
        };
        let checked =
            literal.ok_or("this must be a constant".to_owned()).and_then(Literal::checked);
        checked.or_else(|message| error(expression.span, message))
    }

    /// A declaration can use only the constants that come before it.
    fn named_constant(&self, statement: usize, name: &str, span: Span) -> Result<Option<Literal>> {
        let user = &self.unit.statements[statement];
        let Some(variable) = self.find(user.routine, name).map(|id| &self[id]) else {
            return Ok(None);
        };
        match (&variable.role, &user.kind) {
            (Role::Constant(from, _), Kind::Declare(_)) if *from > statement => {
                let line = variable.span.start.line;
                error(span, format!("{name} is used before its CONSTANT on line {line}"))
            }
            _ => variable.constant(),
        }
    }

    pub fn integer(&self, statement: usize, expression: &Expr) -> Result<i64> {
        match self.constant(statement, expression)? {
            Literal::Integer(Mode::Integer | Mode::Short | Mode::Byte, value) => Ok(value as i64),
            other => {
                error(expression.span, format!("this must be an integer, and is {}", other.mode()))
            }
        }
    }
}

impl Variable {
    /// Its value, if it is a CONSTANT with just one.
    pub fn constant(&self) -> Result<Option<Literal>> {
        match &self.role {
            Role::Constant(_, value) => Ok(value.clone()),
            Role::Invalid => Err(Error::Consequent),
            _ => Ok(None),
        }
    }
}

impl Resolver<'_, '_> {
    pub(super) fn integer(&self, expression: &Expr) -> Result<i64> {
        self.symbols.integer(self.statement, expression)
    }

    /// The constant linear subscript of an element, or 0 for a name by itself.
    pub(super) fn linear_subscript(&self, element: &Expr) -> Result<i64> {
        let subscripts = element.subscripts().iter().map(|it| self.integer(it));
        let subscripts = subscripts.collect::<Result<Vec<_>>>()?;
        let found = element.name().and_then(|name| self.symbols.find(self.routine, name));
        let bounds = match found.map(|id| &self.symbols[id].shape) {
            Some(Shape::Array(array)) => array.bounds.as_slice(),
            _ => &[],
        };
        let linear = match subscripts[..] {
            [] => 0,
            _ if subscripts.len() == bounds.len() => {
                let step = |sum: i64, (subscript, (low, high)): (&i64, &(i64, i64))| {
                    sum.saturating_mul(high - low + 1).saturating_add(subscript - low)
                };
                subscripts.iter().zip(bounds).fold(0, step).saturating_add(self.layout().origin)
            }
            [linear] => linear,
            _ => return error(element.span, "only a linear subscript can stand here"),
        };
        match linear {
            0..MAX_BYTES => Ok(linear),
            _ => error(element.span, format!("a linear subscript cannot be {linear}")),
        }
    }

    pub(super) fn layout(&self) -> VectorLayout {
        VectorLayout::of(self.dialect)
    }
}
