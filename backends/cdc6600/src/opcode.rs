//! The opcode table, which serves encoder, decoder, assembler, listing and timing model.

/// A functional unit. There are two multiply units and two increment units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    None,
    Branch,
    Boolean,
    Shift,
    Add,
    LongAdd,
    Multiply,
    Divide,
    Increment,
}

/// A set of eight registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bank {
    A,
    B,
    X,
}

/// What an increment unit adds, in the order of the opcode's second digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sum {
    APlusK,
    BPlusK,
    XPlusK,
    XPlusB,
    APlusB,
    AMinusB,
    BPlusB,
    BMinusB,
}

struct Facts {
    code: u16,
    parcels: u8,
    unit: Unit,
    cycles: u8,
    forms: &'static str,
}

macro_rules! opcodes {
    ($($name:ident $code:literal $parcels:literal $unit:ident $cycles:literal $forms:literal;)*) => {
        /// A central-processor operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $(#[doc = concat!("`", $forms, "`")] $name,)*
        }

        impl Opcode {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }

        const FACTS: &[Facts] = &[$(Facts {
            code: $code,
            parcels: $parcels,
            unit: Unit::$unit,
            cycles: $cycles,
            forms: $forms,
        },)*];
    };
}

// Name, first nine bits, parcels, unit, minor cycles, and the ways to write it in COMPASS.
// In those, `i`, `j` and `k` are the digits, `n` is the six bits jk and `K` the 18-bit constant.
// A field that a form leaves out is zero unless a third word ties it to another. The first form
// that fits is printed.
opcodes! {
    Stop            0o000 2 None       1 "PS|PS K";
    ReturnJump      0o010 2 Branch    13 "RJ K";
    ReadExtended    0o011 2 Branch    14 "RE Bj+K|RE K|RE Bj";
    WriteExtended   0o012 2 Branch    14 "WE Bj+K|WE K|WE Bj";
    ExchangeJump    0o013 2 Branch    14 "XJ Bj+K|XJ K|XJ Bj|XJ";
    Jump            0o020 2 Branch    14 "JP K|JP Bi|JP Bi+K";
    JumpZero        0o030 2 Branch     9 "ZR Xj,K";
    JumpNonzero     0o031 2 Branch     9 "NZ Xj,K";
    JumpPositive    0o032 2 Branch     9 "PL Xj,K";
    JumpNegative    0o033 2 Branch     9 "NG Xj,K|MI Xj,K";
    JumpInRange     0o034 2 Branch     9 "IR Xj,K";
    JumpOutOfRange  0o035 2 Branch     9 "OR Xj,K";
    JumpDefinite    0o036 2 Branch     9 "DF Xj,K";
    JumpIndefinite  0o037 2 Branch     9 "ID Xj,K";
    JumpEqual       0o040 2 Branch     8 "EQ K|ZR Bi,K|EQ Bi,Bj,K|EQ Bi,K";
    JumpNotEqual    0o050 2 Branch     8 "NZ Bi,K|NE Bi,Bj,K|NE Bi,K";
    JumpAtLeast     0o060 2 Branch     8 "PL Bi,K|GE Bi,Bj,K|GE Bi,K|LE Bj,Bi,K|LE Bj,K";
    JumpLess        0o070 2 Branch     8 "NG Bi,K|LT Bi,Bj,K|LT Bi,K|GT Bj,Bi,K|GT Bj,K|MI Bi,K";
    Copy            0o100 1 Boolean    3 "BXi Xj k=j";
    And             0o110 1 Boolean    3 "BXi Xj*Xk";
    Or              0o120 1 Boolean    3 "BXi Xj+Xk";
    Xor             0o130 1 Boolean    3 "BXi Xj-Xk";
    Not             0o140 1 Boolean    3 "BXi -Xk j=k";
    AndNot          0o150 1 Boolean    3 "BXi -Xk*Xj";
    OrNot           0o160 1 Boolean    3 "BXi -Xk+Xj";
    XorNot          0o170 1 Boolean    3 "BXi -Xk-Xj";
    RotateLeft      0o200 1 Shift      3 "LXi n";
    ShiftRight      0o210 1 Shift      3 "AXi n";
    RotateLeftByB   0o220 1 Shift      3 "LXi Xk|LXi Bj,Xk";
    ShiftRightByB   0o230 1 Shift      3 "AXi Xk|AXi Bj,Xk";
    Normalise       0o240 1 Shift      4 "NXi Xk|NXi Bj,Xk";
    RoundNormalise  0o250 1 Shift      4 "ZXi Xk|ZXi Bj,Xk";
    Unpack          0o260 1 Shift      3 "UXi Xk|UXi Bj,Xk";
    Pack            0o270 1 Shift      3 "PXi Xk|PXi Bj,Xk";
    FloatAdd        0o300 1 Add        4 "FXi Xj+Xk";
    FloatSubtract   0o310 1 Add        4 "FXi Xj-Xk";
    DoubleAdd       0o320 1 Add        4 "DXi Xj+Xk";
    DoubleSubtract  0o330 1 Add        4 "DXi Xj-Xk";
    RoundAdd        0o340 1 Add        4 "RXi Xj+Xk";
    RoundSubtract   0o350 1 Add        4 "RXi Xj-Xk";
    IntegerAdd      0o360 1 LongAdd    3 "IXi Xj+Xk";
    IntegerSubtract 0o370 1 LongAdd    3 "IXi Xj-Xk";
    FloatMultiply   0o400 1 Multiply  10 "FXi Xj*Xk";
    RoundMultiply   0o410 1 Multiply  10 "RXi Xj*Xk";
    DoubleMultiply  0o420 1 Multiply  10 "DXi Xj*Xk";
    Mask            0o430 1 Shift      3 "MXi n";
    FloatDivide     0o440 1 Divide    29 "FXi Xj/Xk";
    RoundDivide     0o450 1 Divide    29 "RXi Xj/Xk";
    Pass            0o460 1 None       1 "NO";
    CountOnes       0o470 1 Divide     8 "CXi Xk j=k";
    SaAPlusK        0o500 2 Increment  3 "SAi Aj+K";
    SaBPlusK        0o510 2 Increment  3 "SAi K|SAi Bj+K";
    SaXPlusK        0o520 2 Increment  3 "SAi Xj+K";
    SaXPlusB        0o530 1 Increment  3 "SAi Xj|SAi Xj+Bk|SAi Bk+Xj";
    SaAPlusB        0o540 1 Increment  3 "SAi Aj|SAi Aj+Bk|SAi Bk+Aj";
    SaAMinusB       0o550 1 Increment  3 "SAi Aj-Bk|SAi -Bk+Aj";
    SaBPlusB        0o560 1 Increment  3 "SAi Bj|SAi Bj+Bk";
    SaBMinusB       0o570 1 Increment  3 "SAi -Bk|SAi Bj-Bk|SAi -Bk+Bj";
    SbAPlusK        0o600 2 Increment  3 "SBi Aj+K";
    SbBPlusK        0o610 2 Increment  3 "SBi K|SBi Bj+K";
    SbXPlusK        0o620 2 Increment  3 "SBi Xj+K";
    SbXPlusB        0o630 1 Increment  3 "SBi Xj|SBi Xj+Bk|SBi Bk+Xj";
    SbAPlusB        0o640 1 Increment  3 "SBi Aj|SBi Aj+Bk|SBi Bk+Aj";
    SbAMinusB       0o650 1 Increment  3 "SBi Aj-Bk|SBi -Bk+Aj";
    SbBPlusB        0o660 1 Increment  3 "SBi Bj|SBi Bj+Bk";
    SbBMinusB       0o670 1 Increment  3 "SBi -Bk|SBi Bj-Bk|SBi -Bk+Bj";
    SxAPlusK        0o700 2 Increment  3 "SXi Aj+K";
    SxBPlusK        0o710 2 Increment  3 "SXi K|SXi Bj+K";
    SxXPlusK        0o720 2 Increment  3 "SXi Xj+K";
    SxXPlusB        0o730 1 Increment  3 "SXi Xj|SXi Xj+Bk|SXi Bk+Xj";
    SxAPlusB        0o740 1 Increment  3 "SXi Aj|SXi Aj+Bk|SXi Bk+Aj";
    SxAMinusB       0o750 1 Increment  3 "SXi Aj-Bk|SXi -Bk+Aj";
    SxBPlusB        0o760 1 Increment  3 "SXi Bj|SXi Bj+Bk";
    SxBMinusB       0o770 1 Increment  3 "SXi -Bk|SXi Bj-Bk|SXi -Bk+Bj";
}

