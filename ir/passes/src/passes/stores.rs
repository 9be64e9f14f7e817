//! Removes a store that is overwritten in its block before anything can load it, and every store
//! to a private global that is never loaded.

use oldiron_ir::{
    Function, InstData, Module, Op,
    analysis::{Nest, Ranges},
};

use crate::{
    alias::{Access, Aliases},
    context::each_function,
    effects::{Effects, global_at},
};

/// How many later stores to compare each with.
const REMEMBERED: usize = 16;

pub fn run(module: &mut Module) {
    let effects = Effects::of(module);
    each_function(module, |function, context| {
        let aliases = Aliases {
            context,
            effects: &effects,
            ranges: Ranges::of(function, &Nest::of(function)),
        };
        for block in function.order.clone() {
            let (mut insts, mut overwritten) =
                (std::mem::take(&mut function.blocks[block].insts), Vec::new());
            insts.reverse();
            insts.retain(|&inst| {
                !is_dead(function, &function.insts[inst], &mut overwritten, &aliases)
            });
            insts.reverse();
            function.blocks[block].insts = insts;
        }
    });
}

/// `overwritten` has what later stores cover with no load in between.
fn is_dead(
    function: &Function,
    inst: &InstData,
    overwritten: &mut Vec<Access>,
    aliases: &Aliases,
) -> bool {
    match aliases.access(function, inst) {
        Some(access) if inst.op == Op::Load => {
            overwritten.retain(|later| !later.may_overlap(&access))
        }
        Some(access) => {
            let unread = access.is_private()
                && global_at(function, inst.args[0])
                    .is_some_and(|it| !aliases.effects.loaded.contains(it.0));
            if unread || overwritten.iter().any(|later| later.covers(&access)) {
                return true;
            }
            overwritten.truncate(REMEMBERED);
            overwritten.insert(0, access);
        }
        None if inst.op.writes_memory() => overwritten.clear(),
        None => {}
    }
    false
}
