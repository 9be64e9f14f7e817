//! One instruction: its fields, its bytes and its Assembler F text.

use std::fmt;

use crate::opcode::{Field, Format, Opcode, STCK_EXTENSION};

/// An instruction, field for field.
///
/// ```
/// use oldiron_s370::{Address, Instruction, Opcode};
/// let load = Instruction::rx(Opcode::L, 14, 0, Address::new(13, 12));
/// assert_eq!(load.encode().collect::<Vec<_>>(), [0x58, 0xE0, 0xD0, 0x0C]);
/// assert_eq!(load.to_string(), "L     14,12(,13)");
/// assert_eq!(load.text([Some("SAVE+12"), None]), "L     14,SAVE+12");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub opcode: Opcode,
    /// The left half of the second byte: R1, a mask, or part of a length or an immediate.
    pub left: u8,
    /// The right half: R2, X2, R3, a mask, or part of a length or an immediate.
    pub right: u8,
    /// The address in bytes 2 and 3.
    pub first: Address,
    /// The address in bytes 4 and 5.
    pub second: Address,
}

/// A base register, where 0 is none, and a displacement below 4096.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address {
    pub base: u8,
    pub displacement: u16,
}

/// A branch mask, with one bit for each condition code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition(pub u8);

/// The extended mnemonics of BC. Where two have one mask, the first is printed.
pub(crate) const BRANCHES: [(&str, u8); 16] = [
    ("B", 15),
    ("NOP", 0),
    ("BH", 2),
    ("BL", 4),
    ("BE", 8),
    ("BNH", 13),
    ("BNL", 11),
    ("BNE", 7),
    ("BO", 1),
    ("BNO", 14),
    ("BP", 2),
    ("BM", 4),
    ("BZ", 8),
    ("BNP", 13),
    ("BNM", 11),
    ("BNZ", 7),
];

impl Address {
    pub const NONE: Self = Self::new(0, 0);

    pub const fn new(base: u8, displacement: u16) -> Self {
        Self { base, displacement }
    }

    pub(crate) fn to_bytes(self) -> [u8; 2] {
        debug_assert!(self.base < 16 && self.displacement < 4096, "{self:?}");
        (u16::from(self.base) << 12 | self.displacement).to_be_bytes()
    }

    fn from_bytes(bytes: Option<&[u8]>) -> Self {
        match bytes {
            Some(&[high, low]) => Self::new(high >> 4, u16::from_be_bytes([high & 15, low])),
            _ => Self::NONE,
        }
    }

    /// The operand's text. `inner` is an index or a length.
    fn text(self, symbol: Option<&str>, inner: Option<&str>) -> String {
        let Self { base, displacement } = self;
        match (symbol, inner) {
            (Some(symbol), None | Some("")) => symbol.to_owned(),
            (Some(symbol), Some(inner)) => format!("{symbol}({inner})"),
            (None, None | Some("")) if base == 0 => displacement.to_string(),
            (None, None) => format!("{displacement}({base})"),
            (None, Some(inner)) => format!("{displacement}({inner},{base})"),
        }
    }
}

impl Condition {
    pub const NEVER: Self = Self(0);
    pub const OVERFLOW: Self = Self(1);
    pub const HIGH: Self = Self(2);
    pub const LOW: Self = Self(4);
    pub const NOT_EQUAL: Self = Self(7);
    pub const EQUAL: Self = Self(8);
    pub const NOT_LOW: Self = Self(11);
    pub const NOT_HIGH: Self = Self(13);
    pub const ALWAYS: Self = Self(15);

    #[must_use]
    pub const fn inverse(self) -> Self {
        Self(self.0 ^ 15)
    }
}

impl Instruction {
    pub const fn rr(opcode: Opcode, r1: u8, r2: u8) -> Self {
        Self::rs(opcode, r1, r2, Address::NONE)
    }

    /// An `index` of 0 is none.
    pub const fn rx(opcode: Opcode, r1: u8, index: u8, address: Address) -> Self {
        Self::rs(opcode, r1, index, address)
    }

    /// A shift has 0 for `r3`.
    pub const fn rs(opcode: Opcode, r1: u8, r3: u8, address: Address) -> Self {
        Self { opcode, left: r1, right: r3, first: address, second: Address::NONE }
    }

    pub const fn si(opcode: Opcode, address: Address, byte: u8) -> Self {
        Self::rs(opcode, byte >> 4, byte & 15, address)
    }

    /// `length` is the true one, from 1 to 256.
    pub const fn ss(opcode: Opcode, length: u16, first: Address, second: Address) -> Self {
        Self { second, ..Self::si(opcode, first, (length - 1) as u8) }
    }

    pub const fn svc(number: u8) -> Self {
        Self::si(Opcode::SVC, Address::NONE, number)
    }

    pub const fn branch(condition: Condition, index: u8, target: Address) -> Self {
        Self::rx(Opcode::BC, condition.0, index, target)
    }

    /// The whole second byte.
    pub const fn byte(self) -> u8 {
        self.left << 4 | self.right
    }

