//! The operations, each with its one meaning.

use crate::{FuncId, Service};

/// What an instruction does.
///
/// Unless it says otherwise an operation takes operands of one type and gives that type. An integer
/// operation wraps. On [`Type::Ones`](crate::Type::Ones) it works as the 6600 does. A floating
/// operation is the target's own, cut to storage precision: overflow traps, underflow gives zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// The sum of integers or of addresses. On `o60`, only (-0) + (-0) gives -0.
    Add,
    /// The difference of integers or of addresses. On `o60`, only (-0) - (+0) gives -0.
    Sub,
    /// On `o60` it never gives -0, and is undefined if an operand or the product reaches 2^48.
    Mul,
    /// The quotient, toward zero. It traps on a zero divisor and on a quotient that does not fit.
    /// On `o60` it never gives -0, and is undefined if an operand reaches 2^48.
    Div,
    /// The remainder of [`Op::Div`], with the dividend's sign and the same traps and limits.
    Rem,
    /// On `o60`, the negative of +0 is -0.
    Neg,
    /// Bit by bit, on integers or `bool`.
    And,
    Or,
    Xor,
    Not,
    /// Shifts left with zero fill. The count of any shift is an integer of any type, and the shift
    /// is undefined unless the count is at least 0 and less than the width.
    Shl,
    /// Shifts right with zero fill.
    Shr,
    /// Shifts right with sign fill.
    Sar,
    /// Rotates left.
    Rotl,
    /// Compares two integers as numbers, so -0 equals +0, or as unsigned patterns. Gives `bool`.
    ///
    /// Addresses can be tested for equality. Only a pass that knows the target's index registers
    /// to be wide enough may order them.
    Compare(Condition),
    /// `condition, a, b`: `a` if the condition holds, else `b`.
    Select,
    /// The same signed number in another integer or floating type, cut as the target cuts it.
    ///
    /// It wraps between two's-complement integers. It is undefined where a floating value or an
    /// `o60` result does not fit, for an `o60` of 2^48 or more made floating, and for any
    /// integer of 2^90 or more made double on the 6600.
    Convert,
    /// The same bit pattern in another integer type, cut or zero-filled on the left. It also makes
    /// a `bool` 0 or 1.
    Resize,
    /// The same whole cell, from the model's cell integer to `f1` or back.
    Bitcast,
    FAdd,
    FSub,
    FMul,
    /// It traps on a zero divisor.
    FDiv,
    FNeg,
    FAbs,
    /// Compares floating values. Text held in them is equal only to the same text.
    FCompare(Condition),
    /// `n, stride`: the distance `n` × `stride`, for an integer `n` of any type. With a stride of
    /// 1 it turns a stored pointer into an address.
    Index,
    /// An address within memory as an integer, in the model's units.
    Locate,
    /// `address`: the value stored there. Any address will do, aligned or not.
    Load,
    /// `address, value`.
    Store,
    /// `to, from, count`: copies whole address units one by one, lowest first. The count is an
    /// integer, and nothing is copied unless it is positive.
    Copy,
    /// Calls a function. Addresses are the machine's own argument list; other operands go by value.
    ///
    /// Surplus arguments are ignored, and a missing address is unusable. The call is undefined if
    /// a value or a wanted result has another type in the callee, or if the callee is active and
    /// not marked recursive.
    Call(FuncId),
    /// `function, arguments...`: calls through an address.
    CallIndirect,
    /// Asks the host for a service. Operands and result are cell integers or floating values, and
    /// operands may also be addresses. A service may read and write any exposed storage.
    Service(Service),
    /// The argument list of the running function, in its entry block only. The list lasts until the
    /// call that made it is made again, so a recursive function reads it before it calls.
    Arguments,
    /// `list`: how many arguments there are, as a cell integer.
    ArgumentCount,
    /// `list, n`: the address that is argument `n`, counted from 0.
    Argument,
    /// An operation that only legalised code has.
    Low(Low),
}

/// Operations on the target's own words. Only the code generator makes and reads them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Low {
    /// Whether a word's leftmost bit is set.
    SignSet,
    /// The high and the low word of a signed product.
    MulWide,
    /// `a_low, a_high, b_low, b_high`: the low and the high word of a two-word sum.
    AddWide,
    /// The same for a difference.
    SubWide,
    /// `address`: one or two bytes, with zeros on their left.
    LoadBytes(u8),
    /// `address, word`: stores the word's last one or two bytes.
    StoreBytes(u8),
    /// `a_high, a_low, b_high, b_low`: arithmetic on values that fill two floating registers.
    Pair(PairOp),
    /// The address of the words in which the running function keeps its way back.
    Linkage,
    /// Traps to the host, which finds the arguments in the exchange area.
    Trap(Service),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PairOp {
    Add,
    Mul,
}

/// A relation between two values. The last four take integers as unsigned patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Below,
    BelowOrEqual,
    Above,
    AboveOrEqual,
}

impl Op {
    pub fn is_commutative(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor)
    }

    /// Whether other code runs, which may read and write exposed storage and produce output.
    pub fn is_call(self) -> bool {
        matches!(
            self,
            Self::Call(_) | Self::CallIndirect | Self::Service(_) | Self::Low(Low::Trap(_))
        )
    }

    pub fn writes_memory(self) -> bool {
        self.is_call() || matches!(self, Self::Store | Self::Copy | Self::Low(Low::StoreBytes(_)))
    }

    /// Whether the result depends on the operands alone, and nothing else happens but a trap.
    pub fn is_pure(self) -> bool {
        let listed = matches!(
            self,
            Self::Load | Self::Low(Low::LoadBytes(_)) | Self::Argument | Self::ArgumentCount
        );
        !self.writes_memory() && !listed
    }
}

impl Condition {
    pub const ALL: [Self; 10] = {
        use Condition::*;
        [Eq, Ne, Lt, Le, Gt, Ge, Below, BelowOrEqual, Above, AboveOrEqual]
    };

    pub const fn name(self) -> &'static str {
        ["eq", "ne", "lt", "le", "gt", "ge", "ult", "ule", "ugt", "uge"][self as usize]
    }

    /// The condition that holds exactly when this one does not.
    #[must_use]
    pub const fn negated(self) -> Self {
        use Condition::*;
        [Ne, Eq, Ge, Gt, Le, Lt, AboveOrEqual, Above, BelowOrEqual, Below][self as usize]
    }

    /// The same relation with its operands exchanged.
    #[must_use]
    pub const fn swapped(self) -> Self {
        use Condition::*;
        [Eq, Ne, Gt, Ge, Lt, Le, Above, AboveOrEqual, Below, BelowOrEqual][self as usize]
    }

    /// The same order between signed numbers.
    #[must_use]
    pub const fn signed(self) -> Self {
        use Condition::*;
        [Eq, Ne, Lt, Le, Gt, Ge, Lt, Le, Gt, Ge][self as usize]
    }

    /// The same order between unsigned patterns.
    #[must_use]
    pub const fn unsigned(self) -> Self {
        match self.signed() {
            Self::Lt => Self::Below,
            Self::Le => Self::BelowOrEqual,
            Self::Gt => Self::Above,
            Self::Ge => Self::AboveOrEqual,
            equality => equality,
        }
    }

    pub fn is_unsigned(self) -> bool {
        self != self.signed()
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne)
    }

    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self.signed() {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            _ => order.is_ge(),
        }
    }
}
