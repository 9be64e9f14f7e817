//! The words at the bottom of memory that compiled code and the host agree on.
//!
//! They lie below all of a program's storage under every model. Each is a number of target words.

/// The top of the stack that recursive routines use, as an integer that fills the word.
pub const STACK_TOP: u32 = 128;

/// The end of that stack.
pub const STACK_LIMIT: u32 = 129;

/// Two words through which a value passes between floating and integer registers.
pub const SCRATCH: u32 = 130;

/// The cells of a service's arguments and of its reply, and results that no register returns.
pub const EXCHANGE: u32 = 132;

pub const EXCHANGE_WORDS: u32 = 256 - EXCHANGE;
