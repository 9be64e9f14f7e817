//! A list item, seen as whatever a descriptor takes it for.
//!
//! Old programs keep text in reals and reals in integer arrays. So the descriptor decides how the
//! cells are read, and the item's type gives only their number.

use oldiron_ir::Item;
use oldiron_machine::{
    Cell, Exact, Format, Model, Platform, Precision, RangeError, mask, sign_extend,
};

use crate::memory::{self, Block, copy_units};

/// A scalar, or one part of a complex value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub item: Item,
    pub platform: Platform,
    /// As a request carries it: a halfword or a byte is widened to a cell.
    pub cells: [Cell; 2],
}

/// What is wrong with some input, and how many characters into it.
pub(super) type Flaw = (usize, String);

impl Value {
    pub fn new(item: Item, platform: Platform, mut cells: [Cell; 2]) -> Self {
        if item.precision() != Some(Precision::Double) {
            cells[1] = Cell(0);
        }
        Self { item, platform, cells }
    }

    pub fn zero(item: Item, platform: Platform) -> Self {
        Self::new(item, platform, [Cell(0); 2])
    }

    /// The value that starts `at` address units into a block.
    pub fn load(item: Item, platform: Platform, block: &Block, at: usize) -> Self {
        let mut value = Self::zero(item, platform);
        let units = value.units();
        copy_units(platform, (&block.cells, at), (&mut value.cells, 0), units);
        if let Some(unused) = value.unused_bits() {
            value.set_pattern((value.cells[0].0 & mask(value.model().cell_bits())) >> unused);
        }
        value
    }

    pub fn store(&self, block: &mut Block, at: usize) {
        let cells =
            self.unused_bits().map_or(self.cells, |it| [Cell(self.pattern() << it), Cell(0)]);
        copy_units(self.platform, (&cells, 0), (&mut block.cells, at), self.units());
    }

    pub fn model(&self) -> Model {
        self.platform.model
    }

    pub fn units(&self) -> usize {
        self.item.part_units(self.model()) as usize
    }

    /// The size that the item has at home.
    pub fn bits(&self) -> u32 {
        self.units() as u32 * self.model().unit_bits()
    }

    /// How many characters the item holds.
    pub fn characters(&self) -> usize {
        (self.bits() / self.model().charset().bits()) as usize
    }

    /// The item's bits, without any spare ones.
    pub fn pattern(&self) -> u128 {
        let size = self.model().cell_bits();
        let [first, second] = self.cells.map(|cell| cell.0 & mask(size));
        if self.bits() > size { first << size | second } else { first & mask(self.bits()) }
    }

    /// The bits that the item would have at home. A cell with spare bits set holds a number in the
    /// target's format, which is put back into the model's. One without may be text or a bit
    /// pattern, even in a REAL, and so is left as it is.
    pub fn home_pattern(&self) -> u128 {
        if self.cells.iter().all(|cell| cell.0 >> self.model().cell_bits() == 0) {
            return self.pattern();
        }
        let home = Platform::home(self.model()).format(self.precision());
        self.number().and_then(|it| home.encode(&it).ok()).unwrap_or_else(|| self.pattern())
    }

    pub fn set_pattern(&mut self, pattern: u128) {
        let size = self.model().cell_bits();
        let pattern = pattern & mask(self.bits());
        let cells = match self.item {
            _ if self.bits() > size => [pattern >> size, pattern],
            Item::Halfword => [sign_extend(pattern, self.bits()) as u128, 0],
            _ => [pattern, 0],
        };
        self.cells = cells.map(|bits| Cell(bits & mask(size)));
    }

    /// The codes of the item's characters, from the left.
    pub fn codes(&self) -> impl DoubleEndedIterator<Item = u8> + Clone + use<> {
        let (pattern, size) = (self.pattern(), self.model().charset().bits());
        (0..self.characters() as u32).rev().map(move |n| (pattern >> (n * size) & mask(size)) as u8)
    }

    /// Makes the item hold text at its left, with blanks after it. The text must fit.
    pub fn set_text(&mut self, text: &[char]) -> Result<(), Flaw> {
        let padded = text.iter().copied().chain(std::iter::repeat(' '));
        self.set_characters(padded.take(self.characters()))
    }

    /// Makes the item hold characters at its right, with zeros before them.
    pub fn set_characters(&mut self, text: impl Iterator<Item = char>) -> Result<(), Flaw> {
        let mut pattern = 0;
        for (n, character) in text.enumerate() {
            let code = memory::encode(self.model(), character).map_err(|cause| (n, cause))?;
            pattern = pattern << self.model().charset().bits() | u128::from(code);
        }
        self.set_pattern(pattern);
        Ok(())
    }

    /// The sign and the magnitude, so that -0 can be told from 0.
    pub fn integer(&self) -> (bool, u64) {
        let negative = self.cells[0].0 >> (self.model().cell_bits() - 1) & 1 == 1;
        (negative, self.model().integer(self.cells[0]).unsigned_abs())
    }

    pub fn set_integer(&mut self, negative: bool, magnitude: u128) -> Result<(), String> {
        let model = self.model();
        let bits = self.bits().min(model.cell_bits());
        let most = mask(bits - u32::from(self.item != Item::Byte || bits == model.cell_bits()));
        if magnitude > most + u128::from(negative && !model.is_ones_complement()) {
            return Err(format!("the number is beyond {most}, the largest integer of {bits} bits"));
        }
        let pattern = match negative {
            true if model.is_ones_complement() => !magnitude,
            true => magnitude.wrapping_neg(),
            false => magnitude,
        };
        let kept = if self.item == Item::Byte { bits } else { model.cell_bits() };
        self.cells = [Cell(pattern & mask(kept)), Cell(0)];
        Ok(())
    }

    pub fn format(&self) -> Format {
        self.platform.format(self.precision())
    }

    /// The floating value, or `None` if it is infinite or indefinite.
    pub fn number(&self) -> Option<Exact> {
        self.format().decode(self.platform.float_from_cells(self.precision(), &self.cells))
    }

    /// Sets the nearest floating value. One that is too small becomes zero.
    pub fn set_number(&mut self, number: &Exact) -> Result<(), String> {
        let format = self.format();
        let bits = match format.encode(number) {
            Err(RangeError::TooSmall) => format.encode(&Exact::default()),
            other => other,
        };
        let range = || {
            format!("the number is beyond the {}'s range of {}", format.target(), format.range())
        };
        let cells = self.platform.float_cells(self.precision(), bits.map_err(|_| range())?);
        self.cells.iter_mut().zip(cells).for_each(|(cell, new)| *cell = new);
        Ok(())
    }

    pub fn truth(&self) -> bool {
        if self.model().is_ones_complement() { self.integer().0 } else { self.pattern() != 0 }
    }

    pub fn set_truth(&mut self, truth: bool) {
        let sign = if self.model().is_ones_complement() { -1 } else { 1 };
        self.cells =
            [self.model().integer_cell(sign * i128::from(truth)).unwrap_or_default(), Cell(0)];
    }

    fn precision(&self) -> Precision {
        self.item.precision().unwrap_or(Precision::Single)
    }

    /// The bits of a cell that a halfword or a byte leaves over.
    fn unused_bits(&self) -> Option<u32> {
        self.model().cell_bits().checked_sub(self.bits()).filter(|&bits| bits > 0)
    }
}
