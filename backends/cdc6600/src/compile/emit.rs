//! The instructions of each step.

use oldiron_codegen::{
    Action, ArgumentList, Assembly, Expr, Item, Label, Literal, Location, Move, Operand, Placed,
    Pool, Reg, Routine,
};
use oldiron_ir::{Service, Type};
use oldiron_machine::{Target, cdc6600::WORD};

use super::{B0, K, LOADED, Mode, Op};
use crate::{Bank, Instruction, Opcode, Opcode::*, Register, Sum, sim::REQUEST};

const X7: Register = Register(Bank::X, 7);
const NO_REGISTER: Register = Register(Bank::B, 0);

/// Set in a null argument, which would otherwise end the list.
const PRESENT: u64 = 1 << 58;

struct Emitter<'a> {
    assembly: &'a mut Assembly<Instruction>,
    pool: Pool<Instruction>,
    entry: Label,
}

pub(super) fn routine(routine: &Routine<Op>, assembly: &mut Assembly<Instruction>) {
    assembly.code.extend([
        Item::Label(routine.entry),
        Item::Word(0),
        Item::Position(routine.position),
    ]);
    Emitter::run(assembly, routine.entry, |emitter| {
        routine.actions.iter().for_each(|action| emitter.action(action))
    });
}

pub(super) fn start(main: Label, assembly: &mut Assembly<Instruction>) {
    let list =
        ArgumentList { label: assembly.labels.fresh(), entries: Vec::new(), is_constant: true };
    Emitter::run(assembly, main, |emitter| {
        emitter.pass(&list);
        emitter.jump(ReturnJump, 0, 0, main);
        emitter.request(Service::Exit);
    });
}

fn register(operand: Operand) -> Register {
    match operand.reg() {
        x @ ..B0 => Register(Bank::X, x),
        b => Register(Bank::B, b - B0),
    }
}

impl<'a> Emitter<'a> {
    fn run(assembly: &'a mut Assembly<Instruction>, entry: Label, body: impl FnOnce(&mut Self)) {
        let mut emitter = Self { assembly, pool: Pool::new(Target::Cdc6600, K), entry };
        body(&mut emitter);
        emitter.assembly.code.extend(emitter.pool.into_items());
    }

    fn action(&mut self, action: &Action<Op>) {
        match action {
            Action::Label(label) => self.label(*label),
            Action::Position(position) => self.assembly.code.push(Item::Position(*position)),
            Action::Step(step) => self.step(step),
            Action::Move(it) => self.transfer(it),
            Action::Jump(to) => self.jump(JumpEqual, 0, 0, *to),
            Action::Branch(step, when, to) => {
                let Op::Test(jumps) = step.op else { unreachable!("only a test branches") };
                match (register(step.uses[0]), step.uses.get(1)) {
                    (Register(Bank::X, x), _) => self.jump(jumps[usize::from(!when)], 0, x, *to),
                    (Register(_, b), other) => self.jump(
                        jumps[usize::from(!when)],
                        b,
                        other.map_or(0, |&it| register(it).1),
                        *to,
                    ),
                }
            }
            Action::Switch(step, labels) => {
                let table = self.assembly.labels.fresh();
                self.jump(Jump, register(step.uses[0]).1, 0, table);
                self.label(table);
                labels.iter().for_each(|&label| self.jump(JumpEqual, 0, 0, label));
            }
        }
    }

    fn step(&mut self, step: &Placed<Op>) {
        let (uses, result) =
            (&step.uses[..], step.defs.first().map_or(NO_REGISTER, |&it| register(it)));
        let operand = |n: usize| register(uses[n]).1;
        match step.op {
            Op::Load(mode) => self.sum(Register(Bank::A, result.1), mode, uses),
            Op::Store(mode) => {
                let address = self.ready_to_store(uses[0]);
                self.sum(address, mode, uses);
            }
            Op::Set(mode) => self.sum(result, mode, uses),
            Op::Difference => {
                self.plain(Opcode::set(result.0, Sum::BMinusB), result.1, operand(0), operand(1))
            }
            Op::Three(opcode) => self.plain(opcode, result.1, operand(0), operand(1)),
            Op::Two(Not) => self.plain(Not, result.1, operand(0), operand(0)),
            Op::Two(opcode) => self.plain(opcode, result.1, 0, operand(0)),
            Op::ShiftBy(opcode, count) => {
                self.push(Instruction::with_count(opcode, result.1, count), None)
            }
            Op::Fix => {
                self.plain(Unpack, result.1, 7, operand(0));
                self.plain(RotateLeftByB, result.1, 7, result.1);
            }
            Op::Arguments => self.plain(Opcode::set(result.0, Sum::APlusB), result.1, 1, 0),
            Op::ArgumentCount => {
                self.count_arguments(register(uses[0]), result.1, register(step.defs[1]))
            }
            Op::Linkage => self.set(result, NO_REGISTER, Some(self.entry), 0),
            Op::Call(callee, ref list) => self.call(callee, list, step),
            Op::Trap(service) => self.request(service),
            Op::Return => {
                uses.get(1).into_iter().for_each(|&second| self.copy(X7, register(second)));
                self.jump(JumpEqual, 0, 0, self.entry);
            }
            Op::Test(_) | Op::Switch => {}
        }
    }

