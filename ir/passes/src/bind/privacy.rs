//! Finds the static globals that no computed address is meant to reach.

use cranelift_entity::EntitySet;
use oldiron_ir::{Function, InstData, Module, Op, Storage};

use crate::effects::global_at;

pub(super) fn classify(module: &mut Module) {
    let mut exposed = EntitySet::new();
    for (_, function) in module.definitions() {
        let inside = |inst: &&InstData| is_access_in_bounds(module, function, inst);
        let operands =
            function.instructions().flat_map(|inst| &inst.args[usize::from(inside(&inst))..]);
        let in_exits = function.order.iter().flat_map(|&block| function.blocks[block].exit.uses());
        for value in operands.copied().chain(in_exits) {
            if let Some((id, _)) = global_at(function, value) {
                exposed.insert(id);
            }
        }
    }
    for (id, global) in &mut module.globals {
        if global.storage == Storage::Static && !exposed.contains(id) {
            global.storage = Storage::Private;
        }
    }
}

fn is_access_in_bounds(module: &Module, function: &Function, inst: &InstData) -> bool {
    let value = match inst.op {
        Op::Load => inst.results[0],
        Op::Store => inst.args[1],
        _ => return false,
    };
    let size = function.ty(value).units(module.model).unwrap_or_default();
    global_at(function, inst.args[0]).is_some_and(|(id, offset)| {
        u64::try_from(offset).is_ok_and(|start| start + u64::from(size) <= module.globals[id].size)
    })
}
