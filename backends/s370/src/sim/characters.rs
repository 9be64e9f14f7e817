//! The instructions on bytes and strings.

use oldiron_simulator::Fault;

use super::{ADDRESS, Cpu};

/// An operand of MVCL or CLCL, as a pair of registers gives it.
#[derive(Clone, Copy)]
struct Long {
    register: usize,
    address: u32,
    length: u32,
}

impl Cpu {
    #[inline(always)]
    pub(super) fn test_under_mask(&mut self, byte: u8, mask: u8) {
        self.condition = match byte & mask {
            0 => 0,
            chosen if chosen == mask => 3,
            _ => 1,
        };
    }

    pub(super) fn test_and_set(&mut self, at: u32) -> Result<(), Fault> {
        self.condition = self.byte(at)? >> 7;
        self.set_byte(at, 0xFF)
    }

    #[inline(always)]
    pub(super) fn logical_byte(&mut self, at: u32, result: u8) -> Result<(), Fault> {
        self.condition = u8::from(result != 0);
        self.set_byte(at, result)
    }

    pub(super) fn compare_under_mask(
        &mut self,
        r1: usize,
        mask: usize,
        at: u32,
    ) -> Result<(), Fault> {
        self.set_order(self.general[r1].cmp(&self.with_inserted(r1, mask, at)?));
        Ok(())
    }

    pub(super) fn store_under_mask(
        &mut self,
        r1: usize,
        mask: usize,
        at: u32,
    ) -> Result<(), Fault> {
        self.check(at, mask.count_ones())?;
        let bytes = self.general[r1].to_be_bytes();
        chosen(mask).zip(at..).try_for_each(|(n, at)| self.set_byte(at, bytes[n]))
    }

    pub(super) fn insert_under_mask(
        &mut self,
        r1: usize,
        mask: usize,
        at: u32,
    ) -> Result<(), Fault> {
        self.general[r1] = self.with_inserted(r1, mask, at)?;
        let bytes = self.general[r1].to_be_bytes();
        let mut inserted = [0; 4];
        chosen(mask).zip(&mut inserted).for_each(|(n, byte)| *byte = bytes[n]);
        self.set_order(i32::from_be_bytes(inserted).cmp(&0));
        Ok(())
    }

    fn with_inserted(&self, r1: usize, mask: usize, at: u32) -> Result<u32, Fault> {
        let mut bytes = self.general[r1].to_be_bytes();
        for (n, at) in chosen(mask).zip(at..) {
            bytes[n] = self.byte(at)?;
        }
        Ok(u32::from_be_bytes(bytes))
    }

    pub(super) fn move_characters(&mut self, to: u32, from: u32, length: u32) -> Result<(), Fault> {
        if length > 16 && !overtakes(to, from, length) {
            let buffer = &mut [0; 256][..length as usize];
            self.read_into(from, buffer)?;
            return self.write(to, buffer);
        }
        self.merge(to, from, length, |_, byte| byte).map(drop)
    }

    /// Combines two fields a byte at a time from the left. Gives 1 if any result is not zero.
    pub(super) fn merge(
        &mut self,
        to: u32,
        from: u32,
        length: u32,
        operation: impl Fn(u8, u8) -> u8,
    ) -> Result<u8, Fault> {
        self.check(to, length).and(self.check(from, length))?;
        let mut any = 0;
        for n in 0..length {
            let result = operation(self.byte(to + n)?, self.byte(from + n)?);
            self.set_byte(to + n, result)?;
            any |= result;
        }
        Ok(u8::from(any != 0))
    }

    pub(super) fn compare_characters(&mut self, a: u32, b: u32, length: u32) -> Result<(), Fault> {
        let mut n = 0;
        while n + 1 < length && self.byte(a + n)? == self.byte(b + n)? {
            n += 1;
        }
        self.set_order(self.byte(a + n)?.cmp(&self.byte(b + n)?));
        Ok(())
    }

    pub(super) fn translate(&mut self, field: u32, table: u32, length: u32) -> Result<(), Fault> {
        self.check(field, length)?;
        (field..field + length).try_for_each(|at| self.set_byte(at, self.look_up(table, at)?))
    }

    pub(super) fn translate_and_test(
        &mut self,
        field: u32,
        table: u32,
        length: u32,
    ) -> Result<(), Fault> {
        for at in field..field + length {
            let function = self.look_up(table, at)?;
            if function != 0 {
                self.mark(at);
                self.general[2] = self.general[2] & !0xFF | u32::from(function);
                self.condition = if at + 1 < field + length { 1 } else { 2 };
                return Ok(());
            }
        }
        self.condition = 0;
        Ok(())
    }

    /// Leaves an address in register 1, as TRT and EDMK do.
    pub(super) fn mark(&mut self, at: u32) {
        self.general[1] = self.general[1] & !ADDRESS | at & ADDRESS;
    }

    fn look_up(&self, table: u32, at: u32) -> Result<u8, Fault> {
        self.byte(table + u32::from(self.byte(at)?))
    }

    pub(super) fn move_long(&mut self, r1: usize, r2: usize) -> Result<(), Fault> {
        let (to, from, pad) = (self.long(r1), self.long(r2), self.pad(r2));
        let moved = to.length.min(from.length);
        if overtakes(to.address, from.address, moved) {
            self.advance(to, 0);
            self.advance(from, 0);
            self.condition = 3;
            return Ok(());
        }
        self.check(to.address, to.length).and(self.check(from.address, moved))?;
        for n in 0..to.length {
            self.set_byte(to.address + n, self.padded(from, n, pad)?)?;
        }
        self.advance(to, to.length);
        self.advance(from, moved);
        self.set_order(to.length.cmp(&from.length));
        Ok(())
    }

    pub(super) fn compare_long(&mut self, r1: usize, r2: usize) -> Result<(), Fault> {
        let (a, b, pad) = (self.long(r1), self.long(r2), self.pad(r2));
        let order = |n| Ok(self.padded(a, n, pad)?.cmp(&self.padded(b, n, pad)?));
        let mut equal = 0;
        while equal < a.length.max(b.length) && order(equal)?.is_eq() {
            equal += 1;
        }
        self.set_order(order(equal)?);
        self.advance(a, equal.min(a.length));
        self.advance(b, equal.min(b.length));
        Ok(())
    }

    fn long(&self, register: usize) -> Long {
        let [address, length] = [register, register + 1].map(|r| self.general[r] & ADDRESS);
        Long { register, address, length }
    }

    fn pad(&self, r2: usize) -> u8 {
        (self.general[r2 + 1] >> 24) as u8
    }

    fn padded(&self, operand: Long, n: u32, pad: u8) -> Result<u8, Fault> {
        if n < operand.length { self.byte(operand.address + n) } else { Ok(pad) }
    }

    fn advance(&mut self, Long { register, address, length }: Long, by: u32) {
        self.general[register] = (address + by) & ADDRESS;
        self.general[register + 1] = self.general[register + 1] & !ADDRESS | (length - by);
    }
}

/// The bytes of a register that a four-bit mask picks.
fn chosen(mask: usize) -> impl Iterator<Item = usize> {
    (0..4).filter(move |n| mask << n & 8 != 0)
}

/// Whether a move from the left would read bytes that it has already stored.
fn overtakes(to: u32, from: u32, length: u32) -> bool {
    (1..length).contains(&(to.wrapping_sub(from) & ADDRESS))
}
