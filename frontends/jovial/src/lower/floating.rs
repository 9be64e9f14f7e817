//! Floating values as fixed ones, and as the words that the GE-635 would have for them.
//!
//! CHAR, MANT, BIT and ODD work on that word, which is found by arithmetic and so is the same on
//! every target. A variable that is built part by part may pass through a word that no other
//! machine could hold, such as an exrad with no signicand. So an item whose parts are assigned has
//! a *shadow*: the last such word, which stands for as long as it still gives the item's value.

use oldiron_frontend::lower::{field, helper};
use oldiron_ir::{Builder, Condition, Constant, Edge, Module, Op, Type, Value};
use oldiron_machine::{Exact, Precision};

use super::{DOUBLE, Emit, Lowering, WORD, fixed::Fixed};
use crate::{
    constant,
    program::{Home, ItemId},
    types::{DOUBLE_BITS, NumberType, SIGNICAND, WORD_BITS},
};

/// The word for zero. A shadow is kept as its difference from this, since storage starts as zero.
const ZERO: u128 = 1 << (WORD_BITS - 1);
const FRACTION_BITS: u32 = SIGNICAND.bits - 1;

/// A floating variable that may be taken apart.
#[derive(Clone, Copy)]
pub struct Host {
    pub address: Value,
    pub shadow: Option<Value>,
    /// Whether the part is CHAR, a change to which keeps all the digits that the target has.
    pub is_exponent: bool,
}

