//! The floating instructions' use of the registers and indicators.

use oldiron_machine::{
    Precision, RangeError,
    ge635::{Eaq, Outcome},
};
use oldiron_simulator::Fault;

use super::{
    Cpu, Exponents,
    address::Operand,
    fixed::{Reg, signed},
};

impl Cpu {
    #[inline(always)]
    pub(super) fn eaq(&self) -> Eaq {
        Eaq { exponent: self.e, mantissa: i128::from(signed(self.a)) << 36 | i128::from(self.q) }
    }

    #[inline(always)]
    pub(super) fn set_eaq(&mut self, value: Eaq) {
        self.e = value.exponent;
        self.put(Reg::AQ, value.mantissa as u128);
        self.indicators.set_order(value.mantissa.cmp(&0));
    }

    #[inline(always)]
    pub(super) fn single(&self, y: Operand) -> Result<Eaq, Fault> {
        self.read(y).map(Eaq::from_single)
    }

    #[inline(always)]
    pub(super) fn double(&self, y: Operand) -> Result<Eaq, Fault> {
        self.read_pair(y).map(Eaq::from_double)
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, result: Outcome) -> Result<(), Fault> {
        self.set_eaq(result.value);
        result.range.map_or(Ok(()), |range| self.out_of_range(range))
    }

    #[inline(always)]
    pub(super) fn deliver_sum(&mut self, result: Outcome) -> Result<(), Fault> {
        self.indicators.carry = result.carry;
        self.deliver(result)
    }

    #[inline(never)]
    pub(super) fn divide_float(&mut self, divisor: Eaq, precision: Precision) -> Result<(), Fault> {
        let Some(quotient) = self.eaq().divide(divisor, precision) else {
            self.divide_check(Reg::AQ, true);
            return Err(Fault::FloatDivisionByZero);
        };
        self.deliver(quotient)
    }

    #[inline(never)]
    pub(super) fn divide_inverted(
        &mut self,
        dividend: Eaq,
        precision: Precision,
    ) -> Result<(), Fault> {
        let Some(quotient) = self.eaq().divide_inverted(dividend, precision) else {
            (self.indicators.zero, self.indicators.negative) = (true, dividend.mantissa < 0);
            return Err(Fault::FloatDivisionByZero);
        };
        self.deliver(quotient)
    }

    #[inline(always)]
    pub(super) fn normalise(&mut self) -> Result<(), Fault> {
        if std::mem::take(&mut self.indicators.overflow) {
            return self.deliver(self.eaq().normalise_after_overflow());
        }
        self.deliver(self.eaq().normalise())
    }

    pub(super) fn store_rounded(&mut self, y: Operand) -> Result<(), Fault> {
        let (at, kept) = (y.address()?, (self.e, self.a, self.q));
        let outcome = self.deliver(self.eaq().round());
        let word = self.eaq().to_single();
        (self.e, self.a, self.q) = kept;
        self.memory.store(at, word).and(outcome)
    }

    /// LDE and ADE.
    #[inline(always)]
    pub(super) fn set_exponent(&mut self, exponent: i32) -> Result<(), Fault> {
        self.e = exponent as i8;
        (self.indicators.zero, self.indicators.negative) = (false, false);
        match exponent {
            -128..=127 => Ok(()),
            128.. => self.out_of_range(RangeError::TooLarge),
            _ => self.out_of_range(RangeError::TooSmall),
        }
    }

    #[cold]
    fn out_of_range(&mut self, range: RangeError) -> Result<(), Fault> {
        let compiled = self.exponents == Exponents::Compiled;
        let fault = match range {
            RangeError::TooSmall if compiled => {
                self.set_eaq(Eaq::ZERO);
                return Ok(());
            }
            RangeError::TooSmall => {
                self.indicators.exponent_underflow = true;
                Fault::FloatUnderflow
            }
            RangeError::TooLarge => {
                self.indicators.exponent_overflow = true;
                Fault::FloatOverflow
            }
        };
        if self.indicators.overflow_mask && !compiled { Ok(()) } else { Err(fault) }
    }
}
