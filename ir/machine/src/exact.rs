//! Exact numbers, as they stand in source text and in the IR.

use std::{cmp::Ordering, fmt, str::FromStr};

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Zero};

/// The number ±`digits` × 10^`ten` × 2^`two`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Exact {
    pub negative: bool,
    pub digits: BigUint,
    pub ten: i32,
    pub two: i32,
}

/// Text that is not of the form `-12.5e3p-2`.
#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a number")]
pub struct ParseExactError(String);

impl Exact {
    /// `value` × 2^`two`.
    pub fn binary(value: i128, two: i32) -> Self {
        Self { negative: value < 0, digits: value.unsigned_abs().into(), ten: 0, two }
    }

    /// The order of two values, however each is written. The two zeros are equal.
    pub fn compare(&self, other: &Self) -> Ordering {
        let [(a, below_a), (b, below_b)] = [self, other].map(|it| {
            let (above, below) = it.ratio();
            let sign = if it.negative { Sign::Minus } else { Sign::Plus };
            (BigInt::from_biguint(sign, above), BigInt::from(below))
        });
        (a * below_b).cmp(&(b * below_a))
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    #[must_use]
    pub fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    /// The magnitude as numerator and denominator. The cost grows with the exponents.
    pub fn ratio(&self) -> (BigUint, BigUint) {
        let (mut above, mut below) = (self.digits.clone(), BigUint::one());
        let power = BigUint::from(10u8).pow(self.ten.unsigned_abs());
        *(if self.ten < 0 { &mut below } else { &mut above }) *= power;
        *(if self.two < 0 { &mut below } else { &mut above }) <<= self.two.unsigned_abs();
        (above, below)
    }

    /// The magnitude without its fraction, or `None` if that is 2^100 or so, and beyond any integer.
    pub fn whole_magnitude(&self) -> Option<u128> {
        match self.rough_log2() {
            size if self.is_zero() || size < -2.0 => Some(0),
            size if size > 100.0 => None,
            _ => {
                let (above, below) = self.ratio();
                (above / below).try_into().ok()
            }
        }
    }

    /// The binary logarithm of the magnitude, give or take one.
    pub fn rough_log2(&self) -> f64 {
        let decimal = f64::from(self.ten) * std::f64::consts::LOG2_10;
        self.digits.bits() as f64 + decimal + f64::from(self.two)
    }
}

impl From<i128> for Exact {
    fn from(value: i128) -> Self {
        Self::binary(value, 0)
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let digits = self.digits.to_string();
        let places = self.ten.unsigned_abs() as usize;
        if self.ten < 0 && places <= digits.len() + 4 {
            let padded = format!("{digits:0>width$}", width = places + 1);
            let (whole, fraction) = padded.split_at(padded.len() - places);
            write!(f, "{sign}{whole}.{fraction}")?;
        } else if self.ten == 0 {
            write!(f, "{sign}{digits}")?;
        } else {
            write!(f, "{sign}{digits}e{}", self.ten)?;
        }
        if self.two != 0 { write!(f, "p{}", self.two) } else { Ok(()) }
    }
}

impl FromStr for Exact {
    type Err = ParseExactError;

    fn from_str(text: &str) -> Result<Self, ParseExactError> {
        parse(text).ok_or_else(|| ParseExactError(text.to_owned()))
    }
}

fn parse(text: &str) -> Option<Exact> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (decimal, two) = unsigned.split_once(['p', 'P']).unwrap_or((unsigned, "0"));
    let (number, ten) = decimal.split_once(['e', 'E']).unwrap_or((decimal, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let digits = format!("{whole}{fraction}");
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some(Exact {
        negative: text.starts_with('-'),
        digits: digits.parse().ok()?,
        ten: ten.parse::<i32>().ok()?.checked_sub(i32::try_from(fraction.len()).ok()?)?,
        two: two.parse().ok()?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_survives_a_round_trip() {
        for text in ["0", "-0.0", "12.50", "0.001", "15e-30", "3e4", "-7p-12", "1.5p3"] {
            assert_eq!(text.parse::<Exact>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn malformed_text_is_refused() {
        for text in ["", ".", "1e", "1_0", "--1", "1.2.3", "1e99999999999"] {
            assert!(text.parse::<Exact>().is_err(), "{text}");
        }
    }
}
