//! The library's named constants and tables, for a format.

use oldiron_machine::{Exact, Format, Target};

use super::{fixed::Fixed, series};

/// The constant of a name, or of a number or a power such as `2^-32`.
pub(super) fn constant(name: &str, format: Format) -> Option<Exact> {
    let fraction = format.fraction_bits() as i32;
    let precision = format.precision_bits() as i32;
    let two_to = |exponent| Some(Exact::binary(1, exponent));
    match name {
        // The largest relative step between neighbouring values.
        "unit" => two_to(1 - precision),
        "2^-p" => two_to(-fraction),
        // A number whose inverse is in range too, with room to spare.
        "safe-most" => two_to(-exponent_range(format).0 - 16),
        // It splits off the high half of a value. A power of 16 is exact on every machine.
        "splitter" if format.target() == Target::S370 => two_to(fraction / 2),
        "splitter" => two_to(fraction / 2 + 2),
        "near-angle" => two_to(near_bits(format) as i32),
        "far-split" => two_to(far_bits(format) as i32),
        "far-angle" => two_to(2 * far_bits(format) as i32),
        "stirling-least" => Some(i128::from(series::stirling_least(format)).into()),
        _ => match name.strip_prefix("2^") {
            Some(exponent) => two_to(exponent.parse().ok()?),
            None => name.parse().ok().or_else(|| worked_out(name, format).map(|it| it.exact())),
        },
    }
}

pub(super) fn table(name: &str, format: Format) -> Option<Vec<Fixed>> {
    match name {
        "far-pieces" => {
            let in_range = (exponent_range(format).0.unsigned_abs() - 8) / far_bits(format) + 1;
            Some(right_angle(in_range.min(7), far_bits(format)))
        }
        "gauss-weights" => {
            let step = step(format);
            let (factor, square) = (&step / &Fixed::pi() * 2, &step * &step);
            let ratio = (-square).exp();
            let least = Fixed::power_of_two(-(format.fraction_bits() as i32) - 4);
            // Each weight is the one before times an odd power of the ratio.
            let next =
                |(weight, odd): &(Fixed, Fixed)| Some((weight * odd, &(odd * &ratio) * &ratio));
            let all = std::iter::successors(Some((factor, ratio.clone())), next).skip(1);
            Some(all.map(|(weight, _)| weight).take_while(|weight| *weight > least).collect())
        }
        _ => None,
    }
}

fn worked_out(name: &str, format: Format) -> Option<Fixed> {
    let (one, pi, ln2) = (Fixed::whole(1), Fixed::pi, || Fixed::whole(2).ln());
    // Nine bits, so that its product with any exponent is exact.
    let ln2_high = Fixed::ratio(355, 512);
    Some(match name {
        "pi" => pi(),
        "pi/2" => pi() / 2,
        "pi/4" => pi() / 4,
        "2/pi" => one * 2 / pi(),
        "2/root-pi-1" => Fixed::whole(2) / pi().sqrt() - one,
        "log-root-2pi" => (pi() * 2).sqrt().ln(),
        "ln2" => ln2(),
        "1/ln2" => one / ln2(),
        "1/ln10" => one / (ln2() * 3 + Fixed::ratio(5, 4).ln()),
        "ln2-high" => ln2_high,
        "ln2-high/2" => ln2_high / 2,
        "ln2-low" => ln2() - ln2_high,
        "log-least" => ln2() * i64::from(exponent_range(format).0),
        "log-most" => ln2() * i64::from(exponent_range(format).1),
        "log-2^p" => ln2() * i64::from(format.fraction_bits() + 4),
        "step^2" => step(format) * step(format),
        "step/pi" => step(format) / pi(),
        "2pi/step" => pi() * 2 / step(format),
        _ => {
            let piece: usize = name.strip_prefix("near-piece ")?.parse().ok()?;
            right_angle(3, format.precision_bits() - near_bits(format) - 1 - spare_bits(format))
                .into_iter()
                .nth(piece - 1)?
        }
    })
}

/// The powers of two between which the normalised values lie.
fn exponent_range(format: Format) -> (i32, i32) {
    let least = match format.target() {
        Target::S370 => -260,
        Target::Ge635 => -129,
        Target::Cdc6600 => -975,
    };
    (least, format.greatest_exponent() as i32)
}

/// The bits of the largest number of right angles that three pieces of pi can remove.
fn near_bits(format: Format) -> u32 {
    (format.precision_bits() / 3 - 2).clamp(6, 20)
}

/// Half the bits of the largest number that the longer table of pieces can.
fn far_bits(format: Format) -> u32 {
    (format.fraction_bits() - 4 - spare_bits(format)) / 2
}

/// The last bits of a pair, which a product must leave clear if a sum is to be exact.
fn spare_bits(format: Format) -> u32 {
    if format.half().is_some() { 4 } else { 0 }
}

/// π/2 as pieces of `bits` bits each, but for the last, which is all the rest.
fn right_angle(count: u32, bits: u32) -> Vec<Fixed> {
    let mut rest = Fixed::pi() / 2;
    let mut piece = |n: u32| {
        let piece = if n < count { rest.cut(n * bits - 1) } else { rest.clone() };
        rest = &rest - &piece;
        piece
    };
    (1..=count).map(&mut piece).collect()
}

/// The step h of the trapezoid rule for ERFC, whose error is e^(-π²/h²).
fn step(format: Format) -> Fixed {
    let exponent = Fixed::whole(2).ln() * i64::from(format.fraction_bits() + 4);
    (Fixed::pi() / exponent.sqrt()).cut(6)
}
