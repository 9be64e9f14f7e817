//! The instructions of each step.

use oldiron_codegen::{
    Action, ArgumentList, Assembly, Item, Label, Labels, Literal, Location, Move, Operand, Placed,
    Pool, Routine,
};
use oldiron_ir::{Diagnostic, Type};
use oldiron_machine::Target;
use oldiron_object::Field;

use super::{
    CODE, F0, FRAME, Forms, Mode, Op, WHOLE_WORD,
    reach::{self, Line},
    select::{loads, stores},
};
use crate::{Address, Condition, Instruction, Opcode, Opcode::*};

const WORD: Type = Type::Int(32);

/// Marks the last address of an argument list.
const LAST: u8 = 0x80;
/// After a logical sum. A logical difference carries unless it borrows.
const CARRY: Condition = Condition(3);

struct Emitter<'a> {
    labels: &'a mut Labels,
    lines: Vec<Line>,
    pool: Pool<Instruction>,
    frame: Label,
    /// Doublewords through which words become floating and back.
    work: [Option<Label>; 2],
}

pub(super) fn routine(
    routine: &Routine<Op>,
    assembly: &mut Assembly<Instruction>,
) -> Result<Label, Diagnostic> {
    let (frame, pool) = (assembly.labels.fresh(), Pool::new(Target::S370, WHOLE_WORD));
    let mut emitter =
        Emitter { labels: &mut assembly.labels, lines: Vec::new(), pool, frame, work: [None; 2] };
    emitter
        .lines
        .extend([Item::Label(routine.entry), Item::Position(routine.position)].map(Line::Item));
    emitter.prologue();
    emitter.lines.extend(
        [Item::Base(CODE, Some(routine.entry)), Item::Base(FRAME, Some(frame))].map(Line::Item),
    );
    routine.actions.iter().for_each(|action| emitter.action(action));
    emitter.lines.extend([CODE, FRAME].map(|register| Line::Item(Item::Base(register, None))));
    let Emitter { lines, pool, .. } = emitter;
    assembly.code.push(Item::Align(8));
    reach::resolve(routine.entry, lines, frame, pool.into_items().collect(), &mut assembly.code)?;
    Ok(frame)
}

/// The machine's own number for an operand's register.
fn number(operand: Operand) -> u8 {
    operand.reg() % F0
}

