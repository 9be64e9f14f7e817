//! A program, in terms that all the languages share.

use crate::Dialect;

/// A generated program.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) dialect: Dialect,
    pub(crate) areas: Vec<Area>,
    pub(crate) variables: Vec<Variable>,
    /// The main program is the first. A routine calls only those after it, or a formula itself.
    pub(crate) routines: Vec<Routine>,
    pub(crate) output: String,
}

pub type AreaId = usize;
pub type VariableId = usize;
pub type RoutineId = usize;
pub type Label = u32;

pub const MAIN: RoutineId = 0;

/// The values of [`Kind::Text`] and [`Kind::Status`].
pub const WORDS: [&str; 5] = ["IRON", "CORE", "DRUM", "TAPE", "TAP9"];

/// Static storage, which one or more variables share.
#[derive(Clone, Debug)]
pub struct Area {
    pub layout: Layout,
    pub word_bits: u32,
    pub words: u32,
    /// The first lies at the start.
    pub variables: Vec<VariableId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// One variable.
    Single,
    /// An array of words, and other variables within it.
    Overlay,
    /// Entries of bit fields, which may overlap.
    Table { entry_words: u32, parallel: bool },
    /// Variables end to end, as in a common block or a dynamic record.
    Record,
    /// Arrays of one length, which the compiler packs into entries.
    Packed { density: Density, parallel: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Density {
    Loose,
    Medium,
    Dense,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub kind: Kind,
    /// The routine that can name it, or none if all can.
    pub owner: Option<RoutineId>,
    /// The extent of each dimension.
    pub shape: Vec<u32>,
    pub home: Home,
    /// The first value of each element, or nothing if they start as zero.
    pub preset: Vec<i128>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Home {
    Stored(Site),
    /// A parameter that is its argument's own storage.
    Reference,
    /// A parameter that is a copy of its argument.
    Copy,
}

/// Where the elements of a variable are. Bits count from the left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Site {
    pub area: AreaId,
    pub first_bit: u32,
    pub stride: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Integer {
        bits: u32,
        signed: bool,
    },
    /// A floating variable that holds only small whole numbers, which every machine gets exactly.
    Whole(Precision),
    /// A fixed-point variable that holds only small whole numbers.
    Fixed {
        fraction_bits: u32,
    },
    /// A floating variable whose value is the machine's own affair. Nothing exact depends on it.
    Rough(Precision),
    Flag,
    Text,
    Status,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Single,
    Double,
    Complex,
}

#[derive(Clone, Debug, Default)]
pub struct Routine {
    /// A stored one is an output: it is copied to its argument on return.
    pub parameters: Vec<VariableId>,
    /// Whether each call gives it a label to leave by.
    pub escapes: bool,
    /// Labels at the top level of the body that are also ways in.
    pub entries: Vec<Label>,
    pub body: Block,
    /// The value of a function. With no body it is a formula, which expressions may call.
    pub result: Option<Expr>,
    /// The value of a recursive formula once its first argument is down to zero.
    pub base: Option<Expr>,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub enum Statement {
    Assign(Place, Expr),
    Exchange(Place, Place),
    If(Expr, Block, Block),
    Loop(Loop),
    /// Statements that stand elsewhere, with a jump to them and a jump back.
    Detour(Block),
    /// Statements that are passed over here. A `Return` among them ends only the close.
    Close(Label, Block),
    /// Runs a close, and goes on unless that jumps out.
    Perform(Label),
    Label(Label),
    Goto(Label),
    /// Goes to the label of that number, counted from the dialect's first subscript.
    Switch(Expr, Vec<Label>),
    Call(Call),
    Return,
    /// Leaves by the label that the caller gave.
    Escape,
    /// Prints a number on a line of its own.
    Show(Expr),
}

/// Nothing in the body changes the counter or the limit, and nothing outside reads the counter.
#[derive(Clone, Debug)]
pub struct Loop {
    pub counter: VariableId,
    pub first: Expr,
    pub last: Expr,
    pub step: i128,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub routine: RoutineId,
    pub entry: Option<Label>,
    pub arguments: Vec<Argument>,
    /// Where a function's value goes.
    pub result: Option<VariableId>,
    pub escape: Option<Label>,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Expr),
    /// A variable, an element or a whole array, which the callee may change.
    Place(Place),
}

#[derive(Clone, Debug)]
pub struct Place {
    pub variable: VariableId,
    pub subscripts: Vec<Expr>,
    /// The first bit and the width, if only some bits of an unsigned variable are meant.
    pub part: Option<(Box<Expr>, u32)>,
}

/// No expression has a side effect.
#[derive(Clone, Debug)]
pub enum Expr {
    Number(i128),
    /// A floating constant, in hundredths.
    Decimal(i128),
    /// A flag, a text or a status.
    Symbol(Kind, i128),
    Load(Place),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Apply(RoutineId, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Negate,
    Absolute,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Least,
    Greatest,
    /// The first operand with the sign of the second.
    Sign,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Compare(Relation),
    Both,
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Kind {
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer { .. })
    }

    pub fn is_rough(self) -> bool {
        matches!(self, Self::Rough(_))
    }

    /// Whether it holds numbers that are the same on every machine.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Whole(_) | Self::Fixed { .. })
    }
}

impl Variable {
    pub fn length(&self) -> u32 {
        self.shape.iter().product()
    }

