//! How runs stop and go on, and what they cost. `tests/step` checks the instructions' results.

use oldiron_simulator::{Fault, Profile};

use super::*;

const START: u32 = 0o100;
const ONE: u64 = 0o1720_4000_0000_0000_0000;
const PADDING: u64 = 0o46000_46000_46000_46000;

fn loaded(words: &[u64], exits: Exits) -> Cpu {
    let mut cpu = Cpu::new(0o1000, exits);
    cpu.memory.store_all(START, words).unwrap();
    cpu.jump(START);
    cpu
}

/// The cycles charged to each instruction before the stop, over all its turns.
fn cycles(words: &[u64]) -> Vec<u64> {
    let (mut cpu, mut profile) = (loaded(words, Exits::NONE), Profile::by_location());
    assert_eq!(cpu.run_timed(1000, &mut profile), Stop::Halt);
    profile.locations().iter().map(|(_, cost)| cost.nanoseconds / 100).collect()
}

#[test]
fn a_request_stops_the_run_in_the_middle_of_a_word() {
    // SA6 1; NO; SX1 B0
    let mut cpu = loaded(&[0o51600_00001_46000_76100], Exits::COMPILED);
    (cpu.x[1], cpu.x[6]) = (5, 0o051604 << 42);
    assert_eq!(cpu.run(9), Stop::Trap(0o051604));
    assert_eq!((cpu.location(), cpu.x[1]), (Location { address: START, parcel: 2 }, 5));
    assert_eq!((cpu.run(9), cpu.x[1], cpu.instructions()), (Stop::Halt, 0, 3));
}

#[test]
fn a_routine_returns_to_each_of_its_callers() {
    // RJ 103; RJ 103; PS; the entry word; SB1 B1+1, EQ 103
    let call = 0o01000_00103 << 30;
    let mut cpu = loaded(&[call, call, 0, 0, 0o61110_00001_04000_00103], Exits::COMPILED);
    assert_eq!((cpu.run(99), cpu.b[1], cpu.location().address), (Stop::Halt, 2, START + 2));
}

#[test]
fn a_bad_result_stops_a_compiled_program_at_once_and_the_machine_when_it_is_used() {
    let outcome = |exits, dividend, divisor| {
        // NO; FX3 X1/X2; FX4 X3+X3
        let mut cpu = loaded(&[0o46000_44312_30433_46000], exits);
        (cpu.x[1], cpu.x[2]) = (dividend, divisor);
        (cpu.run(9), cpu.stopped_at().parcel)
    };
    let (huge, tiny) = (0o3700_4000 << 36, 0o0100_4000 << 36);
    assert_eq!(outcome(Exits::COMPILED, ONE, 0), (Fault::FloatDivisionByZero.into(), 1));
    assert_eq!(outcome(Exits::COMPILED, 0, 0), (Fault::FloatDivisionByZero.into(), 1));
    assert_eq!(outcome(Exits::COMPILED, huge, tiny), (Fault::FloatOverflow.into(), 1));
    assert_eq!(outcome(Exits::HARDWARE, ONE, 0), (Fault::InfiniteOperand.into(), 2));
    assert_eq!(outcome(Exits::HARDWARE, 0, 0), (Fault::IndefiniteOperand.into(), 2));
    assert_eq!(outcome(Exits::NONE, ONE, 0).0, Stop::Halt);
}

#[test]
fn an_error_exit_reports_in_word_zero() {
    let mut cpu = loaded(&[0o51100_01000_46000_46000], Exits::HARDWARE);
    assert_eq!((cpu.run(9), cpu.location().address), (Fault::Address.into(), 0));
    assert_eq!(cpu.memory.load(0), Ok(0o0001_000101 << 30));
}

#[test]
fn issue_stops_for_a_busy_unit_but_not_for_a_late_operand() {
    // FX1 X0*X0; FX2 X0*X0; FX3 X0*X0: the third waits for the first unit, free at 11.
    assert_eq!(cycles(&[0o40100_40200_40300_46000])[..3], [1, 1, 10]);
    // FX1 X0/X0; FX2 X1+X1; BX3 X0; FX4 X0+X0: the adder is held until 29 + 4 + 1.
    assert_eq!(cycles(&[0o44100_30211_10300_30400])[..4], [1, 1, 1, 32]);
}

#[test]
fn a_second_load_from_one_bank_waits_for_it() {
    // SA1 200; SA2 K; then ZR X2,102, which waits for the load and is taken out of the stack.
    let total = |k: u64| {
        cycles(&[0o51100_00200_51200_00000 | k, 0o03020_00102 << 30])[..3].iter().sum::<u64>()
    };
    assert_eq!((total(0o201), total(0o240)), (2 + 8 + 15, 3 + 10 + 5 + 15));
}

#[test]
fn a_loop_of_seven_words_stays_in_the_stack() {
    let jump_cycles = |words: usize| {
        // SB2 3; the loop, which ends SB1 B1+1, NE B1,B2,101
        let mut program = vec![0o61200_00003_46000_46000];
        program.extend(vec![PADDING; words - 1]);
        program.push(0o61110_00001_05120_00101);
        cycles(&program).into_iter().nth_back(1).unwrap()
    };
    // Each turn waits one cycle for B1, and the last falls out of the stack.
    assert_eq!(jump_cycles(7), 3 + 8 + 8 + 13);
    assert_eq!(jump_cycles(8), 3 + 14 + 14 + 13);
}
