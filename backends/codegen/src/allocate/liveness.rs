//! Which variables are live where each block starts, and how soon each is next used.

use cranelift_entity::{EntitySet, SecondaryMap};
use oldiron_ir::Block;

use crate::{Var, steps::Steps};

/// Added on the way out of a loop, so that a use after a loop is later than any within it.
const LOOP_EXIT: u32 = 1 << 20;

/// Variables in order, each with the number of steps to its next use.
pub(super) type Live = Vec<(Var, u32)>;

pub(super) struct Liveness {
    /// With the block's parameters, if they are used.
    pub starts: SecondaryMap<Block, Live>,
    pub params: EntitySet<Var>,
    /// The block that defines each variable.
    homes: SecondaryMap<Var, Block>,
}

impl Liveness {
    pub fn of<O: Clone>(code: &Steps<O>) -> Self {
        let (starts, params, homes) = Default::default();
        let mut liveness = Self { starts, params, homes };
        for &block in code.flow.order() {
            let data = &code.blocks[block];
            let results = data.steps.iter().flat_map(|step| step.defs.iter().map(|def| &def.var));
            data.params
                .iter()
                .chain(&data.literals)
                .chain(results)
                .for_each(|&var| liveness.homes[var] = block);
            data.params.iter().for_each(|&param| _ = liveness.params.insert(param));
        }
        let mut stale: SecondaryMap<Block, bool> = SecondaryMap::with_default(true);
        while code.flow.order().iter().any(|&block| stale[block]) {
            for &block in code.flow.order().iter().rev() {
                if std::mem::take(&mut stale[block]) && liveness.update(code, block) {
                    code.flow.predecessors(block).iter().for_each(|&before| stale[before] = true);
                }
            }
        }
        liveness
    }

    pub fn distance(&self, block: Block, var: Var) -> Option<u32> {
        distance(&self.starts[block], var)
    }

    /// What is live after a block's last step.
    pub fn end<O: Clone>(&self, code: &Steps<O>, block: Block) -> Live {
        let mut live = Live::new();
        for (next, args) in &code.blocks[block].edges {
            let leaves =
                code.loops.innermost(block).is_some_and(|id| !code.loops.contains(id, *next));
            let later = |distance: u32| {
                distance.saturating_add(if leaves { LOOP_EXIT } else { 0 }).min(u32::MAX / 2)
            };
            let through = self.starts[*next].iter().filter(|(var, _)| self.homes[*var] != *next);
            live.extend(through.map(|&(var, distance)| (var, later(distance))));
            let passed = code.blocks[*next].params.iter().zip(args);
            live.extend(
                passed
                    .filter_map(|(&param, &arg)| Some((arg, later(self.distance(*next, param)?)))),
            );
        }
        nearest(live)
    }

    /// Gives whether more is live at the block's start than was.
    fn update<O: Clone>(&mut self, code: &Steps<O>, block: Block) -> bool {
        let steps = &code.blocks[block].steps;
        let mut live = self.end(code, block);
        live.iter_mut().for_each(|(_, distance)| *distance += steps.len() as u32);
        live.extend(
            (0..)
                .zip(steps)
                .flat_map(|(index, step)| step.uses.iter().map(move |it| (it.var, index))),
        );
        live.retain(|&(var, _)| self.homes[var] != block || self.params.contains(var));
        let mut live = nearest(live);
        live.shrink_to_fit();
        live.len() > std::mem::replace(&mut self.starts[block], live).len()
    }
}

pub(super) fn distance(live: &Live, var: Var) -> Option<u32> {
    live.binary_search_by_key(&var, |it| it.0).ok().map(|index| live[index].1)
}

fn nearest(mut live: Live) -> Live {
    // The stable sort is quick on the sorted runs that this is made of.
    live.sort();
    live.dedup_by_key(|it| it.0);
    live
}
