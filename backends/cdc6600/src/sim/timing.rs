//! The timing model: the scoreboard, the instruction stack and the memory banks.
//!
//! Results are those of sequential execution, so the model only has to say when each instruction
//! issues. An instruction is charged the minor cycles by which it holds up the next one.

use oldiron_simulator::{Simulator, Stop};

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

/// The cycle at which each resource is next free.
#[derive(Clone, Debug, Default)]
pub(super) struct Scoreboard {
    issue: u64,
    /// One cycle after each copy of each unit delivers its result.
    units: [[u64; 2]; 9],
    /// When each register's new value arrives, and when its old one is last read.
    written: [[u64; 8]; 3],
    read: [[u64; 8]; 3],
    banks: [u64; BANKS],
    memory: u64,
    fetch: u64,
    /// The words fetched since the stack was last emptied.
    stack: std::ops::Range<u32>,
}

pub(super) fn step(cpu: &mut Cpu) -> (Result<(), Stop>, u64) {
    let at = cpu.location();
    let word = cpu.memory.load(at.address).ok();
    let instruction = word.and_then(|word| Instruction::decode(word, at.parcel));
    let outcome = cpu.step();
    let Some(instruction) = instruction else { return (outcome, 0) };
    let board = &mut cpu.scoreboard;
    let before = board.issue;
    board.fetch_word(at.address);
    match instruction.opcode.unit() {
        Unit::None => board.issue += 1,
        Unit::Branch => {
            let taken = cpu.control.next != cpu.control.current + 2 || instruction.ends_word();
            board.branch(instruction, at.address, taken.then_some(cpu.control.next / 4));
        }
        _ => board.operate(instruction, cpu.a[usize::from(instruction.i)]),
    }
    (outcome, (board.issue - before) * CYCLE_NANOSECONDS)
}

impl Scoreboard {
    fn fetch_word(&mut self, address: u32) {
        if self.stack.contains(&address) {
            return;
        }
        self.issue = self.issue.max(self.fetch);
        self.fetch = self.issue + FETCH;
        let start = if address == self.stack.end { self.stack.start } else { address };
        self.stack = start.max((address + 1).saturating_sub(LONGEST_LOOP))..address + 1;
    }

    fn operate(&mut self, instruction: Instruction, address: u32) {
        let unit = instruction.opcode.unit();
        let copy = self.first_free(unit);
        // A busy unit or a reserved result register stops issue.
        let mut issue = self.issue.max(self.units[unit as usize][copy]);
        let mut unread = 0;
        for Register(bank, n) in instruction.writes() {
            issue = issue.max(self.written[bank as usize][usize::from(n)]);
            unread = unread.max(self.read[bank as usize][usize::from(n)] + 1);
        }
        self.issue = issue + u64::from(instruction.opcode.parcels());
        let start = self.read_operands(instruction, issue);
        // A result waits in its unit for earlier readers of its register, and then for its path.
        let mut done = (start + u64::from(instruction.opcode.cycles())).max(unread);
        while path_sharers(unit).iter().any(|&it| self.units[it as usize].contains(&(done + 1))) {
            done += 1;
        }
        self.units[unit as usize][copy] = done + 1;
        for Register(bank, n) in instruction.writes() {
            self.written[bank as usize][usize::from(n)] = done;
        }
        if instruction.loads() {
            let arrival = self.access(address, done) + LOAD;
            self.written[crate::Bank::X as usize][usize::from(instruction.i)] = arrival;
        } else if instruction.stores() {
            self.access(address, done);
        }
    }

    /// Nothing issues until a branch is resolved.
    fn branch(&mut self, instruction: Instruction, address: u32, target: Option<u32>) {
        let opcode = instruction.opcode;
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
        self.issue = self.read_operands(instruction, issue) + u64::from(opcode.cycles()) + extra;
    }

    /// An instruction waits in its unit until all its operands are ready.
    fn read_operands(&mut self, instruction: Instruction, issue: u64) -> u64 {
        let ready = |Register(bank, n)| self.written[bank as usize][usize::from(n)];
        let start = instruction.reads().map(ready).fold(issue, u64::max);
        for Register(bank, n) in instruction.reads() {
            let last = &mut self.read[bank as usize][usize::from(n)];
            *last = start.max(*last);
        }
        start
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

/// The units whose results go by the same path, which takes one a cycle.
fn path_sharers(unit: Unit) -> &'static [Unit] {
    match unit {
        Unit::Shift | Unit::Add | Unit::LongAdd => &[Unit::Shift, Unit::Add, Unit::LongAdd],
        Unit::Increment => &[Unit::Increment],
        _ => &[Unit::Boolean, Unit::Multiply, Unit::Divide],
    }
}
