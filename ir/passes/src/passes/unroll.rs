//! Does several turns of a loop at once, if it is one block and the number of its turns is known.

use oldiron_ir::{
    Block, Function, Module, Op, Type, Values,
    analysis::{LoopId, Nest},
};

use super::induction::constant_turns;
use crate::{
    context::each_function,
    copy::{Renaming, result_types},
    preheaders::regular_loops,
};

/// Each factor, and the most loads, stores and arithmetic operations in a body that gets it. A short
/// body then still fits the 6600's instruction stack, and a longer one has two turns to overlap.
const FACTORS: [(usize, usize); 3] = [(4, 3), (3, 4), (2, 10)];

pub fn run(module: &mut Module) {
    each_function(module, |function, context| {
        let Some(nest) = regular_loops(function) else { return };
        for (id, it) in nest.loops.all.iter().filter(|(_, it)| it.blocks.len() == 1) {
            if let Some(factor) = factor(function, &nest, id, context.word()) {
                repeat(function, it.header, factor);
            }
        }
        function.apply_replacements();
    });
}

/// The largest factor that divides the number of turns and keeps the loop small.
fn factor(function: &Function, nest: &Nest, id: LoopId, word: Type) -> Option<usize> {
    let turns = nest
        .counters(function, id)
        .iter()
        .find_map(|it| constant_turns(function, it, &nest.bound(function, id, it)?))?;
    let mut size = 0usize;
    for inst in
        function.blocks[nest.loops.all[id].header].insts.iter().map(|&inst| &function.insts[inst])
    {
        size += match (inst.op, inst.results.first().map(|&it| function.ty(it))) {
            (op, _) if op.is_call() => return None,
            (Op::Load | Op::Store, _) => 1,
            (_, Some(Type::Address | Type::Bool)) => 0,
            // Integers of another machine take many instructions.
            (_, Some(ty)) if ty.is_integer() && ty != word => return None,
            _ => 1,
        };
    }
    // The counter's own step is done only once.
    let suits = |&(factor, largest): &(usize, usize)| {
        turns % factor as i128 == 0 && size.saturating_sub(1) <= largest
    };
    FACTORS.into_iter().find(suits).map(|(factor, _)| factor)
}

/// Puts copies of the body before it. The original comes last, so later code sees the last turn's
/// values: only the parameters have to become new ones.
fn repeat(function: &mut Function, block: Block, factor: usize) {
    let data = function.blocks[block].clone();
    let back =
        data.exit.edges.iter().find(|edge| edge.block == block).expect("the loop is this block");
    function.blocks[block].params.clear();
    let mut current: Values =
        data.params.iter().map(|&param| function.add_param(block, function.ty(param))).collect();
    let (mut renaming, mut insts) = (Renaming::default(), Vec::new());
    for _ in 1..factor {
        renaming.bind(&data.params, &current);
        for &inst in &data.insts {
            let inst = function.insts[inst].clone();
            insts.push(renaming.copy(&inst, &result_types(function, &inst), function));
        }
        current = renaming.all(&back.args);
    }
    function.blocks[block].insts.splice(0..0, insts);
    data.params.iter().zip(current).for_each(|(&param, value)| function.replace(param, value));
}
