//! Induction variables and strength reduction, in innermost loops.
//!
//! Each address that moves by a fixed step becomes its first value plus a distance that the loop
//! steps, and addresses with the same step share one. The loop's test then moves to such a
//! distance, which often leaves the counter dead. A second run, once the sums have been simplified,
//! starts a distance at its base if it has only one.

mod linear;
mod rebase;
mod turns;

use indexmap::IndexMap;
use oldiron_ir::{
    Block, Condition, Function, Inst, Module, Op, Type,
    Type::Address,
    Value,
    analysis::{Bound, Counter, LoopId, Nest, Ranges},
    layout::FIRST_CELL,
};
use oldiron_machine::Platform;

use crate::{
    context::{Context, each_function},
    editor::append,
    preheaders::regular_loops,
};
use linear::{Linear, Step};
pub use turns::constant_turns;

/// A loop with more steps than this would keep them in storage.
const MOST_DISTANCES: usize = 4;

pub fn run(module: &mut Module) {
    each_function(module, |function, context| {
        let Some(nest) = regular_loops(function) else { return };
        let ranges = Ranges::of(function, &nest);
        for (id, _) in nest.loops.all.iter().filter(|(_, it)| it.is_innermost) {
            let Some((preheader, latch)) = nest.entry_and_latch(id) else { continue };
            let (distances, counters): (Vec<_>, _) = nest
                .counters(function, id)
                .into_iter()
                .partition(|it| function.ty(it.param) == Address);
            distances.iter().for_each(|it| _ = rebase::rebase(function, &nest, id, it));
            Reducer {
                function,
                context,
                nest: &nest,
                ranges: &ranges,
                id,
                preheader,
                latch,
                counters,
            }
            .reduce();
        }
        function.apply_replacements();
    });
}

/// Gives a loop a parameter that is a stepped address. Returns it and its next value.
fn add_counter(
    function: &mut Function,
    nest: &Nest,
    id: LoopId,
    start: Value,
    step: Value,
) -> (Value, Value) {
    let (header, (preheader, latch)) =
        (nest.loops.all[id].header, nest.entry_and_latch(id).expect("the loop is regular"));
    let param = function.add_param(header, Address);
    let next = append(function, latch, |editor| editor.op(Op::Add, &[param, step], Address));
    for (from, arg) in [(preheader, start), (latch, next)] {
        function.blocks[from]
            .exit
            .edges
            .iter_mut()
            .filter(|edge| edge.block == header)
            .for_each(|edge| edge.args.push(arg));
    }
    (param, next)
}

struct Reducer<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    nest: &'a Nest,
    ranges: &'a Ranges,
    id: LoopId,
    preheader: Block,
    latch: Block,
    counters: Vec<Counter>,
}

/// A load or a store, and whether every turn makes it.
type Stepped = (Block, Inst, bool);

/// A distance with a constant step. The greater of two is the better one to test.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    /// Whether every turn makes an access through it.
    every_turn: bool,
    rises: bool,
    units: i128,
    this: Value,
    next: Value,
}

/// What must hold of two addresses for a loop to go on.
type Test = (Condition, [Value; 2]);

