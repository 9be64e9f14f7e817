//! Powers. Those of floating values, and those to fractional exponents, are the library's.

use oldiron_frontend::lower::field;
use oldiron_ir::{Block, Condition, Edge, Type, Value};
use oldiron_machine::{Exact, Precision};

use super::{Emit, Lowering, WORD, fixed::Fixed};
use crate::types::NumberType;

/// Up to this constant exponent, the multiplications are written out.
const MAX_UNROLLED: i128 = 4;

/// Past this exponent, the power of any integer but 0, 1 and -1 overflows two words.
const MAX_INTEGER_EXPONENT: i128 = 72;

/// A fractional power is raised by this many parts in 2^50 before it is truncated, so that an
/// exact root does not come out one place low.
const SLACK: i128 = 4;

impl Lowering<'_> {
    /// Multiplies again and again, truncating each product as the formula does.
    pub(super) fn whole_power(&mut self, base: Fixed, exponent: Value, mode: NumberType) -> Fixed {
        if let Some(count @ 1..=MAX_UNROLLED) = self.code.function.as_number(exponent) {
            return (1..count).fold(base, |power, _| self.product(power, base, mode));
        }
        let (one, negated) = (self.exact(1, 0), self.code.neg(exponent));
        let inverse = self.code.compare_with(Condition::Lt, exponent, 0);
        let count = self.code.select(inverse, negated, exponent);
        if mode.precision.is_none() {
            let base = self.either(inverse, mode, |this| this.quotient(one, base, mode), |_| base);
            let count = self.shortened(count);
            return self.repeated_product(base, count, mode);
        }
        let power = self.repeated_product(base, count, mode);
        let one = self.truncate(one, mode.precision.unwrap_or(0));
        self.either(inverse, mode, |this| this.quotient(one, power, mode), |_| power)
    }

    pub(super) fn fixed_power(&mut self, base: Fixed, exponent: Fixed, mode: NumberType) -> Fixed {
        let by_multiplying = |this: &mut Self| {
            let whole = this.rescale(exponent, 0, mode.bits);
            let whole = this.saturated(whole);
            this.whole_power(base, whole, mode)
        };
        let Ok(places @ 1..) = u32::try_from(exponent.precision) else {
            return by_multiplying(self);
        };
        let fraction = field::keep(&mut self.code, exponent.value, places);
        let is_whole = self.code.compare_with(Condition::Eq, fraction, 0);
        self.either(is_whole, mode, by_multiplying, |this| {
            let operands = [base, exponent].map(|it| this.float(it, Precision::Double));
            let power = this.library("Q8DTOD", &operands);
            let slack = this.code.float(Precision::Double, Exact::binary((1 << 50) + SLACK, -50));
            let power = this.code.fmul(power, slack);
            this.fix(power, mode)
        })
    }

    pub(super) fn whole_floating_power(&mut self, base: Value, exponent: Value) -> Value {
        match self.code.function.as_number(exponent) {
            Some(count @ 1..=MAX_UNROLLED) => {
                (1..count).fold(base, |power, _| self.code.fmul(power, base))
            }
            _ => self.library("Q8RTOI", &[base, exponent]),
        }
    }

    /// An exponent whose value is whole allows a negative base.
    pub(super) fn floating_power(&mut self, base: Value, exponent: Value) -> Value {
        let (fractional, done) = (self.code.new_block(), self.code.new_block());
        let power = self.code.block_param(done, Type::SINGLE);
        let (size, most) =
            (self.code.fabs(exponent), self.code.float(Precision::Single, Exact::binary(1, 26)));
        let too_large = self.code.compare(Condition::Gt, size, most);
        self.code.jump_if(too_large, fractional);
        let whole = self.code.convert(exponent, WORD);
        let back = self.code.convert(whole, Type::SINGLE);
        let differs = self.code.compare(Condition::Ne, back, exponent);
        self.code.jump_if(differs, fractional);
        let result = self.library("Q8RTOI", &[base, whole]);
        self.code.jump(Edge::new(done, &[result]));
        self.code.start_block(fractional);
        let result = self.library("Q8RTOR", &[base, exponent]);
        self.code.jump(Edge::new(done, &[result]));
        self.code.start_block(done);
        power
    }

    /// A smaller exponent that gives an integer the same power, if it has one.
    fn shortened(&mut self, count: Value) -> Value {
        let (parity, most) =
            (field::keep(&mut self.code, count, 1), self.code.int(WORD, MAX_INTEGER_EXPONENT));
        let (large, short) =
            (self.code.compare(Condition::Above, count, most), self.code.add(most, parity));
        self.code.select(large, short, count)
    }

    fn repeated_product(&mut self, base: Fixed, count: Value, mode: NumberType) -> Fixed {
        let (top, done) = (self.code.new_block(), self.code.new_block());
        let (power, left) = (self.result_param(top, mode), self.code.block_param(top, WORD));
        let result = self.result_param(done, mode);
        let one = self.exact(1, 0);
        let [one, first] = [one, base].map(|it| self.in_full(it, mode));
        let none = self.code.compare_with(Condition::Eq, count, 0);
        self.code.branch(none, Edge::new(done, &[one]), Edge::new(top, &[first, count]));
        self.code.start_block(top);
        let finished = self.code.compare_with(Condition::Le, left, 1);
        self.code.jump_if(finished, Edge::new(done, &[power.value]));
        let next = self.product(power, base, mode);
        let (next, step) = (self.in_full(next, mode), self.code.int(WORD, 1));
        let left = self.code.sub(left, step);
        self.code.jump(Edge::new(top, &[next, left]));
        self.code.start_block(done);
        result
    }

    /// Works out only one of two values.
    fn either(
        &mut self,
        condition: Value,
        mode: NumberType,
        then: impl FnOnce(&mut Self) -> Fixed,
        otherwise: impl FnOnce(&mut Self) -> Fixed,
    ) -> Fixed {
        let [yes, no, done] = [(); 3].map(|()| self.code.new_block());
        let result = self.result_param(done, mode);
        self.code.branch(condition, yes, no);
        self.code.start_block(yes);
        let value = then(self);
        let value = self.in_full(value, mode);
        self.code.jump(Edge::new(done, &[value]));
        self.code.start_block(no);
        let value = otherwise(self);
        let value = self.in_full(value, mode);
        self.code.jump(Edge::new(done, &[value]));
        self.code.start_block(done);
        result
    }

    fn result_param(&mut self, block: Block, mode: NumberType) -> Fixed {
        let value = self.code.block_param(block, Fixed::holder(mode.bits));
        Fixed { value, precision: mode.precision.unwrap_or(0), bits: mode.bits }
    }

    /// The value with the formula's own size and precision.
    fn in_full(&mut self, number: Fixed, mode: NumberType) -> Value {
        let number = self.rescale(number, mode.precision.unwrap_or(0), mode.bits);
        self.retype(number.value, Fixed::holder(mode.bits))
    }
}
