//! Arithmetic, masking and Boolean expressions (section 2).

use oldiron_frontend::lower::{check, field};
use oldiron_ir::{Block, Condition, Op, Value};
use oldiron_machine::Precision;

use super::{
    Emit, Lowering, WORD,
    values::{Datum, padding},
};
use crate::{
    WORD_BITS,
    program::{Arithmetic, Binary, Constant, Expression, Kind, Mask, Type, Unary},
};

impl Lowering<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Datum {
        self.at(expression.position, |this| match &expression.kind {
            &Kind::Constant(Constant::Word(bits)) => {
                Datum::Integer(this.code.bits(WORD, bits.into()))
            }
            Kind::Constant(Constant::Real(value)) => {
                Datum::Real(this.code.float(Precision::Single, (**value).clone()))
            }
            Kind::Constant(Constant::Text(codes)) => Datum::Constant(codes.clone()),
            Kind::Status(_) => unreachable!("the parser gives each status constant its value"),
            Kind::Variable(variable) => {
                let place = this.place(variable);
                this.fetch(&place)
            }
            Kind::Call(call) => this.function(call, &expression.ty),
            Kind::Location(actual) => {
                let address = this.address(actual);
                Datum::Integer(this.code.locate(address, WORD))
            }
            _ if expression.ty == Type::Boolean => {
                Datum::Integer(this.truth_of(WORD, |it, fails| it.require(expression, true, fails)))
            }
            Kind::Unary(operator, operand) => {
                let operand = this.expression(operand);
                this.unary(*operator, operand, &expression.ty)
            }
            Kind::Binary(operator, operands) => {
                let (a, b) = (this.expression(&operands[0]), this.expression(&operands[1]));
                match *operator {
                    Binary::Mask(mask) => this.mask(mask, [a, b], &expression.ty),
                    Binary::Arithmetic(operator) => this.arithmetic(operator, a, b),
                    _ => unreachable!("the other operators give Boolean values"),
                }
            }
        })
    }

    pub(super) fn number(&mut self, expression: &Expression) -> Value {
        let value = self.expression(expression);
        self.integer(value)
    }

    /// Goes to `otherwise` unless the expression has the value `wanted`. No more is worked out
    /// than decides it.
    pub(super) fn require(&mut self, expression: &Expression, wanted: bool, otherwise: Block) {
        let holds = match &expression.kind {
            Kind::Unary(Unary::Not, operand) => return self.require(operand, !wanted, otherwise),
            Kind::Binary(operator @ (Binary::And | Binary::Or), operands) => {
                let needs_both = (*operator == Binary::And) == wanted;
                let decided = self.code.new_block();
                self.require(
                    &operands[0],
                    wanted == needs_both,
                    if needs_both { otherwise } else { decided },
                );
                self.require(&operands[1], wanted, otherwise);
                return self.code.start_block(decided);
            }
            &Kind::Binary(Binary::Relation(how), ref operands) => {
                let (a, b) = (self.expression(&operands[0]), self.expression(&operands[1]));
                self.at(expression.position, |this| this.compare(how, a, b))
            }
            _ => {
                let word = self.number(expression);
                self.any_bits(word)
            }
        };
        let next = self.code.new_block();
        let (yes, no) = if wanted { (next, otherwise) } else { (otherwise, next) };
        self.code.branch(holds, yes, no);
        self.code.start_block(next);
    }

    pub(super) fn compare(&mut self, how: Condition, a: Datum, b: Datum) -> Value {
        if matches!(a, Datum::Real(_)) || matches!(b, Datum::Real(_)) {
            let (a, b) = (self.real(a), self.real(b));
            self.code.compare(how, a, b)
        } else if !a.is_text() || !b.is_text() {
            let (a, b) = (self.integer(a), self.integer(b));
            self.code.compare(how, a, b)
        } else if a.fits_word() && b.fits_word() {
            let (a, b) = (self.word(a), self.word(b));
            if !how.is_equality() {
                return self.code.compare(how.unsigned(), a, b);
            }
            let difference = self.code.xor(a, b);
            let how = if how == Condition::Eq { Condition::BelowOrEqual } else { Condition::Above };
            self.code.compare_with(how, difference, 0)
        } else {
            let (a, b) = (self.stored(a), self.stored(b));
            let order = padding().compare(&mut self.module, &mut self.code, a, b);
            self.code.compare_with(how, order, 0)
        }
    }

    pub(super) fn arithmetic(&mut self, operator: Arithmetic, a: Datum, b: Datum) -> Datum {
        let reals = [&a, &b].map(|it| matches!(it, Datum::Real(_)));
        if reals == [false, false] {
            let (a, b) = (self.integer(a), self.integer(b));
            return Datum::Integer(self.integer_arithmetic(operator, a, b));
        }
        let a = self.real(a);
        let b =
            if operator == Arithmetic::Power && !reals[1] { self.integer(b) } else { self.real(b) };
        Datum::Real(match operator {
            Arithmetic::Add => self.code.fadd(a, b),
            Arithmetic::Subtract => self.code.fsub(a, b),
            Arithmetic::Multiply => self.code.fmul(a, b),
            Arithmetic::Divide => self.code.fdiv(a, b),
            Arithmetic::Power => self.library(if reals[1] { "Q8RTOR" } else { "Q8RTOI" }, &[a, b]),
        })
    }

    fn integer_arithmetic(&mut self, operator: Arithmetic, a: Value, b: Value) -> Value {
        let [left, right] = [a, b].map(|it| {
            let known = self.code.function.as_number(it).and_then(|it| u64::try_from(it).ok());
            known.filter(|it| it.is_power_of_two()).map(u64::ilog2)
        });
        let op = match (operator, left, right) {
            (Arithmetic::Multiply, _, Some(places)) => return self.doubled(a, places),
            (Arithmetic::Multiply, Some(places), _) => return self.doubled(b, places),
            (Arithmetic::Divide, _, Some(places)) => {
                // A shift truncates a ones'-complement number toward zero, but may leave -0.
                let (quotient, zero) =
                    (field::shift(&mut self.code, Op::Sar, a, places), self.code.int(WORD, 0));
                return self.code.add(quotient, zero);
            }
            (Arithmetic::Divide, ..) => return self.code.div(a, b),
            (Arithmetic::Power, Some(places @ 1..), _) => return self.power_of_two(places, b),
            (Arithmetic::Power, ..) => {
                if self.options.check {
                    check::power(&mut self.module, &mut self.code, a, b);
                }
                return self.library("Q8ITOI", &[a, b]);
            }
            (Arithmetic::Add, ..) => Op::Add,
            (Arithmetic::Subtract, ..) => Op::Sub,
            (Arithmetic::Multiply, ..) => Op::Mul,
        };
        match self.options.check {
            true => check::arithmetic(&mut self.module, &mut self.code, op, a, b),
            false => self.code.op(op, &[a, b], WORD),
        }
    }

    /// Multiplication by a power of two is good to all 60 bits.
    fn doubled(&mut self, value: Value, places: u32) -> Value {
        let product = field::shift(&mut self.code, Op::Rotl, value, places);
        if self.options.check {
            let back = field::shift(&mut self.code, Op::Sar, product, places);
            let lost = self.code.compare(Condition::Ne, back, value);
            let message = format!("integer overflow in {{}} * {}", 1u64 << places);
            self.fail_if(lost, &message, &[value]);
        }
        product
    }

    /// (2^`places`)^`exponent`, which is 0 for a negative exponent or one that is too large.
    fn power_of_two(&mut self, places: u32, exponent: Value) -> Value {
        let known = self.code.function.as_number(exponent).map(|it| it * i128::from(places));
        if let Some(shift @ 0..59) = known {
            return self.code.bits(WORD, 1 << shift);
        }
        let (base, most) = (1u64 << places, (WORD_BITS as u32 - 1) / places);
        let [zero, one, places, most] = [0, 1, places, most].map(|it| self.code.int(WORD, it));
        if self.options.check {
            let is_large = self.code.compare(Condition::Gt, exponent, most);
            self.fail_if(
                is_large,
                &format!("integer overflow in {base} to the power {{}}"),
                &[exponent],
            );
        }
        let exponent = self.code.add(exponent, zero);
        let fits = self.code.compare(Condition::BelowOrEqual, exponent, most);
        let (bit, exponent) =
            (self.code.select(fits, one, zero), self.code.select(fits, exponent, zero));
        let count = self.code.mul(exponent, places);
        self.code.shl(bit, count)
    }

    fn unary(&mut self, operator: Unary, operand: Datum, ty: &Type) -> Datum {
        match (operator, operand) {
            (Unary::Negate, Datum::Real(value)) => Datum::Real(self.code.fneg(value)),
            (Unary::Absolute, Datum::Real(value)) => Datum::Real(self.code.fabs(value)),
            (Unary::Negate | Unary::Absolute, operand) => {
                let (value, zero) = (self.integer(operand), self.code.int(WORD, 0));
                let negated = self.code.sub(zero, value);
                if operator == Unary::Negate {
                    return Datum::Integer(negated);
                }
                let is_positive = self.code.compare(Condition::Gt, value, zero);
                Datum::Integer(self.code.select(is_positive, value, negated))
            }
            (_, operand) => {
                let word = self.word(operand);
                typed(self.code.not(word), ty)
            }
        }
    }

    fn mask(&mut self, mask: Mask, operands: [Datum; 2], ty: &Type) -> Datum {
        let [a, b] = operands.map(|it| self.word(it));
        let a = if matches!(mask, Mask::Imply | Mask::Agree) { self.code.not(a) } else { a };
        let op = match mask {
            Mask::And => Op::And,
            Mask::Or | Mask::Imply => Op::Or,
            Mask::Differ | Mask::Agree => Op::Xor,
        };
        typed(self.code.op(op, &[a, b], WORD), ty)
    }
}

fn typed(word: Value, ty: &Type) -> Datum {
    if ty.is_character() { Datum::Short(word, WORD_BITS as u32) } else { Datum::Integer(word) }
}
