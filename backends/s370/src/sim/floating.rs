//! The floating registers, and the instructions' use of them.

use oldiron_machine::s370::{self as hex, Exception, Hex, Masks, Outcome};
use oldiron_simulator::Fault;

use super::{Cpu, mask};
use crate::Class;

/// How a number of one size lies in the floating registers.
pub(super) trait Size: Hex {
    const CLASS: Class = Class::Float;

    fn get(registers: &[u64; 4], index: usize) -> Self;

    fn put(self, registers: &mut [u64; 4], index: usize);
}

impl Size for u32 {
    #[inline(always)]
    fn get(registers: &[u64; 4], index: usize) -> Self {
        (registers[index] >> 32) as u32
    }

    #[inline(always)]
    fn put(self, registers: &mut [u64; 4], index: usize) {
        registers[index] = u64::from(self) << 32 | registers[index] & 0xFFFF_FFFF;
    }
}

impl Size for u64 {
    #[inline(always)]
    fn get(registers: &[u64; 4], index: usize) -> Self {
        registers[index]
    }

    #[inline(always)]
    fn put(self, registers: &mut [u64; 4], index: usize) {
        registers[index] = self;
    }
}

impl Size for u128 {
    const CLASS: Class = Class::Extended;

    #[inline(always)]
    fn get(registers: &[u64; 4], index: usize) -> Self {
        u128::from(registers[index]) << 64 | u128::from(registers[index | 1])
    }

    #[inline(always)]
    fn put(self, registers: &mut [u64; 4], index: usize) {
        (registers[index], registers[index | 1]) = ((self >> 64) as u64, self as u64);
    }
}

impl Cpu {
    #[inline(always)]
    pub(super) fn masks(&self) -> Masks {
        Masks {
            underflow: self.program_mask & mask::UNDERFLOW != 0,
            significance: self.program_mask & mask::SIGNIFICANCE != 0,
        }
    }

    #[inline(always)]
    pub(super) fn float<F: Size>(&self, register: usize) -> Result<F, Fault> {
        Ok(F::get(&self.floating, index::<F>(register)?))
    }

    #[inline(always)]
    pub(super) fn set_float<F: Size>(&mut self, register: usize, value: F) -> Result<(), Fault> {
        value.put(&mut self.floating, index::<F>(register)?);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn load_and_test<F: Size>(&mut self, r1: usize, value: F) -> Result<(), Fault> {
        self.set_float(r1, value)?;
        self.set_order(hex::sign(value));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn compare_float<F: Size>(&mut self, r1: usize, operand: F) -> Result<(), Fault> {
        self.set_order(hex::compare(self.float(r1)?, operand));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn add_float<F: Size>(&mut self, r1: usize, operand: F) -> Result<(), Fault> {
        self.deliver_sum(r1, hex::add(self.float(r1)?, operand, self.masks()))
    }

    #[inline(never)]
    pub(super) fn add_unnormalised<F: Size>(&mut self, r1: usize, operand: F) -> Result<(), Fault> {
        self.deliver_sum(r1, hex::add_unnormalised(self.float(r1)?, operand, self.masks()))
    }

    /// A multiplication or a division, which leaves the condition code alone.
    #[inline(always)]
    pub(super) fn combine<F: Size, G: Size>(
        &mut self,
        r1: usize,
        operand: F,
        operation: fn(F, F, Masks) -> Outcome<G>,
    ) -> Result<(), Fault> {
        self.deliver(r1, operation(self.float(r1)?, operand, self.masks()))
    }

    #[inline(always)]
    pub(super) fn deliver<F: Size>(&mut self, r1: usize, result: Outcome<F>) -> Result<(), Fault> {
        self.set_float(r1, result.value)?;
        match result.exception {
            None => Ok(()),
            Some(Exception::Overflow) => Err(Fault::FloatOverflow),
            Some(Exception::Underflow) => Err(Fault::FloatUnderflow),
            Some(Exception::Significance) => Err(Fault::Significance),
            Some(Exception::Divide) => Err(Fault::FloatDivisionByZero),
        }
    }

    #[inline(always)]
    fn deliver_sum<F: Size>(&mut self, r1: usize, sum: Outcome<F>) -> Result<(), Fault> {
        self.set_order(hex::sign(sum.value));
        self.deliver(r1, sum)
    }
}

#[inline(always)]
fn index<F: Size>(register: usize) -> Result<usize, Fault> {
    if F::CLASS.allows(register as u8) { Ok(register / 2 % 4) } else { Err(Fault::Specification) }
}
