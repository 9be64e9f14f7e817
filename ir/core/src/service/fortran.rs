//! What the arguments of the FORTRAN services mean.

use oldiron_machine::{Model, Precision};

/// The common block of two cells through which a caller of the library's SYSTEM offers to go to a
/// recovery routine, and gets the answer of [`ReportRecoverable`](super::Service::ReportRecoverable).
pub const RECOVERY_BLOCK: &str = "Q8MEND";

/// The type of an item in a FORTRAN list. A request gives it as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Item {
    /// Also a typeless word.
    Integer = 0,
    Real = 1,
    Double = 2,
    Complex = 3,
    DoubleComplex = 4,
    /// True is read as -1 under the `cdc6600` model, where any negative word is true. Elsewhere
    /// it is read as 1, and any word but zero is true.
    Logical = 5,
    /// `INTEGER*2`, which fills a whole cell on the word-addressed models.
    Halfword = 6,
    /// `LOGICAL*1`, likewise.
    Byte = 7,
}

impl Item {
    pub fn from_number(number: i64) -> Option<Self> {
        use Item::*;
        let all = [Integer, Real, Double, Complex, DoubleComplex, Logical, Halfword, Byte];
        all.into_iter().find(|item| *item as i64 == number)
    }

    /// The precision of the value, or of each of its parts, if it is floating.
    pub const fn precision(self) -> Option<Precision> {
        match self {
            Self::Real | Self::Complex => Some(Precision::Single),
            Self::Double | Self::DoubleComplex => Some(Precision::Double),
            _ => None,
        }
    }

    /// Two for a complex value, else one.
    pub const fn parts(self) -> u32 {
        if matches!(self, Self::Complex | Self::DoubleComplex) { 2 } else { 1 }
    }

    /// The address units that each part fills.
    pub const fn part_units(self, model: Model) -> u32 {
        let cell = model.units_per_cell();
        match self {
            Self::Double | Self::DoubleComplex => 2 * cell,
            Self::Halfword => cell.div_ceil(2),
            Self::Byte => 1,
            _ => cell,
        }
    }
}

/// The conditions that a READ deals with itself. Any other is a fault.
#[derive(Clone, Copy, Debug)]
pub struct Catch;

impl Catch {
    /// The statement has `END=`.
    pub const END: u8 = 1;
    /// The statement has `ERR=`.
    pub const ERROR: u8 = 2;
    /// The program tests for ends of file afterwards, as CDC programs do. The READ does nothing at
    /// one, and it is a fault to read the unit again before [`TestEnd`](super::Service::TestEnd).
    pub const END_LATER: u8 = 4;
}

/// The unit numbers of files that have names. A program's own units are 0 to 99.
#[derive(Clone, Copy, Debug)]
pub struct StandardFile;

impl StandardFile {
    /// Standard input, which is also unit 5 unless that is connected elsewhere.
    pub const INPUT: u16 = 1005;
    /// Standard output, and unit 6.
    pub const OUTPUT: u16 = 1006;
    /// The card punch, and unit 7.
    pub const PUNCH: u16 = 1007;
    /// A front end numbers the other names on a PROGRAM line from here.
    pub const FIRST_OTHER: u16 = 1100;
    /// The highest unit that a program can give by its number.
    pub const LAST_UNIT: u16 = 99;

    /// The unit that `INPUT`, `OUTPUT`, `PUNCH` or `TAPEn` names.
    pub fn number(name: &str) -> Option<u16> {
        match name {
            "INPUT" => Some(Self::INPUT),
            "OUTPUT" => Some(Self::OUTPUT),
            "PUNCH" => Some(Self::PUNCH),
            _ => name.strip_prefix("TAPE")?.parse().ok().filter(|&unit| unit <= Self::LAST_UNIT),
        }
    }
}
