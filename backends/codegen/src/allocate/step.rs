//! Finds a place for each operand and result of one step.

use smallvec::SmallVec;

use super::{Allocator, NEVER};
use crate::{
    Action, Location, Machine, Operand, Placed, Reg, RegSet, Step, Var,
    steps::{Def, DefKind, Use},
};

/// An operand or a result, and its next use after this step.
type Later<T> = SmallVec<[(T, u32); 3]>;

impl<M: Machine> Allocator<'_, M> {
    pub(super) fn step(&mut self, step: &Step<M::Op>, later: &mut Vec<u32>) {
        let mut next = || later.pop().unwrap_or(NEVER);
        let mut uses: Later<Use> = step.uses.iter().map(|&it| (it, next())).collect();
        let defs: Later<Def> = step.defs.iter().map(|&it| (it, next())).collect();
        let swapped = step.commutes
            && self.fitness(uses[1], uses[0].0.regs) > self.fitness(uses[0], uses[0].0.regs);
        if swapped {
            let (first, second) = (uses[0], uses[1]);
            (uses[0], uses[1]) = (
                (Use { var: second.0.var, ..first.0 }, second.1),
                (Use { var: first.0.var, ..second.0 }, first.1),
            );
        }
        self.clock += 1;
        let operands = self.place_uses(step, &uses);
        uses.iter().for_each(|(used, next)| self.next_use[used.var] = *next);
        let dead: RegSet = self
            .state
            .held()
            .filter(|&(_, var)| self.next_use[var] == NEVER)
            .map(|(reg, _)| reg)
            .collect();
        dead.iter().for_each(|reg| self.state.clear(reg));
        let results = self.place_defs(step, operands.first());
        let written: RegSet = results.iter().flatten().copied().collect();
        self.locked |= written | step.clobbers;
        (written | step.clobbers).iter().for_each(|reg| self.evict(reg));
        let defs = defs
            .iter()
            .zip(results)
            .map(|(&(def, next), reg)| self.define(def.var, next, reg))
            .collect();
        self.actions.push(Action::Step(Box::new(Placed {
            op: step.op.clone(),
            uses: operands[..].into(),
            defs,
            swapped,
        })));
        std::mem::take(&mut self.locked)
            .iter()
            .for_each(|reg| self.last_busy[reg.index()] = self.clock);
    }

    /// How well an operand suits a place that the step will overwrite.
    fn fitness(&self, (used, next): (Use, u32), regs: RegSet) -> (bool, bool) {
        let there = self.state.find(used.var).is_some_and(|reg| regs.contains(reg));
        (there && next == NEVER, there)
    }

    /// Serves the choosiest first, so that the others do not take their registers.
    fn place_uses(&mut self, step: &Step<M::Op>, uses: &Later<Use>) -> SmallVec<[Operand; 3]> {
        let mut order: SmallVec<[usize; 3]> = (0..uses.len()).collect();
        order.sort_by_key(|&index| uses[index].0.regs.len());
        let mut operands: SmallVec<[Operand; 3]> =
            uses.iter().map(|(used, _)| self.operand(used.var, self.home(used.var))).collect();
        for index in order {
            let (used, next) = uses[index];
            let result = step.defs.iter().find(|def| def.kind == DefKind::Tied && index == 0);
            let reg = match result {
                Some(result) if next != NEVER => Some(self.copy_to_overwrite(used, result.var)),
                _ => self.bring(used, result.map_or(used.var, |result| result.var)),
            };
            if let Some(reg) = reg {
                self.locked |= reg;
                operands[index].at = Location::Reg(reg);
            }
        }
        operands
    }

    /// Gets an operand to where the step can read it. A new register is chosen to suit `taste`.
    fn bring(&mut self, used: Use, taste: Var) -> Option<Reg> {
        let old = self.state.find(used.var);
        if old.is_some_and(|reg| used.regs.contains(reg)) {
            return old;
        }
        if used.memory {
            old.into_iter().for_each(|reg| self.save(reg));
            return None;
        }
        let new = self.fill(used, taste);
        match old {
            Some(old) if self.locked.contains(old) => {}
            Some(old) => self.shift(old, new),
            None => self.state.put(new, used.var, false),
        }
        Some(new)
    }

    /// A register with the value of an operand that outlives the step that overwrites it.
    fn copy_to_overwrite(&mut self, used: Use, result: Var) -> Reg {
        let old = self.state.find(used.var).filter(|&reg| used.regs.contains(reg));
        old.filter(|_| self.free(used.regs).is_empty()).unwrap_or_else(|| self.fill(used, result))
    }

    /// Copies an operand to a register that suits it, and records nothing.
    fn fill(&mut self, used: Use, taste: Var) -> Reg {
        let mut allowed = used.regs - self.locked;
        if self.state.find(used.var).is_none()
            && !matches!(self.home(used.var), Location::Literal(_))
        {
            allowed = allowed.favouring(self.class(used.var).loadable);
        }
        let reg = self.choose(allowed, taste);
        self.locked |= reg;
        self.evict(reg);
        self.emit_move(Location::Reg(reg), used.var);
        reg
    }

    fn place_defs(
        &mut self,
        step: &Step<M::Op>,
        first: Option<&Operand>,
    ) -> SmallVec<[Option<Reg>; 2]> {
        let tied = first.filter(|_| step.is_tied()).map(|first| Reg(first.reg()));
        let mut taken = RegSet::from_iter(tied);
        let place = |def: &Def| {
            let reg = match def.kind {
                DefKind::Tied => tied?,
                _ if def.regs.is_empty() => return None,
                DefKind::Early => self.choose(def.regs - taken - self.locked, def.var),
                DefKind::Late => self.choose(def.regs - taken, def.var),
            };
            taken |= reg;
            Some(reg)
        };
        step.defs.iter().map(place).collect()
    }

    fn define(&mut self, var: Var, next: u32, reg: Option<Reg>) -> Operand {
        self.next_use[var] = next;
        let Some(reg) = reg else { return self.operand(var, self.home(var)) };
        self.last_given[self.webs.find(var)] = reg.into();
        if next != NEVER {
            self.state.put(reg, var, true);
        }
        self.operand(var, Location::Reg(reg))
    }

    /// The best free register, or else the one whose value is needed last.
    fn choose(&self, allowed: RegSet, var: Var) -> Reg {
        let free = allowed - self.state.occupied();
        let liked = free
            .favouring(self.last_given[self.webs.find(var)])
            .favouring(self.hints[var])
            .favouring(self.class(var).preferred);
        let idlest = liked.iter().min_by_key(|reg| self.last_busy[reg.index()]);
        let farthest = || {
            self.state
                .held()
                .filter(|(reg, _)| allowed.contains(*reg))
                .max_by_key(|&(_, held)| self.next_use[held])
                .map(|it| it.0)
        };
        idlest.or_else(farthest).expect("no step needs more registers than its machine has")
    }

    fn free(&self, allowed: RegSet) -> RegSet {
        allowed - self.state.occupied() - self.locked
    }

    /// Empties a register. Its value goes to a free one if there is any.
    fn evict(&mut self, reg: Reg) {
        let Some(var) = self.state.holder(reg) else { return };
        let free = self.free(self.class(var).all);
        if free.is_empty() || self.is_literal(var) {
            self.save(reg);
            return self.state.clear(reg);
        }
        let new = self.choose(free, var);
        self.emit_move(Location::Reg(new), var);
        self.shift(reg, new);
    }

    fn shift(&mut self, old: Reg, new: Reg) {
        if let Some(var) = self.state.holder(old) {
            self.state.put(new, var, self.state.dirty.contains(old));
            self.state.clear(old);
        }
    }

    fn save(&mut self, reg: Reg) {
        if let Some(var) = self.state.holder(reg).filter(|_| self.state.dirty.contains(reg)) {
            self.emit_move(self.home(var), var);
            self.state.put(reg, var, false);
        }
    }
}
