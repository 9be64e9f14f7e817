//! The indicator register.

use std::cmp::Ordering;

/// The eight indicators that a slave program can use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Indicators {
    pub zero: bool,
    pub negative: bool,
    pub carry: bool,
    pub overflow: bool,
    pub exponent_overflow: bool,
    pub exponent_underflow: bool,
    pub overflow_mask: bool,
    pub tally_runout: bool,
}

impl Indicators {
    /// From the low half of a word, as LDI takes them.
    pub fn from_bits(bits: u32) -> Self {
        let bit = |n: u32| bits & 0o400000 >> n != 0;
        Self {
            zero: bit(0),
            negative: bit(1),
            carry: bit(2),
            overflow: bit(3),
            exponent_overflow: bit(4),
            exponent_underflow: bit(5),
            overflow_mask: bit(6),
            tally_runout: bit(7),
        }
    }

    pub fn bits(self) -> u32 {
        let all = [
            self.zero,
            self.negative,
            self.carry,
            self.overflow,
            self.exponent_overflow,
            self.exponent_underflow,
            self.overflow_mask,
            self.tally_runout,
        ];
        all.into_iter().fold(0, |bits, on| bits << 1 | u32::from(on)) << 10
    }

    #[inline(always)]
    pub(super) fn set_order(&mut self, order: Ordering) {
        (self.zero, self.negative) = (order.is_eq(), order.is_lt());
    }
}
