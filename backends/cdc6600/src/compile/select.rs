//! Chooses 6600 operations. The longer idioms are several steps, so that they can be scheduled.

use oldiron_codegen::{Literal, Place, RegSet, Selector, Step, Var};
use oldiron_ir::{Condition, Exit, ExitKind, InstData, Low, Op as Ir, PairOp, Type, Value};
use oldiron_machine::cdc6600::{WORD, normalise, pack};

use super::{B, Cdc6600, EITHER, LOADED, Mode, Op, STORED, X};
use crate::{Opcode, Opcode::*};

type Select<'s, 'a> = &'s mut Selector<'a, Cdc6600>;

pub(super) fn instruction(s: Select, inst: &InstData) {
    let results: Vec<_> = inst.results.iter().map(|&result| s.result(result)).collect();
    let step = match (inst.op, &inst.args[..]) {
        (Ir::Call(_) | Ir::CallIndirect, _) => call(s, inst, &results),
        (Ir::Low(Low::Trap(service)), _) => Step::new(Op::Trap(service)),
        (Ir::Low(Low::Pair(op)), args) => {
            let [a, b] = [0, 2].map(|n| [s.var(args[n]), s.var(args[n + 1])]);
            let (upper, lower) =
                if op == PairOp::Add { double_sum(s, a, b) } else { double_product(s, a, b) };
            s.push(three(DoubleAdd, upper, lower).writes(results[1], X));
            three(FloatAdd, upper, lower).writes(results[0], X)
        }
        (Ir::Low(Low::MulWide), &[a, b]) => {
            let [a, b] = [a, b].map(|it| packed(s, it));
            if s.is_used(inst.results[0]) {
                let upper = made(s, three(FloatMultiply, a, b));
                s.push(two(Unpack, upper).writes(results[0], X));
            }
            two(Unpack, made(s, three(DoubleMultiply, a, b))).writes(results[1], X)
        }
        (Ir::Store, &[address, value]) => {
            let place = s.place(address, Place::has_index_or_pair);
            store(s, &place, value)
        }
        (Ir::Load | Ir::Argument, &[address]) => {
            let place = s.place(address, Place::has_index_or_pair);
            with_terms(s, Step::new(Op::Load(place.mode())), &place)
                .touches(&place, false)
                .writes(results[0], LOADED)
        }
        (op, args) if s.ty(inst.results[0]) == Type::Address => {
            address(s, op, args).writes(results[0], EITHER)
        }
        (op, args) => value(s, op, args, results[0]),
    };
    s.push(step);
}

fn address(s: Select, op: Ir, args: &[Value]) -> Step<Op> {
    match op {
        Ir::Arguments => Step::new(Op::Arguments),
        Ir::Low(Low::Linkage) => Step::new(Op::Linkage),
        Ir::Sub => Step::new(Op::Difference).reads(s.var(args[0]), B).reads(s.var(args[1]), B),
        Ir::Index => {
            Step::new(Op::Set(Mode { label: None, offset: 0, terms: 1 })).reads(s.var(args[0]), X)
        }
        _ => {
            let place = s.sum(args, Place::has_index_or_pair);
            with_terms(s, Step::new(Op::Set(place.mode())), &place)
        }
    }
}

