//! The IR's floating operations, each as the instructions that the back ends emit for it.

use std::cmp::Ordering;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::{
    Format, Platform, Precision, Target,
    cdc6600::{self, Part},
    format::GE_MINUS_ZERO,
    ge635::{self, Eaq},
    mask,
    s370::{self, Exception, Masks},
    sign_extend,
};

/// Why a floating operation stops the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatError {
    Overflow,
    DivisionByZero,
    /// An operand is infinite or indefinite, or the machine has no such operation.
    InvalidOperand,
}

type Computed = Result<u128, FloatError>;

impl Format {
    pub fn add(self, a: u128, b: u128) -> Computed {
        match self {
            Self::HexShort => hex(s370::add(a as u32, b as u32, Masks::OFF)),
            Self::HexLong => hex(s370::add(a as u64, b as u64, Masks::OFF)),
            Self::HexExtended => hex(s370::add(a, b, Masks::OFF)),
            Self::GeSingle | Self::GeDouble => self.store(self.load(a).add(self.load(b))),
            Self::CdcSingle => normalised_sum(a as u64, b as u64).map(u128::from),
            Self::CdcDouble => double_sum(halves(a), halves(b)),
        }
    }

    pub fn subtract(self, a: u128, b: u128) -> Computed {
        match self.target() {
            Target::Ge635 => self.store(self.load(a).subtract(self.load(b))),
            _ => self.add(a, self.negate(b)?),
        }
    }

    pub fn multiply(self, a: u128, b: u128) -> Computed {
        match self {
            Self::HexShort => Ok(hex(s370::multiply_short(a as u32, b as u32, Masks::OFF))? >> 32),
            Self::HexLong => hex(s370::multiply_long(a as u64, b as u64, Masks::OFF)),
            Self::HexExtended => hex(s370::multiply_extended(a, b, Masks::OFF)),
            Self::GeSingle | Self::GeDouble => self.store(self.load(a).multiply(self.load(b))),
            Self::CdcSingle => product(a as u64, b as u64, Part::Upper).map(u128::from),
            Self::CdcDouble => double_product(halves(a), halves(b)),
        }
    }

    /// No machine divides a format that has two halves: `bind` makes that a long division.
    pub fn divide(self, a: u128, b: u128) -> Computed {
        match self {
            Self::HexShort => hex(s370::divide_short(a as u32, b as u32, Masks::OFF)),
            Self::HexLong => hex(s370::divide_long(a as u64, b as u64, Masks::OFF)),
            Self::GeSingle | Self::GeDouble => {
                let quotient = self.load(a).divide(self.load(b), self.ge_precision());
                let quotient = quotient.ok_or(FloatError::DivisionByZero)?.checked();
                self.store(quotient.ok_or(FloatError::Overflow)?.normalise())
            }
            Self::CdcSingle if cdc6600::is_zero_divisor(b as u64) => {
                Err(FloatError::DivisionByZero)
            }
            Self::CdcSingle => {
                ordinary(cdc6600::divide(a as u64, b as u64), [a as u64, b as u64]).map(u128::from)
            }
            Self::HexExtended | Self::CdcDouble => Err(FloatError::InvalidOperand),
        }
    }

    pub fn negate(self, a: u128) -> Computed {
        match self.target() {
            Target::S370 => Ok(a ^ self.sign_bits()),
            Target::Ge635 => self.store(self.load(a).negate()),
            Target::Cdc6600 => Ok(a ^ mask(self.bits())),
        }
    }

    /// Whether the sign bit is set, as it may be in a zero.
    pub fn is_negative(self, a: u128) -> bool {
        let place =
            if self.target() == Target::Ge635 { self.fraction_bits() } else { self.bits() - 1 };
        a >> place & 1 != 0
    }

    /// The order of two values. The halves of a pair are compared in turn.
    pub fn order(self, a: u128, b: u128) -> Ordering {
        if let Some(half) = self.half() {
            let (size, low) = (half.bits(), mask(half.bits()));
            return half.order(a >> size, b >> size).then_with(|| half.order(a & low, b & low));
        }
        match self {
            Self::HexShort => s370::compare(a as u32, b as u32),
            Self::HexLong => s370::compare(a as u64, b as u64),
            Self::GeSingle | Self::GeDouble => {
                self.load(a).compare(self.load(b), self.ge_precision())
            }
            _ => {
                let number = |word| sign_extend(word, 60) + (word >> 59) as i128;
                number(a).cmp(&number(b))
            }
        }
    }

    /// The same number in another format of the same machine, cut if that one is narrower.
    pub fn convert(self, a: u128, to: Self) -> Computed {
        if to.bits() <= self.bits() {
            return Ok(a >> (self.bits() - to.bits()));
        }
        let padded = a << (to.bits() - self.bits());
        // Adding zero gives the low half its sign and exponent.
        if to.half().is_some() { to.add(padded, 0) } else { Ok(padded) }
    }

