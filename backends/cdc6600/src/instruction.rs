//! One instruction: its fields, its parcels, its registers and its COMPASS text.

use std::fmt;

use oldiron_machine::cdc6600::ADDRESS;

use crate::opcode::{Bank, Form, Opcode, Sum, Unit};

/// An instruction, field for field.
///
/// ```
/// use oldiron_cdc6600::{Bank, Instruction, Opcode, Sum};
/// let load = Instruction::new(Opcode::set(Bank::A, Sum::BPlusK), 1, 2, 0o1000);
/// assert_eq!(load.encode(), 0o51120_01000);
/// assert_eq!(load.to_string(), "SA1    B2+1000B");
/// assert_eq!(load.text(Some("TABLE")), "SA1    B2+TABLE");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub opcode: Opcode,
    /// Zero where the digit is part of the opcode.
    pub i: u8,
    pub j: u8,
    /// The digit k, or the 18 bits of K in ones' complement.
    pub k: u32,
}

/// One of the 24 operating registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Register(pub Bank, pub u8);

impl Instruction {
    /// The pad.
    pub const NO: Self = Self::new(Opcode::Pass, 0, 0, 0);

    pub const fn new(opcode: Opcode, i: u8, j: u8, k: u32) -> Self {
        Self { opcode, i, j, k }
    }

    /// `BXi Xj`, `BXi -Xk` or `CXi Xk`, which name their source in both j and k.
    pub const fn unary(opcode: Opcode, i: u8, source: u8) -> Self {
        Self::new(opcode, i, source, source as u32)
    }

    /// `LXi jk`, `AXi jk` or `MXi jk`.
    pub const fn with_count(opcode: Opcode, i: u8, count: u8) -> Self {
        Self::new(opcode, i, count >> 3, count as u32 & 7)
    }

    /// The K that stands for `value`.
    pub const fn constant(value: i32) -> u32 {
        (value + (value >> 31)) as u32 & ADDRESS
    }

    /// The instruction's 15 or 30 bits.
    pub fn encode(self) -> u32 {
        let k_bits = 15 * u32::from(self.opcode.parcels()) - 12;
        debug_assert!(self.i < 8 && self.j < 8 && self.k >> k_bits == 0, "{self:?}");
        let i = if self.opcode.includes_i() { 0 } else { u32::from(self.i) };
        ((u32::from(self.opcode.code()) | i) << 3 | u32::from(self.j)) << k_bits | self.k
    }

    /// The instruction that starts in a parcel of a word, counted 0 to 3 from the left.
    pub fn decode(word: u64, parcel: u8) -> Option<Self> {
        let bits = (word << (4 + 15 * u32::from(parcel)) >> 34) as u32;
        let opcode = Opcode::from_code((bits >> 21) as u16)?;
        let i = if opcode.includes_i() { 0 } else { (bits >> 18) as u8 >> 3 & 7 };
        let k = if opcode.parcels() == 1 { bits >> 15 & 7 } else { bits & ADDRESS };
        let fits = parcel + opcode.parcels() <= 4 || opcode == Opcode::Stop;
        fits.then_some(Self::new(opcode, i, (bits >> 18) as u8 & 7, k))
    }

    /// Whether control never comes to the next parcel, so that COMPASS starts a new word.
    pub fn ends_word(self) -> bool {
        use Opcode::*;
        matches!(self.opcode, Stop | ReturnJump | Jump | ExchangeJump)
            || self.opcode == JumpEqual && self.i == self.j
    }

    /// The registers that it reads, with the X register that it stores.
    pub fn reads(self) -> impl Iterator<Item = Register> {
        use {Bank::*, Opcode::*};
        let i = |bank| Some(Register(bank, self.i));
        let j = |bank| Some(Register(bank, self.j));
        let k = |bank| Some(Register(bank, self.k as u8));
        let operands = match (self.opcode, self.opcode.as_set()) {
            (_, Some((_, Sum::APlusK))) => [j(A), None],
            (_, Some((_, Sum::BPlusK))) => [j(B), None],
            (_, Some((_, Sum::XPlusK))) => [j(X), None],
            (_, Some((_, Sum::XPlusB))) => [j(X), k(B)],
            (_, Some((_, Sum::APlusB | Sum::AMinusB))) => [j(A), k(B)],
            (_, Some(_)) => [j(B), k(B)],
            (Stop | ReturnJump | Mask | Pass, _) => [None, None],
            (ReadExtended | WriteExtended | ExchangeJump, _) => [j(B), None],
            (Jump, _) => [i(B), None],
            (JumpEqual | JumpNotEqual | JumpAtLeast | JumpLess, _) => [i(B), j(B)],
            (opcode, _) if opcode == Copy || opcode.unit() == Unit::Branch => [j(X), None],
            (RotateLeft | ShiftRight, _) => [i(X), None],
            (RotateLeftByB | ShiftRightByB | Pack, _) => [j(B), k(X)],
            (Not | Normalise | RoundNormalise | Unpack | CountOnes, _) => [k(X), None],
            _ => [j(X), k(X)],
        };
        real(operands.into_iter().chain([i(X).filter(|_| self.stores())]))
    }

