//! The written forms of constants (section II.D).

use oldiron_machine::Exact;

use super::Lexer;
use crate::{
    constant::{self, Constant},
    types::{Code, DOUBLE_BITS, MAX_BYTES, MAX_PRECISION},
};

/// Far beyond what any value needs, and small enough to keep exact arithmetic quick.
const MAX_DIGITS: usize = 200;
const MAX_OCTAL_DIGITS: usize = 24;

impl Lexer<'_> {
    /// Any constant that starts with a numeral or a decimal point.
    pub(super) fn number(&mut self) -> Result<Constant, String> {
        let mut digits = self.digits();
        for (opening, code) in [("H(", Code::Hollerith), ("T(", Code::Transmission)] {
            if self.signs.eat(opening) {
                return self.literal(code, &digits);
            }
        }
        let in_range = self.signs.starts_with("...") && !self.signs.starts_with("....");
        let has_point = !in_range && self.signs.eat(".");
        if has_point {
            digits = format!("{digits}.{}", self.digits());
        }
        let (ten, precision) = (self.suffix("E"), self.suffix("A"));
        if self.signs.peek(0).is_ascii_alphabetic() {
            return Err(format!("a blank must come between a number and `{}`", self.identifier()));
        }
        let ten = ten.unwrap_or(0);
        let value = format!("{digits}e{ten}").parse::<Exact>().ok();
        let sensible = digits.len() <= MAX_DIGITS && ten.unsigned_abs() as usize <= MAX_DIGITS;
        let value = value.filter(|_| sensible).ok_or("this constant is far out of range")?;
        match precision {
            Some(precision) => fixed(&value, precision),
            None if has_point => floating(value),
            None if ten < 0 => Err("a constant with a negative scale needs a decimal point".into()),
            None => representation(&value, 0).map(Constant::Integer),
        }
    }

    /// What follows the `O`.
    pub(super) fn octal(&mut self) -> Result<Constant, String> {
        let digits = self.bracketed("an octal number", Self::digits)?;
        if digits.len() > MAX_OCTAL_DIGITS {
            return Err(format!("an octal number has at most {MAX_OCTAL_DIGITS} numerals"));
        }
        let value = i128::from_str_radix(&digits, 8).map_err(|_| "8 and 9 are not octal numerals");
        Ok(Constant::Octal { value: value?, digits: digits.len() as u32 })
    }

    /// What follows the `V`.
    pub(super) fn status(&mut self) -> Result<Constant, String> {
        Ok(Constant::Status(self.bracketed("a status constant", Self::identifier)?.into()))
    }

    fn bracketed(&mut self, what: &str, read: fn(&mut Self) -> String) -> Result<String, String> {
        self.signs.skip_blanks();
        self.signs.take();
        self.signs.skip_blanks();
        let text = read(self);
        self.signs.skip_blanks();
        if self.signs.eat(")") { Ok(text) } else { Err(format!("{what} must end with `)`")) }
    }

    fn digits(&mut self) -> String {
        self.signs.take_while(|sign| sign.is_ascii_digit())
    }

    /// A scale or a precision, with the letter before it.
    fn suffix(&mut self, letter: &str) -> Option<i32> {
        let signed = matches!(self.signs.peek(1), '+' | '-');
        let numeral = self.signs.peek(1 + usize::from(signed)).is_ascii_digit();
        if !(numeral && self.signs.eat(letter)) {
            return None;
        }
        let negative = signed && self.signs.take() == '-';
        let size = self.digits().parse().unwrap_or(i32::MAX);
        Some(if negative { -size } else { size })
    }

    /// What follows the left parenthesis. If the count is wrong, it ends at the next `)` or `$`.
    fn literal(&mut self, code: Code, count: &str) -> Result<Constant, String> {
        let mark = self.signs.mark();
        let length = count.parse().unwrap_or(usize::MAX);
        let text = self.signs.counted(length.min(MAX_BYTES as usize));
        if length == 0 || !self.signs.eat(")") {
            self.signs.go_back(mark);
            while !self.signs.at_end() && !self.signs.starts_with("$") && !self.signs.eat(")") {
                self.signs.take();
                self.signs.skip_blanks();
            }
            return Err(match length {
                0 => "a literal constant has at least one sign".into(),
                _ => format!("the count of {count} is not the number of signs in this constant"),
            });
        }
        let encode = |sign: char| {
            let lacking = || format!("{} value cannot hold `{}`", code.noun(), sign.escape_debug());
            code.encode(sign).ok_or_else(lacking)
        };
        Ok(Constant::Literal(code, text.chars().map(encode).collect::<Result<_, _>>()?))
    }
}

fn fixed(value: &Exact, precision: i32) -> Result<Constant, String> {
    if precision.abs() > MAX_PRECISION {
        return Err(format!("a precision lies between -{MAX_PRECISION} and {MAX_PRECISION}"));
    }
    Ok(Constant::Fixed { scaled: representation(value, precision)?, precision })
}

fn floating(value: Exact) -> Result<Constant, String> {
    match constant::home_value(&value) {
        Some(held) if held.is_zero() == value.is_zero() => Ok(Constant::Floating(value)),
        _ => Err("a floating constant is zero, or lies between 1.5E-39 and 1.7E38".into()),
    }
}

fn representation(value: &Exact, precision: i32) -> Result<i128, String> {
    let scaled = constant::scale(value, precision, false);
    let fitting = scaled.filter(|&scaled| constant::signed_bits(scaled) <= DOUBLE_BITS);
    fitting.ok_or("this constant needs more than 71 bits".into())
}
