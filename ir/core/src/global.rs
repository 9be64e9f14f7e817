//! Static storage and what it holds at the start.

use oldiron_machine::{Cell, Exact, Model, Platform, Precision, RangeError};

use crate::Position;

/// A block of static storage. It starts on a cell boundary, and is zero but for its presets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Global {
    pub name: String,
    pub storage: Storage,
    /// The size in the model's address units.
    pub size: u64,
    /// Later presets overwrite earlier ones.
    pub presets: Vec<Preset>,
    pub position: Position,
}

/// Who can reach a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Storage {
    /// The module's own. Any computed address may reach it.
    Static,
    /// Shared by name among modules, with the largest size. Blank common has the empty name.
    Common,
    /// Reached only by loads and stores that name it. `bind` finds these among the static ones.
    Private,
}

/// `repeat` copies of a datum, one after another from `offset`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Preset {
    /// In the model's address units.
    pub offset: u64,
    pub repeat: u64,
    pub datum: Datum,
    pub position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Datum {
    /// The bit patterns of address units: bytes under the `s370` model, else cells.
    Units(Vec<u64>),
    Float(Precision, Exact),
    /// Text for the host: UTF-8, four bytes to a cell from the left of the low 32 bits, ending
    /// with a zero byte. It must start a cell.
    Message(String),
}

impl Global {
    pub fn cells(&self, model: Model) -> u64 {
        self.size.div_ceil(model.units_per_cell().into())
    }

    pub fn preset(&mut self, offset: u64, datum: Datum, position: Position) {
        self.presets.push(Preset { offset, repeat: 1, datum, position });
    }

    /// The cells that do not start as zero, each with its offset in cells.
    ///
    /// `bind` has refused any constant that the target cannot hold.
    pub fn image(&self, platform: Platform) -> impl Iterator<Item = (u64, Cell)> + use<> {
        let per_cell = u64::from(platform.model.units_per_cell());
        let end = self.presets.iter().map(|preset| preset.end(platform.model)).max();
        let mut cells = vec![Cell(0); end.unwrap_or(0).div_ceil(per_cell) as usize];
        for preset in &self.presets {
            let units = preset.datum.whole_units(platform).unwrap_or_default();
            let all = units.iter().cycle().take(units.len() * preset.repeat as usize);
            for (address, &unit) in (preset.offset..).zip(all) {
                let cell = &mut cells[(address / per_cell) as usize];
                *cell = platform.with_whole_unit(*cell, (address % per_cell) as u32, unit);
            }
        }
        (0..).zip(cells).filter(|(_, cell)| cell.0 != 0)
    }
}

impl Preset {
    /// The offset just past the last copy.
    pub fn end(&self, model: Model) -> u64 {
        self.offset.saturating_add(self.repeat.saturating_mul(self.datum.size(model)))
    }
}

impl Datum {
    /// An integer pattern spread over `units` address units.
    pub fn integer(model: Model, pattern: u128, units: u32) -> Self {
        let bits = model.unit_bits();
        let unit = |n: u32| (pattern >> (n * bits) & oldiron_machine::mask(bits)) as u64;
        Self::Units((0..units).rev().map(unit).collect())
    }

    /// The size in address units.
    pub fn size(&self, model: Model) -> u64 {
        let per_cell = u64::from(model.units_per_cell());
        match self {
            Self::Units(units) => units.len() as u64,
            Self::Float(precision, _) => u64::from(precision.cells()) * per_cell,
            Self::Message(text) => (text.len() as u64 / 4 + 1) * per_cell,
        }
    }

    fn whole_units(&self, platform: Platform) -> Result<Vec<u128>, RangeError> {
        let split =
            |cell| (0..platform.model.units_per_cell()).map(move |n| platform.whole_unit(cell, n));
        Ok(match self {
            Self::Units(units) => units.iter().map(|&unit| unit.into()).collect(),
            Self::Float(precision, number) => {
                let bits = platform.format(*precision).encode(number)?;
                platform.float_cells(*precision, bits).flat_map(split).collect()
            }
            Self::Message(text) => {
                let mut bytes = text.as_bytes().to_vec();
                bytes.resize((text.len() / 4 + 1) * 4, 0);
                let pack =
                    |four: &[u8]| Cell(four.iter().fold(0, |all, &b| all << 8 | u128::from(b)));
                bytes.chunks(4).map(pack).flat_map(split).collect()
            }
        })
    }
}
