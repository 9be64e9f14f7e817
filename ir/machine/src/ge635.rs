//! GE-635 floating point, one method of the accumulator for each instruction.
//!
//! ```
//! use oldiron_machine::ge635::Eaq;
//! let one = Eaq::from_single(0o002400000000);
//! assert_eq!(one.add(one).value.to_single(), 0o004400000000);
//! ```

use std::cmp::Ordering;

use crate::{Precision, RangeError, mask, sign_extend};

/// The floating accumulator, or an operand padded to its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Eaq {
    pub exponent: i8,
    /// AQ as a signed 72-bit integer, in which 1.0 would be 2^71.
    pub mantissa: i128,
}

/// What an instruction leaves in the accumulator and the indicators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The result, whose exponent has wrapped round if it is out of range.
    pub value: Eaq,
    /// Exponent overflow or underflow.
    pub range: Option<RangeError>,
    /// The carry indicator, after an addition or a subtraction.
    pub carry: bool,
}

const ONE: i128 = 1 << 71;

#[expect(clippy::should_implement_trait, reason = "an instruction also sets indicators")]
impl Eaq {
    pub const ZERO: Self = Self { exponent: i8::MIN, mantissa: 0 };

    /// FLD.
    #[inline]
    pub const fn from_single(word: u64) -> Self {
        Self { exponent: (word >> 28) as i8, mantissa: (((word << 36) as i64) as i128) << 8 }
    }

    /// DFLD of a 72-bit pair.
    #[inline]
    pub const fn from_double(pair: u128) -> Self {
        Self { exponent: (pair >> 64) as i8, mantissa: (pair as i64 as i128) << 8 }
    }

    /// The accumulator with these 72 bits in AQ.
    #[inline]
    pub const fn from_aq(exponent: i8, aq: u128) -> Self {
        Self { exponent, mantissa: sign_extend(aq, 72) }
    }

    /// FST, which cuts toward minus infinity.
    #[inline]
    pub const fn to_single(self) -> u64 {
        (self.exponent as u8 as u64) << 28 | (self.mantissa >> 44) as u64 & mask(28) as u64
    }

    /// DFST.
    #[inline]
    pub const fn to_double(self) -> u128 {
        (self.exponent as u8 as u128) << 64 | (self.mantissa >> 8) as u64 as u128
    }

    /// The 72 bits of AQ.
    #[inline]
    pub const fn aq(self) -> u128 {
        self.mantissa as u128 & mask(72)
    }

    /// What a store and a load would leave.
    #[inline]
    #[must_use]
    pub const fn cut(self, precision: Precision) -> Self {
        Self { mantissa: self.mantissa & -last_place(precision), ..self }
    }

    /// FAD and DFAD.
    #[inline(always)]
    pub fn add(self, operand: Self) -> Outcome {
        self.wide().sum(operand.wide(), Wide::normalise)
    }

    /// UFA and DUFA.
    #[inline(always)]
    pub fn add_unnormalised(self, operand: Self) -> Outcome {
        self.wide().sum(operand.wide(), Wide::finish)
    }

    /// FSB and DFSB.
    #[inline(always)]
    pub fn subtract(self, operand: Self) -> Outcome {
        self.wide().difference(operand.wide(), Wide::normalise)
    }

    /// UFS and DUFS.
    #[inline]
    pub fn subtract_unnormalised(self, operand: Self) -> Outcome {
        self.wide().difference(operand.wide(), Wide::finish)
    }

    /// FMP and DFMP. The operand comes from storage, so its last 8 bits are taken as zero.
    #[inline(always)]
    pub fn multiply(self, operand: Self) -> Outcome {
        self.product(operand).normalise()
    }

    /// UFM and DUFM.
    #[inline]
    pub fn multiply_unnormalised(self, operand: Self) -> Outcome {
        self.product(operand).finish()
    }

    /// FDV and DFDV. The quotient is not normalised. `None` is a divide check.
    #[inline]
    pub fn divide(self, operand: Self, precision: Precision) -> Option<Outcome> {
        self.wide().quotient(operand.cut(Precision::Double).wide(), precision)
    }

