//! A program's names, for listings and the debugger.

use std::ops::RangeInclusive;

use oldiron_ir::{GlobalId, Position};
use oldiron_machine::Precision;

/// The names of one routine.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scope {
    pub routine: String,
    /// The index in [`Compiled::modules`](crate::Compiled::modules).
    pub module: usize,
    /// The lines of the main source file. A scope within another's lines sees that one's names.
    pub lines: RangeInclusive<u32>,
    pub labels: Vec<(String, Position)>,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    pub name: String,
    /// The type as the language writes it.
    pub type_name: String,
    pub form: Form,
    /// The address units that one element fills.
    pub size: u64,
    /// Where the first element is.
    pub place: Place,
    /// Whether each call of its routine puts the value aside, and restores it on return.
    pub is_saved: bool,
    /// The bits that hold the value, if it does not fill its address units.
    pub field: Option<BitField>,
    /// The distance from one address unit of an element to the next. In a parallel table it is not 1.
    pub word_stride: u64,
    /// In the order of the subscripts.
    pub dimensions: Vec<Dimension>,
    pub declared: Position,
    /// The lines that name it, in order.
    pub mentions: Vec<u32>,
}

/// How to show a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    Signed,
    Unsigned,
    Fixed {
        signed: bool,
        fraction_bits: i32,
    },
    Float(Precision),
    Complex(Precision),
    /// True if it is not zero.
    Logical,
    /// True if it is negative.
    SignLogical,
    Text {
        characters: u32,
    },
    /// Text in a code that is not the model's. The alphabet is in the order of the codes.
    Coded {
        characters: u32,
        alphabet: &'static str,
    },
    /// The name of each value, from 0.
    Status(Vec<String>),
    Pointer,
}

/// Offsets count in the model's address units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    Static {
        global: GlobalId,
        offset: u64,
    },
    /// `offset` past the address that is stored in the cell `pointer` units into `global`.
    Indirect {
        global: GlobalId,
        pointer: u64,
        offset: i64,
    },
    /// An argument whose address is not kept, as [`Options::debug`](crate::Options::debug) is off.
    Argument,
}

/// Bits counted from the left of the first address unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    pub first: u32,
    pub width: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dimension {
    pub lower: i64,
    pub upper: Bound,
    /// In address units. Without one, it is the whole of the dimension before.
    pub stride: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    Fixed(i64),
    /// The value of this variable of the same scope.
    Variable(String),
    Unknown,
}

impl Scope {
    /// A scope of the first module, with no names yet.
    pub fn new(routine: impl Into<String>, lines: RangeInclusive<u32>) -> Self {
        Self {
            routine: routine.into(),
            module: 0,
            lines,
            labels: Vec::new(),
            variables: Vec::new(),
        }
    }
}

impl Variable {
    /// A scalar that fills `size` address units.
    pub fn new(
        name: &str,
        type_name: &str,
        form: Form,
        size: u64,
        place: Place,
        declared: Position,
    ) -> Self {
        Self {
            name: name.to_owned(),
            type_name: type_name.to_owned(),
            form,
            size,
            place,
            is_saved: false,
            field: None,
            word_stride: 1,
            dimensions: Vec::new(),
            declared,
            mentions: Vec::new(),
        }
    }

    /// Takes the lines that name it, in any order and with any repeats.
    pub fn set_mentions(&mut self, lines: &[u32]) {
        self.mentions = lines.to_vec();
        self.mentions.sort_unstable();
        self.mentions.dedup();
    }
}

impl Dimension {
    /// One whose bounds and stride are constants.
    pub fn fixed(bounds: RangeInclusive<i64>, stride: i64) -> Self {
        Self { lower: *bounds.start(), upper: Bound::Fixed(*bounds.end()), stride: Some(stride) }
    }
}
