//! Why a simulator hands control back to its host.

/// The end of a run. After any of these the processor can be run again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The given number of instructions has run.
    Limit,
    /// A call on the system, with the number of an SVC or an MME. On the 6600 it is the top 18 bits
    /// of a request stored in RA+1, which the host must clear.
    Trap(u32),
    /// PS on the 6600, or DIS on the GE-635. The program counter stays at it.
    Halt,
    Fault(Fault),
}

/// A program interruption, fault or error exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("the machine has no such instruction")]
    IllegalInstruction,
    #[error("the instruction is privileged")]
    Privileged,
    #[error("the subject of an execute instruction is another one")]
    Execute,
    #[error("the address is outside memory")]
    Address,
    #[error("a register number, an alignment or a length does not suit the instruction")]
    Specification,
    #[error("the address modifier does not suit the instruction")]
    IllegalModifier,
    #[error("an indirect word has the fault tag")]
    FaultTag,
    #[error("a chain of indirect words or execute instructions does not end")]
    Lockup,
    #[error("derail")]
    Derail,
    #[error("a decimal operand has an invalid digit or sign")]
    DecimalData,
    #[error("decimal overflow")]
    DecimalOverflow,
    #[error("a decimal divisor is zero, or the quotient does not fit")]
    DecimalDivide,
    #[error("integer overflow")]
    IntegerOverflow,
    #[error("integer division by zero")]
    DivisionByZero,
    #[error("the quotient of an integer division does not fit")]
    DivisionOverflow,
    #[error("floating overflow")]
    FloatOverflow,
    #[error("floating underflow")]
    FloatUnderflow,
    #[error("a floating sum has lost all significance")]
    Significance,
    #[error("floating division by zero")]
    FloatDivisionByZero,
    #[error("floating arithmetic on an infinite operand")]
    InfiniteOperand,
    #[error("floating arithmetic on an indefinite operand")]
    IndefiniteOperand,
}

impl From<Fault> for Stop {
    #[inline]
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}
