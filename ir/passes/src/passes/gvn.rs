//! Value numbering: a pure operation that has been done on every way here is not done again.

use oldiron_ir::{
    Function, Module,
    analysis::{Dominators, Flow},
};
use rustc_hash::FxHashMap;

use crate::{context::each_function, editor::edit_block};

pub fn run(module: &mut Module) {
    each_function(module, |function, _| number(function));
}

fn number(function: &mut Function) {
    let dominators = Dominators::new(&Flow::of(function));
    let mut known = FxHashMap::default();
    // In this order an entry that does not dominate the block in hand will never do so again.
    for &block in dominators.preorder() {
        edit_block(function, block, |editor, inst| {
            let data = &editor.function.insts[inst];
            let (true, &[result]) = (data.op.is_pure(), &data.results[..]) else {
                return editor.keep(inst);
            };
            let mut args = data.args.clone();
            if data.op.is_commutative() {
                args.sort_unstable();
            }
            let earlier =
                known.entry((data.op, args, editor.function.ty(result))).or_insert((block, result));
            if earlier.1 != result && dominators.dominates(earlier.0, block) {
                return editor.function.replace(result, earlier.1);
            }
            *earlier = (block, result);
            editor.keep(inst);
        });
    }
    function.apply_replacements();
}
