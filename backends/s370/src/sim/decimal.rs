//! Packed decimal arithmetic, conversion and editing.

use oldiron_simulator::Fault;

use super::{ADDRESS, Cpu, mask};

/// The address of an operand, and its length of 1 to 16 bytes.
type Field = (u32, u32);

/// A packed number. Zero has a sign too.
#[derive(Clone, Copy)]
pub(super) struct Decimal {
    negative: bool,
    magnitude: u128,
}

const PLUS: u8 = 0xC;
const MINUS: u8 = 0xD;
const ZONE: u8 = 0xF0;
const DIGIT_SELECTOR: u8 = 0x20;
const SIGNIFICANCE_STARTER: u8 = 0x21;
const FIELD_SEPARATOR: u8 = 0x22;

impl Decimal {
    pub fn value(self) -> i128 {
        if self.negative { -(self.magnitude as i128) } else { self.magnitude as i128 }
    }

    fn of(value: i128) -> Self {
        Self { negative: value < 0, magnitude: value.unsigned_abs() }
    }
}

impl Cpu {
    pub(super) fn decimal(&self, (address, length): Field) -> Result<Decimal, Fault> {
        let bytes = &mut [0; 16][..length as usize];
        self.read_into(address, bytes)?;
        let mut nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let sign = nibbles.next_back().filter(|sign| *sign > 9).ok_or(Fault::DecimalData)?;
        let append = |sum: u128, digit: u8| (digit <= 9).then(|| sum * 10 + u128::from(digit));
        let magnitude = nibbles.try_fold(0, append).ok_or(Fault::DecimalData)?;
        Ok(Decimal { negative: is_minus(sign), magnitude })
    }

    /// Stores the digits that fit.
    fn set_decimal(&mut self, (address, length): Field, number: Decimal) -> Result<(), Fault> {
        let mut packed = u128::from(if number.negative { MINUS } else { PLUS });
        let (mut rest, mut shift) = (number.magnitude, 4);
        while rest != 0 && shift < 128 {
            packed |= (rest % 10) << shift;
            (rest, shift) = (rest / 10, shift + 4);
        }
        self.write(address, &packed.to_be_bytes()[16 - length as usize..])
    }

    pub(super) fn convert_to_decimal(&mut self, r1: usize, at: u32) -> Result<(), Fault> {
        self.set_decimal((at, 8), Decimal::of((self.general[r1] as i32).into()))
    }

    pub(super) fn convert_to_binary(&mut self, r1: usize, at: u32) -> Result<(), Fault> {
        let value = self.decimal((at, 8))?.value();
        self.general[r1] = value as u32;
        i32::try_from(value).map(drop).map_err(|_| Fault::DivisionOverflow)
    }

    pub(super) fn compare_decimal(&mut self, first: Field, second: Field) -> Result<(), Fault> {
        self.set_order(self.decimal(first)?.value().cmp(&self.decimal(second)?.value()));
        Ok(())
    }

    pub(super) fn add_decimal(&mut self, first: Field, operand: i128) -> Result<(), Fault> {
        self.decimal_sum(first, self.decimal(first)?.value() + operand)
    }

    pub(super) fn decimal_sum(&mut self, first: Field, sum: i128) -> Result<(), Fault> {
        self.decimal_result(first, Decimal::of(sum), sum.unsigned_abs() >= capacity(first.1))
    }

    fn decimal_result(&mut self, to: Field, result: Decimal, overflow: bool) -> Result<(), Fault> {
        self.set_decimal(to, result)?;
        self.set_order(result.value().cmp(&0));
        if overflow {
            self.condition = 3;
        }
        let enabled = self.program_mask & mask::DECIMAL_OVERFLOW != 0;
        if overflow && enabled { Err(Fault::DecimalOverflow) } else { Ok(()) }
    }

    pub(super) fn multiply_decimal(&mut self, first: Field, second: Field) -> Result<(), Fault> {
        let spare = spare_bytes(first, second)?;
        let (a, b) = (self.decimal(first)?, self.decimal(second)?);
        if a.magnitude >= capacity(spare) {
            return Err(Fault::DecimalData);
        }
        let negative = a.negative != b.negative;
        self.set_decimal(first, Decimal { negative, magnitude: a.magnitude * b.magnitude })
    }

    pub(super) fn divide_decimal(&mut self, first: Field, second: Field) -> Result<(), Fault> {
        let spare = spare_bytes(first, second)?;
        let (a, b) = (self.decimal(first)?, self.decimal(second)?);
        let quotient = a.magnitude.checked_div(b.magnitude).filter(|it| *it < capacity(spare));
        let magnitude = quotient.ok_or(Fault::DecimalDivide)?;
        let negative = a.negative != b.negative;
        self.set_decimal((first.0, spare), Decimal { negative, magnitude })?;
        let remainder = Decimal { magnitude: a.magnitude % b.magnitude, ..a };
        self.set_decimal(((first.0 + spare) & ADDRESS, second.1), remainder)
    }

