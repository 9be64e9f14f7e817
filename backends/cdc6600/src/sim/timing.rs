//! The timing model: the scoreboard, the instruction stack and the memory banks.
//!
//! Results are those of sequential execution, so the model only has to say when each instruction
//! issues. An instruction is charged the minor cycles by which it holds up the next one.

use oldiron_simulator::{Engine, Simulator, Stop};

use super::Cpu;
use crate::{Instruction, Opcode, Register, Unit};

const CYCLE_NANOSECONDS: u64 = 100;
const BANKS: usize = 32;
const BANK_BUSY: u64 = 10;
/// From an address being ready to its word being in the X register.
const LOAD: u64 = 5;
/// Between words of straight-line code.
const FETCH: u64 = 8;
/// The stack holds eight words, of which one is fetched ahead.
const LONGEST_LOOP: u32 = 7;
const LEAVE_STACK: u64 = 6;
const FALL_WITHIN_STACK: u64 = 2;
const FALL_OUT_OF_STACK: u64 = 5;

/// The 24 registers, and two slots that stand for no operand and no result.
const SLOTS: usize = 32;
const NO_OPERAND: u8 = 30;
const NO_RESULT: u8 = 31;
const REMEMBERED: usize = 1024;

/// The cycle at which each resource is next free.
#[derive(Clone, Debug, Default)]
pub(super) struct Scoreboard {
    issue: u64,
    /// One cycle after each copy of each unit delivers its result.
    units: [[u64; 2]; 9],
    /// When each register's new value arrives, and when its old one is last read.
    written: [u64; SLOTS],
    read: [u64; SLOTS],
    banks: [u64; BANKS],
    memory: u64,
    fetch: u64,
    /// The words fetched since the stack was last emptied.
    stack: std::ops::Range<u32>,
    /// By the low bits of the instruction's address.
    usages: Vec<Usage>,
}

/// What an instruction uses, kept because it is slow to work out.
#[derive(Clone, Copy, Debug)]
struct Usage {
    instruction: Instruction,
    unit: Unit,
    cycles: u8,
    parcels: u8,
    reads: [u8; 3],
    /// A load's X register is the second.
    writes: [u8; 2],
    loads: bool,
    stores: bool,
}

pub(super) fn step(cpu: &mut Cpu) -> (Result<(), Stop>, u64) {
    let Ok((op, role)) = cpu.decode(cpu.control.next) else { return (cpu.step(), 0) };
    let (at, instruction, next) = (op.at, op.fields, op.next);
    let outcome = cpu.run_decoded(op, role);
    let board = &mut cpu.scoreboard;
    let (before, usage) = (board.issue, board.usage(at, instruction));
    board.fetch_word(at / 4);
    match usage.unit {
        Unit::None => board.issue += 1,
        Unit::Branch => {
            let taken = cpu.control.next != next || instruction.ends_word();
            board.branch(&usage, at / 4, taken.then_some(cpu.control.next / 4));
        }
        _ => board.operate(&usage, cpu.a[usize::from(instruction.i & 7)]),
    }
    (outcome, (board.issue - before) * CYCLE_NANOSECONDS)
}

impl Usage {
    #[cold]
    fn of(instruction: Instruction) -> Self {
        let slot = |Register(bank, n)| 8 * bank as u8 + n;
        let (mut reads, mut writes) = (instruction.reads(), instruction.writes());
        let opcode = instruction.opcode;
        Self {
            instruction,
            unit: opcode.unit(),
            cycles: opcode.cycles(),
            parcels: opcode.parcels(),
            reads: std::array::from_fn(|_| reads.next().map_or(NO_OPERAND, slot)),
            writes: std::array::from_fn(|_| writes.next().map_or(NO_RESULT, slot)),
            loads: instruction.loads(),
            stores: instruction.stores(),
        }
    }
}

impl Scoreboard {
    #[inline(always)]
    fn usage(&mut self, at: u32, instruction: Instruction) -> Usage {
        if self.usages.is_empty() {
            self.usages = vec![Usage::of(Instruction::NO); REMEMBERED];
        }
        let usage = &mut self.usages[at as usize % REMEMBERED];
        if usage.instruction != instruction {
            *usage = Usage::of(instruction);
        }
        *usage
    }