static BY_CODE: [Option<Opcode>; 512] = {
    let mut table = [None; 512];
    let mut row = 0;
    while row < FACTS.len() {
        let opcode = Opcode::ALL[row];
        let mut i = 0;
        while i < if opcode.includes_i() { 1 } else { 8 } {
            table[opcode.code() as usize + i] = Some(opcode);
            i += 1;
        }
        row += 1;
    }
    table
};

impl Opcode {
    /// The operation with these first nine bits.
    #[inline(always)]
    pub const fn from_code(code: u16) -> Option<Self> {
        BY_CODE[code as usize & 0o777]
    }

    /// SAi, SBi or SXi.
    pub const fn set(bank: Bank, sum: Sum) -> Self {
        Self::ALL[Self::SaAPlusK as usize + 8 * bank as usize + sum as usize]
    }

    /// The inverse of [`Self::set`].
    pub const fn as_set(self) -> Option<(Bank, Sum)> {
        use Sum::*;
        let Some(row) = (self as usize).checked_sub(Self::SaAPlusK as usize) else { return None };
        let sums = [APlusK, BPlusK, XPlusK, XPlusB, APlusB, AMinusB, BPlusB, BMinusB];
        Some(([Bank::A, Bank::B, Bank::X][row / 8], sums[row % 8]))
    }

    /// The first nine bits, with zero for i where that names a register.
    pub const fn code(self) -> u16 {
        self.facts().code
    }

    /// Whether the i digit is part of the code.
    pub const fn includes_i(self) -> bool {
        matches!(self.code() >> 3, 0o01 | 0o03)
    }

    /// The length in 15-bit parcels: 1, or 2 with a constant K.
    pub const fn parcels(self) -> u8 {
        self.facts().parcels
    }

    pub const fn unit(self) -> Unit {
        self.facts().unit
    }

    /// Minor cycles from operands to result. For a conditional jump it is the time when taken
    /// within the instruction stack, and for SAi the time until Ai is set.
    pub const fn cycles(self) -> u8 {
        self.facts().cycles
    }

    /// The ways to write it in COMPASS.
    pub(crate) fn forms(self) -> impl Iterator<Item = Form> {
        self.facts().forms.split('|').map(|text| {
            let mut words = text.split(' ');
            let mut next = || words.next().unwrap_or("");
            Form { operation: next(), operands: next(), tie: next() }
        })
    }

    const fn facts(self) -> &'static Facts {
        &FACTS[self as usize]
    }
}

/// One way to write an operation, in the notation of the table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub operation: &'static str,
    pub operands: &'static str,
    pub tie: &'static str,
}

impl Unit {
    /// How many of the unit the machine has.
    pub const fn count(self) -> usize {
        match self {
            Self::None => 0,
            Self::Multiply | Self::Increment => 2,
            _ => 1,
        }
    }
}