    fn call(&mut self, callee: Option<Label>, list: &ArgumentList, step: &Placed<Op>) {
        if let Some(callee) = callee {
            self.pass(list);
            self.jump(ReturnJump, 0, 0, callee);
        } else {
            // RJ takes no register, so its word is made. JP empties the instruction stack on the way there.
            let (word, pad) = (self.assembly.labels.fresh(), u64::from(Instruction::NO.encode()));
            let blank =
                u64::from(Instruction::new(ReturnJump, 0, 0, 0).encode()) << 30 | pad << 15 | pad;
            self.set(X7, register(step.uses[0]), None, 0);
            self.push(Instruction::with_count(RotateLeft, 7, 30), None);
            self.fetch(1, Operand::literal(Type::Ones, Literal::Bits(blank.into())));
            self.plain(Or, 7, 7, 1);
            self.set(Register(Bank::A, 7), NO_REGISTER, Some(word), 0);
            self.pass(list);
            self.jump(Jump, 0, 0, word);
            self.label(word);
            self.push(Instruction::new(ReturnJump, 0, 0, 0), None);
        }
        step.defs.get(1).into_iter().for_each(|&second| self.copy(register(second), X7));
    }

    /// Points A1 at an argument list, which ends with a zero word.
    fn pass(&mut self, list: &ArgumentList) {
        let word = |&entry| {
            self.pool.word(entry, K, if entry == Literal::Address(None, 0) { PRESENT } else { 0 })
        };
        let words = list.entries.iter().map(word).chain([Item::Word(0)]).collect();
        let label = self.pool.add_list(list, words);
        self.set(Register(Bank::A, 1), NO_REGISTER, Some(label), 0);
    }

    fn count_arguments(&mut self, list: Register, entry: u8, count: Register) {
        let (top, b7) = (self.assembly.labels.fresh(), Register(Bank::B, 7));
        self.set(b7, NO_REGISTER, None, 0);
        self.label(top);
        self.add_registers(Register(Bank::A, entry), list, 7);
        self.set(b7, b7, None, 1);
        self.jump(JumpNonzero, 0, entry, top);
        self.set(count, b7, None, -1);
    }

    /// A request to the monitor has its name in the top 18 bits of RA+1.
    fn request(&mut self, service: Service) {
        self.set(X7, NO_REGISTER, None, service.number().into());
        self.push(Instruction::with_count(RotateLeft, 7, 42), None);
        self.set(Register(Bank::A, 7), NO_REGISTER, None, REQUEST.into());
    }

    fn transfer(&mut self, &Move { to, from, busy }: &Move) {
        let to = Operand { at: to, ty: from.ty };
        let destination = if let Location::Reg(_) = to.at { register(to) } else { X7 };
        let borrowed = (LOADED - busy).iter().next();
        let mut address = Register(Bank::A, 7);
        match (to.at, from.at, borrowed) {
            (Location::Slot(_), Location::Reg(_), _) => address = self.ready_to_store(from),
            (_, Location::Reg(_), _) => self.copy(destination, register(from)),
            (_, Location::Literal(literal), _) if self.form(destination, literal) => {}
            (Location::Reg(reg), ..) if LOADED.contains(reg) => self.fetch(reg.0, from),
            (.., Some(Reg(free))) => {
                self.fetch(free, from);
                self.copy(destination, Register(Bank::X, free));
            }
            _ => self.fetch_past_x1(destination, from),
        }
        if let Location::Slot(_) = to.at {
            let slot = self.pool.label(to, &mut self.assembly.labels);
            self.set(address, NO_REGISTER, Some(slot), 0);
        }
    }

