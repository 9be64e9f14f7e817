//! Floating operations: the same bits every way, and near the exact result.

use num_bigint::BigInt;
use num_traits::Signed;
use oldiron::{
    Platform,
    ir::{Condition, End, Op, Type, Value},
};
use oldiron_machine::{Exact, Precision};

use crate::{
    Shown, Trial,
    integers::{TYPES, number, patterns, wrap},
    random,
};

/// Exact values are integers with this many bits after the point.
const POINT: u32 = 400;

fn fixed(exact: &Exact) -> BigInt {
    let (above, below) = exact.ratio();
    BigInt::from((above << POINT) / below) * if exact.negative { -1 } else { 1 }
}

fn on_every_platform(check: impl Fn(Platform, Precision)) {
    Platform::all().for_each(|platform| {
        [Precision::Single, Precision::Double].into_iter().for_each(|it| check(platform, it))
    });
}

/// Numbers that the platform's format holds exactly.
fn operands(platform: Platform, precision: Precision) -> Vec<Exact> {
    let (mut rng, format) = (random(), platform.format(precision));
    let small = [0, 1, -1, 2, -2, 3, 16]
        .map(Exact::from)
        .into_iter()
        .chain([Exact::binary(-1, -1), Exact::binary(3, -2)]);
    let large = (0..14).map(|_| Exact::binary(rng.i128(..) >> 10, rng.i32(-150..-70)));
    small.chain(large).map(|it| format.decode(format.encode(&it).unwrap()).unwrap()).collect()
}

/// The values that every way shows.
fn agreed(trial: Trial, precision: Precision) -> Vec<BigInt> {
    let (platform, runs) = (trial.platform, trial.run());
    let bits = |shown: &Shown| platform.float_from_cells(precision, &shown.cells);
    for (way, shown, end) in &runs {
        assert_eq!((end, shown.len()), (&End::Exit, runs[0].1.len()), "{platform}, {way:?}");
        let wrong = shown
            .iter()
            .zip(&runs[0].1)
            .map(|(a, b)| (bits(a), bits(b)))
            .enumerate()
            .find(|(_, (a, b))| a != b);
        assert_eq!(wrong, None, "{precision:?} under {platform}, {way:?}");
    }
    runs[0]
        .1
        .iter()
        .map(|shown| fixed(&platform.format(precision).decode(bits(shown)).unwrap()))
        .collect()
}

fn apply(trial: &mut Trial, rows: &[Vec<Value>], op: Op, ty: Type) {
    trial.for_each(rows, |trial, operands| {
        let result = trial.b.op(op, operands, ty);
        trial.show(result);
    });
}

#[test]
fn arithmetic_is_within_a_few_units() {
    on_every_platform(|platform, precision| {
        let (values, mut trial, mut wanted) =
            (operands(platform, precision), Trial::new(platform), Vec::new());
        for op in [Op::FAdd, Op::FSub, Op::FMul, Op::FDiv, Op::FNeg, Op::FAbs] {
            let unary = matches!(op, Op::FNeg | Op::FAbs);
            let pairs = values
                .iter()
                .flat_map(|a| values.iter().take(if unary { 1 } else { 99 }).map(move |b| [a, b]));
            let pairs: Vec<_> = pairs.filter(|[_, b]| op != Op::FDiv || !b.is_zero()).collect();
            wanted.extend(pairs.iter().map(|pair| pair.map(fixed)).map(|[a, b]| {
                let exact = match op {
                    Op::FAdd => &a + &b,
                    Op::FSub => &a - &b,
                    Op::FMul => (&a * &b) >> POINT,
                    Op::FDiv => (&a << POINT) / &b,
                    Op::FNeg => -&a,
                    _ => a.abs(),
                };
                let scale =
                    if matches!(op, Op::FAdd | Op::FSub) { a.abs() + b.abs() } else { exact.abs() };
                (op, exact, scale)
            }));
            let row = |pair: &[&Exact; 2]| {
                pair[..2 - usize::from(unary)]
                    .iter()
                    .map(|&it| trial.b.float(precision, it.clone()))
                    .collect()
            };
            let rows: Vec<_> = pairs.iter().map(row).collect();
            apply(&mut trial, &rows, op, Type::Float(precision));
        }
        for (n, (found, (op, exact, scale))) in
            agreed(trial, precision).into_iter().zip(wanted).enumerate()
        {
            let allowed = scale >> (platform.format(precision).precision_bits() - 4);
            assert!(
                (found - exact).abs() <= allowed,
                "{op:?}, case {n}, {precision:?} under {platform}"
            );
        }
    });
}

