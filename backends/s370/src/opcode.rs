//! The opcode table, which serves encoder, decoder, assembler, listing and timing model.

/// How an instruction's operands are written and where they lie in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `R1,R2`
    Rr(Class, Class),
    /// `R1`
    R(Class),
    /// `I`
    I,
    /// `R1,D2(X2,B2)`
    Rx(Class),
    /// `R1,R3,D2(B2)`
    Rs(Class),
    /// `R1,D2(B2)`
    Shift(Class),
    /// `D1(B1),I2`
    Si,
    /// `D1(B1)`
    S,
    /// `D1(L,B1),D2(B2)`
    Ss,
    /// `D1(L1,B1),D2(L2,B2)`
    Ss2,
    /// `D1(L1,B1),D2(B2),I3`
    Srp,
}

/// The numbers that a four-bit field may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A general register or a mask.
    Any,
    /// The first of a pair of general registers.
    Even,
    Float,
    /// The first of a pair of floating registers.
    Extended,
}

/// One operand as it is written. Left and right are the halves of the instruction's second byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Left(Class),
    Right(Class),
    /// The whole second byte.
    Byte,
    /// The first address.
    First,
    /// The first address, with an index register on the right.
    FirstIndexed,
    /// The first address, with a length in the whole second byte.
    FirstLong,
    /// The first address, with a length on the left.
    FirstShort,
    Second,
    /// The second address, with a length on the right.
    SecondShort,
}

struct Facts {
    mnemonic: &'static str,
    format: Format,
    sets_condition: bool,
    nanoseconds: u32,
}

macro_rules! opcodes {
    ($($name:ident $code:literal $format:expr, $condition:literal, $time:literal;)*) => {
        /// A problem-state operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $($name = $code,)*
        }

        impl Opcode {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// The operation whose first byte is `code`.
            #[inline(always)]
            pub const fn from_code(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$name),)*
                    _ => None,
                }
            }

            #[inline]
            const fn facts(self) -> &'static Facts {
                use {Class::*, Format::*};
                match self {
                    $(Self::$name => &Facts {
                        mnemonic: stringify!($name),
                        format: $format,
                        sets_condition: $condition,
                        nanoseconds: $time,
                    },)*
                }
            }
        }
    };
}

