//! Conversions of a number from one type to another.

use oldiron_ir::{Condition, Op, Type, Value, Values};
use oldiron_machine::Format;

use super::{Code, control::Test, limbs::Int, ones::PATTERN};

/// A whole number of hexadecimal digits that every floating format holds exactly.
const PIECE_BITS: u32 = 24;

/// Every machine converts an integer of this type by itself.
const SHORT: Type = Type::Int(31);

impl Code<'_> {
    /// The same number in another integer type.
    pub fn convert(&mut self, a: &Int, to: Type) -> Int {
        match (a.ty, to) {
            (from, _) if from == to => a.clone(),
            (_, Type::Ones) if self.ones_complement() && a.limbs.len() == 1 => {
                Int::new(to, &[self.word_from_int(a)])
            }
            (Type::Ones, _) => {
                let pattern = self.sign_filled(a, 0, to);
                self.adjust_by_sign(Op::Add, &pattern, a)
            }
            (_, Type::Ones) => {
                let pattern = self.sign_filled(a, 0, PATTERN);
                let adjusted = self.adjust_by_sign(Op::Sub, &pattern, a);
                self.resize(&adjusted, to)
            }
            _ => self.sign_filled(a, 0, to),
        }
    }

    /// A number as the target's own word.
    pub fn word_from_int(&mut self, a: &Int) -> Value {
        if a.ty == self.word || a.limbs.len() > 1 {
            return self.convert(a, self.word).top();
        }
        let sign = 1 << (a.bits() - 1);
        let biased = self.with_pattern(Op::Xor, a.top(), sign);
        self.with_pattern(Op::Sub, biased, sign)
    }

    /// The inverse of [`Self::word_from_int`], for a word far from the 6600's limits.
    pub fn int_from_word(&mut self, word: Value, ty: Type) -> Int {
        if ty != self.word && self.ones_complement() && self.limb_sizes(ty).count() == 1 {
            let positive = self.with_pattern(Op::Add, word, 1 << 58);
            return Int::new(ty, &[self.low_bits(positive, ty.bits())]);
        }
        self.convert(&Int::new(self.word, &[word]), ty)
    }

    pub fn float_from_word(&mut self, word: Value, format: Format) -> Values {
        let part = format.half().unwrap_or(format);
        let value = self.b.convert(word, self.float_parts(part)[0]);
        self.convert_float(&[value], part, format)
    }

    pub fn float_from_int(&mut self, a: &Int, format: Format) -> Values {
        if a.limbs.len() == 1 {
            let word = self.word_from_int(a);
            return self.float_from_word(word, format);
        }
        let ty = a.ty;
        self.outlined(&format!("Float{}.{ty}", format.bits()), &[&a.limbs], |code, args| {
            let a = code.convert(&Int::new(ty, &args[0]), Type::Int(ty.bits() as u8));
            let short = code.convert(&a, SHORT);
            let back = code.convert(&short, a.ty);
            let fits = code.same(&a.limbs, &back.limbs);
            code.choose(
                &fits,
                |code| code.float_from_int(&short, format),
                |code| code.float_by_pieces(&a, format),
            )
        })
    }

    pub fn int_from_float(&mut self, x: &[Value], format: Format, ty: Type) -> Int {
        // The first half of a pair has all of the whole part that a limb can hold.
        if self.limb_sizes(ty).count() == 1 && (x.len() == 1 || ty != Type::Ones) {
            let word = self.b.convert(x[0], self.word);
            return self.int_from_word(word, ty);
        }
        let limbs = self.outlined(&format!("Fix{}.{ty}", format.bits()), &[x], |code, args| {
            let size = code.float_op(Op::FAbs, format, &args[0], &[]);
            let limit = code.power_of_two(format, SHORT.bits() as i32 - 1);
            let fits = code.compare_floats(Condition::Lt, format, &size, &limit);
            let at_once = |code: &mut Code| {
                let word = code.b.convert(args[0][0], code.word);
                code.int_from_word(word, ty).limbs
            };
            code.choose(&fits, at_once, |code| {
                let magnitude =
                    code.int_by_pieces(size.clone(), format, Type::Int(ty.bits() as u8));
                let negative = code.float_is_negative(format, &args[0]);
                let signed = code.negate_if(&negative, &magnitude);
                code.convert(&signed, ty).limbs
            })
        });
        Int { ty, limbs }
    }

    /// Moves between ones' and two's complement, which differ by one in a negative number.
    fn adjust_by_sign(&mut self, op: Op, pattern: &Int, signed: &Int) -> Int {
        let sign = self.sign_bit(signed);
        let sign = self.gather(&[(sign, 1)], 0, pattern.ty);
        self.sum(op, pattern, &sign)
    }

    /// Horner's rule. Once a step has dropped a bit, no later piece is large enough to matter.
    fn float_by_pieces(&mut self, a: &Int, format: Format) -> Values {
        // A format that cuts toward zero must be given the magnitude.
        let signed = format.cuts_downward();
        let negative = if signed { Test::Known(false) } else { self.is_negative(a) };
        let a = self.negate_if(&negative, a);
        let (radix, mut total) = (self.power_of_two(format, PIECE_BITS as i32), Values::new());
        for at in (0..a.bits()).step_by(PIECE_BITS as usize).rev() {
            let piece = Type::Int(PIECE_BITS as u8);
            let word = if signed && total.is_empty() {
                let top = self.sign_filled(&a, at, piece);
                self.word_from_int(&top)
            } else {
                self.gather(&self.pieces(&a), at, piece).top()
            };
            let digit = self.float_from_word(word, format);
            total = if total.is_empty() {
                digit
            } else {
                let scaled = self.float_op(Op::FMul, format, &total, &radix);
                self.float_op(Op::FAdd, format, &scaled, &digit)
            };
        }
        self.when(&negative, &total, |code| code.float_op(Op::FNeg, format, &total, &[]))
    }

    /// Takes the pieces off the top of a magnitude, each by an exact subtraction.
    fn int_by_pieces(&mut self, mut rest: Values, format: Format, ty: Type) -> Int {
        let part = format.half().unwrap_or(format);
        let mut pieces = Vec::new();
        for at in (0..ty.bits() as i32).step_by(PIECE_BITS as usize).rev() {
            let (down, up) = (self.power_of_two(part, -at), self.power_of_two(format, at));
            let scaled = self.float_op(Op::FMul, part, &rest[..1], &down);
            let word = self.b.convert(scaled[0], self.word);
            pieces.insert(0, (word, PIECE_BITS));
            if at > 0 {
                let digit = self.float_from_word(word, format);
                let taken = self.float_op(Op::FMul, format, &digit, &up);
                rest = self.float_op(Op::FSub, format, &rest, &taken);
            }
        }
        self.gather(&pieces, 0, ty)
    }
}
