//! The instructions of each step.

use oldiron_codegen::{
    Action, ArgumentList, Assembly, Expr, Item, Label, Literal, Location, Move, Operand, Placed,
    Pool, Reg, Routine,
};
use oldiron_ir::{Condition, Position, Type};
use oldiron_machine::{Target, mask};

use super::{
    ACCUMULATOR, Mode, Op, PRESERVED, UPPER_HALF,
    select::{LIST_OFFSET, WORD, loads, stores},
};
use crate::{Instruction, Opcode, Opcode::*, Tag};

const HALF: u128 = 1 << 18;

struct Emitter<'a> {
    assembly: &'a mut Assembly<Instruction>,
    pool: Pool<Instruction>,
    entry: Label,
    link: Label,
    position: Position,
}

pub(super) fn routine(routine: &Routine<Op>, assembly: &mut Assembly<Instruction>) -> Label {
    let (link, pool) = (assembly.labels.fresh(), Pool::new(Target::Ge635, UPPER_HALF));
    let mut emitter =
        Emitter { assembly, pool, entry: routine.entry, link, position: routine.position };
    emitter.save((routine.written() & PRESERVED).iter().map(|reg| reg.0).collect());
    routine.actions.iter().for_each(|action| emitter.action(action));
    emitter.assembly.code.extend(emitter.pool.into_items());
    link
}

/// The address field that loads `exponent` into E, or adds a zero with that exponent.
fn exponent(exponent: u32) -> i64 {
    i64::from(exponent) << 10
}

