//! The CDC 6600 central processor's simulator, with a reference address of zero.

mod execute;
#[cfg(test)]
mod tests;
mod timing;

use oldiron_machine::{
    Target,
    cdc6600::{ADDRESS, WORD},
};
use oldiron_simulator::{
    Cache, Control, Disassembly, Engine, Location, Memory, Register, Simulator, Stop, Storage,
    registers,
};

use crate::Instruction;
use timing::Scoreboard;

/// The processor and its memory. A register holds no bits beyond its size, and B0 holds zero.
#[derive(Clone, Debug)]
pub struct Cpu {
    pub x: [u64; 8],
    pub a: [u32; 8],
    pub b: [u32; 8],
    pub exits: Exits,
    pub memory: Memory<u64>,
    /// Its addresses count parcels.
    control: Control,
    cache: Cache<Self>,
    scoreboard: Scoreboard,
}

/// The conditions that end a program with an error exit. A jump out of memory always does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exits {
    /// A load or store beyond the field length. Otherwise it gives zero or is dropped.
    pub address: bool,
    pub infinite_operand: bool,
    pub indefinite_operand: bool,
    /// An infinite or indefinite result, so that a fault names the instruction that caused it. The
    /// machine itself waits until the result is used.
    pub result: bool,
}

/// The word in which a program leaves a request for the system.
pub const REQUEST: u32 = 1;

const REGISTERS: &[Register] = registers! {
    60: "X0" "X1" "X2" "X3" "X4" "X5" "X6" "X7";
    18: "A0" "A1" "A2" "A3" "A4" "A5" "A6" "A7" "B1" "B2" "B3" "B4" "B5" "B6" "B7"
};

impl Exits {
    /// Exit mode 0.
    pub const NONE: Self =
        Self { address: false, infinite_operand: false, indefinite_operand: false, result: false };
    /// Exit mode 7.
    pub const HARDWARE: Self =
        Self { address: true, infinite_operand: true, indefinite_operand: true, result: false };
    /// How compiled programs run.
    pub const COMPILED: Self = Self { result: true, ..Self::HARDWARE };
}

impl Cpu {
    /// A processor with a field length of `words`. Everything is zero.
    pub fn new(words: u32, exits: Exits) -> Self {
        Self {
            x: [0; 8],
            a: [0; 8],
            b: [0; 8],
            exits,
            memory: Memory::new(Target::Cdc6600, words),
            control: Control::default(),
            cache: Cache::default(),

            scoreboard: Scoreboard::default(),
        }
    }
}

impl Simulator for Cpu {
    fn target(&self) -> Target {
        Target::Cdc6600
    }

    fn run(&mut self, max_instructions: u64) -> Stop {
        self.run_blocks(max_instructions)
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.run_one()
    }

    fn timed_step(&mut self) -> (Result<(), Stop>, u64) {
        timing::step(self)
    }

    fn instructions(&self) -> u64 {
        self.control.instructions
    }

    fn location(&self) -> Location {
        location(self.control.next)
    }

    fn stopped_at(&self) -> Location {
        location(self.control.current)
    }

    fn jump(&mut self, address: u32) {
        self.control.next = 4 * (address & ADDRESS);
    }

    fn registers(&self) -> &'static [Register] {
        REGISTERS
    }

    fn register(&self, index: usize) -> u64 {
        match index {
            0..8 => self.x[index],
            8..16 => self.a[index - 8].into(),
            _ => self.b[index - 15].into(),
        }
    }

    fn set_register(&mut self, index: usize, value: u64) {
        match index {
            0..8 => self.x[index] = value & WORD,
            8..16 => self.a[index - 8] = value as u32 & ADDRESS,
            _ => self.b[index - 15] = value as u32 & ADDRESS,
        }
    }

    fn memory(&self) -> &dyn Storage {
        &self.memory
    }

    fn memory_mut(&mut self) -> &mut dyn Storage {
        &mut self.memory
    }

    fn disassemble(&self, at: Location) -> Option<Disassembly> {
        let word = self.memory.load(at.address).ok().filter(|_| at.parcel < 4)?;
        let decoded = Instruction::decode(word, at.parcel);
        let parcels = decoded.map_or(1, |it| it.opcode.parcels());
        let fits = at.parcel + parcels <= 4;
        let bits = if fits { 15 * u32::from(parcels) } else { 15 };
        let value = word << (4 + 15 * at.parcel) >> (64 - bits);
        let code = format!("{value:00$o}", bits as usize / 3);
        let text = match decoded {
            Some(instruction) if fits && instruction.is_regular() => instruction.to_string(),
            Some(instruction) => format!("VFD    {bits}/{code}B  {instruction}"),
            None => format!("VFD    {bits}/{code}B"),
        };
        let next = location(4 * at.address + u32::from(at.parcel) + bits / 15);
        Some(Disassembly { code, text, next })
    }
}

fn location(parcels: u32) -> Location {
    Location { address: parcels / 4, parcel: parcels as u8 % 4 }
}
