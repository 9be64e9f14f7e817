//! Instruction fetch and operand access. Addresses wrap round at 16 MiB.

use oldiron_simulator::Fault;

use super::{ADDRESS, Cpu};
use crate::{Opcode, opcode::length_of};

/// An instruction's bytes, left-justified, with whatever follows them.
#[derive(Clone, Copy)]
pub(super) struct Text(pub u64);

impl Text {
    #[inline(always)]
    pub fn code(self) -> u8 {
        (self.0 >> 56) as u8
    }

    #[inline(always)]
    pub fn opcode(self) -> Option<Opcode> {
        Opcode::from_code(self.code())
    }

    #[inline(always)]
    pub fn byte(self) -> u8 {
        (self.0 >> 48) as u8
    }

    #[inline(always)]
    pub fn left(self) -> usize {
        usize::from(self.byte() >> 4)
    }

    #[inline(always)]
    pub fn right(self) -> usize {
        usize::from(self.byte() & 15)
    }
}

impl Cpu {
    #[inline(always)]
    pub(super) fn fetch(&self, address: u32) -> Result<Text, Fault> {
        match self.memory.slice(address, 8).ok().and_then(|bytes| bytes.first_chunk()) {
            Some(&bytes) if address & 1 == 0 => Ok(Text(u64::from_be_bytes(bytes))),
            _ => self.fetch_at_edge(address),
        }
    }

    #[cold]
    fn fetch_at_edge(&self, address: u32) -> Result<Text, Fault> {
        if address & 1 != 0 {
            return Err(Fault::Specification);
        }
        let mut bytes = [0; 8];
        self.read_into(address, &mut bytes[..length_of(self.byte(address)?) as usize])?;
        Ok(Text(u64::from_be_bytes(bytes)))
    }

    /// The address in bytes 2 and 3.
    #[inline(always)]
    pub(super) fn first_address(&self, text: Text) -> u32 {
        self.based((text.0 >> 32) as u16) & ADDRESS
    }

    #[inline(always)]
    pub(super) fn indexed_address(&self, text: Text) -> u32 {
        self.based((text.0 >> 32) as u16).wrapping_add(self.unless_zero(text.right())) & ADDRESS
    }

    /// The address in bytes 4 and 5.
    #[inline(always)]
    pub(super) fn second_address(&self, text: Text) -> u32 {
        self.based((text.0 >> 16) as u16) & ADDRESS
    }

    #[inline(always)]
    fn based(&self, field: u16) -> u32 {
        self.unless_zero(usize::from(field >> 12)).wrapping_add(u32::from(field & 0xFFF))
    }

    /// Register 0 stands for no register.
    #[inline(always)]
    pub(super) fn unless_zero(&self, register: usize) -> u32 {
        if register == 0 { 0 } else { self.general[register] }
    }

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
        Ok(i16::from_be_bytes(self.read(address)?) as u32)
    }

    #[inline(always)]
    pub(super) fn word(&self, address: u32) -> Result<u32, Fault> {
        self.read(address).map(u32::from_be_bytes)
    }

    #[inline(always)]
    pub(super) fn doubleword(&self, address: u32) -> Result<u64, Fault> {
        self.read(address).map(u64::from_be_bytes)
    }

    #[inline(always)]
    fn read<const N: usize>(&self, address: u32) -> Result<[u8; N], Fault> {
        match self.memory.slice(address, N).ok().and_then(|bytes| bytes.first_chunk()) {
            Some(&bytes) => Ok(bytes),
            None => {
                let mut bytes = [0; N];
                self.read_into(address, &mut bytes).map(|()| bytes)
            }
        }
    }

    #[inline(never)]
    pub(super) fn read_into(&self, address: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        if let Ok(whole) = self.memory.slice(address, bytes.len()) {
            bytes.copy_from_slice(whole);
            return Ok(());
        }
        (address..).zip(bytes).try_for_each(|(at, byte)| self.byte(at).map(|it| *byte = it))
    }

    #[inline(always)]
    pub(super) fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), Fault> {
        self.memory.store_all(address, bytes).or_else(|_| self.write_at_edge(address, bytes))
    }

    #[cold]
    fn write_at_edge(&mut self, address: u32, bytes: &[u8]) -> Result<(), Fault> {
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
