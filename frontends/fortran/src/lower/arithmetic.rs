//! Arithmetic and comparison in mixed modes.

use oldiron_frontend::{Span, lower::check};
use oldiron_ir::{Condition, Op, Value};
use oldiron_machine::Model;

use super::{Lowerer, operand::Operand, power::letter};
use crate::{
    ast::{Arithmetic, Operator},
    report::{Result, refuse},
    types::DataType,
};

impl Lowerer<'_, '_> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        operands: [Operand; 2],
        span: Span,
    ) -> Result<Operand> {
        self.at(span);
        if let Operator::Relation(condition) = operator {
            return self.compare(condition, operands, span).map(Operand::Truth);
        }
        if operands.iter().any(|it| matches!(it, Operand::Text(_))) {
            self.report.warning(span, "this is arithmetic on a Hollerith constant");
        }
        match operator {
            Operator::Arithmetic(operation) => self.arithmetic(operation, operands, span),
            _ => self.power(operands, span),
        }
    }

    /// The minus sign takes its operand from zero, so it makes no integer -0.
    pub(super) fn negate(&mut self, operand: Operand, span: Span) -> Result<Operand> {
        self.at(span);
        match operand {
            Operand::Complex(precision, parts) => {
                Ok(Operand::Complex(precision, parts.map(|part| self.code.fneg(part))))
            }
            Operand::Scalar(ty, value) if ty.precision().is_some() => {
                Ok(Operand::Scalar(ty, self.code.fneg(value)))
            }
            _ => {
                let zero = Operand::Word(self.number(0));
                self.arithmetic(Arithmetic::Subtract, [zero, operand], span)
            }
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operation: Arithmetic,
        operands: [Operand; 2],
        span: Span,
    ) -> Result<Operand> {
        let common = self.common_type(&operands, span)?;
        let ty = common.unwrap_or(DataType::Integer);
        let is_octal = operands.each_ref().map(|it| matches!(it, Operand::Word(_)));
        let [a, b] = operands.map(|operand| self.as_number(operand, ty));
        if ty.is_complex() {
            return self.complex_arithmetic(operation, ty, [a, b], span);
        }
        let a = self.scalar(a, ty, span)?;
        let b = self.scalar(b, ty, span)?;
        let shifted = self.shift_for(operation, [a, b], is_octal);
        let result = shifted.unwrap_or_else(|| self.operate(operation, a, b));
        Ok(common.map_or(Operand::Word(result), |ty| Operand::Scalar(ty, result)))
    }

    pub(super) fn operate(&mut self, operation: Arithmetic, a: Value, b: Value) -> Value {
        let (integer, floating) = match operation {
            Arithmetic::Add => (Op::Add, Op::FAdd),
            Arithmetic::Subtract => (Op::Sub, Op::FSub),
            Arithmetic::Multiply => (Op::Mul, Op::FMul),
            Arithmetic::Divide => (Op::Div, Op::FDiv),
        };
        let ty = self.code.ty(a);
        if self.options.check && ty.is_integer() && integer != Op::Div {
            return check::arithmetic(&mut self.output.module, &mut self.code, integer, a, b);
        }
        self.code.op(if ty.is_float() { floating } else { integer }, &[a, b], ty)
    }

    /// The type in which two operands meet, or `None` if both are typeless.
    pub(super) fn common_type(
        &mut self,
        operands: &[Operand; 2],
        span: Span,
    ) -> Result<Option<DataType>> {
        if operands.iter().any(Operand::is_logical) {
            return refuse(
                span,
                "a logical value cannot be an operand of arithmetic or of a comparison",
            );
        }
        let (a, b) = match operands.each_ref().map(Operand::ty) {
            [Some(a), Some(b)] => (a, b),
            [a, b] => {
                return Ok(a.or(b).map(|ty| if ty.is_integer() { DataType::Integer } else { ty }));
            }
        };
        let double_and_complex =
            [a, b].contains(&DataType::Double) && [a, b].contains(&DataType::Complex);
        if a.is_integer() != b.is_integer() || double_and_complex {
            self.report.extension(span, "this mixture of types");
        }
        Ok(Some(match a.precision().max(b.precision()) {
            None => DataType::Integer,
            // Only IBM's FORTRAN had a type to hold both.
            _ if double_and_complex && self.model != Model::S370 => DataType::Complex,
            Some(precision) if a.is_complex() || b.is_complex() => DataType::complex(precision),
            Some(precision) => DataType::floating(precision),
        }))
    }

    /// Both operands in one type, for a comparison. A complex one gives its real part.
    pub(super) fn comparable(&mut self, operands: [Operand; 2], span: Span) -> Result<[Value; 2]> {
        let common = self.common_type(&operands, span)?;
        let ty = common
            .and_then(DataType::precision)
            .map_or(narrowest_integer(&operands), DataType::floating);
        let [a, b] = operands;
        Ok([self.scalar(a, ty, span)?, self.scalar(b, ty, span)?])
    }

    fn compare(
        &mut self,
        condition: Condition,
        operands: [Operand; 2],
        span: Span,
    ) -> Result<Value> {
        // IBM programs keep characters in LOGICAL*1.
        let is_byte = |it: &Operand| it.ty().is_none_or(|ty| ty == DataType::Byte);
        if operands.iter().all(is_byte) && operands.iter().any(Operand::is_logical) {
            let [a, b] = operands;
            let a = self.scalar(a, DataType::Byte, span)?;
            let b = self.scalar(b, DataType::Byte, span)?;
            return Ok(self.code.compare(condition, a, b));
        }
        let ty = self.common_type(&operands, span)?.unwrap_or(DataType::Integer);
        if ty.is_complex() {
            self.report.extension(span, "a comparison of complex values");
        }
        if ty.is_complex() && condition.is_equality() {
            let [a, b] = operands;
            let a = self.pair(a, ty, span)?;
            let b = self.pair(b, ty, span)?;
            let [real, imaginary] = [0, 1].map(|n| self.code.compare(condition, a[n], b[n]));
            return Ok(if condition == Condition::Eq {
                self.code.and(real, imaginary)
            } else {
                self.code.or(real, imaginary)
            });
        }
        let operands = if condition.is_equality() {
            operands
        } else {
            operands.map(|it| self.as_number(it, ty))
        };
        let [a, b] = self.comparable(operands, span)?;
        Ok(self.code.compare(condition, a, b))
    }

    fn complex_arithmetic(
        &mut self,
        operation: Arithmetic,
        ty: DataType,
        [a, b]: [Operand; 2],
        span: Span,
    ) -> Result<Operand> {
        let is_real = |it: &Operand| !matches!(it, Operand::Complex(..));
        let (real_left, real_right) = (is_real(&a), is_real(&b));
        let x = self.pair(a, ty, span)?;
        let y = self.pair(b, ty, span)?;
        let parts = match operation {
            Arithmetic::Add | Arithmetic::Subtract => {
                [0, 1].map(|n| self.operate(operation, x[n], y[n]))
            }
            _ if real_right => x.map(|part| self.operate(operation, part, y[0])),
            Arithmetic::Multiply if real_left => y.map(|part| self.code.fmul(x[0], part)),
            Arithmetic::Multiply => {
                let [rr, ii, ri, ir] =
                    [(0, 0), (1, 1), (0, 1), (1, 0)].map(|(m, n)| self.code.fmul(x[m], y[n]));
                [self.code.fsub(rr, ii), self.code.fadd(ri, ir)]
            }
            Arithmetic::Divide => {
                let operands = [(ty, Operand::new(ty, &x)), (ty, Operand::new(ty, &y))];
                return self.call_library(
                    &format!("Q8{}DIV", letter(ty)),
                    operands.into(),
                    ty,
                    span,
                );
            }
        };
        Ok(Operand::new(ty, &parts))
    }
}

/// Text is compared with an INTEGER*2 at that length.
fn narrowest_integer(operands: &[Operand; 2]) -> DataType {
    let has_halfword = operands.iter().any(|it| it.ty() == Some(DataType::Halfword));
    if has_halfword { DataType::Halfword } else { DataType::Integer }
}
