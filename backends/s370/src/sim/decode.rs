//! Instruction fetch and decoding.

use oldiron_simulator::{Cache, Control, Engine, Fault, Memory, Role};

use super::{ADDRESS, Cpu, execute::HANDLERS};
use crate::{
    Opcode::{self, *},
    opcode::length_of,
};

pub(super) type Op = oldiron_simulator::Op<Cpu>;

/// An instruction's bytes, left-justified, with whatever follows them.
#[derive(Clone, Copy)]
pub(super) struct Text(pub u64);

/// An instruction with its commonest fields taken out.
pub struct Fields {
    pub(super) text: Text,
    left: u8,
    right: u8,
    base: u8,
    displacement: u16,
    /// Zero where register 0 stands for no base or no index, else all ones.
    base_mask: u32,
    index_mask: u32,
}

impl Engine for Cpu {
    type Fields = Fields;
    type Unit = u8;

    #[inline(always)]
    fn parts(&mut self) -> (&mut Control, &mut Memory<Self::Unit>, &mut Cache<Self>) {
        (&mut self.control, &mut self.memory, &mut self.cache)
    }

    #[inline]
    fn decode(&self, at: u32) -> Result<(Op, Role), Fault> {
        let text = self.text_at(at)?;
        let role = match (text.opcode(), text.left()) {
            (Some(BC | BCR), 0) => Role::Padding,
            (Some(BC | BCR), 15) | (Some(BAL | SVC) | None, _) => Role::Last,
            (Some(BALR), _) if text.right() != 0 => Role::Last,
            (Some(EX | STCK), _) => Role::Alone,
            _ => Role::Plain,
        };
        Ok((text.op(at, (at + length_of(text.code())) & ADDRESS), role))
    }
}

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
    pub fn left(self) -> u8 {
        self.byte() >> 4
    }

    #[inline(always)]
    pub fn right(self) -> u8 {
        self.byte() & 15
    }

    #[inline(always)]
    pub fn op(self, at: u32, next: u32) -> Op {
        Op { handler: HANDLERS[usize::from(self.code())], fields: self.fields(), at, next }
    }

    #[inline(always)]
    pub fn fields(self) -> Fields {
        let (left, right, base) = (self.left(), self.right(), (self.0 >> 44) as u8 & 15);
        let [base_mask, index_mask] = [base, right].map(|it| if it == 0 { 0 } else { u32::MAX });
        let displacement = (self.0 >> 32) as u16 & 0xFFF;
        Fields { text: self, left, right, base, displacement, base_mask, index_mask }
    }
}

impl Fields {
    #[inline(always)]
    pub(super) fn left(&self) -> usize {
        usize::from(self.left & 15)
    }

    #[inline(always)]
    pub(super) fn right(&self) -> usize {
        usize::from(self.right & 15)
    }
}

impl Cpu {
    #[inline]
    pub(super) fn text_at(&self, address: u32) -> Result<Text, Fault> {
        if address & 1 != 0 {
            return Err(Fault::Specification);
        }
        self.doubleword(address).map(Text).or_else(|_| {
            let mut bytes = [0; 8];
            self.read_into(address, &mut bytes[..length_of(self.byte(address)?) as usize])?;
            Ok(Text(u64::from_be_bytes(bytes)))
        })
    }

    /// The instruction that an EX runs.
    pub(super) fn subject(&self, execute: &Fields) -> Result<Text, Fault> {
        let byte = if execute.left == 0 { 0 } else { self.general[execute.left()] as u8 };
        Ok(Text(self.text_at(self.indexed_address(execute))?.0 | u64::from(byte) << 48))
    }

    /// The address in bytes 2 and 3.
    #[inline(always)]
    pub(super) fn first_address(&self, fields: &Fields) -> u32 {
        self.based(fields) & ADDRESS
    }

    #[inline(always)]
    pub(super) fn indexed_address(&self, fields: &Fields) -> u32 {
        self.based(fields).wrapping_add(self.general[fields.right()] & fields.index_mask) & ADDRESS
    }

    /// The address in bytes 4 and 5.
    pub(super) fn second_address(&self, fields: &Fields) -> u32 {
        self.first_address(&Text(fields.text.0 << 16).fields())
    }

    #[inline(always)]
    fn based(&self, fields: &Fields) -> u32 {
        let base = self.general[usize::from(fields.base & 15)] & fields.base_mask;
        base.wrapping_add(fields.displacement.into())
    }
}
