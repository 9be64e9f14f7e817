//! System/370 hexadecimal floating point, one function for each instruction.
//!
//! A short number is a `u32`, a long one a `u64` and an extended one a `u128`, high half leftmost.
//!
//! ```
//! use oldiron_machine::s370::{Masks, divide_short};
//! assert_eq!(divide_short(0x4110_0000, 0x41A0_0000, Masks::OFF).value, 0x4019_9999);
//! ```

use std::{cmp::Ordering, hint::select_unpredictable};

use num_traits::{PrimInt, WrappingSub};

/// The two program-mask bits that floating point obeys. With a bit off the result is a true zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Masks {
    pub underflow: bool,
    pub significance: bool,
}

/// Why a floating instruction interrupts the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    Overflow,
    Underflow,
    Significance,
    Divide,
}

/// What an instruction leaves in its register, and the interruption that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome<F> {
    pub value: F,
    pub exception: Option<Exception>,
}

/// A floating pattern of one of the three sizes. The type also has room for its own fraction with
/// a guard digit and a carry.
pub trait Hex: PrimInt + WrappingSub + From<u32> {
    const BITS: usize;
    const FRACTION_BITS: usize;

    fn low_bits(self) -> u32;

    #[inline]
    fn fraction(self) -> Self {
        self << 8 >> 8
    }

    /// The pattern with this sign-and-characteristic byte and this fraction.
    #[inline]
    fn join(head: u32, fraction: Self) -> Self {
        <Self as From<u32>>::from(head) << (Self::BITS - 8) | fraction
    }
}

impl Hex for u32 {
    const BITS: usize = 32;
    const FRACTION_BITS: usize = 24;

    #[inline]
    fn low_bits(self) -> u32 {
        self
    }
}

impl Hex for u64 {
    const BITS: usize = 64;
    const FRACTION_BITS: usize = 56;

    #[inline]
    fn low_bits(self) -> u32 {
        self as u32
    }
}

impl Hex for u128 {
    const BITS: usize = 128;
    const FRACTION_BITS: usize = 112;

    #[inline]
    fn low_bits(self) -> u32 {
        self as u32
    }

    #[inline]
    fn fraction(self) -> Self {
        (self >> 64 & HALF_FRACTION) << 56 | self & HALF_FRACTION
    }

    #[inline]
    fn join(head: u32, fraction: Self) -> Self {
        if head == 0 && fraction == 0 {
            return 0;
        }
        let low_head = u128::from(head & 0x80 | head.wrapping_sub(14) & 0x7F);
        u128::from(head) << 120 | fraction >> 56 << 64 | low_head << 56 | fraction & HALF_FRACTION
    }
}

const HALF_FRACTION: u128 = (1 << 56) - 1;
const BIAS: i32 = 64;

impl Masks {
    /// How compiled programs run.
    pub const OFF: Self = Self { underflow: false, significance: false };
}

impl<F> Outcome<F> {
    /// The value, if the program goes on.
    #[inline]
    pub fn checked(self) -> Result<F, Exception> {
        self.exception.map_or(Ok(self.value), Err)
    }

    #[inline]
    fn exact(value: F) -> Self {
        Self { value, exception: None }
    }
}

/// AER, ADR and AXR.
#[inline(always)]
pub fn add<F: Hex>(a: F, b: F, masks: Masks) -> Outcome<F> {
    let sum = guarded_sum(a, b);
    if sum.fraction.is_zero() {
        return sum.insignificant(masks);
    }
    // One shift serves for a carry and for leading zeros, as the sum has a digit to spare.
    let sum =
        Parts { characteristic: sum.characteristic + 1, ..sum }.normalised(F::FRACTION_BITS + 8);
    sum.with_fraction(sum.fraction >> 8).pack(masks)
}

/// SER, SDR and SXR.
#[inline(always)]
pub fn subtract<F: Hex>(a: F, b: F, masks: Masks) -> Outcome<F> {
    add(a, negate(b), masks)
}

