//! Makes a draft valid, by confining each operand that a run finds out of range.
//!
//! Only what goes wrong is changed, so values reach the edges of their ranges unguarded.

use std::{collections::BTreeMap, ops::RangeInclusive};

use crate::{
    evaluate::evaluate,
    model::{Binary, Class, Expr, Program, Unary},
};

/// A draft that is still wrong after this many runs is given up.
const MAX_RUNS: usize = 40;

#[derive(Clone, Copy)]
pub enum Repair {
    Constant(i128),
    /// The remainder, which has the operand's sign.
    Remainder(i128),
    /// `low` more than the magnitude of the remainder.
    Offset {
        modulus: i128,
        low: i128,
    },
}

/// The repairs that a run has asked for, by the address of each expression.
#[derive(Default)]
pub struct Repairs(BTreeMap<*const Expr, Repair>);

impl Repair {
    /// A change to `expr` that puts it within a range.
    pub fn confining(
        program: &Program,
        expr: &Expr,
        value: i128,
        range: RangeInclusive<i128>,
    ) -> Self {
        let (traits, class) = (program.dialect.traits(), program.class(expr));
        let (low, high) = range.into_inner();
        let modulus = (high - low.max(0) + 1).min(traits.product_limit(Class::Word));
        let divisible = class == Class::Word && value.abs() <= traits.product_limit(class);
        let confined = |it: &Expr| matches!(it, Expr::Binary(Binary::Remainder, _));
        let spent = match expr {
            Expr::Number(_) => true,
            Expr::Binary(Binary::Add, operands) => confined(&operands[0]),
            _ => confined(expr),
        };
        if spent || !divisible {
            Self::Constant(low.max(0) + value.rem_euclid(modulus))
        } else if low < 0 {
            Self::Remainder(modulus)
        } else {
            Self::Offset { modulus, low }
        }
    }

    pub fn value(self, old: i128) -> i128 {
        match self {
            Self::Constant(value) => value,
            Self::Remainder(modulus) => old % modulus,
            Self::Offset { modulus, low } => old.abs() % modulus + low,
        }
    }

    fn applied(self, old: Expr) -> Expr {
        let remainder = |it: Expr, modulus| it.binary(Binary::Remainder, Expr::Number(modulus));
        match self {
            Self::Constant(value) => Expr::Number(value),
            Self::Remainder(modulus) => remainder(old, modulus),
            Self::Offset { modulus, low: 0 } => remainder(old.unary(Unary::Absolute), modulus),
            Self::Offset { modulus, low } => {
                Self::Offset { modulus, low: 0 }.applied(old).binary(Binary::Add, Expr::Number(low))
            }
        }
    }
}

impl Repairs {
    /// Only the first counts, as later values may be the result of the fault.
    pub fn ask(&mut self, expr: &Expr, repair: Repair) {
        self.0.entry(expr).or_insert(repair);
    }

    /// Operands go first, since a repair moves the expression that it is made to.
    fn apply(&mut self, expr: &mut Expr) {
        expr.exprs_mut().into_iter().for_each(|operand| self.apply(operand));
        if let Some(repair) = self.0.remove(&std::ptr::from_ref(expr)) {
            *expr = repair.applied(std::mem::replace(expr, Expr::Number(0)));
        }
    }
}

impl Program {
    /// The program with its faults mended and its output worked out, if that can be done.
    pub(crate) fn repaired(mut self) -> Option<Self> {
        for _ in 0..MAX_RUNS {
            let (output, mut repairs) = evaluate(&self)?;
            if repairs.0.is_empty() {
                return Some(Self { output, ..self });
            }
            self.edit_roots(&mut |expr| repairs.apply(expr));
        }
        None
    }

    /// The program with its output worked out, if it is valid as it stands.
    pub(crate) fn checked(self) -> Option<Self> {
        let (output, repairs) = evaluate(&self)?;
        repairs.0.is_empty().then_some(Self { output, ..self })
    }
}
