//! Storage bit by bit, so that overlaid variables see each other.

use crate::model::{AreaId, Kind, Program, Site};

/// The width of a word that holds anything but an integer.
pub const OPAQUE_BITS: u32 = 64;

pub struct Memory {
    /// The width of each area's words, and the words.
    areas: Vec<(u32, Vec<u128>)>,
    ones_complement: bool,
}

/// Bits within one word.
#[derive(Clone, Copy)]
pub struct Field {
    pub area: AreaId,
    pub first_bit: u32,
    pub bits: u32,
    pub signed: bool,
}

impl Field {
    pub fn element(site: Site, kind: Kind, index: u32) -> Self {
        let (bits, signed) = match kind {
            Kind::Integer { bits, signed } => (bits, signed),
            _ => (OPAQUE_BITS, true),
        };
        Self { area: site.area, first_bit: site.first_bit + index * site.stride, bits, signed }
    }

    fn mask(self) -> u128 {
        (1 << self.bits) - 1
    }
}

impl Memory {
    pub fn new(program: &Program) -> Self {
        let areas = program.areas.iter().map(|area| (area.word_bits, vec![0; area.words as usize]));
        let ones_complement = program.dialect.traits().ones_complement;
        let mut memory = Self { areas: areas.collect(), ones_complement };
        for variable in &program.variables {
            for (index, &value) in (0..).zip(&variable.preset) {
                let site = variable.site().expect("a parameter has no preset");
                memory.store(Field::element(site, variable.kind, index), value);
            }
        }
        memory
    }

    /// A new word that holds an argument's value.
    pub fn temporary(&mut self, kind: Kind, value: i128) -> Site {
        let site = Site { area: self.areas.len(), first_bit: 0, stride: 0 };
        self.areas.push((OPAQUE_BITS, vec![0]));
        self.store(Field::element(site, kind, 0), value);
        site
    }

    /// A field's value. There is none for -0, nor for the number that has no negative.
    pub fn load(&self, field: Field) -> Option<i128> {
        let (word, shift) = self.find(field);
        let pattern = (self.areas[field.area].1[word] >> shift & field.mask()) as i128;
        if !field.signed || pattern >> (field.bits - 1) == 0 {
            return Some(pattern);
        }
        let value = pattern - (1 << field.bits) + i128::from(self.ones_complement);
        (value != 0 && value != -(1 << (field.bits - 1))).then_some(value)
    }

    pub fn store(&mut self, field: Field, value: i128) {
        let pattern = (value - i128::from(self.ones_complement && value < 0)) as u128;
        let (word, shift) = self.find(field);
        let word = &mut self.areas[field.area].1[word];
        *word = *word & !(field.mask() << shift) | (pattern & field.mask()) << shift;
    }

    fn find(&self, field: Field) -> (usize, u32) {
        let word_bits = self.areas[field.area].0;
        let word = (field.first_bit / word_bits) as usize;
        (word, word_bits - field.first_bit % word_bits - field.bits)
    }
}
