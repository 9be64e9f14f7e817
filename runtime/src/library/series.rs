//! The library's polynomials: Taylor series, shortened by Chebyshev economisation to suit a format.

use oldiron_machine::Format;

use super::fixed::Fixed;

/// More terms than any series needs in the widest format.
const MAX_TERMS: usize = 128;

/// Euler's constant.
const GAMMA: &str = "0.57721566490153286060651209008240243104215933593992";

/// The coefficients of a polynomial P, lowest first.
///
/// | name | P is such that | for |
/// |---|---|---|
/// | `exp` | e^x = 1 + x + x² P(x) | \|x\| to ln 2 / 2 |
/// | `sin`, `sinh`, `atan` | f(x) = x + x³ P(x²) | \|x\| to π/4, 1, and √2 - 1 |
/// | `cos`, `cosh` | f(x) = 1 + x² P(x²) | \|x\| to π/4, and 1 |
/// | `atanh` | 2 atanh x = 2x + x³ P(x²) | \|x\| to 3 - 2√2 |
/// | `erf` | erf x = 2x/√π + x³ P(x²) | \|x\| to 1/2 |
/// | `lgamma` | ln Γ(2 + x) = x (1 + x) P(x) | x from -1 to 1/2 |
/// | `stirling` | P(1/x²)/x is the series in Stirling's formula | x from [`stirling_least`] |
pub(super) fn polynomial(name: &str, format: Format) -> Option<Vec<Fixed>> {
    let unit = Fixed::power_of_two(-(format.fraction_bits() as i32) - 1);
    // Each interval is in thousandths, and is a little wider than it need be.
    let fit = |low, high, term: &dyn Fn(i64) -> Fixed| {
        let (low, high) = (Fixed::ratio(low, 1000), Fixed::ratio(high, 1000));
        let tolerance = &unit / &high / 2;
        economise(taylor(term, &high, &tolerance), &low, &high, tolerance)
    };
    Some(match name {
        "exp" => fit(-350, 350, &|n| over_factorial(n + 2)),
        "sin" => fit(0, 620, &|n| over_factorial(2 * n + 3) * -sign(n)),
        "cos" => fit(0, 620, &|n| over_factorial(2 * n + 2) * -sign(n)),
        "sinh" => fit(0, 1000, &|n| over_factorial(2 * n + 3)),
        "cosh" => fit(0, 1000, &|n| over_factorial(2 * n + 2)),
        "atan" => fit(0, 172, &|n| Fixed::ratio(-sign(n), 2 * n + 3)),
        "atanh" => {
            // A power multiplies the error of its logarithm.
            let (high, tolerance) = (Fixed::ratio(30, 1000), unit / 4);
            let terms = taylor(&|n| Fixed::ratio(2, 2 * n + 3), &high, &tolerance);
            economise(terms, &Fixed::default(), &high, tolerance)
        }
        "erf" => {
            let factor = Fixed::whole(2) / Fixed::pi().sqrt();
            fit(0, 250, &|n| &over_factorial(n + 1) * &factor * -sign(n) / (2 * n + 3))
        }
        "lgamma" => log_gamma(unit / 4)?,
        "stirling" => stirling(format, &unit),
        _ => return None,
    })
}

/// Where Stirling's series, which diverges in the end, is good enough for a format.
pub(super) fn stirling_least(format: Format) -> i64 {
    i64::from(format.fraction_bits()) / 8 + 2
}

/// Both zeros of the function are factors, so that nothing cancels near either.
fn log_gamma(tolerance: Fixed) -> Option<Vec<Fixed>> {
    let one = Fixed::whole(1);
    let mut terms = vec![&one - &Fixed::from_exact(&GAMMA.parse().ok()?)];
    for (zeta, n) in zetas()[2..].iter().zip(2..) {
        // A term of the Taylor series, less the one before, which divides the series by 1 + x.
        terms.push(&((zeta - &one) * sign(n) / n) - terms.last()?);
    }
    let terms = taylor(&|n| terms[n as usize].clone(), &one, &tolerance);
    Some(economise(terms, &-one, &Fixed::ratio(1, 2), tolerance))
}

