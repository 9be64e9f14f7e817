//! Decoding, and the instructions that execute others.

use std::mem::replace;

use oldiron_simulator::{Cache, Control, Engine, Fault, Memory, Role, Stop};

use super::{
    Cpu, HALF,
    address::{Operand, fields},
    effects,
};
use crate::{
    Opcode::{self, *},
    Tag,
};

pub(super) type Op = oldiron_simulator::Op<Cpu>;

/// An instruction word, with as much of its address formed as can be beforehand.
pub struct Fields {
    pub(super) word: u64,
    /// An address to which a register may be added, or the operand of DU or DL.
    pub(super) y: u64,
    /// All ones if the index register in the tag is added, else zero.
    pub(super) index_mask: u32,
}

/// More subjects than this for one XEC or XED are taken for a chain that never ends.
const MOST_SUBJECTS: u32 = 1 << 16;

impl Engine for Cpu {
    type Fields = Fields;
    type Unit = u64;

    #[inline(always)]
    fn parts(&mut self) -> (&mut Control, &mut Memory<Self::Unit>, &mut Cache<Self>) {
        (&mut self.control, &mut self.memory, &mut self.cache)
    }

    #[inline]
    fn decode(&self, at: u32) -> Result<(Op, Role), Fault> {
        let word = self.memory.load(at)?;
        let (opcode, (y, tag)) = (Opcode::of_word(word), fields(word));
        let (handler, y) = match (opcode.map(effects::of), tag) {
            (Some(it), Tag::NONE | Tag(0o10..0o20)) => (it.indexed, y.into()),
            (Some(it), Tag::IC) => (it.indexed, (y + at).into()),
            (Some(it), Tag::DU) => (it.direct, u64::from(y) << 18),
            (Some(it), Tag::DL) => (it.direct, y.into()),
            _ => (modified as _, 0),
        };
        let role = match opcode {
            Some(NOP) if tag.0 < 0o20 => Role::Padding,
            Some(TRA | TSX | TSS | RET | MME | DRL | DIS) | None => Role::Last,
            Some(XEC | XED | RPT | RPD | RPL) => Role::Alone,
            _ => Role::Plain,
        };
        let fields = Fields { word, y, index_mask: if tag.0 >> 3 == 1 { u32::MAX } else { 0 } };
        Ok((Op { handler, fields, at, next: (at + 1) & HALF }, role))
    }
}

/// The handler for any word, whatever its tag.
fn modified(cpu: &mut Cpu, op: &Op, rest: &[Op]) -> usize {
    cpu.control.current = op.at;
    cpu.perform(rest, |cpu| cpu.execute(decode(op.fields.word)?, op.fields.word))
}

impl Cpu {
    #[inline(never)]
    fn execute(&mut self, opcode: Opcode, word: u64) -> Result<(), Stop> {
        let before = self.indicators.tally_runout;
        let y = self.operand(opcode, word)?;
        if !matches!(opcode, STI | STC1) {
            return (effects::of(opcode).effect)(self, word, y, self.control.current);
        }
        // These two store the tally indicator as it was before the address was formed.
        let after = replace(&mut self.indicators.tally_runout, before);
        let outcome = (effects::of(opcode).effect)(self, word, y, self.control.current);
        self.indicators.tally_runout = after;
        outcome
    }

    /// XEC and XED.
    pub(super) fn execute_words(&mut self, opcode: Opcode, y: Operand) -> Result<(), Stop> {
        let mut waiting = Vec::from_iter(self.subjects(opcode, y)?);
        for _ in 0..MOST_SUBJECTS {
            let onward = self.control.next == Control::ONWARD;
            let Some(word) = waiting.pop().filter(|_| onward) else { return Ok(()) };
            let opcode = decode(word)?;
            self.count_subject(opcode);
            if matches!(opcode, XEC | XED) {
                let y = self.operand(opcode, word)?;
                waiting.extend(self.subjects(opcode, y)?);
            } else {
                self.execute(opcode, word)?;
            }
        }
        Err(Fault::Lockup.into())
    }

    /// The words that an XEC or an XED runs, last first.
    fn subjects(&self, opcode: Opcode, y: Operand) -> Result<impl Iterator<Item = u64>, Fault> {
        let count = if opcode == XED { 2 } else { 1 };
        Ok(self.memory.slice(y.address()? / count * count, count as usize)?.iter().rev().copied())
    }

    /// Accounts for an instruction that runs on behalf of an execute or a repeat.
    pub(super) fn count_subject(&mut self, opcode: Opcode) {
        self.control.instructions += 1;
        self.hidden_time += u64::from(opcode.nanoseconds());
    }
}

#[inline]
fn decode(word: u64) -> Result<Opcode, Stop> {
    Opcode::of_word(word).ok_or(Fault::IllegalInstruction.into())
}