/// AUR and AWR. SUR and SWR are this with [`negate`] on the second operand.
#[inline]
pub fn add_unnormalised<F: Hex>(a: F, b: F, masks: Masks) -> Outcome<F> {
    let sum = guarded_sum(a, b).carried(F::FRACTION_BITS + 4);
    let sum = Parts { fraction: sum.fraction >> 4, ..sum };
    if sum.fraction.is_zero() { sum.insignificant(masks) } else { sum.pack(masks) }
}

/// CER and CDR: the sign of the difference, guard digit included.
#[inline]
pub fn compare<F: Hex>(a: F, b: F) -> Ordering {
    let difference = guarded_sum(a, negate(b));
    ordering(difference.fraction.is_zero(), difference.negative)
}

/// How the load-and-test family and the condition code of a sum see a number.
#[inline]
pub fn sign<F: Hex>(a: F) -> Ordering {
    ordering(a.fraction().is_zero(), !(a >> (F::BITS - 1)).is_zero())
}

/// LCER and LCDR. Only the first sign bit of an extended number changes.
#[inline]
pub fn negate<F: Hex>(a: F) -> F {
    a ^ F::one() << (F::BITS - 1)
}

/// LPER and LPDR.
#[inline]
pub fn absolute<F: Hex>(a: F) -> F {
    a << 1 >> 1
}

/// HER and HDR.
#[inline]
pub fn halve<F: Hex>(a: F, masks: Masks) -> Outcome<F> {
    let Some(a) = Parts::of(a).prenormalised() else { return Outcome::exact(F::zero()) };
    Parts { fraction: a.fraction << 3, ..a }.finish_guarded(masks)
}

/// MER, whose product is long.
#[inline(always)]
pub fn multiply_short(a: u32, b: u32, masks: Masks) -> Outcome<u64> {
    multiply_long(u64::from(a) << 32, u64::from(b) << 32, masks)
}

/// MDR.
#[inline(always)]
pub fn multiply_long(a: u64, b: u64, masks: Masks) -> Outcome<u64> {
    multiply(a, b, masks, |a, b| ((u128::from(a) * u128::from(b)) >> 52) as u64)
}

/// MXDR.
#[inline]
pub fn multiply_long_to_extended(a: u64, b: u64, masks: Masks) -> Outcome<u128> {
    multiply(a, b, masks, |a, b| (u128::from(a) * u128::from(b)) << 4)
}

/// MXR.
#[inline]
pub fn multiply_extended(a: u128, b: u128, masks: Masks) -> Outcome<u128> {
    multiply(a, b, masks, |a, b| {
        let (a_high, a_low) = (a >> 56, a & HALF_FRACTION);
        let (b_high, b_low) = (b >> 56, b & HALF_FRACTION);
        let middle = a_high * b_low + a_low * b_high + ((a_low * b_low) >> 56);
        ((a_high * b_high) << 4) + (middle >> 52)
    })
}

/// DER.
#[inline]
pub fn divide_short(a: u32, b: u32, masks: Masks) -> Outcome<u32> {
    divide(a, b, masks, |a, b| ((u64::from(a) << 24) / u64::from(b)) as u32)
}

/// DDR.
#[inline]
pub fn divide_long(a: u64, b: u64, masks: Masks) -> Outcome<u64> {
    divide(a, b, masks, |a, b| ((u128::from(a) << 56) / u128::from(b)) as u64)
}

/// LRER.
#[inline]
pub fn round_to_short(a: u64) -> Outcome<u32> {
    let a = Parts::of(a);
    a.with_fraction(((a.fraction + (1 << 31)) >> 32) as u32).carried(24).pack(Masks::OFF)
}

/// LRDR.
#[inline]
pub fn round_to_long(a: u128) -> Outcome<u64> {
    let a = Parts::of(a);
    a.with_fraction(((a.fraction + (1 << 55)) >> 56) as u64).carried(56).pack(Masks::OFF)
}

