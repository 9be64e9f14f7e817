//! A back end as the driver sees it, with no trace of its instructions.

use oldiron_ir::{Diagnostic, Module, Position};
use oldiron_machine::Platform;
use oldiron_object::{Image, Import, Object};
use oldiron_simulator::{Simulator, Storage};

use crate::{Assembly, Convention, Item, Machine, Meaning, pipeline, unwind};

/// The name under which the start-up code exports its first instruction.
pub const START: &str = "$START";

/// Every [`Machine`] is one.
pub trait Backend: Sync {
    /// Compiles a module that is bound to this target.
    fn object(&self, module: &Module, schedule: bool) -> Result<Object, Diagnostic>;

    /// Where the register allocator gives a step of that object the wrong value, if it does.
    fn misallocation(&self, module: &Module, schedule: bool) -> Option<Position>;

    /// The object that starts a program at [`START`].
    fn start(&self, platform: Platform, main: &str) -> Object;

    /// See [`Machine::processor`].
    fn processor(&self, memory: u32) -> Box<dyn Simulator>;

    fn convention(&self) -> Convention;

    /// See [`Machine::caller`].
    fn caller(&self, memory: &dyn Storage, linkage: u32) -> Option<u32>;

    /// An address within each call that led to `address`, innermost first, up to `most` of them.
    fn callers(&self, image: &Image, memory: &dyn Storage, address: u32, most: usize) -> Vec<u32>;

    /// See [`Machine::acknowledge`].
    fn acknowledge(&self, memory: &mut dyn Storage);
}

impl<M: Machine> Backend for M {
    fn object(&self, module: &Module, schedule: bool) -> Result<Object, Diagnostic> {
        Ok(pipeline::assembly::<M>(module, schedule)?.assemble())
    }

    fn misallocation(&self, module: &Module, schedule: bool) -> Option<Position> {
        pipeline::misallocation::<M>(module, schedule)
    }

    fn start(&self, platform: Platform, main: &str) -> Object {
        let mut assembly = Assembly::new(platform);
        let main = assembly.import(Import::new(main, None));
        let start = assembly.labels.named(START, Meaning::Code);
        assembly.exports.push((start, None));
        assembly.code.push(Item::Label(start));
        M::start(main, &mut assembly);
        assembly.assemble()
    }

    fn processor(&self, memory: u32) -> Box<dyn Simulator> {
        M::processor(memory)
    }

    fn convention(&self) -> Convention {
        M::CONVENTION
    }

    fn caller(&self, memory: &dyn Storage, linkage: u32) -> Option<u32> {
        M::caller(&|at| memory.read_word(at).ok(), linkage)
    }

    fn callers(&self, image: &Image, memory: &dyn Storage, address: u32, most: usize) -> Vec<u32> {
        unwind::callers::<M>(image, memory, address, most)
    }

    fn acknowledge(&self, memory: &mut dyn Storage) {
        M::acknowledge(memory);
    }
}