    /// Loads through X1, whose value waits in X7.
    fn fetch_past_x1(&mut self, destination: Register, from: Operand) {
        let x1 = Register(Bank::X, 1);
        self.copy(X7, x1);
        self.fetch(1, from);
        if destination == X7 {
            return [7, 1, 7].into_iter().for_each(|changed| self.plain(Xor, changed, 7, 1));
        }
        self.copy(destination, x1);
        self.copy(x1, X7);
    }

    /// Makes a literal without loading it, if it is short or a mask.
    fn form(&mut self, to: Register, literal: Literal) -> bool {
        let bits = match literal {
            Literal::Address(label, offset) => {
                self.set(to, NO_REGISTER, label, offset);
                return true;
            }
            Literal::Bits(bits) => bits as u64,
        };
        let (number, leading) =
            (Type::Ones.value(bits.into()), |bits: u64| (bits << 4).leading_ones());
        let is_mask = |bits: u64| leading(bits) == bits.count_ones();
        if is_mask(bits) {
            self.push(Instruction::with_count(Mask, to.1, leading(bits) as u8), None);
        } else if number.unsigned_abs() < 1 << 17 {
            self.set(to, NO_REGISTER, None, number as i64);
        } else if is_mask(bits ^ WORD) {
            self.push(Instruction::with_count(Mask, to.1, leading(bits ^ WORD) as u8), None);
            self.plain(Not, to.1, to.1, to.1);
        } else {
            return false;
        }
        true
    }

    /// Gets a value into X6 or X7, and gives the A register that stores it.
    fn ready_to_store(&mut self, value: Operand) -> Register {
        match value.at {
            Location::Reg(Reg(6)) => return Register(Bank::A, 6),
            Location::Literal(literal) => _ = self.form(X7, literal),
            _ => self.copy(X7, register(value)),
        }
        Register(Bank::A, 7)
    }

    fn fetch(&mut self, x: u8, from: Operand) {
        let label = self.pool.label(from, &mut self.assembly.labels);
        self.set(Register(Bank::A, x), NO_REGISTER, Some(label), 0);
    }

    fn copy(&mut self, to: Register, from: Register) {
        match (to, from) {
            (Register(Bank::X, to), Register(Bank::X, from)) => self.plain(Copy, to, from, from),
            _ => self.add_registers(to, from, 0),
        }
    }

    fn sum(&mut self, to: Register, mode: Mode, uses: &[Operand]) {
        match uses[uses.len() - mode.terms..] {
            [first, second] => self.add_registers(to, register(first), register(second).1),
            [only] => self.set(to, register(only), mode.label, mode.offset),
            _ => self.set(to, NO_REGISTER, mode.label, mode.offset),
        }
    }

    fn set(&mut self, to: Register, from: Register, label: Option<Label>, offset: i64) {
        let opcode = Opcode::set(to.0, if from.0 == Bank::X { Sum::XPlusK } else { Sum::BPlusK });
        match (label, offset) {
            (Some(label), _) => {
                self.push(Instruction::new(opcode, to.1, from.1, 0), Some(Expr::new(label, offset)))
            }
            (None, 0) => self.add_registers(to, from, 0),
            _ => self.push(
                Instruction::new(opcode, to.1, from.1, K.pattern(Target::Cdc6600, offset) as u32),
                None,
            ),
        }
    }

    fn add_registers(&mut self, to: Register, first: Register, b: u8) {
        self.plain(
            Opcode::set(to.0, if first.0 == Bank::X { Sum::XPlusB } else { Sum::BPlusB }),
            to.1,
            first.1,
            b,
        );
    }

    fn jump(&mut self, opcode: Opcode, i: u8, j: u8, to: Label) {
        self.push(Instruction::new(opcode, i, j, 0), Some(to.into()));
    }

    fn label(&mut self, label: Label) {
        self.assembly.code.push(Item::Label(label));
    }

    fn plain(&mut self, opcode: Opcode, i: u8, j: u8, k: u8) {
        self.push(Instruction::new(opcode, i, j, k.into()), None);
    }

    fn push(&mut self, instruction: Instruction, address: Option<Expr>) {
        self.assembly.code.push(Item::Instruction(instruction, address));
    }
}
