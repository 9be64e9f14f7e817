//! Register allocation, in one pass over the blocks in the order of the code.
//!
//! When a register is needed, the value whose next use is farthest away gives it up, and is stored
//! only if its slot does not have it already. Each edge then gets the moves that turn the state at
//! one block's end into the state that the next was given.

mod check;
mod edges;
mod entry;
mod liveness;
mod slots;
mod step;
mod webs;

use std::marker::PhantomData;

use cranelift_entity::{EntityRef, SecondaryMap};
use oldiron_ir::{Block, Position};

use crate::{
    Action, Class, Location, Machine, Move, Operand, Reg, RegSet, Slot, Var,
    linear::{Allocated, AllocatedBlock},
    steps::Steps,
};
pub(crate) use check::first_mistake;
use liveness::Liveness;
use webs::Webs;

/// The next use of a variable that has none.
const NEVER: u32 = u32::MAX;

/// What the registers hold. A live variable that is in none is in its slot, or is a literal.
#[derive(Clone, Copy, Default)]
struct State {
    holders: [Option<Var>; Reg::COUNT],
    /// The registers whose values are nowhere else.
    dirty: RegSet,
}

struct Allocator<'a, M: Machine> {
    code: &'a Steps<M::Op>,
    liveness: Liveness,
    webs: Webs,
    /// Where each variable's first use would like it.
    hints: SecondaryMap<Var, RegSet>,
    /// The register that each web was last given.
    last_given: SecondaryMap<Var, RegSet>,
    starts: SecondaryMap<Block, State>,
    ends: SecondaryMap<Block, Option<State>>,
    state: State,
    /// In steps from the start of the block.
    next_use: SecondaryMap<Var, u32>,
    /// The registers that the step in hand reads or writes.
    locked: RegSet,
    /// When each register was last used. Taking the idlest lets the machine overlap instructions.
    last_busy: [u32; Reg::COUNT],
    clock: u32,
    actions: Vec<Action<M::Op>>,
    machine: PhantomData<M>,
}

pub(crate) fn allocate<M: Machine>(code: &Steps<M::Op>) -> Allocated<M::Op> {
    let liveness = Liveness::of(code);
    let webs = Webs::of(code, &liveness);
    let (last_given, starts, ends, state, locked, last_busy, clock, actions, machine) =
        Default::default();
    let (hints, next_use) = (hints::<M>(code), SecondaryMap::with_default(NEVER));
    let mut allocator = Allocator::<M> {
        code,
        liveness,
        webs,
        hints,
        last_given,
        starts,
        ends,
        state,
        next_use,
        locked,
        last_busy,
        clock,
        actions,
        machine,
    };
    let bodies: Vec<_> = code.flow.order().iter().map(|&block| allocator.block(block)).collect();
    let mut types: Vec<_> = code.vars.values().map(|var| var.ty).collect();
    let finish = |(&block, actions)| {
        let edges = code.blocks[block]
            .edges
            .iter()
            .map(|(next, args)| (*next, allocator.edge(block, *next, args, &mut types)));
        AllocatedBlock { block, actions, exit: code.blocks[block].exit, edges: edges.collect() }
    };
    slots::compact(code.flow.order().iter().zip(bodies).map(finish).collect(), &types)
}

fn hints<M: Machine>(code: &Steps<M::Op>) -> SecondaryMap<Var, RegSet> {
    let mut hints = SecondaryMap::<Var, RegSet>::new();
    for step in
        code.flow.order().iter().rev().flat_map(|&block| code.blocks[block].steps.iter().rev())
    {
        for (index, used) in step.uses.iter().enumerate() {
            let passed_on =
                if index == 0 && step.is_tied() { hints[step.defs[0].var] } else { RegSet::EMPTY };
            let hint = used.hint.favouring(passed_on);
            if !hint.is_empty() && hint != M::class(code.vars[used.var].ty).all {
                hints[used.var] = hint;
            }
        }
    }
    hints
}

impl State {
    fn find(&self, var: Var) -> Option<Reg> {
        self.holders.iter().position(|&holder| holder == Some(var)).map(|index| Reg(index as u8))
    }

    fn held(&self) -> impl Iterator<Item = (Reg, Var)> + use<> {
        (0..).zip(self.holders).filter_map(|(number, holder)| Some((Reg(number), holder?)))
    }

    fn occupied(&self) -> RegSet {
        self.held().map(|(reg, _)| reg).collect()
    }

    fn put(&mut self, reg: Reg, var: Var, dirty: bool) {
        self.holders[reg.index()] = Some(var);
        self.dirty = if dirty { self.dirty | reg } else { self.dirty - reg };
    }

    fn clear(&mut self, reg: Reg) {
        self.holders[reg.index()] = None;
        self.dirty = self.dirty - reg;
    }

    /// Whether a live variable's slot has its value.
    fn is_saved(&self, var: Var) -> bool {
        self.find(var).is_none_or(|reg| !self.dirty.contains(reg))
    }
}

impl<M: Machine> Allocator<'_, M> {
    fn block(&mut self, block: Block) -> Vec<Action<M::Op>> {
        self.state = self.entry_state(block);
        self.starts[block] = self.state;
        let (data, mut later) = (&self.code.blocks[block], self.later_uses(block));
        let mut position = None::<Position>;
        for step in &data.steps {
            if position.replace(step.position) != Some(step.position) {
                self.actions.push(Action::Position(step.position));
            }
            self.step(step, &mut later);
        }
        if !data.ends_with_step() {
            self.actions.push(Action::Position(data.position));
        }
        self.ends[block] = Some(self.state);
        std::mem::take(&mut self.actions)
    }

    /// For each operand and then each result of each step, its next use after that step, as a stack.
    /// It also sets each variable's first use.
    fn later_uses(&mut self, block: Block) -> Vec<u32> {
        let steps = &self.code.blocks[block].steps;
        let mentioned = steps.iter().flat_map(|step| {
            step.uses.iter().map(|it| it.var).chain(step.defs.iter().map(|it| it.var))
        });
        mentioned
            .chain(self.state.held().map(|(_, var)| var))
            .for_each(|var| self.next_use[var] = NEVER);
        for (var, distance) in self.liveness.end(self.code, block) {
            self.next_use[var] = steps.len() as u32 + distance;
        }
        let mut later = Vec::new();
        for (index, step) in steps.iter().enumerate().rev() {
            later.extend(step.defs.iter().rev().map(|def| self.next_use[def.var]));
            later.extend(step.uses.iter().rev().map(|used| self.next_use[used.var]));
            step.uses.iter().for_each(|used| self.next_use[used.var] = index as u32);
        }
        later
    }

    fn class(&self, var: Var) -> &'static Class {
        M::class(self.code.vars[var].ty)
    }

    fn is_literal(&self, var: Var) -> bool {
        self.code.vars[var].literal.is_some()
    }

    /// Where a variable is when it is in no register. Until slots are compacted each web has one.
    fn home(&self, var: Var) -> Location {
        self.code.vars[var].literal.map_or_else(
            || Location::Slot(Slot::new(self.webs.find(var).index())),
            Location::Literal,
        )
    }

    fn operand(&self, var: Var, at: Location) -> Operand {
        Operand { at, ty: self.code.vars[var].ty }
    }

    fn current(&self, state: &State, var: Var) -> Operand {
        self.operand(var, state.find(var).map_or_else(|| self.home(var), Location::Reg))
    }

    fn emit_move(&mut self, to: Location, var: Var) {
        let (from, busy) = (self.current(&self.state, var), self.state.occupied() | self.locked);
        self.actions.push(Action::Move(Box::new(Move { to, from, busy })));
    }
}
