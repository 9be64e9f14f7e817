//! Address modification, and access to the operand that it finds.

use oldiron_simulator::Fault;

use super::{Cpu, HALF, WORD, execute::Fields};
use crate::{Designator, Modifier, Opcode, Tag, Tags, Tally};

/// Where an instruction's operand is.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    kind: Kind,
    y: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Word,
    /// DU and DL.
    Direct(u64),
    /// The low half of an item of a list, under RPL.
    Item,
    Character {
        shift: u8,
        nine_bits: bool,
    },
}

/// A chain that ends reads no word more often than its tally can count.
const LONGEST_CHAIN: u32 = 1 << 20;
const INDIRECT_NANOSECONDS: u64 = 1700;
const REWRITE_NANOSECONDS: u64 = 800;

impl Operand {
    #[inline(always)]
    pub fn word(y: u32) -> Self {
        Self { kind: Kind::Word, y: y & HALF }
    }

    #[inline(always)]
    pub fn direct(word: u64) -> Self {
        Self { kind: Kind::Direct(word), y: 0 }
    }

    pub fn item(y: u32) -> Self {
        Self { kind: Kind::Item, y }
    }

    /// The address, for an instruction that can use nothing else.
    #[inline(always)]
    pub fn address(self) -> Result<u32, Fault> {
        if matches!(self.kind, Kind::Word) { Ok(self.y) } else { Err(Fault::IllegalModifier) }
    }
}

/// The address field and the tag of an instruction or an indirect word.
#[inline(always)]
pub(super) fn fields(word: u64) -> (u32, Tag) {
    ((word >> 18) as u32 & HALF, Tag(word as u8 & 0o77))
}

impl Cpu {
    #[inline(always)]
    pub(super) fn indexed(&self, fields: &Fields) -> Operand {
        Operand::word(fields.y as u32 + (self.x[fields.word as usize & 7] & fields.index_mask))
    }

    #[inline(always)]
    fn modified(&self, y: u32, designator: Designator) -> Operand {
        let register = match designator {
            Designator::DU => return Operand::direct(u64::from(y) << 18),
            Designator::DL => return Operand::direct(y.into()),
            Designator::N => 0,
            Designator::AU => (self.a >> 18) as u32,
            Designator::QU => (self.q >> 18) as u32,
            Designator::IC => self.control.current,
            Designator::AL => self.a as u32,
            Designator::QL => self.q as u32,
            Designator::X(n) => self.x[usize::from(n & 7)],
        };
        Operand::word(y.wrapping_add(register))
    }

    #[inline(always)]
    pub(super) fn operand(&mut self, opcode: Opcode, word: u64) -> Result<Operand, Fault> {
        let (tags, (mut y, mut tag)) = (opcode.tags(), fields(word));
        if matches!(tags, Tags::Ignored | Tags::Mask | Tags::Repeat) {
            return Ok(Operand::word(y));
        }
        let mut remembered = None;
        for _ in 0..LONGEST_CHAIN {
            let word = match (tag.modifier(), remembered) {
                (Some(Modifier::RegisterThenIndirect(designator)), _) => {
                    self.indirect_word(self.modified(y, designator).address()?)?
                }
                (Some(Modifier::IndirectThenRegister(designator)), _) => {
                    remembered = Some(designator);
                    self.indirect_word(y)?
                }
                (_, Some(designator)) | (Some(Modifier::Register(designator)), _) => {
                    return Ok(self.modified(y, designator));
                }
                (Some(Modifier::IndirectThenTally(kind)), _) if tags.allows(tag) => {
                    let (operand, tally_tag) = self.tally(kind, y)?;
                    if !matches!(kind, Tally::IDC | Tally::DIC) {
                        return Ok(operand);
                    }
                    u64::from(operand.y) << 18 | u64::from(tally_tag.0)
                }
                _ => return Err(Fault::IllegalModifier),
            };
            (y, tag) = fields(word);
        }
        Err(Fault::Lockup)
    }

    pub(super) fn indirect_word(&mut self, address: u32) -> Result<u64, Fault> {
        self.hidden_time += INDIRECT_NANOSECONDS;
        self.memory.load(address)
    }

