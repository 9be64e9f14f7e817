//! Numbers with far more places than any format, in which the library's constants are worked out.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use oldiron_machine::Exact;

/// The reduction of a large angle needs pi to over three times the widest format's 112 bits.
const PLACES: u32 = 448;

/// A number in units of 2^-[`PLACES`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fixed(BigInt);

impl Fixed {
    pub fn whole(number: i64) -> Self {
        Self(BigInt::from(number) << PLACES)
    }

    pub fn ratio(above: i64, below: i64) -> Self {
        Self::whole(above) / below
    }

    pub fn power_of_two(exponent: i32) -> Self {
        Self(BigInt::from(1) << PLACES.saturating_add_signed(exponent))
    }

    pub fn from_exact(number: &Exact) -> Self {
        let (above, below) = number.ratio();
        let magnitude = Self(((above << PLACES) / below).into());
        if number.negative { -magnitude } else { magnitude }
    }

    pub fn exact(&self) -> Exact {
        let digits = self.0.magnitude().clone();
        Exact { negative: self.0.is_negative(), digits, ten: 0, two: -(PLACES as i32) }
    }

    pub fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    /// A positive number cut to a multiple of 2^-`places`.
    pub fn cut(&self, places: u32) -> Self {
        Self(&self.0 >> (PLACES - places) << (PLACES - places))
    }

    pub fn pi() -> Self {
        let atan = |n| Self::ratio(1, n).odd_powers(-1);
        atan(5) * 16 - atan(239) * 4
    }

    pub fn ln(&self) -> Self {
        let one = Self::whole(1);
        ((self - &one) / (self + &one)).odd_powers(1) * 2
    }

    pub fn exp(&self) -> Self {
        let next = |(term, n): &(Self, i64)| Some((term * self / *n, n + 1));
        let terms = std::iter::successors(Some((Self::whole(1), 1)), next).map(|(term, _)| term);
        terms.take_while(|term| !term.is_negligible()).fold(Self::default(), |sum, it| sum + it)
    }

    pub fn sqrt(&self) -> Self {
        Self((&self.0 << PLACES).sqrt())
    }

    /// The inverse hyperbolic tangent, or with a `sign` of -1 the inverse tangent.
    fn odd_powers(&self, sign: i64) -> Self {
        let square = self * self * sign;
        let powers = std::iter::successors(Some(self.clone()), |power| Some(power * &square));
        let terms = powers.take_while(|power| !power.is_negligible()).zip((1..).step_by(2));
        terms.fold(Self::default(), |sum, (power, n): (_, i64)| sum + power / n)
    }

    fn is_negligible(&self) -> bool {
        self.0.is_zero() || self.0.bits() < 8
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl $name for &Fixed {
            type Output = Fixed;

            fn $method(self, other: Self) -> Fixed {
                let ($a, $b) = (&self.0, &other.0);
                Fixed($result)
            }
        }

        impl $name for Fixed {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                (&self).$method(&other)
            }
        }
    };
}

operator!(Add, add, |a, b| a + b);
operator!(Sub, sub, |a, b| a - b);
operator!(Mul, mul, |a, b| (a * b) >> PLACES);
operator!(Div, div, |a, b| (a << PLACES) / b);

impl Mul<i64> for Fixed {
    type Output = Self;

    fn mul(self, factor: i64) -> Self {
        Self(self.0 * factor)
    }
}

impl Div<i64> for Fixed {
    type Output = Self;

    fn div(self, divisor: i64) -> Self {
        Self(self.0 / divisor)
    }
}

impl Neg for Fixed {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}