    pub fn site(&self) -> Option<Site> {
        if let Home::Stored(site) = self.home { Some(site) } else { None }
    }
}

impl Routine {
    pub fn is_formula(&self) -> bool {
        self.body.is_empty() && self.result.is_some()
    }
}

impl Place {
    pub fn whole(variable: VariableId) -> Self {
        Self { variable, subscripts: Vec::new(), part: None }
    }
}

impl Expr {
    pub fn load(variable: VariableId) -> Self {
        Self::Load(Place::whole(variable))
    }

    pub fn unary(self, operator: Unary) -> Self {
        Self::Unary(operator, Box::new(self))
    }

    pub fn binary(self, operator: Binary, other: Self) -> Self {
        Self::Binary(operator, Box::new([self, other]))
    }
}

/// The type that an expression is worked out in. Mixed operands give the later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Word,
    Long,
    /// Floating or fixed point.
    Fractional,
    Truth,
    Symbol,
}

impl Program {
    /// The area that holds a variable, unless it is a parameter.
    pub(crate) fn area_of(&self, id: VariableId) -> Option<AreaId> {
        self.variables[id].site().map(|site| site.area)
    }

    pub(crate) fn layout_of(&self, id: VariableId) -> Option<Layout> {
        self.area_of(id).map(|area| self.areas[area].layout)
    }

    pub(crate) fn class_of_kind(&self, kind: Kind) -> Class {
        match kind {
            Kind::Integer { bits, .. } if bits > self.dialect.traits().word_bits => Class::Long,
            Kind::Integer { .. } => Class::Word,
            Kind::Whole(_) | Kind::Fixed { .. } | Kind::Rough(_) => Class::Fractional,
            Kind::Flag => Class::Truth,
            Kind::Text | Kind::Status => Class::Symbol,
        }
    }

    pub(crate) fn class(&self, expr: &Expr) -> Class {
        match expr {
            Expr::Number(_) | Expr::Apply(..) => Class::Word,
            Expr::Decimal(_) => Class::Fractional,
            Expr::Symbol(kind, _) => self.class_of_kind(*kind),
            Expr::Load(place) => self.class_of_kind(self.variables[place.variable].kind),
            Expr::Unary(_, operand) => self.class(operand),
            Expr::Binary(Binary::Compare(_), _) => Class::Truth,
            Expr::Binary(_, operands) => self.class(&operands[0]).max(self.class(&operands[1])),
        }
    }

    /// The precision of the first inexact variable that an expression reads.
    pub(crate) fn roughness(&self, expr: &Expr) -> Option<Precision> {
        match expr {
            Expr::Load(place) => match self.variables[place.variable].kind {
                Kind::Rough(precision) => Some(precision),
                _ => None,
            },
            Expr::Unary(_, operand) => self.roughness(operand),
            Expr::Binary(_, operands) => operands.iter().find_map(|it| self.roughness(it)),
            _ => None,
        }
    }
}
