//! Chooses System/370 operations.

use oldiron_codegen::{Literal, Machine, Place, RegSet, Selector, Step, Var};
use oldiron_ir::{
    Condition as Relation, Exit, ExitKind, InstData, Low, Op as Ir, PairOp, Type, Value,
};

use super::{F0, FLOATING, Forms, GENERAL, LOOP_PAIR, Mode, Op, S370};
use crate::{Condition, Opcode, Opcode::*};

type Select<'s, 'a> = &'s mut Selector<'a, S370>;

const WORD: Type = Type::Int(32);
const PAGE: i64 = 4096;

/// A storage operand, or else the variable that takes its place.
struct Source {
    mode: Option<Mode>,
    vars: Vec<Var>,
    ty: Type,
}

pub(super) fn instruction(s: Select, inst: &InstData) {
    let result = inst.results.first().map(|&result| (s.result(result), s.ty(result)));
    let step = match (inst.op, &inst.args[..], result) {
        (Ir::Call(_) | Ir::CallIndirect, ..) => call(s, inst),
        (Ir::Low(Low::Trap(service)), ..) => Step::new(Op::Trap(service)),
        (Ir::Low(Low::Pair(op)), ..) => pair(s, op, inst),
        (Ir::Low(Low::MulWide), &[a, b], Some((high, _))) => {
            let low = s.result(inst.results[1]);
            through_r1(s, Op::Multiply, a, b).writes(low, GENERAL).writes(high, GENERAL)
        }
        (Ir::Low(op @ (Low::AddWide | Low::SubWide)), &[first, ref rest @ ..], Some((low, _))) => {
            let step =
                Step::new(Op::Wide { adds: op == Low::AddWide }).reads(s.var(first), GENERAL);
            let step = rest.iter().fold(step, |step, &it| step.reads_anywhere(s.var(it), GENERAL));
            step.updates(low).writes_early(s.result(inst.results[1]), GENERAL)
        }
        (Ir::Store, &[address, value], _) => store(s, stores(s.ty(value)), address, value),
        (Ir::Low(Low::StoreBytes(count)), &[address, value], _) => {
            store(s, if count == 1 { STC } else { STH }, address, value)
        }
        (Ir::Copy, &[to, from, count], _) => {
            let length = s.function.as_number(count).unwrap_or_default() as u16;
            let [to, from] = [to, from].map(|address| based(s, address));
            Step::new(Op::Copy(length, [to.1, from.1])).reads(to.0, GENERAL).reads(from.0, GENERAL)
        }
        (op, args, Some((result, ty))) => value(s, op, args, result, ty),
        (op, ..) => unreachable!("{op:?} is not legal"),
    };
    s.push(step);
}

fn value(s: Select, op: Ir, args: &[Value], result: Var, ty: Type) -> Step<Op> {
    let regs = S370::class(ty).all;
    match (op, args) {
        (Ir::Load, &[address]) => {
            load(s, |mode| Op::Load(loads(ty).1, mode), address).writes(result, regs)
        }
        (Ir::Low(Low::LoadBytes(count)), &[address]) => {
            load(s, |mode| Op::LoadBytes(count, mode), address).writes_early(result, regs)
        }
        (Ir::Argument, &[entry]) => {
            // The last address in a list has its top bit set.
            let (flagged, step) = (s.temporary(ty), load(s, |mode| Op::Load(L, mode), entry));
            s.push(step.writes(flagged, regs));
            Step::new(Op::Load(LA, Mode { registers: 1, displacement: 0 }))
                .reads(flagged, regs)
                .writes(result, regs)
        }
        (Ir::Arguments, _) => Step::new(Op::Arguments).writes(result, regs),
        (Ir::ArgumentCount, &[list]) => {
            Step::new(Op::ArgumentCount).reads(s.var(list), regs).writes_early(result, regs)
        }
        (Ir::Low(Low::Linkage), _) => Step::new(Op::Frame).writes(result, regs),
        (Ir::Convert, &[a]) => convert(s, a, result, ty),
        (Ir::FNeg, &[a]) => unary(s, by_type(ty, [LCR, LCER, LCDR]), a, result),
        (Ir::FAbs, &[a]) => unary(s, by_type(ty, [LPR, LPER, LPDR]), a, result),
        (Ir::Sub, &[zero, a]) if s.function.as_number(zero) == Some(0) => unary(s, LCR, a, result),
        (Ir::Shl | Ir::Shr | Ir::Sar, &[a, count]) => {
            let opcode = match op {
                Ir::Shl => SLL,
                Ir::Shr => SRL,
                _ => SRA,
            };
            let (a, (register, displacement)) = (
                s.var(a),
                s.function
                    .as_number(count)
                    .map_or_else(|| (Some(s.var(count)), 0), |n| (None, n as u16)),
            );
            let step = Step::new(Op::Shift(
                opcode,
                Mode { registers: register.iter().len(), displacement },
            ))
            .reads(a, regs);
            register.into_iter().fold(step, |step, count| step.reads(count, regs)).updates(result)
        }
        (Ir::Mul, &[a, b]) => match s.function.as_number(b).and_then(|n| i16::try_from(n).ok()) {
            Some(factor) => {
                Step::new(Op::MultiplyHalfword(factor)).reads(s.var(a), regs).updates(result)
            }
            None => through_r1(s, Op::Multiply, a, b).writes(result, regs),
        },
        (Ir::Div | Ir::Rem, &[a, b]) => {
            through_r1(s, |mode| Op::Divide(u8::from(op == Ir::Div), mode), a, b)
                .writes(result, regs)
        }
        (_, &[a, b]) => {
            let commutes = op.is_commutative() || matches!(op, Ir::FAdd | Ir::FMul);
            with_two(s, |mode| Op::Binary(forms(op, ty), mode), a, b, commutes).updates(result)
        }
        _ => unreachable!("{op:?} is not legal"),
    }
}

