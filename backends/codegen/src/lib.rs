//! The code generator that the three back ends share.
//!
//! [`assembly`] is the whole pipeline. A back end implements [`Machine`], which asks for a few
//! tables, instruction selection, and the instructions of each selected step.

mod allocate;
mod assemble;
mod assembly;
mod data;
mod legalise;
mod linear;
mod pool;
mod registers;
mod schedule;
mod select;
mod steps;

pub use assemble::Encode;
pub use assembly::{Assembly, Expr, Item, Label, Labels, Meaning, RoutineLabels};
pub use legalise::{Capabilities, Division};
pub use linear::{Action, Location, Move, Operand, Placed, Routine, Slot};
pub use pool::Pool;
pub use registers::{Class, Reg, RegSet};
pub use schedule::Timing;
pub use select::{ArgumentList, Place, Selector};
pub use steps::{Literal, Step, Var};

use oldiron_ir::{
    Diagnostic, Exit, Function, InstData, Linkage, Low, Module, Op, Position, Service, Type,
};
use oldiron_machine::{Platform, Target};
use oldiron_object::{Needs, Object};
use oldiron_simulator::{Simulator, Storage};

/// The name under which the start-up code exports its first instruction.
pub const START: &str = "$START";

/// What a back end supplies.
pub trait Machine: Sized + Sync {
    /// What a selected step does.
    type Op: Clone;
    type Instruction: Encode;

    const TARGET: Target;
    const CAPABILITIES: Capabilities;
    /// Whether operations take operands from storage, so that a load belongs just before its use.
    const STORAGE_OPERANDS: bool;

    /// The registers that hold a legal type.
    fn class(ty: Type) -> &'static Class;

    /// Whether an operation only gives its operand another type.
    fn is_free(op: Op) -> bool;

    fn select(selector: &mut Selector<Self>, inst: &InstData);

    /// The step that ends a block with a branch, a switch or a return.
    fn select_exit(selector: &mut Selector<Self>, exit: &Exit) -> Step<Self::Op>;

    /// How a step occupies the machine, if the order of steps matters to it.
    fn timing(_: &Self::Op) -> Option<Timing> {
        None
    }

    /// Appends a routine's instructions and data, and gives the label of its linkage words.
    fn emit(
        routine: &Routine<Self::Op>,
        assembly: &mut Assembly<Self::Instruction>,
    ) -> Result<Label, Diagnostic>;

    /// Appends code that calls the main program and then asks to exit.
    fn start(main: Label, assembly: &mut Assembly<Self::Instruction>);

    /// A processor set up as compiled programs expect, with this many units of memory.
    fn processor(memory: u32) -> Box<dyn Simulator>;

    /// An address within the call that an active routine will return from.
    fn caller(memory: &dyn Storage, linkage: u32) -> Option<u32>;

    /// Lets the program go on after a service.
    fn acknowledge(_: &mut dyn Storage) {}
}

/// A back end as the driver sees it.
pub trait Backend: Sync {
    /// Compiles a module that is bound to this target.
    fn object(&self, module: &Module, schedule: bool) -> Result<Object, Diagnostic>;

    /// Where the register allocator gives a step of that object the wrong value, if it does.
    fn misallocation(&self, module: &Module, schedule: bool) -> Option<Position>;

    /// The object that starts a program at [`START`].
    fn start(&self, platform: Platform, main: &str) -> Object;

    /// See [`Machine::processor`].
    fn processor(&self, memory: u32) -> Box<dyn Simulator>;

    /// See [`Machine::caller`].
    fn caller(&self, memory: &dyn Storage, linkage: u32) -> Option<u32>;

    /// See [`Machine::acknowledge`].
    fn acknowledge(&self, memory: &mut dyn Storage);
}

/// Compiles a module that is bound to the machine.
pub fn assembly<M: Machine>(
    module: &Module,
    schedule: bool,
) -> Result<Assembly<M::Instruction>, Diagnostic> {
    let platform = Platform::new(module.model, M::TARGET);
    let functions = legalise::legalise(module, platform, &M::CAPABILITIES)?;
    let mut assembly = Assembly::new(platform);
    let symbols = data::declare(module, &functions, &mut assembly)?;
    assembly.object.needs.stack = module.functions.values().any(|function| function.recursive);
    // Each stage consumes the last one's product, as a large routine's are large.
    for (id, function) in functions.into_iter().filter(|(_, it)| it.linkage != Linkage::Import) {
        assembly.object.needs = assembly.object.needs.with(needs(&function));
        let (entry, position) = (symbols.function(id), function.position);
        let allocated = allocate::allocate::<M>(&steps_of::<M>(
            function,
            &symbols,
            &mut assembly.labels,
            schedule,
        ));
        let routine = linear::lay_out(allocated, entry, position, &mut assembly.labels);
        let linkage =
            M::emit(&routine, &mut assembly).map_err(|error| error.at(module.locate(position)))?;
        assembly.end_routine(entry, linkage);
    }
    Ok(assembly)
}

fn steps_of<M: Machine>(
    mut function: Function,
    symbols: &data::Symbols,
    labels: &mut Labels,
    schedule: bool,
) -> steps::Steps<M::Op> {
    oldiron_passes::tidy(&mut function);
    let mut steps = select::select::<M>(&function, symbols, labels);
    if schedule {
        schedule::schedule::<M>(&mut steps);
    }
    steps
}

fn needs(function: &Function) -> Needs {
    let asks = |service| function.instructions().any(|inst| inst.op == Op::Low(Low::Trap(service)));
    Needs {
        heap: [Service::Allocate, Service::TryAllocate, Service::GomAllocate].into_iter().any(asks),
        clock: asks(Service::Seconds),
        stack: false,
    }
}

impl<M: Machine> Backend for M {
    fn object(&self, module: &Module, schedule: bool) -> Result<Object, Diagnostic> {
        Ok(assembly::<M>(module, schedule)?.assemble())
    }

    fn misallocation(&self, module: &Module, schedule: bool) -> Option<Position> {
        let mut assembly = Assembly::<M::Instruction>::new(Platform::new(module.model, M::TARGET));
        let functions =
            legalise::legalise(module, Platform::new(module.model, M::TARGET), &M::CAPABILITIES)
                .ok()?;
        let symbols = data::declare(module, &functions, &mut assembly).ok()?;
        functions.into_iter().map(|(_, it)| it).filter(|it| it.linkage != Linkage::Import).find_map(
            |function| {
                let steps = steps_of::<M>(function, &symbols, &mut assembly.labels, schedule);
                allocate::first_mistake(&steps, &allocate::allocate::<M>(&steps))
            },
        )
    }

    fn start(&self, platform: Platform, main: &str) -> Object {
        let mut assembly = Assembly::new(platform);
        let main = assembly.import(oldiron_object::Import {
            name: main.to_owned(),
            caller: None,
            location: None,
        });
        let start = assembly.labels.named(START, Meaning::Code);
        assembly.exports.push((start, None));
        assembly.code.push(Item::Label(start));
        M::start(main, &mut assembly);
        assembly.assemble()
    }

    fn processor(&self, memory: u32) -> Box<dyn Simulator> {
        M::processor(memory)
    }

    fn caller(&self, memory: &dyn Storage, linkage: u32) -> Option<u32> {
        M::caller(memory, linkage)
    }

    fn acknowledge(&self, memory: &mut dyn Storage) {
        M::acknowledge(memory);
    }
}
