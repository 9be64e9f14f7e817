//! Storage that a program asks for while it runs.
//!
//! Blocks are cut downward from the top of memory, which does not move with the size of the code,
//! so a program sees the same addresses at every optimisation level. The books are kept on the
//! host, where no wild store can reach them.

use std::collections::{BTreeMap, BTreeSet};

use oldiron_machine::{Cell, CellAddress};
use rustc_hash::FxHashMap;

use crate::{
    error::{Result, fault},
    memory::{Address, Memory, per_cell},
};

/// Places and sizes are in cells.
#[derive(Default)]
pub(crate) struct Heap {
    /// How far below the top of memory the lowest block starts.
    depth: u32,
    /// The size of each block, by its start.
    live: FxHashMap<u32, u32>,
    /// The same for the gaps between blocks. No two gaps touch.
    gaps: BTreeMap<u32, u32>,
    gaps_by_size: BTreeSet<(u32, u32)>,
}

impl Heap {
    /// A zeroed block of `units` address units, if there is room.
    pub fn allocate(&mut self, memory: &mut Memory, units: usize) -> Option<Address> {
        let per_cell = per_cell(memory.model());
        let size = u32::try_from(units.div_ceil(per_cell).max(1)).ok()?;
        let start = self.reuse(size).or_else(|| self.grow(memory, size))?;
        self.live.insert(start, size);
        (start..start + size).try_for_each(|n| memory.guest.write(CellAddress(n), Cell(0)))?;
        Some(Address(i64::from(start) * per_cell as i64))
    }

    pub fn release(&mut self, memory: &Memory, address: Address) -> Result<()> {
        let block = cell_starting_at(memory, address).and_then(|it| self.live.remove_entry(&it));
        let Some((mut start, size)) = block else {
            return fault("the storage to release was never allocated, or is already released");
        };
        let mut end = start + size;
        end += self.take_gap(end);
        if let Some((&below, &size)) = self.gaps.range(..start).next_back()
            && below + size == start
        {
            start -= self.take_gap(below);
        }
        if start == memory.guest.heap().end.0 - self.depth {
            self.depth -= end - start;
        } else {
            self.add_gap(start, end - start);
        }
        Ok(())
    }

    /// The size in cells of the live block that starts at an address.
    pub fn cells_at(&self, memory: &Memory, address: Address) -> Option<usize> {
        self.live.get(&cell_starting_at(memory, address)?).map(|&size| size as usize)
    }

    /// Whether an address is in the heap, but in no live block.
    pub fn is_free(&self, memory: &Memory, address: Address) -> bool {
        let heap = memory.guest.heap();
        u32::try_from(address.0 / per_cell(memory.model()) as i64).is_ok_and(|cell| {
            let gap = self.gaps.range(..=cell).next_back();
            (heap.start.0..heap.end.0 - self.depth).contains(&cell)
                || gap.is_some_and(|(start, size)| cell < start + size)
        })
    }

    fn reuse(&mut self, size: u32) -> Option<u32> {
        let &(room, start) = self.gaps_by_size.range((size, 0)..).next()?;
        self.take_gap(start);
        self.add_gap(start, room - size);
        Some(start + room - size)
    }

    fn grow(&mut self, memory: &Memory, size: u32) -> Option<u32> {
        let heap = memory.guest.heap();
        let start = (heap.end.0 - self.depth).checked_sub(size).filter(|&it| it >= heap.start.0)?;
        self.depth += size;
        Some(start)
    }

    fn add_gap(&mut self, start: u32, size: u32) {
        if size > 0 {
            self.gaps.insert(start, size);
            self.gaps_by_size.insert((size, start));
        }
    }

    /// Removes the gap at `start` and gives its size, which is 0 if there is none.
    fn take_gap(&mut self, start: u32) -> u32 {
        let size = self.gaps.remove(&start).unwrap_or(0);
        self.gaps_by_size.remove(&(size, start));
        size
    }
}

fn cell_starting_at(memory: &Memory, address: Address) -> Option<u32> {
    let per_cell = per_cell(memory.model()) as i64;
    u32::try_from(address.0 / per_cell).ok().filter(|_| address.0 % per_cell == 0)
}
