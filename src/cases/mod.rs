//! Runs a simulator from machine states written in JSON, as `oldiron step` does.

mod state;

use std::collections::BTreeSet;

use oldiron_machine::Target;
use oldiron_simulator::{Simulator, Stop};
use serde_json::{Map, Value};

use state::State;

/// How far a case runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// One instruction with all that it executes, or on the 6600 one word.
    Step,
    /// To the first trap, stop or fault, or for at most so many instructions.
    UntilHalt(u64),
}

/// What came of a case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct After {
    /// The program counter and whatever changed.
    pub state: Value,
    pub stop: Option<Stop>,
    pub instructions: u64,
}

/// Why a case cannot be run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadCase(String);

/// A bare machine with its largest memory, on which cases run one after another.
///
/// ```
/// use oldiron::cases::{Bench, Extent};
/// let case = r#"{"before": {"IA": "200", "R2": "2A", "mem": {"200": "1812"}}}"#;
/// let after = Bench::new("s370".parse()?).run(case, Extent::Step)?;
/// assert_eq!(after.state.to_string(), r#"{"IA":"000202","R1":"0000002A"}"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Bench {
    cpu: Box<dyn Simulator>,
    /// The memory that the last case may have left something in.
    used: BTreeSet<u32>,
}

impl Bench {
    pub fn new(target: Target) -> Self {
        use {oldiron_cdc6600::sim as cdc, oldiron_ge635::sim as ge};
        let size = target.memory_units();
        let cpu: Box<dyn Simulator> = match target {
            Target::S370 => Box::new(oldiron_s370::sim::Cpu::new(size)),
            Target::Ge635 => Box::new(ge::Cpu::new(size, ge::Exponents::Hardware)),
            Target::Cdc6600 => Box::new(cdc::Cpu::new(size, cdc::Exits::NONE)),
        };
        Self { cpu, used: BTreeSet::new() }
    }

    /// Puts the machine in the `before` state of a case.
    pub fn load(&mut self, case: &str) -> Result<&mut dyn Simulator, BadCase> {
        self.enter(&State::parse(case, self.cpu.as_ref())?);
        Ok(self.cpu.as_mut())
    }

    pub fn run(&mut self, case: &str, extent: Extent) -> Result<After, BadCase> {
        let before = State::parse(case, self.cpu.as_ref())?;
        self.enter(&before);
        let counted = self.cpu.instructions();
        let stop = match extent {
            Extent::Step => self.step(),
            Extent::UntilHalt(limit) => Some(self.run_to_halt(limit)),
        };
        let instructions = self.cpu.instructions() - counted;
        Ok(After { state: self.changes(&before, stop).into(), stop, instructions })
    }

    fn enter(&mut self, state: &State) {
        let cleared = std::mem::take(&mut self.used).into_iter().map(|address| (address, 0));
        for (address, unit) in cleared.chain(state.units()) {
            self.cpu.memory_mut().write(address, unit).expect("a state lies within memory");
        }
        self.used.extend(state.units().map(|(address, _)| address));
        for (index, &value) in state.registers.iter().enumerate() {
            self.cpu.set_register(index, value);
        }
        self.cpu.jump(state.counter);
    }

    fn step(&mut self) -> Option<Stop> {
        self.cpu.memory_mut().record();
        let mut outcome = self.cpu.step();
        while self.cpu.location().parcel != 0 && matches!(outcome, Ok(()) | Err(Stop::Trap(_))) {
            outcome = self.cpu.step();
        }
        self.used.extend(self.cpu.memory_mut().take_record().iter().map(|store| store.address));
        outcome.err()
    }

    /// A record of stores would slow a long run, so this looks through memory afterwards.
    fn run_to_halt(&mut self, limit: u64) -> Stop {
        let mut stop = self.cpu.run(limit);
        if matches!(stop, Stop::Trap(_)) && self.cpu.location().parcel != 0 {
            stop = self.step().unwrap_or(stop);
        }
        self.used.extend(self.cpu.memory().occupied());
        stop
    }

    fn changes(&self, before: &State, stop: Option<Stop>) -> Map<String, Value> {
        let (cpu, target) = (self.cpu.as_ref(), self.cpu.target());
        let mut after = Map::new();
        let mut put = |name: &str, value: Value| after.insert(name.to_owned(), value);
        put(state::counter_name(target), target.address_digits(cpu.location().address).into());
        for (index, register) in cpu.registers().iter().enumerate() {
            if cpu.register(index) != before.registers[index] {
                put(register.name, target.digits(cpu.register(index), register.bits).into());
            }
        }
        let memory = before.changed_blocks(cpu, &self.used);
        if !memory.is_empty() {
            put("mem", memory.into());
        }
        if let Some(Stop::Fault(fault)) = stop {
            let code = oldiron_s370::sim::interruption_code(fault);
            match target {
                Target::S370 => put("interrupt", format!("{code:04X}").into()),
                _ => put("fault", fault.to_string().into()),
            };
        }
        after
    }
}
