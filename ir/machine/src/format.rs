//! The floating formats, and exact conversion between their bit patterns and numbers.

use std::fmt;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::{Exact, Target, mask, sign_extend};

/// A floating format. A value is its storage pattern in a `u128`, first word leftmost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    HexShort,
    HexLong,
    HexExtended,
    GeSingle,
    GeDouble,
    CdcSingle,
    CdcDouble,
}

/// A number that a format cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RangeError {
    #[error("too large")]
    TooLarge,
    #[error("too small")]
    TooSmall,
}

/// What becomes of the digits that a format has no room for.
#[derive(Clone, Copy)]
enum Rounding {
    Nearest,
    TowardZero,
    AwayFromZero,
}

/// No format reaches 2 to this power or its inverse.
const BEYOND_EVERY_RANGE: f64 = 1200.0;
/// The GE-635 has no -0, but a 6600 program tells a blank field by one. A zero whose exponent is one
/// above the least stands in for it, and is as good as any other in arithmetic.
pub(crate) const GE_MINUS_ZERO: u128 = 0b1000_0001 << 64;

impl Format {
    pub const fn target(self) -> Target {
        match self {
            Self::HexShort | Self::HexLong | Self::HexExtended => Target::S370,
            Self::GeSingle | Self::GeDouble => Target::Ge635,
            Self::CdcSingle | Self::CdcDouble => Target::Cdc6600,
        }
    }

    /// The size in storage.
    pub const fn bits(self) -> u32 {
        let words = match self {
            Self::HexShort | Self::GeSingle | Self::CdcSingle => 1,
            Self::HexLong | Self::GeDouble | Self::CdcDouble => 2,
            Self::HexExtended => 4,
        };
        words * self.target().word_bits()
    }

    /// The significant bits that every normalised value has.
    pub const fn precision_bits(self) -> u32 {
        self.fraction_bits() + 1 - self.digit_bits()
    }

    /// The size of the fraction, without its sign.
    pub const fn fraction_bits(self) -> u32 {
        match self {
            Self::HexShort => 24,
            Self::HexLong => 56,
            Self::HexExtended => 112,
            Self::GeSingle => 27,
            Self::GeDouble => 63,
            Self::CdcSingle => 48,
            Self::CdcDouble => 96,
        }
    }

    /// The bits by which one step of the exponent shifts the fraction.
    pub const fn digit_bits(self) -> u32 {
        if matches!(self.target(), Target::S370) { 4 } else { 1 }
    }

    /// The format of each half, if the machine holds a value as two numbers in two registers.
    pub const fn half(self) -> Option<Format> {
        match self {
            Self::HexExtended => Some(Self::HexLong),
            Self::CdcDouble => Some(Self::CdcSingle),
            _ => None,
        }
    }

    /// Whether a cut makes a negative number larger in magnitude, as it does in two's complement.
    pub const fn cuts_downward(self) -> bool {
        matches!(self.target(), Target::Ge635)
    }

    /// Whether all-zero bits are a zero of ordinary size, which would swallow a tiny addend.
    pub const fn has_unnormalised_zero(self) -> bool {
        matches!(self.target(), Target::Ge635)
    }

