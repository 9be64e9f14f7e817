//! Operators and the types of their results (section 2).

use std::rc::Rc;

use oldiron_frontend::StatusList;
use oldiron_ir::Condition;

use super::{Parsed, Parser};
use crate::{
    WORD_CHARACTERS,
    program::{Arithmetic, Binary, Constant, Expression, Kind, Mask, Type, Unary},
    token::{Mark, Symbol, Word},
};

/// A chain of operators makes a tree as deep as the chain is long.
const MAX_OPERATORS: usize = 10_000;

/// The precedence of the operand of each prefix.
const NOT: u8 = 3;
const COMPLEMENT: u8 = 9;
const SIGN: u8 = 10;

/// An operator and its precedence. All group to the left.
fn operator(symbol: &Symbol) -> Option<(Binary, u8)> {
    use Binary::Relation;
    Some(match symbol {
        Symbol::Word(Word::Or) => (Binary::Or, 1),
        Symbol::Word(Word::And) => (Binary::And, 2),
        Symbol::Word(Word::Eq) => (Relation(Condition::Eq), 3),
        Symbol::Word(Word::Nq) => (Relation(Condition::Ne), 3),
        Symbol::Word(Word::Ls) => (Relation(Condition::Lt), 3),
        Symbol::Word(Word::Lq) => (Relation(Condition::Le), 3),
        Symbol::Word(Word::Gr) => (Relation(Condition::Gt), 3),
        Symbol::Word(Word::Gq) => (Relation(Condition::Ge), 3),
        Symbol::Word(Word::Lqv) => (Binary::Mask(Mask::Agree), 4),
        Symbol::Word(Word::Lim) => (Binary::Mask(Mask::Imply), 5),
        Symbol::Word(Word::Lxr) => (Binary::Mask(Mask::Differ), 6),
        Symbol::Word(Word::Lor) => (Binary::Mask(Mask::Or), 7),
        Symbol::Word(Word::Lan) => (Binary::Mask(Mask::And), 8),
        Symbol::Mark(Mark::Plus) => (Binary::Arithmetic(Arithmetic::Add), 9),
        Symbol::Mark(Mark::Minus) => (Binary::Arithmetic(Arithmetic::Subtract), 9),
        Symbol::Mark(Mark::Times) => (Binary::Arithmetic(Arithmetic::Multiply), 10),
        Symbol::Mark(Mark::Slash) => (Binary::Arithmetic(Arithmetic::Divide), 10),
        Symbol::Mark(Mark::Power) => (Binary::Arithmetic(Arithmetic::Power), 11),
        _ => return None,
    })
}

fn statuses(ty: &Type) -> Option<Rc<StatusList>> {
    if let Type::Status(list) = ty { Some(list.clone()) } else { None }
}

/// The type of a sum of these, or of one alone.
fn numeric(types: &[&Type]) -> Type {
    let status = types.iter().find_map(|ty| statuses(ty)).map(Type::Status);
    if types.contains(&&Type::Real) { Type::Real } else { status.unwrap_or(Type::Integer) }
}

/// Masking characters gives a word of characters, so that it can be assigned back whole.
fn masked(types: &[&Type]) -> Type {
    if types.iter().any(|ty| ty.is_character()) {
        Type::Character(WORD_CHARACTERS)
    } else {
        Type::Integer
    }
}

