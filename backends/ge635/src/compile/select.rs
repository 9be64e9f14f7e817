//! Chooses GE-635 operations.

use oldiron_codegen::{Literal, Machine, Place, Selector, Step, Var};
use oldiron_ir::{Condition, Exit, ExitKind, InstData, Low, Op as Ir, Type, Value};

use super::{ACC, Ge635, INDEX, LINK, Mode, Op};
use crate::{Opcode, Opcode::*};

type Select<'s, 'a> = &'s mut Selector<'a, Ge635>;

pub(super) const WORD: Type = Type::Int(36);

/// The argument list starts two words after the one that X1 points to.
pub(super) const LIST_OFFSET: i64 = 2;

/// A storage operand and the variables that it adds.
struct Storage(Mode, Vec<Var>);

pub(super) fn instruction(s: Select, inst: &InstData) {
    let step = match (inst.op, &inst.args[..], inst.results.first()) {
        (Ir::Call(_) | Ir::CallIndirect, ..) => call(s, inst),
        (Ir::Low(Low::Trap(service)), ..) => Step::new(Op::Trap(service)),
        (Ir::Low(Low::MulWide), &[a, b], Some(&high)) => with_two(s, Op::MultiplyWide, a, b, true)
            .updates(s.result(inst.results[1]))
            .writes_stored(s.result(high)),
        (Ir::Low(op @ (Low::AddWide | Low::SubWide)), &[first, ref rest @ ..], Some(&low)) => {
            let rest: Vec<_> = rest.iter().map(|&it| s.var(it)).collect();
            let step = Step::new(Op::Wide { adds: op == Low::AddWide }).reads(s.var(first), ACC);
            let step = rest.into_iter().fold(step, Step::reads_stored);
            step.updates(s.result(low)).writes_stored(s.result(inst.results[1]))
        }
        (Ir::Store, &[address, value], _) => store(s, address, value),
        (op, args, Some(&result)) if s.ty(result).is_float() && op != Ir::Load => {
            return floating(s, op, args, result);
        }
        (op, args, Some(&result)) => value(s, op, args, result),
        (op, ..) => unreachable!("{op:?} is not legal"),
    };
    s.push(step);
}

fn value(s: Select, op: Ir, args: &[Value], result: Value) -> Step<Op> {
    let (ty, result) = (s.ty(result), s.result(result));
    let regs = Ge635::class(ty).all;
    let load = |opcode, storage: Storage| {
        storage.after(Step::new(Op::Load(opcode, storage.0))).writes(result, regs)
    };
    match (op, args) {
        (Ir::Load, &[address]) => load(loads(ty), Storage::at(s, address)),
        (Ir::Argument, &[entry]) => {
            let mut place = s.place(entry, |place| place.terms.len() < 2);
            place.offset += LIST_OFFSET;
            load(loads(ty), Storage::of(s, &place))
        }
        (Ir::Arguments, _) => Step::new(Op::Arguments).writes(result, LINK),
        (Ir::ArgumentCount, &[list]) => {
            let list = s.var(list);
            Step::new(Op::ArgumentCount).reads(list, INDEX).reads_stored(list).writes(result, ACC)
        }
        (Ir::Low(Low::Linkage), _) => Step::new(Op::Linkage).writes(result, INDEX),
        (Ir::Index, &[word, _]) => match s.loaded_from(word) {
            Some(address) => load(LXL, Storage::at(s, address)),
            None => {
                Step::new(Op::WordToIndex).reads_anywhere(s.var(word), ACC).writes(result, INDEX)
            }
        },
        (Ir::Locate, &[address]) => {
            Step::new(Op::IndexToWord).reads(s.var(address), INDEX).writes(result, ACC)
        }
        (Ir::Convert, &[a]) => Step::new(Op::Fix).reads(s.var(a), ACC).updates(result),
        (Ir::Add, &[a, b]) if ty == Type::Address => {
            let (a, b) = s.storage_second(a, b, true);
            match s.as_literal(b) {
                Some(Literal::Address(label, offset)) => {
                    load(EAX, Storage(Mode { label, offset, terms: 1 }, vec![s.var(a)]))
                }
                _ => with_two(s, |mode| Op::Binary(ADLX, mode), a, b, true).updates(result),
            }
        }
        (Ir::Shl | Ir::Shr | Ir::Sar, &[a, count]) => {
            let (a, count) = (s.var(a), s.place(count, |_| false));
            let count = Storage::of(s, &count);
            count.after(Step::new(Op::Store(opcode(op, ty), count.0)).reads(a, ACC)).updates(result)
        }
        (Ir::Rem, &[a, b]) => with_two(s, Op::Remainder, a, b, false).updates(result),
        (_, &[a, b]) => {
            with_two(s, |mode| Op::Binary(opcode(op, ty), mode), a, b, op.is_commutative())
                .updates(result)
        }
        _ => unreachable!("{op:?} is not legal"),
    }
}

