//! The opcode table, which serves encoder, decoder, assembler, listing and timing model.

use crate::{Designator, Modifier, Tag, Tally};

/// What an operation makes of its tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tags {
    Any,
    /// Any modifier but CI and SC.
    NoCharacter,
    /// Any modifier but DU and DL.
    NoDirect,
    /// None of DU, DL, CI and SC.
    AddressOnly,
    /// The operation forms no address.
    Ignored,
    /// The tag chooses the characters to store.
    Mask,
    /// The tag is a step, and the address field holds a count and stop conditions.
    Repeat,
}

struct Facts {
    mnemonic: &'static str,
    code: u16,
    codes: u16,
    tags: Tags,
    indicators: &'static str,
    nanoseconds: u32,
}

macro_rules! opcodes {
    ($($name:ident $code:literal $codes:literal $tags:ident $sets:literal $time:literal;)*) => {
        /// An operation. One name stands for all eight forms of an index-register operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $($name,)*
        }

        impl Opcode {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }

        const FACTS: &[Facts] = &[$(Facts {
            mnemonic: stringify!($name),
            code: $code,
            codes: $codes,
            tags: Tags::$tags,
            indicators: $sets,
            nanoseconds: $time,
        },)*];
    };
}

// Mnemonic, first code, number of codes, tags, the indicators among Z, N, C and O that it may
// change, and nanoseconds. The last seven run only in master mode.
opcodes! {
    LDA   0o235 1 Any         "ZN"   1800;
    LDQ   0o236 1 Any         "ZN"   1800;
    LDAQ  0o237 1 AddressOnly "ZN"   1900;
    LDX   0o220 8 NoCharacter "ZN"   1800;
    LCA   0o335 1 Any         "ZNO"  1800;
    LCQ   0o336 1 Any         "ZNO"  1800;
    LCAQ  0o337 1 AddressOnly "ZNO"  1900;
    LCX   0o320 8 NoCharacter "ZNO"  1800;
    STA   0o755 1 NoDirect    ""     2500;
    STQ   0o756 1 NoDirect    ""     2500;
    STAQ  0o757 1 AddressOnly ""     3000;
    STX   0o740 8 AddressOnly ""     2500;
    EAA   0o635 1 AddressOnly "ZN"   1300;
    EAQ   0o636 1 AddressOnly "ZN"   1300;
    EAX   0o620 8 AddressOnly "ZN"   1300;
    ADA   0o075 1 Any         "ZNCO" 1800;
    ADQ   0o076 1 Any         "ZNCO" 1800;
    ADAQ  0o077 1 AddressOnly "ZNCO" 1900;
    ADX   0o060 8 NoCharacter "ZNCO" 1800;
    SBA   0o175 1 Any         "ZNCO" 1800;
    SBQ   0o176 1 Any         "ZNCO" 1800;
    SBAQ  0o177 1 AddressOnly "ZNCO" 1900;
    SBX   0o160 8 NoCharacter "ZNCO" 1800;
    ADLA  0o035 1 Any         "ZNC"  1800;
    ADLQ  0o036 1 Any         "ZNC"  1800;
    ADLAQ 0o037 1 AddressOnly "ZNC"  1900;
    ADLX  0o020 8 NoCharacter "ZNC"  1800;
    SBLA  0o135 1 Any         "ZNC"  1800;
    SBLQ  0o136 1 Any         "ZNC"  1800;
    SBLAQ 0o137 1 AddressOnly "ZNC"  1900;
    SBLX  0o120 8 NoCharacter "ZNC"  1800;
    AWCA  0o071 1 Any         "ZNCO" 1800;
    AWCQ  0o072 1 Any         "ZNCO" 1800;
    SWCA  0o171 1 Any         "ZNCO" 1800;
    SWCQ  0o172 1 Any         "ZNCO" 1800;
    ASA   0o055 1 AddressOnly "ZNCO" 2800;
    ASQ   0o056 1 AddressOnly "ZNCO" 2800;
    ASX   0o040 8 AddressOnly "ZNCO" 2800;
    SSA   0o155 1 AddressOnly "ZNCO" 2800;
    SSQ   0o156 1 AddressOnly "ZNCO" 2800;
    SSX   0o140 8 AddressOnly "ZNCO" 2800;
    ANA   0o375 1 Any         "ZN"   1800;
    ANQ   0o376 1 Any         "ZN"   1800;
    ANAQ  0o377 1 AddressOnly "ZN"   1900;
    ANX   0o360 8 NoCharacter "ZN"   1800;
    ORA   0o275 1 Any         "ZN"   1800;
    ORQ   0o276 1 Any         "ZN"   1800;
    ORAQ  0o277 1 AddressOnly "ZN"   1900;
    ORX   0o260 8 NoCharacter "ZN"   1800;
    ERA   0o675 1 Any         "ZN"   1800;
    ERQ   0o676 1 Any         "ZN"   1800;
    ERAQ  0o677 1 AddressOnly "ZN"   1900;
    ERX   0o660 8 NoCharacter "ZN"   1800;
    ANSA  0o355 1 AddressOnly "ZN"   2800;
    ANSQ  0o356 1 AddressOnly "ZN"   2800;
    ANSX  0o340 8 AddressOnly "ZN"   2800;
    ORSA  0o255 1 AddressOnly "ZN"   2800;
    ORSQ  0o256 1 AddressOnly "ZN"   2800;
    ORSX  0o240 8 AddressOnly "ZN"   2800;
    ERSA  0o655 1 AddressOnly "ZN"   2800;
    ERSQ  0o656 1 AddressOnly "ZN"   2800;
    ERSX  0o640 8 AddressOnly "ZN"   2800;
    CMPA  0o115 1 Any         "ZNC"  1800;
    CMPQ  0o116 1 Any         "ZNC"  1800;
    CMPAQ 0o117 1 AddressOnly "ZNC"  1900;
    CMPX  0o100 8 NoCharacter "ZNC"  1800;
    CANA  0o315 1 Any         "ZN"   1800;
    CANQ  0o316 1 Any         "ZN"   1800;
    CANAQ 0o317 1 AddressOnly "ZN"   1900;
    CANX  0o300 8 NoCharacter "ZN"   1800;
    CNAA  0o215 1 Any         "ZN"   1800;
    CNAQ  0o216 1 Any         "ZN"   1800;
    CNAAQ 0o217 1 AddressOnly "ZN"   1900;
    CNAX  0o200 8 NoCharacter "ZN"   1800;
    ARS   0o731 1 AddressOnly "ZN"   1800;
    QRS   0o732 1 AddressOnly "ZN"   1800;
    LRS   0o733 1 AddressOnly "ZN"   1800;
    ARL   0o771 1 AddressOnly "ZN"   1800;
    QRL   0o772 1 AddressOnly "ZN"   1800;
    LRL   0o773 1 AddressOnly "ZN"   1800;
    ALS   0o735 1 AddressOnly "ZNC"  1800;
    QLS   0o736 1 AddressOnly "ZNC"  1800;
    LLS   0o737 1 AddressOnly "ZNC"  1800;
    ALR   0o775 1 AddressOnly "ZN"   1800;
    QLR   0o776 1 AddressOnly "ZN"   1800;
    LLR   0o777 1 AddressOnly "ZN"   1800;
    NEG   0o531 1 Ignored     "ZNO"  1300;
    NEGL  0o533 1 Ignored     "ZNO"  1300;
    LXL   0o720 8 NoCharacter "ZN"   1800;
    SXL   0o440 8 AddressOnly ""     2500;
    STZ   0o450 1 AddressOnly ""     2500;
    AOS   0o054 1 AddressOnly "ZNCO" 2800;
    ADL   0o033 1 NoCharacter "ZNCO" 1800;
    MPY   0o402 1 NoCharacter "ZN"   7000;
    MPF   0o401 1 NoCharacter "ZNO"  7000;
    DIV   0o506 1 Any         "ZN"   14200;
    DVF   0o507 1 Any         "ZN"   14200;
    SZN   0o234 1 Any         "ZN"   1800;
    CMG   0o405 1 Any         "ZN"   1800;
    CMK   0o211 1 Any         "ZN"   1800;
    CWL   0o111 1 Any         "ZNC"  1800;
    LDI   0o634 1 NoCharacter "ZNCO" 1800;
    STI   0o754 1 AddressOnly ""     2500;
    STC1  0o554 1 AddressOnly ""     2500;
    STC2  0o750 1 AddressOnly ""     2500;
    STCA  0o751 1 Mask        ""     2500;
    STCQ  0o752 1 Mask        ""     2500;
    STBA  0o551 1 Mask        ""     2500;
    STBQ  0o552 1 Mask        ""     2500;
    LREG  0o073 1 AddressOnly ""     4800;
    SREG  0o753 1 AddressOnly ""     9000;
    BCD   0o505 1 NoCharacter "ZN"   3400;
    GTB   0o774 1 Ignored     "ZN"   8500;
    NOP   0o011 1 Any         ""     1300;
    TRA   0o710 1 AddressOnly ""     1700;
    TSX   0o700 8 AddressOnly ""     1800;
    TSS   0o715 1 AddressOnly ""     1700;
    RET   0o630 1 AddressOnly "ZNCO" 3300;
    TZE   0o600 1 AddressOnly ""     1700;
    TNZ   0o601 1 AddressOnly ""     1700;
    TNC   0o602 1 AddressOnly ""     1700;
    TRC   0o603 1 AddressOnly ""     1700;
    TMI   0o604 1 AddressOnly ""     1700;
    TPL   0o605 1 AddressOnly ""     1700;
    TTF   0o607 1 AddressOnly ""     1700;
    TEO   0o614 1 AddressOnly ""     1700;
    TEU   0o615 1 AddressOnly ""     1700;
    TOV   0o617 1 AddressOnly "O"    1700;
    XEC   0o716 1 AddressOnly "ZNCO" 1700;
    XED   0o717 1 AddressOnly "ZNCO" 1700;
    RPT   0o520 1 Repeat      ""     1300;
    RPD   0o560 1 Repeat      ""     1300;
    RPL   0o500 1 Repeat      ""     1300;
    MME   0o001 1 Ignored     ""     2300;
    DRL   0o002 1 Ignored     ""     2300;
    STT   0o454 1 AddressOnly ""     2500;
    SBAR  0o550 1 AddressOnly ""     2500;
    FLD   0o431 1 NoCharacter "ZN"   1800;
    DFLD  0o433 1 AddressOnly "ZN"   1900;
    FST   0o455 1 AddressOnly ""     2500;
    DFST  0o457 1 AddressOnly ""     3000;
    FSTR  0o470 1 AddressOnly "ZN"   2900;
    FAD   0o475 1 NoCharacter "ZNC"  2700;
    UFA   0o435 1 NoCharacter "ZNC"  2500;
    DFAD  0o477 1 AddressOnly "ZNC"  2700;
    DUFA  0o437 1 AddressOnly "ZNC"  2500;
    FSB   0o575 1 NoCharacter "ZNC"  2700;
    UFS   0o535 1 NoCharacter "ZNC"  2500;
    DFSB  0o577 1 AddressOnly "ZNC"  2700;
    DUFS  0o537 1 AddressOnly "ZNC"  2500;
    FMP   0o461 1 NoCharacter "ZN"   5900;
    UFM   0o421 1 NoCharacter "ZN"   5700;
    DFMP  0o463 1 AddressOnly "ZN"   11700;
    DUFM  0o423 1 AddressOnly "ZN"   11500;
    FDV   0o565 1 NoCharacter "ZN"   14200;
    FDI   0o525 1 NoCharacter "ZN"   14200;
    DFDV  0o567 1 AddressOnly "ZN"   23200;
    DFDI  0o527 1 AddressOnly "ZN"   23200;
    FCMP  0o515 1 NoCharacter "ZN"   2100;
    FCMG  0o425 1 NoCharacter "ZN"   2100;
    DFCMP 0o517 1 AddressOnly "ZN"   2100;
    DFCMG 0o427 1 AddressOnly "ZN"   2100;
    FSZN  0o430 1 NoCharacter "ZN"   1800;
    LDE   0o411 1 NoCharacter "ZN"   1800;
    ADE   0o415 1 NoCharacter "ZN"   1800;
    STE   0o456 1 AddressOnly ""     2500;
    FNEG  0o513 1 Ignored     "ZN"   2300;
    FNO   0o573 1 Ignored     "ZNO"  2300;
    DIS   0o616 1 Ignored     ""     1700;
    LBAR  0o230 1 NoCharacter "ZN"   1800;
    LDT   0o637 1 NoCharacter "ZN"   1800;
    SMIC  0o451 1 AddressOnly ""     1800;
    RMCM  0o233 1 AddressOnly "ZN"   1900;
    SMCM  0o553 1 AddressOnly ""     1800;
    CIOC  0o015 1 AddressOnly ""     1800;
}

