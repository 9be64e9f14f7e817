//! Data models, targets, and how a model's storage lies in a target's memory.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{Charset, Format, mask, sign_extend};

/// A name that is none of the three machines.
#[derive(Debug, thiserror::Error)]
#[error("unknown machine `{0}`: the machines are s370, ge635 and cdc6600")]
pub struct UnknownMachine(String);

macro_rules! machine_enum {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum $name {
            S370,
            Ge635,
            Cdc6600,
        }

        impl $name {
            pub const ALL: [Self; 3] = [Self::S370, Self::Ge635, Self::Cdc6600];

            /// The name on the command line and in stored files.
            pub const fn name(self) -> &'static str {
                match self {
                    Self::S370 => "s370",
                    Self::Ge635 => "ge635",
                    Self::Cdc6600 => "cdc6600",
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $name {
            type Err = UnknownMachine;

            fn from_str(name: &str) -> Result<Self, UnknownMachine> {
                let known = Self::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(name));
                known.ok_or_else(|| UnknownMachine(name.to_owned()))
            }
        }
    };
}

machine_enum! {
    /// What a program sees: its integers, characters and storage layout.
    Model
}

machine_enum! {
    /// What runs a program.
    Target
}

/// A floating type as a program declares it: one cell or two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Precision {
    Single,
    Double,
}

/// All that one cell of the model holds on a target.
///
/// An integer or text is the model's bit pattern, right-justified with zeros above it. A floating
/// value is the target's own pattern and may use the spare bits too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell(pub u128);

/// The number of a cell, which is an address in the model's units over [`Model::units_per_cell`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellAddress(pub u32);

/// A data model on a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Platform {
    pub model: Model,
    pub target: Target,
}

impl Precision {
    pub const fn cells(self) -> u32 {
        match self {
            Self::Single => 1,
            Self::Double => 2,
        }
    }
}

impl Model {
    /// The machine that this model describes.
    pub const fn home(self) -> Target {
        match self {
            Self::S370 => Target::S370,
            Self::Ge635 => Target::Ge635,
            Self::Cdc6600 => Target::Cdc6600,
        }
    }

    pub const fn cell_bits(self) -> u32 {
        self.home().word_bits()
    }

    /// Address units in a cell: four bytes, or the cell itself.
    pub const fn units_per_cell(self) -> u32 {
        self.home().units_per_word()
    }

    pub const fn unit_bits(self) -> u32 {
        self.cell_bits() / self.units_per_cell()
    }

    pub const fn charset(self) -> Charset {
        match self {
            Self::S370 => Charset::Ebcdic,
            Self::Ge635 => Charset::GeBcd,
            Self::Cdc6600 => Charset::DisplayCode,
        }
    }

    pub const fn characters_per_cell(self) -> u32 {
        self.cell_bits() / self.charset().bits()
    }

    pub const fn is_ones_complement(self) -> bool {
        matches!(self, Self::Cdc6600)
    }

    /// The integer in a cell. Minus zero reads as zero, and spare bits are ignored.
    pub const fn integer(self, cell: Cell) -> i64 {
        let value = sign_extend(cell.0, self.cell_bits()) as i64;
        if value < 0 && self.is_ones_complement() { value + 1 } else { value }
    }

    /// The cell that holds `value`, if it fits.
    pub fn integer_cell(self, value: i128) -> Option<Cell> {
        let borrow = i128::from(value < 0 && self.is_ones_complement());
        let cell = Cell(value.wrapping_sub(borrow) as u128 & mask(self.cell_bits()));
        (i128::from(self.integer(cell)) == value).then_some(cell)
    }
}

impl Target {
    /// The model that this machine's own compilers gave to programs.
    pub const fn native_model(self) -> Model {
        match self {
            Self::S370 => Model::S370,
            Self::Ge635 => Model::Ge635,
            Self::Cdc6600 => Model::Cdc6600,
        }
    }

    pub const fn word_bits(self) -> u32 {
        match self {
            Self::S370 => 32,
            Self::Ge635 => 36,
            Self::Cdc6600 => 60,
        }
    }