#[test]
fn comparisons_follow_the_numbers() {
    on_every_platform(|platform, precision| {
        let (values, mut trial, mut wanted) =
            (operands(platform, precision), Trial::new(platform), Vec::new());
        let pairs: Vec<_> =
            values.iter().flat_map(|a| values.iter().map(move |b| [a, b])).collect();
        let rows: Vec<_> = pairs
            .iter()
            .map(|pair| pair.map(|it| trial.b.float(precision, it.clone())).to_vec())
            .collect();
        for condition in Condition::ALL.into_iter().filter(|it| !it.is_unsigned()) {
            wanted.extend(pairs.iter().map(|[a, b]| {
                (condition.holds(fixed(a).cmp(&fixed(b))).into(), format!("{a} {condition:?} {b}"))
            }));
            apply(&mut trial, &rows, Op::FCompare(condition), Type::Bool);
        }
        trial.expect(&wanted);
    });
}

#[test]
fn conversion_to_an_integer_drops_the_fraction() {
    on_every_platform(|platform, precision| {
        let (format, mut trial, mut wanted) =
            (platform.format(precision), Trial::new(platform), Vec::new());
        for ty in TYPES {
            let near = patterns(ty, &mut random())
                .into_iter()
                .filter_map(|it| format.decode(format.truncate(&ty.value(it).into()).ok()?));
            let whole = |it: &Exact| fixed(it) / (BigInt::from(1) << POINT);
            let values: Vec<_> = near
                .chain(operands(platform, precision))
                .filter(|it| whole(it).bits() < ty.bits().into())
                .collect();
            wanted.extend(
                values
                    .iter()
                    .map(|it| (wrap(ty, whole(it)), format!("{precision:?} {it} to {ty}"))),
            );
            let rows: Vec<_> =
                values.into_iter().map(|it| vec![trial.b.float(precision, it)]).collect();
            apply(&mut trial, &rows, Op::Convert, ty);
        }
        trial.expect(&wanted);
    });
}

#[test]
fn conversion_to_floating_is_within_a_unit() {
    on_every_platform(|platform, precision| {
        let (mut trial, mut wanted) = (Trial::new(platform), Vec::new());
        for ty in TYPES {
            let mut values = patterns(ty, &mut random());
            values.retain(|&it| number(ty, it).bits() <= if ty == Type::Ones { 48 } else { 90 });
            wanted.extend(values.iter().map(|&it| number(ty, it) << POINT));
            let rows: Vec<_> = values.into_iter().map(|it| vec![trial.b.bits(ty, it)]).collect();
            apply(&mut trial, &rows, Op::Convert, Type::Float(precision));
        }
        let other =
            if precision == Precision::Single { Precision::Double } else { Precision::Single };
        wanted.extend(operands(platform, other).iter().map(fixed));
        let rows: Vec<_> = operands(platform, other)
            .into_iter()
            .map(|it| vec![trial.b.float(other, it)])
            .collect();
        apply(&mut trial, &rows, Op::Convert, Type::Float(precision));
        for (found, exact) in agreed(trial, precision).into_iter().zip(wanted) {
            assert!(
                (found - &exact).abs()
                    <= exact.abs() >> (platform.format(precision).precision_bits() - 1),
                "{precision:?} under {platform}"
            );
        }
    });
}
