//! Where formatted records come from and go to: a file, or storage for ENCODE and DECODE.

use super::transfer::Context;
use crate::{
    error::{Result, fault},
    files::{Control, Unit},
    memory::{Address, characters_per_unit},
};

/// The longest record that a format may make or read.
pub(super) const MAX_COLUMNS: usize = 1 << 20;

pub(super) struct Medium {
    place: Place,
    /// The number of the record in hand, counted from 1.
    record: usize,
}

enum Place {
    File(Unit),
    /// Records of `length` characters, each starting a cell.
    Storage {
        start: Address,
        length: usize,
    },
}

impl Medium {
    pub fn file(unit: Unit) -> Self {
        Self { place: Place::File(unit), record: 0 }
    }

    pub fn storage(start: Address, length: i64) -> Result<Self> {
        match usize::try_from(length) {
            Ok(length @ 1..=MAX_COLUMNS) => {
                Ok(Self { place: Place::Storage { start, length }, record: 0 })
            }
            _ => fault(format!("ENCODE and DECODE cannot have records of {length} characters")),
        }
    }

    /// A place in the record in hand, for a message. The column counts from 0.
    pub fn describe(&self, column: usize) -> String {
        match self.place {
            Place::File(unit) => format!("{unit}, record {}, column {}", self.record, column + 1),
            Place::Storage { length, .. } => {
                format!("DECODE, record {}, column {}", self.record, column % length + 1)
            }
        }
    }

    pub fn read(&mut self, context: &mut Context) -> Result<Vec<char>> {
        match self.place {
            Place::File(unit) => {
                let (line, number) = context.files.read_line(unit, context.platform())?;
                self.record = number;
                Ok(line)
            }
            // The characters are fetched as fields need them, since the last may not all exist.
            Place::Storage { .. } => {
                self.record += 1;
                Ok(Vec::new())
            }
        }
    }

    /// Makes a line that is being read at least `columns` long. A card is blank past its end, and
    /// a record in storage runs on into the next.
    pub fn extend(
        &mut self,
        line: &mut Vec<char>,
        columns: usize,
        context: &mut Context,
    ) -> Result<()> {
        while line.len() < columns {
            let Place::Storage { start, length } = self.place else {
                line.resize(columns, ' ');
                break;
            };
            let done = line.len() % length;
            self.record += usize::from(done == 0 && !line.is_empty());
            let wanted = length.min(done + columns - line.len());
            let start = record_start(start, length, self.record - 1, context);
            line.extend(&context.memory.text(start, wanted)?[done..]);
        }
        Ok(())
    }

    pub fn write(&mut self, line: &[char], context: &mut Context) -> Result<()> {
        let (start, length) = match self.place {
            Place::Storage { start, length } => (start, length),
            Place::File(unit) => {
                return context.files.write_line(
                    unit,
                    context.platform(),
                    line,
                    Control::FirstColumn,
                );
            }
        };
        let model = context.platform().model;
        let per_unit = characters_per_unit(model);
        for piece in line.chunks(length).chain(line.is_empty().then_some(line)) {
            let mut padded = piece.to_vec();
            padded.resize(length.next_multiple_of(per_unit), ' ');
            let address = record_start(start, length, self.record, context);
            context.memory.store_text(address, 0, &padded)?;
            self.record += 1;
        }
        Ok(())
    }
}

fn record_start(first: Address, length: usize, index: usize, context: &Context) -> Address {
    let model = context.platform().model;
    first.plus_cells(model, index * length.div_ceil(model.characters_per_cell() as usize))
}
