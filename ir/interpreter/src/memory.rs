//! The program's storage, cell by cell.

use std::ops::Range;

use oldiron_ir::{Fault, Type};
use oldiron_machine::{Cell, Platform, mask};

#[derive(Clone)]
pub(crate) struct Memory {
    platform: Platform,
    /// Exposed storage and then private storage, from cell 0.
    pub cells: Vec<Cell>,
    exposed: Range<usize>,
    /// From the last cell of the target's memory downward, as far as it has been written.
    heap: Vec<Cell>,
}

/// How an address was come by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// It names a private global.
    Private,
    Exposed,
}

impl Memory {
    pub fn new(platform: Platform, exposed: Range<usize>, size: usize) -> Self {
        Self { platform, cells: vec![Cell(0); size], exposed, heap: Vec::new() }
    }

    pub fn heap(&self) -> Range<usize> {
        self.cells.len()..self.platform.memory_cells() as usize
    }

    /// Makes the heap reach down to `index`. Only the host can extend it.
    pub fn open_heap(&mut self, index: usize) {
        let heap = self.heap();
        if heap.contains(&index) && self.heap.len() < heap.end - index {
            self.heap.resize(heap.end - index, Cell(0));
        }
    }

    pub fn cell(&self, index: usize, reach: Reach) -> Result<Cell, Fault> {
        if reach == Reach::Private || self.exposed.contains(&index) {
            return Ok(self.cells[index]);
        }
        self.depth(index).and_then(|at| self.heap.get(at).copied()).ok_or(Fault::WildAddress)
    }

    pub fn cell_mut(&mut self, index: usize, reach: Reach) -> Result<&mut Cell, Fault> {
        if reach == Reach::Private || self.exposed.contains(&index) {
            return Ok(&mut self.cells[index]);
        }
        self.depth(index).and_then(|at| self.heap.get_mut(at)).ok_or(Fault::WildAddress)
    }

    pub fn load(&self, ty: Type, address: u64, reach: Reach) -> Result<u128, Fault> {
        let platform = self.platform;
        let per_cell = u64::from(platform.model.units_per_cell());
        match ty {
            Type::Float(precision) => {
                let mut cells = [Cell(0); 2];
                for n in 0..precision.cells() {
                    cells[n as usize] =
                        self.whole_cell(address.wrapping_add(u64::from(n) * per_cell), reach)?;
                }
                Ok(platform.float_from_cells(precision, &cells))
            }
            _ if ty == Type::cell(platform.model) => Ok(self.whole_cell(address, reach)?.0),
            _ => {
                let bits = platform.model.unit_bits();
                (0..ty.bits() / bits).try_fold(0, |all, n| {
                    Ok(all << bits | self.unit(address.wrapping_add(n.into()), reach)? & mask(bits))
                })
            }
        }
    }

    pub fn store(
        &mut self,
        ty: Type,
        address: u64,
        value: u128,
        reach: Reach,
    ) -> Result<(), Fault> {
        let platform = self.platform;
        let per_cell = u64::from(platform.model.units_per_cell());
        match ty {
            Type::Float(precision) => {
                (0..).zip(platform.float_cells(precision, value)).try_for_each(|(n, cell)| {
                    self.set_whole_cell(address.wrapping_add(n * per_cell), cell, reach)
                })
            }
            _ if ty == Type::cell(platform.model) => {
                self.set_whole_cell(address, Cell(value), reach)
            }
            _ => {
                let bits = platform.model.unit_bits();
                (0..).zip((0..ty.bits() / bits).rev()).try_for_each(|(n, place)| {
                    self.set_unit(
                        address.wrapping_add(n),
                        value >> (place * bits) & mask(bits),
                        reach,
                    )
                })
            }
        }
    }

    pub fn copy(&mut self, to: u64, from: u64, count: i128) -> Result<(), Fault> {
        (0..count).try_for_each(|n| {
            let unit = self.unit(from.wrapping_add(n as u64), Reach::Exposed)?;
            self.set_unit(to.wrapping_add(n as u64), unit, Reach::Exposed)
        })
    }

    fn depth(&self, index: usize) -> Option<usize> {
        (self.heap().end - 1).checked_sub(index)
    }

    /// The cell that holds an address unit, and the unit's place in it.
    fn split(&self, address: u64) -> (usize, u32) {
        let shift = self.platform.model.units_per_cell().ilog2();
        ((address >> shift) as usize, (address & mask(shift) as u64) as u32)
    }

    fn unit(&self, address: u64, reach: Reach) -> Result<u128, Fault> {
        let (index, place) = self.split(address);
        Ok(self.platform.whole_unit(self.cell(index, reach)?, place))
    }

    fn set_unit(&mut self, address: u64, unit: u128, reach: Reach) -> Result<(), Fault> {
        let (platform, (index, place)) = (self.platform, self.split(address));
        let cell = self.cell_mut(index, reach)?;
        *cell = platform.with_whole_unit(*cell, place, unit);
        Ok(())
    }

    fn whole_cell(&self, address: u64, reach: Reach) -> Result<Cell, Fault> {
        match self.split(address) {
            (index, 0) => self.cell(index, reach),
            _ => (0..self.platform.model.units_per_cell()).try_fold(Cell(0), |cell, n| {
                Ok(self.platform.with_whole_unit(
                    cell,
                    n,
                    self.unit(address.wrapping_add(n.into()), reach)?,
                ))
            }),
        }
    }

    fn set_whole_cell(&mut self, address: u64, cell: Cell, reach: Reach) -> Result<(), Fault> {
        match self.split(address) {
            (index, 0) => self.cell_mut(index, reach).map(|place| *place = cell),
            _ => (0..self.platform.model.units_per_cell()).try_for_each(|n| {
                self.set_unit(
                    address.wrapping_add(n.into()),
                    self.platform.whole_unit(cell, n),
                    reach,
                )
            }),
        }
    }
}
