//! ALLOCATE and RELEASE, arranged so that a stale pointer is caught.
//!
//! A released block is filled with a byte that compiled code looks for behind every pointer. It is
//! also held back for a while, so that the next ALLOCATE does not make the pointer look sound.

use std::collections::VecDeque;

use oldiron_ir::gom::RELEASED;
use oldiron_machine::Cell;

use crate::{
    error::{Result, fault},
    heap::Heap,
    memory::{Address, Block, Memory},
};

const MAX_HELD: usize = 64;

/// The start and the bytes of each block that is held back, oldest first.
#[derive(Default)]
pub(super) struct Released(VecDeque<(Address, usize)>);

impl Released {
    /// Gives address 0 if there is no room.
    pub fn allocate(&mut self, heap: &mut Heap, memory: &mut Memory, size: i64) -> Result<Address> {
        let size = usize::try_from(size)
            .or_else(|_| fault(format!("{size} bytes cannot be allocated")))?;
        loop {
            if let Some(address) = heap.allocate(memory, size) {
                return Ok(address);
            }
            let Some((oldest, _)) = self.0.pop_front() else { return Ok(Address(0)) };
            heap.release(memory, oldest)?;
        }
    }

    pub fn release(
        &mut self,
        heap: &mut Heap,
        memory: &mut Memory,
        address: Address,
    ) -> Result<()> {
        if self.is_released(heap, memory, address) {
            return fault("this storage is already released");
        }
        let Some(cells) = heap.cells_at(memory, address) else {
            return fault("the pointer is not to the start of any allocated storage");
        };
        let filler = Cell(u32::from_be_bytes([RELEASED; 4]).into());
        let block = Block::of_cells(memory.model(), vec![filler; cells]);
        memory.store(address, &block)?;
        self.0.push_back((address, block.units));
        let excess = self.0.len().saturating_sub(MAX_HELD);
        self.0.drain(..excess).try_for_each(|(oldest, _)| heap.release(memory, oldest))
    }

    pub fn test(&self, heap: &Heap, memory: &Memory, address: Address) -> Result<()> {
        match self.is_released(heap, memory, address) {
            true => fault("released pointer: the storage that it points at has been released"),
            false => Ok(()),
        }
    }

    fn is_released(&self, heap: &Heap, memory: &Memory, address: Address) -> bool {
        let is_held =
            |&(start, size): &(Address, usize)| (start.0..start.plus(size).0).contains(&address.0);
        self.0.iter().any(is_held) || heap.is_free(memory, address)
    }
}
