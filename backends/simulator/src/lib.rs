//! What the three simulators share: one interface, memory and profiles.
//!
//! The driver, the debugger, the tracer and `oldiron step` are written against [`Simulator`].

mod cache;
mod engine;
mod memory;
mod profile;
mod stop;

pub use cache::Cache;
pub use engine::{Control, Engine, Handler, Op, Role};
pub use memory::{Memory, Storage, Store};
pub use profile::{Cost, Profile};
pub use stop::{Fault, Stop};

use oldiron_machine::Target;

/// The place of an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub address: u32,
    /// The 15-bit parcel within a 6600 word, from the left. It is 0 on the other machines.
    pub parcel: u8,
}

/// A register that the host can read and write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    pub name: &'static str,
    pub bits: u32,
}

/// One instruction in memory, as a listing shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disassembly {
    /// The bits, in hexadecimal or octal.
    pub code: String,
    /// Operation and operands, which assemble back to those bits.
    pub text: String,
    pub next: Location,
}

/// A processor with its memory. Addresses are in the machine's own units: bytes or words.
pub trait Simulator {
    fn target(&self) -> Target;

    /// Runs until something stops the program, or until `max_instructions` more have been counted.
    /// Running again goes on from [`Self::location`].
    fn run(&mut self, max_instructions: u64) -> Stop;

    /// Runs one instruction, which may be padding. An execute or a repeat includes its subjects.
    fn step(&mut self) -> Result<(), Stop>;

    /// [`Self::step`] through the timing model. It also gives the time taken, in nanoseconds.
    fn timed_step(&mut self) -> (Result<(), Stop>, u64);

    /// The instructions run so far, without no-op padding.
    fn instructions(&self) -> u64;

    /// The next instruction.
    fn location(&self) -> Location;

    /// The last instruction begun: the one that trapped or faulted, or that jumped out of memory.
    fn stopped_at(&self) -> Location;

    fn jump(&mut self, address: u32);

    /// The registers, without the program counter.
    fn registers(&self) -> &'static [Register];

    /// The register with this index in [`Self::registers`].
    fn register(&self, index: usize) -> u64;

    /// Bits beyond the register's size are dropped.
    fn set_register(&mut self, index: usize, value: u64);

    fn memory(&self) -> &dyn Storage;

    fn memory_mut(&mut self) -> &mut dyn Storage;

    /// `None` outside memory. Bits that are no instruction show as a constant.
    fn disassemble(&self, at: Location) -> Option<Disassembly>;

    /// The index of the register with this name, in either case.
    fn find_register(&self, name: &str) -> Option<usize> {
        self.registers().iter().position(|register| register.name.eq_ignore_ascii_case(name))
    }

    /// [`Self::run`] through the timing model, adding each instruction's cost to `profile`.
    fn run_timed(&mut self, max_instructions: u64, profile: &mut Profile) -> Stop {
        let end = self.instructions().saturating_add(max_instructions);
        while self.instructions() < end {
            if let Err(stop) = self.profiled_step(profile) {
                return stop;
            }
        }
        Stop::Limit
    }

    /// [`Self::timed_step`], adding the instruction's cost to `profile`.
    #[inline]
    fn profiled_step(&mut self, profile: &mut Profile) -> Result<(), Stop> {
        let before = self.instructions();
        let (outcome, nanoseconds) = self.timed_step();
        let instructions = self.instructions() - before;
        profile.add(self.stopped_at(), Cost { instructions, nanoseconds });
        outcome
    }
}

impl From<u32> for Location {
    #[inline]
    fn from(address: u32) -> Self {
        Self { address, parcel: 0 }
    }
}

/// A list of [`Register`]s, from groups of names that share a size: `18: "X0" "X1"; 36: "A"`.
#[macro_export]
macro_rules! registers {
    ($($bits:literal: $($name:literal)+);+) => {
        &[$($($crate::Register { name: $name, bits: $bits },)+)+]
    };
}
