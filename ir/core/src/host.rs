//! The two sides of a service request: the running program and the host that serves it.

use std::ops::Range;

use oldiron_machine::{Cell, CellAddress, Platform};

use crate::{Fault, Location, Service, Trap};

/// Serves a program's requests. One implementation serves the interpreter and every simulator.
pub trait Host {
    /// `arguments` has [`Service::MAX_CELLS`] cells. Those past the ones given hold anything.
    fn serve(
        &mut self,
        service: Service,
        arguments: &[Cell],
        guest: &mut dyn Guest,
    ) -> Result<Reply, Halt>;
}

/// What a host may see of the running program.
pub trait Guest {
    fn platform(&self) -> Platform;

    /// The cell at an address, or `None` outside the program's memory.
    fn read(&self, address: CellAddress) -> Option<Cell>;

    /// Stores a cell, or gives `None` outside the program's memory.
    #[must_use]
    fn write(&mut self, address: CellAddress, cell: Cell) -> Option<()>;

    /// The cells that the host may allocate. The end is the same at every optimisation level.
    fn heap(&self) -> Range<CellAddress>;

    /// Time on the simulated machine since the program started.
    fn seconds(&self) -> f64;

    /// The active routines of the user's program, innermost first.
    fn traceback(&self) -> Vec<Frame>;
}

/// The result of a service: no cell, one, or two for a double floating value.
pub type Reply = [Cell; 2];

/// Why a service ends the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// A normal end.
    Exit,
    /// A fault, with its cause in words. The driver adds the source position.
    Fault(String),
}

/// An active routine and the place that it has reached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    pub routine: String,
    pub location: Option<Location>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    pub end: End,
    /// The active routines at the end, innermost first.
    pub traceback: Vec<Frame>,
    /// Machine instructions executed, or IR instructions in the interpreter.
    pub instructions: u64,
    /// Time on the simulated machine, if it was measured.
    pub seconds: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    Exit,
    Trap(Trap),
    /// A service ended the program, for the cause given.
    Failed(String),
    StepLimit,
}

impl Outcome {
    pub fn new(end: End, traceback: Vec<Frame>, instructions: u64, seconds: Option<f64>) -> Self {
        Self { end, traceback, instructions, seconds }
    }

    /// The last place in the user's source that the program reached.
    pub fn location(&self) -> Option<&Location> {
        self.traceback.iter().find_map(|frame| frame.location.as_ref())
    }
}

impl From<Halt> for End {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Exit => Self::Exit,
            Halt::Fault(cause) => Self::Failed(cause),
        }
    }
}

impl<T: Into<Trap>> From<T> for End {
    fn from(trap: T) -> Self {
        Self::Trap(trap.into())
    }
}

/// Serves a request. The fault service ends the run just as the machine's own trap would.
pub fn serve(
    host: &mut dyn Host,
    service: Service,
    arguments: &[Cell],
    guest: &mut dyn Guest,
) -> Result<Reply, End> {
    let code = guest.platform().model.integer(arguments[0]);
    match Fault::from_number(code).filter(|_| service == Service::Fault) {
        Some(fault) => Err(fault.into()),
        None => Ok(host.serve(service, arguments, guest)?),
    }
}

impl Frame {
    /// The most frames that a traceback has.
    pub const MAX_TRACEBACK: usize = 32;

    /// What a front end adds to a routine's name starts with a dot, and is not shown.
    pub fn new(routine: &str, location: Option<Location>) -> Self {
        Self { routine: routine.split('.').next().unwrap_or(routine).to_owned(), location }
    }
}
