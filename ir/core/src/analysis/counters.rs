//! The variables that count the turns of a loop, and the tests on them that end it.

use cranelift_entity::SecondaryMap;

use super::{Dominators, Flow, LoopId, Loops};
use crate::{Block, Condition, ExitKind, Function, Op, Value};

/// A parameter of a loop's header that grows by the same step on each turn.
#[derive(Clone, Copy, Debug)]
pub struct Counter {
    pub param: Value,
    pub start: Value,
    /// It does not change in the loop.
    pub step: Value,
    /// `param + step`, which is passed to the next turn.
    pub next: Value,
}

/// A test that each turn must pass before the next: `tested` `condition` `limit`.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// The block whose branch leaves the loop when the test fails.
    pub block: Block,
    /// A counter's parameter or its next value.
    pub tested: Value,
    pub condition: Condition,
    /// It does not change in the loop.
    pub limit: Value,
}

/// A function's loops, with all that it takes to find their counters.
pub struct Nest {
    pub flow: Flow,
    pub dominators: Dominators,
    pub loops: Loops,
    /// The block that defines each value but the constants.
    pub homes: SecondaryMap<Value, Option<Block>>,
}

impl Nest {
    pub fn of(function: &Function) -> Self {
        Self::with_flow(function, Flow::of(function))
    }

    pub fn with_flow(function: &Function, flow: Flow) -> Self {
        let dominators = Dominators::new(&flow);
        let loops = Loops::new(&flow, &dominators);
        let mut homes = SecondaryMap::new();
        for &block in flow.order() {
            let data = &function.blocks[block];
            let results = data.insts.iter().flat_map(|&inst| &function.insts[inst].results);
            data.params.iter().chain(results).for_each(|&value| homes[value] = Some(block));
        }
        Self { flow, dominators, loops, homes }
    }

    pub fn is_invariant(&self, id: LoopId, value: Value) -> bool {
        self.homes[value].is_none_or(|home| !self.loops.contains(id, home))
    }

    /// The blocks with the one edge into a loop and the one edge back to its header.
    pub fn entry_and_latch(&self, id: LoopId) -> Option<(Block, Block)> {
        match (self.flow.predecessors(self.loops.all[id].header), &self.loops.all[id].latches[..]) {
            (&[entry, _], &[latch]) => Some((entry, latch)),
            _ => None,
        }
    }

    pub fn counters(&self, function: &Function, id: LoopId) -> Vec<Counter> {
        let Some((entry, latch)) = self.entry_and_latch(id) else { return Vec::new() };
        let header = self.loops.all[id].header;
        let args = |from: Block| {
            function.blocks[from]
                .exit
                .edges
                .iter()
                .filter(|edge| edge.block == header)
                .flat_map(|edge| &edge.args)
        };
        let counter = |((&param, &start), &next): ((&Value, &Value), &Value)| {
            let sum = function.producer(next).filter(|it| it.op == Op::Add)?;
            let step = sum.args[1 - sum.args.iter().position(|&arg| arg == param)?];
            self.is_invariant(id, step).then_some(Counter { param, start, step, next })
        };
        function.blocks[header]
            .params
            .iter()
            .zip(args(entry))
            .zip(args(latch))
            .filter_map(counter)
            .collect()
    }

    pub fn bound(&self, function: &Function, id: LoopId, counter: &Counter) -> Option<Bound> {
        let (_, latch) = self.entry_and_latch(id)?;
        let on_every_turn =
            std::iter::successors(Some(latch), |&block| self.dominators.parent(block));
        on_every_turn.take_while(|&block| self.loops.contains(id, block)).find_map(|block| {
            let exit =
                Some(&function.blocks[block].exit).filter(|exit| exit.kind == ExitKind::Branch)?;
            let test = function.producer(exit.args[0])?;
            let Op::Compare(condition) = test.op else { return None };
            let [stays, other_stays] = [0, 1].map(|n| self.loops.contains(id, exit.edges[n].block));
            let condition = if stays { condition } else { condition.negated() };
            let side =
                test.args.iter().position(|&arg| arg == counter.param || arg == counter.next)?;
            let (tested, limit) = (test.args[side], test.args[1 - side]);
            let condition = if side == 0 { condition } else { condition.swapped() };
            (stays != other_stays && self.is_invariant(id, limit)).then_some(Bound {
                block,
                tested,
                condition,
                limit,
            })
        })
    }
}
