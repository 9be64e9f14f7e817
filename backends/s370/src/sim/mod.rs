//! The System/370 simulator: problem state, basic-control mode.
//!
//! An SVC or a program interruption swaps no PSW. It stops the run with the instruction address
//! that the old PSW would hold.

mod characters;
mod decimal;
mod decode;
mod execute;
mod floating;
mod integer;
mod storage;
#[cfg(test)]
mod tests;
mod timing;

use oldiron_machine::Target;
use oldiron_simulator::{
    Cache, Control, Disassembly, Engine, Fault, Location, Memory, Register, Simulator, Stop,
    Storage, registers,
};

use crate::{Instruction, opcode::length_of};

/// The processor and its memory.
#[derive(Clone, Debug)]
pub struct Cpu {
    pub general: [u32; 16],
    /// Floating registers 0, 2, 4 and 6.
    pub floating: [u64; 4],
    pub memory: Memory<u8>,
    condition: u8,
    program_mask: u8,
    control: Control,
    cache: Cache<Self>,
}

const ADDRESS: u32 = 0xFF_FFFF;

/// The bits of the program mask.
mod mask {
    pub const FIXED_OVERFLOW: u8 = 8;
    pub const DECIMAL_OVERFLOW: u8 = 4;
    pub const UNDERFLOW: u8 = 2;
    pub const SIGNIFICANCE: u8 = 1;
}

const REGISTERS: &[Register] = registers! {
    2: "CC";
    4: "PM";
    32: "R0" "R1" "R2" "R3" "R4" "R5" "R6" "R7" "R8" "R9" "R10" "R11" "R12" "R13" "R14" "R15";
    64: "F0" "F2" "F4" "F6"
};

/// The code that the old PSW holds after a program interruption.
pub fn interruption_code(fault: Fault) -> u16 {
    match fault {
        Fault::Privileged => 0x02,
        Fault::Execute => 0x03,
        Fault::Address => 0x05,
        Fault::Specification => 0x06,
        Fault::DecimalData => 0x07,
        Fault::IntegerOverflow => 0x08,
        Fault::DivisionByZero | Fault::DivisionOverflow => 0x09,
        Fault::DecimalOverflow => 0x0A,
        Fault::DecimalDivide => 0x0B,
        Fault::FloatOverflow => 0x0C,
        Fault::FloatUnderflow => 0x0D,
        Fault::Significance => 0x0E,
        Fault::FloatDivisionByZero => 0x0F,
        _ => 0x01,
    }
}

impl Cpu {
    /// A processor with `bytes` of memory. Everything is zero, the program mask included.
    pub fn new(bytes: u32) -> Self {
        Self {
            general: [0; 16],
            floating: [0; 4],
            memory: Memory::new(Target::S370, bytes),
            condition: 0,
            program_mask: 0,
            control: Control::default(),
            cache: Cache::default(),
        }
    }
}

impl Simulator for Cpu {
    fn target(&self) -> Target {
        Target::S370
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
        self.control.next.into()
    }

    fn stopped_at(&self) -> Location {
        self.control.current.into()
    }

    fn jump(&mut self, address: u32) {
        self.control.next = address & ADDRESS;
    }

    fn registers(&self) -> &'static [Register] {
        REGISTERS
    }

    fn register(&self, index: usize) -> u64 {
        match index {
            0 => self.condition.into(),
            1 => self.program_mask.into(),
            2..18 => self.general[index - 2].into(),
            _ => self.floating[index - 18],
        }
    }

    fn set_register(&mut self, index: usize, value: u64) {
        match index {
            0 => self.condition = value as u8 & 3,
            1 => self.program_mask = value as u8 & 15,
            2..18 => self.general[index - 2] = value as u32,
            _ => self.floating[index - 18] = value,
        }
    }

    fn memory(&self) -> &dyn Storage {
        &self.memory
    }

    fn memory_mut(&mut self) -> &mut dyn Storage {
        &mut self.memory
    }

    fn disassemble(&self, at: Location) -> Option<Disassembly> {
        let length = length_of(self.memory.load(at.address).ok()?);
        let bytes = self.memory.slice(at.address, length as usize).ok()?;
        let code: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        let text = match Instruction::decode(bytes) {
            Some(instruction) if instruction.is_regular() => instruction.to_string(),
            Some(instruction) => format!("DC    X'{code}'  {instruction}"),
            None => format!("DC    X'{code}'"),
        };
        Some(Disassembly { code, text, next: (at.address + length).into() })
    }
}