fn value(s: Select, op: Ir, args: &[Value], result: Var) -> Step<Op> {
    let last = match (op, args) {
        (Ir::ArgumentCount, &[list]) => {
            let entry = s.temporary(Type::Ones);
            return Step::new(Op::ArgumentCount)
                .reads(s.var(list), EITHER)
                .writes_early(entry, LOADED)
                .writes(result, X);
        }
        (Ir::Locate, &[address]) => Step::new(Op::Set(Mode { label: None, offset: 0, terms: 1 }))
            .reads(s.var(address), EITHER),
        (Ir::Rotl | Ir::Sar, &[a, count]) => {
            let [by_constant, by_register] = if op == Ir::Rotl {
                [RotateLeft, RotateLeftByB]
            } else {
                [ShiftRight, ShiftRightByB]
            };
            match s.function.as_number(count) {
                Some(count) => {
                    return Step::new(Op::ShiftBy(by_constant, count as u8 & 63))
                        .reads(s.var(a), X)
                        .updates(result);
                }
                None => Step::new(Op::Three(by_register)).reads(s.var(count), B).reads(s.var(a), X),
            }
        }
        (Ir::Mul, &[a, b]) => {
            let [a, b] = [a, b].map(|it| packed(s, it));
            let product = made(s, three(DoubleMultiply, a, b));
            whole(s, two(Unpack, product))
        }
        (Ir::Div, &[a, b]) => {
            let (dividend, divisor) = (packed(s, a), floated(s, b));
            let quotient = made(s, three(FloatDivide, dividend, divisor));
            whole(s, Step::new(Op::Fix).reads(quotient, X))
        }
        (Ir::Convert, &[a]) if s.ty(a) == Type::Ones => two(Normalise, packed(s, a)),
        (Ir::Convert, &[a]) => {
            let a = s.var(a);
            whole(s, Step::new(Op::Fix).reads(a, X))
        }
        (Ir::FNeg, &[a]) => two(Not, s.var(a)),
        (Ir::Xor, &[a, all]) if s.function.as_bits(all) == Some(WORD.into()) => two(Not, s.var(a)),
        (Ir::FAbs, &[a]) => {
            let (a, sign) = (s.var(a), s.temporary(Type::Ones));
            s.push(Step::new(Op::ShiftBy(ShiftRight, 59)).reads(a, X).updates(sign));
            three(Xor, a, sign)
        }
        (Ir::FAdd | Ir::FSub, &[a, b]) => {
            // The adder leaves its result unnormalised, so 1.0 - 1.0 is not a zero word until NX has run.
            let sum = three(opcode(op), s.var(a), s.var(b));
            two(Normalise, made(s, sum))
        }
        (_, &[a, b]) => three(opcode(op), s.var(a), s.var(b)),
        _ => unreachable!("{op:?} is not legal"),
    };
    last.writes(result, X)
}

fn opcode(op: Ir) -> Opcode {
    match op {
        Ir::Add => IntegerAdd,
        Ir::Sub => IntegerSubtract,
        Ir::And => And,
        Ir::Or => Or,
        Ir::Xor => Xor,
        Ir::FAdd => FloatAdd,
        Ir::FSub => FloatSubtract,
        Ir::FMul => FloatMultiply,
        Ir::FDiv => FloatDivide,
        _ => unreachable!("{op:?} is not legal"),
    }
}

/// Two numbers whose sum is that of two pairs.
fn double_sum(s: Select, a: [Var; 2], b: [Var; 2]) -> (Var, Var) {
    let [upper, spill, lows] = [(FloatAdd, 0), (DoubleAdd, 0), (FloatAdd, 1)]
        .map(|(opcode, n)| made(s, three(opcode, a[n], b[n])));
    let (upper, lower) = (made(s, two(Normalise, upper)), made(s, three(FloatAdd, spill, lows)));
    let halves = [FloatAdd, DoubleAdd].map(|opcode| made(s, three(opcode, upper, lower)));
    halves.map(|half| made(s, two(Normalise, half))).into()
}

/// Two numbers whose sum is the product of two pairs.
fn double_product(s: Select, a: [Var; 2], b: [Var; 2]) -> (Var, Var) {
    let [first, second] = [(a[0], b[1]), (b[0], a[1])].map(|(upper, lower)| {
        let lower = made(s, two(Normalise, lower));
        made(s, three(FloatMultiply, upper, lower))
    });
    let crossed = made(s, three(FloatAdd, first, second));
    let [spill, upper] =
        [DoubleMultiply, FloatMultiply].map(|opcode| made(s, three(opcode, a[0], b[0])));
    (upper, made(s, three(FloatAdd, crossed, spill)))
}

/// An integer as an unnormalised floating number, which is how the machine multiplies it.
fn packed(s: Select, value: Value) -> Var {
    match s.function.as_bits(value) {
        Some(bits) => s.literal(Type::Ones, Literal::Bits(pack(bits as u64, 0).into())),
        None => {
            let value = s.var(value);
            made(s, two(Pack, value))
        }
    }
}