/// A store cuts its operand by itself, so a result that is only stored needs no cut.
fn floating(s: Select, op: Ir, args: &[Value], result: Value) {
    let (ty, from) = (s.ty(result), s.ty(args[0]));
    let unary = |s: Select, op| Step::new(op).reads(s.var(args[0]), ACC);
    let (mut step, exact) = match op {
        Ir::FNeg => (unary(s, Op::Unary(FNEG)), true),
        Ir::FAbs => (unary(s, Op::Absolute), true),
        Ir::Convert => {
            (unary(s, if from == WORD { Op::Float } else { Op::Retype }), ty == Type::DOUBLE)
        }
        _ => (
            with_two(
                s,
                |mode| Op::Binary(opcode(op, ty), mode),
                args[0],
                args[1],
                matches!(op, Ir::FAdd | Ir::FMul),
            ),
            false,
        ),
    };
    let cut = !exact && !s.is_only_stored(result) && s.is_used(result);
    for finish in
        [(op == Ir::FDiv).then_some(Op::Unary(FNO)), cut.then_some(Op::Cut)].into_iter().flatten()
    {
        let rough = s.temporary(ty);
        s.push(step.updates(rough));
        step = Step::new(finish).reads(rough, ACC);
    }
    let result = s.result(result);
    s.push(step.updates(result));
}

fn store(s: Select, address: Value, value: Value) -> Step<Op> {
    let storage = Storage::at(s, address);
    if s.function.as_bits(value) == Some(0) && s.ty(value) != Type::DOUBLE {
        return storage.after(Step::new(Op::StoreZero(storage.0)));
    }
    let (opcode, value) = to_storage(s, address, value).unwrap_or((stores(s.ty(value)), value));
    storage.after(Step::new(Op::Store(opcode, storage.0)).reads(s.var(value), ACC))
}

/// The instruction and the operand that change a word in place. A sum would fault on overflow.
fn to_storage(s: Select, address: Value, value: Value) -> Option<(Opcode, Value)> {
    let change = s.nearby(value).filter(|_| s.is_only_stored(value))?;
    let opcode = match change.op {
        Ir::And => ANSQ,
        Ir::Or => ORSQ,
        Ir::Xor => ERSQ,
        _ => return None,
    };
    let old = change.args.iter().position(|&arg| s.loaded_from(arg) == Some(address))?;
    Some((opcode, change.args[1 - old]))
}

fn call(s: Select, inst: &InstData) -> Step<Op> {
    let (callee, args) = s.callee(inst);
    let list = s.argument_list(args, |s, list, index, arg| {
        let (ty, mode) = (s.ty(arg), Mode { label: Some(list), offset: index as i64, terms: 0 });
        let step = Step::new(Op::Store(stores(ty), mode)).reads(s.var(arg), Ge635::class(ty).all);
        s.push(step);
    });
    let mut step = Step::new(Op::Call(callee, list)).clobbers(ACC | LINK);
    if callee.is_none() {
        step = step.reads(s.var(inst.args[0]), INDEX);
    }
    match inst.results[..] {
        [result] => step.writes(s.result(result), ACC),
        _ => inst.results.iter().fold(step, |step, &result| step.writes_stored(s.result(result))),
    }
}