/// A number taken apart. The characteristic may be out of range.
#[derive(Clone, Copy)]
struct Parts<F> {
    negative: bool,
    characteristic: i32,
    fraction: F,
}

impl<F: Hex> Parts<F> {
    #[inline(always)]
    fn of(pattern: F) -> Self {
        let head = (pattern >> (F::BITS - 8)).low_bits();
        let characteristic = (head & 0x7F) as i32;
        Self { negative: head & 0x80 != 0, characteristic, fraction: pattern.fraction() }
    }

    #[inline(always)]
    fn with_fraction<G>(self, fraction: G) -> Parts<G> {
        Parts { negative: self.negative, characteristic: self.characteristic, fraction }
    }

    /// Shifts out the leading zero digits of a fraction of `bits` bits, which is not zero.
    #[inline(always)]
    fn normalised(self, bits: usize) -> Self {
        let digits = (self.fraction.leading_zeros() as usize - (F::BITS - bits)) / 4;
        let characteristic = self.characteristic - digits as i32;
        Self { characteristic, fraction: self.fraction << (4 * digits), ..self }
    }

    /// An operand of a product or a quotient, unless it is zero. Most are normalised already.
    #[inline(always)]
    fn prenormalised(mut self) -> Option<Self> {
        while (self.fraction >> (F::FRACTION_BITS - 4)).is_zero() {
            if self.fraction.is_zero() {
                return None;
            }
            (self.characteristic, self.fraction) = (self.characteristic - 1, self.fraction << 4);
        }
        Some(self)
    }

    /// Shifts right one digit if the fraction has outgrown `bits` bits.
    #[inline(always)]
    fn carried(self, bits: usize) -> Self {
        let carry = usize::from(!(self.fraction >> bits).is_zero());
        let characteristic = self.characteristic + carry as i32;
        Self { characteristic, fraction: self.fraction >> (4 * carry), ..self }
    }

    /// Packs a fraction that has a guard digit and at most one leading zero digit.
    #[inline(always)]
    fn finish_guarded(self, masks: Masks) -> Outcome<F> {
        let short = (self.fraction >> F::FRACTION_BITS).is_zero();
        let fraction = select_unpredictable(short, self.fraction, self.fraction >> 4);
        Self { characteristic: self.characteristic - i32::from(short), fraction, ..self }
            .pack(masks)
    }

    #[inline(always)]
    fn pack(self, masks: Masks) -> Outcome<F> {
        let sign = u32::from(self.negative) << 7;
        if (0..128).contains(&self.characteristic) {
            return Outcome::exact(F::join(sign | self.characteristic as u32, self.fraction));
        }
        let value = F::join(sign | self.characteristic as u32 & 0x7F, self.fraction);
        match self.characteristic {
            128.. => Outcome { value, exception: Some(Exception::Overflow) },
            _ if masks.underflow => Outcome { value, exception: Some(Exception::Underflow) },
            _ => Outcome::exact(F::zero()),
        }
    }

    #[inline]
    fn insignificant(self, masks: Masks) -> Outcome<F> {
        if !masks.significance {
            return Outcome::exact(F::zero());
        }
        let value = F::join(self.characteristic as u32, F::zero());
        Outcome { value, exception: Some(Exception::Significance) }
    }
}

/// The sum before normalising, with one guard digit and perhaps a carry.
#[inline(always)]
fn guarded_sum<F: Hex>(a: F, b: F) -> Parts<F> {
    // Signs and sizes in real data are random, so these are selections and not branches.
    let (large, small) = select_unpredictable(a << 1 >= b << 1, (a, b), (b, a));
    let alike = ((a ^ b) >> (F::BITS - 1)).is_zero();
    let (large, small) = (Parts::of(large), Parts::of(small));
    let shift = (4 * (large.characteristic - small.characteristic) as u32).min(F::BITS as u32 - 1);
    let (x, y) = (large.fraction << 4, small.fraction << 4 >> shift as usize);
    let sum = select_unpredictable(alike, x + y, x.wrapping_sub(&y));
    if (sum >> (F::BITS - 1)).is_zero() {
        return large.with_fraction(sum);
    }
    // The operand with the larger characteristic was unnormalised, and the smaller number.
    Parts { negative: !large.negative, fraction: y - x, ..large }
}

