//! The moves on an edge.

use cranelift_entity::EntityRef;
use oldiron_ir::{Block, Type};

use super::{Allocator, State};
use crate::{Action, Location, Machine, Move, Operand, RegSet, Slot, Var};

impl<M: Machine> Allocator<'_, M> {
    /// `types` has the type of each slot, and grows if a cycle of moves needs one more.
    pub(super) fn edge(
        &self,
        from: Block,
        to: Block,
        args: &[Var],
        types: &mut Vec<Type>,
    ) -> Vec<Action<M::Op>> {
        let (before, after) = (self.ends[from].unwrap_or_default(), self.starts[to]);
        let params = &self.code.blocks[to].params;
        let is_live = |var| self.liveness.distance(to, var).is_some();
        let passed =
            params.iter().copied().zip(args.iter().copied()).filter(|&(param, _)| is_live(param));
        let mut through: Vec<_> =
            before.held().chain(after.held()).map(|(_, var)| (var, var)).collect();
        through.retain(|(var, _)| is_live(*var) && !params.contains(var));
        through.sort_unstable();
        through.dedup();
        let moves = passed
            .chain(through)
            .flat_map(|(var, source)| self.needed(&before, &after, var, source));
        in_order(moves.flatten().collect(), after.occupied(), types)
    }

    /// The moves that give `var` the value of `source`: to its register and to its slot.
    fn needed(
        &self,
        before: &State,
        after: &State,
        var: Var,
        source: Var,
    ) -> [Option<(Location, Operand)>; 2] {
        let from = self.current(before, source);
        let is_home = before.is_saved(source) && self.home(source) == self.home(var);
        let reg = after.find(var).map(Location::Reg).filter(|&to| to != from.at);
        let slot = (after.is_saved(var) && !is_home).then(|| self.home(var));
        [reg, slot].map(|to| Some((to?, Operand { ty: self.code.vars[var].ty, ..from })))
    }
}

/// Orders moves that are meant to happen at once. `kept` has the registers that end up in use.
fn in_order<O>(
    mut pending: Vec<(Location, Operand)>,
    kept: RegSet,
    types: &mut Vec<Type>,
) -> Vec<Action<O>> {
    let reg = |at: Location| if let Location::Reg(reg) = at { Some(reg) } else { None };
    // Stores come first and loads last, so that registers are free for the moves between slots.
    pending.sort_by_key(|(to, from)| (reg(*to).is_some(), reg(from.at).is_none()));
    let mut actions = Vec::with_capacity(pending.len());
    while !pending.is_empty() {
        let unfilled: RegSet = pending.iter().filter_map(|(to, _)| reg(*to)).collect();
        let busy = pending.iter().filter_map(|(_, from)| reg(from.at)).collect::<RegSet>()
            | (kept - unfilled);
        let (to, from) =
            match pending.iter().position(|(to, _)| pending.iter().all(|(_, from)| from.at != *to))
            {
                Some(ready) => pending.remove(ready),
                None => break_cycle(&mut pending, types),
            };
        actions.push(Action::Move(Box::new(Move { to, from, busy })));
    }
    actions
}

/// Gives a move that saves the value in the first move's way, and sends its readers to the copy.
fn break_cycle(pending: &mut [(Location, Operand)], types: &mut Vec<Type>) -> (Location, Operand) {
    let (blocked, spare) = (pending[0].0, Location::Slot(Slot::new(types.len())));
    let mut readers =
        pending.iter_mut().map(|(_, from)| from).filter(|from| from.at == blocked).peekable();
    let saved = **readers.peek().expect("a move that must wait has a reader of its destination");
    readers.for_each(|from| from.at = spare);
    types.push(saved.ty);
    (spare, saved)
}
