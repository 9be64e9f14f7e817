//! The IBM System/370: instructions, code generation, assembler syntax and simulator.

mod compile;
pub mod deck;
mod instruction;
mod opcode;
pub mod sim;
pub mod syntax;

pub use compile::BACKEND;
pub use instruction::{Address, Condition, Instruction};
pub use opcode::{Class, Field, Format, Opcode};
