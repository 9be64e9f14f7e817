//! The GE-635: instructions, code generation, assembler syntax and simulator.

mod compile;
mod instruction;
mod opcode;
pub mod sim;
pub mod syntax;
mod tag;

pub use compile::BACKEND;
pub use instruction::Instruction;
pub use opcode::{Opcode, Tags};
pub use tag::{Designator, Modifier, Tag, Tally};
