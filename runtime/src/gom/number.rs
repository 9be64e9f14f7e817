//! Numbers as data cards have them.

use num_bigint::BigUint;
use oldiron_machine::Exact;

/// No format has a decimal exponent near this.
const MAX_EXPONENT: i32 = 100_000;

/// A number, with `places` after the point if it shows none. Blanks must have been taken out.
///
/// An exponent starts with `E`, `D` or just its sign. Nothing at all is zero.
pub(super) fn decimal(text: &str, places: i32) -> Option<Exact> {
    let (negative, text) = signed(text);
    let (mantissa, exponent) =
        text.split_at(text.find(['E', 'D', 'e', 'd', '+', '-']).unwrap_or(text.len()));
    let (whole, fraction) =
        mantissa.split_once('.').map_or((mantissa, None), |(a, b)| (a, Some(b)));
    let mut ten = -fraction.map_or(places, |it| it.len() as i32);
    let digits = [whole, fraction.unwrap_or_default()].concat();
    if !exponent.is_empty() {
        let (is_small, size) =
            signed(exponent.strip_prefix(['E', 'D', 'e', 'd']).unwrap_or(exponent));
        let size = natural(size, 10).filter(|_| !size.is_empty() && !digits.is_empty())?;
        let size = i32::try_from(size).map_or(MAX_EXPONENT, |it| it.min(MAX_EXPONENT));
        ten += if is_small { -size } else { size };
    }
    let digits = natural(&digits, 10)?;
    Some(Exact { negative: negative && digits != BigUint::ZERO, digits, ten, two: 0 })
}

pub(super) fn integer(text: &str, radix: u32) -> Option<Exact> {
    let (negative, digits) = signed(text);
    Some(Exact { negative, digits: natural(digits, radix)?, ten: 0, two: 0 })
}

/// Hexadecimal digits as `size` bytes, with zeros supplied or digits dropped on the left.
pub(super) fn hexadecimal(text: &str, size: usize) -> Option<Vec<u8>> {
    let mut bytes = natural(text, 16)?.to_bytes_le();
    bytes.resize(size, 0);
    bytes.reverse();
    Some(bytes)
}

pub(super) fn signed(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

fn natural(text: &str, radix: u32) -> Option<BigUint> {
    let digits = text.chars().map(|it| it.to_digit(radix).map(|digit| digit as u8));
    BigUint::from_radix_be(&digits.collect::<Option<Vec<_>>>()?, radix)
}