pub(super) fn exit(s: Select, exit: &Exit) -> Step<Op> {
    match exit.kind {
        ExitKind::Switch => Step::new(Op::Switch).reads_anywhere(s.var(exit.args[0]), GENERAL),
        ExitKind::Return => {
            (0..).zip(&exit.args).fold(Step::new(Op::Return), |step, (n, &value)| {
                match s.ty(value) {
                    Type::Float(_) => step.reads(s.var(value), RegSet::of(&[F0 + 2 * n])),
                    _ => step.reads_anywhere(s.var(value), GENERAL),
                }
            })
        }
        _ => {
            let (relation, a, b) = s.comparison(exit);
            loop_closer(s, relation, a, b).unwrap_or_else(|| compare(s, relation, a, b))
        }
    }
}

/// One instruction that steps a counter, tests it and branches.
fn loop_closer(s: Select, relation: Relation, next: Value, limit: Value) -> Option<Step<Op>> {
    let sum =
        s.nearby(next).filter(|it| matches!(it.op, Ir::Add | Ir::Sub) && s.is_wanted(next))?;
    if s.neighbours().filter(|inst| inst.args.contains(&next)).count() > 1 || limit == next {
        return None;
    }
    let number = |value| s.function.as_number(value);
    let step = number(sum.args[1]).map(|n| if sum.op == Ir::Add { n } else { -n });
    let step = match relation {
        Relation::Eq | Relation::Ne if step == Some(-1) && number(limit) == Some(0) => {
            Step::new(Op::CountDown(relation == Relation::Ne)).reads(s.var(sum.args[0]), GENERAL)
        }
        Relation::Le | Relation::Gt
            if sum.op == Ir::Add
                && s.nearby(limit).is_none()
                && s.nearby(sum.args[1]).is_none() =>
        {
            let [counter, step, limit] =
                [sum.args[0], sum.args[1], limit].map(|value| s.var(value));
            let [even, odd] = LOOP_PAIR.map(|number| RegSet::of(&[number]));
            Step::new(Op::StepToLimit(relation == Relation::Le))
                .reads(counter, GENERAL - even - odd)
                .reads(step, even)
                .reads(limit, odd)
        }
        _ => return None,
    };
    Some(step.updates(s.take_over(next)))
}

fn compare(s: Select, relation: Relation, a: Value, b: Value) -> Step<Op> {
    let (ty, (first, second)) = (s.ty(a), s.storage_second(a, b, true));
    let relation = if first == a { relation } else { relation.swapped() };
    let condition = match relation.signed() {
        Relation::Eq => Condition::EQUAL,
        Relation::Ne => Condition::NOT_EQUAL,
        Relation::Lt => Condition::LOW,
        Relation::Le => Condition::NOT_HIGH,
        Relation::Gt => Condition::HIGH,
        _ => Condition::NOT_LOW,
    };
    if s.function.as_bits(second) == Some(0) && !relation.is_unsigned() {
        return Step::new(Op::Test(by_type(ty, [LTR, LTER, LTDR]), condition))
            .reads(s.var(first), S370::class(ty).all);
    }
    let forms = if relation.is_unsigned() {
        Forms(CLR, CL)
    } else {
        by_type(ty, [Forms(CR, C), Forms(CER, CE), Forms(CDR, CD)])
    };
    with_two(s, |mode| Op::Compare(forms, condition, mode), first, second, false)
}