impl Reducer<'_> {
    fn reduce(&mut self) {
        let blocks = &self.nest.loops.all[self.id].blocks;
        let mut insts = blocks.iter().flat_map(|&block| &self.function.blocks[block].insts);
        // A call would only have more registers to save.
        if self.counters.is_empty()
            || insts
                .any(|&inst| matches!(self.function.insts[inst].op, Op::Call(_) | Op::CallIndirect))
        {
            return;
        }
        let bounded = self
            .counters
            .iter()
            .find_map(|it| Some((*it, self.nest.bound(self.function, self.id, it)?)));
        let bounded =
            bounded.filter(|(counter, bound)| turns::is_countable(self.function, counter, bound));
        let mut best = None;
        for (step, accesses) in self.stepped_accesses().into_iter().take(MOST_DISTANCES) {
            let (this, next) = self.step_addresses(&step, &accesses);
            let every_turn = accesses.iter().any(|access| access.2);
            let distance = |units| Distance { every_turn, rises: units > 0, units, this, next };
            best = best.max(step.as_constant().filter(|&units| units != 0).map(distance));
        }
        if let Some((counter, bound)) = bounded {
            self.move_test(&counter, &bound, best);
        }
    }

    fn linear(&self) -> Linear<'_> {
        Linear { function: self.function, nest: self.nest, id: self.id, counters: &self.counters }
    }

    fn stepped_accesses(&self) -> IndexMap<Step, Vec<Stepped>> {
        let mut groups = IndexMap::<Step, Vec<Stepped>>::new();
        for &block in &self.nest.loops.all[self.id].blocks {
            let every_turn = self.nest.dominators.dominates(block, self.latch);
            for &inst in self.function.blocks[block]
                .insts
                .iter()
                .filter(|&&it| matches!(self.function.insts[it].op, Op::Load | Op::Store))
            {
                let step = self.linear().step_of(self.function.insts[inst].args[0], every_turn);
                step.into_iter().for_each(|step| {
                    groups.entry(step).or_default().push((block, inst, every_turn))
                });
            }
        }
        groups.sort_by_cached_key(|_, accesses| std::cmp::Reverse(accesses.len()));
        groups
    }

    /// Gives the distance that the accesses now use, and its next value.
    fn step_addresses(&mut self, step: &Step, accesses: &[Stepped]) -> (Value, Value) {
        let (zero, step) = (
            self.function.number(Address, 0),
            append(self.function, self.preheader, |editor| step.compute(editor)),
        );
        let (distance, next) = add_counter(self.function, self.nest, self.id, zero, step);
        for &(block, inst, _) in accesses {
            let (address, position) =
                (self.function.insts[inst].args[0], self.function.insts[inst].position);
            let first = append(self.function, self.preheader, |editor| {
                linear::on_first_turn(editor, self.nest, self.id, &self.counters, address)
            });
            let sum = self.function.new_inst(Op::Add, &[first, distance], &[Address], position);
            self.function.insts[inst].args[0] = self.function.insts[sum].results[0];
            let insts = &mut self.function.blocks[block].insts;
            insts.insert(insts.iter().position(|&it| it == inst).unwrap_or_default(), sum);
        }
        (distance, next)
    }

    /// Ends the loop by a test on a distance, if one will serve.
    fn move_test(&mut self, counter: &Counter, bound: &Bound, distance: Option<Distance>) {
        let on_distance = distance.and_then(|it| self.test_on_distance(counter, bound, it));
        let Some((condition, operands)) = on_distance.or_else(|| self.count_down(counter, bound))
        else {
            return;
        };
        let first = self.function.blocks[bound.block].exit.edges[0].block;
        let stays = self.nest.loops.contains(self.id, first);
        let test = Op::Compare(if stays { condition } else { condition.negated() });
        self.function.blocks[bound.block].exit.args[0] =
            append(self.function, bound.block, |editor| editor.op(test, &operands, Type::Bool));
    }

    /// An index register may wrap round at the size of memory, so the distance must stay below that.
    /// Either the turns are known to be few, or each makes an access: then a loop that went on for
    /// longer would have left memory, and its count can be cut.
    fn test_on_distance(&mut self, counter: &Counter, bound: &Bound, it: Distance) -> Option<Test> {
        let (at_latch, size) = (bound.block == self.latch, it.units.abs());
        let most = if self.has_few_turns(counter, size) {
            None
        } else {
            // A test before the access passes once more than the accesses step.
            let can_cut = size < if at_latch { self.memory() } else { FIRST_CELL.into() };
            Some((it.every_turn && can_cut).then(|| (self.memory() - 1) / size)?)
        };
        let ordered = self.context.platform.target.has_signed_addresses() && it.rises && at_latch;
        let limit = self.distance_after(counter, bound, most, it.units, at_latch && !ordered);
        let condition = if ordered { Condition::Le } else { Condition::Ne };
        Some((condition, [if at_latch { it.next } else { it.this }, limit]))
    }

    /// Replaces a counter that nothing else uses with one that runs down to zero.
    fn count_down(&mut self, counter: &Counter, bound: &Bound) -> Option<Test> {
        let Platform { model, target } = self.context.platform;
        let word = i128::from(model.units_per_cell() / target.units_per_word()).max(1);
        let suits = bound.block == self.latch && self.only_counts(counter);
        (suits && self.has_few_turns(counter, word)).then(|| {
            let start = self.distance_after(counter, bound, None, word, true);
            let [step, zero] = [-word, 0].map(|it| self.function.number(Address, it));
            (Condition::Ne, [add_counter(self.function, self.nest, self.id, start, step).1, zero])
        })
    }

    /// Whether so many units for each turn are sure to come to less than half of memory.
    fn has_few_turns(&self, counter: &Counter, units: i128) -> bool {
        let turns = self.ranges.get(counter.param).map(|range| range.most - range.least + 2);
        turns.is_some_and(|turns| turns * units < self.memory() / 2)
    }

    /// In the model's units.
    fn memory(&self) -> i128 {
        let platform = self.context.platform;
        (platform.memory_cells() * platform.model.units_per_cell()).into()
    }

    /// `units` for each time that the test passes, and perhaps once more.
    fn distance_after(
        &mut self,
        counter: &Counter,
        bound: &Bound,
        most: Option<i128>,
        units: i128,
        once_more: bool,
    ) -> Value {
        append(self.function, self.preheader, |editor| {
            let passes = turns::passes(editor, counter, bound, most, self.context.word());
            let [step, extra] = [units, if once_more { units } else { 0 }]
                .map(|it| editor.function.number(Address, it));
            let distance = editor.op(Op::Index, &[passes, step], Address);
            editor.op(Op::Add, &[distance, extra], Address)
        })
    }

    /// Whether nothing in the loop uses a counter but its own step and test.
    fn only_counts(&self, counter: &Counter) -> bool {
        let insts = self.nest.loops.all[self.id]
            .blocks
            .iter()
            .flat_map(|&block| &self.function.blocks[block].insts);
        insts
            .flat_map(|&inst| &self.function.insts[inst].args)
            .filter(|&&arg| arg == counter.param || arg == counter.next)
            .count()
            <= 2
    }
}
