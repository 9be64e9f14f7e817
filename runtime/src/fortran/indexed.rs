//! Mass storage: records found through an index that lies in the program's own array.
//!
//! An entry holds a record's place in the file, so a program can write an index out as a record
//! and read it back, which is how sub-indexes work. The file's first record is the master index.

use oldiron_ir::Service;
use oldiron_machine::{Cell, Model};
use rustc_hash::FxHashMap;

use super::transfer::Context;
use crate::{
    error::{Result, counted, fault},
    files::{Record, Unit},
    memory::{Address, Block, name_in},
    request::Request,
};

/// The files that OPENMS has opened.
#[derive(Default)]
pub(super) struct Indexes(FxHashMap<Unit, Open>);

#[derive(Clone, Copy)]
struct Open {
    master: Index,
    current: Index,
}

/// The first cell is not used. Each entry after it is a place, or a name and then a place.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Index {
    address: Address,
    length: usize,
    is_named: bool,
}

impl Indexes {
    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        context: &mut Context,
    ) -> Result<()> {
        let unit = request.unit(0)?;
        let file = context.files.file(unit);
        let address = request.address(1);
        let length = || request.count(2, "a length");
        if service == Service::OpenIndexed {
            let master = Index { address, length: length()?, is_named: request.integer(3) != 0 };
            self.0.insert(file, Open { master, current: master });
            return master.load(unit, context);
        }
        let Some(open) = self.0.get_mut(&file) else {
            return fault(format!("{unit} has not been opened with OPENMS"));
        };
        match service {
            Service::ReadIndexed => {
                open.read(unit, address, length()?, request.cell(3), context)?
            }
            Service::WriteIndexed => {
                open.write(unit, address, length()?, request.cell(3), context)?
            }
            Service::SetIndex => open.current = Index { address, length: length()?, ..open.master },
            _ => _ = self.0.remove(&file),
        }
        Ok(())
    }
}

impl Open {
    fn read(
        &self,
        unit: Unit,
        to: Address,
        cells: usize,
        key: Cell,
        context: &mut Context,
    ) -> Result<()> {
        let platform = context.platform();
        let entry = self.current.entry(unit, key, context)?;
        let place =
            platform.model.integer(context.memory.cell(self.current.cell(entry, platform.model))?);
        let records = context.files.tape(unit)?.records(platform)?;
        let record =
            usize::try_from(place).ok().filter(|&it| it > 0).and_then(|it| records.get(it));
        let Some(Record::Binary(block)) = record else {
            let key = self.current.show(key, platform.model);
            return fault(format!("{unit} has no record {key}: it has never been written"));
        };
        let wanted = block.cells.iter().copied().take(cells).collect();
        let block = Block::of_cells(platform.model, wanted);
        context.status.lengths.insert(context.files.file(unit), block.cells.len());
        context.memory.store(to, &block)
    }

    fn write(
        &self,
        unit: Unit,
        from: Address,
        cells: usize,
        key: Cell,
        context: &mut Context,
    ) -> Result<()> {
        let (platform, index) = (context.platform(), self.current);
        let model = platform.model;
        let block = context.memory.load_cells(from, cells)?;
        let entry = index.entry(unit, key, context)?;
        let old = model.integer(context.memory.cell(index.cell(entry, model))?);
        let end = context.files.writable(unit)?.records(platform)?.len().max(1);
        // One array may serve as several sub-indexes in turn, so its old entries are still in use.
        let is_master = index.address == self.master.address;
        let place = usize::try_from(old)
            .ok()
            .filter(|it| is_master && (1..end).contains(it))
            .unwrap_or(end);
        context.files.replace(unit, platform, place, Record::Binary(block))?;
        context.memory.set_cell(index.cell(entry, model), Cell(place as u128))?;
        if index.is_named {
            context.memory.set_cell(index.cell(entry - 1, model), key)?;
        }
        if is_master && place == end {
            let saved = context.memory.load_cells(index.address, index.length)?;
            context.files.replace(unit, platform, 0, Record::Binary(saved))?;
        }
        Ok(())
    }
}

impl Index {
    /// Fills the array with the file's master index, or with zeros if the file is new.
    fn load(self, unit: Unit, context: &mut Context) -> Result<()> {
        let platform = context.platform();
        let mut block = context.memory.load_cells(self.address, self.length)?;
        let saved = match context.files.writable(unit)?.records(platform)?.first() {
            Some(Record::Binary(saved)) => &saved.cells[..],
            Some(other) if *other != Record::UNWRITTEN => {
                return fault(format!("{unit} holds text, so it is not a mass storage file"));
            }
            _ => &[],
        };
        if saved.iter().skip(self.length).any(|cell| cell.0 != 0) {
            return fault(format!("the index of {unit} needs {}", counted(saved.len(), "word")));
        }
        for (n, cell) in block.cells.iter_mut().enumerate() {
            *cell = saved.get(n).copied().unwrap_or_default();
        }
        context.memory.store(self.address, &block)
    }

    /// Which cell holds the key's place. A name that is not there gets the first free entry.
    fn entry(self, unit: Unit, key: Cell, context: &Context) -> Result<usize> {
        let model = context.platform().model;
        if !self.is_named {
            let number = model.integer(key);
            let last = self.length.saturating_sub(1);
            return match usize::try_from(number) {
                Ok(entry) if (1..=last).contains(&entry) => Ok(entry),
                _ => fault(format!("{unit} has no record {number}: its index holds 1 to {last}")),
            };
        }
        for entry in (2..self.length).step_by(2) {
            let name = context.memory.cell(self.cell(entry - 1, model))?;
            if name == key || name.0 == 0 {
                return Ok(entry);
            }
        }
        fault(format!("{unit} has no record {}, and its index is full", self.show(key, model)))
    }

    fn cell(self, n: usize, model: Model) -> Address {
        self.address.plus_cells(model, n)
    }

    fn show(self, key: Cell, model: Model) -> String {
        if !self.is_named {
            return model.integer(key).to_string();
        }
        format!("named `{}`", name_in(model, key))
    }
}