// Mnemonic, first byte, format, whether it may set the condition code, and nanoseconds.
opcodes! {
    SPM  0x04 R(Any),                  true,  1100;
    BALR 0x05 Rr(Any, Any),            false, 1700;
    BCTR 0x06 Rr(Any, Any),            false, 1100;
    BCR  0x07 Rr(Any, Any),            false, 900;
    SVC  0x0A I,                       false, 14000;
    MVCL 0x0E Rr(Even, Even),          true,  20000;
    CLCL 0x0F Rr(Even, Even),          true,  20000;
    LPR  0x10 Rr(Any, Any),            true,  1600;
    LNR  0x11 Rr(Any, Any),            true,  1600;
    LTR  0x12 Rr(Any, Any),            true,  1400;
    LCR  0x13 Rr(Any, Any),            true,  1600;
    NR   0x14 Rr(Any, Any),            true,  1400;
    CLR  0x15 Rr(Any, Any),            true,  1600;
    OR   0x16 Rr(Any, Any),            true,  1400;
    XR   0x17 Rr(Any, Any),            true,  1400;
    LR   0x18 Rr(Any, Any),            false, 900;
    CR   0x19 Rr(Any, Any),            true,  1600;
    AR   0x1A Rr(Any, Any),            true,  1400;
    SR   0x1B Rr(Any, Any),            true,  1600;
    MR   0x1C Rr(Even, Any),           false, 19000;
    DR   0x1D Rr(Even, Any),           false, 34000;
    ALR  0x1E Rr(Any, Any),            true,  1400;
    SLR  0x1F Rr(Any, Any),            true,  1600;
    LPDR 0x20 Rr(Float, Float),        true,  2000;
    LNDR 0x21 Rr(Float, Float),        true,  2000;
    LTDR 0x22 Rr(Float, Float),        true,  2000;
    LCDR 0x23 Rr(Float, Float),        true,  2000;
    HDR  0x24 Rr(Float, Float),        false, 6000;
    LRDR 0x25 Rr(Float, Extended),     false, 6000;
    MXR  0x26 Rr(Extended, Extended),  false, 180000;
    MXDR 0x27 Rr(Extended, Float),     false, 52000;
    LDR  0x28 Rr(Float, Float),        false, 1600;
    CDR  0x29 Rr(Float, Float),        true,  6300;
    ADR  0x2A Rr(Float, Float),        true,  6300;
    SDR  0x2B Rr(Float, Float),        true,  6300;
    MDR  0x2C Rr(Float, Float),        false, 45000;
    DDR  0x2D Rr(Float, Float),        false, 89000;
    AWR  0x2E Rr(Float, Float),        true,  6300;
    SWR  0x2F Rr(Float, Float),        true,  6300;
    LPER 0x30 Rr(Float, Float),        true,  1600;
    LNER 0x31 Rr(Float, Float),        true,  1600;
    LTER 0x32 Rr(Float, Float),        true,  1600;
    LCER 0x33 Rr(Float, Float),        true,  1600;
    HER  0x34 Rr(Float, Float),        false, 5000;
    LRER 0x35 Rr(Float, Float),        false, 5000;
    AXR  0x36 Rr(Extended, Extended),  true,  13000;
    SXR  0x37 Rr(Extended, Extended),  true,  13000;
    LER  0x38 Rr(Float, Float),        false, 900;
    CER  0x39 Rr(Float, Float),        true,  5700;
    AER  0x3A Rr(Float, Float),        true,  5700;
    SER  0x3B Rr(Float, Float),        true,  5700;
    MER  0x3C Rr(Float, Float),        false, 16000;
    DER  0x3D Rr(Float, Float),        false, 28000;
    AUR  0x3E Rr(Float, Float),        true,  5700;
    SUR  0x3F Rr(Float, Float),        true,  5700;
    STH  0x40 Rx(Any),                 false, 1500;
    LA   0x41 Rx(Any),                 false, 1500;
    STC  0x42 Rx(Any),                 false, 1500;
    IC   0x43 Rx(Any),                 false, 1700;
    EX   0x44 Rx(Any),                 true,  5000;
    BAL  0x45 Rx(Any),                 false, 2400;
    BCT  0x46 Rx(Any),                 false, 1100;
    BC   0x47 Rx(Any),                 false, 900;
    LH   0x48 Rx(Any),                 false, 2300;
    CH   0x49 Rx(Any),                 true,  3000;
    AH   0x4A Rx(Any),                 true,  3000;
    SH   0x4B Rx(Any),                 true,  3000;
    MH   0x4C Rx(Any),                 false, 11000;
    CVD  0x4E Rx(Any),                 false, 30000;
    CVB  0x4F Rx(Any),                 false, 30000;
    ST   0x50 Rx(Any),                 false, 1500;
    N    0x54 Rx(Any),                 true,  2400;
    CL   0x55 Rx(Any),                 true,  2400;
    O    0x56 Rx(Any),                 true,  2400;
    X    0x57 Rx(Any),                 true,  2400;
    L    0x58 Rx(Any),                 false, 1700;
    C    0x59 Rx(Any),                 true,  2400;
    A    0x5A Rx(Any),                 true,  2400;
    S    0x5B Rx(Any),                 true,  2400;
    M    0x5C Rx(Even),                false, 20000;
    D    0x5D Rx(Even),                false, 35000;
    AL   0x5E Rx(Any),                 true,  2400;
    SL   0x5F Rx(Any),                 true,  2400;
    STD  0x60 Rx(Float),               false, 3400;
    MXD  0x67 Rx(Extended),            false, 53000;
    LD   0x68 Rx(Float),               false, 2600;
    CD   0x69 Rx(Float),               true,  7300;
    AD   0x6A Rx(Float),               true,  7300;
    SD   0x6B Rx(Float),               true,  7300;
    MD   0x6C Rx(Float),               false, 46000;
    DD   0x6D Rx(Float),               false, 90000;
    AW   0x6E Rx(Float),               true,  7300;
    SW   0x6F Rx(Float),               true,  7300;
    STE  0x70 Rx(Float),               false, 1500;
    LE   0x78 Rx(Float),               false, 1700;
    CE   0x79 Rx(Float),               true,  6700;
    AE   0x7A Rx(Float),               true,  6700;
    SE   0x7B Rx(Float),               true,  6700;
    ME   0x7C Rx(Float),               false, 17000;
    DE   0x7D Rx(Float),               false, 29000;
    AU   0x7E Rx(Float),               true,  6700;
    SU   0x7F Rx(Float),               true,  6700;
    BXH  0x86 Rs(Any),                 false, 2400;
    BXLE 0x87 Rs(Any),                 false, 2400;
    SRL  0x88 Shift(Any),              false, 3000;
    SLL  0x89 Shift(Any),              false, 3000;
    SRA  0x8A Shift(Any),              true,  3000;
    SLA  0x8B Shift(Any),              true,  3000;
    SRDL 0x8C Shift(Even),             false, 5000;
    SLDL 0x8D Shift(Even),             false, 5000;
    SRDA 0x8E Shift(Even),             true,  5000;
    SLDA 0x8F Shift(Even),             true,  5000;
    STM  0x90 Rs(Any),                 false, 1500;
    TM   0x91 Si,                      true,  2000;
    MVI  0x92 Si,                      false, 1500;
    TS   0x93 S,                       true,  2400;
    NI   0x94 Si,                      true,  2400;
    CLI  0x95 Si,                      true,  2000;
    OI   0x96 Si,                      true,  2400;
    XI   0x97 Si,                      true,  2400;
    LM   0x98 Rs(Any),                 false, 1700;
    MC   0xAF Si,                      false, 2000;
    STCK 0xB2 S,                       true,  5000;
    CS   0xBA Rs(Any),                 true,  4000;
    CDS  0xBB Rs(Even),                true,  6000;
    CLM  0xBD Rs(Any),                 true,  4000;
    STCM 0xBE Rs(Any),                 false, 4000;
    ICM  0xBF Rs(Any),                 true,  4000;
    MVN  0xD1 Ss,                      false, 5000;
    MVC  0xD2 Ss,                      false, 5000;
    MVZ  0xD3 Ss,                      false, 5000;
    NC   0xD4 Ss,                      true,  5000;
    CLC  0xD5 Ss,                      true,  5000;
    OC   0xD6 Ss,                      true,  5000;
    XC   0xD7 Ss,                      true,  5000;
    TR   0xDC Ss,                      false, 6000;
    TRT  0xDD Ss,                      true,  6000;
    ED   0xDE Ss,                      true,  10000;
    EDMK 0xDF Ss,                      true,  10000;
    SRP  0xF0 Srp,                     true,  15000;
    MVO  0xF1 Ss2,                     false, 6000;
    PACK 0xF2 Ss2,                     false, 6000;
    UNPK 0xF3 Ss2,                     false, 6000;
    ZAP  0xF8 Ss2,                     true,  10000;
    CP   0xF9 Ss2,                     true,  10000;
    AP   0xFA Ss2,                     true,  12000;
    SP   0xFB Ss2,                     true,  12000;
    MP   0xFC Ss2,                     false, 50000;
    DP   0xFD Ss2,                     false, 80000;
}

