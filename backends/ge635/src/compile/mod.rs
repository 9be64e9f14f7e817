//! Code for the GE-635, with the GECOS linkage.
//!
//! Words live in Q and floating values in EAQ, so the allocator sees one accumulator. Addresses
//! live in X1 to X7. X0, and A while Q holds a word, hold nothing from one step to the next.
//!
//! Each floating result is cut to storage precision. Integer sums use the logical instructions,
//! so overflow faults can stay on for the sake of floating overflow.

mod emit;
mod select;

use oldiron_codegen::{
    ArgumentList, Assembly, Capabilities, Class, Convention, Division, Encode, Expr, Item, Label,
    Machine, Mode, RegSet, Routine, Selector, Step,
};
use oldiron_ir::{self as ir, Condition, Diagnostic, Exit, InstData, Service, Type};
use oldiron_machine::Target;
use oldiron_object::Field;
use oldiron_simulator::Simulator;

use crate::{
    Instruction, Opcode, Tag,
    sim::{Cpu, Exponents},
};

/// The back end.
pub static BACKEND: &dyn oldiron_codegen::Backend = &Ge635;

pub struct Ge635;

/// The allocator's number for the accumulator. Index registers have their own.
const ACCUMULATOR: u8 = 0;
const ACC: RegSet = RegSet::of(&[ACCUMULATOR]);
const LINK: RegSet = RegSet::of(&[1]);
/// A routine saves those of these that it uses.
const PRESERVED: RegSet = RegSet::of(&[2, 3, 4, 5, 6, 7]);
const INDEX: RegSet = PRESERVED.union(LINK);

const UPPER_HALF: Field = Field { shift: 18, bits: 18 };

/// The terms of a storage operand are an index, and before it perhaps an indirect word.
#[derive(Clone)]
pub enum Op {
    /// An instruction on the result's register.
    Load(Opcode, Mode),
    /// An instruction on the first operand's register.
    Store(Opcode, Mode),
    StoreZero(Mode),
    /// The second operand is in storage if there is a mode, and otherwise a slot or a literal.
    Binary(Opcode, Option<Mode>),
    /// An instruction on the accumulator that takes no operand.
    Unary(Opcode),
    /// Drops the bits of EAQ that a store would.
    Cut,
    /// Only gives the accumulator's value another type.
    Retype,
    /// The low words and then the high ones, in a sum or else a difference. A has the high result.
    Wide {
        adds: bool,
    },
    /// Stores A, which is the second result.
    MultiplyWide(Option<Mode>),
    Remainder(Option<Mode>),
    WordToIndex,
    IndexToWord,
    Float,
    Fix,
    Absolute,
    Arguments,
    ArgumentCount,
    Linkage,
    /// With no label, the operand is the routine's address.
    Call(Option<Label>, ArgumentList),
    Trap(Service),
    Compare(Opcode, Condition, Option<Mode>),
    Switch,
    Return,
}

impl Machine for Ge635 {
    type Op = Op;
    type Instruction = Instruction;

    const TARGET: Target = Target::Ge635;
    const CONVENTION: Convention = Convention::ListAfterCall;
    const STORAGE_OPERANDS: bool = true;
    const CAPABILITIES: Capabilities = Capabilities {
        division: Division::Overcautious,
        carries: true,
        floats_in_word_registers: false,
        even_pairs: true,
        longest_copy: 0,
        // The link word, the entry, and an instruction to restore each index register.
        linkage_words: 8,
        returns_in_registers: |types| match types {
            [] => true,
            [ty] => *ty != Type::Address,
            [a, b] => a == b && ![Type::Address, Type::DOUBLE].contains(a),
            _ => false,
        },
    };

    fn class(ty: Type) -> &'static Class {
        const VALUES: Class = Class { all: ACC, preferred: ACC, loadable: ACC, resident: &[] };
        const ADDRESSES: Class =
            Class { all: INDEX, preferred: INDEX, loadable: INDEX, resident: &[7, 6, 5, 4, 3] };
        if ty == Type::Address { &ADDRESSES } else { &VALUES }
    }

    fn is_free(_: ir::Op) -> bool {
        false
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
        Ok(emit::routine(routine, assembly))
    }

    fn start(main: Label, assembly: &mut Assembly<Instruction>) {
        let back = assembly.labels.fresh();
        assembly.code.extend([
            Item::Instruction(
                Instruction::with_register(Opcode::TSX, 1, 0, Tag::NONE),
                Some(main.into()),
            ),
            Item::Instruction(Instruction::new(Opcode::TRA, 0, Tag::NONE), Some(Expr::from(back))),
            Item::Word(0),
            Item::Label(back),
            Item::Instruction(
                Instruction::new(Opcode::MME, Service::Exit.number().into(), Tag::NONE),
                None,
            ),
        ]);
    }

    fn processor(words: u32) -> Box<dyn Simulator> {
        Box::new(Cpu::new(words, Exponents::Compiled))
    }

    fn caller(word_at: &dyn Fn(u32) -> Option<u64>, link: u32) -> Option<u32> {
        ((word_at(link)? >> UPPER_HALF.shift) as u32).checked_sub(1)
    }
}

impl Encode for Instruction {
    const PAD: Self = Self::NOP;

    fn size_in_bits(self) -> u32 {
        36
    }

    fn bits(self) -> u64 {
        self.encode()
    }

    fn address_field(self) -> Field {
        UPPER_HALF
    }
}
