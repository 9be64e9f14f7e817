//! The GE-635 simulator: slave mode, with a base address of zero.
//!
//! A fault or an MME stops the run with the counter at the next instruction.

mod address;
mod effects;
mod execute;
mod fixed;
mod floating;
mod indicators;
mod repeat;
#[cfg(test)]
mod tests;

use oldiron_machine::Target;
use oldiron_simulator::{
    Cache, Control, Disassembly, Engine, Location, Memory, Register, Simulator, Stop, Storage,
    registers,
};

use crate::{Instruction, Opcode};
pub use indicators::Indicators;

/// The processor and its memory. A register holds no bits beyond its size.
#[derive(Clone, Debug)]
pub struct Cpu {
    pub a: u64,
    pub q: u64,
    pub e: i8,
    pub x: [u32; 8],
    pub indicators: Indicators,
    pub exponents: Exponents,
    pub memory: Memory<u64>,
    control: Control,
    cache: Cache<Self>,
    /// Nanoseconds in indirect words and in the subjects of executes and repeats, ever.
    hidden_time: u64,
}

/// What happens when a floating exponent leaves its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exponents {
    /// It wraps round and sets its indicator, which faults unless the overflow mask is on.
    Hardware,
    /// As compiled programs need, whatever the mask: underflow gives zero, and overflow faults.
    Compiled,
}

const HALF: u32 = (1 << 18) - 1;
const WORD: u64 = (1 << 36) - 1;

const REGISTERS: &[Register] = registers! {
    36: "A" "Q";
    8: "E";
    18: "X0" "X1" "X2" "X3" "X4" "X5" "X6" "X7" "IR"
};

impl Cpu {
    /// A processor with `words` of memory. Everything is zero, the overflow mask included.
    pub fn new(words: u32, exponents: Exponents) -> Self {
        Self {
            a: 0,
            q: 0,
            e: 0,
            x: [0; 8],
            indicators: Indicators::default(),
            exponents,
            memory: Memory::new(Target::Ge635, words),
            control: Control::default(),
            cache: Cache::default(),
            hidden_time: 0,
        }
    }
}

impl Simulator for Cpu {
    fn target(&self) -> Target {
        Target::Ge635
    }

    fn run(&mut self, max_instructions: u64) -> Stop {
        self.run_blocks(max_instructions)
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.run_one()
    }

    fn timed_step(&mut self) -> (Result<(), Stop>, u64) {
        let opcode = self.memory.load(self.control.next).ok().and_then(Opcode::of_word);
        let hidden = self.hidden_time;
        let outcome = self.step();
        (outcome, u64::from(opcode.map_or(0, Opcode::nanoseconds)) + self.hidden_time - hidden)
    }

    fn instructions(&self) -> u64 {
        self.control.instructions
    }

    fn location(&self) -> Location {
        self.control.next.into()
    }

    fn stopped_at(&self) -> Location {
        self.control.current.into()
    }

    fn jump(&mut self, address: u32) {
        self.control.next = address & HALF;
    }

    fn registers(&self) -> &'static [Register] {
        REGISTERS
    }

    fn register(&self, index: usize) -> u64 {
        match index {
            0 => self.a,
            1 => self.q,
            2 => (self.e as u8).into(),
            3..11 => self.x[index - 3].into(),
            _ => self.indicators.bits().into(),
        }
    }

    fn set_register(&mut self, index: usize, value: u64) {
        match index {
            0 => self.a = value & WORD,
            1 => self.q = value & WORD,
            2 => self.e = value as i8,
            3..11 => self.x[index - 3] = value as u32 & HALF,
            _ => self.indicators = Indicators::from_bits(value as u32),
        }
    }

    fn memory(&self) -> &dyn Storage {
        &self.memory
    }

    fn memory_mut(&mut self) -> &mut dyn Storage {
        &mut self.memory
    }

    fn disassemble(&self, at: Location) -> Option<Disassembly> {
        let word = self.memory.load(at.address).ok()?;
        let text = match Instruction::decode(word) {
            Some(instruction) if instruction.is_regular() => instruction.to_string(),
            Some(instruction) => format!("OCT     {word:012o}  {instruction}"),
            None => format!("OCT     {word:012o}"),
        };
        let code = format!("{:06o} {:04o} {:02o}", word >> 18, word >> 6 & 0o7777, word & 0o77);
        Some(Disassembly { code, text, next: (at.address + 1).into() })
    }
}
