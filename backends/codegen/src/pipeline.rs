//! The stages of code generation, in order.

use oldiron_ir::{Diagnostic, Function, Linkage, Low, Module, Op, Position, Service};
use oldiron_machine::Platform;
use oldiron_object::Needs;

use crate::{
    Assembly, Label, Machine,
    allocate::{allocate, first_mistake},
    data,
    legalise::{Legalised, legalise},
    linear::lay_out,
    schedule::schedule,
    select::select,
    steps::Steps,
};

/// What the last stages must know of a routine, beside its steps.
struct Heading {
    entry: Label,
    position: Position,
    frame: u32,
}

/// Compiles a module that is bound to the machine.
pub(crate) fn assembly<M: Machine>(
    module: &Module,
    scheduled: bool,
) -> Result<Assembly<M::Instruction>, Diagnostic> {
    each_routine::<M>(module, scheduled, |assembly, Heading { entry, position, frame }, steps| {
        let blocks = allocate::<M>(&steps);
        drop(steps);
        let routine = lay_out(blocks, entry, position, &mut assembly.labels);
        let linkage = M::emit(&routine, assembly)?;
        assembly.end_routine(entry, linkage, frame);
        Ok(())
    })
}

/// The first step of a module to which the allocator gives a wrong value.
pub(crate) fn misallocation<M: Machine>(module: &Module, scheduled: bool) -> Option<Position> {
    let mut first = None;
    let checked = each_routine::<M>(module, scheduled, |_, _, steps| {
        first = first.or_else(|| first_mistake(&steps, &allocate::<M>(&steps)));
        Ok(())
    });
    checked.ok().and(first)
}

/// Takes each routine as far as its steps, and hands those to `finish` with its heading.
/// Each stage's product is freed as soon as it has been used, since a large routine's are large.
fn each_routine<M: Machine>(
    module: &Module,
    scheduled: bool,
    mut finish: impl FnMut(
        &mut Assembly<M::Instruction>,
        Heading,
        Steps<M::Op>,
    ) -> Result<(), Diagnostic>,
) -> Result<Assembly<M::Instruction>, Diagnostic> {
    let platform = Platform::new(module.model, M::TARGET);
    let Legalised { functions, frames } = legalise(module, platform, &M::CAPABILITIES)?;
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
        let heading = Heading { entry: symbols.function(id), position, frame: frames[id] };
        finish(&mut assembly, heading, steps).map_err(|error| error.at(module.locate(position)))?;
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
