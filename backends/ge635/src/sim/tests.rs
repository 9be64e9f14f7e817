//! How runs stop and go on, and what they cost. `tests/step` checks the instructions' results.

use oldiron_simulator::{Fault, Profile};

use super::*;
use crate::{Opcode::*, Tag};

const START: u32 = 0o100;
const DATA: u32 = 0o200;

fn loaded(program: &[(Opcode, u32, Tag)], data: &[u64]) -> Cpu {
    let mut cpu = Cpu::new(0o1000, Exponents::Hardware);
    let code: Vec<_> =
        program.iter().map(|it| Instruction::new(it.0, it.1, it.2).encode()).collect();
    cpu.memory.store_all(START, &code).unwrap();
    cpu.memory.store_all(DATA, data).unwrap();
    cpu.jump(START);
    cpu
}

#[test]
fn a_trap_resumes_at_the_next_word_and_padding_is_not_counted() {
    let mut cpu = loaded(&[(NOP, 0, Tag::NONE), (MME, 7, Tag::NONE), (DIS, 0, Tag::NONE)], &[]);
    assert_eq!((cpu.run(1), cpu.stopped_at().address), (Stop::Trap(7), START + 1));
    assert_eq!(
        (cpu.run(9), cpu.location().address, cpu.instructions()),
        (Stop::Halt, START + 2, 2)
    );
}

#[test]
fn overflow_faults_unless_it_is_masked() {
    for (masked, stop) in [(false, Fault::IntegerOverflow.into()), (true, Stop::Limit)] {
        let mut cpu = loaded(&[(AOS, DATA, Tag::NONE)], &[(1 << 35) - 1]);
        cpu.indicators.overflow_mask = masked;
        assert_eq!((cpu.run(1), cpu.memory.load(DATA)), (stop, Ok(1 << 35)));
        assert!(cpu.indicators.overflow);
    }
}

#[test]
fn compiled_programs_underflow_to_zero_and_always_fault_on_overflow() {
    let square = |exponents, word| {
        let mut cpu = loaded(&[(FLD, DATA, Tag::NONE), (FMP, DATA, Tag::NONE)], &[word]);
        (cpu.exponents, cpu.indicators.overflow_mask) = (exponents, true);
        (cpu.run(2), cpu.eaq().to_single())
    };
    let (tiny, huge) = (0o470400000000, 0o310400000000);
    assert_eq!(square(Exponents::Hardware, tiny), (Stop::Limit, 0o156400000000));
    assert_eq!(square(Exponents::Compiled, tiny), (Stop::Limit, 0o400000000000));
    assert_eq!(square(Exponents::Compiled, huge).0, Fault::FloatOverflow.into());
}

#[test]
fn a_divide_check_leaves_the_dividends_magnitude() {
    let mut cpu = loaded(&[(LCQ, 5, Tag::DL), (DIV, 0, Tag::DL)], &[]);
    assert_eq!((cpu.run(2), cpu.q), (Fault::DivisionByZero.into(), 5));
    assert!(cpu.indicators.zero && cpu.indicators.negative);
}

#[test]
fn what_cannot_end_or_has_no_meaning_faults() {
    for (instruction, fault) in [
        ((LDA, START, Tag::NONE.then_indirect()), Fault::Lockup),
        ((XEC, START, Tag::NONE), Fault::Lockup),
        ((STA, 0, Tag::DU), Fault::IllegalModifier),
        ((FLD, DATA, Tag(0o52)), Fault::IllegalModifier),
        ((LDA, DATA, Tag(0o40)), Fault::FaultTag),
        ((LDA, 0o1000, Tag::NONE), Fault::Address),
        ((TRA, 0o1000, Tag::NONE), Fault::Address),
        ((LBAR, DATA, Tag::NONE), Fault::Privileged),
    ] {
        let mut cpu = loaded(&[instruction], &[]);
        assert_eq!(
            (cpu.run(9), cpu.stopped_at().address),
            (fault.into(), START),
            "{instruction:?}"
        );
    }
}

#[test]
fn indirect_words_and_repeated_instructions_take_time() {
    let program = [
        (LDA, DATA, Tag::NONE.then_indirect()),
        (RPT, 3 << 10 | 0o200, Tag(1)),
        (ADQ, DATA, Tag::x(2)),
    ];
    let (mut cpu, mut profile) = (loaded(&program, &[1, 2, 4]), Profile::by_location());
    assert_eq!((cpu.run_timed(2, &mut profile), cpu.q), (Stop::Limit, 7));
    let costs: Vec<_> =
        profile.locations().iter().map(|(_, it)| (it.instructions, it.nanoseconds)).collect();
    assert_eq!(costs, [(1, 1800 + 1700), (4, 1300 + 3 * 1800)]);
}
