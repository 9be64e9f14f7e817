//! The two sides of a service request: the running program and the host that serves it.

use std::ops::Range;

use oldiron_machine::{Cell, CellAddress, Platform};

use crate::{Location, Service};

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
pub struct Frame {
    pub routine: String,
    pub location: Option<Location>,
}
