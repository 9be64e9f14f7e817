//! Multiplication and division of two's-complement integers.

use oldiron_ir::{Condition, Fault, Low, Op, Type, Value, Values};
use smallvec::smallvec;

use super::{Code, Division, control::Test, limbs::Int};

/// Where the 6600's multiplier cuts a product in two.
const COEFFICIENT_BITS: u32 = 48;

impl Code<'_> {
    pub fn multiply(&mut self, a: &Int, b: &Int) -> Int {
        let ty = a.ty;
        if a.limbs.len() == 1 {
            let low = self.low_product(a.top(), b.top());
            return Int::new(ty, &[self.low_bits(low, ty.bits())]);
        }
        let limbs = self.outlined(&format!("Mul.{ty}"), &[&a.limbs, &b.limbs], |code, args| {
            let (count, size) = (args[0].len(), code.limb_bits(ty));
            let mut total = code.constant(ty, 0);
            for (i, j) in (0..count).flat_map(|i| (0..count - i).map(move |j| (i, j))) {
                let mut pieces = vec![(code.number(0), (i + j) as u32 * size)];
                pieces.extend(
                    code.limb_product(args[0][i], args[1][j], i + j + 1 < count)
                        .iter()
                        .map(|&half| (half, size)),
                );
                let term = code.gather(&pieces, 0, ty);
                total = code.sum(Op::Add, &total, &term);
            }
            total.limbs
        });
        Int { ty, limbs }
    }

    /// The quotient or the remainder.
    pub fn divide(&mut self, op: Op, a: &Int, b: &Int) -> Int {
        let ty = a.ty;
        if a.limbs.len() > 1 {
            let both = self.outlined(&format!("Div.{ty}"), &[&a.limbs, &b.limbs], |code, args| {
                code.long_division(&Int::new(ty, &args[0]), &Int::new(ty, &args[1]))
            });
            let (quotient, remainder) = both.split_at(a.limbs.len());
            return Int::new(ty, if op == Op::Div { quotient } else { remainder });
        }
        if ty != self.word {
            self.check_quotient(a, b);
        }
        let [a, b] = [a, b].map(|it| self.word_from_int(it));
        let result = self.divide_words(op, a, b);
        self.int_from_word(result, ty)
    }

    pub fn divide_words(&mut self, op: Op, a: Value, b: Value) -> Value {
        let word = self.word;
        match self.can.division {
            Division::Checked => self.folded(op, &[a, b], word),
            Division::Overcautious => {
                let (needed, by_one) = (
                    self.test_with(Condition::Ne, b, 1),
                    if op == Op::Div { a } else { self.number(0) },
                );
                self.when(&needed, &[by_one], |code| smallvec![code.folded(op, &[a, b], word)])[0]
            }
            Division::Bare => {
                let by_zero = self.test_with(Condition::Eq, b, 0);
                self.fault_if(&by_zero, Fault::DivisionByZero);
                let quotient = self.folded(Op::Div, &[a, b], word);
                if op == Op::Div {
                    return quotient;
                }
                let (taken, whole) =
                    (self.word_op(Op::Mul, quotient, b), self.without_minus_zero(a));
                self.word_op(Op::Sub, whole, taken)
            }
        }
    }

    fn check_quotient(&mut self, a: &Int, b: &Int) {
        let too_large = self.equals(b, -1) & self.equals(a, a.ty.range().0);
        self.fault_if(&too_large, Fault::DivisionOverflow);
    }

    /// A word whose low bits are those of the product of two limbs.
    fn low_product(&mut self, a: Value, b: Value) -> Value {
        let largest =
            |value| self.b.function.as_bits(value).unwrap_or(1 << self.limb_bits(Type::Int(2)));
        if self.ones_complement() && (largest(a) * largest(b)) >> COEFFICIENT_BITS != 0 {
            return self.wide_product(a, b)[1];
        }
        self.word_op(Op::Mul, a, b)
    }

    /// The low limb of the unsigned product of two limbs, and the high one if it is wanted.
    fn limb_product(&mut self, a: Value, b: Value, both: bool) -> Values {
        let size = self.limb_bits(Type::Int(2));
        if !both {
            let low = self.low_product(a, b);
            return smallvec![self.low_bits(low, size)];
        }
        let halves = self.wide_product(a, b);
        let (mut high, low) = (halves[0], halves[1]);
        if self.ones_complement() {
            return self
                .gather(
                    &[(low, COEFFICIENT_BITS), (high, 2 * size - COEFFICIENT_BITS)],
                    0,
                    Type::Int(2 * size as u8),
                )
                .limbs;
        }
        // The machine took a set top bit for a minus sign.
        for (signed, other) in [(a, b), (b, a)] {
            let spread = self.shift_by(Op::Sar, signed, size - 1);
            let lost = self.word_op(Op::And, spread, other);
            high = self.word_op(Op::Add, high, lost);
        }
        smallvec![low, high]
    }

    fn wide_product(&mut self, a: Value, b: Value) -> Values {
        self.b.emit(Op::Low(Low::MulWide), &[a, b], &[self.word; 2])
    }

    /// The limbs of the quotient, then those of the remainder.
    fn long_division(&mut self, a: &Int, b: &Int) -> Values {
        let by_zero = self.equals(b, 0);
        self.fault_if(&by_zero, Fault::DivisionByZero);
        self.check_quotient(a, b);
        let [a_negative, b_negative] = [a, b].map(|it| self.is_negative(it));
        let (dividend, divisor) = (self.negate_if(&a_negative, a), self.negate_if(&b_negative, b));
        let (either, ty) = (self.bitwise(Op::Or, &dividend, &divisor), a.ty);
        let large = self.shift_int_by(Op::Shr, &either, self.limb_bits(ty) - 1);
        let small = self.equals(&large, 0);
        let at_once = |code: &mut Self| {
            let results = [Op::Div, Op::Rem]
                .map(|op| code.divide_words(op, dividend.limbs[0], divisor.limbs[0]));
            results
                .iter()
                .flat_map(|&word| code.gather(&[(word, code.limb_bits(ty))], 0, ty).limbs)
                .collect()
        };
        let both = self.choose(&small, at_once, |code| code.divide_bit_by_bit(&dividend, &divisor));
        let (quotient, remainder) = both.split_at(a.limbs.len());
        let unlike: Test =
            (a_negative.clone() & !b_negative.clone()) | (!a_negative.clone() & b_negative);
        let mut results = self.negate_if(&unlike, &Int::new(ty, quotient)).limbs;
        results.extend(self.negate_if(&a_negative, &Int::new(ty, remainder)).limbs);
        results
    }

    /// Divides magnitudes. The quotient's bits come in on the right as the dividend's leave.
    fn divide_bit_by_bit(&mut self, dividend: &Int, divisor: &Int) -> Values {
        let (ty, count) = (dividend.ty, dividend.limbs.len());
        let start =
            [&dividend.limbs[..], &self.constant(ty, 0).limbs, &[self.number(ty.bits())]].concat();
        let mut end = self.repeat(&start, |code, state| {
            let mut pieces = vec![(code.number(0), 1)];
            pieces.extend(
                state.chunks_exact(count).take(2).flat_map(|half| code.pieces(&Int::new(ty, half))),
            );
            let (quotient, remainder) =
                (code.gather(&pieces, 0, ty), code.gather(&pieces, ty.bits(), ty));
            let goes = code.compare_limbs(Condition::AboveOrEqual, &remainder, divisor);
            let mut next =
                code.when(&goes, &[&quotient.limbs[..], &remainder.limbs].concat(), |code| {
                    let one = code.constant(ty, 1);
                    let mut both = code.bitwise(Op::Or, &quotient, &one).limbs;
                    both.extend(code.sum(Op::Sub, &remainder, divisor).limbs);
                    both
                });
            next.push(code.with_number(Op::Sub, state[2 * count], 1));
            let again = code.test_with(Condition::Ne, next[2 * count], 0);
            (next, again)
        });
        end.pop();
        end
    }
}