    /// Uses and updates the tally word at `at`. Gives the operand and the word's own tag.
    fn tally(&mut self, kind: Tally, at: u32) -> Result<(Operand, Tag), Fault> {
        if kind == Tally::F {
            return Err(Fault::FaultTag);
        }
        let word = self.indirect_word(at)?;
        let (y, tag) = fields(word);
        let step = if matches!(kind, Tally::AD | Tally::SD) { tag.0.into() } else { 1 };
        let (operand, new_y, counted, new_tag) = match kind {
            Tally::I | Tally::F => return Ok((Operand::word(y), tag)),
            Tally::CI => return Ok((character(y, tag)?.0, tag)),
            Tally::ID | Tally::IDC | Tally::AD => (Operand::word(y), y + step, -1, tag),
            Tally::DI | Tally::DIC | Tally::SD => {
                (Operand::word(y.wrapping_sub(step)), y.wrapping_sub(step), 1, tag)
            }
            Tally::SC => match character(y, tag)? {
                (operand, true) => (operand, y + 1, -1, Tag(tag.0 & 0o70)),
                (operand, false) => (operand, y, -1, Tag(tag.0 + 1)),
            },
        };
        let tally = (word >> 6).wrapping_add_signed(counted) & 0o7777;
        self.indicators.tally_runout = tally == 0;
        self.hidden_time += REWRITE_NANOSECONDS;
        self.memory.store(at, u64::from(new_y & HALF) << 18 | tally << 6 | u64::from(new_tag.0))?;
        Ok((operand, tag))
    }

    #[inline(always)]
    pub(super) fn read(&self, operand: Operand) -> Result<u64, Fault> {
        match operand.kind {
            Kind::Word => self.memory.load(operand.y),
            Kind::Direct(word) => Ok(word),
            _ => self.read_part(operand),
        }
    }

    #[cold]
    fn read_part(&self, operand: Operand) -> Result<u64, Fault> {
        let (shift, ones) = part(operand.kind);
        Ok(self.memory.load(operand.y)? >> shift & ones)
    }

    /// The even and odd words that hold the address.
    #[inline(always)]
    pub(super) fn read_pair(&self, operand: Operand) -> Result<u128, Fault> {
        let kept = match operand.kind {
            Kind::Word => WORD,
            Kind::Item => HALF.into(),
            _ => return Err(Fault::IllegalModifier),
        };
        let pair = self.memory.slice(operand.y & !1, 2)?;
        Ok(u128::from(pair[0] & kept) << 36 | u128::from(pair[1]))
    }

    #[inline(always)]
    pub(super) fn write(&mut self, operand: Operand, word: u64) -> Result<(), Fault> {
        if let Kind::Character { .. } = operand.kind {
            let (shift, ones) = part(operand.kind);
            return self.write_bits(Operand::word(operand.y), word << shift, ones << shift);
        }
        self.memory.store(operand.address()?, word)
    }

    #[inline(always)]
    pub(super) fn write_pair(&mut self, operand: Operand, pair: u128) -> Result<(), Fault> {
        self.memory.store_all(operand.address()? & !1, &[(pair >> 36) as u64, pair as u64 & WORD])
    }

    /// Stores the bits of `word` that are on in `chosen`.
    #[inline(always)]
    pub(super) fn write_bits(
        &mut self,
        operand: Operand,
        word: u64,
        chosen: u64,
    ) -> Result<(), Fault> {
        let at = operand.address()?;
        self.memory.store(at, self.memory.load(at)? & !chosen | word & chosen)
    }

    #[inline(always)]
    pub(super) fn write_upper(&mut self, operand: Operand, half: u32) -> Result<(), Fault> {
        self.write_bits(operand, u64::from(half) << 18, u64::from(HALF) << 18)
    }

    #[inline(always)]
    pub(super) fn write_lower(&mut self, operand: Operand, half: u32) -> Result<(), Fault> {
        self.write_bits(operand, half.into(), HALF.into())
    }
}

/// The character that a tally word names, and whether it is the last of its word.
fn character(y: u32, Tag(tag): Tag) -> Result<(Operand, bool), Fault> {
    let nine_bits = tag & 0o40 != 0;
    let end = (1 + (tag & 7)) * if nine_bits { 9 } else { 6 };
    let shift = 36u8.checked_sub(end).ok_or(Fault::IllegalModifier)?;
    Ok((Operand { kind: Kind::Character { shift, nine_bits }, y }, shift == 0))
}

/// The place and the right-justified mask of an operand that is less than a word.
fn part(kind: Kind) -> (u8, u64) {
    match kind {
        Kind::Character { shift, nine_bits } => (shift, if nine_bits { 0o777 } else { 0o77 }),
        _ => (0, HALF.into()),
    }
}
