//! Moves out of a loop the instructions that give the same on every turn.
//!
//! One that could fail moves only if the first turn is sure to reach it before any output and
//! before any fault of another line.

use oldiron_ir::{
    Block, ExitKind, Function, Inst, InstData, Module, Op, Type,
    analysis::{LoopId, Nest, Ranges},
};

use crate::{
    alias::{Access, Aliases},
    context::each_function,
    effects::Effects,
    preheaders::regular_loops,
};

/// A loop with more stores and calls than this keeps its loads.
const MOST_WRITES: usize = 64;

pub fn run(module: &mut Module) {
    let effects = Effects::of(module);
    each_function(module, |function, context| {
        let Some(mut nest) = regular_loops(function) else { return };
        let aliases = Aliases { context, effects: &effects, ranges: Ranges::of(function, &nest) };
        nest.loops.all.keys().for_each(|id| hoist(function, &mut nest, id, &aliases));
    });
}

/// Each store of a loop with what it covers, and each call.
type Writes = Vec<(Op, Option<Access>)>;

fn hoist(function: &mut Function, nest: &mut Nest, id: LoopId, aliases: &Aliases) {
    let Some((preheader, _)) = nest.entry_and_latch(id) else { return };
    let blocks = nest.loops.all[id].blocks.clone();
    let writers = blocks
        .iter()
        .flat_map(|&block| &function.blocks[block].insts)
        .map(|&inst| &function.insts[inst])
        .filter(|inst| inst.op.writes_memory());
    let writes: Writes = writers
        .take(MOST_WRITES + 1)
        .map(|inst| (inst.op, aliases.access(function, inst)))
        .collect();
    let mut certain = Certainty { next_block: Some(blocks[0]), fault_line: None };
    for block in blocks {
        let (mut kept, mut reached) = (Vec::<Inst>::new(), certain.next_block == Some(block));
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            let data = &function.insts[inst];
            let sure = reached && certain.fault_line.is_none_or(|line| line == data.position.line);
            if data.args.iter().all(|&arg| nest.is_invariant(id, arg))
                && can_move(function, data, sure, &writes, aliases)
            {
                data.results.iter().for_each(|&result| nest.homes[result] = Some(preheader));
                function.blocks[preheader].insts.push(inst);
                continue;
            }
            reached &= !data.op.is_call();
            certain.fault_line =
                certain.fault_line.or(function.can_trap(data).then_some(data.position.line));
            kept.push(inst);
        }
        function.blocks[block].insts = kept;
        let exit = &function.blocks[block].exit;
        certain.next_block = (reached && exit.kind == ExitKind::Jump).then(|| exit.edges[0].block);
    }
}

/// How far the first turn is sure to get.
struct Certainty {
    next_block: Option<Block>,
    /// The line of the first instruction that stays and could fault.
    fault_line: Option<u32>,
}

fn can_move(
    function: &Function,
    inst: &InstData,
    sure: bool,
    writes: &Writes,
    aliases: &Aliases,
) -> bool {
    let Some(loaded) = aliases.access(function, inst).filter(|_| inst.op == Op::Load) else {
        return inst.op.is_pure() && (sure || cannot_fail(function, inst));
    };
    let changes = |(op, stored): &(Op, Option<Access>)| {
        stored
            .as_ref()
            .map_or_else(|| aliases.may_change(*op, &loaded), |it| it.may_overlap(&loaded))
    };
    (sure || loaded.is_always_valid()) && writes.len() <= MOST_WRITES && !writes.iter().any(changes)
}

/// Whether an operation neither traps nor has an undefined case.
fn cannot_fail(function: &Function, inst: &InstData) -> bool {
    match inst.op {
        Op::Mul => function.ty(inst.args[0]) != Type::Ones,
        Op::Shl | Op::Shr | Op::Sar | Op::Rotl => function
            .as_number(inst.args[1])
            .is_some_and(|n| (0..function.ty(inst.args[0]).bits().into()).contains(&n)),
        Op::Div | Op::Rem | Op::Convert => false,
        _ => !function.can_trap(inst),
    }
}