    /// The registers that it writes, with the X register that it loads.
    pub fn writes(self) -> impl Iterator<Item = Register> {
        use Opcode::*;
        let i = |bank| Some(Register(bank, self.i));
        real(match (self.opcode, self.opcode.as_set()) {
            (_, Some((bank, _))) => [i(bank), i(Bank::X).filter(|_| self.loads())],
            (Normalise | RoundNormalise | Unpack, _) => {
                [i(Bank::X), Some(Register(Bank::B, self.j))]
            }
            (opcode, _) if matches!(opcode.unit(), Unit::None | Unit::Branch) => [None, None],
            _ => [i(Bank::X), None],
        })
    }

    pub fn loads(self) -> bool {
        self.sets_address() && (1..=5).contains(&self.i)
    }

    pub fn stores(self) -> bool {
        self.sets_address() && self.i >= 6
    }

    /// Whether [`Self::text`] says all that there is in its parcels.
    pub fn is_regular(self) -> bool {
        self.opcode.forms().any(|form| self.fits(form, false))
    }

    /// Operation and operands, to stand from column 11. A symbol replaces K.
    pub fn text(self, symbol: Option<&str>) -> String {
        let fitting = self.opcode.forms().find(|form| self.fits(*form, symbol.is_some()));
        let fullest = || self.opcode.forms().max_by_key(|form| form.operands.len());
        let form = fitting.or_else(fullest).expect("every operation has a form");
        let constant = symbol.map_or_else(|| self.number(), str::to_owned);
        let operation = self.fill(form.operation, "");
        let operands = self.fill(form.operands, &constant).replace("+-", "-");
        format!("{operation:<6} {operands}").trim_end().to_owned()
    }

    /// The instruction with the fields that `form` does not name set as the form implies.
    pub(crate) fn implied(self, form: Form) -> Self {
        let names = |letters: &[char]| [form.operation, form.operands].concat().contains(letters);
        let i = if names(&['i']) { self.i } else { 0 };
        let j = if names(&['j', 'n']) { self.j } else { 0 };
        let k = if names(&['k', 'n', 'K']) { self.k } else { 0 };
        match form.tie {
            "k=j" => Self::unary(self.opcode, i, j),
            "j=k" => Self::unary(self.opcode, i, k as u8),
            _ => Self::new(self.opcode, i, j, k),
        }
    }

    fn fits(self, form: Form, symbolic: bool) -> bool {
        self.implied(form) == self && (!symbolic || form.operands.contains('K'))
    }

    fn fill(self, pattern: &str, constant: &str) -> String {
        let piece = |letter| match letter {
            'i' => self.i.to_string(),
            'j' => self.j.to_string(),
            'k' => self.k.to_string(),
            'n' => (u32::from(self.j) << 3 | self.k).to_string(),
            'K' => constant.to_owned(),
            _ => letter.to_string(),
        };
        pattern.chars().map(piece).collect()
    }

    /// K in octal where it is likely to be an address.
    fn number(self) -> String {
        let negative = self.k >> 17 != 0 && self.k != ADDRESS;
        let (sign, size) = if negative { ("-", self.k ^ ADDRESS) } else { ("", self.k) };
        let address = self.opcode.unit() == Unit::Branch || self.sets_address();
        if size > 7 && (address || size > 4095) {
            format!("{sign}{size:o}B")
        } else {
            format!("{sign}{size}")
        }
    }

    fn sets_address(self) -> bool {
        matches!(self.opcode.as_set(), Some((Bank::A, _)))
    }
}

/// B0 is a constant, so nothing waits for it.
fn real(registers: impl IntoIterator<Item = Option<Register>>) -> impl Iterator<Item = Register> {
    registers.into_iter().flatten().filter(|register| *register != Register(Bank::B, 0))
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text(None))
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}{}", self.0, self.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bits: u32) -> Instruction {
        Instruction::decode(bits.into(), if bits >> 15 == 0 { 3 } else { 2 }).unwrap()
    }

    #[test]
    fn each_kind_decodes_prints_and_encodes() {
        for (bits, text) in [
            (0o10611, "BX6    X1"),
            (0o15123, "BX1    -X3*X2"),
            (0o20136, "LX1    30"),
            (0o24601, "NX6    X1"),
            (0o26171, "UX1    B7,X1"),
            (0o76120, "SX1    B2"),
            (0o01000_00100, "RJ     100B"),
            (0o03310_00100, "NG     X1,100B"),
            (0o04000_00100, "EQ     100B"),
            (0o07230_00101, "LT     B2,B3,101B"),
            (0o61227_77776, "SB2    B2-1"),
        ] {
            assert_eq!((decode(bits).to_string().as_str(), decode(bits).encode()), (text, bits));
        }
    }

    #[test]
    fn a_long_instruction_cannot_start_in_the_last_parcel() {
        assert_eq!(Instruction::decode(0o51100, 3), None);
    }

    #[test]
    fn setting_an_address_uses_its_x_register() {
        let names = |it: &mut dyn Iterator<Item = Register>| it.map(|r| r.to_string()).collect();
        let used = |bits| -> (String, String) {
            (names(&mut decode(bits).reads()), names(&mut decode(bits).writes()))
        };
        assert_eq!(used(0o54111), ("A1B1".into(), "A1X1".into()));
        assert_eq!(used(0o53620), ("X2X6".into(), "A6".into()));
        assert_eq!(used(0o26171), ("X1".into(), "X1B7".into()));
    }
}
