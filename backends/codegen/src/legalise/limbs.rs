//! Integers of any width, as bit patterns cut into limbs.

use oldiron_ir::{Condition, Low, Op, Type, Value, Values};
use oldiron_machine::mask;
use smallvec::smallvec;

use super::{Code, control::Test};

/// The 6600 has no unsigned arithmetic, so a limb leaves the top of its word clear. This many
/// bits hold a cell of either other model, and are few enough for its multiplier.
const ONES_COMPLEMENT_LIMB: u32 = 36;

/// An integer's pattern, least significant limb first, with zeros above it.
///
/// A cell that holds a floating value has that value's spare bits in its last limb.
#[derive(Clone)]
pub(super) struct Int {
    pub ty: Type,
    pub limbs: Values,
}

/// A word, and how many of its low bits count.
pub(super) type Piece = (Value, u32);

impl Int {
    pub fn new(ty: Type, limbs: &[Value]) -> Self {
        Self { ty, limbs: limbs.into() }
    }

    pub fn bits(&self) -> u32 {
        self.ty.bits()
    }

    pub fn top(&self) -> Value {
        self.limbs[self.limbs.len() - 1]
    }
}

impl Code<'_> {
    /// The size of each limb of a type.
    pub fn limb_sizes(&self, ty: Type) -> impl DoubleEndedIterator<Item = u32> + use<> {
        let full = self.limb_bits(ty);
        (0..ty.bits().div_ceil(full)).map(move |n| full.min(ty.bits() - n * full))
    }

    pub fn limb_bits(&self, ty: Type) -> u32 {
        if self.ones_complement() && ty != self.word {
            ONES_COMPLEMENT_LIMB
        } else {
            self.word_bits()
        }
    }

    pub fn constant(&mut self, ty: Type, pattern: u128) -> Int {
        let (size, count) = (self.limb_bits(ty), self.limb_sizes(ty).count() as u32);
        let limb = |n| pattern >> (n * size) & if n + 1 < count { mask(size) } else { u128::MAX };
        Int { ty, limbs: (0..count).map(|n| self.pattern(limb(n))).collect() }
    }

    pub fn constant_number(&mut self, ty: Type, value: i128) -> Int {
        self.constant(ty, ty.pattern(value))
    }

    pub fn pieces(&self, a: &Int) -> Vec<Piece> {
        a.limbs.iter().copied().zip(self.limb_sizes(a.ty)).collect()
    }

    /// The integer made of the bits from `skip` on, of pieces that lie side by side, lowest first.
    pub fn gather(&mut self, pieces: &[Piece], skip: u32, ty: Type) -> Int {
        let (mut limbs, mut start) = (Values::new(), skip);
        for size in self.limb_sizes(ty) {
            let (mut limb, mut at) = (self.number(0), 0);
            for &(piece, bits) in pieces {
                let (from, to) = (start.max(at), (start + size).min(at + bits));
                if from < to {
                    let falls_off = !self.ones_complement() && to - start == self.word_bits();
                    let part = self.field(
                        piece,
                        bits,
                        from - at,
                        if falls_off { bits } else { to - from },
                    );
                    let placed = self.place(part, from - start);
                    limb = self.word_op(Op::Or, limb, placed);
                }
                at += bits;
            }
            limbs.push(limb);
            start += size;
        }
        Int { ty, limbs }
    }

    /// The same pattern, cut or filled with zeros on the left.
    pub fn resize(&mut self, a: &Int, ty: Type) -> Int {
        self.gather(&self.pieces(a), 0, ty)
    }

    /// The bits from `skip` on, of a pattern that has copies of its sign bit on its left.
    pub fn sign_filled(&mut self, a: &Int, skip: u32, ty: Type) -> Int {
        let mut pieces = self.pieces(a);
        if skip + ty.bits() > a.bits() {
            let size = self.limb_bits(Type::Int(2));
            let (sign, zero) = (self.sign_bit(a), self.number(0));
            let fill = self.limb_sum(Op::Sub, zero, sign, size);
            pieces.extend(std::iter::repeat_n((fill, size), ty.bits().div_ceil(size) as usize));
        }
        self.gather(&pieces, skip, ty)
    }

    /// The leftmost bit, as 0 or 1.
    pub fn sign_bit(&mut self, a: &Int) -> Value {
        let size = self.top_size(a);
        self.field(a.top(), size, size - 1, 1)
    }

    pub fn is_negative(&mut self, a: &Int) -> Test {
        match self.top_size(a) {
            size if size == self.word_bits() => self.sign_set(a.top()),
            size => self.test_with(Condition::Ge, a.top(), 1i128 << (size - 1)),
        }
    }

    pub fn bitwise(&mut self, op: Op, a: &Int, b: &Int) -> Int {
        Int {
            ty: a.ty,
            limbs: a.limbs.iter().zip(&b.limbs).map(|(&a, &b)| self.word_op(op, a, b)).collect(),
        }
    }

    pub fn complement(&mut self, a: &Int) -> Int {
        let all = self.constant(a.ty, mask(a.bits()));
        self.bitwise(Op::Xor, a, &all)
    }

    /// The two's-complement sum or difference.
    pub fn sum(&mut self, op: Op, a: &Int, b: &Int) -> Int {
        self.sum_with_carry(op, a, b).unwrap_or_else(|| self.sum_by_limbs(op, a, b))
    }

    /// The machine's own two-word sum, unless constants settle the carry.
    fn sum_with_carry(&mut self, op: Op, a: &Int, b: &Int) -> Option<Int> {
        let (&[a_low, a_high], &[b_low, b_high]) = (&a.limbs[..], &b.limbs[..]) else {
            return None;
        };
        let is_settled = match [a_low, b_low].map(|it| self.b.function.as_bits(it)) {
            [_, Some(0)] | [Some(_), Some(_)] => true,
            [first, _] => first == Some(0) && op == Op::Add,
        };
        if !self.can.carries || is_settled {
            return None;
        }
        let wide = Op::Low(if op == Op::Add { Low::AddWide } else { Low::SubWide });
        let words = self.b.emit(wide, &[a_low, a_high, b_low, b_high], &[self.word; 2]);
        Some(Int::new(a.ty, &[words[0], self.low_bits(words[1], self.top_size(a))]))
    }

    fn sum_by_limbs(&mut self, op: Op, a: &Int, b: &Int) -> Int {
        let (mut limbs, mut carry) = (Values::new(), Test::Known(false));
        for (n, size) in self.limb_sizes(a.ty).enumerate() {
            let (x, y, one) = (a.limbs[n], b.limbs[n], self.number(1));
            let plain = self.limb_sum(op, x, y, size);
            let limb = self
                .when(&carry, &[plain], |code| smallvec![code.limb_sum(op, plain, one, size)])[0];
            limbs.push(limb);
            if n + 1 < a.limbs.len() {
                carry = match op {
                    Op::Add => {
                        self.test(Condition::Below, plain, y)
                            | self.test(Condition::Below, limb, plain)
                    }
                    _ => {
                        self.test(Condition::Below, x, y) | self.test(Condition::Below, plain, limb)
                    }
                };
            }
        }
        Int { ty: a.ty, limbs }
    }

    /// `a`, negated if the test holds.
    pub fn negate_if(&mut self, test: &Test, a: &Int) -> Int {
        let zero = self.constant(a.ty, 0);
        Int { ty: a.ty, limbs: self.when(test, &a.limbs, |code| code.sum(Op::Sub, &zero, a).limbs) }
    }

    /// The sum or difference of two limbs, cut to `size` bits.
    pub fn limb_sum(&mut self, op: Op, a: Value, b: Value, size: u32) -> Value {
        if self.b.function.as_bits(b) == Some(0) {
            return a;
        }
        let whole = if op == Op::Sub && self.ones_complement() {
            // A negative difference would be in ones' complement, and so off by one.
            let modulus = self.pattern(1 << size);
            let negated = self.word_op(Op::Sub, modulus, b);
            self.word_op(Op::Add, a, negated)
        } else {
            self.word_op(op, a, b)
        };
        if whole == b { b } else { self.low_bits(whole, size) }
    }

    /// Whether two patterns are the same, spare bits included.
    pub fn same(&mut self, a: &[Value], b: &[Value]) -> Test {
        a.iter()
            .zip(b)
            .fold(Test::Known(true), |all, (&a, &b)| all & self.test(Condition::Eq, a, b))
    }

    pub fn equals(&mut self, a: &Int, value: i128) -> Test {
        let b = self.constant_number(a.ty, value);
        self.same(&a.limbs, &b.limbs)
    }

    /// Compares two's-complement integers.
    pub fn compare_limbs(&mut self, condition: Condition, a: &Int, b: &Int) -> Test {
        match condition.signed() {
            Condition::Eq | Condition::Ne => self.same(&a.limbs, &b.limbs).for_equality(condition),
            Condition::Gt => self.compare_limbs(condition.swapped(), b, a),
            Condition::Le | Condition::Ge => !self.compare_limbs(condition.negated(), a, b),
            _ if condition == Condition::Lt && matches!(self.equals(b, 0), Test::Known(true)) => {
                self.is_negative(a)
            }
            _ => {
                let mut less = Test::Known(false);
                for (n, (&x, &y)) in a.limbs.iter().zip(&b.limbs).enumerate() {
                    let signed = condition == Condition::Lt && n + 1 == a.limbs.len();
                    let here = if signed {
                        self.top_less(a, b)
                    } else {
                        self.test(Condition::Below, x, y)
                    };
                    less =
                        if n == 0 { here } else { here | (self.test(Condition::Eq, x, y) & less) };
                }
                less
            }
        }
    }

    fn top_less(&mut self, a: &Int, b: &Int) -> Test {
        let size = self.top_size(a);
        let flip = if size == self.word_bits() { 0 } else { 1 << (size - 1) };
        let [x, y] = [a, b].map(|it| self.with_pattern(Op::Xor, it.top(), flip));
        self.test(Condition::Lt, x, y)
    }

    fn top_size(&self, a: &Int) -> u32 {
        self.limb_sizes(a.ty).next_back().unwrap_or_default()
    }
}
