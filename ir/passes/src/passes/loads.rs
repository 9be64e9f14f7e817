//! Removes a load when the value was loaded or stored on every way here, and cannot have changed.

use cranelift_entity::SecondaryMap;
use oldiron_ir::{
    Block, Function, Inst, Module, Op, Value,
    analysis::{Nest, Ranges},
};

use crate::{
    alias::{Access, Aliases},
    context::each_function,
    editor::{Editor, edit_block},
    effects::Effects,
};

/// A value kept for longer would more likely be spilled than save a load.
const REMEMBERED: usize = 16;

/// What is in storage, oldest first.
type Contents = Vec<(Access, Value)>;

pub fn run(module: &mut Module) {
    let effects = Effects::of(module);
    each_function(module, |function, context| {
        let nest = Nest::of(function);
        forward(
            function,
            &nest,
            &Aliases { context, effects: &effects, ranges: Ranges::of(function, &nest) },
        );
    });
}

fn forward(function: &mut Function, nest: &Nest, aliases: &Aliases) {
    let mut ends = SecondaryMap::<Block, Contents>::new();
    for &block in nest.flow.order() {
        // A predecessor that has not been seen yet is known to hold nothing.
        let mut contents = nest
            .flow
            .predecessors(block)
            .first()
            .map(|&first| ends[first].clone())
            .unwrap_or_default();
        for &other in nest.flow.predecessors(block).iter().skip(1) {
            contents.retain(|(access, value)| {
                ends[other].iter().any(|it| it.1 == *value && it.0.covers(access))
            });
        }
        edit_block(function, block, |editor, inst| visit(editor, inst, &mut contents, aliases));
        ends[block] = contents;
    }
    function.apply_replacements();
}

fn visit(editor: &mut Editor, inst: Inst, contents: &mut Contents, aliases: &Aliases) {
    let (function, data) = (&*editor.function, &editor.function.insts[inst]);
    match aliases.access(function, data) {
        Some(access) if data.op == Op::Load => {
            let result = data.results[0];
            if let Some((_, known)) = contents
                .iter()
                .find(|it| function.ty(it.1) == function.ty(result) && it.0.covers(&access))
            {
                return editor.function.replace(result, *known);
            }
            contents.push((access, result));
        }
        Some(access) => {
            contents.retain(|(held, _)| !held.may_overlap(&access));
            contents.push((access, data.args[1]));
        }
        None if data.op.writes_memory() => {
            contents.retain(|(held, _)| !aliases.may_change(data.op, held))
        }
        None => {}
    }
    if contents.len() > REMEMBERED {
        contents.remove(0);
    }
    editor.keep(inst);
}
