//! Bits on their way into a section.

use oldiron_machine::{Charset, Exact, Format, Target, mask};

use crate::{Result, Value, Word};

/// A row of fields, each a pattern or an address.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constant {
    pub(crate) fields: Vec<(u32, Value)>,
}

impl Constant {
    pub fn of(bits: u32, pattern: u128) -> Self {
        let mut constant = Self::default();
        constant.push(bits, pattern);
        constant
    }

    pub fn bits(&self) -> u64 {
        self.fields.iter().map(|(bits, _)| u64::from(*bits)).sum()
    }

    /// Adds the last `bits` bits of a pattern, of at most 128.
    pub fn push(&mut self, mut bits: u32, pattern: u128) {
        while bits > 0 {
            let taken = bits.min(60);
            bits -= taken;
            self.fields.push((taken, Value::number((pattern >> bits & mask(taken)) as i64)));
        }
    }

    /// Adds a field of at most 64 bits. A number must fit with or without a sign.
    pub fn push_value(
        &mut self,
        target: Target,
        bits: u32,
        value: Value,
        word: &Word,
    ) -> Result<()> {
        if !value.is_absolute() {
            self.fields.push((bits, value));
            return Ok(());
        }
        let borrow = i64::from(target.native_model().is_ones_complement());
        let range = borrow - 1 - (mask(bits) >> 1) as i64..=mask(bits.min(63)) as i64;
        let number = value.within(word, &format!("a field of {bits} bits"), range)?;
        self.push(bits, i128::from(number - borrow * i64::from(number < 0)) as u128);
        Ok(())
    }

    /// Adds characters, which were written as `word`.
    pub fn push_text(&mut self, charset: Charset, text: &str, word: &Word) -> Result<()> {
        for character in text.chars() {
            let code = charset.require(character).map_err(|it| word.problem(it.to_string()))?;
            self.push(charset.bits(), code.into());
        }
        Ok(())
    }

    pub fn append(&mut self, other: &Self) {
        self.fields.extend_from_slice(&other.fields);
    }

    /// Its last 128 bits, with zeros for an address's base.
    pub fn pattern(&self) -> u128 {
        self.fields.iter().fold(0, |all, (bits, it)| all << bits | it.offset as u128 & mask(*bits))
    }
}

/// A decimal number in a floating format, rounded.
pub fn floating(format: Format, number: &Exact, word: &Word) -> Result<u128> {
    let refusal = |cause| format!("the number is {cause}: the range is {}", format.range());
    format.encode(number).map_err(|cause| word.problem(refusal(cause)))
}

/// A number rounded to an integer of `bits` bits in two's complement.
pub fn fixed_point(number: &Exact, bits: u32, word: &Word) -> Result<u128> {
    let too_large = || word.problem(format!("the number does not fit in {bits} bits"));
    let magnitude = match number.rough_log2() {
        _ if number.is_zero() => 0,
        ..-4.0 => 0,
        100.0.. => return Err(too_large()),
        _ => {
            let (above, below) = number.ratio();
            i128::try_from((above * 2u8 + &below) / (below * 2u8)).map_err(|_| too_large())?
        }
    };
    let value = if number.negative { -magnitude } else { magnitude };
    if matches!(value >> (bits - 1), 0 | -1) {
        Ok(value as u128 & mask(bits))
    } else {
        Err(too_large())
    }
}