    /// FDI and DFDI: the operand over the accumulator.
    #[inline]
    pub fn divide_inverted(self, operand: Self, precision: Precision) -> Option<Outcome> {
        let unit = last_place(precision);
        let away_from_zero = if self.mantissa < 0 { 0 } else { unit - 1 };
        let divisor = Wide { mantissa: (self.mantissa + away_from_zero) & -unit, ..self.wide() };
        operand.wide().quotient(divisor, precision)
    }

    /// FNEG.
    #[inline]
    pub fn negate(self) -> Outcome {
        Wide { mantissa: -self.mantissa, ..self.wide() }.normalise()
    }

    /// FNO with the overflow indicator off.
    #[inline(always)]
    pub fn normalise(self) -> Outcome {
        self.wide().normalise()
    }

    /// FNO with the overflow indicator on, which takes the sign bit for a lost digit.
    #[inline]
    pub fn normalise_after_overflow(self) -> Outcome {
        let lost = if self.mantissa < 0 { 2 * ONE } else { -2 * ONE };
        Wide { mantissa: self.mantissa + lost, ..self.wide() }.normalise()
    }

    /// The number that FSTR stores.
    #[inline]
    pub fn round(self) -> Outcome {
        let unit = last_place(Precision::Single);
        Wide { mantissa: (self.mantissa + unit / 2) & -unit, ..self.wide() }.normalise()
    }

    /// FCMP and DFCMP.
    #[inline]
    pub fn compare(self, operand: Self, precision: Precision) -> Ordering {
        let (a, b, _) = self.cut(precision).wide().align(operand.wide());
        a.cmp(&b)
    }

    /// FCMG and DFCMG.
    #[inline]
    pub fn compare_magnitude(self, operand: Self, precision: Precision) -> Ordering {
        let (a, b, _) = self.cut(precision).wide().align(operand.wide());
        a.abs().cmp(&b.abs())
    }

    #[inline(always)]
    fn product(self, operand: Self) -> Wide {
        // Split so that each partial product is one 64-bit multiplication.
        let top = |it: Self| i128::from((it.mantissa >> 8) as i64);
        let rest = ((self.mantissa & 0xFF) * top(operand)) >> 8;
        Wide {
            exponent: i32::from(self.exponent) + i32::from(operand.exponent),
            mantissa: (top(self) * top(operand) + rest) >> 55,
        }
    }

    #[inline(always)]
    fn wide(self) -> Wide {
        Wide { exponent: self.exponent.into(), mantissa: self.mantissa }
    }
}

impl Outcome {
    /// The result as compiled programs see it: underflow gives zero, and overflow `None`.
    #[inline]
    pub fn checked(self) -> Option<Eaq> {
        match self.range {
            None => Some(self.value),
            Some(RangeError::TooSmall) => Some(Eaq::ZERO),
            Some(RangeError::TooLarge) => None,
        }
    }
}

/// An intermediate result, whose mantissa may have one bit too many and whose exponent any size.
#[derive(Clone, Copy)]
struct Wide {
    exponent: i32,
    mantissa: i128,
}

impl Wide {
    #[inline(always)]
    fn align(self, other: Self) -> (i128, i128, i32) {
        let exponent = self.exponent.max(other.exponent);
        let shifted = |it: Self| match exponent - it.exponent {
            places @ 0..72 => it.mantissa >> places,
            _ => 0,
        };
        (shifted(self), shifted(other), exponent)
    }

    #[inline(always)]
    fn sum(self, other: Self, finish: impl Fn(Self) -> Outcome) -> Outcome {
        let (a, b, exponent) = self.align(other);
        let mantissa = a + b;
        let carry = (a ^ b ^ mantissa) >> 72 & 1 != 0;
        Outcome { carry, ..finish(Self { exponent, mantissa }) }
    }

    #[inline(always)]
    fn difference(self, other: Self, finish: impl Fn(Self) -> Outcome) -> Outcome {
        let sum = self.sum(other.negated(), finish);
        Outcome { carry: sum.carry || other.mantissa == 0, ..sum }
    }

