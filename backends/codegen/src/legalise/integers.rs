//! The IR's integer operations: which means each takes, and the shifts.

use oldiron_ir::{Condition, Op, Type, Value};

use super::{Code, control::Test, limbs::Int};

impl Code<'_> {
    pub fn unary(&mut self, op: Op, a: &Int) -> Int {
        if op == Op::Not || a.ty == Type::Ones {
            self.complement(a)
        } else {
            self.negate_if(&Test::Known(true), a)
        }
    }

    pub fn binary(&mut self, op: Op, a: &Int, b: &Int) -> Int {
        match op {
            Op::And | Op::Or | Op::Xor => self.bitwise(op, a, b),
            Op::Shl | Op::Shr | Op::Sar | Op::Rotl => {
                let count = self.word_from_int(b);
                self.shift_int(op, a, count)
            }
            _ if a.ty == Type::Ones => self.ones_arithmetic(op, a, b),
            Op::Add | Op::Sub => self.sum(op, a, b),
            Op::Mul => self.multiply(a, b),
            _ => self.divide(op, a, b),
        }
    }

    pub fn compare(&mut self, condition: Condition, a: &Int, b: &Int) -> Test {
        if a.ty == Type::Ones {
            self.compare_ones(condition, a, b)
        } else {
            self.compare_limbs(condition, a, b)
        }
    }

    pub fn shift_int_by(&mut self, op: Op, a: &Int, count: u32) -> Int {
        let count = self.number(count);
        self.shift_int(op, a, count)
    }

    fn shift_int(&mut self, op: Op, a: &Int, count: Value) -> Int {
        let known = self.b.function.as_number(count).map(|n| n.rem_euclid(a.bits().into()) as u32);
        match (op, known) {
            (_, Some(0)) => a.clone(),
            (Op::Rotl, _) if a.ty != Type::Ones || !self.ones_complement() => self.rotate(a, count),
            _ if a.limbs.len() == 1 => {
                let count = known.map_or(count, |n| self.number(n));
                Int::new(a.ty, &[self.shift_limb(op, a, count)])
            }
            (Op::Shl, Some(count)) => {
                let pieces = [vec![(self.number(0), count)], self.pieces(a)].concat();
                self.gather(&pieces, 0, a.ty)
            }
            (Op::Shr, Some(count)) => self.gather(&self.pieces(a), count, a.ty),
            (_, Some(count)) => self.sign_filled(a, count, a.ty),
            (_, None) => self.shift_in_steps(op, a, count),
        }
    }

    fn rotate(&mut self, a: &Int, count: Value) -> Int {
        // Two shifts to the right, so that no count is as large as the width.
        let last = self.number(a.bits() - 1);
        let rest = self.word_op(Op::Sub, last, count);
        let nearly = self.shift_int(Op::Shr, a, rest);
        let (low, high) =
            (self.shift_int_by(Op::Shr, &nearly, 1), self.shift_int(Op::Shl, a, count));
        self.bitwise(Op::Or, &high, &low)
    }

    fn shift_limb(&mut self, op: Op, a: &Int, count: Value) -> Value {
        let count = self.as_address(count);
        match op {
            _ if a.ty == self.word => self.shift(op, a.top(), count),
            Op::Shl => {
                let shifted = self.shift(op, a.top(), count);
                self.low_bits(shifted, a.bits())
            }
            Op::Shr => self.lower(a.top(), count),
            _ => {
                // With its sign bit flipped the number is not negative, and too large by that bit.
                let sign = self.pattern(1 << (a.bits() - 1));
                let biased = self.word_op(Op::Xor, a.top(), sign);
                let (shifted, bias) = (self.lower(biased, count), self.lower(sign, count));
                self.limb_sum(Op::Sub, shifted, bias, a.bits())
            }
        }
    }

    /// One constant shift for each bit of the count.
    fn shift_in_steps(&mut self, op: Op, a: &Int, count: Value) -> Int {
        let ty = a.ty;
        let limbs = self.outlined(&format!("{op:?}.{ty}"), &[&[count], &a.limbs], |code, args| {
            let mut shifted = Int::new(ty, &args[1]);
            for step in (0..7).map(|n| 1 << n).filter(|&step| step < ty.bits()) {
                let bit = code.with_number(Op::And, args[0][0], step);
                let set = code.test_with(Condition::Ne, bit, 0);
                shifted.limbs = code
                    .when(&set, &shifted.limbs, |code| code.shift_int_by(op, &shifted, step).limbs);
            }
            shifted.limbs
        });
        Int { ty, limbs }
    }
}
