//! Values of two machines, compared by what they mean and not by their bits.

use oldiron_ir::{Operand, Type};
use oldiron_machine::{Exact, Platform, decimal, mask};

use crate::diff::Dependence;

/// A number below this is near the end of the narrowest machine's range.
const TINY: f64 = 1e-37;

/// A value, and the machine that it is on.
#[derive(Clone, Copy)]
pub struct Seen {
    pub operand: Operand,
    pub platform: Platform,
}

/// The values that two machines have at one point of the program.
#[derive(Clone, Copy)]
pub struct Values(pub [Seen; 2]);

/// How two values differ.
#[derive(Clone, Copy, PartialEq)]
pub enum Difference {
    /// The same characters, packed from the left.
    Text,
    /// The same characters, packed from the right so as to be used as a number.
    Code,
    /// True, as each machine writes it.
    Truth,
    Address,
    /// The bits of the same negative number, in ones' and in two's complement.
    Complement,
    /// The bits of a value of another type, or of another variable.
    Image,
    Real(Dependence),
}

impl Seen {
    /// The nearest number that the host has.
    pub fn approximate(self) -> f64 {
        match self.operand.ty {
            Type::Float(_) => self.float().map_or(f64::INFINITY, |(negative, fraction, two)| {
                let magnitude = fraction as f64 * 2f64.powi(two / 2) * 2f64.powi(two - two / 2);
                if negative { -magnitude } else { magnitude }
            }),
            _ => self.operand.value() as f64,
        }
    }

    pub fn show(self, as_text: bool) -> String {
        let number = match (self.operand.ty, self.exact()) {
            (Type::Bool, _) => (self.operand.bits != 0).to_string(),
            (Type::Float(precision), Some(mut exact)) => {
                exact.negative &= !exact.is_zero() || self.platform.model.is_ones_complement();
                scientific(&exact, self.platform.format(precision).precision_bits())
            }
            (Type::Float(_), None) => "an infinite or indefinite value".into(),
            _ if self.is_minus_zero() => "-0".into(),
            _ => self.operand.value().to_string(),
        };
        let charset = self.platform.model.charset();
        let text = String::from_iter(
            self.codes().into_iter().filter(|&it| it != 0).map(|it| charset.decode(it)),
        );
        if as_text && self.operand.ty != Type::Bool {
            format!("{number} ({:?})", text.trim_end())
        } else {
            number
        }
    }

    fn exact(self) -> Option<Exact> {
        let Type::Float(precision) = self.operand.ty else { return None };
        self.platform.format(precision).decode(self.operand.bits)
    }

    /// The sign, an odd fraction or zero, and the power of two.
    fn float(self) -> Option<(bool, u128, i32)> {
        let Exact { negative, digits, two, .. } = self.exact()?;
        let fraction = u128::try_from(digits).ok()?;
        let zeros = fraction.trailing_zeros() % u128::BITS;
        Some((negative, fraction >> zeros, two + zeros as i32))
    }

    fn is_minus_zero(self) -> bool {
        self.operand.ty == Type::Ones && self.operand.bits == mask(Type::Ones.bits())
    }

    /// The first cell as characters.
    fn codes(self) -> Vec<u8> {
        let Self { operand: Operand { ty, bits }, platform } = self;
        let (cell, width) = match ty {
            Type::Float(precision) => (
                platform.float_cells(precision, bits).next().unwrap_or_default().0,
                platform.model.cell_bits(),
            ),
            _ => (bits, ty.bits()),
        };
        let size = platform.model.charset().bits();
        (0..width / size).rev().map(|n| (cell >> (n * size) & mask(size)) as u8).collect()
    }
}

impl Values {
    pub fn are_same(self) -> bool {
        let [a, b] = self.0;
        let spare = |it: Seen| it.operand.bits >> (it.operand.ty.bits() - 1) >> 1;
        match a.operand.ty {
            // Only a ones'-complement model can see the sign of a floating zero.
            Type::Float(_) => {
                let sees_sign = self.0.map(|it| it.platform.model.is_ones_complement());
                let first = a.float();
                first == b.float() && (first != Some((true, 0, 0)) || sees_sign[0] == sees_sign[1])
            }
            _ => {
                (a.operand.value(), a.is_minus_zero(), spare(a))
                    == (b.operand.value(), b.is_minus_zero(), spare(b))
            }
        }
    }

    pub fn are_floating(self) -> bool {
        self.0[0].operand.ty.is_float()
    }

