//! Exact conversion from binary to decimal digits.
//!
//! The other way is [`Format::encode`]. A tie rounds away from
//! zero, as it did on all three machines.

use num_traits::ToPrimitive;

use crate::{Exact, Format};

/// A magnitude as 0.`digits` × 10^`exponent`. Zero has an exponent of 0.
#[derive(Debug, PartialEq, Eq)]
pub struct Digits {
    pub digits: String,
    pub exponent: i32,
}

/// A floating number for people, in the fewest digits that read back as the same value.
pub fn float_text(number: &Exact, format: Format) -> String {
    let Digits { digits, exponent } = shortest(number, format);
    match exponent {
        -3..=15 => with_point(number.negative, &digits, exponent),
        _ => format!("{}e{:+}", with_point(number.negative, &digits, 1), exponent - 1),
    }
}

/// A binary fraction with all of its digits.
pub fn exact_text(number: &Exact) -> String {
    let places = (-number.two).max(0) + (-number.ten).max(0);
    let digits = scaled(number, places);
    with_point(number.negative, &digits, digits.len() as i32 - places)
}

/// At most `count` significant digits, with a power of ten unless that is 1: `-1.25E+7`.
pub fn scientific(number: &Exact, count: usize) -> String {
    let Digits { digits, exponent } = significant(number, count);
    let mantissa = with_point(number.negative, &digits, 1);
    match exponent - 1 {
        power if power == 0 || number.is_zero() => mantissa,
        power => format!("{mantissa}E{power:+}"),
    }
}

/// 0.`digits` × 10^`exponent`, with at least one digit on each side of the point.
fn with_point(negative: bool, digits: &str, exponent: i32) -> String {
    let lead = "0".repeat((1 - exponent).max(0) as usize);
    let whole = exponent.max(1) as usize;
    let all = format!("{:0<whole$}", lead + digits);
    let (whole, fraction) = all.split_at(whole);
    format!("{}{whole}.{:0<1}", if negative { "-" } else { "" }, fraction.trim_end_matches('0'))
}

/// The digits of the whole number nearest to |`number`| × 10^`places`. Zero has none.
pub fn scaled(number: &Exact, places: i32) -> String {
    let ten = number.ten + places;
    let digits = match number.digits.to_u128().and_then(|it| scaled_short(it, ten, number.two)) {
        Some(whole) => whole.to_string(),
        None => {
            let (above, below) = Exact { ten, ..number.clone() }.ratio();
            ((above + (&below >> 1u8)) / below).to_string()
        }
    };
    if digits == "0" { String::new() } else { digits }
}

/// The magnitude rounded to `count` significant digits, of which there must be at least one.
pub fn significant(number: &Exact, count: usize) -> Digits {
    if number.is_zero() {
        return Digits { digits: "0".repeat(count), exponent: 0 };
    }
    // The guess is never too high, and each try that gives too many digits raises it.
    let mut exponent =
        ((number.rough_log2() - 1.001) * std::f64::consts::LOG10_2).floor() as i32 + 1;
    loop {
        let digits = scaled(number, count as i32 - exponent);
        if digits.len() <= count {
            return Digits { digits, exponent };
        }
        exponent += 1;
    }
}

/// The fewest digits that read back as the same value in `format`.
pub fn shortest(number: &Exact, format: Format) -> Digits {
    let enough = (format.fraction_bits() as usize * 302).div_ceil(1000) + 1;
    let wanted = format.encode(number);
    let reads_back = |it: &Digits| {
        let digits = it.digits.parse().unwrap_or_default();
        let ten = it.exponent - it.digits.len() as i32;
        format.encode(&Exact { negative: number.negative, digits, ten, two: 0 }) == wanted
    };
    let shorter = (1..enough).map(|count| significant(number, count)).find(reads_back);
    shorter.unwrap_or_else(|| significant(number, enough))
}

/// The same as [`scaled`] where 128 bits are enough, as they are for nearly all printed numbers.
fn scaled_short(digits: u128, ten: i32, two: i32) -> Option<u128> {
    let (fives, two) = (5u128.checked_pow(ten.unsigned_abs())?, two + ten);
    let twos = 1u128.checked_shl(two.unsigned_abs())?;
    let (above, below) = if ten < 0 { (digits, fives) } else { (digits.checked_mul(fives)?, 1) };
    let (above, below) =
        if two < 0 { (above, below.checked_mul(twos)?) } else { (above.checked_mul(twos)?, below) };
    let raised = above.checked_add(below / 2)?;
    Some(if below.is_power_of_two() { raised >> below.trailing_zeros() } else { raised / below })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn ties_round_away_from_zero() {
        assert_eq!(scaled(&Exact::binary(-1, -3), 2), "13");
        assert_eq!(scaled(&Exact::binary(1, -3), 0), "");
        assert_eq!(significant(&995.into(), 2), Digits { digits: "10".into(), exponent: 4 });
    }

    #[test]
    fn a_short_constant_is_written_as_it_was_read() {
        for format in [Format::HexShort, Format::GeDouble, Format::CdcDouble] {
            let held = format.decode(format.encode(&"-0.0123".parse().unwrap()).unwrap()).unwrap();
            assert_eq!(shortest(&held, format), Digits { digits: "123".into(), exponent: -1 });
        }
    }

    proptest! {
        /// The host's own exact printing is the oracle. It differs only in ties, and an odd
        /// mantissa of 53 bits has none at 15 digits or fewer.
        #[test]
        fn digits_agree_with_the_hosts(half in 1i64 << 51..1 << 52, two in -900..900, count in 1usize..15) {
            let mantissa = 2 * half + 1;
            let host = format!("{:.*e}", count - 1, mantissa as f64 * 2f64.powi(two));
            let (digits, exponent) = host.split_once('e').unwrap();
            let expected = Digits { digits: digits.replace('.', ""), exponent: exponent.parse::<i32>().unwrap() + 1 };
            prop_assert_eq!(significant(&Exact::binary(mantissa.into(), two), count), expected);
        }
    }
}
