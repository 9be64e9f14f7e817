//! Operand access. Addresses wrap round at 16 MiB.

use oldiron_simulator::Fault;

use super::{ADDRESS, Cpu};

impl Cpu {
    #[inline(always)]
    pub(super) fn byte(&self, address: u32) -> Result<u8, Fault> {
        self.memory.load(address & ADDRESS)
    }

    #[inline(always)]
    pub(super) fn set_byte(&mut self, address: u32, byte: u8) -> Result<(), Fault> {
        self.memory.store(address & ADDRESS, byte)
    }

    /// A halfword with its sign extended.
    #[inline(always)]
    pub(super) fn halfword(&self, address: u32) -> Result<u32, Fault> {
        Ok(self.read::<2>(address)? as i16 as u32)
    }

    #[inline(always)]
    pub(super) fn word(&self, address: u32) -> Result<u32, Fault> {
        Ok(self.read::<4>(address)? as u32)
    }

    #[inline(always)]
    pub(super) fn doubleword(&self, address: u32) -> Result<u64, Fault> {
        self.read::<8>(address)
    }

    /// `N` bytes as a number. It makes no call, which would slow every handler that uses it.
    #[inline(always)]
    fn read<const N: usize>(&self, address: u32) -> Result<u64, Fault> {
        let mut bytes = [0; 8];
        if let Ok(field) = self.memory.slice(address, N) {
            bytes[..N].copy_from_slice(field);
            return Ok(u64::from_be_bytes(bytes) >> (64 - 8 * N));
        }
        let ends = (self.memory.units().get(ADDRESS as usize - 7..), self.memory.units());
        let (Some(last), Some(first)) =
            (ends.0.and_then(<[u8]>::first_chunk), ends.1.first_chunk())
        else {
            return Err(Fault::Address);
        };
        let before_the_end = 8 * (address.wrapping_neg() & 7);
        let wrapped = u64::from_be_bytes(*last).wrapping_shl(64 - before_the_end)
            | u64::from_be_bytes(*first) >> before_the_end;
        Ok(wrapped >> (64 - 8 * N))
    }

    /// Stores the last `N` bytes of a number.
    #[inline(always)]
    pub(super) fn store<const N: usize>(&mut self, address: u32, value: u64) -> Result<(), Fault> {
        let stored = self.memory.store_all(address, &value.to_be_bytes()[8 - N..]);
        stored.or_else(|_| self.store_at_edge(address, value, N))
    }

    /// It takes a value and no reference, so that a handler's last call can still be a jump.
    #[cold]
    #[inline(never)]
    fn store_at_edge(&mut self, address: u32, value: u64, length: usize) -> Result<(), Fault> {
        self.write(address, &value.to_be_bytes()[8 - length..])
    }

    #[inline(never)]
    pub(super) fn read_into(&self, address: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        if let Ok(whole) = self.memory.slice(address, bytes.len()) {
            bytes.copy_from_slice(whole);
            return Ok(());
        }
        (address..).zip(bytes).try_for_each(|(at, byte)| self.byte(at).map(|it| *byte = it))
    }

    pub(super) fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), Fault> {
        if self.memory.store_all(address, bytes).is_ok() {
            return Ok(());
        }
        self.check(address, bytes.len() as u32)?;
        (address..).zip(bytes).try_for_each(|(at, &byte)| self.set_byte(at, byte))
    }

    /// Whether a whole field is in memory, so that an instruction can fail before it stores.
    pub(super) fn check(&self, address: u32, length: u32) -> Result<(), Fault> {
        let size = self.memory.units().len() as u32;
        let inside = length == 0 || size > ADDRESS || address + length <= size;
        if inside { Ok(()) } else { Err(Fault::Address) }
    }
}