fn stirling(format: Format, unit: &Fixed) -> Vec<Fixed> {
    let (zeta, circle, least) = (zetas(), Fixed::pi() * 2, stirling_least(format));
    let square = &circle * &circle;
    let mut factor = Fixed::whole(2) / square.clone();
    let term = |n: i64| {
        let coefficient = &factor * &zeta[2 * n as usize + 2];
        factor = &factor / &square * (-(2 * n + 1) * (2 * n + 2));
        coefficient
    };
    let matters = |(coefficient, n): &(Fixed, i64)| {
        (0..=2 * n).fold(coefficient.abs(), |size, _| size / least) > *unit
    };
    (0..MAX_TERMS as i64 / 2).map(term).zip(0..).take_while(matters).map(|(it, _)| it).collect()
}

/// -1 to the power `n`.
fn sign(n: i64) -> i64 {
    if n % 2 == 0 { 1 } else { -1 }
}

fn over_factorial(n: i64) -> Fixed {
    (1..=n).fold(Fixed::whole(1), |product, factor| product / factor)
}

/// The terms of a series that matter up to `reach`.
fn taylor(term: &dyn Fn(i64) -> Fixed, reach: &Fixed, tolerance: &Fixed) -> Vec<Fixed> {
    let powers = std::iter::successors(Some(Fixed::whole(64)), |power| Some(power * reach));
    let terms = (0..MAX_TERMS as i64).map(term).zip(powers);
    terms.take_while(|(term, power)| (term * power).abs() > *tolerance).map(|(it, _)| it).collect()
}

/// Trades the highest terms for lower ones, while the error over the interval stays in `tolerance`.
fn economise(mut terms: Vec<Fixed>, low: &Fixed, high: &Fixed, mut tolerance: Fixed) -> Vec<Fixed> {
    for chebyshev in chebyshev(terms.len(), low, high).iter().skip(1).rev() {
        let degree = chebyshev.len() - 1;
        let multiple = &terms[degree] / &chebyshev[degree];
        tolerance = tolerance - multiple.abs();
        if tolerance < Fixed::default() {
            break;
        }
        terms.truncate(degree);
        terms.iter_mut().zip(chebyshev).for_each(|(term, it)| *term = &*term - &(&multiple * it));
    }
    terms
}

/// The first `count` Chebyshev polynomials of an interval.
fn chebyshev(count: usize, low: &Fixed, high: &Fixed) -> Vec<Vec<Fixed>> {
    let line = vec![-((high + low) / (high - low)), Fixed::whole(2) / (high - low)];
    let mut all = vec![vec![Fixed::whole(1)], line.clone()];
    while all.len() < count {
        let mut next: Vec<_> = all[all.len() - 2].iter().cloned().map(|it| -it).collect();
        next.resize(all.len() + 1, Fixed::default());
        for (n, coefficient) in all[all.len() - 1].iter().enumerate() {
            next[n] = &next[n] + &(coefficient * &line[0] * 2);
            next[n + 1] = &next[n + 1] + &(coefficient * &line[1] * 2);
        }
        all.push(next);
    }
    all.truncate(count);
    all
}

/// Riemann's ζ(n), indexed by n from 2 up, by Borwein's acceleration of the alternating series.
fn zetas() -> Vec<Fixed> {
    const ORDER: i64 = 64;
    let (mut term, mut sums) = (Fixed::whole(1), vec![Fixed::whole(1)]);
    for n in 0..ORDER {
        term = term * (2 * (ORDER + n) * (ORDER - n)) / ((2 * n + 1) * (n + 1));
        sums.push(&sums[n as usize] + &term);
    }
    let total = sums.pop().unwrap_or_default();
    let weight = |(sum, n): (&Fixed, i64)| (&total - sum) / total.clone() * (n % 2 * 2 - 1) / n;
    let mut terms: Vec<_> = sums.iter().zip(1..).map(weight).collect();
    let mut zetas = vec![Fixed::default(); 2];
    for power in 2..=MAX_TERMS as i32 {
        terms = terms.into_iter().zip(1..).map(|(term, n): (_, i64)| term / n).collect();
        let alternating = terms.iter().fold(Fixed::default(), |sum, it| &sum + it);
        zetas.push(alternating / (Fixed::whole(1) - Fixed::power_of_two(1 - power)));
    }
    zetas
}
