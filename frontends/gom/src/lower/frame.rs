//! The storage that each call of a recursive function has to itself.

use oldiron_frontend::lower::own_static;
use oldiron_ir::{Block, Condition, Edge, GlobalId, Service, Type, Value};

use super::{Emit, Lowerer, WORD, storage::in_whole_words};
use crate::{ast::OUTER, resolve::Storage};

/// A frame holds the automatic areas, if it is the outer routine's, and then temporaries.
#[derive(Default)]
pub(super) struct Frame {
    address: Option<Value>,
    size: i64,
    /// The block that gets the frame, once its size is known, and the block after it.
    blocks: Option<(Block, Block)>,
    /// What static cells held when the call began.
    saved: Vec<(Value, Value)>,
}

/// A temporary. Unlike an address, it may be used in any block.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Static(GlobalId),
    Frame(i64),
}

impl Lowerer<'_, '_> {
    pub(super) fn open_frame(&mut self) {
        let (allocate, next) = (self.code.new_block(), self.code.new_block());
        let address = self.code.block_param(next, Type::Address);
        self.code.jump(allocate);
        self.code.start_block(next);
        let size = if self.routine == OUTER { self.storage.frame_size } else { 0 };
        self.frame = Frame {
            address: Some(address),
            size,
            blocks: Some((allocate, next)),
            saved: Vec::new(),
        };
        if self.routine == OUTER {
            self.start_variables(address);
        }
    }

    /// Gives this call its own variables, which are zero but for their presets.
    fn start_variables(&mut self, frame: Value) {
        if let Some(cell) = self.storage.frame_cell {
            let (cell, located) = (self.code.global(cell, 0), self.code.locate(frame, WORD));
            self.put_aside(cell, located);
        }
        for (n, area) in self.symbols.areas.iter() {
            let is_unset = self.out.watches_area(area, self.symbols);
            let has_presets = area.members.iter().any(|&id| !self.symbols[id].presets.is_empty());
            if area.storage == Storage::Saved && !area.members.is_empty() {
                let (address, ty) =
                    (self.static_address(n, 0), self.symbols[area.members[0]].mode.stored());
                let zero = self.zero(ty);
                self.put_aside(address, zero);
                if is_unset {
                    self.mark_unset(address, ty);
                }
            } else if area.storage == Storage::Automatic && (has_presets || is_unset) {
                let to = self.code.offset(frame, self.storage.offsets[&n]);
                let (from, size) = (self.static_address(n, 0), self.word(area.size));
                self.code.copy(to, from, size);
            }
        }
    }

    fn put_aside(&mut self, address: Value, new: Value) {
        let old = self.code.load(self.code.ty(new), address);
        self.frame.saved.push((address, old));
        self.code.store(address, new);
    }

    /// Undoes [`Self::open_frame`], before a return.
    pub(super) fn close_frame(&mut self) {
        for (address, old) in self.frame.saved.clone() {
            self.code.store(address, old);
        }
        if let Some(address) = self.frame.address.filter(|_| self.frame.size > 0) {
            self.code.service(Service::Release, &[address]);
        }
    }

    /// Emits the request for the frame, after every statement has taken its temporaries.
    pub(super) fn finish_frame(&mut self) {
        let Some((allocate, next)) = self.frame.blocks else { return };
        self.code.position = self.code.function.position;
        let end = self.code.function.order.len();
        self.code.start_block(allocate);
        let mut address = self.word(0);
        if self.frame.size > 0 {
            let size = self.word(self.frame.size);
            address = self.code.query(Service::GomAllocate, &[size], WORD);
            let is_refused = self.code.compare_with(Condition::Eq, address, 0);
            let name = self.code.function.name.split('.').next().unwrap_or_default();
            let message =
                format!("runaway recursion: no storage is left for another call of {name}.");
            self.fail_if(is_refused, &message, &[]);
        }
        let address = self.code.pointer(address);
        self.code.jump(Edge::new(next, &[address]));
        // These blocks run first, so they go where they will be fallen into.
        let order = &mut self.code.function.order;
        let (place, added) =
            (order.iter().position(|&it| it == next).unwrap_or(end), order.len() - end);
        order[place..].rotate_right(added);
    }

    /// The frame that holds the unit's automatic areas.
    pub(super) fn unit_frame(&mut self) -> Value {
        match (self.frame.address.filter(|_| self.routine == OUTER), self.storage.frame_cell) {
            (Some(address), _) => address,
            (None, Some(cell)) => {
                let cell = self.code.global(cell, 0);
                let located = self.code.load(WORD, cell);
                self.code.pointer(located)
            }
            (None, None) => self.code.distance(0),
        }
    }

    /// Storage that lasts across calls, even recursive ones.
    pub(super) fn slot(&mut self, size: i64) -> Slot {
        if self.frame.address.is_none() {
            return Slot::Static(self.out.module.add_static(
                "temporary",
                size as u64,
                self.code.position,
            ));
        }
        let offset = self.frame.size;
        self.frame.size += in_whole_words(size);
        Slot::Frame(offset)
    }

    pub(super) fn slot_address(&mut self, slot: Slot) -> Value {
        match slot {
            Slot::Static(global) => self.code.global(global, 0),
            Slot::Frame(offset) => {
                let frame = self.frame.address.unwrap_or_else(|| self.code.distance(0));
                self.code.offset(frame, offset)
            }
        }
    }

    /// Eight bytes through which a scalar goes to a service, so that its own address stays unknown.
    pub(super) fn buffer(&mut self) -> Value {
        if self.program.has_own_conversions {
            // The routine for an `O` term may print, while the item waits for it.
            let slot = self.slot(8);
            return self.slot_address(slot);
        }
        own_static(&mut self.out.module, &mut self.code, "buffer", 8)
    }
}
