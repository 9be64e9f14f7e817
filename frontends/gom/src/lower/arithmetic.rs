//! The operators of the manual's Appendix B, and the modes that each takes.

use oldiron_frontend::{
    Span,
    lower::{check, field},
};
use oldiron_ir::{Condition, Op, Service, Value};

use super::{Emit, LONG, Lowerer, Operand, WORD};
use crate::{
    Mode, Result,
    ast::{Expr, ExprKind, Operator},
    error,
    literal::Literal,
};

/// The machine takes a shift count from the last six bits.
const SHIFT_MASK: i64 = 63;
/// A MAD word of five or six characters is a 1 followed by this many bits.
const LONG_WORD_BITS: u32 = 29;

/// The mode in which two numbers are combined.
fn common_mode(left: Mode, right: Mode) -> Option<Mode> {
    let wider = [Mode::LongFloat, Mode::Float, Mode::Long]
        .into_iter()
        .find(|&it| it == left || it == right);
    (left.is_arithmetic() && right.is_arithmetic()).then_some(wider.unwrap_or(Mode::Integer))
}

fn fits_word(mode: Mode) -> bool {
    mode.is_integer() && mode != Mode::Long
}

fn clash<T>(operator: Operator, left: Operand, right: Operand, span: Span) -> Result<T> {
    error(span, format!("{operator} cannot take {} and {}", left.mode, right.mode))
}

impl Lowerer<'_, '_> {
    pub(super) fn unary(&mut self, operator: Operator, operand: &Expr) -> Result<Operand> {
        let address = match operator {
            Operator::Not => {
                let truth = self.truth(operand)?;
                return Ok(Operand { mode: Mode::Boolean, value: self.code.not(truth) });
            }
            Operator::Location => self.location(operand)?,
            Operator::DimensionVector => self.dimension_vector(operand)?.address,
            _ => return self.unary_arithmetic(operator, operand),
        };
        Ok(Operand { mode: Mode::Pointer, value: self.code.locate(address, WORD) })
    }

    fn unary_arithmetic(&mut self, operator: Operator, operand: &Expr) -> Result<Operand> {
        let Operand { mode, value } = self.operand(operand)?;
        let value = match operator {
            Operator::Add if mode.is_arithmetic() => value,
            Operator::Subtract if mode.is_float() => self.code.fneg(value),
            Operator::Absolute if mode.is_float() => self.code.fabs(value),
            Operator::BitNot if mode.is_integer() => self.code.not(value),
            Operator::Subtract if mode.is_integer() => self.negative(value),
            Operator::Absolute if mode.is_integer() => {
                let (is_negative, negative) =
                    (self.code.compare_with(Condition::Lt, value, 0), self.negative(value));
                self.code.select(is_negative, negative, value)
            }
            _ => return error(operand.span, format!("{operator} cannot take {mode}")),
        };
        Ok(Operand { mode: common_mode(mode, mode).unwrap_or(mode), value })
    }

