//! The tag field, which says how an address is modified.

use std::fmt;

/// The last six bits of an instruction or of an indirect word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag(pub u8);

/// The meaning of a tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    /// `y,3`
    Register(Designator),
    /// `y,3*`
    RegisterThenIndirect(Designator),
    /// `y,ID`
    IndirectThenTally(Tally),
    /// `y,*3`
    IndirectThenRegister(Designator),
}

/// What is added to an address, or for DU and DL, where the address stands as the operand itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Designator {
    N,
    AU,
    QU,
    DU,
    IC,
    AL,
    QL,
    DL,
    X(u8),
}

/// What is done with a tally word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tally {
    F = 0o00,
    SD = 0o04,
    CI = 0o10,
    I = 0o11,
    SC = 0o12,
    AD = 0o13,
    DI = 0o14,
    DIC = 0o15,
    ID = 0o16,
    IDC = 0o17,
}

impl Tag {
    pub const NONE: Self = Self(0);
    pub const AU: Self = Self(1);
    pub const QU: Self = Self(2);
    pub const DU: Self = Self(3);
    pub const IC: Self = Self(4);
    pub const AL: Self = Self(5);
    pub const QL: Self = Self(6);
    pub const DL: Self = Self(7);

    /// `y,n`
    pub const fn x(register: u8) -> Self {
        Self(0o10 | register)
    }

    /// From `y,r` to `y,r*`.
    #[must_use]
    pub const fn then_indirect(self) -> Self {
        Self(0o20 | self.0)
    }

    /// From `y,r` to `y,*r`.
    #[must_use]
    pub const fn after_indirect(self) -> Self {
        Self(0o60 | self.0)
    }

    /// `None` for the six tags that the 635 does not have.
    #[inline]
    pub fn modifier(self) -> Option<Modifier> {
        use Tally::*;
        Some(match self.0 >> 4 {
            0 => Modifier::Register(self.designator()),
            1 => Modifier::RegisterThenIndirect(self.designator()),
            2 => {
                let kinds = [F, SD, CI, I, SC, AD, DI, DIC, ID, IDC];
                Modifier::IndirectThenTally(kinds.into_iter().find(|it| *it as u8 == self.0 & 15)?)
            }
            _ => Modifier::IndirectThenRegister(self.designator()),
        })
    }

    #[inline(always)]
    pub(crate) const fn designator(self) -> Designator {
        use Designator::*;
        if self.0 & 0o10 == 0 {
            [N, AU, QU, DU, IC, AL, QL, DL][self.0 as usize & 7]
        } else {
            X(self.0 & 7)
        }
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.modifier() {
            Some(Modifier::Register(designator)) => write!(f, "{designator}"),
            Some(Modifier::RegisterThenIndirect(Designator::N)) => write!(f, "*"),
            Some(Modifier::RegisterThenIndirect(designator)) => write!(f, "{designator}*"),
            Some(Modifier::IndirectThenTally(kind)) => write!(f, "{kind:?}"),
            Some(Modifier::IndirectThenRegister(designator)) => write!(f, "*{designator}"),
            None => write!(f, "{:02o}", self.0),
        }
    }
}

impl fmt::Display for Designator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::X(register) => write!(f, "{register}"),
            named => write!(f, "{named:?}"),
        }
    }
}