impl Parser<'_> {
    /// An expression of any type.
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let expression = self.operation(0)?;
        self.with_status(expression, None)
    }

    pub(super) fn arithmetic(&mut self) -> Parsed<Expression> {
        let expression = self.expression()?;
        self.checked(expression, false)
    }

    /// An expression to assign to an item of this type.
    pub(super) fn value_for(&mut self, ty: &Type) -> Parsed<Expression> {
        self.statuses = statuses(ty);
        let value = self.operation(0)?;
        let value = self.with_status(value, Some(ty))?;
        self.checked(value, *ty == Type::Boolean)
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: Expression) -> Parsed<Expression> {
        let operand = self.with_status(operand, None)?;
        let operand = self.checked(operand, operator == Unary::Not)?;
        let ty = match operator {
            Unary::Not => Type::Boolean,
            Unary::Complement => masked(&[&operand.ty]),
            _ => numeric(&[&operand.ty]),
        };
        let position = operand.position;
        let kind = match operand.kind {
            Kind::Constant(it) if operator == Unary::Negate && !operand.ty.is_character() => {
                Kind::Constant(it.negated())
            }
            _ => Kind::Unary(operator, operand.into()),
        };
        Ok(Expression { position, ty, kind })
    }

    /// An expression whose operators have at least this precedence.
    pub(super) fn operation(&mut self, least: u8) -> Parsed<Expression> {
        let _level = self.nest()?;
        let mut left = self.prefixed(least)?;
        while let Some((operator, precedence)) = operator(self.peek()).filter(|it| it.1 >= least) {
            let span = self.advance().span;
            self.operators += 1;
            if self.operators > MAX_OPERATORS {
                return Err(
                    self.error(span, format!("a statement has at most {MAX_OPERATORS} operators"))
                );
            }
            let right = self.operation(precedence + 1)?;
            left = self.binary(operator, left, right)?;
        }
        Ok(left)
    }

    fn prefixed(&mut self, least: u8) -> Parsed<Expression> {
        let (operator, precedence) = match self.peek() {
            Symbol::Word(Word::Not) => (Some(Unary::Not), NOT),
            Symbol::Word(Word::Lno) => (Some(Unary::Complement), COMPLEMENT),
            Symbol::Mark(Mark::Minus) => (Some(Unary::Negate), SIGN),
            Symbol::Mark(Mark::Plus) => (None, SIGN),
            _ => return self.primary(),
        };
        self.advance();
        let operand = self.operation(precedence.max(least))?;
        match operator {
            Some(operator) => self.unary(operator, operand),
            None => Ok(operand),
        }
    }

    fn binary(
        &mut self,
        operator: Binary,
        left: Expression,
        right: Expression,
    ) -> Parsed<Expression> {
        let is_relation = matches!(operator, Binary::Relation(_));
        let guide = |other: &Expression| {
            let is_item = is_relation && matches!(other.kind, Kind::Variable(_));
            (is_item || statuses(&other.ty).is_some()).then(|| other.ty.clone())
        };
        let (for_left, for_right) = (guide(&right), guide(&left));
        let (left, right) = (
            self.with_status(left, for_left.as_ref())?,
            self.with_status(right, for_right.as_ref())?,
        );
        let is_boolean = match operator {
            Binary::Relation(how) => how.is_equality() && left.ty == Type::Boolean,
            _ => matches!(operator, Binary::And | Binary::Or),
        };
        let operands = [self.checked(left, is_boolean)?, self.checked(right, is_boolean)?];
        let ty = match operator {
            Binary::Arithmetic(_) => numeric(&[&operands[0].ty, &operands[1].ty]),
            Binary::Mask(_) => masked(&[&operands[0].ty, &operands[1].ty]),
            _ => Type::Boolean,
        };
        Ok(Expression {
            position: operands[0].position,
            ty,
            kind: Kind::Binary(operator, operands.into()),
        })
    }

    fn checked(&mut self, expression: Expression, is_boolean: bool) -> Parsed<Expression> {
        match (expression.ty == Type::Boolean, is_boolean) {
            (true, false) => Err(self.error(
                expression.position,
                "this is Boolean, where an arithmetic value is needed",
            )),
            (false, true) => Err(self
                .error(expression.position, "this is arithmetic, where a Boolean value is needed")),
            _ => Ok(expression),
        }
    }

    /// Gives a status constant its value. `item` is the type of what it is set against, if anything.
    fn with_status(&mut self, expression: Expression, item: Option<&Type>) -> Parsed<Expression> {
        let Kind::Status(name) = &expression.kind else { return Ok(expression) };
        let span = expression.position.into();
        let list =
            match (item.map(statuses), self.statuses.clone().filter(|it| it.value(name).is_some()))
            {
                (Some(Some(list)), _) | (None, Some(list)) => list,
                (None, None) => self.only_list(name, span)?,
                (Some(None), _) => {
                    return Err(self.error(
                        span,
                        "this goes with no status item: put its list's name in place of S",
                    ));
                }
            };
        let kind = Kind::Constant(Constant::Word(self.status_value(&list, name, span)?));
        Ok(Expression { kind, ..expression })
    }
}
