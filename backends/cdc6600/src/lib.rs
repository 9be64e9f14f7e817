//! The CDC 6600: instructions, code generation, assembler syntax and simulator.

mod compile;
mod instruction;
mod opcode;
pub mod sim;
pub mod syntax;

pub use compile::BACKEND;
pub use instruction::{Instruction, Register};
pub use opcode::{Bank, Opcode, Sum, Unit};
