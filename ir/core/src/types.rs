//! The types of values.

use std::{fmt, str::FromStr};

use oldiron_machine::{Model, Precision, mask, sign_extend};

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// The result of a comparison. It cannot be stored.
    Bool,
    /// A two's-complement integer of 2 to 128 bits.
    Int(u8),
    /// The 6600's 60-bit ones'-complement integer.
    Ones,
    /// A floating value, whose format `bind` chooses.
    Float(Precision),
    /// An address or a distance, in the model's address units. It cannot be stored.
    Address,
}

impl Type {
    pub const SINGLE: Self = Self::Float(Precision::Single);
    pub const DOUBLE: Self = Self::Float(Precision::Double);

    /// The integer that fills one cell of `model`.
    pub const fn cell(model: Model) -> Self {
        if model.is_ones_complement() { Self::Ones } else { Self::Int(model.cell_bits() as u8) }
    }

    pub const fn is_integer(self) -> bool {
        matches!(self, Self::Int(_) | Self::Ones)
    }

    pub const fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// The size of the bit pattern. Floating types have none of their own, and give 128.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Int(bits) => bits as u32,
            Self::Ones => 60,
            Self::Address => 64,
            Self::Float(_) => 128,
        }
    }

    /// The address units that the type fills, if it can be loaded and stored under `model`.
    ///
    /// An integer can if it is one cell, two cells, or one or two bytes of the `s370` model.
    pub fn units(self, model: Model) -> Option<u32> {
        let cell = model.units_per_cell();
        match self {
            Self::Float(precision) => Some(precision.cells() * cell),
            _ if self == Self::cell(model) => Some(cell),
            Self::Int(bits) if model.is_ones_complement() || bits == 0 => None,
            Self::Int(bits) if u32::from(bits) == 2 * model.cell_bits() => Some(2 * cell),
            Self::Int(bits @ (8 | 16)) if model.unit_bits() == 8 => Some(u32::from(bits) / 8),
            _ => None,
        }
    }

    /// The number that a pattern of this type stands for. Minus zero is zero.
    pub const fn value(self, pattern: u128) -> i128 {
        let signed = sign_extend(pattern, self.bits());
        match self {
            Self::Bool => pattern as i128,
            Self::Ones if signed < 0 => signed + 1,
            _ => signed,
        }
    }

    /// The pattern of a number, cut to this type's size.
    pub const fn pattern(self, value: i128) -> u128 {
        let borrow = matches!(self, Self::Ones) && value < 0;
        value.wrapping_sub(borrow as i128) as u128 & mask(self.bits())
    }

    /// The least and the greatest number of an integer type.
    pub const fn range(self) -> (i128, i128) {
        let most = mask(self.bits() - 1) as i128;
        match self {
            Self::Bool => (0, 1),
            Self::Ones => (-most, most),
            _ => (-most - 1, most),
        }
    }

    pub const fn holds(self, value: i128) -> bool {
        let (least, most) = self.range();
        least <= value && value <= most
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Int(bits) => write!(f, "i{bits}"),
            Self::Ones => f.write_str("o60"),
            Self::Float(precision) => write!(f, "f{}", precision.cells()),
            Self::Address => f.write_str("addr"),
        }
    }
}

impl FromStr for Type {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        match name {
            "bool" => Ok(Self::Bool),
            "o60" => Ok(Self::Ones),
            "f1" => Ok(Self::SINGLE),
            "f2" => Ok(Self::DOUBLE),
            "addr" => Ok(Self::Address),
            _ => match name.strip_prefix('i').map(str::parse) {
                Some(Ok(bits @ 2..=128)) => Ok(Self::Int(bits)),
                _ => Err(()),
            },
        }
    }
}
