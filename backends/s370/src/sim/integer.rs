//! Branches, and the instructions on general registers.

use std::cmp::Ordering;

use oldiron_simulator::Fault;

use super::{ADDRESS, Cpu, decode::Op, mask};
use crate::Class;

/// The first register of a pair.
#[inline(always)]
pub(super) fn even(register: usize) -> Result<usize, Fault> {
    if Class::Even.allows(register as u8) { Ok(register) } else { Err(Fault::Specification) }
}

impl Cpu {
    #[inline(always)]
    pub(super) fn set_order(&mut self, order: Ordering) {
        self.condition = u8::from(order.is_ne()) + u8::from(order.is_gt());
    }

    pub(super) fn set_program_mask(&mut self, from: u32) {
        self.condition = (from >> 28) as u8 & 3;
        self.program_mask = (from >> 24) as u8 & 15;
    }

    #[inline(always)]
    pub(super) fn branch_on_condition(&mut self, mask: usize, has_target: bool, target: u32) {
        if mask << self.condition & 8 != 0 && has_target {
            self.control.next = target & ADDRESS;
        }
    }

    #[inline(always)]
    pub(super) fn branch_and_link(&mut self, op: &Op, r1: usize, has_target: bool, target: u32) {
        let halfwords = op.next.wrapping_sub(op.at) / 2 % 4;
        let head = halfwords << 6 | u32::from(self.condition << 4 | self.program_mask);
        self.general[r1] = head << 24 | op.next;
        if has_target {
            self.control.next = target & ADDRESS;
        }
    }

    #[inline(always)]
    pub(super) fn branch_on_count(&mut self, r1: usize, has_target: bool, target: u32) {
        self.general[r1] = self.general[r1].wrapping_sub(1);
        if self.general[r1] != 0 && has_target {
            self.control.next = target & ADDRESS;
        }
    }

    #[inline(always)]
    pub(super) fn branch_on_index(&mut self, r1: usize, r3: usize, when_high: bool, target: u32) {
        let limit = self.general[r3 | 1] as i32;
        self.general[r1] = self.general[r1].wrapping_add(self.general[r3]);
        if (self.general[r1] as i32 > limit) == when_high {
            self.control.next = target & ADDRESS;
        }
    }

    #[inline(always)]
    pub(super) fn signed_result(&mut self, r1: usize, result: (i32, bool)) -> Result<(), Fault> {
        self.general[r1] = result.0 as u32;
        self.set_sign(result.0.into(), result.1)
    }

    #[inline(always)]
    pub(super) fn signed_pair_result(
        &mut self,
        r1: usize,
        result: (i64, bool),
    ) -> Result<(), Fault> {
        self.set_pair(r1, result.0 as u64);
        self.set_sign(result.0, result.1)
    }

