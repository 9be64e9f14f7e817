//! What the arguments of the GOM and MAD services mean.

use std::fmt;

use oldiron_machine::Precision;

use crate::Type;

/// A mode, with the number that the manual gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Float = 0,
    Integer = 1,
    Boolean = 2,
    Function = 3,
    Label = 4,
    Character = 5,
    Short = 6,
    Byte = 7,
    Long = 8,
    /// Characters, with their current number in the halfword before the first.
    Varying = 9,
    LongFloat = 10,
    Pointer = 11,
}

/// How a transfer goes. A request gives the sum of these bits.
#[derive(Clone, Copy, Debug)]
pub struct Manner;

/// The forms of PRINT RESULTS. A request gives one as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain = 0,
    Characters = 1,
    Hexadecimal = 2,
    Octal = 3,
}

/// The unit that stands for SERCOM, the user's terminal.
pub const SERCOM: u16 = 1000;

/// The byte that fills released storage. A program that meets it asks whether its pointer is stale.
pub const RELEASED: u8 = 0xFD;

/// The characters in a word of the 7090.
pub const WORD_CHARACTERS: usize = 6;

pub const WORD_BYTES: i64 = Mode::Integer.size();

const BLANK: u8 = 0x40;

impl Mode {
    /// In the order of their numbers.
    pub const ALL: [Self; 12] = {
        use Mode::*;
        [
            Float, Integer, Boolean, Function, Label, Character, Short, Byte, Long, Varying,
            LongFloat, Pointer,
        ]
    };

    pub fn from_number(number: i64) -> Option<Self> {
        Self::ALL.into_iter().find(|mode| *mode as i64 == number)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Float => "FLOATING POINT",
            Self::Integer => "INTEGER",
            Self::Boolean => "BOOLEAN",
            Self::Function => "FUNCTION NAME",
            Self::Label => "STATEMENT LABEL",
            Self::Character => "CHARACTER",
            Self::Short => "SHORT INTEGER",
            Self::Byte => "BYTE INTEGER",
            Self::Long => "LONG INTEGER",
            Self::Varying => "VARYING CHARACTER",
            Self::LongFloat => "LONG FLOATING POINT",
            Self::Pointer => "POINTER",
        }
    }

    /// The bytes in one element.
    pub const fn size(self) -> i64 {
        match self {
            Self::Character | Self::Varying | Self::Byte => 1,
            Self::Short => 2,
            Self::Long | Self::LongFloat => 8,
            _ => 4,
        }
    }

    /// The type of an element in storage.
    pub const fn stored(self) -> Type {
        match self.precision() {
            Some(precision) => Type::Float(precision),
            None => Type::Int(self.size() as u8 * 8),
        }
    }

    pub const fn precision(self) -> Option<Precision> {
        match self {
            Self::Float => Some(Precision::Single),
            Self::LongFloat => Some(Precision::Double),
            _ => None,
        }
    }

    pub const fn is_float(self) -> bool {
        self.precision().is_some()
    }

    pub const fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::Short | Self::Byte | Self::Long)
    }

    pub const fn is_arithmetic(self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub const fn is_text(self) -> bool {
        matches!(self, Self::Character | Self::Varying)
    }

    /// Whether an element can hold the integer. Those of one byte have no sign.
    pub const fn holds(self, value: i128) -> bool {
        if self.size() == 1 { 0 <= value && value <= 255 } else { self.stored().holds(value) }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Manner {
    /// The statement has `RC->`, so an end of file does not end the program.
    pub const RETURN_CODE: u8 = 1;
    /// LOOK AT FORMAT, which leaves its record to be read again.
    pub const LOOK: u8 = 2;
    /// The program is in 7090 MAD, with that language's formats and its text in integers.
    pub const MAD: u8 = 4;
    /// The format is a vector of MAD words.
    pub const WORDS: u8 = 8;
}

impl Style {
    pub fn from_number(number: i64) -> Option<Self> {
        let all = [Self::Plain, Self::Characters, Self::Hexadecimal, Self::Octal];
        all.into_iter().find(|style| *style as i64 == number)
    }
}

/// The integer that stands for a MAD word: up to six EBCDIC codes, with blanks after them.
///
/// Four characters are themselves. Five or six do not fit 32 bits, so they become a hash whose
/// first byte is no printing character, and the runtime keeps the spelling.
pub fn word(codes: &[u8]) -> u32 {
    let code = |n: usize| codes.get(n).copied().unwrap_or(BLANK);
    if code(4) == BLANK && code(5) == BLANK {
        return u32::from_be_bytes([0, 1, 2, 3].map(code));
    }
    let bits = (0..WORD_CHARACTERS).fold(0, |bits, n| bits << 8 | u64::from(code(n)));
    let mixed = (bits ^ bits >> 23).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    1 << 29 | (mixed >> 35) as u32
}

/// Whether [`word`] gives this integer only for five or six characters.
pub const fn is_long_word(word: u32) -> bool {
    word >> 29 == 1
}
