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
};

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
            let distance = self.step_addresses(&step, &accesses);
            let every_turn = accesses.iter().any(|access| access.2);
            best = best.max(
                step.as_constant()
                    .filter(|&units| units != 0)
                    .map(|units| (every_turn, units > 0, units, distance)),
            );
        }
        if let Some((counter, bound)) = bounded {
            self.move_test(
                &counter,
                &bound,
                best.map(|(every_turn, _, units, distance)| (every_turn, units, distance)),
            );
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

    /// An index register cannot count past the size of memory. So either the turns are known to be
    /// few, or each makes an access, and a loop that went on for longer would have left memory.
    fn move_test(
        &mut self,
        counter: &Counter,
        bound: &Bound,
        distance: Option<(bool, i128, (Value, Value))>,
    ) {
        let platform = self.context.platform;
        let memory = i128::from(platform.memory_cells() * platform.model.units_per_cell());
        let span = self.ranges.get(counter.param).map(|range| range.most - range.least + 2);
        let few = |units: i128| span.is_some_and(|span| span * units.abs() < memory / 2);
        let cell =
            i128::from(platform.model.units_per_cell() / platform.target.units_per_word()).max(1);
        let at_latch = bound.block == self.latch;
        let (condition, tested, limit) = match distance {
            Some((every_turn, units, (this, next))) if every_turn || few(units) => {
                let most = (!few(units)).then(|| memory / units.abs() + 1);
                let ordered = platform.target.has_signed_addresses() && units > 0 && at_latch;
                let limit = self.distance_after(counter, bound, most, units, at_latch && !ordered);
                (
                    if ordered { Condition::Le } else { Condition::Ne },
                    if at_latch { next } else { this },
                    limit,
                )
            }
            _ if few(cell) && at_latch && self.only_counts(counter) => {
                let (start, step) = (
                    self.distance_after(counter, bound, None, cell, true),
                    self.function.number(Address, -cell),
                );
                (
                    Condition::Ne,
                    add_counter(self.function, self.nest, self.id, start, step).1,
                    self.function.number(Address, 0),
                )
            }
            _ => return,
        };
        let stays = self
            .nest
            .loops
            .contains(self.id, self.function.blocks[bound.block].exit.edges[0].block);
        let condition = if stays { condition } else { condition.negated() };
        let test = append(self.function, bound.block, |editor| {
            editor.op(Op::Compare(condition), &[tested, limit], Type::Bool)
        });
        self.function.blocks[bound.block].exit.args[0] = test;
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
            let passes = turns::passes(editor, counter, bound, most);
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
