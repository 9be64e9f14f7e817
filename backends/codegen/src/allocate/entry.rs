//! Decides what the registers hold where a block starts.

use indexmap::IndexMap;
use oldiron_ir::{Block, analysis::Loop};

use super::{Allocator, State};
use crate::{Machine, Reg, RegSet, Var};

/// The state at the end of a block that has been allocated, and the arguments of its edge.
type Arrival<'a> = (State, &'a [Var]);

impl<'a, M: Machine> Allocator<'a, M> {
    pub(super) fn entry_state(&mut self, block: Block) -> State {
        let (code, mut arrivals) = (self.code, Vec::<Arrival>::new());
        let mut predecessors = code.flow.predecessors(block).to_vec();
        predecessors.dedup();
        for (before, state) in
            predecessors.into_iter().filter_map(|before| Some((before, self.ends[before]?)))
        {
            arrivals.extend(
                code.blocks[before]
                    .edges
                    .iter()
                    .filter(|edge| edge.0 == block)
                    .map(|edge| (state, &edge.1[..])),
            );
        }
        let state = match (code.loops.headed_by(block), arrivals.last()) {
            (_, None) => State::default(),
            (Some(id), Some(&arrival)) => self.for_loop(&code.loops.all[id], arrival),
            (None, Some(&arrival)) => self.for_join(block, arrival, &arrivals),
        };
        state.held().for_each(|(reg, var)| self.last_given[self.webs.find(var)] = reg.into());
        state
    }

    /// Follows the latest arrival. A value stays in its register if no other would have to load it.
    fn for_join(&self, block: Block, (latest, args): Arrival, arrivals: &[Arrival]) -> State {
        let mut state = State::default();
        let is_live = |var| self.liveness.distance(block, var).is_some();
        let params = &self.code.blocks[block].params;
        for (reg, var) in latest.held().filter(|&(_, var)| is_live(var) && !params.contains(&var)) {
            if arrivals.iter().all(|(other, _)| other.find(var).is_some())
                || self.code.loops.innermost(block).is_some()
            {
                state.put(reg, var, arrivals.iter().any(|(other, _)| !other.is_saved(var)));
            }
        }
        for (index, &param) in params.iter().enumerate().filter(|(_, param)| is_live(**param)) {
            let is_home = |(other, args): &Arrival| {
                other.is_saved(args[index]) && self.home(args[index]) == self.home(param)
            };
            let found = latest
                .find(args[index])
                .or_else(|| arrivals.iter().find_map(|(other, args)| other.find(args[index])));
            let free =
                (self.class(param).all - state.occupied()).favouring(RegSet::from_iter(found));
            let dirty = !arrivals.iter().all(is_home);
            let worth_it = latest.find(args[index]).is_some() || !arrivals.iter().any(is_home);
            if let Some(reg) =
                free.favouring(self.class(param).preferred).iter().next().filter(|_| worth_it)
            {
                state.put(reg, param, dirty);
            }
        }
        state
    }

    /// Gives registers to what the loop uses, and to nothing else.
    fn for_loop(&self, around: &Loop, (arriving, args): Arrival) -> State {
        let params = &self.code.blocks[around.header].params;
        let (wanted, clobbered) = self.wants(around);
        let (mut state, mut spares) = (State::default(), RegSet::EMPTY);
        for (var, regs) in wanted {
            let (class, param) = (self.class(var), params.iter().position(|&param| param == var));
            let free = regs - clobbered - state.occupied();
            let before = arriving
                .find(param.map_or(var, |index| args[index]))
                .filter(|reg| class.preferred.contains(*reg));
            let mut resident =
                class.resident.iter().map(|&number| Reg(number)).filter(|&reg| free.contains(reg));
            let mut reg =
                resident.clone().find(|&reg| Some(reg) == before).or_else(|| resident.next());
            // One value that goes round the loop may borrow a working register, such as the accumulator.
            if reg.is_none() && param.is_some() && (spares & class.all).is_empty() {
                reg = free.iter().next();
                spares |= RegSet::from_iter(reg);
            }
            reg.into_iter().for_each(|reg| state.put(reg, var, param.is_some()));
        }
        state
    }

    /// The variables worth keeping in registers, most deserving first, and the registers that no
    /// value survives the loop in. Only an innermost loop keeps any but its own parameters.
    fn wants(&self, around: &Loop) -> (Vec<(Var, RegSet)>, RegSet) {
        let (header, code) = (around.header, self.code);
        let (mut wanted, mut clobbered) = (IndexMap::<Var, RegSet>::new(), RegSet::EMPTY);
        let mut last_defined = IndexMap::new();
        let blocks = if around.is_innermost { &around.blocks[..] } else { &around.blocks[..1] };
        for (time, step) in blocks.iter().flat_map(|&block| &code.blocks[block].steps).enumerate() {
            clobbered |= step.clobbers;
            last_defined.extend(step.defs.iter().map(|def| (self.webs.find(def.var), time)));
            for (index, used) in step.uses.iter().enumerate() {
                let goes_round = code.blocks[header].params.contains(&used.var);
                let loaded_anyway =
                    used.memory || (index == 0 && (step.is_tied() || step.commutes));
                if goes_round
                    || (around.is_innermost
                        && !loaded_anyway
                        && self.liveness.distance(header, used.var).is_some())
                {
                    let regs = wanted.entry(used.var).or_insert(self.class(used.var).all);
                    *regs = regs.favouring(used.regs);
                }
            }
        }
        let mut wanted = Vec::from_iter(wanted);
        let renewed = |var| last_defined.get(&self.webs.find(var)).copied();
        wanted.sort_by_key(|&(var, regs)| (regs.len() > 1, std::cmp::Reverse(renewed(var))));
        (wanted, clobbered)
    }
}