    /// The value without its fraction, if the machine's own conversion can find it.
    pub fn whole_part(self, a: u128) -> Option<i128> {
        let number = self.decode(a)?;
        let size = number.digits.bits() as u32;
        let unnormalised = size + self.digit_bits() <= self.fraction_bits();
        if unnormalised && number.two > 0 {
            return None;
        }
        let whole: BigUint = (number.digits << number.two.max(0)) >> (-number.two).max(0);
        let magnitude = whole.to_u128()?;
        if number.negative {
            0i128.checked_sub_unsigned(magnitude)
        } else {
            magnitude.try_into().ok()
        }
    }

    /// The bits in which two zeros may differ, on a machine whose words are in two's complement.
    pub fn signs_of_zero(self) -> u128 {
        if self == Self::GeDouble { GE_MINUS_ZERO } else { self.sign_bits() }
    }

    /// The leftmost bit of each half.
    fn sign_bits(self) -> u128 {
        1 << (self.bits() - 1) | self.half().map_or(0, |half| 1 << (half.bits() - 1))
    }

    fn ge_precision(self) -> Precision {
        if self == Self::GeSingle { Precision::Single } else { Precision::Double }
    }

    fn load(self, a: u128) -> Eaq {
        if self == Self::GeSingle { Eaq::from_single(a as u64) } else { Eaq::from_double(a) }
    }

    fn store(self, outcome: ge635::Outcome) -> Computed {
        let value = outcome.checked().ok_or(FloatError::Overflow)?;
        Ok(if self == Self::GeSingle { value.to_single().into() } else { value.to_double() })
    }
}

impl Platform {
    /// Whether floating equality is the machine's own comparison.
    ///
    /// Elsewhere it is a comparison of bits, because the machine would take some texts for equal.
    pub fn compares_floats_as_numbers(self) -> bool {
        self.is_native() && self.target == Target::S370
    }

    /// Whether two floating values are the same number or hold the same text.
    pub fn floats_equal(self, format: Format, a: u128, b: u128) -> bool {
        if self.compares_floats_as_numbers() {
            return format.order(a, b).is_eq();
        }
        let part = format.half().unwrap_or(format);
        let is_zero = |bits: u128| match self.target {
            Target::Cdc6600 => cdc6600::is_zero(bits as u64),
            _ => bits & !part.signs_of_zero() == 0,
        };
        (0..format.bits() / part.bits()).all(|n| {
            let [a, b] = [a, b].map(|bits| bits >> (n * part.bits()) & mask(part.bits()));
            a == b || (is_zero(a) && is_zero(b))
        })
    }
}

fn hex<F: Into<u128>>(outcome: s370::Outcome<F>) -> Computed {
    outcome.checked().map(Into::into).map_err(|exception| match exception {
        Exception::Divide => FloatError::DivisionByZero,
        _ => FloatError::Overflow,
    })
}

/// Compiled programs run with the 6600 set to stop at the first infinite or indefinite result.
fn ordinary(result: u64, operands: [u64; 2]) -> Result<u64, FloatError> {
    match result {
        _ if !cdc6600::is_special(result) => Ok(result),
        _ if operands.into_iter().any(cdc6600::is_special) => Err(FloatError::InvalidOperand),
        _ if cdc6600::is_infinite(result) => Err(FloatError::Overflow),
        _ => Err(FloatError::InvalidOperand),
    }
}

fn sum(a: u64, b: u64, part: Part) -> Result<u64, FloatError> {
    ordinary(cdc6600::add(a, b, part), [a, b])
}

fn product(a: u64, b: u64, part: Part) -> Result<u64, FloatError> {
    ordinary(cdc6600::multiply(a, b, part), [a, b])
}

fn normalised_sum(a: u64, b: u64) -> Result<u64, FloatError> {
    Ok(cdc6600::normalise(sum(a, b, Part::Upper)?).0)
}

fn halves(a: u128) -> (u64, u64) {
    ((a >> 60) as u64, a as u64 & cdc6600::WORD)
}

fn whole_sum(a: u64, b: u64) -> Computed {
    Ok(u128::from(sum(a, b, Part::Upper)?) << 60 | u128::from(sum(a, b, Part::Lower)?))
}

fn double_sum(a: (u64, u64), b: (u64, u64)) -> Computed {
    let upper = normalised_sum(a.0, b.0)?;
    let lower = sum(sum(a.0, b.0, Part::Lower)?, sum(a.1, b.1, Part::Upper)?, Part::Upper)?;
    let rest = cdc6600::normalise(sum(upper, lower, Part::Lower)?).0;
    whole_sum(normalised_sum(upper, lower)?, rest)
}

fn double_product(a: (u64, u64), b: (u64, u64)) -> Computed {
    // A product of unnormalised operands drops a bit, so that even X × 1 would not be X.
    let [a_low, b_low] = [a.1, b.1].map(|low| cdc6600::normalise(low).0);
    let crossed =
        sum(product(a.0, b_low, Part::Upper)?, product(a_low, b.0, Part::Upper)?, Part::Upper)?;
    let lower = sum(crossed, product(a.0, b.0, Part::Lower)?, Part::Upper)?;
    whole_sum(product(a.0, b.0, Part::Upper)?, lower)
}
