//! The FORMAT language of FORTRAN.
//!
//! A front end parses a FORMAT statement to report its errors. The runtime parses the same text, or
//! one that the program has built in an array, to obey it.

mod parse;

use std::fmt;

/// The largest width, count or column in a format.
pub const MAX_NUMBER: u32 = 32_767;

/// A parsed format.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Format {
    /// What stands between the outer parentheses. Groups are balanced.
    pub steps: Vec<Step>,
    /// The step to go back to when the list outlasts the format.
    pub reversion: usize,
    /// The number of characters up to and including the last parenthesis.
    pub length: usize,
}

/// One thing that a format does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Converts `repeat` list items.
    Field {
        repeat: u32,
        field: Field,
    },
    /// `nH`, or text between delimiters. Each character comes with its offset in the format, which
    /// is where a READ puts the character that replaces it.
    Text(Vec<(usize, char)>),
    /// `nX`.
    Skip(u32),
    /// `Tn`, counted from 0.
    Tab(u32),
    /// `nP`.
    Scale(i32),
    /// Ends this many records.
    Slash(u32),
    /// Starts a group that is done this many times.
    Open(u32),
    Close,
}

/// A descriptor such as `F10.2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub conversion: Conversion,
    pub width: usize,
    /// The number after the point, or 0.
    pub digits: usize,
}

/// The letter of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Conversion {
    Integer = b'I',
    Fixed = b'F',
    Exponent = b'E',
    Double = b'D',
    General = b'G',
    Logical = b'L',
    LeftText = b'A',
    RightText = b'R',
    Octal = b'O',
    Hexadecimal = b'Z',
}

/// What is wrong with a format, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct FormatError {
    /// Characters from the start of the text, counted from 0.
    pub offset: usize,
    pub message: String,
}

impl Format {
    /// Parses from a left parenthesis to its mate, and takes no character after that.
    pub fn parse(text: impl IntoIterator<Item = char>) -> Result<Self, FormatError> {
        parse::format(text.into_iter())
    }

    /// Whether the format can convert a list item at all.
    pub fn has_field(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Field { .. }))
    }
}

impl Conversion {
    /// Whether the descriptor is of the form `w.d`.
    pub const fn is_floating(self) -> bool {
        matches!(self, Self::Fixed | Self::Exponent | Self::Double | Self::General)
    }

    fn from_letter(letter: char) -> Option<Self> {
        use Conversion::*;
        let numbers = [Integer, Fixed, Exponent, Double, General, Octal, Hexadecimal];
        numbers.into_iter().chain([Logical, LeftText, RightText]).find(|it| it.letter() == letter)
    }

    const fn letter(self) -> char {
        self as u8 as char
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.conversion.letter(), self.width)?;
        if self.conversion.is_floating() { write!(f, ".{}", self.digits) } else { Ok(()) }
    }
}
