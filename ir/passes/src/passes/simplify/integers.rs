//! Rules for integers and truth values. On `o60`, adding 0 and multiplying by 1 turn -0 into +0,
//! so they stay.

use oldiron_ir::{Op, Type, Value};
use oldiron_machine::mask;

use super::Simplifier;

impl Simplifier<'_, '_> {
    pub(super) fn integer(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let ty = self.ty(a);
        let (exact, all) =
            (ty != Type::Ones, self.editor.function.as_bits(b) == Some(mask(ty.bits())));
        Some(match (op, self.number(b)) {
            (Op::Sub | Op::Or | Op::Xor | Op::Shl | Op::Shr | Op::Sar | Op::Rotl, Some(0)) => a,
            (Op::Add, Some(0)) | (Op::Mul | Op::Div, Some(1)) if exact => a,
            (Op::And, Some(0)) => b,
            (Op::Mul, Some(0)) | (Op::Rem, Some(1)) => self.constant(ty, 0),
            (Op::And, _) if all => a,
            (Op::Or, _) if all => b,
            (Op::And | Op::Or, _) if a == b => a,
            (Op::Sub | Op::Xor, _) if a == b => self.constant(ty, 0),
            (Op::Sub, Some(n)) if ty.holds(-n) => {
                let negated = self.constant(ty, -n);
                self.make(Op::Add, &[a, negated], ty)
            }
            (Op::Add | Op::And | Op::Or | Op::Xor, Some(_)) => {
                return self.gather_constants(op, a, b);
            }
            (Op::Mul, Some(_)) if exact => return self.gather_constants(op, a, b),
            _ => return None,
        })
    }

    /// `(x op c) op d` is `x op (c op d)`.
    fn gather_constants(&mut self, op: Op, inner: Value, d: Value) -> Option<Value> {
        let ((x, c), ty) =
            (self.with_constant(op, inner).filter(|(_, c)| self.number(*c).is_some())?, self.ty(d));
        let both = self.make(op, &[c, d], ty);
        Some(self.make(op, &[x, both], ty))
    }
}
