//! A run that its caller drives one step at a time, looking at whatever it likes in between.

use oldiron_ir::{Block, End, Function, Host, InstData, Module, Operand, Position, Type, Value};

use crate::{Program, machine::Machine, memory::Reach};

/// A run in progress. [`Program::run`] pays nothing for this way of running.
pub struct Stepper<'a>(Machine<'a>);

/// What a run does next.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Point<'a> {
    pub module: &'a Module,
    /// The module's place in the order of the link.
    pub module_index: usize,
    pub function: &'a Function,
    pub block: Block,
    /// Without one, it is the block's exit.
    pub inst: Option<&'a InstData>,
    pub position: Position,
    /// How many calls are active.
    pub depth: usize,
}

impl<'a> Stepper<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        Self(Machine::new(program))
    }

    pub fn point(&self) -> Point<'a> {
        let now = &self.0.current;
        Point {
            module: now.routine.module,
            module_index: now.routine.module_index,
            function: now.routine.function,
            block: now.block,
            inst: now.instruction(),
            position: now.position(),
            depth: self.0.callers.len(),
        }
    }

    /// Does what [`Stepper::point`] says. After an error, the run is over.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<(), End> {
        self.0.steps += 1;
        self.0.step(host)
    }

    pub fn steps(&self) -> u64 {
        self.0.steps
    }

    /// A value of the running function.
    pub fn operand(&self, value: Value) -> Operand {
        self.0.current.operands(&[value])[0]
    }

    /// What is in exposed storage at an address.
    pub fn peek(&self, ty: Type, address: u64) -> Option<Operand> {
        self.0.memory.load(ty, address, Reach::Exposed).ok().map(|bits| Operand { ty, bits })
    }
}
