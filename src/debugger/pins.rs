//! Gives code to statements that would have none, so that they can be stopped at.

use indexmap::IndexSet;
use oldiron_ir::{Builder, ExitKind, Function, GlobalId, Module, Position, Storage, Type};

/// A jump that is alone on its line is folded into the branch before it, even at `-O0`. A store
/// into a spare cell keeps it apart. The cell is private, so no address in the program moves.
pub(super) fn keep_jumps(module: &mut Module) {
    let (model, size) = (module.model, module.model.units_per_cell().into());
    let spare = module.add_static("$LINE", size, Position::default());
    module.globals[spare].storage = Storage::Private;
    for function in module.functions.values_mut() {
        pin(function, spare, Type::cell(model));
    }
}

fn pin(function: &mut Function, spare: GlobalId, cell: Type) {
    let line = |position: Position| (position.file, position.line);
    let with_code: IndexSet<_> = function.instructions().map(|inst| line(inst.position)).collect();
    let following = function.order.iter().skip(1).copied().map(Some).chain([None]);
    let lone = function.order.iter().zip(following).filter(|&(&block, next)| {
        let exit = &function.blocks[block].exit;
        exit.kind == ExitKind::Jump
            && Some(exit.edges[0].block) != next
            && exit.position.line > 0
            && !with_code.contains(&line(exit.position))
    });
    let lone: Vec<_> = lone.map(|(&block, _)| block).collect();
    if lone.is_empty() {
        return;
    }
    let order = std::mem::take(&mut function.order);
    let mut builder = Builder::resume(function.clone());
    for block in lone {
        let exit = std::mem::take(&mut builder.function.blocks[block].exit);
        builder.start_block(block);
        builder.position = exit.position;
        let (address, zero) = (builder.global(spare, 0), builder.int(cell, 0));
        builder.store(address, zero);
        builder.exit(exit.kind, &exit.args, exit.edges);
    }
    *function = builder.finish();
    function.order = order;
}
