//! The program's storage, seen in its model's address units and characters.

use oldiron_ir::{Fault, Guest};
use oldiron_machine::{Cell, CellAddress, Model, Platform, mask};

use crate::error::{Error, Result, fault};

/// An address in the model's units. It need not be a valid one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address(pub i64);

/// A run of address units that starts a cell. Each keeps its spare bits, so any value survives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Block {
    pub cells: Vec<Cell>,
    pub units: usize,
}

/// Checked access to a running program.
pub(crate) struct Memory<'a> {
    pub guest: &'a mut dyn Guest,
    pub platform: Platform,
}

impl Address {
    #[must_use]
    pub fn plus(self, units: usize) -> Self {
        Self(self.0.saturating_add_unsigned(units as u64))
    }

    #[must_use]
    pub fn plus_cells(self, model: Model, cells: usize) -> Self {
        self.plus(cells.saturating_mul(per_cell(model)))
    }
}

impl Block {
    pub fn of_cells(model: Model, cells: Vec<Cell>) -> Self {
        Self { units: cells.len() * per_cell(model), cells }
    }

    /// Cuts the block, or extends it with zeros.
    pub fn resize(&mut self, model: Model, units: usize) {
        self.units = units;
        self.cells.resize(units.div_ceil(per_cell(model)), Cell(0));
    }

    /// Appends the first `units` of `cells`.
    pub fn append(&mut self, platform: Platform, cells: &[Cell], units: usize) {
        let end = self.units;
        self.resize(platform.model, end + units);
        copy_units(platform, (cells, 0), (&mut self.cells, end), units);
    }

    pub fn slice(&self, platform: Platform, start: usize, units: usize) -> Self {
        let mut part = Self::default();
        part.resize(platform.model, units);
        copy_units(platform, (&self.cells, start), (&mut part.cells, 0), units);
        part
    }
}

impl<'a> Memory<'a> {
    pub fn new(guest: &'a mut dyn Guest) -> Self {
        Self { platform: guest.platform(), guest }
    }

    pub fn model(&self) -> Model {
        self.platform.model
    }

    /// The cell's worth of storage at an address, aligned or not.
    pub fn cell(&self, address: Address) -> Result<Cell> {
        match self.locate(address)? {
            (cell, 0) => self.read(cell),
            _ => Ok(self.load(address, per_cell(self.model()))?.cells[0]),
        }
    }

    pub fn set_cell(&mut self, address: Address, cell: Cell) -> Result<()> {
        self.store(address, &Block::of_cells(self.model(), vec![cell]))
    }

    pub fn load(&self, address: Address, units: usize) -> Result<Block> {
        let (_, skipped, cells) = self.covering(address, units)?;
        let whole = Block { cells, units: skipped + units };
        let is_exact = whole.cells.len() * per_cell(self.model()) == units;
        Ok(if is_exact { whole } else { whole.slice(self.platform, skipped, units) })
    }

    pub fn load_cells(&self, address: Address, cells: usize) -> Result<Block> {
        self.load(address, cells.saturating_mul(per_cell(self.model())))
    }

    pub fn store(&mut self, address: Address, block: &Block) -> Result<()> {
        let (first, skipped, mut cells) = self.covering(address, block.units)?;
        copy_units(self.platform, (&block.cells, 0), (&mut cells, skipped), block.units);
        let mut numbered = (first..).zip(cells);
        numbered.try_for_each(|(n, cell)| self.guest.write(CellAddress(n), cell).ok_or_else(wild))
    }

    /// The character codes from an address on, as far as storage goes.
    pub fn codes(&self, address: Address) -> impl Iterator<Item = u8> {
        let model = self.model();
        let (first, skipped) = self.locate(address).unwrap_or((u32::MAX, 0));
        let cells = (first..u32::MAX).map_while(|n| self.read(n).ok());
        cells.flat_map(move |cell| codes_of(model, cell)).skip(skipped)
    }

    pub fn text(&self, address: Address, length: usize) -> Result<Vec<char>> {
        let charset = self.model().charset();
        let text: Vec<_> = self.codes(address).take(length).map(|it| charset.decode(it)).collect();
        if text.len() == length { Ok(text) } else { Err(wild()) }
    }

    /// A Hollerith argument, which ends at a cell of zeros or after `most` characters.
    pub fn hollerith(&self, address: Address, most: usize) -> String {
        let model = self.model();
        let cells = (0..).map_while(|n| self.cell(address.plus_cells(model, n)).ok());
        let codes = cells.take_while(|cell| cell.0 != 0).flat_map(|it| codes_of(model, it));
        let text: String = codes.take(most).map(|code| model.charset().decode(code)).collect();
        let text = text.replace(char::is_control, " ");
        // Colons at the end are the zero fill of display code.
        text.trim_end_matches(if text.ends_with("::") { ':' } else { ' ' }).trim().to_owned()
    }

