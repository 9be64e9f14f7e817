//! What each language can say, and what its words hold.

use std::ops::RangeInclusive;

use crate::model::{Binary, Class, Kind, Precision};

/// A language under one data model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    FortranCdc,
    FortranGe,
    FortranIbm,
    Gom,
    Jovial,
    Sympl,
}

/// Every machine's shortest floating format holds whole numbers up to here exactly.
const EXACT_LIMIT: i128 = (1 << 20) - 1;

pub struct Traits {
    pub word_bits: u32,
    pub ones_complement: bool,
    /// The bits of magnitude that multiplication and division can take.
    pub product_bits: u32,
    /// The kinds of variable beyond the integer of one word.
    pub kinds: &'static [Kind],
    /// The kinds beyond that integer that may overlay an array of words.
    pub views: &'static [Kind],
    /// The integer operators beyond `+`, `-` and `*`.
    pub operators: &'static [Binary],
    pub first_subscript: i128,
    pub features: &'static [Feature],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Feature {
    /// A counted loop runs once even if it starts past its limit.
    OneTripLoops,
    DownwardLoops,
    /// A jump out of a counted loop and back into it.
    Detours,
    /// Statements of a routine that it performs from several places, and that may jump out.
    Closes,
    Entries,
    /// A label as an argument.
    Escapes,
    Recursion,
    Overlays,
    /// Variables of mixed kinds that lie end to end.
    Records,
    /// Tables whose fields the compiler places.
    Packing,
    /// Products and quotients of integers that are longer than a word.
    LongProducts,
    /// Two dimensions.
    Matrices,
    /// Tables of packed fields, and integers of any width.
    Tables,
    /// Some bits of a variable as a place.
    Parts,
    Exchange,
    /// Simple parameters that are their arguments' own storage.
    References,
    /// An element as such an argument, where otherwise it would be copied.
    ElementReferences,
    /// Parameters that are copied in.
    Copies,
    /// Parameters that are copied out.
    Outputs,
}

const HALFWORD: Kind = Kind::Integer { bits: 16, signed: true };
const BYTE: Kind = Kind::Integer { bits: 8, signed: false };

const FORTRAN: Traits = {
    use {Binary::*, Feature::*, Precision::*};
    Traits {
        word_bits: 36,
        ones_complement: false,
        product_bits: 35,
        kinds: &[
            Kind::Whole(Single),
            Kind::Whole(Double),
            Kind::Rough(Single),
            Kind::Rough(Double),
            Kind::Rough(Complex),
            Kind::Flag,
            Kind::Text,
        ],
        views: &[],
        operators: &[
            Divide, Divide, Remainder, Power, Least, Greatest, Sign, And, Or, Xor, ShiftLeft,
            ShiftRight,
        ],
        first_subscript: 1,
        features: &[
            OneTripLoops,
            Records,
            Detours,
            Entries,
            Escapes,
            Overlays,
            Matrices,
            References,
            ElementReferences,
        ],
    }
};

const FORTRAN_CDC: Traits =
    Traits { word_bits: 60, ones_complement: true, product_bits: 48, ..FORTRAN };

const FORTRAN_IBM: Traits =
    Traits { word_bits: 32, product_bits: 31, views: &[HALFWORD], ..FORTRAN };

const GOM: Traits = {
    use {Binary::*, Feature::*, Precision::*};
    Traits {
        kinds: &[
            Kind::Integer { bits: 64, signed: true },
            Kind::Whole(Single),
            Kind::Whole(Double),
            Kind::Rough(Single),
            Kind::Rough(Double),
            Kind::Flag,
            Kind::Text,
        ],
        views: &[HALFWORD, BYTE],
        operators: &[Divide, Divide, Remainder, Power, And, Or, Xor, ShiftLeft, ShiftRight],
        features: &[
            DownwardLoops,
            Detours,
            Entries,
            Escapes,
            Recursion,
            Closes,
            Records,
            Overlays,
            Matrices,
            References,
            ElementReferences,
        ],
        first_subscript: 0,
        ..FORTRAN_IBM
    }
};

const JOVIAL: Traits = {
    use {Binary::*, Feature::*, Precision::*};
    Traits {
        kinds: &[
            Kind::Integer { bits: 40, signed: true },
            Kind::Integer { bits: 64, signed: true },
            Kind::Fixed { fraction_bits: 3 },
            Kind::Fixed { fraction_bits: 8 },
            Kind::Whole(Single),
            Kind::Rough(Single),
            Kind::Flag,
            Kind::Text,
            Kind::Status,
        ],
        operators: &[Divide, Divide, Remainder],
        first_subscript: 0,
        features: &[
            DownwardLoops,
            Escapes,
            Overlays,
            Matrices,
            LongProducts,
            Closes,
            Packing,
            Tables,
            Parts,
            Exchange,
            Copies,
            Outputs,
        ],
        ..FORTRAN
    }
};

const SYMPL: Traits = {
    use {Binary::*, Feature::*, Precision::*};
    Traits {
        kinds: &[Kind::Whole(Single), Kind::Rough(Single), Kind::Flag, Kind::Text, Kind::Status],
        operators: &[Divide, Divide, Remainder, Power, And, Or, Xor],
        first_subscript: 0,
        features: &[
            DownwardLoops,
            Closes,
            Entries,
            Escapes,
            Overlays,
            Matrices,
            Tables,
            Parts,
            Exchange,
            References,
            Copies,
        ],
        ..FORTRAN_CDC
    }
};

impl Dialect {
    pub(crate) fn traits(self) -> &'static Traits {
        match self {
            Self::FortranCdc => &FORTRAN_CDC,
            Self::FortranGe => &FORTRAN,
            Self::FortranIbm => &FORTRAN_IBM,
            Self::Gom => &GOM,
            Self::Jovial => &JOVIAL,
            Self::Sympl => &SYMPL,
        }
    }
}

impl Traits {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub fn word(&self) -> Kind {
        Kind::Integer { bits: self.word_bits, signed: true }
    }

    /// The greatest magnitude of a sum.
    pub fn limit(&self, class: Class) -> i128 {
        match class {
            Class::Long => i64::MAX.into(),
            Class::Fractional => EXACT_LIMIT,
            _ => (1 << (self.word_bits - 1)) - 1,
        }
    }

    /// The greatest magnitude in a product or a quotient.
    pub fn product_limit(&self, class: Class) -> i128 {
        if class == Class::Word { (1 << self.product_bits) - 1 } else { self.limit(class) }
    }

    /// The values that a variable may be given.
    pub fn range(&self, kind: Kind) -> RangeInclusive<i128> {
        match kind {
            Kind::Integer { bits, signed: true } => 1 - (1 << (bits - 1))..=(1 << (bits - 1)) - 1,
            Kind::Integer { bits, .. } => 0..=(1 << bits.min(self.word_bits - 1)) - 1,
            Kind::Fixed { .. } => -4095..=4095,
            _ => -EXACT_LIMIT..=EXACT_LIMIT,
        }
    }

    pub fn subscripts(&self, extent: u32) -> RangeInclusive<i128> {
        self.first_subscript..=self.first_subscript + i128::from(extent) - 1
    }
}
