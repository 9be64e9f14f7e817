//! Registers, in a numbering that each machine chooses, and the classes that hold each type.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A register that the allocator may use. Its number is below [`Reg::COUNT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(pub u8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegSet(u32);

/// The registers that can hold a type.
pub struct Class {
    pub all: RegSet,
    /// Those to take first, other things being equal.
    pub preferred: RegSet,
    /// Those that one instruction fills from storage.
    pub loadable: RegSet,
    /// Those that may keep a value all through a loop, best first. The rest are for its own work.
    pub resident: &'static [u8],
}

impl Reg {
    pub const COUNT: usize = 24;

    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl RegSet {
    pub const EMPTY: Self = Self(0);

    pub const fn of(numbers: &[u8]) -> Self {
        match numbers {
            [] => Self::EMPTY,
            [first, rest @ ..] => Self(1 << *first).union(Self::of(rest)),
        }
    }

    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn contains(self, reg: Reg) -> bool {
        self.0 >> reg.0 & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub fn iter(mut self) -> impl Iterator<Item = Reg> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| Reg(self.0.trailing_zeros() as u8))?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }

    /// Those that are also in `wanted`, unless none is.
    #[must_use]
    pub(crate) fn favouring(self, wanted: impl Into<Self>) -> Self {
        Some(self & wanted.into()).filter(|both| !both.is_empty()).unwrap_or(self)
    }
}

impl From<Reg> for RegSet {
    fn from(reg: Reg) -> Self {
        Self(1 << reg.0)
    }
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<T: IntoIterator<Item = Reg>>(regs: T) -> Self {
        regs.into_iter().fold(Self::EMPTY, |all, reg| all | reg)
    }
}

impl<T: Into<Self>> BitOr<T> for RegSet {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        self.union(other.into())
    }
}

impl<T: Into<Self>> BitOrAssign<T> for RegSet {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl BitAnd for RegSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl<T: Into<Self>> Sub<T> for RegSet {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        Self(self.0 & !other.into().0)
    }
}
