//! The calls that are under way.
//!
//! The machines keep a routine's way back in static storage, where recursion overwrites it. So the
//! debugger keeps a stack of its own, by watching control pass between routines.

use std::ops::Range;

use oldiron_codegen::Convention;
use oldiron_machine::{Cell, CellAddress};
use oldiron_object::{Image, Routine, region};
use oldiron_simulator::{Location, Simulator};

use super::object::Displaced;
use crate::process::backend;

pub(super) struct Calls<'a> {
    image: &'a Image,
    /// Outermost first. The first is the start-up code.
    active: Vec<Call>,
}

struct Call {
    /// The routine, or the section if the code is in no routine.
    code: Range<u32>,
    entry: Option<Location>,
    from: Location,
    stack_top: u64,
    /// What was in the cells that this call has taken over from an earlier one.
    displaced: Vec<(CellAddress, Cell)>,
}

pub(super) fn convention(image: &Image) -> Convention {
    backend(image.platform.target).convention()
}

/// The first instruction of a routine.
pub(super) fn entry(image: &Image, routine: &Routine<u32>) -> Location {
    (routine.start + u32::from(convention(image) == Convention::EntryWord)).into()
}

impl<'a> Calls<'a> {
    pub fn new(image: &'a Image) -> Self {
        let (code, from) = (code_at(image, image.entry), image.entry.into());
        let start_up = Call { code, entry: None, from, stack_top: 0, displaced: Vec::new() };
        Self { image, active: vec![start_up] }
    }

    pub fn depth(&self) -> usize {
        self.active.len()
    }

    /// The place of each call, innermost first.
    pub fn sites(&self) -> impl Iterator<Item = Location> {
        self.active[1..].iter().rev().map(|call| call.from)
    }

    /// Keeps the cells that the call which has just been made will take over.
    pub fn displace(&mut self, cells: Vec<(CellAddress, Cell)>) {
        if let Some(call) = self.active.last_mut() {
            call.displaced = cells;
        }
    }

    /// Those cells as they were before the call at some depth was made.
    pub fn displaced_since(&self, depth: usize) -> Displaced {
        self.active[depth - 1..].iter().rev().flat_map(|call| &call.displaced).copied().collect()
    }

    /// Takes note of the instruction that has just run. After a return it gives the call's place.
    pub fn follow(&mut self, cpu: &dyn Simulator) -> Option<Location> {
        let (at, top) = (cpu.location(), self.active.last()?);
        if !top.code.contains(&at.address) {
            let is_caller = |it: &Call| it.code.contains(&at.address) && it.entry != Some(at);
            match self.active.iter().rposition(is_caller) {
                Some(caller) => return self.active.drain(caller + 1..).next().map(|it| it.from),
                None => self.push(cpu),
            }
        } else if top.entry == Some(at) && self.calls_itself(cpu) {
            self.push(cpu);
        } else if top.code.contains(&top.from.address) && self.returns_to_itself(top, cpu) {
            return self.active.pop().map(|call| call.from);
        }
        None
    }

    fn push(&mut self, cpu: &dyn Simulator) {
        let (image, address) = (self.image, cpu.location().address);
        self.active.push(Call {
            code: code_at(image, address),
            entry: image.routine_at(address).map(|routine| entry(image, routine)),
            from: cpu.stopped_at(),
            stack_top: stack_top(cpu),
            displaced: Vec::new(),
        });
    }

    /// A routine with an entry word may have no prologue, so that a loop also leads to its first instruction.
    fn calls_itself(&self, cpu: &dyn Simulator) -> bool {
        let (target, from) = (cpu.target(), cpu.stopped_at().address);
        let linked = |it: &Routine<u32>| backend(target).caller(cpu.memory(), it.linkage);
        self.image.needs.stack
            && (convention(self.image) != Convention::EntryWord
                || self.image.routine_at(from).and_then(linked) == Some(from))
    }

    /// Control is just past the call, and the frame has been given back.
    fn returns_to_itself(&self, call: &Call, cpu: &dyn Simulator) -> bool {
        let past = cpu.location().address.wrapping_sub(call.from.address);
        self.active.len() > 1
            && (1..=cpu.target().units_per_word()).contains(&past)
            && stack_top(cpu) <= call.stack_top
    }
}

fn stack_top(cpu: &dyn Simulator) -> u64 {
    cpu.memory().read_word(region::STACK_TOP * cpu.target().units_per_word()).unwrap_or_default()
}

fn code_at(image: &Image, address: u32) -> Range<u32> {
    let routine = image.routine_at(address).map(|it| it.start..it.start.saturating_add(it.size));
    let mut sections =
        image.map.iter().flatten().map(|it| it.address..it.address.saturating_add(it.size));
    routine.or_else(|| sections.find(|it| it.contains(&address))).unwrap_or(0..image.end)
}