    /// Stores characters, starting `offset` characters past the address.
    pub fn store_text(&mut self, address: Address, offset: usize, text: &[char]) -> Result<()> {
        let model = self.model();
        let in_cell = model.characters_per_cell() as usize;
        let (first, skipped) = self.locate(address)?;
        for (n, &character) in (skipped + offset..).zip(text) {
            let number = u32::try_from(first as usize + n / in_cell).map_err(|_| wild())?;
            let code = encode(model, character).or_else(fault)?;
            let cell = with_code(self.platform, self.read(number)?, n % in_cell, code);
            self.guest.write(CellAddress(number), cell).ok_or_else(wild)?;
        }
        Ok(())
    }

    /// The text of a [`Datum::Message`](oldiron_ir::Datum::Message).
    pub fn message(&self, address: Address) -> Result<String> {
        let mut bytes = Vec::new();
        for number in self.locate(address)?.0.. {
            let four = (self.read(number)?.0 as u32).to_be_bytes();
            bytes.extend(four.into_iter().take_while(|&byte| byte != 0));
            if four.contains(&0) {
                break;
            }
        }
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn read(&self, cell: u32) -> Result<Cell> {
        self.guest.read(CellAddress(cell)).ok_or_else(wild)
    }

    /// The cell that holds an address, and the units before the address in it.
    fn locate(&self, address: Address) -> Result<(u32, usize)> {
        let units = self.model().units_per_cell();
        let address = u32::try_from(address.0).map_err(|_| wild())?;
        Ok((address / units, (address % units) as usize))
    }

    /// [`Self::locate`], and then the cells that hold some units.
    fn covering(&self, address: Address, units: usize) -> Result<(u32, usize, Vec<Cell>)> {
        let Some(others) = units.checked_sub(1) else { return Ok((0, 0, Vec::new())) };
        let (first, skipped) = self.locate(address)?;
        let (last, _) = self.locate(address.plus(others))?;
        Ok((first, skipped, (first..=last).map(|n| self.read(n)).collect::<Result<_>>()?))
    }
}

/// Copies address units between runs of cells. Each run comes with the unit to start at.
pub(crate) fn copy_units(
    platform: Platform,
    (from, source): (&[Cell], usize),
    (to, target): (&mut [Cell], usize),
    units: usize,
) {
    let size = per_cell(platform.model);
    let cells = if source % size == 0 && target % size == 0 { units / size } else { 0 };
    to[target / size..][..cells].copy_from_slice(&from[source / size..][..cells]);
    for n in cells * size..units {
        let (source, target) = (source + n, target + n);
        let unit = platform.whole_unit(from[source / size], (source % size) as u32);
        let cell = &mut to[target / size];
        *cell = platform.with_whole_unit(*cell, (target % size) as u32, unit);
    }
}

/// The code of a character, or why it has none.
pub(crate) fn encode(model: Model, character: char) -> std::result::Result<u8, String> {
    model.charset().require(character).map_err(|it| format!("under the {model} model, {it}"))
}

/// The character codes in a cell, from the left.
pub(crate) fn codes_of(model: Model, cell: Cell) -> impl Iterator<Item = u8> {
    let code = move |n| cell.0 >> shift_of_code(model, n) & mask(model.charset().bits());
    (0..model.characters_per_cell() as usize).map(move |n| code(n) as u8)
}

/// The name that a cell holds, without the blanks or zeros that fill it out.
pub(crate) fn name_in(model: Model, cell: Cell) -> String {
    let text: String = codes_of(model, cell).map(|code| model.charset().decode(code)).collect();
    text.trim_matches([' ', ':', '\0']).to_owned()
}

pub(crate) fn characters_per_unit(model: Model) -> usize {
    (model.characters_per_cell() / model.units_per_cell()) as usize
}

pub(crate) fn per_cell(model: Model) -> usize {
    model.units_per_cell() as usize
}

fn shift_of_code(model: Model, n: usize) -> u32 {
    model.cell_bits() - (n as u32 + 1) * model.charset().bits()
}

fn with_code(platform: Platform, cell: Cell, n: usize, code: u8) -> Cell {
    let model = platform.model;
    let shift = shift_of_code(model, n);
    let others = cell.0 & !(mask(model.charset().bits()) << shift);
    let unit = (n / characters_per_unit(model)) as u32;
    platform.with_unit(cell, unit, platform.unit(Cell(others | u128::from(code) << shift), unit))
}

fn wild() -> Error {
    Fault::WildAddress.into()
}