impl Emitter<'_> {
    /// What the SAVE macro makes: the way out comes first, with the caller's registers stored in it.
    fn save(&mut self, registers: Vec<u8>) {
        let (entry, link) = (self.entry, self.link);
        // The entry is even, so that a two-word cell can point to it.
        let words = [
            Item::Align(2),
            Item::Reserve(1),
            Item::Label(link),
            Item::Reserve(1),
            Item::Label(entry),
        ];
        self.assembly.code.extend(words.into_iter().chain([Item::Position(self.position)]));
        self.at(TRA, 0, Expr::new(entry, 2 + registers.len() as i64), Tag::NONE);
        registers.iter().for_each(|&register| self.plain(LDX, register, 0, Tag::DU));
        [(RET, 0), (STI, 0), (STX, 1)]
            .into_iter()
            .for_each(|(opcode, register)| self.at(opcode, register, link.into(), Tag::NONE));
        (1..)
            .zip(registers)
            .for_each(|(n, register)| self.at(STX, register, Expr::new(entry, n), Tag::NONE));
    }

    fn action(&mut self, action: &Action<Op>) {
        match action {
            Action::Label(label) => self.label(*label),
            Action::Position(position) => {
                self.position = *position;
                self.assembly.code.push(Item::Position(*position));
            }
            Action::Step(step) => self.step(step),
            Action::Move(it) => self.transfer(it),
            Action::Jump(to) => self.jump(TRA, *to),
            Action::Branch(step, when, to) => self.branch(step, *when, *to),
            Action::Switch(step, labels) => {
                let table = self.assembly.labels.fresh();
                self.at(TRA, 0, table.into(), Tag::x(step.uses[0].reg()));
                self.label(table);
                labels.iter().for_each(|&label| self.jump(TRA, label));
            }
        }
    }

    fn step(&mut self, step: &Placed<Op>) {
        let (uses, defs) = (&step.uses[..], &step.defs[..]);
        match step.op {
            Op::Load(opcode, mode) => self.in_storage(opcode, defs[0].reg(), mode, uses),
            Op::Store(opcode, mode) => self.in_storage(opcode, uses[0].reg(), mode, uses),
            Op::StoreZero(mode) => self.in_storage(STZ, 0, mode, uses),
            Op::Binary(opcode, mode) => self.with_second(opcode, mode, uses),
            Op::Unary(opcode) => self.plain(opcode, 0, 0, Tag::NONE),
            Op::Cut => {
                let dropped = if defs[0].ty == Type::SINGLE { 44 } else { 8 };
                self.operate(
                    ANAQ,
                    0,
                    Operand::literal(Type::DOUBLE, Literal::Bits(mask(72) ^ mask(dropped))),
                );
            }
            Op::Wide { adds } => self.wide_sum(adds, step),
            Op::MultiplyWide(mode) => {
                self.with_second(MPY, mode, uses);
                self.operate(STA, 0, defs[1]);
            }
            Op::Remainder(mode) => {
                self.with_second(DIV, mode, uses);
                self.plain(LRL, 0, 36, Tag::NONE);
            }
            Op::WordToIndex if matches!(uses[0].at, Location::Reg(_)) => {
                self.plain(EAX, defs[0].reg(), 0, Tag::QL)
            }
            Op::WordToIndex => self.operate(LXL, defs[0].reg(), uses[0]),
            Op::IndexToWord => self.index_to_word(uses[0].reg(), 0),
            Op::Float => {
                self.plain(LLS, 0, 36, Tag::NONE);
                self.plain(LDE, 0, exponent(35), Tag::DU);
                self.plain(FNO, 0, 0, Tag::NONE);
            }
            Op::Fix => self.fix(),
            Op::Absolute => self.if_negative(|emitter| emitter.plain(FNEG, 0, 0, Tag::NONE)),
            Op::ArgumentCount => {
                // The word after the call jumps over the list.
                self.plain(LDX, 0, 0, Tag::x(uses[0].reg()));
                self.operate(SBLX, 0, uses[1]);
                self.index_to_word(0, -LIST_OFFSET);
            }
            Op::Linkage => self.at(EAX, defs[0].reg(), self.link.into(), Tag::NONE),
            Op::Call(callee, ref list) => self.call(callee, list, step),
            Op::Trap(service) => self.plain(MME, 0, service.number().into(), Tag::NONE),
            Op::Return => {
                uses.iter()
                    .zip([LDA, LDQ])
                    .filter(|_| uses.len() == 2)
                    .for_each(|(&half, load)| self.operate(load, 0, half));
                self.at(TRA, 0, Expr::new(self.entry, 1), Tag::NONE);
            }
            Op::Retype | Op::Arguments | Op::Compare(..) | Op::Switch => {}
        }
    }

    fn branch(&mut self, step: &Placed<Op>, when: bool, to: Label) {
        let Op::Compare(opcode, condition, mode) = step.op else {
            unreachable!("only a comparison branches")
        };
        self.with_second(opcode, mode, &step.uses);
        let condition = if step.swapped { condition.swapped() } else { condition };
        let condition = if when { condition } else { condition.negated() };
        let (less, not_less) = if condition.is_unsigned() { (TNC, TRC) } else { (TMI, TPL) };
        match condition.signed() {
            Condition::Eq => self.jump(TZE, to),
            Condition::Ne => self.jump(TNZ, to),
            Condition::Lt => self.jump(less, to),
            Condition::Ge => self.jump(not_less, to),
            Condition::Le => [less, TZE].into_iter().for_each(|opcode| self.jump(opcode, to)),
            _ => self.unless(TZE, |emitter| emitter.jump(not_less, to)),
        }
    }

    fn call(&mut self, callee: Option<Label>, list: &ArgumentList, step: &Placed<Op>) {
        match callee {
            Some(callee) => self.at(TSX, 1, callee.into(), Tag::NONE),
            None => self.plain(TSX, 1, 0, Tag::x(step.uses[0].reg())),
        }
        self.unless(TRA, |emitter| {
            let line = u64::from(emitter.position.line) % HALF as u64;
            emitter.assembly.code.extend([
                Item::Address(line, UPPER_HALF, emitter.link.into()),
                Item::Label(list.label),
            ]);
            emitter
                .assembly
                .code
                .extend(list.entries.iter().map(|&entry| emitter.pool.word(entry, UPPER_HALF, 0)));
        });
        step.defs
            .iter()
            .zip([STA, STQ])
            .filter(|_| step.defs.len() == 2)
            .for_each(|(&half, store)| self.operate(store, 0, half));
    }

    /// AWCA would fault on overflow, so a jump passes the carry on.
    fn wide_sum(&mut self, adds: bool, step: &Placed<Op>) {
        let (high, low, unchanged) = if adds { (ADLA, ADLQ, TNC) } else { (SBLA, SBLQ, TRC) };
        self.operate(LDA, 0, step.uses[1]);
        if !step.uses[3].is_zero() {
            self.operate(high, 0, step.uses[3]);
        }
        self.operate(low, 0, step.uses[2]);
        self.unless(unchanged, |emitter| emitter.plain(high, 0, 1, Tag::DL));
        self.operate(STA, 0, step.defs[1]);
    }

    /// Adding a zero with exponent 71 leaves the floor in AQ, so a negative number goes as its magnitude.
    fn fix(&mut self) {
        let done = self.assembly.labels.fresh();
        self.if_negative(|emitter| {
            emitter.plain(FNEG, 0, 0, Tag::NONE);
            emitter.plain(UFA, 0, exponent(71), Tag::DU);
            emitter.plain(NEGL, 0, 0, Tag::NONE);
            emitter.jump(TRA, done);
        });
        self.plain(UFA, 0, exponent(71), Tag::DU);
        self.label(done);
    }

    fn if_negative(&mut self, body: impl FnOnce(&mut Self)) {
        self.plain(CANA, 0, 1 << 17, Tag::DU);
        self.unless(TZE, body);
    }

    fn unless(&mut self, jump: Opcode, body: impl FnOnce(&mut Self)) {
        let after = self.assembly.labels.fresh();
        self.jump(jump, after);
        body(self);
        self.label(after);
    }

    fn index_to_word(&mut self, register: u8, offset: i64) {
        self.plain(EAQ, 0, offset, Tag::x(register));
        self.plain(QRL, 0, 18, Tag::NONE);
    }

    fn transfer(&mut self, &Move { to, from, busy }: &Move) {
        let (ty, slot) = (from.ty, Operand { at: to, ty: from.ty });
        match (to, from.at) {
            (Location::Reg(Reg(to)), Location::Reg(Reg(from))) => {
                self.plain(EAX, to, 0, Tag::x(from))
            }
            (Location::Reg(Reg(to)), _) => self.operate(loads(ty), to, from),
            (_, Location::Reg(Reg(from))) => self.operate(stores(ty), from, slot),
            (_, Location::Literal(Literal::Bits(0))) if ty != Type::DOUBLE => {
                self.operate(STZ, 0, slot)
            }
            _ if ty == Type::Address || !busy.contains(Reg(ACCUMULATOR)) => {
                self.operate(loads(ty), 0, from);
                self.operate(stores(ty), 0, slot);
            }
            _ => {
                // With the accumulator taken, the halves of each word go through X0.
                let [source, slot] =
                    [from, slot].map(|it| self.pool.label(it, &mut self.assembly.labels));
                for word in 0..=i64::from(ty == Type::DOUBLE) {
                    for (opcode, label) in [(LDX, source), (STX, slot), (LXL, source), (SXL, slot)]
                    {
                        self.at(opcode, 0, Expr::new(label, word), Tag::NONE);
                    }
                }
            }
        }
    }

    fn with_second(&mut self, opcode: Opcode, mode: Option<Mode>, uses: &[Operand]) {
        match mode {
            Some(mode) => self.in_storage(opcode, uses[0].reg(), mode, uses),
            None => self.operate(opcode, uses[0].reg(), uses[1]),
        }
    }

    /// An instruction on a slot or a literal. A literal with an empty half needs no word.
    fn operate(&mut self, opcode: Opcode, register: u8, operand: Operand) {
        let direct = operand.ty != Type::DOUBLE;
        let opposite = [(LDQ, LCQ), (ADLQ, SBLQ), (SBLQ, ADLQ)]
            .into_iter()
            .find(|pair| pair.0 == opcode && operand.ty == WORD);
        match (operand.at, opposite) {
            (Location::Literal(Literal::Address(label, offset)), _) => {
                self.addressed(opcode, register, label, offset, Tag::DU)
            }
            (Location::Literal(Literal::Bits(bits)), _) if direct && bits < HALF => {
                self.plain(opcode, register, bits as i64, Tag::DL)
            }
            (Location::Literal(Literal::Bits(bits)), _) if direct && bits % HALF == 0 => {
                self.plain(opcode, register, (bits / HALF) as i64, Tag::DU)
            }
            (Location::Literal(Literal::Bits(bits)), Some((_, opposite)))
                if HALF * HALF - bits < HALF =>
            {
                self.plain(opposite, register, (HALF * HALF - bits) as i64, Tag::DL);
            }
            _ => {
                let label = self.pool.label(operand, &mut self.assembly.labels);
                self.at(opcode, register, label.into(), Tag::NONE);
            }
        }
    }

    fn in_storage(&mut self, opcode: Opcode, register: u8, mode: Mode, uses: &[Operand]) {
        match uses[uses.len() - mode.terms..] {
            [base, index] => {
                let word = self.pool.label(base, &mut self.assembly.labels);
                self.at(opcode, register, word.into(), Tag::x(index.reg()).after_indirect());
            }
            [index] => {
                self.addressed(opcode, register, mode.label, mode.offset, Tag::x(index.reg()))
            }
            _ => self.addressed(opcode, register, mode.label, mode.offset, Tag::NONE),
        }
    }

    fn addressed(
        &mut self,
        opcode: Opcode,
        register: u8,
        label: Option<Label>,
        offset: i64,
        tag: Tag,
    ) {
        match label {
            Some(label) => self.at(opcode, register, Expr::new(label, offset), tag),
            None => self.plain(opcode, register, offset, tag),
        }
    }

    fn jump(&mut self, opcode: Opcode, to: Label) {
        self.at(opcode, 0, to.into(), Tag::NONE);
    }

    fn label(&mut self, label: Label) {
        self.assembly.code.push(Item::Label(label));
    }

    fn at(&mut self, opcode: Opcode, register: u8, address: Expr, tag: Tag) {
        self.assembly.code.push(Item::Instruction(
            Instruction::with_register(opcode, register, 0, tag),
            Some(address),
        ));
    }

    fn plain(&mut self, opcode: Opcode, register: u8, address: i64, tag: Tag) {
        let address = UPPER_HALF.pattern(Target::Ge635, address) as u32;
        self.assembly.code.push(Item::Instruction(
            Instruction::with_register(opcode, register, address, tag),
            None,
        ));
    }
}