impl Lowering<'_> {
    pub(super) fn float(&mut self, number: Fixed, precision: Precision) -> Value {
        if let Some(known) = self.code.function.as_number(number.value) {
            return self.code.float(precision, Exact::binary(known, -number.precision));
        }
        let whole = self.code.convert(number.value, Type::Float(precision));
        times_two_to(&mut self.code, whole, -number.precision)
    }

    /// Truncates toward minus infinity, as the loss of a two's-complement number's last bits does.
    pub(super) fn fix(&mut self, value: Value, to: NumberType) -> Fixed {
        let precision = to.precision.unwrap_or(0);
        if let Some(scaled) = self.fixed_constant(value, to) {
            return self.exact(scaled, precision);
        }
        let (scaled, ty) = (times_two_to(&mut self.code, value, precision), self.code.ty(value));
        let bits = if to.signed_bits() > WORD_BITS { DOUBLE_BITS } else { WORD_BITS };
        if self.options.check {
            let (size, most) =
                (self.code.fabs(scaled), number(&mut self.code, ty, 1, bits as i32 - 1));
            let too_large = self.code.compare(Condition::Ge, size, most);
            self.fail_if(
                too_large,
                "overflow: the floating value is too large to be made fixed",
                &[],
            );
        }
        let whole = self.code.convert(scaled, if bits > WORD_BITS { DOUBLE } else { WORD });
        let back = self.code.convert(whole, ty);
        let fraction = self.code.fsub(scaled, back);
        let (low, high) = if to.rounded { (-1, Some(1)) } else { (0, None) };
        let mut value = self.nudge(Op::Sub, whole, (fraction, Condition::Lt, low));
        if let Some(high) = high {
            value = self.nudge(Op::Add, value, (fraction, Condition::Ge, high));
        }
        Fixed { value, precision, bits }
    }

    /// The address of an item's shadow, which is laid out as its area is.
    pub(super) fn shadow(&mut self, id: ItemId) -> Option<Value> {
        let item = &self.program.items[id];
        let area = &self.program.areas[item.area];
        let (Home::Static(region, _), true) = (area.home, item.changed_in_part) else {
            return None;
        };
        let words = self.module.globals[self.regions[region]].size;
        let add =
            || self.module.add_static(&format!("{}.parts", item.name), words, item.name.span.start);
        let global = *self.shadows.entry(id).or_insert_with(add);
        Some(self.code.global(global, 0))
    }

    /// Stores the variable's GE-635 word at `word`.
    pub(super) fn take_apart(&mut self, host: Host, word: Value) {
        let value = self.code.load(Type::SINGLE, host.address);
        let mut bits = self.run("float.to_word", to_word, &[value], WORD);
        if let Some(shadow) = host.shadow {
            let (kept, zero) = (self.code.load(WORD, shadow), self.code.bits(WORD, ZERO));
            let kept = self.code.xor(kept, zero);
            let stands = self.gives(kept, value);
            bits = self.code.select(stands, kept, bits);
        }
        self.code.store(word, bits);
    }

    /// Gives the variable the value of its word at `word`, once `change` has been at it.
    pub(super) fn change_parts(&mut self, host: Host, word: Value, change: impl FnOnce(&mut Self)) {
        self.take_apart(host, word);
        let old = self.code.load(WORD, word);
        change(self);
        let new = self.code.load(WORD, word);
        let mut value = self.run("float.from_word", from_word, &[new], Type::SINGLE);
        if host.is_exponent {
            let held = self.code.load(Type::SINGLE, host.address);
            let [from, to] =
                [old, new].map(|it| field::shift(&mut self.code, Op::Sar, it, SIGNICAND.bits));
            let places = self.code.sub(to, from);
            let scaled = self.run("float.scale", scale, &[held, places], Type::SINGLE);
            let exact = self.gives(old, held);
            value = self.code.select(exact, value, scaled);
        }
        self.code.store(host.address, value);
        if let Some(shadow) = host.shadow {
            let zero = self.code.bits(WORD, ZERO);
            let kept = self.code.xor(new, zero);
            self.code.store(shadow, kept);
        }
    }

    pub(super) fn forget_parts(&mut self, host: Host) {
        if let Some(shadow) = host.shadow {
            let none = self.code.int(WORD, 0);
            self.code.store(shadow, none);
        }
    }

    /// A constant is converted as it would be at home, so that every target has the same result.
    fn fixed_constant(&self, value: Value, to: NumberType) -> Option<i128> {
        let Constant::Float(exact) = self.code.function.as_constant(value)? else { return None };
        constant::scale(&constant::home_value(exact)?, to.precision.unwrap_or(0), to.rounded)
    }

    /// Adds or subtracts 1 if a fraction stands in this relation to so many halves.
    fn nudge(
        &mut self,
        op: Op,
        whole: Value,
        (fraction, how, halves): (Value, Condition, i128),
    ) -> Value {
        let ty = self.code.ty(fraction);
        let bound = number(&mut self.code, ty, halves, -1);
        let (beyond, ty) = (self.code.compare(how, fraction, bound), self.code.ty(whole));
        let one = self.code.resize(beyond, ty);
        self.code.op(op, &[whole, one], ty)
    }

    fn gives(&mut self, word: Value, value: Value) -> Value {
        let given = self.run("float.from_word", from_word, &[word], Type::SINGLE);
        self.code.compare(Condition::Eq, given, value)
    }

    fn run(
        &mut self,
        name: &str,
        body: fn(&mut Module, &mut Builder),
        args: &[Value],
        ty: Type,
    ) -> Value {
        let routine = helper(&mut self.module, &self.code, name, body);
        self.code.call(routine, args, &[ty])[0]
    }
}

/// The floating constant `digits` × 2^`two`.
fn number(code: &mut Builder, ty: Type, digits: i128, two: i32) -> Value {
    let precision = if ty == Type::DOUBLE { Precision::Double } else { Precision::Single };
    code.float(precision, Exact::binary(digits, two))
}

fn times_two_to(code: &mut Builder, value: Value, power: i32) -> Value {
    if power == 0 {
        return value;
    }
    let factor = number(code, code.ty(value), 1, power);
    code.fmul(value, factor)
}