fn floated(s: Select, value: Value) -> Var {
    match s.function.as_bits(value) {
        Some(bits) => {
            s.literal(Type::Ones, Literal::Bits(normalise(pack(bits as u64, 0)).0.into()))
        }
        None => {
            let packed = packed(s, value);
            made(s, two(Normalise, packed))
        }
    }
}

/// Unpacking can give -0, which adding +0 turns into +0.
fn whole(s: Select, unpack: Step<Op>) -> Step<Op> {
    three(IntegerAdd, made(s, unpack), s.literal(Type::Ones, Literal::Bits(0)))
}

fn three(opcode: Opcode, a: Var, b: Var) -> Step<Op> {
    Step::new(Op::Three(opcode)).reads(a, X).reads(b, X)
}

fn two(opcode: Opcode, a: Var) -> Step<Op> {
    Step::new(Op::Two(opcode)).reads(a, X)
}

/// Runs a step, and gives its result.
fn made(s: Select, step: Step<Op>) -> Var {
    let result = s.temporary(Type::Ones);
    s.push(step.writes(result, X));
    result
}

fn store(s: Select, place: &Place, value: Value) -> Step<Op> {
    let regs = if s.ty(value) == Type::Address { EITHER } else { X };
    let step = Step::new(Op::Store(place.mode()));
    let step = match s.as_literal(value) {
        Some(Literal::Bits(0..0o400000)) => step.reads_anywhere(s.var(value), regs),
        _ => step.reads(s.var(value), regs).best_in(STORED),
    };
    with_terms(s, step, place).touches(place, true)
}

/// One term may be in an X register, and so may be an integer that has not been cut to 18 bits.
fn with_terms(s: Select, step: Step<Op>, place: &Place) -> Step<Op> {
    let integer =
        |s: Select, term| s.nearby(term).filter(|it| it.op == Ir::Index).map(|it| it.args[0]);
    let mut terms = place.terms.clone();
    terms.sort_by_key(|&term| integer(s, term).is_none());
    terms.iter().enumerate().fold(step, |step, (n, &term)| match integer(s, term) {
        Some(word) if n == 0 => step.reads(s.var(word), X),
        _ => step.reads(s.var(term), if n == 0 { EITHER } else { B }),
    })
}

fn call(s: Select, inst: &InstData, results: &[Var]) -> Step<Op> {
    let (callee, args) = s.callee(inst);
    let list = s.argument_list(args, |s, list, index, arg| {
        let step = store(s, &Place::at(list, index as i64), arg);
        s.push(step);
    });
    let mut step = Step::new(Op::Call(callee, list)).clobbers(EITHER);
    if callee.is_none() {
        step = step.reads(s.var(inst.args[0]), EITHER);
    }
    results.iter().zip([STORED, X]).fold(step, |step, (&result, regs)| step.writes(result, regs))
}

pub(super) fn exit(s: Select, exit: &Exit) -> Step<Op> {
    let reading = |s: Select, op, args: &[Value], regs: &[RegSet]| {
        args.iter()
            .zip(regs)
            .fold(Step::new(op), |step, (&arg, &regs)| step.reads(s.var(arg), regs))
    };
    if exit.kind != ExitKind::Branch {
        return match exit.kind {
            ExitKind::Switch => reading(s, Op::Switch, &exit.args, &[B]),
            _ => reading(s, Op::Return, &exit.args, &[STORED, X]),
        };
    }
    let test = s.function.producer(exit.args[0]).expect("a branch tests a comparison");
    let (mut jumps, regs) = match (test.op, s.ty(test.args[0])) {
        (Ir::Low(Low::SignSet), _) => ([JumpNegative, JumpPositive], &[X][..]),
        (_, Type::Ones) => ([JumpZero, JumpNonzero], &[X][..]),
        _ if s.function.as_bits(test.args[1]) == Some(0) => ([JumpEqual, JumpNotEqual], &[B][..]),
        _ => ([JumpEqual, JumpNotEqual], &[B, B][..]),
    };
    if test.op == Ir::Compare(Condition::Ne) {
        jumps.reverse();
    }
    reading(s, Op::Test(jumps), &test.args, regs)
}