    /// SRP. `count` is six bits of two's complement, and a negative one shifts right.
    pub(super) fn shift_and_round(
        &mut self,
        field: Field,
        count: u32,
        round: u8,
    ) -> Result<(), Fault> {
        let number = self.decimal(field)?;
        if round > 9 {
            return Err(Fault::DecimalData);
        }
        let (magnitude, overflow) = if count < 32 {
            let room = 10u128.pow((2 * field.1 - 1).saturating_sub(count));
            (number.magnitude % room * 10u128.pow(count), number.magnitude >= room)
        } else {
            ((number.magnitude / 10u128.pow(63 - count) + u128::from(round)) / 10, false)
        };
        let negative = number.negative && (magnitude != 0 || overflow);
        self.decimal_result(field, Decimal { negative, magnitude }, overflow)
    }

    pub(super) fn move_with_offset(&mut self, to: Field, from: Field) -> Result<(), Fault> {
        self.check_both(to, from)?;
        let mut low = self.byte_from_right(to, 0)? & 15;
        for n in 0..to.1 {
            let source = self.byte_from_right(from, n)?;
            self.set_byte(to.0 + to.1 - 1 - n, source << 4 | low)?;
            low = source >> 4;
        }
        Ok(())
    }

    pub(super) fn pack(&mut self, to: Field, from: Field) -> Result<(), Fault> {
        self.swap_sign(to, from)?;
        for n in 1..to.1 {
            let low = self.byte_from_right(from, 2 * n - 1)? & 15;
            self.set_byte(to.0 + to.1 - 1 - n, self.byte_from_right(from, 2 * n)? << 4 | low)?;
        }
        Ok(())
    }

    pub(super) fn unpack(&mut self, to: Field, from: Field) -> Result<(), Fault> {
        self.swap_sign(to, from)?;
        let mut source = 0;
        for n in 1..to.1 {
            source = if n % 2 == 1 { self.byte_from_right(from, n / 2 + 1)? } else { source >> 4 };
            self.set_byte(to.0 + to.1 - 1 - n, ZONE | source)?;
        }
        Ok(())
    }

    /// The first step of PACK and UNPK.
    fn swap_sign(&mut self, to: Field, from: Field) -> Result<(), Fault> {
        self.check_both(to, from)?;
        self.set_byte(to.0 + to.1 - 1, self.byte_from_right(from, 0)?.rotate_left(4))
    }

    fn check_both(&self, a: Field, b: Field) -> Result<(), Fault> {
        self.check(a.0, a.1).and(self.check(b.0, b.1))
    }

    /// A field reads as zeros beyond its left end.
    fn byte_from_right(&self, (address, length): Field, n: u32) -> Result<u8, Fault> {
        if n < length { self.byte(address + length - 1 - n) } else { Ok(0) }
    }

    /// ED, and with `marks` EDMK.
    pub(super) fn edit(
        &mut self,
        to: u32,
        mut from: u32,
        length: u32,
        marks: bool,
    ) -> Result<(), Fault> {
        self.check(to, length)?;
        let fill = self.byte(to)?;
        let (mut significant, mut nonzero, mut waiting) = (false, false, None);
        for at in to..to + length {
            let pattern = self.byte(at)?;
            let result = match pattern {
                DIGIT_SELECTOR | SIGNIFICANCE_STARTER => {
                    let (digit, plus) = self.next_digit(&mut from, &mut waiting)?;
                    if marks && digit != 0 && !significant {
                        self.mark(at);
                    }
                    let shown = significant || digit != 0;
                    nonzero |= digit != 0;
                    significant = (shown || pattern == SIGNIFICANCE_STARTER) && !plus;
                    if shown { ZONE | digit } else { fill }
                }
                FIELD_SEPARATOR => {
                    (significant, nonzero) = (false, false);
                    fill
                }
                _ if significant => pattern,
                _ => fill,
            };
            self.set_byte(at, result)?;
        }
        self.condition = u8::from(nonzero) * if significant { 1 } else { 2 };
        Ok(())
    }

    /// The next source digit of an edit, and whether a plus sign shares its byte.
    fn next_digit(&self, from: &mut u32, waiting: &mut Option<u8>) -> Result<(u8, bool), Fault> {
        if let Some(digit) = waiting.take() {
            return Ok((digit, false));
        }
        let byte = self.byte(*from)?;
        *from += 1;
        let (digit, low) = (byte >> 4, byte & 15);
        *waiting = (low <= 9).then_some(low);
        if digit > 9 { Err(Fault::DecimalData) } else { Ok((digit, low > 9 && !is_minus(low))) }
    }
}

fn is_minus(sign: u8) -> bool {
    sign == MINUS || sign == 0xB
}

/// The least magnitude that does not fit in so many bytes.
fn capacity(bytes: u32) -> u128 {
    10u128.pow(2 * bytes - 1)
}

/// How much longer the first operand of MP or DP is than the second.
fn spare_bytes(first: Field, second: Field) -> Result<u32, Fault> {
    let allowed = second.1 <= 8 && second.1 < first.1;
    if allowed { Ok(first.1 - second.1) } else { Err(Fault::Specification) }
}