    /// The normalised range in words, for messages.
    pub const fn range(self) -> &'static str {
        match self.target() {
            Target::S370 => "5.4E-79 to 7.2E+75",
            Target::Ge635 => "1.5E-39 to 1.7E+38",
            Target::Cdc6600 => "3.1E-294 to 1.3E+322",
        }
    }

    /// The power of two at which the range ends.
    pub const fn greatest_exponent(self) -> u32 {
        match self.target() {
            Target::S370 => 252,
            Target::Ge635 => 127,
            Target::Cdc6600 => 1070,
        }
    }

    /// The nearest pattern to `number`. A tie goes away from zero.
    pub fn encode(self, number: &Exact) -> Result<u128, RangeError> {
        self.encode_with(number, Rounding::Nearest)
    }

    /// `number` cut as the machine's own store cuts it: down on the GE-635, else toward zero.
    pub fn truncate(self, number: &Exact) -> Result<u128, RangeError> {
        let down = number.negative && self.cuts_downward();
        self.encode_with(number, if down { Rounding::AwayFromZero } else { Rounding::TowardZero })
    }

    /// The value of a pattern, or `None` for the 6600's infinite and indefinite ones.
    pub fn decode(self, bits: u128) -> Option<Exact> {
        let size = self.fraction_bits();
        let (negative, fraction, exponent) = match self.target() {
            Target::S370 => self.unpack_hex(bits),
            Target::Ge635 => {
                let mantissa = sign_extend(bits, size + 1);
                let negative = mantissa < 0 || bits == GE_MINUS_ZERO;
                (negative, mantissa.unsigned_abs(), sign_extend(bits >> (size + 1), 8) as i32)
            }
            Target::Cdc6600 => self.unpack_cdc(bits)?,
        };
        let two = if fraction == 0 { 0 } else { exponent * self.digit_bits() as i32 - size as i32 };
        Some(Exact { negative, digits: fraction.into(), ten: 0, two })
    }

    fn encode_with(self, number: &Exact, rounding: Rounding) -> Result<u128, RangeError> {
        if number.is_zero() {
            return Ok(self.zero(number.negative));
        }
        match number.rough_log2() {
            size if size > BEYOND_EVERY_RANGE => return Err(RangeError::TooLarge),
            size if size < -BEYOND_EVERY_RANGE => return Err(RangeError::TooSmall),
            _ => {}
        }
        let (fraction, exponent) = self.normalise(number, rounding);
        match self.target() {
            Target::S370 => self.pack_hex(number.negative, fraction, exponent),
            Target::Ge635 => self.pack_ge(number.negative, fraction, exponent),
            Target::Cdc6600 => self.pack_cdc(number.negative, fraction, exponent),
        }
    }

    fn zero(self, negative: bool) -> u128 {
        match self.target() {
            Target::Ge635 if negative && self == Self::GeDouble => GE_MINUS_ZERO,
            Target::Ge635 => 1 << (self.bits() - 1),
            Target::S370 => u128::from(negative) << (self.bits() - 1),
            Target::Cdc6600 if negative => mask(self.bits()),
            Target::Cdc6600 => 0,
        }
    }

    /// The magnitude as 0.`fraction` × radix^`exponent`, with a first digit that is not zero.
    fn normalise(self, number: &Exact, rounding: Rounding) -> (u128, i32) {
        let (size, digit) = (self.fraction_bits(), self.digit_bits());
        let (above, below) = number.ratio();
        let scaled = |shift: i64| -> (BigUint, BigUint) {
            (&above << shift.max(0), &below << (-shift).max(0))
        };
        let estimate = above.bits() as i64 - below.bits() as i64;
        let (top, bottom) = scaled(-estimate);
        let length = estimate + i64::from(top >= bottom);
        let exponent = (length + i64::from(digit) - 1).div_euclid(digit.into());
        let (top, bottom) = scaled(i64::from(size) - exponent * i64::from(digit));
        let bias = match rounding {
            Rounding::Nearest => &bottom >> 1,
            Rounding::TowardZero => BigUint::ZERO,
            Rounding::AwayFromZero => &bottom - 1u8,
        };
        let fraction = ((top + bias) / bottom).to_u128().expect("a fraction has at most 113 bits");
        let carried = fraction >> size != 0;
        (if carried { fraction >> digit } else { fraction }, exponent as i32 + i32::from(carried))
    }

    fn pack_hex(self, negative: bool, fraction: u128, exponent: i32) -> Result<u128, RangeError> {
        let head = u128::from(negative) << 7 | (within(exponent, -64, 63)? + 64) as u128;
        if self != Self::HexExtended {
            return Ok(head << self.fraction_bits() | fraction);
        }
        let low_head = head & 0x80 | head.wrapping_sub(14) & 0x7F;
        Ok(head << 120 | fraction >> 56 << 64 | low_head << 56 | fraction & mask(56))
    }

    fn unpack_hex(self, bits: u128) -> (bool, u128, i32) {
        let head = bits >> (self.bits() - 8);
        let fraction = match self {
            Self::HexExtended => (bits >> 64 & mask(56)) << 56 | bits & mask(56),
            _ => bits & mask(self.fraction_bits()),
        };
        (head & 0x80 != 0, fraction, (head & 0x7F) as i32 - 64)
    }

    fn pack_ge(self, negative: bool, fraction: u128, exponent: i32) -> Result<u128, RangeError> {
        let size = self.fraction_bits();
        // A mantissa of -1/2 is not normalised: it is held as -1 with the next lower exponent.
        let shift = u32::from(negative && fraction == 1 << (size - 1));
        let exponent = within(exponent - shift as i32, -128, 127)?;
        let mantissa = if negative { (fraction << shift).wrapping_neg() } else { fraction };
        Ok(u128::from(exponent as u8) << (size + 1) | mantissa & mask(size + 1))
    }

    fn pack_cdc(self, negative: bool, fraction: u128, exponent: i32) -> Result<u128, RangeError> {
        let word = |exponent: i32, coefficient: u128| {
            let field = exponent + if exponent < 0 { 0o1777 } else { 0o2000 };
            let magnitude = (field as u128) << 48 | coefficient & mask(48);
            if negative { magnitude ^ mask(60) } else { magnitude }
        };
        let exponent = within(exponent - 48, -1022, 1022)?;
        if self == Self::CdcSingle {
            return Ok(word(exponent, fraction));
        }
        let lower = if exponent - 48 < -1023 { 0 } else { word(exponent - 48, fraction) };
        Ok(word(exponent, fraction >> 48) << 60 | lower)
    }

    fn unpack_cdc(self, bits: u128) -> Option<(bool, u128, i32)> {
        let magnitude = |word: u128| if word >> 59 == 0 { word } else { word ^ mask(60) };
        let first = bits >> (self.bits() - 60);
        let exponent = match (magnitude(first) >> 48) as i32 {
            0o1777 | 0o3777 => return None,
            field if field < 0o2000 => field - 0o1777,
            field => field - 0o2000,
        };
        let mut fraction = magnitude(first) & mask(48);
        if self == Self::CdcDouble {
            fraction = fraction << 48 | magnitude(bits & mask(60)) & mask(48);
        }
        Some((first >> 59 != 0, fraction, exponent + 48))
    }
}