    /// Whether only one is in ones' complement, and neither is its -0.
    pub fn differ_in_complement(self) -> bool {
        let [a, b] = self.0.map(|it| it.operand.ty == Type::Ones);
        a != b && !self.0.into_iter().any(Seen::is_minus_zero)
    }

    pub fn absolute_gap(self) -> f64 {
        let [a, b] = self.0.map(Seen::approximate);
        // Two numbers that the host cannot tell apart differ by less than its last bit.
        if a == b { a.abs() * f64::EPSILON / 64.0 } else { (a - b).abs() }
    }

    pub fn relative_gap(self) -> f64 {
        let [a, b] = self.0.map(|it| it.approximate().abs());
        (self.absolute_gap() / a.max(b).max(f64::MIN_POSITIVE)).min(2.0)
    }

    /// Whether one is zero, and the other too small for some machine.
    pub fn show_underflow(self) -> bool {
        let zeros = self.0.map(|it| it.float().is_some_and(|(_, fraction, _)| fraction == 0));
        zeros[0] != zeros[1] && self.0.iter().all(|it| it.approximate().abs() < TINY)
    }

    /// What two values that have been worked out show of themselves.
    pub fn as_numbers(self) -> Dependence {
        let [a, b] = self.0;
        match a.operand.ty {
            Type::Float(_)
                if self.show_underflow() || a.float().is_none() || b.float().is_none() =>
            {
                Dependence::FloatRange
            }
            Type::Float(_) if a.approximate() == 0.0 && b.approximate() == 0.0 => {
                Dependence::SignedZero
            }
            Type::Float(_) => Dependence::FloatPrecision,
            _ if a.is_minus_zero() || b.is_minus_zero() => Dependence::SignedZero,
            _ => Dependence::WordSize,
        }
    }

    /// What two values show of themselves, when they may be constants or input of any kind.
    pub fn difference(self) -> Difference {
        let is_true = |it: Seen| {
            it.operand.value() == if it.platform.model.is_ones_complement() { -1 } else { 1 }
        };
        if !self.are_floating() && self.0.into_iter().all(is_true) {
            return Difference::Truth;
        }
        // No rounding parts constants or input this far: they are different pieces of some text.
        let is_cut = self.as_numbers() == Dependence::FloatPrecision
            && self.relative_gap() > 0.1
            && self.0[0].platform.model != self.0[1].platform.model;
        self.as_text().unwrap_or(Difference::Real(if is_cut {
            Dependence::WordSize
        } else {
            self.as_numbers()
        }))
    }

    pub fn as_text(self) -> Option<Difference> {
        let charsets = self.0.map(|it| it.platform.model.charset());
        let [a, b] = self.0.map(Seen::codes);
        if self.are_floating() && self.relative_gap() < 1e-3 {
            return None;
        } else if charsets[0] == charsets[1] {
            let is_padded =
                a.iter().any(|&it| it != 0) && self.are_floating() && !self.show_underflow();
            return (a == b && is_padded).then_some(Difference::Text);
        }
        let same = |&(&a, &b): &(&u8, &u8)| {
            charsets[0].decode(a) == charsets[1].decode(b) || (a, b) == (0, 0)
        };
        let [right_a, right_b] =
            [&a, &b].map(|it| &it[it.iter().take_while(|&&code| code == 0).count()..]);
        let (shorter, alike) = (a.len().min(b.len()), a.iter().zip(&b).filter(same).count());
        if right_a.len() < a.len() && right_b.len() < b.len() {
            // The code of one character is zero on some machines.
            let pairs =
                a.iter().rev().zip(b.iter().rev()).take(right_a.len().max(right_b.len()).max(1));
            let fits = right_a.len().max(right_b.len()) <= shorter;
            return (fits && pairs.into_iter().all(|it| same(&it))).then_some(Difference::Code);
        }
        let is_filler = |codes: &[u8], n: usize| {
            codes[shorter..].iter().all(|&it| it == 0 || it == charsets[n].blank())
        };
        match alike {
            _ if shorter == 0 => None,
            _ if alike == shorter && is_filler(&a, 0) && is_filler(&b, 1) => Some(Difference::Text),
            _ if alike == shorter => Some(Difference::Real(Dependence::WordSize)),
            _ => (2 * alike >= shorter).then_some(Difference::Real(Dependence::CharacterSet)),
        }
    }
}

/// Enough decimal digits to tell a number from its neighbours.
fn scientific(number: &Exact, bits: u32) -> String {
    decimal::scientific(number, (bits * 30_103 / 100_000 + 2) as usize)
}
