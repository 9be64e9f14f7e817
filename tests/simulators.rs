//! Random programs that overwrite themselves end the same from decoded blocks as step by step.

use oldiron::Target;
use oldiron_simulator::{Location, Profile, Simulator, Stop};
use proptest::prelude::*;

/// Memory is this small so that most stores land in code.
const WORDS: u32 = 64;
const RESTARTS: u32 = 60;

fn processor(target: Target, seeds: &[u64]) -> Box<dyn Simulator> {
    use {oldiron_cdc6600::sim as cdc, oldiron_ge635::sim as ge};
    let mut cpu: Box<dyn Simulator> = match target {
        Target::S370 => Box::new(oldiron_s370::sim::Cpu::new(4 * WORDS)),
        Target::Ge635 => Box::new(ge::Cpu::new(WORDS, ge::Exponents::Hardware)),
        Target::Cdc6600 => Box::new(cdc::Cpu::new(WORDS, cdc::Exits::NONE)),
    };
    for (address, &seed) in (0..).step_by(target.units_per_word() as usize).zip(seeds) {
        cpu.memory_mut().write_word(address, likely_code(target, seed)).unwrap();
    }
    cpu
}

/// A word that is mostly instructions with small addresses.
fn likely_code(target: Target, seed: u64) -> u64 {
    let pick = |count: usize| (seed >> 44) as usize % count;
    match target {
        Target::S370 => {
            let all = oldiron_s370::Opcode::ALL;
            (all[pick(all.len())] as u64) << 24 | seed & 0x66_00FE
        }
        Target::Ge635 => {
            let all = oldiron_ge635::Opcode::ALL;
            let tag = if seed >> 40 & 3 == 0 { seed & 0o77 } else { 0 };
            seed & 0o77 << 18 | u64::from(all[pick(all.len())].code()) << 9 | tag
        }
        Target::Cdc6600 => {
            let long =
                [0o010, 0o031, 0o050, 0o511, 0o516, 0o517, 0o611, 0o716][(seed >> 61) as usize];
            seed & 0o77777_77777 << 30 | 0o10 << 54 | long << 21 | seed & 0o77
        }
    }
}

/// All that can be seen of a processor.
fn state(cpu: &dyn Simulator) -> (Vec<u64>, u64, Location) {
    let registers = (0..cpu.registers().len()).map(|index| cpu.register(index));
    let memory = (0..cpu.memory().size()).map(|address| cpu.memory().read(address).unwrap());
    (registers.chain(memory).collect(), cpu.instructions(), cpu.location())
}

fn check(target: Target, seeds: &[u64]) {
    let (mut fast, mut slow) = (processor(target, seeds), processor(target, seeds));
    for (round, seed) in (0..RESTARTS).zip(seeds) {
        let limit = 1 + seed % 40;
        let stop = fast.run(limit);
        assert_eq!(stop, slow.run_timed(limit, &mut Profile::default()));
        assert_eq!(state(fast.as_ref()), state(slow.as_ref()));
        if stop != Stop::Limit {
            let restart = round * 7 % WORDS * target.units_per_word();
            fast.jump(restart);
            slow.jump(restart);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn blocks_and_single_steps_agree(seeds in prop::collection::vec(any::<u64>(), WORDS as usize)) {
        Target::ALL.into_iter().for_each(|target| check(target, &seeds));
    }
}