fn within(exponent: i32, least: i32, most: i32) -> Result<i32, RangeError> {
    match exponent {
        _ if exponent < least => Err(RangeError::TooSmall),
        _ if exponent > most => Err(RangeError::TooLarge),
        _ => Ok(exponent),
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = match self {
            Self::HexShort => "short",
            Self::HexLong => "long",
            Self::HexExtended => "extended",
            Self::GeSingle | Self::CdcSingle => "single",
            Self::GeDouble | Self::CdcDouble => "double",
        };
        write!(f, "{} {size}", self.target())
    }
}

#[cfg(test)]
mod tests {
    use super::{Format::*, *};

    fn encode(format: Format, text: &str) -> Result<u128, RangeError> {
        format.encode(&text.parse().unwrap())
    }

    #[test]
    fn known_constants_have_their_published_patterns() {
        for (format, text, bits) in [
            (HexShort, "1", 0x4110_0000),
            (HexShort, "0.1", 0x4019_999A),
            (HexLong, "-0.5", 0xC080_0000_0000_0000),
            (HexExtended, "1", 0x4110_0000_0000_0000_3300_0000_0000_0000),
            (GeSingle, "0", 0o400000000000),
            (GeSingle, "-1", 0o001000000000),
            (GeSingle, "10", 0o010500000000),
            (GeSingle, "0.1", 0o772631463146),
            (CdcSingle, "1", 0o1720_4000_0000_0000_0000),
            (CdcSingle, "-1", 0o6057_3777_7777_7777_7777),
        ] {
            assert_eq!(encode(format, text), Ok(bits), "{text} as {format}");
            assert_eq!(format.encode(&format.decode(bits).unwrap()), Ok(bits));
        }
    }

    #[test]
    fn the_range_ends_where_the_machines_does() {
        assert_eq!(encode(HexLong, "7.3e75"), Err(RangeError::TooLarge));
        assert_eq!(encode(GeDouble, "1e-39"), Err(RangeError::TooSmall));
        assert_eq!(encode(CdcDouble, "1e999999999"), Err(RangeError::TooLarge));
        assert!(encode(CdcSingle, "1.2e322").is_ok() && encode(GeSingle, "1.7e38").is_ok());
    }

    #[test]
    fn truncation_goes_down_only_on_the_ge635() {
        let cut = |format: Format| format.truncate(&(-(1i128 << 30) - 1).into());
        assert_eq!(cut(HexShort), encode(HexShort, "-1p30"));
        assert_eq!(cut(GeSingle), encode(GeSingle, "-1073741840"));
    }
}
