//! Code for the System/370, with the OS linkage.
//!
//! R12 is the base of a routine's code and R13 of its frame, which starts with the save area.
//! R0, R1, R14 and R15 hold nothing from one step to the next.

mod emit;
mod reach;
mod select;

use oldiron_codegen::{
    ArgumentList, Assembly, Capabilities, Class, Division, Encode, Item, Label, Machine, RegSet,
    Routine, Selector, Step,
};
use oldiron_ir::{self as ir, Diagnostic, Exit, InstData, Service, Type};
use oldiron_machine::Target;
use oldiron_object::Field;
use oldiron_simulator::Simulator;

use crate::{Address, Condition, Instruction, Opcode, sim::Cpu};

/// The back end.
pub static BACKEND: &dyn oldiron_codegen::Backend = &S370;

pub struct S370;

const CODE: u8 = 12;
const FRAME: u8 = 13;
const SAVE_AREA_WORDS: u32 = 18;

/// The allocator's number for floating register 0.
const F0: u8 = 16;

const GENERAL: RegSet = RegSet::of(&[2, 3, 4, 5, 6, 7, 8, 9, 10, 11]);
const FLOATING: RegSet = RegSet::of(&[F0, F0 + 2, F0 + 4, F0 + 6]);

/// The step and the limit of BXLE.
const LOOP_PAIR: [u8; 2] = [10, 11];

const WHOLE_WORD: Field = Field { shift: 0, bits: 32 };

/// A storage operand. Its registers are the step's last operands.
#[derive(Clone, Copy)]
pub struct Mode {
    registers: usize,
    displacement: u16,
}

/// The register and the storage form of one operation.
#[derive(Clone, Copy)]
pub struct Forms(Opcode, Opcode);

#[derive(Clone)]
pub enum Op {
    /// An RX instruction on the result.
    Load(Opcode, Mode),
    /// An RX instruction on the first operand.
    Store(Opcode, Mode),
    LoadBytes(u8, Mode),
    /// Two addresses, each a register and a displacement.
    Copy(u16, [u16; 2]),
    /// The second operand is in storage if there is a mode, and otherwise anywhere.
    Binary(Forms, Option<Mode>),
    /// An RR instruction from the operand to the result.
    Unary(Opcode),
    /// The low words and then the high ones, in a sum or else a difference.
    Wide {
        adds: bool,
    },
    MultiplyHalfword(i16),
    /// The results are the low word and perhaps the high one.
    Multiply(Option<Mode>),
    /// The result is what this register is left with.
    Divide(u8, Option<Mode>),
    Shift(Opcode, Mode),
    Widen,
    /// Makes a word the fraction of an unnormalised long number.
    WordToFraction,
    FractionToWord,
    Pair(Opcode),
    Arguments,
    ArgumentCount,
    Frame,
    SetArgument {
        list: Label,
        index: usize,
        last: bool,
    },
    /// With no label, the operand is the routine's address.
    Call(Option<Label>, ArgumentList),
    Trap(Service),
    Compare(Forms, Condition, Option<Mode>),
    /// Compares with zero.
    Test(Opcode, Condition),
    /// BXLE, whose test holds if the counter has not passed the limit, or else the opposite.
    StepToLimit(bool),
    /// BCT, whose test holds if the counter is not zero, or else the opposite.
    CountDown(bool),
    Switch,
    Return,
}

impl Machine for S370 {
    type Op = Op;
    type Instruction = Instruction;

    const TARGET: Target = Target::S370;
    const STORAGE_OPERANDS: bool = true;
    const CAPABILITIES: Capabilities = Capabilities {
        division: Division::Checked,
        carries: true,
        floats_in_word_registers: false,
        even_pairs: false,
        longest_copy: 256,
        linkage_words: SAVE_AREA_WORDS,
        returns_in_registers: |types| {
            types.len() <= 2 && types.iter().all(|&ty| ty == types[0] && ty != Type::Address)
        },
    };

    fn class(ty: Type) -> &'static Class {
        const WORDS: Class = Class {
            all: GENERAL,
            preferred: GENERAL,
            loadable: GENERAL,
            resident: &[9, 8, 7, 6, 5, 4, LOOP_PAIR[0], LOOP_PAIR[1]],
        };
        const FLOATS: Class = Class {
            all: FLOATING,
            preferred: FLOATING,
            loadable: FLOATING,
            resident: &[F0 + 6, F0 + 4],
        };
        if ty.is_float() { &FLOATS } else { &WORDS }
    }

    fn is_free(op: ir::Op) -> bool {
        matches!(op, ir::Op::Index | ir::Op::Locate)
    }

    fn select(selector: &mut Selector<Self>, inst: &InstData) {
        select::instruction(selector, inst);
    }

    fn select_exit(selector: &mut Selector<Self>, exit: &Exit) -> Step<Op> {
        select::exit(selector, exit)
    }

    fn emit(
        routine: &Routine<Op>,
        assembly: &mut Assembly<Instruction>,
    ) -> Result<Label, Diagnostic> {
        emit::routine(routine, assembly)
    }

    fn start(main: Label, assembly: &mut Assembly<Instruction>) {
        let save_area = assembly.labels.fresh();
        let code = [
            Instruction::rr(Opcode::BALR, CODE, 0),
            Instruction::rx(Opcode::LA, FRAME, 0, Address::new(CODE, 18)),
            Instruction::rr(Opcode::SR, 1, 1),
            Instruction::rx(Opcode::L, 15, 0, Address::new(CODE, 14)),
            Instruction::rr(Opcode::BALR, 14, 15),
            Instruction::svc(Service::Exit.number()),
        ];
        assembly.code.extend(code.map(|instruction| Item::Instruction(instruction, None)));
        assembly.code.extend([
            Item::Address(0, WHOLE_WORD, main.into()),
            Item::Label(save_area),
            Item::Reserve(4 * SAVE_AREA_WORDS),
        ]);
    }

    fn processor(bytes: u32) -> Box<dyn Simulator> {
        Box::new(Cpu::new(bytes))
    }

    /// The back chain leads to the caller's save area, which has R14.
    fn caller(word_at: &dyn Fn(u32) -> Option<u64>, frame: u32) -> Option<u32> {
        let address = |at: u32| Some(word_at(at)? as u32 & 0xFF_FFFF);
        address(address(frame + 4)? + 12)?.checked_sub(2)
    }
}

impl Encode for Instruction {
    const PAD: Self = Self::rr(Opcode::BCR, 0, 0);

    fn size_in_bits(self) -> u32 {
        8 * self.opcode.length()
    }

    fn bits(self) -> u64 {
        self.encode().fold(0, |all, byte| all << 8 | u64::from(byte))
    }

    fn address_field(self) -> Field {
        Field { shift: self.size_in_bits() as u8 - 32, bits: 12 }
    }
}
