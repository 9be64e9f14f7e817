//! Expressions, and the constants and names that they are made of.

use oldiron_frontend::Span;
use oldiron_ir::Value;
use oldiron_machine::{Exact, Model, mask};

use super::{Lowerer, operand::Operand};
use crate::{
    ast::{Constant, Expr, ExprKind, Operator, Variable},
    report::{Problem, Result, refuse},
    resolve::Class,
    types::{DataType, truth_number},
};

/// More than one statement can reach, and less than the stack holds.
const DEEPEST: usize = 60_000;

impl Lowerer<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Result<Operand> {
        self.count_operation(expr.span)?;
        self.deeper(expr.span, |this| match &expr.kind {
            ExprKind::Constant(constant) => this.constant(constant, false, expr.span),
            ExprKind::Variable(variable) => this.variable(variable),
            ExprKind::Parenthesised(inner) => this.value(inner),
            ExprKind::Negate(inner) => match &inner.kind {
                ExprKind::Constant(
                    constant @ (Constant::Integer(_) | Constant::Float(..) | Constant::Bits(_)),
                ) => this.constant(constant, true, inner.span),
                _ => this.value(inner).and_then(|operand| this.negate(operand, expr.span)),
            },
            ExprKind::Not(_) | ExprKind::Binary(Operator::And | Operator::Or, ..) => {
                this.connective(expr)
            }
            ExprKind::Binary(operator, left, right) => {
                let operands = [this.value(left)?, this.value(right)?];
                this.binary(*operator, operands, expr.span)
            }
        })
    }

    /// Any arithmetic expression, cut to an integer.
    pub(super) fn integer(&mut self, expr: &Expr) -> Result<Value> {
        let value = self.value(expr)?;
        self.scalar(value, DataType::Integer, expr.span)
    }

    /// An expression that must be an integer already. `what` is its purpose.
    pub(super) fn strict_integer(&mut self, expr: &Expr, what: &str) -> Result<Value> {
        let value = self.value(expr)?;
        match value.ty() {
            Some(ty) if !ty.is_integer() => {
                refuse(expr.span, format!("{what} must be an integer, and this is {ty}"))
            }
            _ => self.scalar(value, DataType::Integer, expr.span),
        }
    }

    pub(super) fn deeper<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth >= DEEPEST {
            return refuse(span, format!("an expression may be at most {DEEPEST} operations deep"));
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    /// Whether the expression names storage, as opposed to having a value only.
    pub(super) fn as_storage<'e>(&self, expr: &'e Expr) -> Option<&'e Variable> {
        expr.as_variable().filter(|it| match it.list {
            Some(_) => matches!(self.scope.class(&it.name), Class::Data),
            None => !self.expansions.binds(&it.name),
        })
    }

    fn constant(&mut self, constant: &Constant, negated: bool, span: Span) -> Result<Operand> {
        let signed =
            |number: &Exact| if negated { number.clone().negated() } else { number.clone() };
        Ok(match constant {
            Constant::Integer(value) => {
                let pattern = integer_pattern(self.model, *value, negated, span)?;
                Operand::Scalar(DataType::Integer, self.code.bits(self.cell(), pattern))
            }
            Constant::Float(precision, number) => Operand::Scalar(
                DataType::floating(*precision),
                self.code.float(*precision, signed(number)),
            ),
            Constant::Complex(precision, parts) => Operand::Complex(
                *precision,
                [0, 1].map(|n| self.code.float(*precision, parts[n].clone())),
            ),
            Constant::Logical(truth) => {
                Operand::Scalar(DataType::Logical, self.number(truth_number(self.model, *truth)))
            }
            Constant::Bits(bits) => {
                let pattern =
                    bit_pattern(self.model, *bits, negated, self.model.cell_bits(), span)?;
                Operand::Word(self.code.bits(self.cell(), pattern))
            }
            Constant::Text(text) => {
                self.report.extension(span, "text in an expression");
                Operand::Text(text.clone())
            }
        })
    }

    fn variable(&mut self, variable: &Variable) -> Result<Operand> {
        let name = &variable.name;
        let Some(arguments) = &variable.list else {
            return self.expansions.use_dummy(name).map_or_else(|| self.read(variable), Ok);
        };
        match self.scope.class(name) {
            Class::Data if self.is_own_name(name) => self.function(name, arguments),
            Class::Data => self.read(variable),
            Class::Called | Class::External => self.function(name, arguments),
            Class::StatementFunction(..) => {
                let values = arguments.iter().map(|it| Ok((self.value(it)?, it.span)));
                let values = values.collect::<Result<_>>()?;
                self.expand(name, values)
            }
            other => refuse(
                name.span,
                format!("{name} is {}, and cannot have arguments", other.description()),
            ),
        }
    }
}

/// The cell of an integer constant. Under ones' complement `-0` is all ones.
pub fn integer_pattern(model: Model, value: i128, negated: bool, span: Span) -> Result<u128> {
    match model.integer_cell(if negated { -value } else { value }) {
        Some(_) if negated && value == 0 && model.is_ones_complement() => {
            Ok(mask(model.cell_bits()))
        }
        Some(cell) => Ok(cell.0),
        None => Err(too_wide(model, model.cell_bits(), span)),
    }
}

/// An octal or hexadecimal constant that is to fill `width` bits.
pub fn bit_pattern(
    model: Model,
    bits: u128,
    negated: bool,
    width: u32,
    span: Span,
) -> Result<u128> {
    if bits > mask(width) {
        return Err(too_wide(model, width, span));
    }
    let negative = if model.is_ones_complement() { !bits } else { bits.wrapping_neg() };
    Ok(if negated { negative & mask(width) } else { bits })
}

fn too_wide(model: Model, width: u32, span: Span) -> Problem {
    let problem = Problem::new(
        span,
        format!("this constant does not fit the {width} bits that it has under the {model} model"),
    );
    if model == Model::Cdc6600 {
        problem
    } else {
        problem.with_note("`--model cdc6600` has words of 60 bits")
    }
}
