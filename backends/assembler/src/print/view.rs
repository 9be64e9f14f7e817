//! What a [`Notation`](super::Notation) sees of a section.

use std::collections::BTreeMap;

use oldiron_machine::{Target, mask};
use oldiron_object::{Object, Relocation, Section, Symbol};

use super::names::Names;

/// A section from the place that is being printed up to the next label or mark.
pub struct View<'a> {
    pub(super) section: &'a Section,
    pub(super) offset: u32,
    object: &'a Object,
    index: usize,
    names: &'a mut Names,
    /// Up to the last that is not zero.
    units: Vec<u64>,
    /// By the position of the field's first bit.
    relocations: BTreeMap<u64, Relocation>,
    limit: u32,
}

/// A field of a constant or an instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Bits(u64),
    /// An expression.
    Address(String),
}

impl<'a> View<'a> {
    pub(super) fn new(object: &'a Object, index: usize, names: &'a mut Names) -> Self {
        let (section, target) = (&object.sections[index], object.target);
        let mut units = Vec::new();
        for chunk in &section.chunks {
            let range = chunk.offset as usize..chunk.offset as usize + chunk.units.len();
            units.resize(units.len().max(range.end), 0);
            units[range].copy_from_slice(&chunk.units);
        }
        let start = |it: &Relocation| {
            let before = target.word_bits() - u32::from(it.field.shift) - u32::from(it.field.bits);
            u64::from(it.offset) * u64::from(target.unit_bits()) + u64::from(before)
        };
        let relocations = section.relocations.iter().map(|it| (start(it), *it)).collect();
        Self { section, offset: 0, object, index, names, units, relocations, limit: 0 }
    }

    /// From the start of the section.
    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// How many units one statement may take.
    pub fn room(&self) -> u32 {
        self.limit.saturating_sub(self.offset)
    }

    /// The unit so far ahead, as it is before the linker fills in addresses.
    pub fn unit(&self, ahead: u32) -> u64 {
        self.units.get((self.offset + ahead) as usize).copied().unwrap_or_default()
    }

    /// How many units come before the first that holds an address.
    pub fn plain_units(&self) -> u32 {
        let next = self.relocations.range(self.bit(0)..).next().map(|(start, _)| *start);
        let unit = next.map_or(u32::MAX, |start| (start / self.unit_bits()) as u32);
        self.room().min(unit - self.offset)
    }

    /// The width of the address that starts at this unit's first bit.
    pub fn address_bits(&self) -> Option<u32> {
        self.relocations.get(&self.bit(0)).map(|it| it.field.bits.into())
    }

    /// The fields of `bits` bits from `first` bits ahead, with their widths. `None` if an address
    /// runs over the end.
    pub fn pieces(&mut self, first: u32, bits: u32) -> Option<Vec<(u32, Piece)>> {
        let (mut at, end) = (self.bit(first), self.bit(first + bits));
        let mut pieces = Vec::new();
        while at < end {
            let (width, piece) = match self.relocations.range(at..end).next() {
                Some((&start, &it)) if start == at => {
                    (it.field.bits.max(1).into(), Piece::Address(self.refer(it.symbol, it.addend)))
                }
                next => {
                    let width = next.map_or(end, |(start, _)| *start) - at;
                    (width, Piece::Bits(self.read(at, width)))
                }
            };
            pieces.push((width as u32, piece));
            at += width;
        }
        (at == end).then_some(pieces)
    }

    /// An address as an expression.
    pub fn refer(&mut self, symbol: Symbol, addend: i64) -> String {
        self.names.refer(self.object, symbol, addend)
    }

    /// The characters of at most so many words, if two or more in a row look like text.
    pub fn text(&self, most_words: u32) -> Option<String> {
        let (target, size) = (self.target(), self.target().units_per_word());
        let charset = target.native_model().charset();
        let likely = |it: &char| {
            it.is_ascii_uppercase() || it.is_ascii_digit() || " ,.()=+-*/$".contains(*it)
        };
        let word = |index: u32| {
            let (at, bits) = (self.bit(index * target.word_bits()), u64::from(charset.bits()));
            let codes =
                (0..u64::from(target.word_bits()) / bits).map(|n| self.read(at + n * bits, bits));
            let text: Option<String> =
                codes.map(|it| Some(charset.decode(it as u8)).filter(likely)).collect();
            text.filter(|text| !text.contains("00"))
        };
        let words: Vec<_> =
            (0..most_words.min(self.plain_units() / size)).map_while(word).collect();
        (words.len() > 1).then(|| words.concat())
    }

    /// The first units in the machine's notation, up to a line's worth.
    pub fn code(&self, units: u32) -> String {
        let target = self.target();
        let digits = |unit| target.digits(unit, target.unit_bits());
        let most = (64 / target.unit_bits()).max(1);
        (0..units.min(most)).map(|n| digits(self.unit(n))).collect()
    }

    /// How many units ahead hold nothing. A run that is cut short by data counts in whole words.
    pub(super) fn zeros(&self) -> u32 {
        let (plain, word) = (self.plain_units(), self.target().units_per_word());
        let written = plain.min((self.units.len() as u32).saturating_sub(self.offset));
        match (0..written).find(|&n| self.unit(n) != 0) {
            Some(count) => ((self.offset + count) / word * word).saturating_sub(self.offset),
            None => plain,
        }
    }

    pub(super) fn section_name(&self) -> &str {
        &self.names.sections[self.index]
    }

    pub(super) fn labels(&self) -> Vec<String> {
        let labels = self.names.labels[self.index].range(self.offset..=self.offset);
        labels.flat_map(|(_, labels)| labels).map(|label| label.symbol.clone()).collect()
    }

    /// The symbols among the operands of a statement.
    pub(super) fn uses(&self, text: &str) -> Vec<String> {
        let operands = text.split_whitespace().nth(1).filter(|it| !it.contains('\''));
        let words = operands.unwrap_or_default().split(|it: char| !it.is_ascii_alphanumeric());
        words.filter(|word| self.names.is_symbol(word)).map(str::to_owned).collect()
    }

    pub(super) fn look_up_to(&mut self, mark: Option<u32>) {
        let label = self.names.labels[self.index].range(self.offset + 1..).next().map(|it| *it.0);
        self.limit = [label, mark].into_iter().flatten().fold(self.section.size as u32, u32::min);
    }

    /// An address cannot be split, so a label may fall inside what was printed. Gives each such
    /// label, with how far back it lies.
    pub(super) fn advance(&mut self, units: u32) -> Vec<(String, u32)> {
        let passed =
            self.names.labels[self.index].range(self.offset + 1..self.offset + units.max(1));
        self.offset += units;
        let back = |(at, labels): (&u32, &'_ Vec<super::names::Label>)| {
            Vec::from_iter(labels.iter().map(|it| (it.symbol.clone(), self.offset - at)))
        };
        passed.flat_map(back).collect()
    }

    fn read(&self, first: u64, bits: u64) -> u64 {
        let size = self.unit_bits();
        let indices = first / size..(first + bits).div_ceil(size);
        let after = indices.end * size - first - bits;
        let unit = |index: u64| self.units.get(index as usize).copied().unwrap_or_default();
        let joined = indices.fold(0, |all: u128, index| all << size | u128::from(unit(index)));
        (joined >> after & mask(bits as u32)) as u64
    }

    fn bit(&self, ahead: u32) -> u64 {
        u64::from(self.offset) * self.unit_bits() + u64::from(ahead)
    }

    fn unit_bits(&self) -> u64 {
        self.target().unit_bits().into()
    }

    fn target(&self) -> Target {
        self.object.target
    }
}
