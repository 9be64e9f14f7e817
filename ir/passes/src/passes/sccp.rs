//! Sparse conditional constant propagation.
//!
//! It assumes that no block is reached and that each value is constant, until the code shows
//! otherwise. A branch on a constant opens only one edge.

use cranelift_entity::{EntitySet, SecondaryMap};
use oldiron_ir::{Block, Function, Inst, Module, Op, Value, Values, analysis::Flow};
use oldiron_machine::Platform;

use super::cfg::{self, remove_params};
use crate::{context::each_function, editor::edit_function, fold::fold};

pub fn run(module: &mut Module) {
    each_function(module, |function, context| {
        let mut solver = Solver {
            platform: context.platform,
            known: SecondaryMap::new(),
            reached: EntitySet::new(),
            again: true,
        };
        solver.solve(function);
        solver.rewrite(function);
    });
}

struct Solver {
    platform: Platform,
    /// A constant, or the value itself if it varies.
    known: SecondaryMap<Value, Option<Value>>,
    reached: EntitySet<Block>,
    /// Whether something has changed behind the block in hand.
    again: bool,
}

impl Solver {
    fn solve(&mut self, function: &mut Function) {
        let flow = Flow::of(function);
        self.reached.insert(function.entry());
        while std::mem::take(&mut self.again) {
            for &block in flow.order() {
                if self.reached.contains(block) {
                    for index in 0..function.blocks[block].insts.len() {
                        self.visit(function, function.blocks[block].insts[index]);
                    }
                    self.leave(function, &flow, block);
                }
            }
        }
    }

    fn get(&self, value: Value) -> Value {
        self.known[value].unwrap_or(value)
    }

    fn visit(&mut self, function: &mut Function, inst: Inst) {
        let data = &function.insts[inst];
        let &[result] = &data.results[..] else { return };
        if self.known[result] == Some(result) {
            return;
        }
        let (op, args): (_, Values) =
            (data.op, data.args.iter().map(|&arg| self.get(arg)).collect());
        let constant = match (op, args.first().and_then(|&first| function.as_bits(first))) {
            (Op::Select, Some(holds)) => {
                Some(args[2 - holds as usize]).filter(|&it| function.as_constant(it).is_some())
            }
            _ => fold(function, op, &args, function.ty(result), self.platform),
        };
        self.meet(result, constant);
    }

    fn leave(&mut self, function: &Function, flow: &Flow, block: Block) {
        let exit = &function.blocks[block].exit;
        let only =
            exit.args.first().and_then(|&operand| cfg::taken(function, exit, self.get(operand)));
        for (_, edge) in
            exit.edges.iter().enumerate().filter(|(n, _)| only.is_none_or(|only| only == *n))
        {
            let mut changed = self.reached.insert(edge.block);
            for (&param, &arg) in function.blocks[edge.block].params.iter().zip(&edge.args) {
                changed |= self.meet(
                    param,
                    Some(self.get(arg)).filter(|&it| function.as_constant(it).is_some()),
                );
            }
            self.again |= changed && flow.rank(edge.block) <= flow.rank(block);
        }
    }

    /// Gives whether what is known has changed.
    fn meet(&mut self, value: Value, constant: Option<Value>) -> bool {
        let new =
            constant.filter(|&new| self.known[value].is_none_or(|old| old == new)).unwrap_or(value);
        self.known[value].replace(new) != Some(new)
    }

    fn rewrite(&self, function: &mut Function) {
        function.values().for_each(|value| function.replace(value, self.get(value)));
        remove_params(function, |_, param| self.get(param) != param);
        edit_function(function, |editor, inst| {
            if !editor.function.insts[inst].results.iter().any(|&result| self.get(result) != result)
            {
                editor.keep(inst);
            }
        });
    }
}
