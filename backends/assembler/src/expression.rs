//! Expressions, and their values before the linker has placed anything.

use std::ops::RangeInclusive;

use oldiron_object::Symbol;

use crate::{Assembly, Cursor, Result};

/// A number, plus some multiple of the address of a section or an external symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub offset: i64,
    pub(crate) base: Option<(Symbol, i64)>,
    /// Assembler F's length attribute, which an expression takes from its first term.
    pub length: u32,
}

const DEEPEST: u32 = 64;

impl Value {
    pub const fn number(offset: i64) -> Self {
        Self { offset, base: None, length: 1 }
    }

    pub const fn address(symbol: Symbol, offset: i64) -> Self {
        Self { offset, base: Some((symbol, 1)), length: 1 }
    }

    pub fn is_absolute(self) -> bool {
        self.base.is_none()
    }

    /// The section or external symbol that it counts from.
    pub fn symbol(self) -> Option<Symbol> {
        self.base.map(|(symbol, _)| symbol)
    }

    /// How far it lies past `origin`, if that does not depend on the linker.
    pub fn distance_from(self, origin: Self) -> Option<i64> {
        self.offset.checked_sub(origin.offset).filter(|_| self.base == origin.base)
    }

    /// Applies `+`, `-`, `*` or `/`.
    pub fn combine(self, operator: char, other: Self) -> std::result::Result<Self, &'static str> {
        let offset = match operator {
            '+' => self.offset.checked_add(other.offset),
            '-' => self.offset.checked_sub(other.offset),
            '*' => self.offset.checked_mul(other.offset),
            _ if other.offset == 0 && other.is_absolute() => return Err("division by zero"),
            _ => self.offset.checked_div(other.offset),
        };
        let sign = if operator == '-' { -1 } else { 1 };
        let base = match (operator, self.base, other.base) {
            (_, None, None) => None,
            ('*' | '/', ..) => return Err("an address cannot be multiplied or divided"),
            (_, base, None) => base,
            (_, None, Some((symbol, times))) => Some((symbol, sign * times)),
            (_, Some((a, m)), Some((b, n))) if a == b => Some((a, m.saturating_add(sign * n))),
            _ => return Err("addresses in different sections cannot be combined"),
        };
        let offset = offset.ok_or("the value is too large")?;
        Ok(Self { offset, base: base.filter(|(_, times)| *times != 0), ..self })
    }
}

impl Assembly {
    /// An expression that is a number or a plain address.
    pub fn expression(&mut self, text: &mut Cursor) -> Result<Value> {
        let start = *text;
        let value = self.sum(text, 0)?;
        self.plain(value, start, *text)
    }

    /// Checks that a value read between two places is a number or a plain address.
    pub fn plain(&self, value: Value, start: Cursor, end: Cursor) -> Result<Value> {
        match value.base {
            None | Some((_, 1)) => Ok(value),
            _ => Err(end.since(start).problem("this is neither a number nor an address")),
        }
    }

    /// An expression that is a number within a range. `what` names it in a message.
    pub fn absolute(
        &mut self,
        text: &mut Cursor,
        what: &str,
        range: RangeInclusive<i64>,
    ) -> Result<i64> {
        let start = *text;
        let value = self.expression(text)?;
        value.within(&text.since(start), what, range)
    }

    /// One term, or an expression in parentheses.
    pub fn factor_alone(&mut self, text: &mut Cursor) -> Result<Value> {
        self.factor(text, 0)
    }

    /// Terms joined by `*` and `/`.
    pub fn product(&mut self, text: &mut Cursor) -> Result<Value> {
        self.chain(text, 0, ['*', '/'], Self::factor)
    }

    fn sum(&mut self, text: &mut Cursor, depth: u32) -> Result<Value> {
        self.chain(text, depth, ['+', '-'], |this, text, depth| {
            this.chain(text, depth, ['*', '/'], Self::factor)
        })
    }

    fn chain(
        &mut self,
        text: &mut Cursor,
        depth: u32,
        operators: [char; 2],
        operand: impl Fn(&mut Self, &mut Cursor, u32) -> Result<Value>,
    ) -> Result<Value> {
        let start = *text;
        let mut value = operand(self, text, depth)?;
        while let Some(operator) = operators.into_iter().find(|&it| text.eat(it)) {
            let combined = value.combine(operator, operand(self, text, depth)?);
            value = combined.map_err(|cause| text.since(start).problem(cause))?;
        }
        Ok(value)
    }

    fn factor(&mut self, text: &mut Cursor, depth: u32) -> Result<Value> {
        let start = *text;
        if depth > DEEPEST {
            return Err(text.since(start).problem("the expression is nested too deeply"));
        }
        if let Some(sign) = ['+', '-'].into_iter().find(|&it| text.eat(it)) {
            let signed = Value::number(0).combine(sign, self.factor(text, depth + 1)?);
            return signed.map_err(|cause| text.since(start).problem(cause));
        }
        if !text.eat('(') {
            return (self.term)(self, text);
        }
        let value = self.sum(text, depth + 1)?;
        text.expect(')').map(|()| value)
    }
}

impl Value {
    /// The number that it is, which was written as `word`.
    pub fn within(self, word: &crate::Word, what: &str, range: RangeInclusive<i64>) -> Result<i64> {
        let (value, least, most) = (self.offset, range.start(), range.end());
        match self.base {
            Some(_) => {
                Err(word.problem(format!("{what} must be a number, and this is an address")))
            }
            None if range.contains(&value) => Ok(value),
            None => {
                Err(word
                    .problem(format!("{value} is out of range: {what} is from {least} to {most}")))
            }
        }
    }
}
