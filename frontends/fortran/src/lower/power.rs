//! Exponentiation.

use oldiron_frontend::{Span, lower::check};
use oldiron_ir::Value;

use super::{Lowerer, operand::Operand};
use crate::{ast::Arithmetic, report::Result, types::DataType};

/// Higher powers go to the library.
const GREATEST_INLINE_POWER: i128 = 8;

impl Lowerer<'_, '_> {
    pub(super) fn power(&mut self, operands: [Operand; 2], span: Span) -> Result<Operand> {
        let is_whole = operands[1].ty().is_none_or(DataType::is_integer);
        let typed =
            if is_whole { [operands[0].clone(), operands[0].clone()] } else { operands.clone() };
        let ty = self.common_type(&typed, span)?.unwrap_or(DataType::Integer);
        let [base, exponent] = operands;
        if !is_whole {
            if ty.is_complex() {
                self.report.extension(span, "a complex power with an exponent that is no integer");
            }
            let name = format!("Q8{0}TO{0}", letter(ty));
            return self.call_library(&name, vec![(ty, base), (ty, exponent)], ty, span);
        }
        let base = self.convert(base, ty, span)?;
        let exponent = self.scalar(exponent, DataType::Integer, span)?;
        if let Some(power) = self.constant_power(&base, exponent).filter(|_| ty.is_integer()) {
            return Ok(Operand::Scalar(ty, self.number(power)));
        }
        match self.code.function.as_number(exponent) {
            Some(count @ 1..=GREATEST_INLINE_POWER) => self.small_power(base, count, span),
            _ => {
                if self.options.check && ty.is_integer() {
                    check::power(
                        &mut self.output.module,
                        &mut self.code,
                        base.parts()[0],
                        exponent,
                    );
                }
                let operands = vec![(ty, base), (DataType::Integer, Operand::Word(exponent))];
                self.call_library(&format!("Q8{}TOI", letter(ty)), operands, ty, span)
            }
        }
    }

    /// Such as `2**54`, if it fits a cell.
    fn constant_power(&self, base: &Operand, exponent: Value) -> Option<i128> {
        let function = &self.code.function;
        let exponent = u32::try_from(function.as_number(exponent)?).ok().filter(|&it| it > 0)?;
        let power = function.as_number(base.parts()[0])?.checked_pow(exponent)?;
        self.cell().holds(power).then_some(power)
    }

    fn small_power(&mut self, base: Operand, count: i128, span: Span) -> Result<Operand> {
        if count == 1 {
            return Ok(base);
        }
        let half = self.small_power(base.clone(), count / 2, span)?;
        let square = self.arithmetic(Arithmetic::Multiply, [half.clone(), half], span)?;
        if count % 2 == 0 {
            Ok(square)
        } else {
            self.arithmetic(Arithmetic::Multiply, [square, base], span)
        }
    }
}

/// How the library's names for powers and quotients write a type.
pub fn letter(ty: DataType) -> char {
    match ty {
        DataType::Real => 'R',
        DataType::Double => 'D',
        DataType::Complex => 'C',
        DataType::DoubleComplex => 'Z',
        _ => 'I',
    }
}
