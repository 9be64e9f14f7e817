//! Fixed-point arithmetic, logic and shifts, written once for registers of every size.

use oldiron_machine::{mask, sign_extend};
use oldiron_simulator::Fault;

use super::{Cpu, HALF, WORD, address::Operand};

/// The register that an instruction works on.
#[derive(Clone, Copy)]
pub(super) enum Reg {
    A,
    Q,
    AQ,
    X(usize),
}

/// What an adding instruction makes of its operand and the carry indicator.
#[derive(Clone, Copy)]
pub(super) enum Sum {
    Add,
    Subtract,
    AddWithCarry,
    SubtractWithCarry,
}

impl Reg {
    #[inline(always)]
    const fn bits(self) -> u32 {
        match self {
            Self::A | Self::Q => 36,
            Self::AQ => 72,
            Self::X(_) => 18,
        }
    }

    #[inline(always)]
    const fn signed(self, value: u128) -> i128 {
        sign_extend(value, self.bits())
    }
}

impl Cpu {
    #[inline(always)]
    pub(super) fn get(&self, r: Reg) -> u128 {
        match r {
            Reg::A => self.a.into(),
            Reg::Q => self.q.into(),
            Reg::AQ => u128::from(self.a) << 36 | u128::from(self.q),
            Reg::X(n) => self.x[n].into(),
        }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, r: Reg, value: u128) {
        match r {
            Reg::A => self.a = value as u64 & WORD,
            Reg::Q => self.q = value as u64 & WORD,
            Reg::AQ => (self.a, self.q) = ((value >> 36) as u64 & WORD, value as u64 & WORD),
            Reg::X(n) => self.x[n] = value as u32 & HALF,
        }
    }

    /// Sets Z and N from a value of the register's size.
    #[inline(always)]
    pub(super) fn test(&mut self, r: Reg, value: u128) {
        self.indicators.zero = value & mask(r.bits()) == 0;
        self.indicators.negative = value >> (r.bits() - 1) & 1 != 0;
    }

    #[inline(always)]
    pub(super) fn set(&mut self, r: Reg, value: u128) {
        self.put(r, value);
        self.test(r, value);
    }

    /// The operand that suits a register: a word, a pair or an upper half.
    #[inline(always)]
    pub(super) fn value(&self, r: Reg, y: Operand) -> Result<u128, Fault> {
        match r {
            Reg::A | Reg::Q => self.read(y).map(u128::from),
            Reg::AQ => self.read_pair(y),
            Reg::X(_) => self.read(y).map(|word| (word >> 18).into()),
        }
    }

    #[inline(always)]
    pub(super) fn store(&mut self, r: Reg, y: Operand, value: u128) -> Result<(), Fault> {
        match r {
            Reg::A | Reg::Q => self.write(y, value as u64 & WORD),
            Reg::AQ => self.write_pair(y, value),
            Reg::X(_) => self.write_upper(y, value as u32),
        }
    }

    #[inline(always)]
    pub(super) fn negate(&mut self, r: Reg, value: u128) -> Result<(), Fault> {
        self.set(r, value.wrapping_neg());
        self.overflow_if(value == 1 << (r.bits() - 1))
    }

    #[inline(always)]
    pub(super) fn add(&mut self, r: Reg, y: Operand, sum: Sum) -> Result<(), Fault> {
        self.add_value(r, self.value(r, y)?, sum)
    }

    #[inline(always)]
    pub(super) fn add_value(&mut self, r: Reg, operand: u128, sum: Sum) -> Result<(), Fault> {
        let (value, overflow) = self.adder(r, self.get(r), operand, sum);
        self.put(r, value);
        self.overflow_if(overflow)
    }

    #[inline(always)]
    pub(super) fn add_logical(&mut self, r: Reg, y: Operand, sum: Sum) -> Result<(), Fault> {
        let (value, _) = self.adder(r, self.get(r), self.value(r, y)?, sum);
        self.put(r, value);
        Ok(())
    }

    /// Adds the operand to `first`, or takes it from `first`, and stores the result in its place.
    #[inline(always)]
    pub(super) fn add_to_storage(
        &mut self,
        r: Reg,
        y: Operand,
        first: u128,
        sum: Sum,
    ) -> Result<(), Fault> {
        let (value, overflow) =
            self.adder(r, first, self.value(r, Operand::word(y.address()?))?, sum);
        self.store(r, y, value)?;
        self.overflow_if(overflow)
    }

    /// Sets Z, N and C. Gives the sum and whether it overflowed.
    #[inline(always)]
    fn adder(&mut self, r: Reg, a: u128, operand: u128, sum: Sum) -> (u128, bool) {
        let (b, carry) = match sum {
            Sum::Add => (operand, false),
            Sum::Subtract => (!operand, true),
            Sum::AddWithCarry => (operand, self.indicators.carry),
            Sum::SubtractWithCarry => (!operand, self.indicators.carry),
        };
        let value = a + (b & mask(r.bits())) + u128::from(carry);
        self.test(r, value);
        self.indicators.carry = value >> r.bits() & 1 != 0;
        (value, ((a ^ value) & (b ^ value)) >> (r.bits() - 1) & 1 != 0)
    }

