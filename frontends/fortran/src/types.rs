//! FORTRAN's data types.

use std::fmt;

use oldiron_frontend::lower::check::Kind;
use oldiron_ir::{Item, Type};
use oldiron_machine::{Model, Precision};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataType {
    Integer,
    /// `INTEGER*2`.
    Halfword,
    Real,
    Double,
    Complex,
    DoubleComplex,
    Logical,
    /// `LOGICAL*1`.
    Byte,
    /// A word of extended core storage, which only READEC and WRITEC can reach.
    Ecs,
}

impl DataType {
    pub fn floating(precision: Precision) -> Self {
        if precision == Precision::Single { Self::Real } else { Self::Double }
    }

    pub fn complex(precision: Precision) -> Self {
        if precision == Precision::Single { Self::Complex } else { Self::DoubleComplex }
    }

    /// The type that IBM's `*bytes` makes of this one.
    pub fn with_length(self, bytes: u64) -> Option<Self> {
        Some(match (self, bytes) {
            (Self::Integer | Self::Halfword, 2) => Self::Halfword,
            (Self::Integer | Self::Halfword, 4) => Self::Integer,
            (Self::Real | Self::Double, 4) => Self::Real,
            (Self::Real | Self::Double, 8) => Self::Double,
            (Self::Complex | Self::DoubleComplex, 8) => Self::Complex,
            (Self::Complex | Self::DoubleComplex, 16) => Self::DoubleComplex,
            (Self::Logical | Self::Byte, 1) => Self::Byte,
            (Self::Logical | Self::Byte, 4) => Self::Logical,
            _ => return None,
        })
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::Halfword)
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Self::Logical | Self::Byte)
    }

    pub fn is_complex(self) -> bool {
        self.item().parts() == 2
    }

    /// The precision of a floating value, or of each part of a complex one.
    pub fn precision(self) -> Option<Precision> {
        self.item().precision()
    }

    /// The size in address units.
    pub fn units(self, model: Model) -> u64 {
        u64::from(self.item().parts() * self.item().part_units(model))
    }

    /// How many characters a value holds.
    pub fn characters(self, model: Model) -> usize {
        self.units(model) as usize * (model.unit_bits() / model.charset().bits()) as usize
    }

    /// The type of each part while it is worked on.
    pub fn part(self, model: Model) -> Type {
        self.precision().map_or(Type::cell(model), Type::Float)
    }

    /// The type of each part in storage.
    pub fn stored(self, model: Model) -> Type {
        match (self, model) {
            (Self::Halfword, Model::S370) => Type::Int(16),
            (Self::Byte, Model::S370) => Type::Int(8),
            _ => self.part(model),
        }
    }

    /// The results of a function of this type.
    pub fn results(self, model: Model) -> Vec<Type> {
        vec![self.part(model); self.item().parts() as usize]
    }

    pub fn item(self) -> Item {
        match self {
            Self::Integer | Self::Ecs => Item::Integer,
            Self::Halfword => Item::Halfword,
            Self::Real => Item::Real,
            Self::Double => Item::Double,
            Self::Complex => Item::Complex,
            Self::DoubleComplex => Item::DoubleComplex,
            Self::Logical => Item::Logical,
            Self::Byte => Item::Byte,
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Integer => Kind::Integer,
            Self::Halfword => Kind::ShortInteger,
            Self::Real => Kind::Real,
            Self::Double => Kind::Double,
            Self::Complex => Kind::Complex,
            Self::DoubleComplex => Kind::DoubleComplex,
            Self::Logical => Kind::Logical,
            Self::Byte => Kind::ShortLogical,
            Self::Ecs => Kind::Any,
        }
    }
}

/// The integer that stands for a truth value. The 6600 goes by the sign.
pub fn truth_number(model: Model, truth: bool) -> i128 {
    if model.is_ones_complement() { -i128::from(truth) } else { truth.into() }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Integer => "INTEGER",
            Self::Halfword => "INTEGER*2",
            Self::Real => "REAL",
            Self::Double => "DOUBLE PRECISION",
            Self::Complex => "COMPLEX",
            Self::DoubleComplex => "COMPLEX*16",
            Self::Logical => "LOGICAL",
            Self::Byte => "LOGICAL*1",
            Self::Ecs => "ECS",
        })
    }
}
