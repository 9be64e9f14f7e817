//! What an item can hold: the item descriptions of section VI.A.

use std::{fmt, rc::Rc};

use oldiron_frontend::{
    StatusList,
    lower::characters::{Padding, Side},
};
use oldiron_machine::{Charset, mask};

pub const WORD_BITS: u32 = 36;
pub const DOUBLE_BITS: u32 = 72;
pub const BYTE_BITS: u32 = 6;
pub const WORD_BYTES: u32 = WORD_BITS / BYTE_BITS;

/// No item, array or table can have more words than the GE-635 can address.
pub const MAX_WORDS: u64 = 1 << 18;
pub const MAX_BYTES: u32 = MAX_WORDS as u32 * WORD_BYTES;

/// The greatest precision, either way. Its power of two is a floating value on every machine.
pub const MAX_PRECISION: i32 = 120;

/// A floating word of the GE-635 is an exrad and then a signicand.
pub const EXRAD_BITS: u32 = 8;
pub const SIGNICAND: NumberType =
    NumberType { precision: Some(27), ..NumberType::integer(28, true) };

/// Exhibit 1, in the order of the codes.
pub const TRANSMISSION_CODE: &str =
    "%†‡[] ABCDEFGHIJKLMNOPQRSTUVWXYZ)-+<=>≤$*(≥:∟^,≠0123456789';/.~≡";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemType {
    Number(NumberType),
    Floating,
    Boolean,
    Literal { code: Code, bytes: u32 },
    Status { bits: u32, values: Rc<StatusList> },
}

/// An integer or fixed item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberType {
    /// With the sign, if there is one.
    pub bits: u32,
    pub signed: bool,
    /// An integer has none, which in a formula is not the same as 0.
    pub precision: Option<i32>,
    pub rounded: bool,
}

/// The two encodings of literal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Hollerith,
    Transmission,
}

impl ItemType {
    /// `I 36 S`.
    pub const INTEGER: Self = Self::Number(NumberType::integer(WORD_BITS, true));

    pub fn bits(&self) -> u32 {
        match *self {
            Self::Number(NumberType { bits, .. }) | Self::Status { bits, .. } => bits,
            Self::Floating => WORD_BITS,
            Self::Boolean => 1,
            Self::Literal { bytes, .. } => bytes * BYTE_BITS,
        }
    }

    pub fn words(&self) -> u32 {
        self.bits().div_ceil(WORD_BITS)
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Floating)
    }

    /// How the bits are read as a number. Only floating and literal items are not.
    pub fn as_number(&self) -> Option<NumberType> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Boolean | Self::Status { .. } => Some(NumberType::integer(self.bits(), false)),
            Self::Floating | Self::Literal { .. } => None,
        }
    }

    /// The kind of value in words, as in "a Boolean value".
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Number(NumberType { precision: None, .. }) => "an integer",
            Self::Number(_) => "a fixed",
            Self::Floating => "a floating",
            Self::Boolean => "a Boolean",
            Self::Literal { code, .. } => code.noun(),
            Self::Status { .. } => "a status",
        }
    }
}

impl NumberType {
    pub const fn integer(bits: u32, signed: bool) -> Self {
        Self { bits, signed, precision: None, rounded: false }
    }

    /// The bits that any value needs as a signed number. Past a word, it is a double-word value.
    pub fn signed_bits(self) -> u32 {
        self.bits + u32::from(!self.signed)
    }

    /// The least and the greatest representation.
    pub fn range(self) -> (i128, i128) {
        let most = mask(self.signed_bits() - 1) as i128;
        (if self.signed { -most - 1 } else { 0 }, most)
    }
}

impl Code {
    pub fn encode(self, sign: char) -> Option<u8> {
        let sign = sign.to_ascii_uppercase();
        match self {
            Self::Hollerith => Charset::GeBcd.encode(sign),
            Self::Transmission => {
                TRANSMISSION_CODE.chars().position(|it| it == sign).map(|code| code as u8)
            }
        }
    }

    /// Literal values are filled with their own blanks, and cut, on the left.
    pub fn padding(self) -> Padding {
        Padding { side: Side::Left, blank: if self == Self::Hollerith { 0o20 } else { 0o05 } }
    }

    pub fn noun(self) -> &'static str {
        if self == Self::Hollerith { "a Hollerith" } else { "a transmission" }
    }
}

/// The item description, without a status item's values.
impl fmt::Display for ItemType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number(NumberType { bits, signed, precision, rounded }) => {
                let sign = if signed { 'S' } else { 'U' };
                match precision {
                    Some(precision) => write!(f, "A {bits} {sign} {precision}")?,
                    None => write!(f, "I {bits} {sign}")?,
                }
                f.write_str(if rounded { " R" } else { "" })
            }
            Self::Floating => f.write_str("F"),
            Self::Boolean => f.write_str("B"),
            Self::Literal { code: Code::Hollerith, bytes } => write!(f, "H {bytes}"),
            Self::Literal { code: Code::Transmission, bytes } => write!(f, "T {bytes}"),
            Self::Status { bits, .. } => write!(f, "S {bits}"),
        }
    }
}