    fn negative(&mut self, value: Value) -> Value {
        if !self.checks() {
            return self.code.neg(value);
        }
        let zero = self.zero(self.code.ty(value));
        self.integer_operation(Op::Sub, zero, value)
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Result<Operand> {
        if matches!(operator, Operator::ExclusiveOr | Operator::Equivalent) {
            let (left, right) = (self.truth(left)?, self.truth(right)?);
            let differ = self.code.xor(left, right);
            let value =
                if operator == Operator::Equivalent { self.code.not(differ) } else { differ };
            return Ok(Operand { mode: Mode::Boolean, value });
        }
        let (left, right) = self.operands(left, right)?;
        self.arithmetic(operator, left, right, span)
    }

    fn operands(&mut self, left: &Expr, right: &Expr) -> Result<(Operand, Operand)> {
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        Ok((self.as_number_in_mad(left), self.as_number_in_mad(right)))
    }

    /// MAD's truth values were the integers 0 and 1, and its programs count with them.
    fn as_number_in_mad(&mut self, operand: Operand) -> Operand {
        match operand.mode {
            Mode::Boolean if self.is_mad() => {
                self.between_truth_and_integer(operand, Mode::Integer)
            }
            _ => operand,
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Result<Operand> {
        use Operator::*;
        let Some(mode) = common_mode(left.mode, right.mode) else {
            return self.pointer_arithmetic(operator, left, right, span);
        };
        let has_long = left.mode == Mode::Long || right.mode == Mode::Long;
        let by_word = mode.is_integer() && fits_word(right.mode);
        let op = match operator {
            Add if mode.is_float() => Op::FAdd,
            Subtract if mode.is_float() => Op::FSub,
            Multiply if mode.is_float() => Op::FMul,
            Divide if mode.is_float() => Op::FDiv,
            Power if !has_long => return Ok(self.power(left, right, mode)),
            Add => Op::Add,
            Subtract => Op::Sub,
            Multiply if !has_long => Op::Mul,
            Divide | Remainder if by_word && has_long => {
                return Ok(self.divide_long(operator, left, right));
            }
            Divide if by_word => Op::Div,
            Remainder if by_word => Op::Rem,
            LongMultiply if mode == Mode::Integer => {
                let (left, right) = (self.long(left), self.long(right));
                return Ok(Operand { mode: Mode::Long, value: self.code.mul(left, right) });
            }
            BitAnd if mode.is_integer() => Op::And,
            BitOr if mode.is_integer() => Op::Or,
            BitXor if mode.is_integer() => Op::Xor,
            ShiftLeft | ShiftRight if by_word => {
                let op = if operator == ShiftLeft { Op::Shl } else { Op::Shr };
                return Ok(Operand { mode, value: self.shift(op, left.value, right.value) });
            }
            TestBit | SetBit | ResetBit if by_word => {
                return Ok(self.bit(operator, left, right, mode));
            }
            _ => return clash(operator, left, right, span),
        };
        let (left, right) =
            (self.convert_number(left, mode).value, self.convert_number(right, mode).value);
        Ok(Operand { mode, value: self.integer_operation(op, left, right) })
    }

    fn integer_operation(&mut self, op: Op, left: Value, right: Value) -> Value {
        if self.checks() && matches!(op, Op::Add | Op::Sub | Op::Mul) {
            return check::arithmetic(&mut self.out.module, &mut self.code, op, left, right);
        }
        self.code.op(op, &[left, right], self.code.ty(left))
    }

    fn pointer_arithmetic(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Result<Operand> {
        let (op, mode) = match (operator, left.mode, right.mode) {
            (Operator::Add, Mode::Pointer, other) | (Operator::Add, other, Mode::Pointer)
                if fits_word(other) =>
            {
                (Op::Add, Mode::Pointer)
            }
            (Operator::Subtract, Mode::Pointer, other) if fits_word(other) => {
                (Op::Sub, Mode::Pointer)
            }
            (Operator::Subtract, Mode::Pointer, Mode::Pointer) => (Op::Sub, Mode::Integer),
            _ => return clash(operator, left, right, span),
        };
        Ok(Operand { mode, value: self.code.op(op, &[left.value, right.value], WORD) })
    }

    /// The machine divides a register pair by a word, and both results are words.
    fn divide_long(&mut self, operator: Operator, left: Operand, right: Operand) -> Operand {
        let op = if operator == Operator::Divide { Op::Div } else { Op::Rem };
        let divisor = self.long(right);
        let whole = self.code.op(op, &[left.value, divisor], LONG);
        let value = self.code.convert(whole, WORD);
        if op == Op::Div {
            let again = self.code.convert(value, LONG);
            let is_cut = self.code.compare(Condition::Ne, again, whole);
            self.fail_if(
                is_cut,
                "the quotient of a LONG INTEGER division does not fit an INTEGER",
                &[],
            );
        }
        Operand { mode: Mode::Integer, value }
    }

    fn shift(&mut self, op: Op, value: Value, count: Value) -> Value {
        let ty = self.code.ty(value);
        let (width, zero) = (i64::from(ty.bits()), self.zero(ty));
        if let Some(count) = self.code.function.as_number(count).map(|it| it as i64 & SHIFT_MASK) {
            let places = self.word(count);
            return if count < width { self.code.op(op, &[value, places], ty) } else { zero };
        }
        let mask = self.word(width - 1);
        let places = self.code.and(count, mask);
        let shifted = self.code.op(op, &[value, places], ty);
        if ty == LONG {
            return shifted;
        }
        let width = self.word(width);
        let excess = self.code.and(count, width);
        let is_within = self.code.compare_with(Condition::Eq, excess, 0);
        self.code.select(is_within, shifted, zero)
    }

    /// Bits are numbered from 0 at the left.
    fn bit(
        &mut self,
        operator: Operator,
        operand: Operand,
        number: Operand,
        mode: Mode,
    ) -> Operand {
        let ty = self.code.ty(operand.value);
        let leftmost = self.code.bits(ty, 1 << (ty.bits() - 1));
        let mask = self.shift(Op::Shr, leftmost, number.value);
        let value = match operator {
            Operator::SetBit => self.code.or(operand.value, mask),
            Operator::ResetBit => {
                let others = self.code.not(mask);
                self.code.and(operand.value, others)
            }
            _ => {
                let bit = self.code.and(operand.value, mask);
                return Operand {
                    mode: Mode::Boolean,
                    value: self.code.compare_with(Condition::Ne, bit, 0),
                };
            }
        };
        Operand { mode, value }
    }

    fn power(&mut self, base: Operand, exponent: Operand, mode: Mode) -> Operand {
        let base = self.convert_number(base, mode);
        let is_whole = exponent.mode.is_integer();
        if is_whole && self.code.function.as_number(exponent.value) == Some(2) {
            let op = if mode.is_float() { Op::FMul } else { Op::Mul };
            return Operand { mode, value: self.integer_operation(op, base.value, base.value) };
        }
        let routine = match (mode, is_whole) {
            (Mode::Float, true) => "Q8RTOI",
            (Mode::Float, false) => "Q8RTOR",
            (Mode::LongFloat, true) => "Q8DTOI",
            (Mode::LongFloat, false) => "Q8DTOD",
            _ => "Q8ITOI",
        };
        let exponent = self.convert_number(exponent, if is_whole { Mode::Integer } else { mode });
        if self.checks() && mode == Mode::Integer {
            check::power(&mut self.out.module, &mut self.code, base.value, exponent.value);
        }
        Operand { mode, value: self.library(routine, &[base.value, exponent.value]) }
    }

    pub(super) fn comparison(
        &mut self,
        condition: Condition,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Result<Operand> {
        if self.is_text(left) && self.may_be_text(right)
            || self.may_be_text(left) && self.is_text(right)
        {
            return self.compare_text(condition, left, right);
        }
        let may_be_words = self.may_be_word(left) && self.may_be_word(right);
        let (left, right) = self.operands(left, right)?;
        let (a, b) = match (common_mode(left.mode, right.mode), left.mode) {
            (Some(Mode::Integer), _) if may_be_words && !condition.is_equality() => {
                return Ok(self.compare_words(condition, left.value, right.value));
            }
            (Some(mode), _) => {
                (self.convert_number(left, mode).value, self.convert_number(right, mode).value)
            }
            (None, mode) if mode != right.mode => {
                return clash(Operator::Compare(condition), left, right, span);
            }
            (None, Mode::Pointer | Mode::Character) => (left.value, right.value),
            _ if condition.is_equality() => (self.widened(left), self.widened(right)),
            _ => return clash(Operator::Compare(condition), left, right, span),
        };
        Ok(Operand { mode: Mode::Boolean, value: self.code.compare(condition, a, b) })
    }

    /// Whether an integer may be text in MAD, as the result of arithmetic and a loop's variable
    /// never are.
    fn may_be_word(&self, operand: &Expr) -> bool {
        let is_text =
            matches!(operand.kind, ExprKind::Literal(Literal::Text(_)) | ExprKind::Call(_));
        self.is_mad() && (is_text || self.named(operand).is_some_and(|it| !it.is_stepped))
    }

    /// Only the runtime knows the spelling of a word of five or six characters.
    fn compare_words(&mut self, condition: Condition, a: Value, b: Value) -> Operand {
        let [a_is_long, b_is_long] = [a, b].map(|word| {
            let tag = field::shift(&mut self.code, Op::Shr, word, LONG_WORD_BITS);
            self.code.compare_with(Condition::Eq, tag, 1)
        });
        let (has_long, by_value) =
            (self.code.or(a_is_long, b_is_long), self.code.compare(condition, a, b));
        let value = self.value_if(has_long, by_value, |it| {
            let order = it.code.query(Service::MadOrder, &[a, b], WORD);
            it.code.compare_with(condition, order, 0)
        });
        Operand { mode: Mode::Boolean, value }
    }
}
