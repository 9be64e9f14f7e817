//! Unformatted records, and BUFFER IN and BUFFER OUT.

use oldiron_machine::{Cell, Model};

use super::{
    transfer::{Context, Mode},
    value::Value,
};
use crate::{
    error::{Error, Result, counted, fault},
    files::{Control, Record, Tape, Unit},
    memory::{Block, characters_per_unit, per_cell},
    request::Request,
};

/// The most address units in one record, which is all that any of the machines could hold.
const MAX_RECORD_UNITS: usize = 1 << 24;

pub(super) struct BinaryRead {
    unit: Unit,
    record: Block,
    /// The address units that the list has taken.
    taken: usize,
}

pub(super) struct BinaryWrite {
    unit: Unit,
    record: Block,
}

impl BinaryRead {
    pub fn new(unit: Unit) -> Self {
        Self { unit, record: Block::default(), taken: 0 }
    }

    /// Adds the next record to the one in hand. A direct-access record is full, if only of zeros.
    fn fetch(&mut self, context: &mut Context) -> Result<()> {
        let (unit, platform) = (self.unit, context.platform());
        let size = record_units(context.files.tape(unit)?, platform.model);
        let start = self.record.units;
        match context.files.read(unit, platform)? {
            Record::Binary(block) => self.record.append(platform, &block.cells, block.units),
            record if size.is_some() && *record == Record::UNWRITTEN => {}
            _ => return Err(self.bad(context, "a formatted record is read without a format")),
        }
        if let Some(size) = size {
            self.record.resize(platform.model, start + size);
        }
        Ok(())
    }

    fn bad(&self, context: &mut Context, cause: &str) -> Error {
        let number = context.files.tape(self.unit).map_or(0, |tape| tape.position());
        Error::BadData(format!("{}, record {number}: {cause}", self.unit))
    }
}

impl Mode for BinaryRead {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        self.fetch(context)
    }

    fn item(&mut self, value: &mut Value, context: &mut Context) -> Result<()> {
        while self.taken + value.units() > self.record.units {
            if record_units(context.files.tape(self.unit)?, value.model()).is_none() {
                let noun = if value.model() == Model::S370 { "byte" } else { "word" };
                let size = counted(self.record.units, noun);
                return Err(self.bad(context, &format!("the list asks for more than its {size}")));
            }
            self.fetch(context)?;
        }
        *value = Value::load(value.item, value.platform, &self.record, self.taken);
        self.taken += value.units();
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) -> Result<()> {
        let cells = self.taken.div_ceil(per_cell(context.platform().model));
        context.status.lengths.insert(context.files.file(self.unit), cells);
        Ok(())
    }
}

impl BinaryWrite {
    pub fn new(unit: Unit) -> Self {
        Self { unit, record: Block::default() }
    }
}

impl Mode for BinaryWrite {
    fn item(&mut self, value: &mut Value, _context: &mut Context) -> Result<()> {
        let end = self.record.units;
        if end >= MAX_RECORD_UNITS {
            return fault("the unformatted record is longer than any machine's memory");
        }
        self.record.resize(value.model(), end + value.units());
        value.store(&mut self.record, end);
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) -> Result<()> {
        let platform = context.platform();
        let mut record = std::mem::take(&mut self.record);
        let Some(size) = record_units(context.files.writable(self.unit)?, platform.model) else {
            record.cells.shrink_to_fit();
            return context.files.write(self.unit, platform, Record::Binary(record));
        };
        (0..record.units.max(1)).step_by(size).try_for_each(|start| {
            let piece = record.slice(platform, start, size.min(record.units - start));
            context.files.write(self.unit, platform, Record::Binary(piece))
        })
    }
}

/// Reads one record into the block that a request names, as far as both go. Text comes as the
/// model's characters, blank to the end of a card.
pub(super) fn buffer_in(unit: Unit, request: Request, context: &mut Context) -> Result<()> {
    const CARD_COLUMNS: usize = 80;
    let platform = context.platform();
    let first = request.address(2);
    let room = buffer_cells(request)?;
    let file = context.files.file(unit);
    context.status.lengths.remove(&file);
    let cells = match context.files.read(unit, platform)? {
        Record::Text(text) => {
            let in_cell = platform.model.characters_per_cell() as usize;
            let mut line: Vec<char> = text.chars().collect();
            let least = if file == Unit::INPUT { CARD_COLUMNS } else { 1 };
            let cells = line.len().max(least).div_ceil(in_cell).min(room);
            line.resize(cells * in_cell, ' ');
            context.memory.store_text(first, 0, &line)?;
            cells
        }
        Record::Binary(block) => {
            let cells: Vec<Cell> = block.cells.iter().copied().take(room).collect();
            let block = Block::of_cells(platform.model, cells);
            context.memory.store(first, &block)?;
            block.cells.len()
        }
        Record::Mark => 0,
    };
    context.status.lengths.insert(file, cells);
    Ok(())
}

/// Writes a block as one record. Parity means nothing to a file, but the printer takes only text.
pub(super) fn buffer_out(unit: Unit, request: Request, context: &mut Context) -> Result<()> {
    let platform = context.platform();
    let first = request.address(2);
    let cells = buffer_cells(request)?;
    let block = context.memory.load_cells(first, cells)?;
    if context.files.file(unit) == Unit::OUTPUT && request.integer(1) == 0 {
        let line =
            context.memory.text(first, cells * platform.model.characters_per_cell() as usize)?;
        return context.files.write_line(unit, platform, &line, Control::FirstColumn);
    }
    context.files.write(unit, platform, Record::Binary(block))
}

fn buffer_cells(request: Request) -> Result<usize> {
    match usize::try_from(request.integer(3) - request.integer(2)) {
        Ok(distance) => Ok(distance / per_cell(request.model) + 1),
        Err(_) => fault("the last word of the buffer comes before its first"),
    }
}

/// The size of a file's records, if DEFINE FILE has given them one.
fn record_units(tape: &Tape, model: Model) -> Option<usize> {
    Some(tape.direct()?.characters?.div_ceil(characters_per_unit(model)))
}
