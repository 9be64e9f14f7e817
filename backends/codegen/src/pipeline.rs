//! The stages of code generation, in order.

use oldiron_ir::{Diagnostic, Function, Linkage, Low, Module, Op, Position, Service};
use oldiron_machine::Platform;
use oldiron_object::Needs;

use crate::{
    Assembly, Label, Machine,
    allocate::{allocate, first_mistake},
    data,
    legalise::legalise,
    linear::lay_out,
    schedule::schedule,
    select::select,
    steps::Steps,
};

/// Compiles a module that is bound to the machine.
pub(crate) fn assembly<M: Machine>(
    module: &Module,
    scheduled: bool,
) -> Result<Assembly<M::Instruction>, Diagnostic> {
    each_routine::<M>(module, scheduled, |assembly, entry, position, steps| {
        let blocks = allocate::<M>(&steps);
        drop(steps);
        let routine = lay_out(blocks, entry, position, &mut assembly.labels);
        let linkage = M::emit(&routine, assembly)?;
        assembly.end_routine(entry, linkage);
        Ok(())
    })
}

/// The first step of a module to which the allocator gives a wrong value.
pub(crate) fn misallocation<M: Machine>(module: &Module, scheduled: bool) -> Option<Position> {
    let mut first = None;
    let checked = each_routine::<M>(module, scheduled, |_, _, _, steps| {
        first = first.or_else(|| first_mistake(&steps, &allocate::<M>(&steps)));
        Ok(())
    });
    checked.ok().and(first)
}

/// Takes each routine as far as its steps, and hands those to `finish` with its entry and position.
/// Each stage's product is freed as soon as it has been used, since a large routine's are large.
fn each_routine<M: Machine>(
    module: &Module,
    scheduled: bool,
    mut finish: impl FnMut(
        &mut Assembly<M::Instruction>,
        Label,
        Position,
        Steps<M::Op>,
    ) -> Result<(), Diagnostic>,
) -> Result<Assembly<M::Instruction>, Diagnostic> {
    let platform = Platform::new(module.model, M::TARGET);
    let functions = legalise(module, platform, &M::CAPABILITIES)?;
    let mut assembly = Assembly::new(platform);
    let symbols = data::declare(module, &functions, &mut assembly)?;
    for (id, mut function) in functions.into_iter().filter(|(_, it)| it.linkage != Linkage::Import)
    {
        note_needs(&function, &mut assembly.object.needs);
        oldiron_passes::tidy(&mut function);
        let (mut steps, position) =
            (select::<M>(&function, &symbols, &mut assembly.labels), function.position);
        drop(function);
        if scheduled {
            schedule::<M>(&mut steps);
        }
        finish(&mut assembly, symbols.function(id), position, steps)
            .map_err(|error| error.at(module.locate(position)))?;
    }
    Ok(assembly)
}

fn note_needs(function: &Function, needs: &mut Needs) {
    for inst in function.instructions() {
        match inst.op {
            Op::Low(Low::Trap(Service::Seconds)) => needs.clock = true,
            Op::Low(Low::Trap(service)) => needs.heap |= service.uses_heap(),
            // Only a routine that has a frame asks where its way back is.
            Op::Low(Low::Linkage) => needs.stack = true,
            _ => {}
        }
    }
}
