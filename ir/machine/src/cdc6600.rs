//! CDC 6600 arithmetic on 60-bit words, one function for each instruction.
//!
//! The multiply unit is the original one, without the later integer option.
//!
//! ```
//! use oldiron_machine::cdc6600::{Part, normalise, subtract};
//! let one = 0o1720_4000_0000_0000_0000;
//! let difference = subtract(one, one, Part::Upper);
//! assert_eq!((difference, normalise(difference).0), (0o1720 << 48, 0));
//! ```

use std::hint::select_unpredictable;

/// All 60 bits of a word, which is also minus zero.
pub const WORD: u64 = (1 << 60) - 1;
/// All 18 bits of an A or B register.
pub const ADDRESS: u32 = (1 << 18) - 1;
/// The result of an operation that has none.
pub const INDEFINITE: u64 = 0o1777 << 48;

const COEFFICIENT: u64 = (1 << 48) - 1;

/// Which part of a 96-bit result an instruction delivers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// FX.
    Upper,
    /// DX.
    Lower,
    /// RX.
    Rounded,
}

/// BXi -Xk, which negates both integers and floating numbers.
#[inline]
pub const fn complement(x: u64) -> u64 {
    x ^ WORD
}

#[inline]
pub const fn is_negative(x: u64) -> bool {
    x >> 59 != 0
}

/// Whether ZR jumps.
#[inline]
pub const fn is_zero(x: u64) -> bool {
    x == 0 || x == WORD
}

/// Whether OR jumps.
#[inline]
pub const fn is_infinite(x: u64) -> bool {
    field(x) == 0o3777
}

/// Whether ID jumps.
#[inline]
pub const fn is_indefinite(x: u64) -> bool {
    field(x) == 0o1777
}

/// Whether a word is infinite or indefinite.
#[inline]
pub const fn is_special(x: u64) -> bool {
    is_special_field(field(x) as u64)
}

/// Whether a divisor is zero, by its exponent field or by its coefficient.
#[inline]
pub const fn is_zero_divisor(x: u64) -> bool {
    !is_special(x) && (field(x) == 0 || magnitude(x) & COEFFICIENT == 0)
}

/// IXi Xj+Xk.
#[inline]
pub const fn integer_add(a: u64, b: u64) -> u64 {
    integer_subtract(a, complement(b))
}

/// IXi Xj-Xk. The adders are subtracters, so only (-0) - (+0) gives minus zero.
#[inline]
pub const fn integer_subtract(a: u64, b: u64) -> u64 {
    let difference = a.wrapping_sub(b);
    difference.wrapping_sub(difference >> 63) & WORD
}

/// The sum that an increment unit forms.
#[inline]
pub const fn add18(a: u32, b: u32) -> u32 {
    subtract18(a, b ^ ADDRESS)
}

/// The difference that an increment unit forms.
#[inline]
pub const fn subtract18(a: u32, b: u32) -> u32 {
    let difference = a.wrapping_sub(b);
    difference.wrapping_sub(difference >> 31) & ADDRESS
}

/// What SXi makes of an 18-bit result.
#[inline]
pub const fn extend18(a: u32) -> u64 {
    ((a << 14) as i32 >> 14) as u64 & WORD
}

/// LXi jk, for a count below 64.
#[inline]
pub const fn rotate_left(x: u64, count: u32) -> u64 {
    let count = if count >= 60 { count - 60 } else { count };
    (x << count | x >> (60 - count)) & WORD
}

/// AXi jk, for a count below 64.
#[inline]
pub const fn shift_right(x: u64, count: u32) -> u64 {
    ((x << 4) as i64 >> 4 >> count) as u64 & WORD
}

/// LXi Bj,Xk. AXi Bj,Xk is this with Bj complemented.
#[inline]
pub const fn shift_by_register(x: u64, b: u32) -> u64 {
    let right = b ^ ADDRESS;
    if b >> 17 == 0 {
        rotate_left(x, b & 0o77)
    } else if right & 0o3700 == 0 {
        shift_right(x, right & 0o77)
    } else {
        0
    }
}

/// MXi jk, for a count below 64.
#[inline]
pub const fn form_mask(count: u32) -> u64 {
    complement(WORD >> count)
}

/// FX, DX and RX Xj+Xk. The sum is not normalised.
#[inline(always)]
pub fn add(a: u64, b: u64, part: Part) -> u64 {
    let (x, y) = (magnitude(a), magnitude(b));
    if is_special_field(x >> 48) || is_special_field(y >> 48) {
        return special_sum(a, b);
    }
    let unlike = is_negative(a ^ b);
    let large = Parts::new(select_unpredictable(x >= y, a, b), x.max(y));
    let small = Parts::new(0, x.min(y));
    let round_large = part == Part::Rounded;
    let round_small = round_large && (unlike || large.is_normalised() && small.is_normalised());
    let widen = |it: Parts, round| i128::from(it.coefficient) << 64 | i128::from(round) << 63;
    let aligned = widen(small, round_small) >> (large.exponent - small.exponent).min(127) & !0xFFFF;
    let sum = widen(large, round_large) + select_unpredictable(unlike, -aligned, aligned);
    if sum <= 0 {
        return cancelled(large, sum, unlike, part);
    }
    deliver(large.sign, large.exponent, sum as u128, part)
}

