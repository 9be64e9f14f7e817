//! The ways in which an operation can fail.

/// Why an operation gives no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trap {
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("undefined operation: {0}")]
    Undefined(#[from] Undefined),
}

/// A failure that stops the program on every target. The numbers are those of the fault service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("integer division by zero")]
    DivisionByZero = 1,
    #[error("the quotient of an integer division does not fit")]
    DivisionOverflow = 2,
    #[error("floating overflow")]
    FloatOverflow = 3,
    #[error("floating division by zero")]
    FloatDivisionByZero = 4,
    #[error("wild address: the access is outside the program's storage")]
    WildAddress = 5,
    #[error("runaway recursion: the stack is full")]
    StackOverflow = 6,
    #[error("the machine met an instruction that it cannot execute")]
    IllegalInstruction = 7,
    #[error("floating arithmetic on an infinite or indefinite operand")]
    InvalidFloat = 8,
    #[error("integer overflow")]
    IntegerOverflow = 9,
}

/// The whole list of cases that have no meaning. The interpreter reports each; real code may not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    #[error("a cdc6600 integer product needs more than 48 bits")]
    WideProduct,
    #[error("a cdc6600 integer division has an operand of more than 48 bits")]
    WideDivision,
    #[error("an integer has too many bits for the 6600 to make it floating")]
    WideFloat,
    #[error("a value is converted to an integer type that cannot hold it")]
    Conversion,
    #[error("a shift count is negative or not less than the width")]
    ShiftCount,
    #[error("integer arithmetic on a cell that holds another machine's floating value")]
    ForeignFloatBits,
    #[error("a routine that is not recursive is called while it is active")]
    Reentry,
    #[error("a call and its routine disagree on the type of a value or result")]
    CallMismatch,
    #[error("control reaches a place that the program said it could not")]
    Unreachable,
}

impl Fault {
    pub fn from_number(number: i64) -> Option<Self> {
        use Fault::*;
        let all = [
            DivisionByZero,
            DivisionOverflow,
            FloatOverflow,
            FloatDivisionByZero,
            WildAddress,
            StackOverflow,
            IllegalInstruction,
            InvalidFloat,
            IntegerOverflow,
        ];
        all.into_iter().find(|fault| *fault as i64 == number)
    }
}