    pub const fn units_per_word(self) -> u32 {
        match self {
            Self::S370 => 4,
            Self::Ge635 | Self::Cdc6600 => 1,
        }
    }

    pub const fn unit_bits(self) -> u32 {
        self.word_bits() / self.units_per_word()
    }

    /// Whether its index registers hold any sum of two addresses as a signed number.
    pub const fn has_signed_addresses(self) -> bool {
        matches!(self, Self::S370)
    }

    /// What its address units are called.
    pub const fn units_name(self) -> &'static str {
        if self.units_per_word() == 1 { "words" } else { "bytes" }
    }

    /// The size of an address in a register.
    pub const fn address_bits(self) -> u32 {
        match self {
            Self::S370 => 24,
            Self::Ge635 | Self::Cdc6600 => 18,
        }
    }

    /// The radix in which its programmers wrote words.
    pub const fn radix(self) -> u32 {
        match self {
            Self::S370 => 16,
            Self::Ge635 | Self::Cdc6600 => 8,
        }
    }

    /// A number of `bits` bits in that radix, with its leading zeros.
    pub fn digits(self, value: u64, bits: u32) -> String {
        let width = bits.div_ceil(self.radix().ilog2()) as usize;
        if self.radix() == 16 { format!("{value:0width$X}") } else { format!("{value:0width$o}") }
    }

    /// An address in that radix.
    pub fn address_digits(self, address: u32) -> String {
        self.digits(address.into(), self.address_bits())
    }

    /// The largest memory, in address units.
    pub const fn memory_units(self) -> u32 {
        match self {
            Self::S370 => 1 << 24,
            Self::Ge635 => 1 << 18,
            Self::Cdc6600 => 1 << 17,
        }
    }

    /// The floating formats, narrowest first.
    pub const fn formats(self) -> &'static [Format] {
        match self {
            Self::S370 => &[Format::HexShort, Format::HexLong, Format::HexExtended],
            Self::Ge635 => &[Format::GeSingle, Format::GeDouble],
            Self::Cdc6600 => &[Format::CdcSingle, Format::CdcDouble],
        }
    }
}

impl Platform {
    pub const fn new(model: Model, target: Target) -> Self {
        Self { model, target }
    }

    /// A model on its own machine.
    pub const fn home(model: Model) -> Self {
        Self::new(model, model.home())
    }

    /// All nine pairs.
    pub fn all() -> impl Iterator<Item = Self> {
        Model::ALL.into_iter().flat_map(|model| Target::ALL.map(|target| Self::new(model, target)))
    }

    pub fn is_native(self) -> bool {
        self.model.home() == self.target
    }

    /// Target words in one cell of the model.
    pub const fn words_per_cell(self) -> u32 {
        self.model.cell_bits().div_ceil(self.target.word_bits())
    }

    /// Target address units in one cell of the model.
    pub const fn target_units_per_cell(self) -> u32 {
        self.words_per_cell() * self.target.units_per_word()
    }

    /// The bits that a cell has on the target, spare ones included.
    pub const fn stored_bits(self) -> u32 {
        self.words_per_cell() * self.target.word_bits()
    }

    /// How many cells the target's largest memory holds.
    pub const fn memory_cells(self) -> u32 {
        self.target.memory_units() / self.target_units_per_cell()
    }

    /// The target's narrowest format with the model's precision, else its widest.
    pub fn format(self, precision: Precision) -> Format {
        let wanted = self.model.home().formats()[precision as usize].precision_bits();
        let formats = self.target.formats();
        let enough = formats.iter().find(|format| format.precision_bits() >= wanted);
        *enough.unwrap_or(&formats[formats.len() - 1])
    }

    /// The floating pattern that `cells` hold, given as many cells as the precision has.
    pub fn float_from_cells(self, precision: Precision, cells: &[Cell]) -> u128 {
        let used = (self.format(precision).bits() / self.stored_bits()) as usize;
        cells.iter().take(used).fold(0, |bits, cell| bits << self.stored_bits() | cell.0)
    }

