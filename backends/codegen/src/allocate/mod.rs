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

use cranelift_entity::{EntityRef, SecondaryMap, packed_option::PackedOption};
use oldiron_ir::{Block, Position, Type};

use crate::{
    Action, Class, Location, Machine, Move, Operand, Reg, RegSet, Slot, Var,
    linear::AllocatedBlock, steps::Steps,
};
pub(crate) use check::first_mistake;
use liveness::Liveness;
use webs::Webs;

/// The next use of a variable that has none.
const NEVER: u32 = u32::MAX;

/// What the registers hold. A live variable that is in none is in its slot, or is a literal.
#[derive(Clone, Copy, Default)]
struct State {
    holders: [PackedOption<Var>; Reg::COUNT],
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

pub(crate) fn allocate<M: Machine>(code: &Steps<M::Op>) -> Vec<AllocatedBlock<M::Op>> {
    let mut types: Vec<_> = code.vars.values().map(|var| var.ty).collect();
    let blocks = Allocator::<M>::new(code).run(&mut types);
    slots::compact(blocks, &types)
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
        self.holders.iter().position(|&holder| holder == var.into()).map(|index| Reg(index as u8))
    }

    fn holder(&self, reg: Reg) -> Option<Var> {
        self.holders[reg.index()].expand()
    }

    fn held(&self) -> impl Iterator<Item = (Reg, Var)> + use<> {
        (0..).zip(self.holders).filter_map(|(number, holder)| Some((Reg(number), holder.expand()?)))
    }

    fn occupied(&self) -> RegSet {
        self.held().map(|(reg, _)| reg).collect()
    }

    fn put(&mut self, reg: Reg, var: Var, dirty: bool) {
        self.holders[reg.index()] = var.into();
        self.dirty = if dirty { self.dirty | reg } else { self.dirty - reg };
    }

    fn clear(&mut self, reg: Reg) {
        self.holders[reg.index()] = PackedOption::default();
        self.dirty = self.dirty - reg;
    }

    /// Whether a live variable's slot has its value.
    fn is_saved(&self, var: Var) -> bool {
        self.find(var).is_none_or(|reg| !self.dirty.contains(reg))
    }
}

impl<'a, M: Machine> Allocator<'a, M> {
    fn new(code: &'a Steps<M::Op>) -> Self {
        let liveness = Liveness::of(code);
        Self {
            code,
            webs: Webs::of(code, &liveness),
            liveness,
            hints: hints::<M>(code),
            last_given: SecondaryMap::new(),
            starts: SecondaryMap::new(),
            ends: SecondaryMap::new(),
            state: State::default(),
            next_use: SecondaryMap::with_default(NEVER),
            locked: RegSet::EMPTY,
            last_busy: [0; Reg::COUNT],
            clock: 0,
            actions: Vec::new(),
            machine: PhantomData,
        }
    }

    /// `types` has the type of each slot.
    fn run(mut self, types: &mut Vec<Type>) -> Vec<AllocatedBlock<M::Op>> {
        let code = self.code;
        let bodies: Vec<_> = code.flow.order().iter().map(|&block| self.block(block)).collect();
        let finish = |(&block, actions)| {
            let data = &code.blocks[block];
            let edges =
                data.edges.iter().map(|(to, args)| (*to, self.edge(block, *to, args, types)));
            AllocatedBlock { block, actions, exit: data.exit, edges: edges.collect() }
        };
        code.flow.order().iter().zip(bodies).map(finish).collect()
    }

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
        // A list of just the right size, as a large routine has a great many.
        self.actions.drain(..).collect()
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
        self.code.vars[var].literal().is_some()
    }

    /// Where a variable is when it is in no register. Until slots are compacted each web has one.
    fn home(&self, var: Var) -> Location {
        self.code.vars[var].literal().map_or_else(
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
