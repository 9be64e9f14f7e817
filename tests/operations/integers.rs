//! Integer operations against big-number arithmetic that shares nothing with the compiler.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use oldiron::{
    Platform,
    ir::{Condition, End, Fault, Op, Type},
};

use crate::{Trial, random};

pub const TYPES: [Type; 11] = {
    use Type::Int;
    [
        Int(8),
        Int(16),
        Int(32),
        Int(36),
        Int(60),
        Type::Ones,
        Int(64),
        Int(72),
        Int(19),
        Int(100),
        Int(128),
    ]
};

fn power(bits: u32) -> BigInt {
    BigInt::from(1) << bits
}

/// What the patterns of a type count modulo.
fn modulus(ty: Type) -> BigInt {
    power(ty.bits()) - u8::from(ty == Type::Ones)
}

pub fn number(ty: Type, pattern: u128) -> BigInt {
    if pattern >> (ty.bits() - 1) == 0 { pattern.into() } else { pattern - modulus(ty) }
}

pub fn wrap(ty: Type, number: BigInt) -> u128 {
    ((number % modulus(ty) + modulus(ty)) % modulus(ty)).to_u128().unwrap()
}

fn ones(ty: Type) -> u128 {
    u128::MAX >> (128 - ty.bits())
}

/// Both zeros, the extremes, and the values on either side of each word's and half word's end.
pub fn patterns(ty: Type, rng: &mut fastrand::Rng) -> Vec<u128> {
    let sign = 1 << (ty.bits() - 1);
    let mut all = vec![0, ones(ty), 1, wrap(ty, (-1).into()), sign, sign - 1, 2, 10];
    for at in [16, 18, 31, 32, 35, 36, 47, 64, 72].into_iter().filter(|&at| at < ty.bits()) {
        all.extend([(1 << at) - 1, 1 << at, wrap(ty, -power(at))]);
    }
    all.extend((0..8).map(|n| {
        (rng.u128(..) & ones(ty)) >> rng.u32(..ty.bits()) ^ if n % 2 == 0 { 0 } else { ones(ty) }
    }));
    all
}

/// `None` where the operation traps or is undefined.
fn expected(op: Op, ty: Type, a: u128, b: u128) -> Option<u128> {
    let (x, y, minus_zero) =
        (number(ty, a), number(ty, b), Some(ones(ty)).filter(|_| ty == Type::Ones));
    let short = |n: &BigInt| ty != Type::Ones || n.abs() < power(48);
    let count = y.to_u32().filter(|&n| n < ty.bits());
    Some(match op {
        Op::Add if Some(a) == minus_zero && b == a => a,
        Op::Sub if Some(a) == minus_zero && b == 0 => a,
        Op::Add => wrap(ty, x + y),
        Op::Sub => wrap(ty, x - y),
        Op::Mul if short(&x) && short(&y) && short(&(&x * &y)) => wrap(ty, x * y),
        Op::Div | Op::Rem
            if y.is_zero() || !short(&x) || !short(&y) || &x / &y == power(ty.bits() - 1) =>
        {
            return None;
        }
        Op::Div => wrap(ty, x / y),
        Op::Rem => wrap(ty, x % y),
        Op::Neg if ty != Type::Ones => wrap(ty, -x),
        Op::Neg | Op::Not => ones(ty) - a,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Shl => a << count? & ones(ty),
        Op::Shr => a >> count?,
        Op::Sar => {
            a >> count?
                | if a >> (ty.bits() - 1) == 0 { 0 } else { ones(ty) - (ones(ty) >> count?) }
        }
        Op::Rotl => ((BigInt::from(a) << ty.bits() | BigInt::from(a)) >> (ty.bits() - count?)
            & BigInt::from(ones(ty)))
        .to_u128()?,
        Op::Compare(condition) => {
            let (x, y) =
                if condition.name().starts_with('u') { (a.into(), b.into()) } else { (x, y) };
            let name = condition.name().trim_start_matches('u');
            [
                ("eq", x == y),
                ("ne", x != y),
                ("lt", x < y),
                ("le", x <= y),
                ("gt", x > y),
                ("ge", x >= y),
            ]
            .contains(&(name, true))
            .into()
        }
        _ => return None,
    })
}