    #[inline(always)]
    fn set_sign(&mut self, value: i64, overflow: bool) -> Result<(), Fault> {
        self.set_order(value.cmp(&0));
        self.condition |= 3 * u8::from(overflow);
        let enabled = self.program_mask & mask::FIXED_OVERFLOW != 0;
        if enabled && overflow { Err(Fault::IntegerOverflow) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn logical_result(&mut self, r1: usize, value: u32) {
        self.general[r1] = value;
        self.condition = u8::from(value != 0);
    }

    #[inline(always)]
    pub(super) fn compare(&mut self, r1: usize, operand: u32) {
        self.set_order((self.general[r1] as i32).cmp(&(operand as i32)));
    }

    #[inline(always)]
    pub(super) fn add(&mut self, r1: usize, operand: u32) -> Result<(), Fault> {
        self.signed_result(r1, (self.general[r1] as i32).overflowing_add(operand as i32))
    }

    #[inline(always)]
    pub(super) fn subtract(&mut self, r1: usize, operand: u32) -> Result<(), Fault> {
        self.signed_result(r1, (self.general[r1] as i32).overflowing_sub(operand as i32))
    }

    #[inline(always)]
    pub(super) fn add_logical(&mut self, r1: usize, operand: u32, carry: bool) {
        let sum = u64::from(self.general[r1]) + u64::from(operand) + u64::from(carry);
        self.logical_result(r1, sum as u32);
        self.condition |= ((sum >> 32) as u8) << 1;
    }

    #[inline(always)]
    pub(super) fn multiply(&mut self, r1: usize, operand: u32) {
        let product = i64::from(self.general[r1 | 1] as i32) * i64::from(operand as i32);
        self.set_pair(r1, product as u64);
    }

    #[inline(always)]
    pub(super) fn divide(&mut self, r1: usize, operand: u32) -> Result<(), Fault> {
        let (dividend, divisor) = (self.pair(r1) as i64, i64::from(operand as i32));
        if divisor == 0 {
            return Err(Fault::DivisionByZero);
        }
        let quotient = i32::try_from(dividend.wrapping_div(divisor));
        self.general[r1 | 1] = quotient.map_err(|_| Fault::DivisionOverflow)? as u32;
        self.general[r1] = dividend.wrapping_rem(divisor) as u32;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn pair(&self, r1: usize) -> u64 {
        u64::from(self.general[r1]) << 32 | u64::from(self.general[r1 | 1])
    }

    #[inline(always)]
    pub(super) fn set_pair(&mut self, r1: usize, value: u64) {
        self.general[r1] = (value >> 32) as u32;
        self.general[r1 | 1] = value as u32;
    }

    #[inline(always)]
    pub(super) fn shift_left_signed(&mut self, r1: usize, count: u32) -> Result<(), Fault> {
        let (value, overflow) = shift_keeping_sign(i64::from(self.general[r1]) << 32, count);
        self.signed_result(r1, ((value >> 32) as i32, overflow))
    }

    pub(super) fn shift_pair_left_signed(&mut self, r1: usize, count: u32) -> Result<(), Fault> {
        self.signed_pair_result(r1, shift_keeping_sign(self.pair(r1) as i64, count))
    }

    pub(super) fn store_multiple(&mut self, r1: usize, r3: usize, at: u32) -> Result<(), Fault> {
        self.check(at, 4 * (r3.wrapping_sub(r1) as u32 % 16 + 1))?;
        multiple(r1, r3, at).try_for_each(|(r, at)| self.store::<4>(at, self.general[r].into()))
    }

    pub(super) fn load_multiple(&mut self, r1: usize, r3: usize, at: u32) -> Result<(), Fault> {
        self.check(at, 4 * (r3.wrapping_sub(r1) as u32 % 16 + 1))?;
        multiple(r1, r3, at).try_for_each(|(r, at)| self.word(at).map(|it| self.general[r] = it))
    }

    pub(super) fn compare_and_swap(&mut self, r1: usize, r3: usize, at: u32) -> Result<(), Fault> {
        let found = self.word(aligned(at, 4)?)?;
        self.condition = u8::from(found != self.general[r1]);
        let new = self.general[r3];
        self.general[r1] = found;
        if self.condition == 0 { self.write(at, &new.to_be_bytes()) } else { Ok(()) }
    }

    pub(super) fn compare_double_and_swap(
        &mut self,
        r1: usize,
        r3: usize,
        at: u32,
    ) -> Result<(), Fault> {
        let found = self.doubleword(aligned(at, 8)?)?;
        self.condition = u8::from(found != self.pair(r1));
        let new = self.pair(r3);
        self.set_pair(r1, found);
        if self.condition == 0 { self.write(at, &new.to_be_bytes()) } else { Ok(()) }
    }
}

/// The result, and whether a bit unlike the sign was lost.
#[inline(always)]
fn shift_keeping_sign(value: i64, count: u32) -> (i64, bool) {
    let shifted = value << count;
    (shifted & i64::MAX | value & i64::MIN, shifted >> count != value)
}

/// The registers from `r1` round to `r3`, each with the address of its word.
fn multiple(r1: usize, r3: usize, at: u32) -> impl Iterator<Item = (usize, u32)> {
    (0..r3.wrapping_sub(r1) % 16 + 1).map(move |n| ((r1 + n) % 16, (at + 4 * n as u32) & ADDRESS))
}

fn aligned(address: u32, size: u32) -> Result<u32, Fault> {
    if address.is_multiple_of(size) { Ok(address) } else { Err(Fault::Specification) }
}
