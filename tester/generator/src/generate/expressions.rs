//! Drafts expressions.

use super::Generator;
use crate::{
    dialect::Feature,
    model::{
        Binary, Class, Expr, Kind, Place, Precision, Relation, Unary, Variable, VariableId, WORDS,
    },
};

const RELATIONS: [Relation; 6] =
    [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];

const RING: [Binary; 5] =
    [Binary::Add, Binary::Add, Binary::Subtract, Binary::Subtract, Binary::Multiply];

/// No inexact variable grows beyond this.
const ROUGH_BOUND: f64 = 100.0;

impl Generator<'_> {
    /// Mostly small, but often at the edge of a field, an immediate operand or a word.
    pub(super) fn number(&mut self) -> i128 {
        let bits = self.random.u32(1..self.traits.word_bits);
        let magnitude = match self.random.u32(..100) {
            0..55 => self.random.i128(0..=12),
            55..72 => self.random.i128(0..=5000),
            72..88 => (1 << bits) + self.random.i128(-1..=1),
            _ => self.random.i128(0..1 << bits),
        };
        magnitude.min(self.traits.limit(Class::Word)) * if self.chance(20) { -1 } else { 1 }
    }

    /// An integer of one word.
    pub(super) fn integer(&mut self, depth: u32) -> Expr {
        if depth == 0 || self.chance(12) {
            return self.integer_leaf(depth);
        }
        match self.random.u32(..100) {
            0..4 => self.integer(depth - 1).unary(Unary::Negate),
            4..8 => self.integer(depth - 1).unary(Unary::Absolute),
            8..16 => self.apply().unwrap_or_else(|| self.integer(depth)),
            16..45 => {
                let operator = self.pick(self.traits.operators).unwrap_or(Binary::Add);
                let right = self.right_operand(operator, depth - 1);
                self.integer(depth - 1).binary(operator, right)
            }
            _ => self.ring(|this| this.integer(depth - 1)),
        }
    }

    fn right_operand(&mut self, operator: Binary, depth: u32) -> Expr {
        match operator {
            _ if self.chance(40) => self.integer(depth),
            Binary::Power => Expr::Number(self.random.i128(2..=3)),
            Binary::ShiftLeft | Binary::ShiftRight => {
                Expr::Number(self.random.u32(..self.traits.word_bits - 1).into())
            }
            _ => Expr::Number(self.number()),
        }
    }

    fn ring(&mut self, mut operand: impl FnMut(&mut Self) -> Expr) -> Expr {
        let operator = RING[self.random.usize(..RING.len())];
        operand(self).binary(operator, operand(self))
    }

    fn integer_leaf(&mut self, depth: u32) -> Expr {
        if let Some(counter) = self.some_counter(25) {
            return Expr::load(counter);
        }
        let word_bits = self.traits.word_bits;
        match self.readable(|it| matches!(it.kind, Kind::Integer { bits, .. } if bits <= word_bits))
        {
            Some(variable) if self.chance(72) => Expr::Load(self.maybe_part(variable, depth)),
            _ => Expr::Number(self.number()),
        }
    }

    pub(super) fn some_counter(&mut self, percent: u32) -> Option<VariableId> {
        self.random.choice(&self.counters).copied().filter(|_| self.chance(percent))
    }

    /// No argument calls a formula, since some languages keep parameters in static storage.
    fn apply(&mut self) -> Option<Expr> {
        let later = self.routine + 1..self.program.routines.len();
        let formulas = Vec::from_iter(later.filter(|&id| self.program.routines[id].is_formula()));
        let routine = self.pick(&formulas)?;
        let count = self.program.routines[routine].parameters.len();
        Some(Expr::Apply(routine, (0..count).map(|_| self.simple()).collect()))
    }

    fn simple(&mut self) -> Expr {
        if self.chance(50) { self.integer(0) } else { self.ring(|this| this.integer(0)) }
    }

    /// An expression that may be of any exact type, mixed as the language allows.
    pub(super) fn mixed(&mut self, class: Class, depth: u32) -> Expr {
        if depth > 0 && self.chance(80) {
            return match self.random.u32(..100) {
                0..8 => self.mixed(class, depth - 1).unary(Unary::Negate),
                8..16 => self.mixed(class, depth - 1).unary(Unary::Absolute),
                _ if class == Class::Long && !self.traits.has(Feature::LongProducts) => {
                    let operator = if self.chance(50) { Binary::Add } else { Binary::Subtract };
                    self.mixed(class, depth - 1).binary(operator, self.mixed(class, depth - 1))
                }
                16..35 if class == Class::Long => {
                    self.mixed(class, depth - 1).binary(Binary::Divide, self.integer(0))
                }
                _ => self.ring(|this| this.mixed(class, depth - 1)),
            };
        }
        let classes = Vec::from_iter(self.visible.iter().copied().filter(|&id| {
            let kind = self.program.variables[id].kind;
            kind.is_exact() && self.program.class_of_kind(kind) == class
        }));
        match self.pick(&classes) {
            Some(variable) if self.chance(65) => Expr::Load(self.place(variable, 0)),
            _ if class == Class::Fractional && self.chance(60) => {
                Expr::Decimal(100 * self.random.i128(0..40))
            }
            _ => self.integer(0),
        }
    }

    pub(super) fn condition(&mut self, depth: u32) -> Expr {
        let relation = Binary::Compare(RELATIONS[self.random.usize(..RELATIONS.len())]);
        match self.random.u32(..100) {
            0..12 if depth > 0 => {
                self.condition(depth - 1).binary(Binary::Both, self.condition(depth - 1))
            }
            12..24 if depth > 0 => {
                self.condition(depth - 1).binary(Binary::Either, self.condition(depth - 1))
            }
            24..30 if depth > 0 => self.condition(depth - 1).unary(Unary::Not),
            30..50 => match self.readable(|it| !it.kind.is_exact() && !it.kind.is_rough()) {
                Some(flag) if self.program.variables[flag].kind == Kind::Flag => Expr::load(flag),
                Some(symbol) => self.likeness(Place::whole(symbol)),
                None => self.condition(depth),
            },
            50..58 => {
                self.mixed(Class::Fractional, 1).binary(relation, self.mixed(Class::Fractional, 1))
            }
            58..62 => self.mixed(Class::Long, 1).binary(relation, self.mixed(Class::Long, 0)),
            62..70 => self.integer(2).binary(relation, Expr::Number(0)),
            _ => self.integer(1).binary(relation, self.integer(1)),
        }
    }

    /// Whether a text or a status is the same as another.
    pub(super) fn likeness(&mut self, place: Place) -> Expr {
        let other = self.symbol(self.program.variables[place.variable].kind);
        let relation = if self.chance(50) { Relation::Eq } else { Relation::Ne };
        Expr::Load(place).binary(Binary::Compare(relation), other)
    }

    pub(super) fn symbol(&mut self, kind: Kind) -> Expr {
        match self.readable(|it| it.kind == kind) {
            Some(variable) if self.chance(40) => Expr::load(variable),
            _ => Expr::Symbol(kind, self.random.i128(0..WORDS.len() as i128)),
        }
    }

    /// A value for an inexact variable, scaled so that no run can make it overflow.
    pub(super) fn rough(&mut self, precision: Precision) -> Expr {
        let (value, bound) = self.bounded(precision, 3);
        if bound <= ROUGH_BOUND {
            return value;
        }
        let divisor = (bound / ROUGH_BOUND).ceil() as i128;
        value.binary(Binary::Divide, Expr::Decimal(100 * divisor + 37))
    }

    /// An inexact expression, and a bound on its magnitude.
    fn bounded(&mut self, precision: Precision, depth: u32) -> (Expr, f64) {
        let is_complex = precision == Precision::Complex;
        if depth == 0 || self.chance(20) {
            let suits = |kind| match kind {
                Kind::Rough(Precision::Complex) => is_complex,
                Kind::Rough(Precision::Double) => !is_complex,
                _ => kind.is_rough(),
            };
            return match self.readable(|it| suits(it.kind)) {
                Some(variable) if self.chance(65) => (Expr::load(variable), ROUGH_BOUND),
                _ => (Expr::Decimal(self.random.i128(1..1000)), 10.0),
            };
        }
        let (a, first) = self.bounded(precision, depth - 1);
        let (b, second) = self.bounded(precision, depth - 1);
        match self.random.u32(..100) {
            0..25 if first * second < 1e6 => (a.binary(Binary::Multiply, b), first * second),
            25..45 if !is_complex => {
                let divisor = b.unary(Unary::Absolute).binary(Binary::Add, Expr::Decimal(110));
                (a.binary(Binary::Divide, divisor), first)
            }
            45..52 => (a.unary(Unary::Negate), first),
            52..76 => (a.binary(Binary::Subtract, b), first + second),
            _ => (a.binary(Binary::Add, b), first + second),
        }
    }

    pub(super) fn readable(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<VariableId> {
        let suitable =
            self.visible.iter().copied().filter(|&id| suits(&self.program.variables[id]));
        self.pick(&Vec::from_iter(suitable))
    }

    pub(super) fn writable(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<VariableId> {
        let free = self.visible.iter().copied().filter(|id| !self.read_only.contains(id));
        self.pick(&Vec::from_iter(free.filter(|&id| suits(&self.program.variables[id]))))
    }

    /// A variable, or an element of it.
    pub(super) fn place(&mut self, variable: VariableId, depth: u32) -> Place {
        let shape = self.program.variables[variable].shape.clone();
        let subscripts = shape.into_iter().map(|extent| self.subscript(extent, depth)).collect();
        Place { variable, subscripts, part: None }
    }

    pub(super) fn maybe_part(&mut self, variable: VariableId, depth: u32) -> Place {
        let mut place = self.place(variable, depth);
        if let Kind::Integer { bits, signed: false } = self.program.variables[variable].kind
            && self.traits.has(Feature::Parts)
            && self.chance(30)
        {
            let width = self.random.u32(1..=bits);
            let first = match self.some_counter(60) {
                Some(counter) => Expr::load(counter),
                None => Expr::Number(self.random.u32(0..=bits - width).into()),
            };
            place.part = Some((Box::new(first), width));
        }
        place
    }

    pub(super) fn subscript(&mut self, extent: u32, depth: u32) -> Expr {
        match self.some_counter(70).map(Expr::load) {
            Some(counter) if self.chance(25) => counter.binary(Binary::Add, Expr::Number(1)),
            Some(counter) => counter,
            None if depth > 0 && self.chance(50) => self.simple(),
            None => Expr::Number(self.random.i128(self.traits.subscripts(extent))),
        }
    }
}
