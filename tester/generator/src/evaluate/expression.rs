//! The value of an expression, in unbounded arithmetic, and the limits on each operand.

use std::ops::RangeInclusive;

use super::Run;
use crate::{
    memory::Field,
    model::{Binary, Class, Expr, Kind, Place, Relation, RoutineId, Unary},
    repair::Repair,
};

/// Where a divisor of zero is moved to.
const DIVISORS: RangeInclusive<i128> = 1..=97;

const EXPONENTS: RangeInclusive<i128> = 1..=5;

/// Deeper recursion would only cost time.
const DEPTHS: RangeInclusive<i128> = 0..=3;

impl Run<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Option<i128> {
        Some(match expr {
            Expr::Number(value) | Expr::Symbol(_, value) => *value,
            Expr::Decimal(hundredths) => hundredths / 100,
            Expr::Load(place) => self.load(place)?,
            // Written out, this would be the constant -0.
            Expr::Unary(Unary::Negate, operand) if matches!(**operand, Expr::Number(0)) => {
                -self.confine(operand, 0, DIVISORS)
            }
            Expr::Unary(Unary::Negate, operand) => -self.value(operand)?,
            Expr::Unary(Unary::Absolute, operand) => self.value(operand)?.abs(),
            Expr::Unary(Unary::Not, operand) => 1 - self.value(operand)?,
            Expr::Binary(operator, operands) => self.binary(*operator, operands)?,
            Expr::Apply(routine, arguments) => self.apply(*routine, arguments)?,
        })
    }

    /// The value for a variable of some kind.
    pub(super) fn converted(
        &mut self,
        expr: &Expr,
        kind: Kind,
        range: RangeInclusive<i128>,
    ) -> Option<i128> {
        let value = self.value(expr)?;
        Some(if kind.is_exact() { self.confine(expr, value, range) } else { value })
    }

    pub(super) fn load(&mut self, place: &Place) -> Option<i128> {
        let field = self.field(place)?;
        self.memory
            .load(field)
            .filter(|value| field.signed || *value <= self.traits.limit(Class::Word))
    }

    pub(super) fn field(&mut self, place: &Place) -> Option<Field> {
        let variable = &self.program.variables[place.variable];
        let mut index = 0;
        for (subscript, &extent) in place.subscripts.iter().zip(&variable.shape) {
            index = index * extent + self.subscript(subscript, extent)?;
        }
        let field = Field::element(self.sites[place.variable]?, variable.kind, index);
        let Some((first, bits)) = &place.part else { return Some(field) };
        let first = self.within(first, 0..=(field.bits - bits).into())? as u32;
        Some(Field { first_bit: field.first_bit + first, bits: *bits, ..field })
    }

    /// An index counted from 0.
    pub(super) fn subscript(&mut self, expr: &Expr, extent: u32) -> Option<u32> {
        let value = self.within(expr, self.traits.subscripts(extent))?;
        Some((value - self.traits.first_subscript) as u32)
    }

    fn within(&mut self, expr: &Expr, range: RangeInclusive<i128>) -> Option<i128> {
        let value = self.value(expr)?;
        Some(self.confine(expr, value, range))
    }

    /// The value if it is in range. Otherwise it asks for a repair, and gives the value after that.
    fn confine(&mut self, expr: &Expr, value: i128, range: RangeInclusive<i128>) -> i128 {
        if range.contains(&value) {
            return value;
        }
        let repair = Repair::confining(self.program, expr, value, range);
        self.repairs.ask(expr, repair);
        repair.value(value)
    }

    fn bound(&mut self, expr: &Expr, value: i128, limit: i128) -> i128 {
        self.confine(expr, value, -limit..=limit)
    }

    fn binary(&mut self, operator: Binary, [left, right]: &[Expr; 2]) -> Option<i128> {
        use Binary::*;
        let class = self.program.class(left).max(self.program.class(right));
        let limit = match operator {
            Multiply | Divide | Remainder | Power => self.traits.product_limit(class),
            _ => self.traits.limit(class),
        };
        let (mut a, mut b) =
            (self.within(left, -limit..=limit)?, self.within(right, -limit..=limit)?);
        match operator {
            Divide | Remainder if b == 0 => b = self.confine(right, b, DIVISORS),
            Power => b = self.confine(right, b, EXPONENTS),
            // The languages differ on what happens to a sign.
            ShiftLeft | ShiftRight => {
                a = self.confine(left, a, 0..=limit);
                b = self.confine(right, b, 0..=(self.traits.word_bits - 2).into());
            }
            _ => {}
        }
        if let Some(result) = self.exact(operator, a, b).filter(|result| result.abs() <= limit) {
            return Some(result);
        }
        (a, b) = match operator {
            Add | Subtract => (self.bound(left, a, limit / 2), self.bound(right, b, limit / 2)),
            Multiply => (self.bound(left, a, limit.isqrt()), self.bound(right, b, limit.isqrt())),
            Power => (self.bound(left, a, 1 << (i128::from(limit.ilog2()) / b)), b),
            ShiftLeft => (self.confine(left, a, 0..=limit >> b), b),
            _ => (self.confine(left, a, 0..=limit), self.confine(right, b, 0..=limit)),
        };
        self.exact(operator, a, b)
    }

    /// The result, unless it is -0 or far too large.
    fn exact(&self, operator: Binary, a: i128, b: i128) -> Option<i128> {
        Some(match operator {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a.checked_mul(b)?,
            Binary::Divide => a / b,
            Binary::Remainder => a % b,
            Binary::Power => a.checked_pow(b as u32)?,
            Binary::Least => a.min(b),
            Binary::Greatest => a.max(b),
            Binary::Sign if b >= 0 => a.abs(),
            Binary::Sign => (a != 0 || !self.traits.ones_complement).then_some(-a.abs())?,
            Binary::And | Binary::Both => self.bitwise(a, b, |a, b| a & b)?,
            Binary::Or | Binary::Either => self.bitwise(a, b, |a, b| a | b)?,
            Binary::Xor => self.bitwise(a, b, |a, b| a ^ b)?,
            Binary::ShiftLeft => a << b,
            Binary::ShiftRight => a >> b,
            Binary::Compare(relation) => relation.holds(a, b).into(),
        })
    }

    /// In ones' complement, a negative number has the bits of the next lower one in two's.
    fn bitwise(&self, a: i128, b: i128, combine: fn(i128, i128) -> i128) -> Option<i128> {
        let borrow = |value: i128| i128::from(self.traits.ones_complement && value < 0);
        let pattern = combine(a - borrow(a), b - borrow(b));
        (pattern != -1 || borrow(pattern) == 0).then_some(pattern + borrow(pattern))
    }

    fn apply(&mut self, routine: RoutineId, arguments: &[Expr]) -> Option<i128> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let routine = &self.program.routines[routine];
        let mut values: Vec<_> =
            arguments.iter().map(|it| self.value(it)).collect::<Option<_>>()?;
        let mut formula = routine.result.as_ref()?;
        if let Some(base) = &routine.base {
            values[0] = self.confine(&arguments[0], values[0], DEPTHS);
            formula = if values[0] == 0 { base } else { formula };
        }
        let outer = Vec::from_iter(routine.parameters.iter().map(|&it| (it, self.sites[it])));
        for (&parameter, value) in routine.parameters.iter().zip(values) {
            self.sites[parameter] = Some(self.memory.temporary(self.traits.word(), value));
        }
        let result = self.value(formula);
        outer.into_iter().for_each(|(parameter, site)| self.sites[parameter] = site);
        result
    }
}

impl Relation {
    pub fn holds(self, a: i128, b: i128) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
        }
    }
}