    /// The cells of a floating pattern. A cell that the format does not need is zero.
    pub fn float_cells(self, precision: Precision, bits: u128) -> impl Iterator<Item = Cell> {
        let size = self.stored_bits();
        let used = self.format(precision).bits() / size;
        (1..=precision.cells())
            .map(move |n| Cell(used.checked_sub(n).map_or(0, |k| bits >> (k * size) & mask(size))))
    }

    /// The data bits of address unit `index` in a cell, counted from the left.
    pub const fn unit(self, cell: Cell, index: u32) -> u64 {
        let bits = self.model.unit_bits();
        (cell.0 >> ((self.model.units_per_cell() - 1 - index) * bits) & mask(bits)) as u64
    }

    /// `cell` with one address unit replaced, and that unit's share of the spare bits cleared.
    pub const fn with_unit(self, cell: Cell, index: u32, value: u64) -> Cell {
        self.with_whole_unit(cell, index, value as u128 & mask(self.model.unit_bits()))
    }

    /// An address unit with its share of the cell's spare bits above it.
    ///
    /// Each byte owns a quarter of the spare bits, so a floating value survives at any byte
    /// address and in a copy made byte by byte.
    pub const fn whole_unit(self, cell: Cell, index: u32) -> u128 {
        let (spare_at, spare_bits) = self.spare_share(index);
        let spare = cell.0 >> spare_at & mask(spare_bits);
        spare << self.model.unit_bits() | self.unit(cell, index) as u128
    }

    /// The inverse of [`Self::whole_unit`].
    pub const fn with_whole_unit(self, cell: Cell, index: u32, whole: u128) -> Cell {
        let bits = self.model.unit_bits();
        let data_at = (self.model.units_per_cell() - 1 - index) * bits;
        let (spare_at, spare_bits) = self.spare_share(index);
        let kept = cell.0 & !(mask(bits) << data_at) & !(mask(spare_bits) << spare_at);
        Cell(kept | (whole & mask(bits)) << data_at | (whole >> bits) << spare_at)
    }

    const fn spare_share(self, index: u32) -> (u32, u32) {
        let units = self.model.units_per_cell();
        let share = (self.stored_bits() - self.model.cell_bits()) / units;
        (self.model.cell_bits() + (units - 1 - index) * share, share)
    }
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} model on {}", self.model, self.target)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Format::*;

    #[test]
    fn each_pair_gets_the_narrowest_sufficient_format() {
        let chosen: Vec<_> = Platform::all()
            .map(|it| {
                (it.words_per_cell(), it.format(Precision::Single), it.format(Precision::Double))
            })
            .collect();
        let cdc = (1, CdcSingle, CdcDouble);
        let ge = (1, GeSingle, GeDouble);
        let wide_hex = (2, HexLong, HexExtended);
        let short_hex = (1, HexShort, HexLong);
        let wide_ge = (2, GeDouble, GeDouble);
        assert_eq!(chosen, [short_hex, ge, cdc, wide_hex, ge, cdc, wide_hex, wide_ge, cdc]);
    }

    #[test]
    fn integers_take_the_models_sign_form() {
        assert_eq!(Model::S370.integer_cell(-1), Some(Cell(0xFFFF_FFFF)));
        assert_eq!(Model::Cdc6600.integer_cell(-1), Some(Cell(0o7777_7777_7777_7777_7776)));
        assert_eq!(Model::Cdc6600.integer(Cell(mask(60))), 0);
        assert_eq!(Model::Ge635.integer_cell(1 << 35), None);
        assert_eq!(Model::Cdc6600.integer_cell(-(1 << 59)), None);
    }

    #[test]
    fn a_copy_by_whole_bytes_keeps_the_spare_bits() {
        let platform = Platform::new(Model::S370, Target::Cdc6600);
        let from = Cell(0o1720_4123_4567_0123_4567);
        let copy = |to, n| platform.with_whole_unit(to, n, platform.whole_unit(from, n));
        assert_eq!((0..4).fold(Cell(mask(60)), copy), from);
    }
}
