//! Floating values, each in one register or in a pair. `oldiron_machine::Format` has the same
//! operations on bits, and the two must agree.

use oldiron_ir::{Condition, Low, Op, PairOp, Type, Value, Values};
use oldiron_machine::{Exact, Format, mask};
use oldiron_object::region;
use smallvec::smallvec;

use super::{Code, control::Test};

impl Code<'_> {
    /// The types of the registers that hold a format, the more significant first.
    pub fn float_parts(&self, format: Format) -> Vec<Type> {
        let part = format.half().unwrap_or(format);
        let ty = if part.bits() == self.word_bits() { Type::SINGLE } else { Type::DOUBLE };
        vec![ty; (format.bits() / part.bits()) as usize]
    }

    pub fn float_constant(&mut self, format: Format, pattern: u128) -> Values {
        let types = self.float_parts(format);
        let size = format.bits() / types.len() as u32;
        let places = (0..types.len() as u32).rev();
        places.map(|n| self.b.bits(types[0], pattern >> (n * size) & mask(size))).collect()
    }

    pub fn power_of_two(&mut self, format: Format, power: i32) -> Values {
        let pattern = format
            .encode(&Exact::binary(1, power))
            .expect("every format reaches past the widest integer's pieces");
        self.float_constant(format, pattern)
    }

    /// `b` is empty for an operation with one operand.
    pub fn float_op(&mut self, op: Op, format: Format, a: &[Value], b: &[Value]) -> Values {
        let (args, types) = ([a, b].concat(), self.float_parts(format));
        let pair = |op| Op::Low(Low::Pair(op));
        match op {
            _ if a.len() == 1 => self.b.emit(op, &args, &types),
            Op::FAdd => self.b.emit(pair(PairOp::Add), &args, &types),
            Op::FMul => self.b.emit(pair(PairOp::Mul), &args, &types),
            Op::FSub => {
                let negated = self.float_op(Op::FNeg, format, b, &[]);
                self.float_op(Op::FAdd, format, a, &negated)
            }
            Op::FAbs => {
                let negative = self.float_is_negative(format, a);
                self.when(&negative, a, |code| code.float_op(Op::FNeg, format, a, &[]))
            }
            Op::FNeg => a.iter().map(|&half| self.b.fneg(half)).collect(),
            _ => {
                self.fault_if(&Test::Known(true), oldiron_ir::Fault::InvalidFloat);
                a.into()
            }
        }
    }

    pub fn convert_float(&mut self, x: &[Value], from: Format, to: Format) -> Values {
        if from == to {
            return x.into();
        }
        let leading = self.b.convert(x[0], self.float_parts(to)[0]);
        if to.half().is_none() {
            return smallvec![leading];
        }
        let zero = self.float_constant(to, 0);
        self.float_op(Op::FAdd, to, &[leading, zero[1]], &zero)
    }

    /// Whether the sign bit is set.
    pub fn float_is_negative(&mut self, format: Format, x: &[Value]) -> Test {
        let first = self.words_of(x[0])[0];
        let below_first = format.bits() - self.word_bits();
        let place =
            (0..self.word_bits()).rev().find(|&bit| format.is_negative(1 << (below_first + bit)));
        let sign = self.place(first, self.word_bits() - 1 - place.unwrap_or_default());
        self.sign_set(sign)
    }

    pub fn compare_floats(
        &mut self,
        condition: Condition,
        format: Format,
        a: &[Value],
        b: &[Value],
    ) -> Test {
        if condition.is_equality() && !self.platform.compares_floats_as_numbers() {
            let part = format.half().unwrap_or(format);
            let all = a
                .iter()
                .zip(b)
                .fold(Test::Known(true), |all, (&a, &b)| all & self.same_float(part, a, b));
            return all.for_equality(condition);
        }
        if format.half().is_none() {
            return self.order(condition, a[0], b[0]);
        }
        let tied = self.order(Condition::Eq, a[0], b[0]);
        (tied.clone() & self.order(condition, a[1], b[1]))
            | (!tied & self.order(condition, a[0], b[0]))
    }

    /// The words of one register's value, leftmost first.
    pub fn words_of(&mut self, part: Value) -> Values {
        let (count, size) = (self.words_in(self.b.ty(part)), self.word_bits());
        if let Some(bits) = self.b.function.as_bits(part) {
            return (0..count).rev().map(|n| self.pattern(bits >> (n * size))).collect();
        }
        if self.can.floats_in_word_registers {
            return smallvec![self.b.bitcast(part, self.word)];
        }
        let scratch = self.region(region::SCRATCH);
        self.b.store(scratch, part);
        self.load_run(scratch, &vec![self.word; count as usize])
    }

    /// The inverse of [`Self::words_of`].
    pub fn float_of(&mut self, words: &[Value], ty: Type) -> Value {
        let (function, size) = (&self.b.function, self.word_bits());
        if let Some(bits) =
            words.iter().try_fold(0, |all, &word| Some(all << size | function.as_bits(word)?))
        {
            return self.b.bits(ty, bits);
        }
        if self.can.floats_in_word_registers {
            return self.b.bitcast(words[0], ty);
        }
        let scratch = self.region(region::SCRATCH);
        self.store_run(scratch, words);
        self.b.load(ty, scratch)
    }

    /// Whether two registers hold the same bits or a zero each.
    fn same_float(&mut self, format: Format, a: Value, b: Value) -> Test {
        let [a, b] = [a, b].map(|part| self.words_of(part));
        if self.ones_complement() {
            return self.same(&a, &b);
        }
        let [a_zero, b_zero] = [&a, &b].map(|words| {
            let mut unsigned = words.clone();
            let signs = format.signs_of_zero() >> (format.bits() - self.word_bits());
            unsigned[0] = self.with_pattern(Op::And, words[0], !signs);
            let zeros = [self.number(0); 2];
            self.same(&unsigned, &zeros)
        });
        match (a_zero, b_zero) {
            (Test::Known(true), other) | (other, Test::Known(true)) => other,
            (a_zero, b_zero) => self.same(&a, &b) | (a_zero & b_zero),
        }
    }

    /// The 6600's floating values are in the same order as the integers with their bits.
    fn order(&mut self, condition: Condition, a: Value, b: Value) -> Test {
        if !self.ones_complement() {
            return self.test(condition, a, b);
        }
        let [a, b] = [a, b].map(|part| self.words_of(part)[0]);
        self.compare_exactly(condition, a, b)
    }
}