    #[inline(always)]
    fn overflow_if(&mut self, overflow: bool) -> Result<(), Fault> {
        self.indicators.overflow |= overflow;
        let faults = !self.indicators.overflow_mask & overflow;
        if faults { Err(Fault::IntegerOverflow) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn logic_to_storage(
        &mut self,
        r: Reg,
        y: Operand,
        operation: impl Fn(u128, u128) -> u128,
    ) -> Result<(), Fault> {
        let value = operation(self.get(r), self.value(r, Operand::word(y.address()?))?);
        self.test(r, value);
        self.store(r, y, value)
    }

    #[inline(always)]
    pub(super) fn compare(&mut self, r: Reg, operand: u128) {
        self.indicators.set_order(r.signed(self.get(r)).cmp(&r.signed(operand)));
        self.indicators.carry = self.get(r) >= operand;
    }

    pub(super) fn compare_magnitude(&mut self, word: u64) {
        self.indicators.set_order(signed(self.a).abs().cmp(&signed(word).abs()));
    }

    pub(super) fn compare_with_limits(&mut self, word: u64) {
        self.compare(Reg::Q, word.into());
        let (a, q) = (signed(self.a), signed(self.q));
        self.indicators.zero = (a.min(q)..=a.max(q)).contains(&signed(word));
    }

    #[inline(always)]
    pub(super) fn shift_right_signed(&mut self, r: Reg, y: Operand) -> Result<(), Fault> {
        self.set(r, (r.signed(self.get(r)) >> count(y)?) as u128);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn shift_right(&mut self, r: Reg, y: Operand) -> Result<(), Fault> {
        self.set(r, self.get(r) >> count(y)?);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn shift_left(&mut self, r: Reg, y: Operand) -> Result<(), Fault> {
        let (before, count) = (self.get(r), count(y)?);
        self.set(r, before << count);
        self.indicators.carry = r.signed(before << count) >> count != r.signed(before);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn rotate(&mut self, r: Reg, y: Operand) -> Result<(), Fault> {
        let count = count(y)? % r.bits();
        self.set(r, self.get(r) << count | self.get(r) >> (r.bits() - count));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn multiply(&mut self, word: u64) {
        self.set(Reg::AQ, (i128::from(signed(self.q)) * i128::from(signed(word))) as u128);
    }

    pub(super) fn multiply_fraction(&mut self, word: u64) -> Result<(), Fault> {
        let product = 2 * i128::from(signed(self.a)) * i128::from(signed(word));
        self.set(Reg::AQ, product as u128);
        self.overflow_if(product == 1 << 71)
    }

    pub(super) fn divide(&mut self, word: u64) -> Result<(), Fault> {
        let (dividend, divisor) = (signed(self.q), signed(word));
        match dividend.checked_div(divisor) {
            Some(quotient) if quotient.abs() < 1 << 35 => {
                self.put(Reg::A, (dividend % divisor) as u128);
                self.set(Reg::Q, quotient as u128);
                Ok(())
            }
            _ => Err(self.divide_check(Reg::Q, divisor == 0)),
        }
    }

    pub(super) fn divide_fraction(&mut self, word: u64) -> Result<(), Fault> {
        let (dividend, divisor) = (Reg::AQ.signed(self.get(Reg::AQ)) >> 1, signed(word).into());
        match dividend.checked_div(divisor) {
            Some(quotient) if quotient.abs() < 1 << 35 => {
                self.put(Reg::Q, (dividend % divisor) as u128);
                self.set(Reg::A, quotient as u128);
                Ok(())
            }
            _ => Err(self.divide_check(Reg::AQ, divisor == 0)),
        }
    }

    /// Leaves the magnitude of the dividend in its register.
    #[cold]
    pub(super) fn divide_check(&mut self, r: Reg, by_zero: bool) -> Fault {
        let dividend = r.signed(self.get(r));
        self.put(r, dividend.unsigned_abs());
        (self.indicators.zero, self.indicators.negative) = (by_zero, dividend < 0);
        if by_zero { Fault::DivisionByZero } else { Fault::DivisionOverflow }
    }

    /// BCD: one decimal digit from A into Q.
    pub(super) fn next_digit(&mut self, divisor: u64) {
        let dividend = self.a << 3 & WORD;
        let digit = dividend.checked_div(divisor).unwrap_or(0);
        self.put(Reg::Q, (self.q << 6 | digit & 0o17).into());
        self.set(Reg::A, (dividend - digit * divisor).into());
    }

    pub(super) fn gray_to_binary(&mut self) {
        let binary = [1, 2, 4, 8, 16, 32].iter().fold(self.a, |a, places| a ^ a >> places);
        self.set(Reg::A, binary.into());
    }
}

#[inline(always)]
pub(super) fn signed(word: u64) -> i64 {
    (word << 28) as i64 >> 28
}

#[inline(always)]
fn count(y: Operand) -> Result<u32, Fault> {
    Ok(y.address()? % 128)
}
