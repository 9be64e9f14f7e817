//! Input fields: from characters to a value.

use num_bigint::BigUint;
use oldiron_format::{Conversion, Field};
use oldiron_machine::{Exact, mask};

use super::{
    edit,
    value::{Flaw, Value},
};

/// No format has a decimal exponent near this, so a larger one need not be counted further.
const MAX_EXPONENT: i32 = 1_000_000;

/// Reads `columns`, which are as many as the field is wide.
pub(super) fn field(
    columns: &[char],
    field: Field,
    scale: i32,
    value: &mut Value,
) -> Result<(), Flaw> {
    let skipped = columns.len().saturating_sub(value.characters());
    let after_skipped = |(n, cause)| (n + skipped, cause);
    match edit::conversion(field, value.item) {
        Conversion::Integer => integer(columns, value),
        Conversion::Logical => logical(columns).map(|truth| value.set_truth(truth)),
        Conversion::LeftText => value.set_text(&columns[skipped..]).map_err(after_skipped),
        Conversion::RightText => {
            value.set_characters(columns[skipped..].iter().copied()).map_err(after_skipped)
        }
        Conversion::Octal => radix(columns, 8, value),
        Conversion::Hexadecimal => radix(columns, 16, value),
        _ => {
            let mut number = number(columns, field.digits as i32, scale)?;
            number.negative |= is_minus_zero(columns, value);
            value.set_number(&number).map_err(|cause| too_large(columns, cause))
        }
    }
}

/// A real number, with `places` after the point if it shows none, and divided by 10^`scale` if it
/// shows no exponent.
pub(super) fn number(columns: &[char], places: i32, scale: i32) -> Result<Exact, Flaw> {
    let mut scanner = Scanner { columns, at: 0 };
    let negative = scanner.leading_sign();
    let mut digits: Vec<u8> = scanner.digits(10).collect();
    let whole = digits.len();
    let mut ten = -places;
    if scanner.eat(&['.']).is_some() {
        digits.extend(scanner.digits(10));
        ten = whole as i32 - digits.len() as i32;
    }
    ten += scanner.exponent().unwrap_or(-scale);
    scanner.end("a number")?;
    let digits = BigUint::from_radix_be(&digits, 10).unwrap_or_default();
    Ok(Exact { negative, digits, ten, two: 0 })
}

pub(super) fn logical(columns: &[char]) -> Result<bool, Flaw> {
    let mut scanner = Scanner { columns, at: 0 };
    scanner.skip_blanks();
    scanner.eat(&['.']);
    match scanner.eat(&['T', 'F']) {
        Some(letter) => Ok(letter == 'T'),
        None => scanner.end("a logical value, which starts with T or F").map(|()| false),
    }
}

pub(super) fn radix(columns: &[char], radix: u32, value: &mut Value) -> Result<(), Flaw> {
    let mut scanner = Scanner { columns, at: 0 };
    let negative = scanner.leading_sign() || is_minus_zero(columns, value);
    let pattern =
        scanner.digits(radix).fold(0u128, |all, it| all << radix.ilog2() | u128::from(it));
    scanner.end(if radix == 8 { "an octal number" } else { "a hexadecimal number" })?;
    let carry = u128::from(!value.model().is_ones_complement());
    let signed = if negative { (!pattern).wrapping_add(carry) } else { pattern };
    value.set_pattern(signed & mask(value.bits()));
    Ok(())
}

fn integer(columns: &[char], value: &mut Value) -> Result<(), Flaw> {
    let mut scanner = Scanner { columns, at: 0 };
    let negative = scanner.leading_sign() || is_minus_zero(columns, value);
    let append = |all: u128, digit: u8| all.saturating_mul(10).saturating_add(digit.into());
    let magnitude = scanner.digits(10).fold(0, append);
    scanner.end("an integer")?;
    value.set_integer(negative, magnitude).map_err(|cause| too_large(columns, cause))
}

/// CDC programs tell a blank field from a zero by its sign.
fn is_minus_zero(columns: &[char], value: &Value) -> bool {
    value.model().is_ones_complement() && columns.iter().all(|&it| it == ' ')
}

fn too_large(columns: &[char], mut cause: String) -> Flaw {
    if columns.last() == Some(&' ') {
        cause += ", as the blanks after it count as zeros";
    }
    (columns.iter().position(|&it| it != ' ').unwrap_or(0), cause)
}

struct Scanner<'a> {
    columns: &'a [char],
    at: usize,
}

impl Scanner<'_> {
    fn eat(&mut self, any_of: &[char]) -> Option<char> {
        let next = self.columns.get(self.at)?.to_ascii_uppercase();
        self.at += usize::from(any_of.contains(&next));
        any_of.contains(&next).then_some(next)
    }

    fn skip_blanks(&mut self) {
        while self.eat(&[' ']).is_some() {}
    }

    /// Whether there is a minus after any blanks. The 026 punch's plus reads as `&` on the 029.
    fn leading_sign(&mut self) -> bool {
        self.skip_blanks();
        self.eat(&['+', '&', '-']) == Some('-')
    }

    /// A run of digits, in which a blank is a zero.
    fn digits(&mut self, radix: u32) -> impl Iterator<Item = u8> {
        std::iter::from_fn(move || {
            let digit = match *self.columns.get(self.at)? {
                ' ' => 0,
                other => other.to_digit(radix)?,
            };
            self.at += 1;
            Some(digit as u8)
        })
    }

    fn exponent(&mut self) -> Option<i32> {
        let start = self.at;
        self.eat(&['E', 'D']);
        let negative = self.leading_sign();
        let size = self.at.gt(&start).then(|| {
            self.digits(10).fold(0, |all, digit| (all * 10 + i32::from(digit)).min(MAX_EXPONENT))
        })?;
        Some(if negative { -size } else { size })
    }

    fn end(&self, what: &str) -> Result<(), Flaw> {
        match self.columns.get(self.at) {
            Some(stray) => {
                Err((self.at, format!("`{}` cannot stand here in {what}", stray.escape_debug())))
            }
            None => Ok(()),
        }
    }
}
