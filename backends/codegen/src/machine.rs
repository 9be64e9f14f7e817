//! What a back end supplies.

use oldiron_ir::{Diagnostic, Exit, InstData, Op, Type};
use oldiron_machine::Target;
use oldiron_simulator::{Simulator, Storage};

use crate::{Assembly, Capabilities, Class, Encode, Label, Routine, Selector, Step, Timing};

/// What a debugger must know of a calling convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// The way back is in a register, and leads to the instruction after the call.
    Register,
    /// The same, but that instruction is a jump over the list of arguments.
    ListAfterCall,
    /// The way back is a jump in the routine's first word, and the code follows it.
    EntryWord,
}

/// A few tables, instruction selection, and the instructions of each selected step.
pub trait Machine: Sized + Sync {
    /// What a selected step does.
    type Op: Clone;
    type Instruction: Encode;

    const TARGET: Target;
    const CAPABILITIES: Capabilities;
    const CONVENTION: Convention = Convention::Register;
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
    fn caller(word_at: &dyn Fn(u32) -> Option<u64>, linkage: u32) -> Option<u32>;

    /// Lets the program go on after a service.
    fn acknowledge(_: &mut dyn Storage) {}
}
