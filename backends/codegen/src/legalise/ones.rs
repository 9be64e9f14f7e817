//! The 6600's ones'-complement integer, at home and on two's-complement machines.

use oldiron_ir::{Condition, InstData, Op, Type, Value};
use oldiron_machine::mask;

use super::{Code, control::Test, limbs::Int};

/// The same bits as a two's-complement integer, which is one too small if it is negative.
pub(super) const PATTERN: Type = Type::Int(60);

impl Code<'_> {
    pub fn ones_arithmetic(&mut self, op: Op, a: &Int, b: &Int) -> Int {
        match op {
            _ if self.ones_complement() => {
                Int::new(Type::Ones, &[self.ones_at_home(op, a.top(), b.top())])
            }
            // The rarer case of each form is the longer, so a negative constant is subtracted.
            Op::Add if matches!(self.is_negative(b), Test::Known(true)) => {
                let negated = self.complement(b);
                self.end_around_difference(a, &negated)
            }
            Op::Add => self.end_around_sum(a, b),
            Op::Sub => self.end_around_difference(a, b),
            _ => {
                let limbs =
                    self.outlined(&format!("{op:?}.o60"), &[&a.limbs, &b.limbs], |code, args| {
                        let [a, b] =
                            [0, 1].map(|n| code.convert(&Int::new(Type::Ones, &args[n]), PATTERN));
                        let result = code.binary(op, &a, &b);
                        code.convert(&result, Type::Ones).limbs
                    });
                Int { ty: Type::Ones, limbs }
            }
        }
    }

    pub fn compare_ones(&mut self, condition: Condition, a: &Int, b: &Int) -> Test {
        if condition.is_unsigned() {
            let [a, b] = [a, b].map(|it| self.resize(it, PATTERN));
            self.compare_limbs(condition, &a, &b)
        } else if self.ones_complement() {
            self.compare_exactly(condition, a.top(), b.top())
        } else if condition.is_equality() {
            (self.same(&a.limbs, &b.limbs) | (self.is_either_zero(a) & self.is_either_zero(b)))
                .for_equality(condition)
        } else {
            self.order_ones(condition, a, b)
        }
    }

    /// The patterns are in the order of their numbers, but that -0 comes before +0.
    fn order_ones(&mut self, condition: Condition, a: &Int, b: &Int) -> Test {
        match condition {
            Condition::Gt => self.order_ones(Condition::Lt, b, a),
            Condition::Le | Condition::Ge => !self.order_ones(condition.negated(), a, b),
            _ => {
                let [a, b] = [a, b].map(|it| Int::new(PATTERN, &it.limbs));
                let zeros = self.equals(&a, -1) & self.equals(&b, 0);
                self.compare_limbs(Condition::Lt, &a, &b) & !zeros
            }
        }
    }

    /// Compares any two words of the 6600, though their difference may overflow.
    pub fn compare_exactly(&mut self, condition: Condition, a: Value, b: Value) -> Test {
        match condition {
            Condition::Eq | Condition::Ne => self.test(condition, a, b),
            Condition::Gt => self.compare_exactly(Condition::Lt, b, a),
            Condition::Le | Condition::Ge => !self.compare_exactly(condition.negated(), a, b),
            _ => match [a, b].map(|it| self.b.function.as_number(it)) {
                [_, Some(limit)] => self.less_than(a, limit),
                [Some(limit), _] if Type::Ones.holds(limit + 1) => !self.less_than(b, limit + 1),
                _ => {
                    // Where the signs differ, the sign of `a` stands in for that of the difference.
                    let a = self.without_minus_zero(a);
                    let (difference, unlike) =
                        (self.word_op(Op::Sub, a, b), self.word_op(Op::Xor, a, b));
                    let change = self.word_op(Op::Xor, difference, a);
                    let wanted = self.word_op(Op::And, change, unlike);
                    let verdict = self.word_op(Op::Xor, difference, wanted);
                    self.sign_set(verdict)
                }
            },
        }
    }

    pub fn without_minus_zero(&mut self, a: Value) -> Value {
        let function = &self.b.function;
        let is_safe = |inst: &InstData| {
            inst.op == Op::Add
                && function.as_bits(inst.args[1]).is_some_and(|bits| bits != mask(60))
        };
        if function.producer(a).is_some_and(is_safe) {
            return a;
        }
        let zero = self.number(0);
        self.folded(Op::Add, &[a, zero], self.word)
    }

    fn less_than(&mut self, a: Value, limit: i128) -> Test {
        let verdict = if limit == 0 {
            self.without_minus_zero(a)
        } else {
            let difference = self.with_number(Op::Sub, a, limit);
            self.word_op(if limit > 0 { Op::Or } else { Op::And }, difference, a)
        };
        self.sign_set(verdict)
    }

    fn ones_at_home(&mut self, op: Op, a: Value, b: Value) -> Value {
        match op {
            Op::Add | Op::Sub => self.folded(op, &[a, b], self.word),
            Op::Mul => {
                let product = self.word_op(op, a, b);
                let multiplied =
                    self.b.function.producer(product).is_some_and(|it| it.op == Op::Mul);
                if multiplied { product } else { self.without_minus_zero(product) }
            }
            _ => self.divide_words(op, a, b),
        }
    }

    /// A sum of 2^60 - 1 or more has that taken off, which is a carry from the top to the bottom.
    fn end_around_sum(&mut self, a: &Int, b: &Int) -> Int {
        let wide = Type::Int(2 * self.word_bits() as u8);
        let [a, b] = [a, b].map(|it| self.resize(it, wide));
        let (sum, full) = (self.sum(Op::Add, &a, &b), mask(60 - self.word_bits()) as i128);
        let near = self.test_with(Condition::Ge, sum.top(), full);
        let limbs = self.when(&near, &sum.limbs, |code| {
            let one = code.constant(wide, 1);
            let next = code.sum(Op::Add, &sum, &one);
            let carried = code.test_with(Condition::Gt, next.top(), full);
            code.when(&carried, &sum.limbs, |code| code.resize(&next, Type::Ones).limbs)
        });
        Int { ty: Type::Ones, limbs }
    }

    /// The 6600's adder subtracts, and takes a borrow out of the top from the bottom.
    fn end_around_difference(&mut self, a: &Int, b: &Int) -> Int {
        let [a, b] = [a, b].map(|it| self.resize(it, Type::Int(2 * self.word_bits() as u8)));
        let difference = self.sum(Op::Sub, &a, &b);
        let (borrowed, one) = (self.is_negative(&difference), self.constant(PATTERN, 1));
        let unborrowed = Int::new(PATTERN, &difference.limbs);
        Int {
            ty: Type::Ones,
            limbs: self.when(&borrowed, &difference.limbs, |code| {
                let mut fixed = code.sum(Op::Sub, &unborrowed, &one);
                fixed.ty = difference.ty;
                code.resize(&fixed, Type::Ones).limbs
            }),
        }
    }

    fn is_either_zero(&mut self, a: &Int) -> Test {
        let minus_zero = self.constant(Type::Ones, mask(60));
        self.equals(a, 0) | self.same(&a.limbs, &minus_zero.limbs)
    }
}
