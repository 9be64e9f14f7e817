//! Code for the 6600, with the linkage of FORTRAN Extended.
//!
//! Words and floating values live in X0 to X6, and addresses in B1 to B6 or an X register. X7 and
//! B7 hold nothing from one step to the next. A call keeps no register, and A0 is never touched.

mod emit;
mod select;

use oldiron_codegen::{
    ArgumentList, Assembly, Capabilities, Class, Convention, Division, Encode, Label, Machine,
    Mode, RegSet, Routine, Selector, Step, Timing,
};
use oldiron_ir::{self as ir, Diagnostic, Exit, InstData, Service, Type};
use oldiron_machine::Target;
use oldiron_object::Field;
use oldiron_simulator::{Simulator, Storage};

use crate::{
    Instruction, Opcode, Unit,
    sim::{Cpu, Exits, REQUEST},
};

/// The back end.
pub static BACKEND: &dyn oldiron_codegen::Backend = &Cdc6600;

pub struct Cdc6600;

/// The allocator's number for B0. X registers have their own.
const B0: u8 = 8;

const LOADED: RegSet = RegSet::of(&[1, 2, 3, 4, 5]);
const STORED: RegSet = RegSet::of(&[6]);
const X: RegSet = RegSet::of(&[0]).union(LOADED).union(STORED);
const B: RegSet = RegSet::of(&[B0 + 1, B0 + 2, B0 + 3, B0 + 4, B0 + 5, B0 + 6]);
const EITHER: RegSet = X.union(B);

const K: Field = Field { shift: 0, bits: 18 };

/// The cycles from setting an A register until its X register is loaded.
const LOAD_CYCLES: u32 = 8;

/// An increment unit adds a constant and at most one register, or else two registers.
#[derive(Clone)]
pub enum Op {
    Load(Mode),
    Store(Mode),
    /// An 18-bit sum.
    Set(Mode),
    /// An 18-bit difference of two B registers.
    Difference,
    /// `Xi Xj,Xk`, or `Xi Bj,Xk`.
    Three(Opcode),
    /// `Xi Xk`, with B0 where the instruction names a B register.
    Two(Opcode),
    ShiftBy(Opcode, u8),
    /// Unpacks, and shifts by the exponent.
    Fix,
    Arguments,
    ArgumentCount,
    Linkage,
    /// With no label, the operand is the routine's address.
    Call(Option<Label>, ArgumentList),
    Trap(Service),
    /// The jump that is taken if the test holds, and its opposite.
    Test([Opcode; 2]),
    Switch,
    Return,
}

impl Machine for Cdc6600 {
    type Op = Op;
    type Instruction = Instruction;

    const TARGET: Target = Target::Cdc6600;
    const CONVENTION: Convention = Convention::EntryWord;
    const STORAGE_OPERANDS: bool = false;
    const CAPABILITIES: Capabilities = Capabilities {
        division: Division::Bare,
        carries: false,
        floats_in_word_registers: true,
        even_pairs: false,
        longest_copy: 0,
        linkage_words: 1,
        returns_in_registers: |types| types.len() <= 2 && !types.contains(&Type::Address),
    };

    fn class(ty: Type) -> &'static Class {
        const VALUES: Class =
            Class { all: X, preferred: X, loadable: LOADED, resident: &[0, 5, 4] };
        const ADDRESSES: Class = Class {
            all: EITHER,
            preferred: B,
            loadable: LOADED,
            resident: &[B0 + 1, B0 + 2, B0 + 3, B0 + 4, B0 + 5, B0 + 6],
        };
        if ty == Type::Address { &ADDRESSES } else { &VALUES }
    }

    fn is_free(op: ir::Op) -> bool {
        op == ir::Op::Bitcast
    }

    fn select(selector: &mut Selector<Self>, inst: &InstData) {
        select::instruction(selector, inst);
    }

    fn select_exit(selector: &mut Selector<Self>, exit: &Exit) -> Step<Op> {
        select::exit(selector, exit)
    }

    fn timing(op: &Op) -> Option<Timing> {
        let opcode = match *op {
            Op::Load(mode) | Op::Store(mode) | Op::Set(mode) if mode.terms == 2 => Opcode::SaBPlusB,
            Op::Load(_) | Op::Store(_) | Op::Set(_) | Op::Difference => Opcode::SaBPlusK,
            Op::Three(opcode) | Op::Two(opcode) | Op::ShiftBy(opcode, _) => opcode,
            Op::Fix => Opcode::Unpack,
            _ => return None,
        };
        let (unit, cycles) = (opcode.unit(), u32::from(opcode.cycles()));
        Some(Timing {
            unit: (unit as usize, unit.count()),
            issue: opcode.parcels().into(),
            busy: cycles + 1,
            latency: if matches!(op, Op::Load(_) | Op::Fix) { LOAD_CYCLES } else { cycles },
            can_fault: matches!(unit, Unit::Add | Unit::Multiply | Unit::Divide),
        })
    }

    fn emit(
        routine: &Routine<Op>,
        assembly: &mut Assembly<Instruction>,
    ) -> Result<Label, Diagnostic> {
        emit::routine(routine, assembly);
        Ok(routine.entry)
    }

    fn start(main: Label, assembly: &mut Assembly<Instruction>) {
        emit::start(main, assembly);
    }

    fn processor(words: u32) -> Box<dyn Simulator> {
        Box::new(Cpu::new(words, Exits::COMPILED))
    }

    /// The entry word holds a jump to the word after the call.
    fn caller(word_at: &dyn Fn(u32) -> Option<u64>, entry: u32) -> Option<u32> {
        ((word_at(entry)? >> 30) as u32 & oldiron_machine::cdc6600::ADDRESS).checked_sub(1)
    }

    fn acknowledge(memory: &mut dyn Storage) {
        memory.write_word(REQUEST, 0).ok();
    }
}

impl Encode for Instruction {
    const PAD: Self = Self::NO;

    fn size_in_bits(self) -> u32 {
        15 * u32::from(self.opcode.parcels())
    }

    fn bits(self) -> u64 {
        self.encode().into()
    }

    fn address_field(self) -> Field {
        K
    }

    fn ends_word(self) -> bool {
        Instruction::ends_word(self)
    }
}