/// FX, DX and RX Xj-Xk.
#[inline(always)]
pub fn subtract(a: u64, b: u64, part: Part) -> u64 {
    add(a, complement(b), part)
}

/// FX, DX and RX Xj*Xk.
#[inline(always)]
pub fn multiply(a: u64, b: u64, part: Part) -> u64 {
    let (x, y) = (magnitude(a), magnitude(b));
    let extreme = |field: u64| field == 0 || is_special_field(field);
    if extreme(x >> 48) || extreme(y >> 48) {
        return extreme_product(a, b);
    }
    let (sign, a, b) = (sign_spread(a ^ b), Parts::new(0, x), Parts::new(0, y));
    let round = u128::from(part == Part::Rounded) << 62;
    let product = u128::from(a.coefficient << 16) * u128::from(b.coefficient) + round;
    let short = a.is_normalised() & b.is_normalised() & (product >> 111 == 0);
    let exponent = a.exponent + b.exponent + 48 - i32::from(short);
    half(sign, exponent, select_unpredictable(short, product << 1, product), part)
}

/// FXi Xj/Xk. A divisor so far from normalised that the quotient cannot fit gives an indefinite.
#[inline]
pub fn divide(a: u64, b: u64) -> u64 {
    quotient(a, b, 0)
}

/// RXi Xj/Xk, which adds a third of the last place to the dividend.
#[inline]
pub fn divide_rounded(a: u64, b: u64) -> u64 {
    quotient(a, b, COEFFICIENT / 3)
}

/// NXi Bj,Xk: the word, and the count for Bj.
#[inline(always)]
pub fn normalise(x: u64) -> (u64, u32) {
    if !is_special(x) && magnitude(x) & COEFFICIENT == 0 { (0, 48) } else { shift_up(x, 0) }
}

/// ZXi Bj,Xk.
#[inline]
pub fn round_and_normalise(x: u64) -> (u64, u32) {
    shift_up(x, 1)
}

/// UXi Bj,Xk: the signed coefficient, and the exponent for Bj.
#[inline]
pub const fn unpack(x: u64) -> (u64, u32) {
    let coefficient = x & COEFFICIENT | sign_spread(x) & !COEFFICIENT;
    let exponent = ((field(x) ^ 0o2000) << 21) as i32 >> 21;
    (coefficient, exponent as u32 & ADDRESS)
}

/// PXi Bj,Xk.
#[inline]
pub const fn pack(x: u64, b: u32) -> u64 {
    let field = (b as u64 & 0o3777 ^ 0o2000) << 48;
    (field ^ sign_spread(x)) & !COEFFICIENT | x & COEFFICIENT
}

/// A finite number, taken apart.
#[derive(Clone, Copy)]
struct Parts {
    /// All 60 bits for a negative number, else none.
    sign: u64,
    exponent: i32,
    coefficient: u64,
}

impl Parts {
    #[inline(always)]
    const fn of(x: u64) -> Self {
        Self::new(x, magnitude(x))
    }

    /// The number with the sign of `signed` and this magnitude.
    #[inline(always)]
    const fn new(signed: u64, magnitude: u64) -> Self {
        let field = (magnitude >> 48) as i32;
        let exponent = field - 0o1777 - (field >> 10);
        Self { sign: sign_spread(signed), exponent, coefficient: magnitude & COEFFICIENT }
    }

    #[inline(always)]
    const fn is_normalised(self) -> bool {
        self.coefficient >> 47 != 0
    }

    #[inline(always)]
    fn word(self) -> u64 {
        match self.exponent {
            -1023..=1023 => {
                let field = self.exponent + 0o2000 + (self.exponent >> 31);
                ((field as u64) << 48 | self.coefficient) ^ self.sign
            }
            1024.. => infinity(self.sign != 0),
            _ => 0,
        }
    }
}

/// [`half`] of a sum that may have carried.
#[inline(always)]
fn deliver(sign: u64, exponent: i32, sum: u128, part: Part) -> u64 {
    let carry = sum >> 112 != 0;
    half(sign, exponent + i32::from(carry), select_unpredictable(carry, sum >> 1, sum), part)
}

/// One half of a 96-bit coefficient. To suit the host, the halves meet at bit 64 of `wide`.
#[inline(always)]
fn half(sign: u64, exponent: i32, wide: u128, part: Part) -> u64 {
    match part {
        Part::Lower => Parts { sign, exponent: exponent - 48, coefficient: wide as u64 >> 16 },
        _ => Parts { sign, exponent, coefficient: (wide >> 64) as u64 },
    }
    .word()
}