pub(super) fn exit(s: Select, exit: &Exit) -> Step<Op> {
    match (exit.kind, &exit.args[..]) {
        (ExitKind::Switch, &[index]) => Step::new(Op::Switch).reads(s.var(index), INDEX),
        (ExitKind::Return, &[value]) => Step::new(Op::Return).reads(s.var(value), ACC),
        (ExitKind::Return, both) => {
            both.iter().fold(Step::new(Op::Return), |step, &value| step.reads_stored(s.var(value)))
        }
        _ => {
            let (condition, first, second) = s.comparison(exit);
            let (a, b) = s.storage_second(first, second, true);
            compare(s, if a == first { condition } else { condition.swapped() }, a, b)
        }
    }
}

fn compare(s: Select, condition: Condition, a: Value, b: Value) -> Step<Op> {
    let opcode = by_type(s.ty(a), [CMPQ, CMPX, FCMP, DFCMP]);
    // "Greater" and "at most" take two jumps, so they are asked of the next number instead.
    let next = s.function.as_number(b).map(|n| n + 1).filter(|&n| s.ty(b) == WORD && WORD.holds(n));
    if let (Condition::Gt | Condition::Le, Some(next)) = (condition, next) {
        let condition = if condition == Condition::Gt { Condition::Ge } else { Condition::Lt };
        let (a, next) = (s.var(a), s.literal(WORD, Literal::Bits(WORD.pattern(next))));
        return Step::new(Op::Compare(opcode, condition, None)).reads(a, ACC).reads_stored(next);
    }
    with_two(s, |mode| Op::Compare(opcode, condition, mode), a, b, true)
}

/// A step whose first operand is in a register and whose second is in storage.
fn with_two(
    s: Select,
    op: impl FnOnce(Option<Mode>) -> Op,
    a: Value,
    b: Value,
    commutes: bool,
) -> Step<Op> {
    let (a, b) = s.storage_second(a, b, commutes);
    let storage = s.loaded_from(b).map(|address| Storage::at(s, address));
    let second = storage.is_none().then(|| s.var(b));
    let step =
        Step::new(op(storage.as_ref().map(|it| it.0))).reads(s.var(a), Ge635::class(s.ty(a)).all);
    match (storage, second) {
        (Some(storage), _) => storage.after(step),
        (_, second) => second.into_iter().fold(step, Step::reads_stored).commutes(commutes),
    }
}

impl Storage {
    fn at(s: Select, address: Value) -> Self {
        let place = s.place(address, Place::has_index_or_pair);
        Self::of(s, &place)
    }

    fn of(s: Select, place: &Place) -> Self {
        Self(place.mode(), place.terms.iter().map(|&term| s.var(term)).collect())
    }

    fn after(&self, step: Step<Op>) -> Step<Op> {
        match self.1[..] {
            [index] => step.reads(index, INDEX),
            [base, index] => step.reads_stored(base).reads(index, INDEX),
            _ => step,
        }
    }
}

fn by_type(ty: Type, [word, address, single, double]: [Opcode; 4]) -> Opcode {
    match ty {
        Type::Address => address,
        Type::SINGLE => single,
        Type::DOUBLE => double,
        _ => word,
    }
}

pub(super) fn loads(ty: Type) -> Opcode {
    by_type(ty, [LDQ, LDX, FLD, DFLD])
}

pub(super) fn stores(ty: Type) -> Opcode {
    by_type(ty, [STQ, STX, FST, DFST])
}

fn opcode(op: Ir, ty: Type) -> Opcode {
    match op {
        Ir::Add | Ir::FAdd => by_type(ty, [ADLQ, ADLX, FAD, DFAD]),
        Ir::Sub | Ir::FSub => by_type(ty, [SBLQ, SBLX, FSB, DFSB]),
        Ir::Mul | Ir::FMul => by_type(ty, [MPY, MPY, FMP, DFMP]),
        Ir::Div | Ir::FDiv => by_type(ty, [DIV, DIV, FDV, DFDV]),
        Ir::And => ANQ,
        Ir::Or => ORQ,
        Ir::Xor => ERQ,
        Ir::Shl => QLS,
        Ir::Shr => QRL,
        Ir::Sar => QRS,
        _ => unreachable!("{op:?} is not legal"),
    }
}
