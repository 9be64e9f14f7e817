//! Operations on single words. Each folds what is constant, so that code written for any number
//! of limbs shrinks to what the case needs.

use oldiron_ir::{Condition, Low, Op, Operand, Type, Value, evaluate};
use oldiron_machine::{Platform, mask};
use smallvec::smallvec;

use super::{Code, control::Test};

impl Code<'_> {
    pub fn word_bits(&self) -> u32 {
        self.word.bits()
    }

    pub fn ones_complement(&self) -> bool {
        self.word == Type::Ones
    }

    pub fn pattern(&mut self, bits: u128) -> Value {
        self.b.bits(self.word, bits & mask(self.word_bits()))
    }

    pub fn number(&mut self, value: impl Into<i128>) -> Value {
        self.b.int(self.word, value)
    }

    /// An instruction, or its result if the operands are constants.
    pub fn folded(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        match self.fold(op, args, ty) {
            Some(bits) => self.b.bits(ty, bits),
            None => self.b.op(op, args, ty),
        }
    }

    /// An operation on two words. It may take -0 + 0 for -0.
    pub fn word_op(&mut self, op: Op, a: Value, b: Value) -> Value {
        let (a, b) = if op.is_commutative() && self.b.function.as_bits(a).is_some() {
            (b, a)
        } else {
            (a, b)
        };
        match (op, self.b.function.as_bits(b)) {
            (Op::Add | Op::Sub | Op::Or | Op::Xor, Some(0)) | (Op::Mul, Some(1)) => a,
            (Op::And | Op::Mul, Some(0)) => b,
            (Op::And, Some(bits)) if bits == mask(self.word_bits()) => a,
            (Op::Mul, Some(bits)) if bits.is_power_of_two() => self.place(a, bits.ilog2()),
            _ => self.folded(op, &[a, b], self.word),
        }
    }

    pub fn with_pattern(&mut self, op: Op, a: Value, bits: u128) -> Value {
        let b = self.pattern(bits);
        self.word_op(op, a, b)
    }

    pub fn with_number(&mut self, op: Op, a: Value, number: impl Into<i128>) -> Value {
        let b = self.number(number);
        self.word_op(op, a, b)
    }

    pub fn low_bits(&mut self, a: Value, bits: u32) -> Value {
        self.with_pattern(Op::And, a, mask(bits))
    }

    /// A word as a shift count, a subscript or an address.
    pub fn as_address(&mut self, word: Value) -> Value {
        self.b.pointer(word)
    }

    pub fn as_word(&mut self, address: Value) -> Value {
        match self.b.function.as_number(address) {
            Some(number) => self.number(number),
            None => self.b.locate(address, self.word),
        }
    }

    /// Shifts a whole word. The 6600 only rotates and shifts in the sign, so it masks as well.
    pub fn shift(&mut self, op: Op, a: Value, count: Value) -> Value {
        if self.b.function.as_number(count) == Some(0) || self.b.function.as_bits(a) == Some(0) {
            return a;
        }
        if !self.ones_complement() || matches!(op, Op::Sar | Op::Rotl) {
            return self.folded(op, &[a, count], self.word);
        }
        let sign = self.pattern(1 << (self.word_bits() - 1));
        let spread = self.shift(Op::Sar, sign, count);
        let turned = self.shift_by(Op::Rotl, spread, 1);
        let kept = self.with_pattern(Op::Xor, turned, !1);
        if op == Op::Shl {
            let safe = self.word_op(Op::And, a, kept);
            return self.shift(Op::Rotl, safe, count);
        }
        let shifted = self.shift(Op::Sar, a, count);
        self.word_op(Op::And, shifted, kept)
    }

    pub fn shift_by(&mut self, op: Op, a: Value, count: u32) -> Value {
        let count = self.b.distance(count.into());
        self.shift(op, a, count)
    }

    /// Multiplies by a power of two, which on the 6600 must not overflow.
    pub fn place(&mut self, a: Value, at: u32) -> Value {
        self.shift_by(if self.ones_complement() { Op::Rotl } else { Op::Shl }, a, at)
    }

    /// Shifts right a word whose leftmost bit is clear.
    pub fn lower(&mut self, a: Value, count: Value) -> Value {
        self.shift(if self.ones_complement() { Op::Sar } else { Op::Shr }, a, count)
    }

    /// `width` bits from bit `from` of a word that has only `size` bits.
    pub fn field(&mut self, a: Value, size: u32, from: u32, width: u32) -> Value {
        let count = self.b.distance(from.into());
        let shifted = self.lower(a, count);
        let sign_came_in = self.ones_complement() && size == self.word_bits() && from > 0;
        if from + width < size || sign_came_in { self.low_bits(shifted, width) } else { shifted }
    }

    /// Compares two addresses, floating values or words.
    ///
    /// The 6600 can only look at a difference. So there the order of two words is right only if
    /// both are small and neither is -0.
    pub fn test(&mut self, condition: Condition, a: Value, b: Value) -> Test {
        let ty = self.b.ty(a);
        if ty.is_float() {
            return Test::Made(Op::FCompare(condition), smallvec![a, b]);
        }
        match self.fold(Op::Compare(condition), &[a, b], Type::Bool) {
            Some(bits) => Test::Known(bits != 0),
            None if a == b => Test::Known(condition.holds(std::cmp::Ordering::Equal)),
            None if condition == Condition::Below && self.b.function.as_bits(b) == Some(0) => {
                Test::Known(false)
            }
            None if ty == Type::Ones => self.test_difference(condition.signed(), a, b),
            None => Test::Made(Op::Compare(condition), smallvec![a, b]),
        }
    }

    pub fn test_with(&mut self, condition: Condition, a: Value, number: impl Into<i128>) -> Test {
        let b = self.number(number);
        self.test(condition, a, b)
    }

    /// Whether a word's leftmost bit is set.
    pub fn sign_set(&mut self, a: Value) -> Test {
        match self.b.function.as_bits(a) {
            Some(bits) => Test::Known(bits >> (self.word_bits() - 1) != 0),
            None if self.ones_complement() => Test::Made(Op::Low(Low::SignSet), smallvec![a]),
            None => self.test_with(Condition::Lt, a, 0),
        }
    }

    fn test_difference(&mut self, condition: Condition, a: Value, b: Value) -> Test {
        match condition {
            Condition::Eq => {
                let (a, b) = if self.b.function.as_bits(a).is_some() { (b, a) } else { (a, b) };
                let args = [self.word_op(Op::Sub, a, b), self.number(0)];
                Test::Made(Op::Compare(Condition::Eq), args.as_slice().into())
            }
            Condition::Lt => {
                let difference = self.word_op(Op::Sub, a, b);
                self.sign_set(difference)
            }
            Condition::Gt => self.test_difference(Condition::Lt, b, a),
            _ => !self.test_difference(condition.negated(), a, b),
        }
    }

    fn fold(&self, op: Op, args: &[Value], ty: Type) -> Option<u128> {
        let operand = |&value: &Value| {
            Some(Operand { ty: self.b.ty(value), bits: self.b.function.as_bits(value)? })
        };
        let operands: smallvec::SmallVec<[_; 2]> =
            args.iter().map(operand).collect::<Option<_>>()?;
        evaluate(op, &operands, ty, Platform::home(self.platform.target.native_model()))?.ok()
    }
}