/// The machine converts nothing, but adding a large number moves a fraction to a known place.
fn convert(s: Select, a: Value, result: Var, to: Type) -> Step<Op> {
    let (from, mut a) = (s.ty(a), s.var(a));
    let with_literal = |s: Select, forms, ty, a, bits, result| {
        let (literal, regs) = (s.literal(ty, Literal::Bits(bits)), S370::class(ty).all);
        Step::new(Op::Binary(forms, None))
            .reads(a, regs)
            .reads_anywhere(literal, regs)
            .updates(result)
    };
    let (long, widen) = (s.temporary(Type::DOUBLE), |a, to| {
        Step::new(Op::Widen).reads(a, FLOATING).writes_early(to, FLOATING)
    });
    match (from, to) {
        (WORD, _) => {
            let biased = s.temporary(WORD);
            let flip = with_literal(s, Forms(XR, X), WORD, a, 1 << 31, biased);
            s.push(flip);
            s.push(Step::new(Op::WordToFraction).reads(biased, GENERAL).writes(long, FLOATING));
            with_literal(s, Forms(SDR, SD), Type::DOUBLE, long, 0x4E00_0000_8000_0000, result)
        }
        (_, WORD) => {
            if from == Type::SINGLE {
                let wide = s.temporary(Type::DOUBLE);
                s.push(widen(std::mem::replace(&mut a, wide), wide));
            }
            let align =
                with_literal(s, Forms(ADR, AD), Type::DOUBLE, a, 0x4F08_0000_0000_0000, long);
            s.push(align);
            Step::new(Op::FractionToWord).reads(long, FLOATING).writes(result, GENERAL)
        }
        (Type::SINGLE, _) => widen(a, result),
        _ => Step::new(Op::Unary(LER)).reads(a, FLOATING).writes(result, FLOATING),
    }
}

fn pair(s: Select, op: PairOp, inst: &InstData) -> Step<Op> {
    let register = |n: u8| RegSet::of(&[F0 + 2 * n]);
    let step = Step::new(Op::Pair(if op == PairOp::Add { AXR } else { MXR }));
    let step =
        (0..).zip(&inst.args).fold(step, |step, (n, &arg)| step.reads(s.var(arg), register(n)));
    (0..)
        .zip(&inst.results)
        .fold(step, |step, (n, &result)| step.writes(s.result(result), register(n)))
}

fn call(s: Select, inst: &InstData) -> Step<Op> {
    let (callee, args) = s.callee(inst);
    let list = s.argument_list(args, |s, list, index, arg| {
        let step = Step::new(Op::SetArgument { list, index, last: index + 1 == args.len() })
            .reads(s.var(arg), GENERAL);
        s.push(step);
    });
    let mut step = Step::new(Op::Call(callee, list)).clobbers(FLOATING);
    if callee.is_none() {
        step = step.reads(s.var(inst.args[0]), GENERAL);
    }
    (0..).zip(&inst.results).fold(step, |step, (n, &result)| {
        step.writes(
            s.result(result),
            if s.ty(result).is_float() { RegSet::of(&[F0 + 2 * n]) } else { GENERAL },
        )
    })
}

fn unary(s: Select, opcode: Opcode, a: Value, result: Var) -> Step<Op> {
    let regs = S370::class(s.ty(a)).all;
    Step::new(Op::Unary(opcode)).reads(s.var(a), regs).writes(result, regs)
}

fn load(s: Select, op: impl FnOnce(Mode) -> Op, address: Value) -> Step<Op> {
    let (mode, vars) = storage(s, address);
    vars.into_iter().fold(Step::new(op(mode)), |step, var| step.reads(var, GENERAL))
}

fn store(s: Select, opcode: Opcode, address: Value, value: Value) -> Step<Op> {
    let ((mode, vars), regs) = (storage(s, address), S370::class(s.ty(value)).all);
    let step = Step::new(Op::Store(opcode, mode)).reads(s.var(value), regs);
    vars.into_iter().fold(step, |step, var| step.reads(var, GENERAL))
}

