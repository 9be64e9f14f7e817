//! Integer and fixed-point arithmetic.
//!
//! The manual converts every constituent to the precision of the result. Here a value keeps any
//! lesser precision that holds it exactly, which gives the same result with fewer shifts. Each
//! value also has a bound on its size, so that it can be worked on in the fewest words.

use oldiron_frontend::lower::{check, field};
use oldiron_ir::{Condition, Op, Type, Value};
use oldiron_machine::mask;

use super::{Emit, Lowering, WORD};
use crate::{
    constant,
    types::{DOUBLE_BITS, NumberType, WORD_BITS},
};

/// The widest integer of the IR.
const WIDEST: u32 = 128;

/// `value` × 2^-`precision`. The value has the type that [`Fixed::holder`] gives for its bits.
#[derive(Clone, Copy)]
pub struct Fixed {
    pub value: Value,
    pub precision: i32,
    /// With the sign.
    pub bits: u32,
}

impl Fixed {
    pub fn holder(bits: u32) -> Type {
        Type::Int(bits.next_multiple_of(WORD_BITS).min(WIDEST) as u8)
    }

    pub fn word(value: Value) -> Self {
        Self { value, precision: 0, bits: WORD_BITS }
    }
}

impl Lowering<'_> {
    pub(super) fn exact(&mut self, scaled: i128, precision: i32) -> Fixed {
        let bits = constant::signed_bits(scaled);
        Fixed { value: self.code.int(Fixed::holder(bits), scaled), precision, bits }
    }

    /// The same number in another integer type.
    pub(super) fn retype(&mut self, value: Value, ty: Type) -> Value {
        match self.code.function.as_number(value) {
            Some(number) => self.code.int(ty, number),
            None => self.code.convert(value, ty),
        }
    }

    /// Truncates whatever lies beyond this precision.
    pub(super) fn truncate(&mut self, number: Fixed, precision: i32) -> Fixed {
        let Ok(places @ 1..) = u32::try_from(number.precision - precision) else { return number };
        let places = places.min(number.bits - 1);
        if let Some(known) = self.code.function.as_number(number.value) {
            return self.exact(known >> places, precision);
        }
        let value = field::shift(&mut self.code, Op::Sar, number.value, places);
        self.sized(value, precision, number.bits - places)
    }

    /// Exactly this precision, in at most `limit` bits.
    pub(super) fn rescale(&mut self, number: Fixed, precision: i32, limit: u32) -> Fixed {
        let number = self.truncate(number, precision);
        let places = number.precision.abs_diff(precision);
        let bits = (number.bits + places).min(self.working(limit));
        let known = self.code.function.as_number(number.value);
        match known {
            _ if places >= bits => self.exact(0, precision),
            Some(known) if number.bits + places == bits => self.exact(known << places, precision),
            _ => {
                let value = self.retype(number.value, Fixed::holder(bits));
                let value = field::shift(&mut self.code, Op::Shl, value, places);
                Fixed { value, precision, bits }
            }
        }
    }

    /// Adds a half before truncating, by adding the first bit that is lost.
    pub(super) fn round(&mut self, number: Fixed, precision: i32) -> Fixed {
        if number.precision <= precision {
            return number;
        }
        let halves = self.truncate(number, precision + 1);
        let whole = field::shift(&mut self.code, Op::Sar, halves.value, 1);
        let half = field::keep(&mut self.code, halves.value, 1);
        Fixed { value: self.code.add(whole, half), precision, ..halves }
    }

    /// [`Op::Add`] or [`Op::Sub`].
    pub(super) fn sum(&mut self, op: Op, a: Fixed, b: Fixed, mode: NumberType) -> Fixed {
        let precision = a.precision.max(b.precision);
        let [a, b] = [a, b].map(|it| self.rescale(it, precision, mode.bits));
        let sum = self.operate(op, [a, b], a.bits.max(b.bits) + 1, self.working(mode.bits), mode);
        self.settle(Fixed { precision, ..sum }, mode)
    }

    pub(super) fn negative(&mut self, number: Fixed, mode: NumberType) -> Fixed {
        if let Some(known) = self.code.function.as_number(number.value) {
            let negative = self.exact(-known, number.precision);
            return self.settle(negative, mode);
        }
        let zero = self.exact(0, number.precision);
        self.sum(Op::Sub, zero, number, mode)
    }

    pub(super) fn magnitude(&mut self, number: Fixed, mode: NumberType) -> Fixed {
        let negated = self.negative(number, mode);
        let is_negative = self.code.compare_with(Condition::Lt, number.value, 0);
        let bits = negated.bits.max(number.bits);
        let [negated, same] =
            [negated, number].map(|it| self.retype(it.value, Fixed::holder(bits)));
        Fixed { value: self.code.select(is_negative, negated, same), bits, ..number }
    }

    pub(super) fn product(&mut self, a: Fixed, b: Fixed, mode: NumberType) -> Fixed {
        let (precision, wanted) = (a.precision + b.precision, mode.precision.unwrap_or(0));
        let lost = u32::try_from(precision - wanted).unwrap_or(0);
        let product = if a.bits + b.bits > WIDEST && lost >= WORD_BITS {
            self.upper_product(a, b)
        } else {
            let limit = self.working(mode.bits + lost);
            Fixed { precision, ..self.operate(Op::Mul, [a, b], a.bits + b.bits, limit, mode) }
        };
        let product = self.truncate(product, wanted);
        self.settle(product, mode)
    }

    /// The quotient is truncated toward zero, as the machine's is.
    pub(super) fn quotient(&mut self, a: Fixed, b: Fixed, mode: NumberType) -> Fixed {
        let precision = mode.precision.unwrap_or(0);
        let places = precision - a.precision + b.precision;
        let up = u32::try_from(places).unwrap_or(0);
        let bits = if up == 0 { (a.bits + 1).min(mode.bits) } else { a.bits + up + 1 };
        let ty = Fixed::holder(bits.max(b.bits));
        let [dividend, divisor] = [a, b].map(|it| self.retype(it.value, ty));
        let mut quotient = self.long_division((dividend, a.bits), (divisor, b.bits), up);
        if places < 0 {
            let down = places.unsigned_abs().min(bits);
            let wide = self.retype(quotient, Fixed::holder(bits.max(down + 2)));
            let power = self.code.int(self.code.ty(wide), 1i128 << down);
            quotient = self.code.div(wide, power);
        }
        let quotient = self.sized(quotient, precision, bits.min(WIDEST));
        self.settle(quotient, mode)
    }

    /// Compares two numbers exactly, whatever their precisions.
    pub(super) fn compare_fixed(&mut self, how: Condition, a: Fixed, b: Fixed) -> Value {
        if a.precision > b.precision {
            return self.compare_fixed(how.swapped(), b, a);
        }
        let places = a.precision.abs_diff(b.precision);
        let b = if places > 1 && a.bits + places > DOUBLE_BITS {
            self.sticky(b, a.precision + 1)
        } else {
            b
        };
        let a = self.rescale(a, b.precision, WIDEST);
        let [a, b] = [a, b].map(|it| self.retype(it.value, Fixed::holder(a.bits.max(b.bits))));
        self.code.compare(how, a, b)
    }

    pub(super) fn surely_fits(&self, number: Fixed, (least, most): (i128, i128)) -> bool {
        let reach = mask(number.bits - 1) as i128;
        let known = self.code.function.as_number(number.value);
        let (low, high) = known.map_or((-reach - 1, reach), |known| (known, known));
        least <= low && high <= most
    }

    /// Faults unless the representation lies in the range, which is that of `holder`.
    pub(super) fn check_range(&mut self, number: Fixed, range: (i128, i128), holder: &str) {
        if self.surely_fits(number, range) {
            return;
        }
        let (least, most) = self.code.ty(number.value).range();
        let below = self.code.compare_with(Condition::Lt, number.value, range.0.max(least));
        let above = self.code.compare_with(Condition::Gt, number.value, range.1.min(most));
        let outside = self.code.or(below, above);
        if number.precision == 0 && number.bits <= WORD_BITS {
            self.fail_if(
                outside,
                &format!("overflow: {{}} does not fit {holder}"),
                &[number.value],
            );
        } else {
            self.fail_if(outside, &format!("overflow: the value does not fit {holder}"), &[]);
        }
    }

    /// Brings a result within the formula's one or two words.
    pub(super) fn settle(&mut self, number: Fixed, mode: NumberType) -> Fixed {
        if self.options.check {
            let words = if mode.bits == WORD_BITS { "single" } else { "double" };
            self.check_range(number, mode.range(), &format!("a {words}-word formula"));
        }
        self.narrowed(number, mode)
    }

    /// The same without a check, as an octal constant may fill all 72 bits.
    pub(super) fn narrowed(&mut self, number: Fixed, mode: NumberType) -> Fixed {
        self.sized(number.value, number.precision, number.bits.min(mode.bits))
    }

    /// Under `--check` nothing may wrap before it has been looked at.
    fn working(&self, limit: u32) -> u32 {
        if self.options.check { WIDEST } else { limit.min(WIDEST) }
    }

    fn sized(&mut self, value: Value, precision: i32, bits: u32) -> Fixed {
        Fixed { value: self.retype(value, Fixed::holder(bits)), precision, bits }
    }

    /// An operation whose result has `bits` bits, of which only the last `limit` are wanted.
    fn operate(
        &mut self,
        op: Op,
        operands: [Fixed; 2],
        bits: u32,
        limit: u32,
        mode: NumberType,
    ) -> Fixed {
        if self.options.check && bits > WORD_BITS && mode == NumberType::integer(WORD_BITS, true) {
            let [a, b] = operands.map(|it| self.retype(it.value, WORD));
            return Fixed::word(check::arithmetic(&mut self.module, &mut self.code, op, a, b));
        }
        let (bits, ty) = (bits.min(limit), Fixed::holder(bits.min(limit)));
        let operands = operands.map(|it| self.retype(it.value, ty));
        Fixed { value: self.code.op(op, &operands, ty), precision: 0, bits }
    }

    /// The product of two double words, without its last word.
    fn upper_product(&mut self, a: Fixed, b: Fixed) -> Fixed {
        let bits = a.bits + b.bits - WORD_BITS;
        let [a_wide, b_wide] = [a, b].map(|it| self.retype(it.value, Fixed::holder(bits + 1)));
        let high = field::shift(&mut self.code, Op::Sar, a_wide, WORD_BITS);
        let low = field::keep(&mut self.code, a_wide, WORD_BITS);
        let (high, low) = (self.code.mul(high, b_wide), self.code.mul(low, b_wide));
        let carried = field::shift(&mut self.code, Op::Sar, low, WORD_BITS);
        let value = self.code.add(high, carried);
        self.sized(value, a.precision + b.precision - WORD_BITS as i32, bits)
    }

    /// `dividend` × 2^`places` / `divisor`, bringing down as many places at a time as there is room.
    fn long_division(
        &mut self,
        dividend: (Value, u32),
        divisor: (Value, u32),
        places: u32,
    ) -> Value {
        let ((mut rest, mut bits), mut left) = (dividend, places);
        let mut quotient = None;
        loop {
            let now = left.min(WIDEST - 1 - bits);
            let shifted = field::shift(&mut self.code, Op::Shl, rest, now);
            let digits = self.code.div(shifted, divisor.0);
            let earlier = quotient.map(|it| field::shift(&mut self.code, Op::Shl, it, now));
            let all = earlier.map_or(digits, |earlier| self.code.add(earlier, digits));
            if now == left {
                return all;
            }
            (quotient, left) = (Some(all), left - now);
            (rest, bits) = (self.code.rem(shifted, divisor.0), divisor.1);
        }
    }

    /// Truncates, but sets the last bit if any that is lost was set.
    fn sticky(&mut self, number: Fixed, precision: i32) -> Fixed {
        let lost = field::keep(&mut self.code, number.value, number.precision.abs_diff(precision));
        let inexact = self.code.compare_with(Condition::Ne, lost, 0);
        let kept = self.truncate(number, precision);
        let inexact = self.code.resize(inexact, self.code.ty(kept.value));
        Fixed { value: self.code.or(kept.value, inexact), bits: kept.bits.max(2), ..kept }
    }
}
