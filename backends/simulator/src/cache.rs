//! The decoded blocks, and what becomes of them when a program changes its own code.
//!
//! A store into decoded code drops the blocks that hold it, and that unit of memory is never put
//! in a block again. So the word that each RJ or SAVE rewrites costs one decoding each time it
//! runs, and the code around it stays decoded.

use std::{collections::BTreeMap, fmt, ops::Range};

use rustc_hash::FxHashSet;

use crate::{Engine, Op, Role};

/// A processor's decoded code. A clone starts empty.
pub struct Cache<E: Engine> {
    ops: Vec<Op<E>>,
    blocks: BTreeMap<u32, Block>,
    /// A quick way to the blocks in use, by a hash of the address. It is made on first use.
    recent: Vec<Block>,
    changing: FxHashSet<u32>,
}

#[derive(Clone, Copy)]
struct Block {
    at: u32,
    end: u32,
    first: u32,
    length: u32,
}

/// Instructions in a block, with the padding.
const LONGEST: u32 = 64;
const LONGEST_INSTRUCTION: u32 = 6;
const RECENT_BITS: u32 = 10;
const NO_BLOCK: Block = Block { at: u32::MAX, end: 0, first: 0, length: 0 };

impl<E: Engine> Cache<E> {
    /// The block at the processor's next instruction. It is empty if that must run alone.
    #[inline(always)]
    pub(crate) fn block(&mut self, cpu: &mut E) -> &[Op<E>] {
        let (control, memory, _) = cpu.parts();
        let ops = match self.recent.get(slot(control.next)) {
            Some(block) if block.at == control.next && memory.overwritten_count() == 0 => {
                block.ops()
            }
            _ => self.find(cpu),
        };
        &self.ops[ops]
    }

    #[cold]
    #[inline(never)]
    fn find(&mut self, cpu: &mut E) -> Range<usize> {
        self.recent.resize(1 << RECENT_BITS, NO_BLOCK);
        let (control, memory, _) = cpu.parts();
        let at = control.next;
        for unit in memory.take_overwritten() {
            self.forget(unit);
        }
        let block = self.blocks.get(&at).copied().unwrap_or_else(|| self.decode(cpu, at));
        self.recent[slot(at)] = block;
        block.ops()
    }

    fn decode(&mut self, cpu: &mut E, at: u32) -> Block {
        let (first, mut end) = (self.ops.len() as u32, at);
        for _ in 0..LONGEST {
            let Ok((op, role)) = cpu.decode(end) else { break };
            let changes = units::<E>(op.at..op.next).any(|unit| self.changing.contains(&unit));
            let wraps = op.next < op.at;
            if role == Role::Alone || changes || wraps {
                break;
            }
            end = op.next;
            self.ops.extend((role != Role::Padding).then_some(op));
            if role == Role::Last {
                break;
            }
        }
        if end > at {
            cpu.parts().1.mark_decoded(units::<E>(at..end));
        }
        let block = Block { at, end, first, length: self.ops.len() as u32 - first };
        self.blocks.insert(at, block);
        block
    }

    fn forget(&mut self, unit: u32) {
        self.changing.insert(unit);
        let start = unit * E::PER_UNIT;
        let near = start.saturating_sub(LONGEST * LONGEST_INSTRUCTION)..start + E::PER_UNIT;
        let holding = self.blocks.range(near).filter(|(_, block)| block.end > start);
        for at in holding.map(|(&at, _)| at).collect::<Vec<_>>() {
            self.blocks.remove(&at);
            self.recent[slot(at)] = NO_BLOCK;
        }
    }
}

impl Block {
    #[inline(always)]
    fn ops(&self) -> Range<usize> {
        self.first as usize..self.first as usize + self.length as usize
    }
}

impl<E: Engine> Default for Cache<E> {
    fn default() -> Self {
        let (ops, blocks, recent, changing) = Default::default();
        Self { ops, blocks, recent, changing }
    }
}

impl<E: Engine> Clone for Cache<E> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<E: Engine> fmt::Debug for Cache<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} blocks", self.blocks.len())
    }
}

#[inline(always)]
fn slot(at: u32) -> usize {
    (at.wrapping_mul(0x9E37_79B9) >> (32 - RECENT_BITS)) as usize
}

/// The units of memory that some instruction addresses lie in.
fn units<E: Engine>(addresses: Range<u32>) -> Range<u32> {
    addresses.start / E::PER_UNIT..addresses.end.div_ceil(E::PER_UNIT)
}