/// While `going` holds, multiplies the value by 2^`places` and takes `places` from the count.
fn shift_while(
    code: &mut Builder,
    start: [Value; 2],
    places: i32,
    going: impl FnOnce(&mut Builder, [Value; 2]) -> Value,
) -> [Value; 2] {
    let [top, round, done] = [(); 3].map(|()| code.new_block());
    let [value, count] = [Type::SINGLE, WORD].map(|ty| code.block_param(top, ty));
    code.jump(Edge::new(top, &start));
    code.start_block(top);
    let going = going(code, [value, count]);
    code.branch(going, round, done);
    code.start_block(round);
    let (shifted, step) = (times_two_to(code, value, places), code.int(WORD, places));
    let left = code.sub(count, step);
    code.jump(Edge::new(top, &[shifted, left]));
    code.start_block(done);
    [value, count]
}

/// Steps of four places come first, as they are exact in hexadecimal too.
const STEPS: [i32; 4] = [4, -4, 1, -1];

/// `value, places`: the value times a power of two.
fn scale(_: &mut Module, code: &mut Builder) {
    let mut state = [code.param(Type::SINGLE), code.param(WORD)];
    for places in STEPS {
        let how = if places > 0 { Condition::Ge } else { Condition::Le };
        state = shift_while(code, state, places, |code, [_, left]| {
            code.compare_with(how, left, places)
        });
    }
    code.ret(&state[..1]);
}

fn from_word(module: &mut Module, code: &mut Builder) {
    let word = code.param(WORD);
    let exrad = field::shift(code, Op::Sar, word, SIGNICAND.bits);
    let digits = field::keep_signed(code, word, SIGNICAND.bits);
    let digits = code.convert(digits, Type::SINGLE);
    let fraction = times_two_to(code, digits, -(FRACTION_BITS as i32));
    let routine = helper(module, code, "float.scale", scale);
    let value = code.call(routine, &[fraction, exrad], &[Type::SINGLE]);
    code.ret(&value);
}

/// The nearest word. A normal signicand is from 1/2 up to 1, or from -1 up to -1/2.
fn to_word(_: &mut Module, code: &mut Builder) {
    let (value, nothing) = (code.param(Type::SINGLE), number(code, Type::SINGLE, 0, 0));
    let (is_zero, zero) = (code.compare(Condition::Eq, value, nothing), code.new_block());
    code.jump_if(is_zero, zero);
    let mut state = [code.fabs(value), code.int(WORD, 0)];
    for places in STEPS {
        let (how, bound) =
            if places > 0 { (Condition::Lt, -places) } else { (Condition::Ge, -places - 1) };
        state = shift_while(code, state, places, |code, [size, _]| {
            let bound = number(code, Type::SINGLE, 1, bound);
            code.compare(how, size, bound)
        });
    }
    let halves = times_two_to(code, state[0], SIGNICAND.bits as i32);
    let (halves, one) = (code.convert(halves, WORD), code.int(WORD, 1));
    let halves = code.add(halves, one);
    let size = field::shift(code, Op::Sar, halves, 1);
    let (is_negative, negated) = (code.compare(Condition::Lt, value, nothing), code.neg(size));
    let mut parts = [code.select(is_negative, negated, size), state[1]];
    let half = 1i128 << (FRACTION_BITS - 1);
    for (abnormal, normal, places) in [(2 * half, half, 1), (-half, -2 * half, -1)] {
        let found = code.compare_with(Condition::Eq, parts[0], abnormal);
        let (normal, places) = (code.int(WORD, normal), code.int(WORD, places));
        let moved = code.add(parts[1], places);
        parts = [code.select(found, normal, parts[0]), code.select(found, moved, parts[1])];
    }
    let signicand = field::keep(code, parts[0], SIGNICAND.bits);
    let exrad = field::shift(code, Op::Shl, parts[1], SIGNICAND.bits);
    let word = code.or(exrad, signicand);
    code.ret(&[word]);
    code.start_block(zero);
    let word = code.bits(WORD, ZERO);
    code.ret(&[word]);
}
