//! Work on the bits of a word: the typeless functions, and arithmetic that stands for a shift.

use oldiron_frontend::Span;
use oldiron_ir::{Condition, Op, Type, Value};
use oldiron_machine::{Exact, Precision, mask};

use super::{Lowerer, operand::Operand};
use crate::{
    ast::{Arithmetic, Expr},
    library::Meaning,
    report::Result,
    types::DataType,
};

/// The 6600 takes a shift count from these bits.
const COUNT_MASK: i128 = 0o77;

/// The bits of a character, and of the 6600's integer products and quotients.
const CHARACTER_BITS: u32 = 6;
const PRODUCT_BITS: u32 = 48;

impl Lowerer<'_, '_> {
    pub(super) fn word_function(
        &mut self,
        meaning: Meaning,
        arguments: &[Expr],
        span: Span,
    ) -> Result<Value> {
        let mut words = Vec::new();
        for (n, argument) in arguments.iter().enumerate() {
            words.push(match (meaning, n) {
                (Meaning::Shift, 1) | (Meaning::Mask, _) => {
                    self.strict_integer(argument, "a count of bits")?
                }
                _ => self.value(argument).and_then(|it| self.bits_of(it, argument.span))?,
            });
        }
        self.at(span);
        let op = match meaning {
            Meaning::Shift => return Ok(self.shift(words[0], words[1])),
            Meaning::Mask => return Ok(self.mask(words[0])),
            Meaning::Complement => return Ok(self.code.not(words[0])),
            Meaning::And => Op::And,
            Meaning::Or => Op::Or,
            _ => Op::Xor,
        };
        Ok(words[1..]
            .iter()
            .fold(words[0], |all, &word| self.code.op(op, &[all, word], self.cell())))
    }

    /// An operand of masking. A REAL zero has the bits that it had at home, which are all ones
    /// after a blank field.
    pub(super) fn bits_of(&mut self, operand: Operand, span: Span) -> Result<Value> {
        let is_real = operand.ty() == Some(DataType::Real);
        let word = self.word(operand, span)?;
        if !is_real || !self.model.is_ones_complement() {
            return Ok(word);
        }
        Ok(self.with_home_zeros(word))
    }

    /// Whether a REAL is -0 under ones' complement.
    pub(super) fn is_minus_zero(&mut self, real: Value) -> Value {
        let word = self.code.bitcast(real, self.cell());
        let word = self.with_home_zeros(word);
        // Only a test for equality may look at another machine's floating value.
        let zero = self.number(0);
        let is_zero = self.code.compare(Condition::Eq, word, zero);
        let integer = self.code.select(is_zero, word, zero);
        self.sign_bit(integer)
    }

    /// Replaces the target's floating 0 and -0 by the integers. Where they are those already, this
    /// all folds away. If the target has one pattern for both, it counts as 0.
    fn with_home_zeros(&mut self, word: Value) -> Value {
        let cell = self.cell();
        let zeros = [(Exact::default().negated(), mask(cell.bits())), (Exact::default(), 0)];
        zeros.into_iter().fold(word, |result, (number, bits)| {
            let home = self.code.bits(cell, bits);
            let floating = self.code.float(Precision::Single, number);
            let own = self.code.bitcast(floating, cell);
            let is_foreign = self.code.compare(Condition::Ne, own, home);
            let matches = self.code.compare(Condition::Eq, word, own);
            let replaces = self.code.and(is_foreign, matches);
            self.code.select(replaces, home, result)
        })
    }

    /// CDC's compilers shifted to multiply or divide by a constant power of two, and decks count on
    /// that to pack and unpack all ten characters of a word. A product is taken so only if the
    /// constant shows that this is meant: it is octal, or too large for the multiplier.
    pub(super) fn shift_for(
        &mut self,
        operation: Arithmetic,
        operands: [Value; 2],
        is_octal: [bool; 2],
    ) -> Option<Value> {
        if self.code.ty(operands[0]) != Type::Ones {
            return None;
        }
        let places = |n: usize| {
            let factor = u64::try_from(self.code.function.as_number(operands[n])?).ok()?;
            factor.is_power_of_two().then(|| factor.ilog2()).filter(|&it| it >= CHARACTER_BITS)
        };
        let factor = |n: usize| places(n).filter(|&it| is_octal[n] || it >= PRODUCT_BITS);
        let (op, word, places) = match (operation, factor(0), factor(1)) {
            (Arithmetic::Divide, ..) => (Op::Sar, operands[0], places(1)?),
            (Arithmetic::Multiply, _, Some(places)) => (Op::Rotl, operands[0], places),
            (Arithmetic::Multiply, Some(places), _) => (Op::Rotl, operands[1], places),
            _ => return None,
        };
        let [places, zero] = [places, 0].map(|it| self.number(it));
        let shifted = self.code.op(op, &[word, places], Type::Ones);
        // Adding zero turns the -0 that a shift may leave into 0.
        Some(self.code.add(shifted, zero))
    }

    /// Round to the left for a positive count, and off the right with the sign for a negative one.
    fn shift(&mut self, word: Value, count: Value) -> Value {
        let width = i128::from(self.model.cell_bits());
        if let Some(count) = self.code.function.as_number(count) {
            let (op, places) = if count < 0 {
                (Op::Sar, (-count).min(width - 1))
            } else {
                (Op::Rotl, (count & COUNT_MASK) % width)
            };
            let places = self.number(places);
            return self.code.op(op, &[word, places], self.cell());
        }
        let [zero, low_bits, full] = [0, COUNT_MASK, width].map(|it| self.number(it));
        let left = self.code.and(count, low_bits);
        let wraps = self.code.compare(Condition::Ge, left, full);
        let wrapped = self.code.sub(left, full);
        let left = self.code.select(wraps, wrapped, left);
        let rotated = self.code.rotl(word, left);
        let right = self.code.sub(zero, count);
        let shifted = self.shift_right(word, right);
        let too_far = self.code.compare(Condition::Above, right, low_bits);
        let shifted = self.code.select(too_far, zero, shifted);
        let goes_right = self.sign_bit(count);
        self.code.select(goes_right, shifted, rotated)
    }

    /// A word whose leftmost `count` bits are set.
    fn mask(&mut self, count: Value) -> Value {
        let [zero, one] = [0, 1].map(|it| self.number(it));
        let sign = self.code.bits(self.cell(), 1 << (self.model.cell_bits() - 1));
        let places = self.code.sub(count, one);
        let ones = self.shift_right(sign, places);
        let any = self.code.compare(Condition::Gt, count, zero);
        self.code.select(any, ones, zero)
    }

    /// Shifts with the sign by any count at all.
    fn shift_right(&mut self, word: Value, count: Value) -> Value {
        let most = self.number(self.model.cell_bits() - 1);
        let beyond = self.code.compare(Condition::Above, count, most);
        let count = self.code.select(beyond, most, count);
        self.code.sar(word, count)
    }
}