    /// The divisor's last 8 bits are zero.
    #[inline]
    fn quotient(self, divisor: Self, precision: Precision) -> Option<Outcome> {
        if divisor.mantissa == 0 {
            return None;
        }
        let negative = (self.mantissa < 0) != (divisor.mantissa < 0);
        let (a, b) = (self.magnitude(), divisor.magnitude());
        let least = b.mantissa.leading_zeros().saturating_sub(a.mantissa.leading_zeros());
        let places = least + u32::from(a.mantissa >> least >= b.mantissa);
        let dropped = if precision == Precision::Single { 28 } else { 0 };
        let scaled = ((a.mantissa >> places) as u128) << (55 - dropped);
        let size = ((scaled / (b.mantissa >> 8) as u128) << (8 + dropped)) as i128;
        let exponent = a.exponent + places as i32 - b.exponent;
        Some(Self { exponent, mantissa: if negative { -size } else { size } }.finish())
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }.fitted()
    }

    #[inline]
    fn magnitude(self) -> Self {
        if self.mantissa < 0 { self.negated() } else { self }
    }

    #[inline(always)]
    fn fitted(self) -> Self {
        let excess = i32::from(!(-ONE..ONE).contains(&self.mantissa));
        Self { exponent: self.exponent + excess, mantissa: self.mantissa >> excess }
    }

    /// One shift left to the top of the `i128` and one back serve for both directions.
    #[inline(always)]
    fn normalise(self) -> Outcome {
        let places = (self.mantissa ^ self.mantissa >> 127).leading_zeros() as i32 - 1;
        Self { exponent: self.exponent + 56 - places, mantissa: self.mantissa << places >> 56 }
            .pack()
    }

    #[inline(always)]
    fn finish(self) -> Outcome {
        self.fitted().pack()
    }

    #[inline(always)]
    fn pack(self) -> Outcome {
        let exponent = if self.mantissa == 0 { -128 } else { self.exponent };
        let range = match exponent {
            -128..=127 => None,
            128.. => Some(RangeError::TooLarge),
            _ => Some(RangeError::TooSmall),
        };
        let value = Eaq { exponent: exponent as i8, mantissa: self.mantissa };
        Outcome { value, range, carry: false }
    }
}

/// The weight in AQ of the last bit that a store keeps.
const fn last_place(precision: Precision) -> i128 {
    match precision {
        Precision::Single => 1 << 44,
        Precision::Double => 1 << 8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLUS_ONE: Eaq = Eaq::from_single(0o002400000000);
    const FOUR: Eaq = Eaq::from_single(0o006400000000);
    const TEN: Eaq = Eaq::from_single(0o010500000000);

    #[test]
    fn minus_one_is_normalised_and_minus_a_half_is_not() {
        assert_eq!(PLUS_ONE.negate().value.to_single(), 0o001000000000);
        let quotient = FOUR.negate().value.divide(FOUR, Precision::Single).unwrap().value;
        assert_eq!(quotient, Eaq { exponent: 1, mantissa: -ONE / 2 });
    }

    #[test]
    fn a_tenth_is_cut_short() {
        let tenth = PLUS_ONE.divide(TEN, Precision::Single).unwrap().value;
        assert_eq!(tenth.to_single(), 0o772631463146);
        assert_eq!(tenth.multiply(TEN).value.compare(PLUS_ONE, Precision::Single), Ordering::Less);
        assert_eq!(TEN.divide(Eaq::ZERO, Precision::Double), None);
    }

    #[test]
    fn an_unnormalised_sum_gives_the_floor() {
        let minus_one_and_a_half = Eaq { exponent: 1, mantissa: -3 * ONE / 4 };
        let sum = minus_one_and_a_half.add_unnormalised(Eaq::from_single(0o216000000000));
        assert_eq!(sum.value.mantissa, -2);
    }

    #[test]
    fn the_exponent_wraps_round() {
        let tiny = Eaq { exponent: -100, mantissa: ONE / 2 };
        let square = tiny.multiply(tiny);
        assert_eq!((square.value.exponent, square.checked()), (55, Some(Eaq::ZERO)));
        let huge = Eaq { exponent: 127, ..tiny };
        assert_eq!(huge.add(huge).checked(), None);
    }
}
