//! Addresses, in the forms that instructions can take.

use oldiron_ir::Value;
use smallvec::SmallVec;

use crate::Label;

/// An address as a sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub label: Option<Label>,
    pub offset: i64,
    /// At most two.
    pub terms: SmallVec<[Value; 2]>,
}

/// What an instruction keeps of a [`Place`], whose terms have become its step's last operands.
#[derive(Clone, Copy)]
pub struct Mode {
    pub label: Option<Label>,
    pub offset: i64,
    pub terms: usize,
}

impl Place {
    pub fn at(label: Label, offset: i64) -> Self {
        Self { label: Some(label), offset, terms: SmallVec::new() }
    }

    pub fn mode(&self) -> Mode {
        Mode { label: self.label, offset: self.offset, terms: self.terms.len() }
    }

    /// Whether it is the sum of its terms and nothing else.
    pub fn is_bare(&self) -> bool {
        self.label.is_none() && self.offset == 0
    }

    /// Whether a machine with an address field and one index, or else two registers, can reach it.
    pub fn has_index_or_pair(&self) -> bool {
        self.terms.len() < 2 || self.is_bare()
    }
}