fn check(platform: Platform, ty: Type, ops: &[Op]) {
    let (mut rng, mut trial, mut wanted) = (random(), Trial::new(platform), Vec::new());
    let values = patterns(ty, &mut rng);
    for &op in ops {
        let counts = [0, 1, 7, 31, 32, 35, 36, 37, 59, 64, ty.bits() - 1].map(u128::from);
        let seconds = if matches!(op, Op::Shl | Op::Shr | Op::Sar | Op::Rotl) {
            &counts[..]
        } else {
            &values
        };
        let mut pairs: Vec<_> =
            values[..6].iter().flat_map(|&a| seconds[..6].iter().map(move |&b| (a, b))).collect();
        pairs.extend(
            values.iter().flat_map(|&a| [(a, seconds[rng.usize(..seconds.len())]), (a, a)]),
        );
        // The second operand is a constant in the later rounds, which changes the code.
        let constants = [seconds[rng.usize(..6)], seconds[rng.usize(..seconds.len())]];
        let rounds = constants.map(|b| (Some(b), values.iter().map(|&a| (a, b)).collect()));
        for (constant, mut pairs) in [(None, pairs)].into_iter().chain(rounds) {
            pairs.retain(|&(a, b)| expected(op, ty, a, b).is_some());
            wanted.extend(pairs.iter().map(|&(a, b)| {
                (expected(op, ty, a, b).unwrap(), format!("{op:?} {ty} {a:#x} {b:#x} {constant:?}"))
            }));
            let rows: Vec<_> = pairs
                .iter()
                .map(|&(a, b)| vec![trial.b.bits(ty, a), trial.b.bits(ty, b)])
                .collect();
            trial.for_each(&rows, |trial, operands| {
                let args = [operands[0], constant.map_or(operands[1], |b| trial.b.bits(ty, b))];
                let arity = if matches!(op, Op::Neg | Op::Not) { 1 } else { 2 };
                let result = trial.b.op(
                    op,
                    &args[..arity],
                    if matches!(op, Op::Compare(_)) { Type::Bool } else { ty },
                );
                trial.show(result);
            });
        }
    }
    trial.expect(&wanted);
}

fn everywhere(ops: &[Op]) {
    Platform::all().for_each(|platform| TYPES.into_iter().for_each(|ty| check(platform, ty, ops)));
}

#[test]
fn arithmetic() {
    everywhere(&[Op::Add, Op::Sub, Op::Neg, Op::Mul, Op::Div, Op::Rem]);
}

#[test]
fn bits_and_shifts() {
    everywhere(&[Op::And, Op::Or, Op::Xor, Op::Not, Op::Shl, Op::Shr, Op::Sar, Op::Rotl]);
}

#[test]
fn comparisons() {
    everywhere(&Condition::ALL.map(Op::Compare));
}

#[test]
fn changes_of_width() {
    for platform in Platform::all() {
        let (mut trial, mut wanted) = (Trial::new(platform), Vec::new());
        for (from, to, op) in TYPES.into_iter().flat_map(|from| {
            TYPES
                .into_iter()
                .filter(move |&to| to != from)
                .flat_map(move |to| [(from, to, Op::Convert), (from, to, Op::Resize)])
        }) {
            let mut values = patterns(from, &mut random());
            values.retain(|&a| {
                op == Op::Resize || to != Type::Ones || number(from, a).abs() < power(59)
            });
            let result =
                |a| if op == Op::Resize { a & ones(to) } else { wrap(to, number(from, a)) };
            wanted.extend(
                values.iter().map(|&a| (result(a), format!("{op:?} {from} {a:#x} to {to}"))),
            );
            let rows: Vec<_> = values.iter().map(|&a| vec![trial.b.bits(from, a)]).collect();
            trial.for_each(&rows, |trial, operands| {
                let result = trial.b.op(op, operands, to);
                trial.show(result);
            });
        }
        trial.expect(&wanted);
    }
}

#[test]
fn division_traps_even_if_its_result_is_not_used() {
    for (platform, ty) in Platform::all().flat_map(|platform| TYPES.map(|ty| (platform, ty))) {
        let too_large = (ty != Type::Ones)
            .then(|| (Op::Rem, [1 << (ty.bits() - 1), ones(ty)], Fault::DivisionOverflow));
        for (op, operands, fault) in
            [(Op::Div, [5, 0], Fault::DivisionByZero)].into_iter().chain(too_large)
        {
            let mut trial = Trial::new(platform);
            let rows = [[6, 3], operands].map(|row| row.map(|it| trial.b.bits(ty, it)).to_vec());
            trial.for_each(&rows, |trial, operands| _ = trial.b.op(op, operands, ty));
            trial.run().into_iter().for_each(|(way, _, end)| {
                assert_eq!(end, End::from(fault), "{ty} under {platform}, {way:?}")
            });
        }
    }
}