    fn fetch_word(&mut self, address: u32) {
        if self.stack.contains(&address) {
            return;
        }
        self.issue = self.issue.max(self.fetch);
        self.fetch = self.issue + FETCH;
        let start = if address == self.stack.end { self.stack.start } else { address };
        self.stack = start.max((address + 1).saturating_sub(LONGEST_LOOP))..address + 1;
    }

    #[inline(always)]
    fn operate(&mut self, usage: &Usage, address: u32) {
        let (unit, copy) = (usage.unit as usize, self.first_free(usage.unit));
        let [first, second] = usage.writes.map(|slot| usize::from(slot) % SLOTS);
        // A busy unit or a reserved result register stops issue.
        let reserved = self.written[first].max(self.written[second]);
        let issue = self.issue.max(self.units[unit][copy]).max(reserved);
        self.issue = issue + u64::from(usage.parcels);
        // A result waits in its unit for earlier readers of its register, and then for its path.
        let unread = self.read[first].max(self.read[second]) + 1;
        let ready = self.read_operands(usage, issue) + u64::from(usage.cycles);
        let done = self.free_path(usage.unit, ready.max(unread));
        self.units[unit][copy] = done + 1;
        (self.written[first], self.written[second]) = (done, done);
        self.written[usize::from(NO_RESULT)] = 0;
        if usage.loads {
            self.written[second] = self.access(address, done) + LOAD;
        } else if usage.stores {
            self.access(address, done);
        }
    }

    /// Nothing issues until a branch is resolved.
    fn branch(&mut self, usage: &Usage, address: u32, target: Option<u32>) {
        let opcode = usage.instruction.opcode;
        let helper = if opcode.code() >> 3 == 0o03 { Unit::LongAdd } else { Unit::Increment };
        let issue = self.issue.max(self.units[helper as usize][self.first_free(helper)]);
        let conditional = !matches!(opcode, Opcode::ReturnJump | Opcode::Jump);
        let extra = match target {
            None if self.stack.contains(&(address + 1)) => FALL_WITHIN_STACK,
            None => FALL_OUT_OF_STACK,
            Some(target) if conditional && self.stack.contains(&target) => 0,
            Some(_) => {
                (self.stack, self.fetch) = (0..0, 0);
                if conditional { LEAVE_STACK } else { 0 }
            }
        };
        self.issue = self.read_operands(usage, issue) + u64::from(opcode.cycles()) + extra;
    }

    /// An instruction waits in its unit until all its operands are ready.
    #[inline(always)]
    fn read_operands(&mut self, usage: &Usage, issue: u64) -> u64 {
        let slots = usage.reads.map(|slot| usize::from(slot) % SLOTS);
        let start = slots.iter().fold(issue, |start, &slot| start.max(self.written[slot]));
        slots.iter().for_each(|&slot| self.read[slot] = self.read[slot].max(start));
        start
    }

    /// The first cycle from `ready` on in which the unit's result path is free.
    #[inline(always)]
    fn free_path(&self, unit: Unit, mut ready: u64) -> u64 {
        let of = |unit: Unit, copy: usize| self.units[unit as usize][copy];
        let sharers = match unit {
            Unit::Shift | Unit::Add | Unit::LongAdd => {
                [of(Unit::Shift, 0), of(Unit::Add, 0), of(Unit::LongAdd, 0), 0]
            }
            Unit::Increment => [of(unit, 0), of(unit, 1), 0, 0],
            _ => [
                of(Unit::Boolean, 0),
                of(Unit::Divide, 0),
                of(Unit::Multiply, 0),
                of(Unit::Multiply, 1),
            ],
        };
        while sharers.contains(&(ready + 1)) {
            ready += 1;
        }
        ready
    }

    /// When memory accepts an address that is ready at `ready`.
    fn access(&mut self, address: u32, ready: u64) -> u64 {
        let bank = &mut self.banks[address as usize % BANKS];
        let accepted = ready.max(self.memory).max(*bank);
        (self.memory, *bank) = (accepted + 1, accepted + BANK_BUSY);
        accepted
    }

    fn first_free(&self, unit: Unit) -> usize {
        let [first, second] = self.units[unit as usize];
        usize::from(unit.count() == 2 && second < first)
    }
}
