//! Constants (section II.D), and their exact conversion to fixed point.

use std::rc::Rc;

use num_bigint::{BigInt, Sign};
use oldiron_machine::{Exact, Format};

use crate::types::{BYTE_BITS, Code};

/// A number is negative only as a preset value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constant {
    Integer(i128),
    /// It is an integer or a literal, as its context has it.
    Octal {
        value: i128,
        digits: u32,
    },
    /// `scaled` × 2^-`precision`.
    Fixed {
        scaled: i128,
        precision: i32,
    },
    Floating(Exact),
    Boolean(bool),
    Literal(Code, Rc<[u8]>),
    Status(Rc<str>),
}

impl Constant {
    /// The constant with a minus sign before it, if it is numeric.
    pub fn negated(&self) -> Option<Self> {
        Some(match *self {
            Self::Integer(value) | Self::Octal { value, .. } => Self::Integer(-value),
            Self::Fixed { scaled, precision } => Self::Fixed { scaled: -scaled, precision },
            Self::Floating(ref value) => Self::Floating(value.clone().negated()),
            _ => return None,
        })
    }

    /// The value of a numeric constant.
    pub fn number(&self) -> Option<Exact> {
        match *self {
            Self::Integer(value) | Self::Octal { value, .. } => Some(value.into()),
            Self::Fixed { scaled, precision } => Some(Exact::binary(scaled, -precision)),
            Self::Floating(ref value) => Some(value.clone()),
            _ => None,
        }
    }
}

/// The signs that an octal number stands for, two digits to each.
pub fn octal_bytes(value: i128, digits: u32) -> Rc<[u8]> {
    (0..digits.div_ceil(2)).rev().map(|n| (value >> (n * BYTE_BITS) & 0o77) as u8).collect()
}

/// The value that a floating constant has on the GE-635, if it is within that machine's range.
pub fn home_value(value: &Exact) -> Option<Exact> {
    Format::GeSingle.encode(value).ok().and_then(|bits| Format::GeSingle.decode(bits))
}

/// The representation of `value` with this precision, if 127 bits hold it.
///
/// It is truncated as two's complement is, toward minus infinity, after adding a half to round.
pub fn scale(value: &Exact, precision: i32, rounded: bool) -> Option<i128> {
    let (above, below) = Exact { two: value.two + precision, ..value.clone() }.ratio();
    let above = BigInt::from_biguint(if value.negative { Sign::Minus } else { Sign::Plus }, above);
    let below = BigInt::from(below);
    let (above, below) = if rounded { (above * 2 + &below, below * 2) } else { (above, below) };
    let lowered = if above.sign() == Sign::Minus { above - &below + 1 } else { above };
    (lowered / below).try_into().ok()
}

/// The bits of a number in two's complement.
pub fn signed_bits(value: i128) -> u32 {
    129 - (if value < 0 { !value } else { value }).leading_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precision_is_as_the_introduction_shows_it() {
        let value = Exact::binary(0o7777, -6);
        assert_eq!([3, 0, -3].map(|it| scale(&value, it, false).unwrap()), [0o777, 0o77, 0o7]);
    }

    #[test]
    fn negative_values_are_truncated_downward() {
        let cut = |text: &str, rounded| scale(&text.parse().unwrap(), 0, rounded).unwrap();
        assert_eq!([cut("-2.1", false), cut("-2.0", false), cut("-2.5", true)], [-3, -2, -2]);
    }
}
