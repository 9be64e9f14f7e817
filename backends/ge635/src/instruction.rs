//! One instruction: its fields, its word and its GMAP text.

use std::fmt;

use crate::{Opcode, Tag, Tags};

/// An instruction, field for field.
///
/// ```
/// use oldiron_ge635::{Instruction, Opcode, Tag};
/// let load = Instruction::new(Opcode::LDQ, 2, Tag::x(1).then_indirect());
/// assert_eq!(load.encode(), 0o000002_2360_31);
/// assert_eq!(load.to_string(), "LDQ     2,1*");
/// assert_eq!(load.text(Some("LIST+1")), "LDQ     LIST+1,1*");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub opcode: Opcode,
    /// The n of an operation such as LDXn, else 0.
    pub register: u8,
    /// 18 bits.
    pub address: u32,
    pub tag: Tag,
    /// Bit 28, which holds off interrupts and changes no result.
    pub inhibit: bool,
}

/// The address field of a repeat, which becomes X0.
pub(crate) mod repeat {
    use crate::Opcode::{self, *};

    pub const COUNT_SHIFT: u32 = 10;
    pub const STEP_FIRST: u32 = 0o1000;
    pub const STEP_SECOND: u32 = 0o400;
    pub const LOAD_X0: u32 = 0o200;
    pub const STOP_ON_OVERFLOW: u32 = 1;

    /// Each stop condition is named after the jump that tests it.
    pub const STOPS: [(Opcode, u32); 7] = [
        (TZE, 0o100),
        (TNZ, 0o40),
        (TMI, 0o20),
        (TPL, 0o10),
        (TRC, 4),
        (TNC, 2),
        (TOV, STOP_ON_OVERFLOW),
    ];

    /// The mnemonics, with the bits that each sets.
    pub const FORMS: [(&str, Opcode, u32); 8] = [
        ("RPT", RPT, LOAD_X0),
        ("RPTX", RPT, 0),
        ("RPL", RPL, LOAD_X0),
        ("RPLX", RPL, 0),
        ("RPD", RPD, LOAD_X0 | STEP_FIRST | STEP_SECOND),
        ("RPDA", RPD, LOAD_X0 | STEP_FIRST),
        ("RPDB", RPD, LOAD_X0 | STEP_SECOND),
        ("RPDX", RPD, 0),
    ];
}

impl Instruction {
    pub const NOP: Self = Self::new(Opcode::NOP, 0, Tag::NONE);

    pub const fn new(opcode: Opcode, address: u32, tag: Tag) -> Self {
        Self::with_register(opcode, 0, address, tag)
    }

    /// An operation on an index register, such as LDXn or TSXn.
    pub const fn with_register(opcode: Opcode, register: u8, address: u32, tag: Tag) -> Self {
        Self { opcode, register, address, tag, inhibit: false }
    }

    pub fn encode(self) -> u64 {
        let registers = if self.opcode.names_index_register() { 8 } else { 1 };
        debug_assert!(self.register < registers && self.address >> 18 == 0, "{self:?}");
        let code = u64::from(self.opcode.code()) + u64::from(self.register);
        u64::from(self.address) << 18
            | code << 9
            | u64::from(self.inhibit) << 7
            | u64::from(self.tag.0)
    }

    pub fn decode(word: u64) -> Option<Self> {
        let opcode = Opcode::of_word(word)?;
        Some(Self {
            opcode,
            register: ((word >> 9) as u16 & 0o777).wrapping_sub(opcode.code()) as u8,
            address: (word >> 18) as u32,
            tag: Tag(word as u8 & 0o77),
            inhibit: word & 0o200 != 0,
        })
    }

    /// Whether [`Self::text`] says all that there is in the word, and the assembler accepts it.
    pub fn is_regular(self) -> bool {
        match self.opcode.tags() {
            Tags::Repeat => self.inhibit && self.repeat_mnemonic().is_some(),
            tags => !self.inhibit && tags.allows(self.tag),
        }
    }

    /// The mnemonic, with its index register's digit.
    pub fn mnemonic(self) -> String {
        match self.opcode.mnemonic() {
            stem if self.opcode.names_index_register() => format!("{stem}{}", self.register),
            whole => self.repeat_mnemonic().unwrap_or(whole).to_owned(),
        }
    }

    /// Operation and operands, to stand from column 8. A symbol replaces the address.
    pub fn text(self, symbol: Option<&str>) -> String {
        let address = symbol.map_or_else(|| self.number(), str::to_owned);
        let operands = match (self.opcode.tags(), self.tag) {
            (Tags::Repeat, _) => self.repeat_operands(),
            (Tags::Mask, Tag(mask)) => format!("{address},{mask:02o}"),
            (Tags::Ignored, Tag::NONE) if address == "0" => return self.mnemonic(),
            (_, Tag::NONE) => address,
            (_, tag) => format!("{address},{tag}"),
        };
        format!("{:<7} {operands}", self.mnemonic())
    }

    /// An address just below 2^18 is most likely a small negative number.
    fn number(self) -> String {
        let negative = self.address >= 0o770000 && self.tag != Tag::DL;
        (self.address as i32 - if negative { 1 << 18 } else { 0 }).to_string()
    }

    fn repeat_mnemonic(self) -> Option<&'static str> {
        let control = match self.address & repeat::LOAD_X0 {
            0 => self.address,
            _ => self.address & (repeat::LOAD_X0 | repeat::STEP_FIRST | repeat::STEP_SECOND),
        };
        let form = repeat::FORMS.iter().find(|it| (it.1, it.2) == (self.opcode, control))?;
        (self.opcode != Opcode::RPL || self.tag == Tag::NONE).then_some(form.0)
    }

    fn repeat_operands(self) -> String {
        let count = (self.address >> repeat::COUNT_SHIFT).to_string();
        let step = (self.opcode != Opcode::RPL).then(|| self.tag.0.to_string());
        let stops = repeat::STOPS.iter().filter(|stop| self.address & stop.1 != 0);
        let stops = stops.map(|stop| stop.0.mnemonic().to_owned());
        [count].into_iter().chain(step).chain(stops).collect::<Vec<_>>().join(",")
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text(None))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_decodes_prints_and_encodes() {
        for (word, text) in [
            (0o216000435003, "UFA     72704,DU"),
            (0o021367756000, "STQ     8951"),
            (0o777777722073, "LXL2    -1,*3"),
            (0o000144235056, "LDA     100,ID"),
            (0o000144751060, "STCA    100,60"),
            (0o000000573000, "FNO"),
            (0o012300520201, "RPT     5,1,TZE"),
        ] {
            let instruction = Instruction::decode(word).unwrap();
            assert_eq!((instruction.to_string().as_str(), instruction.encode()), (text, word));
            assert!(instruction.is_regular());
        }
    }

    #[test]
    fn no_two_operations_share_a_code() {
        for &opcode in Opcode::ALL {
            assert_eq!(Opcode::of_word(u64::from(opcode.code()) << 9), Some(opcode));
        }
        assert_eq!(Instruction::decode(0), None);
        assert_eq!(Instruction::decode(0o000000605400), None, "TPNZ came after the 635");
    }
}