/// `product` gives the leading digits of the product of two fractions, with a guard digit.
#[inline(always)]
fn multiply<F: Hex, G: Hex>(a: F, b: F, masks: Masks, product: impl Fn(F, F) -> G) -> Outcome<G> {
    let (Some(a), Some(b)) = (Parts::of(a).prenormalised(), Parts::of(b).prenormalised()) else {
        return Outcome::exact(G::zero());
    };
    Parts {
        negative: a.negative != b.negative,
        characteristic: a.characteristic + b.characteristic - BIAS,
        fraction: product(a.fraction, b.fraction),
    }
    .finish_guarded(masks)
}

/// `quotient` divides two fractions, keeping a whole digit above the point.
#[inline(always)]
fn divide<F: Hex>(dividend: F, b: F, masks: Masks, quotient: impl Fn(F, F) -> F) -> Outcome<F> {
    let Some(b) = Parts::of(b).prenormalised() else {
        return Outcome { value: dividend, exception: Some(Exception::Divide) };
    };
    let Some(a) = Parts::of(dividend).prenormalised() else { return Outcome::exact(F::zero()) };
    Parts {
        negative: a.negative != b.negative,
        characteristic: a.characteristic - b.characteristic + BIAS,
        fraction: quotient(a.fraction, b.fraction),
    }
    .carried(F::FRACTION_BITS)
    .pack(masks)
}

#[inline]
fn ordering(zero: bool, negative: bool) -> Ordering {
    match (zero, negative) {
        (true, _) => Ordering::Equal,
        (_, true) => Ordering::Less,
        _ => Ordering::Greater,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ONE: u32 = 0x4110_0000;
    const ON: Masks = Masks { underflow: true, significance: true };

    #[test]
    fn a_sum_keeps_one_guard_digit() {
        assert_eq!(subtract(ONE, 0x3B10_0000, ON).checked(), Ok(0x40FF_FFFF));
        assert_eq!(subtract(ONE, 0x3A10_0000, ON).checked(), Ok(ONE));
        assert_eq!(compare(0x4800_0000, ONE), Ordering::Equal);
    }

    #[test]
    fn products_and_quotients_are_truncated() {
        let third = divide_short(ONE, 0x4130_0000, ON).value;
        assert_eq!(multiply_short(third, 0x4130_0000, ON).value, 0x40FF_FFFF_0000_0000);
        let nearly_one = 0x40FF_FFFF_FFFF_FFFF_32FF_FFFF_FFFF_FFFF;
        assert_eq!(multiply_extended(nearly_one, nearly_one, ON).value, nearly_one - 1);
    }

    #[test]
    fn the_masks_choose_between_a_true_zero_and_an_interruption() {
        let trapped = |value, exception| Outcome { value, exception: Some(exception) };
        assert_eq!(subtract(ONE, ONE, Masks::OFF).checked(), Ok(0));
        assert_eq!(subtract(ONE, ONE, ON), trapped(0x4100_0000, Exception::Significance));
        assert_eq!(halve(0x0010_0000u32, Masks::OFF).checked(), Ok(0));
        assert_eq!(halve(0x0010_0000, ON), trapped(0x7F80_0000, Exception::Underflow));
        assert_eq!(round_to_short(u64::MAX), trapped(0x8010_0000, Exception::Overflow));
        assert_eq!(divide_short(ONE, 0x4100_0000, ON), trapped(ONE, Exception::Divide));
    }
}