impl Emitter<'_> {
    fn prologue(&mut self) {
        self.plain(Instruction::rs(STM, 14, 12, Address::new(FRAME, 12)));
        self.rx(BAL, 2, 15, 12);
        self.lines.push(Line::Item(Item::Address(0, WHOLE_WORD, self.frame.into())));
        self.rx(L, 2, 2, 0);
        self.rr(LR, CODE, 15);
        self.rx(ST, FRAME, 2, 4);
        self.rx(ST, 2, FRAME, 8);
        self.rr(LR, FRAME, 2);
    }

    fn epilogue(&mut self, results: &[Operand]) {
        (0..)
            .zip(results)
            .filter(|(_, it)| !it.ty.is_float())
            .for_each(|(n, &result)| self.load(n, result));
        self.rx(L, FRAME, FRAME, 4);
        self.rx(L, 14, FRAME, 12);
        self.plain(Instruction::rs(LM, 2, 12, Address::new(FRAME, 28)));
        self.rr(SR, 15, 15);
        self.rr(BCR, Condition::ALWAYS.0, 14);
    }

    fn action(&mut self, action: &Action<Op>) {
        match action {
            Action::Label(label) => self.label(*label),
            Action::Position(position) => self.lines.push(Line::Item(Item::Position(*position))),
            Action::Step(step) => self.step(step),
            Action::Move(it) => self.transfer(it),
            Action::Jump(to) => self.jump(Condition::ALWAYS, *to),
            Action::Branch(step, when, to) => self.branch(step, *when, *to),
            Action::Switch(step, labels) => self.switch(step.uses[0], labels),
        }
    }

    fn step(&mut self, step: &Placed<Op>) {
        let uses = &step.uses[..];
        let [first, result] = [uses.first(), step.defs.first()].map(|it| {
            it.filter(|it| matches!(it.at, Location::Reg(_))).map_or(0, |&it| number(it))
        });
        match step.op {
            Op::Load(opcode, mode) => self.in_storage(opcode, result, mode, uses),
            Op::Store(opcode, mode) | Op::Shift(opcode, mode) => {
                self.in_storage(opcode, first, mode, uses)
            }
            Op::LoadBytes(count, mode) => self.load_bytes(count, result, mode, uses),
            Op::Copy(length, [to, from]) => {
                self.plain(Instruction::ss(
                    MVC,
                    length,
                    Address::new(first, to),
                    Address::new(number(uses[1]), from),
                ));
            }
            Op::Binary(forms, mode) => self.with_second(forms, first, mode, uses),
            Op::Wide { adds } => self.wide_sum(adds, step),
            Op::Unary(LER) if first == result => {}
            Op::Unary(opcode) => self.rr(opcode, result, first),
            Op::MultiplyHalfword(factor) => {
                let literal =
                    self.stored(Operand::literal(WORD, Literal::Bits((factor as u32).into())));
                self.in_frame(MH, first, literal, 2);
            }
            Op::Multiply(mode) => {
                self.load(1, uses[0]);
                self.with_second(Forms(MR, M), 0, mode, uses);
                step.defs
                    .iter()
                    .zip([1, 0])
                    .for_each(|(&half, from)| self.rr(LR, number(half), from));
            }
            Op::Divide(wanted, mode) => {
                self.load(0, uses[0]);
                self.rx(SRDA, 0, 0, 32);
                self.with_second(Forms(DR, D), 0, mode, uses);
                self.rr(LR, result, wanted);
            }
            Op::Widen => {
                self.rr(SDR, result, result);
                self.rr(LER, result, first);
            }
            Op::WordToFraction => self.through_work(0, (ST, first, 4), (LD, result, 0)),
            Op::FractionToWord => self.through_work(1, (STD, first, 0), (L, result, 4)),
            Op::Pair(opcode) => self.rr(opcode, 0, 4),
            Op::Arguments => self.rr(LR, result, 1),
            Op::ArgumentCount => self.count_arguments(first, result),
            Op::Frame => self.rr(LR, result, FRAME),
            Op::SetArgument { list, index, last } => {
                self.in_frame(ST, first, list, 4 * index as i64);
                self.lines.extend(last.then(|| {
                    Line::Frame(Instruction::si(OI, Address::NONE, LAST), list, 4 * index as i64)
                }));
            }
            Op::Call(callee, ref list) => self.call(callee, list, step),
            Op::Trap(service) => self.plain(Instruction::svc(service.number())),
            _ => self.epilogue(uses),
        }
    }

    fn branch(&mut self, step: &Placed<Op>, when: bool, to: Label) {
        let first = number(step.uses[0]);
        let sense = |condition: Condition| if when { condition } else { condition.inverse() };
        match step.op {
            Op::Compare(forms, condition, mode) => {
                self.with_second(forms, first, mode, &step.uses);
                self.jump(sense(condition), to);
            }
            Op::Test(opcode, condition) => {
                self.rr(opcode, first, first);
                self.jump(sense(condition), to);
            }
            Op::StepToLimit(within) => self.in_code(
                if within == when { BXLE } else { BXH },
                first,
                number(step.uses[1]),
                to,
            ),
            Op::CountDown(nonzero) if nonzero == when => self.in_code(BCT, first, 0, to),
            _ => {
                let next = self.labels.fresh();
                self.in_code(BCT, first, 0, next);
                self.jump(Condition::ALWAYS, to);
                self.label(next);
            }
        }
    }

    fn switch(&mut self, index: Operand, labels: &[Label]) {
        let table = self.labels.fresh();
        self.pool.add(
            table,
            labels.iter().map(|&label| Item::Address(0, WHOLE_WORD, label.into())),
            false,
        );
        self.load(1, index);
        self.rx(SLL, 1, 0, 2);
        self.in_frame(LA, 14, table, 0);
        self.plain(Instruction::rx(L, 14, 1, Address::new(14, 0)));
        self.rr(BCR, Condition::ALWAYS.0, 14);
    }

    fn call(&mut self, callee: Option<Label>, list: &ArgumentList, step: &Placed<Op>) {
        let entry = |(index, &entry)| {
            let flag = if index + 1 == list.entries.len() { u64::from(LAST) << 24 } else { 0 };
            self.pool.word(entry, Field { shift: 0, bits: 24 }, flag)
        };
        let words: Vec<_> = list.entries.iter().enumerate().map(entry).collect();
        if words.is_empty() {
            self.rr(SR, 1, 1);
        } else {
            let label = self.pool.add_list(list, words);
            self.in_frame(LA, 1, label, 0);
        }
        self.load(
            15,
            callee.map_or_else(
                || step.uses[0],
                |label| Operand::literal(Type::Address, Literal::Address(Some(label), 0)),
            ),
        );
        self.rr(BALR, 14, 15);
        (0..)
            .zip(&step.defs)
            .filter(|(_, it)| !it.ty.is_float())
            .for_each(|(n, &result)| self.rr(LR, number(result), n));
    }

    /// The high words go first, as the low result may overwrite one of them.
    fn wide_sum(&mut self, adds: bool, step: &Placed<Op>) {
        let (forms, unchanged) =
            if adds { (Forms(ALR, AL), CARRY.inverse()) } else { (Forms(SLR, SL), CARRY) };
        let (low, high, done) = (number(step.defs[0]), number(step.defs[1]), self.labels.fresh());
        self.load(high, step.uses[1]);
        if !step.uses[3].is_zero() {
            self.operate(forms, high, step.uses[3]);
        }
        self.operate(forms, low, step.uses[2]);
        self.jump(unchanged, done);
        self.operate(forms, high, Operand::literal(WORD, Literal::Bits(1)));
        self.label(done);
    }

    /// There is no list if R1 was zero. Otherwise the last entry is negative.
    fn count_arguments(&mut self, list: u8, count: u8) {
        let [top, done] = [self.labels.fresh(), self.labels.fresh()];
        self.rr(SR, count, count);
        self.rr(LTR, 1, list);
        self.jump(Condition::EQUAL, done);
        self.label(top);
        self.rx(LA, count, count, 1);
        self.plain(Instruction::si(TM, Address::new(1, 0), LAST));
        self.rx(LA, 1, 1, 4);
        self.jump(Condition::EQUAL, top);
        self.label(done);
    }

    fn load_bytes(&mut self, count: u8, result: u8, mode: Mode, uses: &[Operand]) {
        if count == 1 {
            self.rr(SR, result, result);
            return self.in_storage(IC, result, mode, uses);
        }
        self.in_storage(LH, result, mode, uses);
        self.operate(Forms(NR, N), result, Operand::literal(WORD, Literal::Bits(0xFFFF)));
    }

    fn through_work(&mut self, which: usize, store: (Opcode, u8, i64), load: (Opcode, u8, i64)) {
        let work = *self.work[which].get_or_insert_with(|| {
            let label = self.labels.fresh();
            self.pool.add(label, [Item::Word(0x4E00_0000), Item::Word(0)], true);
            label
        });
        [store, load]
            .into_iter()
            .for_each(|(opcode, register, offset)| self.in_frame(opcode, register, work, offset));
    }

    fn transfer(&mut self, &Move { to, from, .. }: &Move) {
        let to = Operand { at: to, ty: from.ty };
        match (to.at, from.at) {
            (Location::Reg(_), _) => self.load(number(to), from),
            (_, Location::Reg(_)) => {
                let slot = self.stored(to);
                self.in_frame(stores(to.ty), number(from), slot, 0);
            }
            _ => {
                let (slot, source) = (self.stored(to), self.stored(from));
                for offset in if to.ty == Type::DOUBLE { &[0, 4][..] } else { &[0] } {
                    self.in_frame(L, 0, source, *offset);
                    self.in_frame(ST, 0, slot, *offset);
                }
            }
        }
    }

    fn load(&mut self, register: u8, from: Operand) {
        match from.at {
            Location::Literal(Literal::Bits(small @ 0..4096)) if !from.ty.is_float() => {
                self.rx(LA, register, 0, small as u16)
            }
            Location::Literal(Literal::Address(None, small @ 0..4096)) => {
                self.rx(LA, register, 0, small as u16)
            }
            _ => self.operate(loads(from.ty), register, from),
        }
    }

    fn with_second(&mut self, forms: Forms, register: u8, mode: Option<Mode>, uses: &[Operand]) {
        match mode {
            Some(mode) => self.in_storage(forms.1, register, mode, uses),
            None => self.operate(forms, register, uses[1]),
        }
    }

    fn operate(
        &mut self,
        Forms(between_registers, with_storage): Forms,
        register: u8,
        second: Operand,
    ) {
        if let Location::Reg(_) = second.at {
            return self.rr(between_registers, register, number(second));
        }
        let label = self.stored(second);
        self.in_frame(with_storage, register, label, 0);
    }

    fn in_storage(&mut self, opcode: Opcode, register: u8, mode: Mode, uses: &[Operand]) {
        let mut registers = uses.iter().rev().take(mode.registers).map(|&it| number(it));
        let (base, index) = (registers.next().unwrap_or(0), registers.next().unwrap_or(0));
        self.plain(Instruction::rx(opcode, register, index, Address::new(base, mode.displacement)));
    }

    fn stored(&mut self, operand: Operand) -> Label {
        self.pool.label(operand, self.labels)
    }

    fn in_frame(&mut self, opcode: Opcode, register: u8, label: Label, offset: i64) {
        self.lines.push(Line::Frame(
            Instruction::rx(opcode, register, 0, Address::NONE),
            label,
            offset,
        ));
    }

    fn in_code(&mut self, opcode: Opcode, left: u8, right: u8, label: Label) {
        self.lines.push(Line::Code(Instruction::rs(opcode, left, right, Address::NONE), label));
    }

    fn jump(&mut self, condition: Condition, to: Label) {
        self.in_code(BC, condition.0, 0, to);
    }

    fn label(&mut self, label: Label) {
        self.lines.push(Line::Item(Item::Label(label)));
    }

    fn rr(&mut self, opcode: Opcode, first: u8, second: u8) {
        self.plain(Instruction::rr(opcode, first, second));
    }

    fn rx(&mut self, opcode: Opcode, register: u8, base: u8, displacement: u16) {
        self.plain(Instruction::rx(opcode, register, 0, Address::new(base, displacement)));
    }

    fn plain(&mut self, instruction: Instruction) {
        self.lines.push(Line::Item(Item::Instruction(instruction, None)));
    }
}