/// Bits 27 and 29, which later machines used.
const MUST_BE_ZERO: u64 = 0o500;

static BY_CODE: [Option<Opcode>; 512] = {
    let mut table = [None; 512];
    let mut row = 0;
    while row < FACTS.len() {
        let mut register = 0;
        while register < FACTS[row].codes {
            table[(FACTS[row].code + register) as usize] = Some(Opcode::ALL[row]);
            register += 1;
        }
        row += 1;
    }
    table
};

impl Opcode {
    /// The operation in bits 18 to 26 of an instruction word.
    #[inline(always)]
    pub const fn of_word(word: u64) -> Option<Self> {
        if word & MUST_BE_ZERO == 0 { BY_CODE[(word >> 9) as usize & 0o777] } else { None }
    }

    /// The mnemonic, without an index register's digit.
    pub const fn mnemonic(self) -> &'static str {
        self.facts().mnemonic
    }

    /// The nine-bit code, to which an index register's number is added.
    pub const fn code(self) -> u16 {
        self.facts().code
    }

    pub const fn names_index_register(self) -> bool {
        self.facts().codes > 1
    }

    pub const fn tags(self) -> Tags {
        self.facts().tags
    }

    /// The letters of the indicators that it may change, among `ZNCO`.
    pub const fn indicators(self) -> &'static str {
        self.facts().indicators
    }

    /// The time without indirect words.
    pub const fn nanoseconds(self) -> u32 {
        self.facts().nanoseconds
    }

    const fn facts(self) -> &'static Facts {
        &FACTS[self as usize]
    }
}

impl Tags {
    /// Whether an instruction word may carry `tag`.
    pub fn allows(self, tag: Tag) -> bool {
        use {Designator::*, Modifier::*};
        match (self, tag.modifier()) {
            (Self::Mask | Self::Repeat, _) => true,
            (_, None | Some(RegisterThenIndirect(DU | DL))) => false,
            (Self::NoDirect | Self::AddressOnly, Some(Register(DU | DL))) => false,
            (Self::NoCharacter | Self::AddressOnly, Some(IndirectThenTally(kind))) => {
                !matches!(kind, Tally::CI | Tally::SC)
            }
            _ => true,
        }
    }
}
