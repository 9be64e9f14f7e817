//! Rules for addresses. They bring a sum's constants together, where an instruction's address
//! field can take them.

use oldiron_ir::{Op, Type, Type::Address, Value};

use super::Simplifier;
use crate::effects::global_at;

/// A larger constant stays in its subscript: the rest might then not fit an index register.
const SMALL: i128 = 1 << 12;

impl Simplifier<'_, '_> {
    pub(super) fn address(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        match (op, self.number(b)) {
            (Op::Add | Op::Sub, Some(0)) => Some(a),
            (Op::Index, Some(0)) => Some(b),
            (Op::Index, _) if self.number(a) == Some(1) => Some(b),
            (Op::Add, _) => self.sum(a, b),
            (Op::Index, _) => self.index(a, b),
            _ => None,
        }
    }

    fn sum(&mut self, a: Value, b: Value) -> Option<Value> {
        let is_global = |(_, c): &(Value, Value)| global_at(self.editor.function, *c).is_some();
        let (left, right) = (self.with_constant(Op::Add, a), self.with_constant(Op::Add, b));
        // The inner sum's operands, and what is added to that.
        let (inner, outer) = match (left, right) {
            (Some((x, c)), _) if self.is_constant(b) => {
                let both = crate::fold::fold(
                    self.editor.function,
                    Op::Add,
                    &[c, b],
                    Address,
                    self.platform,
                )?;
                return Some(self.make(Op::Add, &[x, both], Address));
            }
            // A global goes outermost.
            (Some(left @ (x, c)), _) if is_global(&left) => ([x, b], c),
            (_, Some(right @ (y, c))) if is_global(&right) => ([a, y], c),
            // A distance goes to the base, which is more likely to be invariant than the subscript.
            (_, Some((y, c))) if !self.is_constant(a) => ([a, c], y),
            _ => return None,
        };
        let inner = self.make(Op::Add, &inner, Address);
        Some(self.make(Op::Add, &[inner, outer], Address))
    }

    fn index(&mut self, n: Value, stride: Value) -> Option<Value> {
        if let Some(narrower) = self
            .operands(Op::Convert, n)
            .map(|args| args[0])
            .filter(|&it| self.widens(self.ty(it), self.ty(n)))
        {
            return Some(self.make(Op::Index, &[narrower, stride], Address));
        }
        // A sum that wraps in a type this wide is far outside memory, before and after.
        let (x, c) =
            self.with_constant(Op::Add, n).filter(|_| self.ty(n).bits() >= Type::Int(32).bits())?;
        self.number(c).zip(self.number(stride)).filter(|(c, _)| c.abs() < SMALL)?;
        let [variable, constant] = [x, c].map(|it| self.make(Op::Index, &[it, stride], Address));
        Some(self.make(Op::Add, &[variable, constant], Address))
    }
}
