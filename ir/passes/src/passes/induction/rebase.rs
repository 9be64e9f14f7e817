//! Makes a stepped distance that is only ever added to one base start at that base.

use oldiron_ir::{
    Function, Inst, Op,
    Type::Address,
    Value,
    analysis::{Counter, LoopId, Nest},
};

use crate::editor::append;

/// The sum that is replaced stays behind, unused.
pub(super) fn rebase(
    function: &mut Function,
    nest: &Nest,
    id: LoopId,
    counter: &Counter,
) -> Option<()> {
    let (preheader, _) = nest.entry_and_latch(id)?;
    let insts =
        nest.loops.all[id].blocks.iter().flat_map(|&block| &function.blocks[block].insts).copied();
    let is_user = |&inst: &Inst| {
        function.insts[inst].args.iter().any(|&arg| arg == counter.param || arg == counter.next)
    };
    let users =
        insts.filter(is_user).filter(|&inst| function.insts[inst].results[..] != [counter.next]);
    let (tests, sums): (Vec<_>, Vec<_>) =
        users.partition(|&inst| matches!(function.insts[inst].op, Op::Compare(_)));
    let other =
        |inst: Inst| function.insts[inst].args.iter().position(|&arg| nest.is_invariant(id, arg));
    let &[sum] = &sums[..] else { return None };
    let base = function.insts[sum].args[other(sum)?];
    if function.insts[sum].op != Op::Add
        || function.as_constant(base).is_some()
        || !function.insts[sum].args.contains(&counter.param)
    {
        return None;
    }
    let limits: Vec<_> =
        tests.into_iter().map(|test| Some((test, other(test)?))).collect::<Option<_>>()?;
    // The old counter stays for whatever uses it after the loop.
    let moved = |function: &mut Function, value: Value| {
        append(function, preheader, |editor| editor.op(Op::Add, &[base, value], Address))
    };
    let start = moved(function, counter.start);
    let (param, next) = super::add_counter(function, nest, id, start, counter.step);
    function.replace(function.insts[sum].results[0], param);
    for (test, limit) in limits {
        let (old, args) = (function.insts[test].clone(), &function.insts[test].args);
        let tested = if args[1 - limit] == counter.next { next } else { param };
        let mut args = [tested; 2];
        args[limit] = moved(function, old.args[limit]);
        let ends_with = |block: &_| function.blocks[*block].exit.args[..] == old.results[..];
        let block = nest.loops.all[id]
            .blocks
            .iter()
            .copied()
            .find(ends_with)
            .filter(|&it| tested == param || nest.loops.all[id].latches == [it]);
        if let Some(block) = block {
            function.blocks[block].exit.args[0] =
                append(function, block, |editor| editor.op(old.op, &args, oldiron_ir::Type::Bool));
        }
    }
    Some(())
}