    /// The instruction's two, four or six bytes.
    pub fn encode(self) -> impl Iterator<Item = u8> {
        debug_assert!(self.left < 16 && self.right < 16, "{self:?}");
        let byte = if self.opcode == Opcode::STCK { STCK_EXTENSION } else { self.byte() };
        let halfwords = [[self.opcode as u8, byte], self.first.to_bytes(), self.second.to_bytes()];
        halfwords.into_iter().flatten().take(self.opcode.length() as usize)
    }

    /// The instruction at the start of `bytes`, if there is a whole one.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let opcode = Opcode::from_code(*bytes.first()?)?;
        let bytes = bytes.get(..opcode.length() as usize)?;
        let byte = match opcode {
            Opcode::STCK => (bytes[1] == STCK_EXTENSION).then_some(0)?,
            _ => bytes[1],
        };
        let first = Self::si(opcode, Address::from_bytes(bytes.get(2..4)), byte);
        Some(Self { second: Address::from_bytes(bytes.get(4..6)), ..first })
    }

    /// Whether the assembler can write it: its registers exist and its unused bits are zero.
    pub fn is_regular(self) -> bool {
        let unused = match self.opcode.format() {
            Format::R(_) | Format::Shift(_) => self.right,
            Format::S => self.byte(),
            _ => 0,
        };
        let allowed = |field| match field {
            Field::Left(class) => class.allows(self.left),
            Field::Right(class) => class.allows(self.right),
            _ => true,
        };
        unused == 0 && self.opcode.format().fields().all(allowed)
    }

    /// Operation and operands, to stand from column 10. A symbol replaces the base and the
    /// displacement of the first or the second address.
    pub fn text(self, symbols: [Option<&str>; 2]) -> String {
        let extended = self.extended_mnemonic();
        let fields = self.opcode.format().fields().skip(usize::from(extended.is_some()));
        let operands: Vec<_> = fields.map(|field| self.operand(field, symbols)).collect();
        let mnemonic = extended.unwrap_or(self.opcode.mnemonic());
        format!("{mnemonic:<5} {}", operands.join(","))
    }

    /// Assembler F has extended mnemonics for only two masks of BCR.
    fn extended_mnemonic(self) -> Option<&'static str> {
        match (self.opcode, Condition(self.left)) {
            (Opcode::BC, _) => BRANCHES.iter().find(|it| it.1 == self.left).map(|it| it.0),
            (Opcode::BCR, Condition::ALWAYS) => Some("BR"),
            (Opcode::BCR, Condition::NEVER) => Some("NOPR"),
            _ => None,
        }
    }

    fn operand(self, field: Field, [first, second]: [Option<&str>; 2]) -> String {
        let length = |coded: u8| (u16::from(coded) + 1).to_string();
        match field {
            Field::Left(_) => self.left.to_string(),
            Field::Right(_) => self.right.to_string(),
            Field::Byte if self.opcode == Opcode::SVC => self.byte().to_string(),
            Field::Byte => format!("X'{:02X}'", self.byte()),
            Field::First => self.first.text(first, None),
            Field::FirstIndexed if self.right == 0 => self.first.text(first, Some("")),
            Field::FirstIndexed => self.first.text(first, Some(&self.right.to_string())),
            Field::FirstLong => self.first.text(first, Some(&length(self.byte()))),
            Field::FirstShort => self.first.text(first, Some(&length(self.left))),
            Field::Second => self.second.text(second, None),
            Field::SecondShort => self.second.text(second, Some(&length(self.right))),
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text([None, None]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_decodes_prints_and_encodes() {
        let cases: [(&[u8], &str); 11] = [
            (&[0x05, 0xEF], "BALR  14,15"),
            (&[0x07, 0xFE], "BR    14"),
            (&[0x0A, 0x03], "SVC   3"),
            (&[0x47, 0xB0, 0xC0, 0x5C], "BNL   92(,12)"),
            (&[0x58, 0x82, 0xD8, 0x00], "L     8,2048(2,13)"),
            (&[0x8E, 0x20, 0x00, 0x20], "SRDA  2,32"),
            (&[0x90, 0xEC, 0xD0, 0x0C], "STM   14,12,12(13)"),
            (&[0x96, 0xF0, 0x10, 0x07], "OI    7(1),X'F0'"),
            (&[0xB2, 0x05, 0x10, 0x00], "STCK  0(1)"),
            (&[0xD2, 0xFF, 0x10, 0x01, 0x10, 0x00], "MVC   1(256,1),0(1)"),
            (&[0xF0, 0x35, 0x10, 0x00, 0x00, 0x3F], "SRP   0(4,1),63,5"),
        ];
        for (bytes, text) in cases {
            let instruction = Instruction::decode(bytes).unwrap();
            assert_eq!(instruction.to_string(), text);
            assert_eq!(instruction.encode().collect::<Vec<_>>(), bytes);
        }
    }

    #[test]
    fn unassigned_and_cut_off_instructions_do_not_decode() {
        for bytes in [&[0x0D, 0xEF][..], &[0x58, 0x10], &[0xB2, 0x22, 0, 0], &[]] {
            assert_eq!(Instruction::decode(bytes), None);
        }
    }
}
