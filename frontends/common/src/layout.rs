//! Where the items of a table lie, in the languages that pack several into a word.

use std::collections::BTreeMap;

use oldiron_ir::{Datum, Global, Position};
use oldiron_machine::{Exact, Model, Precision, mask};

/// The order of a table's words in storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// Entry after entry.
    Serial,
    /// The first word of every entry, then the second word of every entry, and so on.
    Parallel,
}

/// The size and order of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub structure: Structure,
    pub entries: u64,
    /// The words in one entry.
    pub width: u64,
}

/// Bits in storage, numbered from the left. Those past the end of a word go on in the next word
/// of the same entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub word: u64,
    /// The distance from one word to the next.
    pub stride: u64,
    pub first: u64,
    pub size: u64,
}

/// The part of an [`Extent`] that lies in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub word: u64,
    pub size: u32,
    /// How many bits of the word lie to the right of the piece.
    pub shift: u32,
    /// How many bits of the extent come after the piece.
    pub rest: u64,
}

/// The words of a global at the start of a run, put together field by field.
#[derive(Clone, Debug)]
pub struct Image {
    model: Model,
    words: BTreeMap<u64, Word>,
}

#[derive(Clone, Debug)]
enum Word {
    Bits(u64),
    Float(Exact, Position),
}

impl Shape {
    pub fn words(self) -> u64 {
        self.entries.saturating_mul(self.width)
    }

    /// The distance between the same word of neighbouring entries.
    pub fn entry_stride(self) -> u64 {
        if self.structure == Structure::Serial { self.width } else { 1 }
    }

    /// The distance between neighbouring words of one entry.
    pub fn word_stride(self) -> u64 {
        if self.structure == Structure::Serial { 1 } else { self.entries }
    }

    /// The item of the first entry that starts at this word and bit.
    pub fn extent(self, word: u64, first: u64, size: u64) -> Extent {
        Extent { word: word * self.word_stride(), stride: self.word_stride(), first, size }
    }
}

impl Extent {
    /// The `size` bits that start at bit `first` of this extent.
    #[must_use]
    pub fn part(self, first: u64, size: u64) -> Self {
        Self { first: self.first + first, size, ..self }
    }

    /// From left to right.
    pub fn pieces(self, model: Model) -> impl Iterator<Item = Piece> {
        let bits = u64::from(model.cell_bits());
        let (mut at, end) = (self.first, self.first + self.size);
        std::iter::from_fn(move || {
            let (word, room) = (self.word + at / bits * self.stride, bits - at % bits);
            let size = room.min(end - at);
            at += size;
            let (shift, rest) = ((room - size) as u32, end - at);
            (size > 0).then_some(Piece { word, size: size as u32, shift, rest })
        })
    }
}

impl Image {
    /// `model` must be one that addresses words.
    pub fn new(model: Model) -> Self {
        Self { model, words: BTreeMap::new() }
    }

    /// Fills an extent of at most 128 bits with the right end of `pattern`.
    pub fn set_bits(&mut self, extent: Extent, pattern: u128) {
        for Piece { word, size, shift, rest } in extent.pieces(self.model) {
            let old = if let Some(&Word::Bits(bits)) = self.words.get(&word) { bits } else { 0 };
            let new = (pattern >> rest & mask(size)) << shift;
            self.words.insert(word, Word::Bits(old & !(mask(size) << shift) as u64 | new as u64));
        }
    }

    /// Puts character codes side by side from the left end of an extent.
    pub fn set_text(&mut self, extent: Extent, codes: &[u8]) {
        let bits = u64::from(self.model.charset().bits());
        for (n, &code) in (0..).zip(codes) {
            self.set_bits(extent.part(n * bits, bits), code.into());
        }
    }

    pub fn set_float(&mut self, word: u64, value: Exact, position: Position) {
        self.words.insert(word, Word::Float(value, position));
    }

    /// Gives the global a preset for each run of words that have been set.
    pub fn write_to(self, global: &mut Global) {
        let position = global.position;
        for (offset, word) in self.words {
            let last = global.presets.last_mut();
            let adjoining = last.filter(|it| it.repeat == 1 && it.end(self.model) == offset);
            match (word, adjoining.map(|preset| &mut preset.datum)) {
                (Word::Bits(bits), Some(Datum::Units(units))) => units.push(bits),
                (Word::Bits(bits), _) => global.preset(offset, Datum::Units(vec![bits]), position),
                (Word::Float(value, position), _) => {
                    global.preset(offset, Datum::Float(Precision::Single, value), position);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use oldiron_ir::Module;

    use super::*;

    #[test]
    fn an_item_of_a_parallel_table_goes_on_in_the_next_column() {
        let shape = Shape { structure: Structure::Parallel, entries: 3, width: 2 };
        let mut image = Image::new(Model::Ge635);
        image.set_bits(shape.extent(0, 30, 12), 0o1234);
        image.set_bits(shape.extent(0, 0, 3), 0o75);
        let mut module = Module::new(Model::Ge635);
        let global = module.add_static("T", shape.words(), Position::default());
        image.write_to(&mut module.globals[global]);
        let presets = module.globals[global].presets.iter();
        let words: Vec<_> = presets.map(|it| (it.offset, it.datum.clone())).collect();
        let word = |bits| Datum::Units(vec![bits]);
        assert_eq!(words, [(0, word(0o5000_0000_0012)), (3, word(0o3400_0000_0000))]);
    }
}