/// A sum that is zero, or that has the sign of the operand with the smaller exponent.
#[inline(always)]
fn cancelled(large: Parts, sum: i128, unlike: bool, part: Part) -> u64 {
    let sign = match (sum, unlike) {
        (0, true) => 0,
        (0, false) => large.sign,
        _ => complement(large.sign),
    };
    half(sign, large.exponent, sum.unsigned_abs(), part)
}

/// A product with a zero, infinite or indefinite operand.
#[inline(always)]
fn extreme_product(a: u64, b: u64) -> u64 {
    match (field(a), field(b)) {
        (0o1777, _) | (_, 0o1777) | (0o3777, 0) | (0, 0o3777) => INDEFINITE,
        (0, _) | (_, 0) => 0,
        _ => infinity(is_negative(a ^ b)),
    }
}

#[cold]
fn special_sum(a: u64, b: u64) -> u64 {
    let opposed = is_infinite(a) && is_infinite(b) && is_negative(a ^ b);
    if opposed || is_indefinite(a) || is_indefinite(b) {
        return INDEFINITE;
    }
    infinity(is_negative(if is_infinite(a) { a } else { b }))
}

#[inline(always)]
fn quotient(a: u64, b: u64, round: u64) -> u64 {
    let negative = is_negative(a ^ b);
    match (field(a), field(b)) {
        (0o1777, _) | (_, 0o1777) | (0o3777, 0o3777) | (0, 0) => return INDEFINITE,
        (0o3777, _) | (_, 0) => return infinity(negative),
        (0, _) | (_, 0o3777) => return 0,
        _ => {}
    }
    let (a, b) = (Parts::of(a), Parts::of(b));
    if a.coefficient >= 2 * b.coefficient {
        return INDEFINITE;
    }
    let dividend = u128::from(a.coefficient) << 48 | u128::from(round);
    let shift = i32::from(a.coefficient >= b.coefficient);
    let coefficient = (dividend / u128::from(b.coefficient)) as u64 >> shift;
    Parts { sign: a.sign ^ b.sign, exponent: a.exponent - b.exponent - 48 + shift, coefficient }
        .word()
}

/// Normalises with the bit `round` standing just below the coefficient.
#[inline(always)]
fn shift_up(x: u64, round: u64) -> (u64, u32) {
    if is_special(x) {
        return (x, 0);
    }
    let x = Parts::of(x);
    let places = x.coefficient.leading_zeros() - 16;
    let coefficient = (x.coefficient << 1 | round) << places >> 1;
    (Parts { exponent: x.exponent - places as i32, coefficient, ..x }.word(), places)
}

#[inline(always)]
const fn sign_spread(x: u64) -> u64 {
    ((x << 4) as i64 >> 63) as u64 & WORD
}

#[inline(always)]
const fn magnitude(x: u64) -> u64 {
    x ^ sign_spread(x)
}

#[inline(always)]
const fn field(x: u64) -> u32 {
    (magnitude(x) >> 48) as u32
}

#[inline(always)]
const fn is_special_field(field: u64) -> bool {
    (field + 1) & 0o1777 == 0
}

/// The negative one is not the complement of the positive one.
const fn infinity(negative: bool) -> u64 {
    if negative { 0o4000 << 48 } else { 0o3777 << 48 }
}

#[cfg(test)]
mod tests {
    use super::{Part::*, *};

    const ONE: u64 = 0o1720_4000_0000_0000_0000;

    fn float(n: u64) -> u64 {
        normalise(pack(n, 0)).0
    }

    fn fix(x: u64) -> u64 {
        let (coefficient, exponent) = unpack(x);
        shift_by_register(coefficient, exponent)
    }

    #[test]
    fn minus_zero_comes_only_from_minus_zeros() {
        assert_eq!(integer_add(5, complement(5)), 0);
        assert_eq!(integer_add(WORD, 0), 0);
        assert_eq!(integer_add(WORD, WORD), WORD);
        assert_eq!(subtract18(2, 3), ADDRESS - 1);
    }

    #[test]
    fn the_adder_has_no_guard_bit() {
        let nearly_one = 0o1717_7777_7777_7777_7777;
        assert_eq!(normalise(subtract(ONE, nearly_one, Upper)), (0, 48));
    }

    #[test]
    fn packed_integers_multiply_and_divide() {
        assert_eq!(float(1), ONE);
        let product = multiply(pack(123_456, 0), pack(complement(789), 0), Lower);
        assert_eq!(unpack(product).0, complement(123_456 * 789));
        assert_eq!(fix(divide(pack(complement(100), 0), float(7))), complement(14));
        assert_eq!(multiply(6, 7, Lower), 0);
    }

    #[test]
    fn special_operands_spread() {
        let infinite = divide(complement(ONE), 0);
        assert_eq!(infinite, 0o4000 << 48);
        assert_eq!(add(infinite, ONE, Rounded), infinite);
        assert_eq!(subtract(infinite, infinite, Upper), INDEFINITE);
        assert_eq!(multiply(infinite, 0, Upper), INDEFINITE);
        assert_eq!(divide(ONE, infinite), 0);
    }
}
