//! The arguments and results of a request, in the host's own types.

use oldiron_ir::{Reply, StandardFile};
use oldiron_machine::{Cell, Model};

use crate::{
    error::{Result, fault},
    files::Unit,
    memory::{Address, name_in},
};

/// The reply of a service that has no result.
pub(crate) const NOTHING: Reply = [Cell(0); 2];

/// The argument cells of a request, by position.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub model: Model,
    pub cells: &'a [Cell],
}

impl Request<'_> {
    pub fn cell(self, n: usize) -> Cell {
        self.cells.get(n).copied().unwrap_or_default()
    }

    /// The cells of a value that may be double.
    pub fn pair(self, n: usize) -> [Cell; 2] {
        [self.cell(n), self.cell(n + 1)]
    }

    pub fn integer(self, n: usize) -> i64 {
        self.model.integer(self.cell(n))
    }

    /// An integer that cannot be negative. `what` names it if it is.
    pub fn count(self, n: usize, what: &str) -> Result<usize> {
        let count = self.integer(n);
        usize::try_from(count).or_else(|_| fault(format!("{what} cannot be {count}")))
    }

    pub fn address(self, n: usize) -> Address {
        Address(self.integer(n))
    }

    /// A unit's number, or the name of its file as a CDC program may give it: `6LOUTPUT`.
    pub fn unit(self, n: usize) -> Result<Unit> {
        Unit::new(self.integer(n)).or_else(|error| {
            let named = StandardFile::number(&name_in(self.model, self.cell(n))).ok_or(error)?;
            Unit::new(named.into())
        })
    }

    /// The reply that gives an integer, which the service knows to fit a cell.
    pub fn reply(self, value: i64) -> Reply {
        [self.model.integer_cell(value.into()).unwrap_or_default(), Cell(0)]
    }
}
