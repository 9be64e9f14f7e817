//! How runs stop and go on, and what they cost. `tests/step` checks the instructions' results.

use oldiron_simulator::Profile;

use super::*;
use crate::{Address, Condition, Opcode::*};

const START: u32 = 0x200;

fn loaded(program: &[Instruction]) -> Cpu {
    let mut cpu = Cpu::new(0x1000);
    let bytes: Vec<u8> = program.iter().flat_map(|it| it.encode()).collect();
    cpu.memory.store_all(START, &bytes).unwrap();
    cpu.jump(START);
    cpu
}

fn at(address: u32) -> Address {
    Address::new(0, address as u16)
}

/// Adds 3, 2 and 1 in register 2.
fn summing_loop() -> Cpu {
    loaded(&[
        Instruction::rx(LA, 1, 0, at(3)),
        Instruction::rr(AR, 2, 1),
        Instruction::rr(BCR, 0, 0),
        Instruction::rx(BCT, 1, 0, at(START + 4)),
        Instruction::svc(7),
    ])
}

#[test]
fn a_run_can_be_taken_in_pieces_and_counts_no_padding() {
    let mut cpu = summing_loop();
    assert_eq!((cpu.run(4), cpu.general[2]), (Stop::Limit, 5));
    assert_eq!((cpu.run(4), cpu.general[2], cpu.instructions()), (Stop::Trap(7), 6, 8));
    assert_eq!((cpu.stopped_at().address, cpu.location().address), (START + 12, START + 14));
}

#[test]
fn a_timed_run_charges_each_address() {
    let (mut cpu, mut profile) = (summing_loop(), Profile::by_location());
    assert_eq!(cpu.run_timed(100, &mut profile), Stop::Trap(7));
    let costs: Vec<_> =
        profile.locations().iter().map(|(_, it)| (it.instructions, it.nanoseconds)).collect();
    assert_eq!(costs[..4], [(1, 1500), (3, 3 * 1400), (0, 3 * 900), (3, 3 * 1100 + 2 * 900)]);
}

#[test]
fn a_changed_instruction_runs_as_changed() {
    let mut cpu = loaded(&[Instruction::si(MVI, at(START + 5), 9), Instruction::svc(1)]);
    assert_eq!(cpu.run(9), Stop::Trap(9));
}

#[test]
fn a_wild_jump_is_blamed_on_the_jump() {
    for (target, fault) in [(0x1000, Fault::Address), (0x301, Fault::Specification)] {
        let mut cpu = loaded(&[Instruction::branch(Condition::ALWAYS, 5, at(0))]);
        cpu.general[5] = target;
        assert_eq!((cpu.run(9), cpu.stopped_at()), (fault.into(), START.into()));
    }
}

#[test]
fn a_store_over_the_end_of_memory_changes_nothing() {
    let mut cpu = loaded(&[Instruction::rs(STM, 0, 1, at(0xFFC))]);
    cpu.general[0] = 1;
    assert_eq!((cpu.run(1), cpu.word(0xFFC)), (Fault::Address.into(), Ok(0)));
}

#[test]
fn an_operand_wraps_round_the_largest_memory() {
    let mut cpu = Cpu::new(1 << 24);
    cpu.write(0xFF_FFFE, &[1, 2, 3, 4]).unwrap();
    assert_eq!((cpu.word(0xFF_FFFE), cpu.byte(1)), (Ok(0x0102_0304), Ok(4)));
}

#[test]
fn the_two_divide_exceptions_are_told_apart() {
    for (divisor, fault) in [(0, Fault::DivisionByZero), (u32::MAX, Fault::DivisionOverflow)] {
        let mut cpu = loaded(&[Instruction::rr(DR, 2, 4)]);
        (cpu.general[2], cpu.general[4]) = (1 << 31, divisor);
        assert_eq!((cpu.run(1), interruption_code(fault)), (fault.into(), 9));
    }
}