/// A step whose first operand is in a register and whose second may be in storage.
fn with_two(
    s: Select,
    op: impl FnOnce(Option<Mode>) -> Op,
    a: Value,
    b: Value,
    commutes: bool,
) -> Step<Op> {
    let (a, b) = s.storage_second(a, b, commutes);
    let (first, second) = (s.var(a), Source::of(s, b));
    let step = Step::new(op(second.mode)).reads(first, S370::class(s.ty(a)).all);
    second.after(step).commutes(commutes && second.mode.is_none())
}

/// A step that copies its first operand to R0 or R1, and so takes it from anywhere.
fn through_r1(s: Select, op: impl FnOnce(Option<Mode>) -> Op, a: Value, b: Value) -> Step<Op> {
    let (first, second) = (s.var(a), Source::of(s, b));
    second.after(Step::new(op(second.mode)).reads_anywhere(first, GENERAL))
}

impl Source {
    fn of(s: Select, value: Value) -> Self {
        let (mode, vars) = s.loaded_from(value).map(|address| storage(s, address)).unzip();
        Self { mode, vars: vars.unwrap_or_else(|| vec![s.var(value)]), ty: s.ty(value) }
    }

    fn after(&self, step: Step<Op>) -> Step<Op> {
        match self.mode {
            Some(_) => self.vars.iter().fold(step, |step, &var| step.reads(var, GENERAL)),
            None => step.reads_anywhere(self.vars[0], S370::class(self.ty).all),
        }
    }
}

/// An address as an index, a base and a displacement.
fn storage(s: Select, address: Value) -> (Mode, Vec<Var>) {
    let place = s.place(address, |place| place.terms.len() + usize::from(needs_base(place)) <= 2);
    let (base, displacement) = constant_base(s, &place);
    let vars: Vec<_> = place.terms.iter().map(|&term| s.var(term)).chain(base).collect();
    (Mode { registers: vars.len(), displacement }, vars)
}

/// An address as a base and a displacement, for an instruction that has no index.
fn based(s: Select, address: Value) -> (Var, u16) {
    let place = s.place(address, |place| place.terms.len() + usize::from(needs_base(place)) <= 1);
    match (constant_base(s, &place), &place.terms[..]) {
        ((Some(base), displacement), []) => (base, displacement),
        ((None, displacement), &[term]) => (s.var(term), displacement),
        _ => (s.var(address), 0),
    }
}

fn needs_base(place: &Place) -> bool {
    place.label.is_some() || !(0..PAGE).contains(&place.offset)
}

/// Globals in the same 4 KB of a section share a base.
fn constant_base(s: Select, place: &Place) -> (Option<Var>, u16) {
    let (section, start) = place.label.map(|label| s.section_of(label)).unzip();
    let offset = place.offset.wrapping_add(start.unwrap_or_default());
    let base = needs_base(place)
        .then(|| s.literal(Type::Address, Literal::Address(section, offset & -PAGE)));
    (base, (offset & (PAGE - 1)) as u16)
}

fn by_type<T: Copy>(ty: Type, [word, short, long]: [T; 3]) -> T {
    match ty {
        Type::SINGLE => short,
        Type::DOUBLE => long,
        _ => word,
    }
}

fn forms(op: Ir, ty: Type) -> Forms {
    let of = |word, short, long| by_type(ty, [word, short, long]);
    match op {
        Ir::And => Forms(NR, N),
        Ir::Or => Forms(OR, O),
        Ir::Xor => Forms(XR, X),
        Ir::Add | Ir::FAdd => of(Forms(AR, A), Forms(AER, AE), Forms(ADR, AD)),
        Ir::Sub | Ir::FSub => of(Forms(SR, S), Forms(SER, SE), Forms(SDR, SD)),
        Ir::FMul => of(Forms(MR, M), Forms(MER, ME), Forms(MDR, MD)),
        Ir::FDiv => of(Forms(DR, D), Forms(DER, DE), Forms(DDR, DD)),
        _ => unreachable!("{op:?} is not legal"),
    }
}

pub(super) fn loads(ty: Type) -> Forms {
    by_type(ty, [Forms(LR, L), Forms(LER, LE), Forms(LDR, LD)])
}

pub(super) fn stores(ty: Type) -> Opcode {
    by_type(ty, [ST, STE, STD])
}