/// The second byte of STCK, the one operation with a code of two bytes.
pub(crate) const STCK_EXTENSION: u8 = 0x05;

impl Opcode {
    pub fn from_mnemonic(mnemonic: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|opcode| opcode.mnemonic() == mnemonic)
    }

    pub const fn mnemonic(self) -> &'static str {
        self.facts().mnemonic
    }

    pub const fn format(self) -> Format {
        self.facts().format
    }

    pub const fn sets_condition(self) -> bool {
        self.facts().sets_condition
    }

    /// The time on a Model 145, without what an index, a length or a taken branch adds.
    pub const fn nanoseconds(self) -> u32 {
        self.facts().nanoseconds
    }

    /// The instruction's length in bytes.
    pub const fn length(self) -> u32 {
        length_of(self as u8)
    }
}

impl Format {
    /// The operands in the order in which they are written.
    pub fn fields(self) -> impl Iterator<Item = Field> {
        use Field::*;
        let fields = match self {
            Self::Rr(left, right) => [Some(Left(left)), Some(Right(right)), None],
            Self::R(class) => [Some(Left(class)), None, None],
            Self::I => [Some(Byte), None, None],
            Self::Rx(class) => [Some(Left(class)), Some(FirstIndexed), None],
            Self::Rs(class) => [Some(Left(class)), Some(Right(class)), Some(First)],
            Self::Shift(class) => [Some(Left(class)), Some(First), None],
            Self::Si => [Some(First), Some(Byte), None],
            Self::S => [Some(First), None, None],
            Self::Ss => [Some(FirstLong), Some(Second), None],
            Self::Ss2 => [Some(FirstShort), Some(SecondShort), None],
            Self::Srp => [Some(FirstShort), Some(Second), Some(Right(Class::Any))],
        };
        fields.into_iter().flatten()
    }
}

impl Class {
    /// Whether `number` may stand in the field. Any other is a specification exception.
    #[inline(always)]
    pub const fn allows(self, number: u8) -> bool {
        let bits = match self {
            Self::Any => 0b1111,
            Self::Even => 0b1110,
            Self::Float => 0b0110,
            Self::Extended => 0b0100,
        };
        number & !bits == 0
    }
}

/// The length of any instruction, assigned or not, from its first byte.
#[inline(always)]
pub(crate) const fn length_of(code: u8) -> u32 {
    match code {
        0x00..0x40 => 2,
        0x40..0xC0 => 4,
        _ => 6,
    }
}
