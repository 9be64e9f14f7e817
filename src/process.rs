//! A linked program on a simulator, with the host's services behind its traps.

use std::ops::Range;

use oldiron_codegen::Backend;
use oldiron_ir::{End, Fault, Frame, Guest, Host, Outcome, Service, serve};
use oldiron_machine::{Cell, CellAddress, Platform, Target, mask};
use oldiron_object::{Image, region};
use oldiron_simulator::{self as simulator, Profile, Simulator, Stop};

/// The last parcel of a word, which is at or after a call in it.
const LAST_PARCEL: u8 = 3;

pub(crate) fn backend(target: Target) -> &'static dyn Backend {
    match target {
        Target::S370 => oldiron_s370::BACKEND,
        Target::Ge635 => oldiron_ge635::BACKEND,
        Target::Cdc6600 => oldiron_cdc6600::BACKEND,
    }
}

pub struct Process<'a> {
    image: &'a Image,
    simulator: Box<dyn Simulator>,
    profile: Option<Profile>,
}

impl<'a> Process<'a> {
    /// Loads a program. It runs through the timing model if there is a profile to fill.
    ///
    /// Memory ends where the program does, so that a wild address is caught, unless it has a heap.
    pub fn new(image: &'a Image, profile: Option<Profile>) -> Self {
        let target = image.platform.target;
        let mut simulator = backend(target).processor(if image.needs.heap {
            target.memory_units()
        } else {
            image.end
        });
        let memory = simulator.memory_mut();
        for chunk in &image.chunks {
            (chunk.offset..)
                .zip(&chunk.units)
                .for_each(|(address, &unit)| _ = memory.write(address, unit));
        }
        simulator.jump(image.entry);
        Self {
            image,
            simulator,
            profile: profile.or_else(|| image.needs.clock.then(Profile::default)),
        }
    }

    pub fn image(&self) -> &'a Image {
        self.image
    }

    pub fn profile(&self) -> Option<&Profile> {
        self.profile.as_ref()
    }

    pub fn simulator(&self) -> &dyn Simulator {
        &*self.simulator
    }

    pub fn simulator_mut(&mut self) -> &mut dyn Simulator {
        &mut *self.simulator
    }

    /// Runs for at most `max_steps` more instructions. After [`End::StepLimit`] it can go on.
    pub fn run(&mut self, host: &mut dyn Host, max_steps: u64) -> Outcome {
        let last = self.simulator.instructions().saturating_add(max_steps);
        let end = loop {
            let left = last.saturating_sub(self.simulator.instructions());
            let stop = match &mut self.profile {
                Some(profile) => self.simulator.run_timed(left, profile),
                None => self.simulator.run(left),
            };
            if let Err(end) = self.attend(stop, host) {
                break end;
            }
        };
        self.outcome(end)
    }

    /// Runs one instruction, which may be padding, and any service that it asks for.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<(), End> {
        let stepped = match &mut self.profile {
            Some(profile) => self.simulator.profiled_step(profile),
            None => self.simulator.step(),
        };
        stepped.or_else(|stop| self.attend(stop, host))
    }

    /// What has come of the run, now that it ends so.
    pub fn outcome(&self, end: End) -> Outcome {
        let seconds = self.profile.as_ref().map(|profile| profile.total().seconds());
        Outcome::new(end, self.traceback(), self.simulator.instructions(), seconds)
    }

    /// Serves a trap, or says how any other stop ends the run.
    pub fn attend(&mut self, stop: Stop, host: &mut dyn Host) -> Result<(), End> {
        match stop {
            Stop::Trap(number) => self.serve(number, host),
            Stop::Limit => Err(End::StepLimit),
            Stop::Halt => Err(End::Failed("the machine has come to a stop instruction".into())),
            Stop::Fault(fault) => Err(ending(fault)),
        }
    }

    fn serve(&mut self, number: u32, host: &mut dyn Host) -> Result<(), End> {
        let service = u8::try_from(number).ok().and_then(Service::from_number);
        let service = service
            .ok_or_else(|| End::Failed(format!("there is no service with the number {number}")))?;
        let first = region::EXCHANGE / self.image.platform.words_per_cell();
        let arguments: [_; Service::MAX_CELLS] =
            std::array::from_fn(|n| self.read(CellAddress(first + n as u32)).unwrap_or_default());
        for (address, cell) in (first..).zip(serve(host, service, &arguments, self)?) {
            self.write(CellAddress(address), cell).ok_or(Fault::WildAddress)?;
        }
        backend(self.image.platform.target).acknowledge(self.simulator.memory_mut());
        Ok(())
    }

    /// The address of each word of a cell.
    fn words(&self, cell: CellAddress) -> Option<impl DoubleEndedIterator<Item = u32> + use<>> {
        let platform = self.image.platform;
        let start = (cell.0 < platform.memory_cells())
            .then(|| cell.0 * platform.target_units_per_cell())?;
        Some(
            (0..platform.words_per_cell())
                .map(move |n| start + n * platform.target.units_per_word()),
        )
    }
}

/// The machine's fault as the interpreter would name it.
fn ending(fault: simulator::Fault) -> End {
    use simulator::Fault::*;
    End::from(match fault {
        Address => Fault::WildAddress,
        DivisionByZero => Fault::DivisionByZero,
        DivisionOverflow => Fault::DivisionOverflow,
        IntegerOverflow => Fault::IntegerOverflow,
        FloatOverflow => Fault::FloatOverflow,
        FloatDivisionByZero => Fault::FloatDivisionByZero,
        InfiniteOperand | IndefiniteOperand => Fault::InvalidFloat,
        IllegalInstruction => Fault::IllegalInstruction,
        other => return End::Failed(other.to_string()),
    })
}

impl Guest for Process<'_> {
    fn platform(&self) -> Platform {
        self.image.platform
    }

    fn read(&self, address: CellAddress) -> Option<Cell> {
        let (memory, bits) = (self.simulator.memory(), self.image.platform.target.word_bits());
        self.words(address)?
            .try_fold(0, |cell, at| Some(cell << bits | u128::from(memory.read_word(at).ok()?)))
            .map(Cell)
    }

    fn write(&mut self, address: CellAddress, cell: Cell) -> Option<()> {
        let bits = self.image.platform.target.word_bits();
        let words = (0..).zip(self.words(address)?.rev());
        words
            .map(|(n, at)| {
                self.simulator
                    .memory_mut()
                    .write_word(at, (cell.0 >> (n * bits) & mask(bits)) as u64)
                    .ok()
            })
            .collect()
    }

    fn heap(&self) -> Range<CellAddress> {
        let cell = self.image.platform.target_units_per_cell();
        CellAddress(self.image.end.div_ceil(cell))
            ..CellAddress(self.simulator.memory().size() / cell)
    }

    fn seconds(&self) -> f64 {
        self.profile.as_ref().map_or(0.0, |profile| profile.total().seconds())
    }

    fn traceback(&self) -> Vec<Frame> {
        let (image, stopped) = (self.image, self.simulator.stopped_at());
        let (backend, memory) = (backend(image.platform.target), self.simulator.memory());
        // The library's routines are among the callers, but have no source and are left out.
        let callers = backend.callers(image, memory, stopped.address, 2 * Frame::MAX_TRACEBACK);
        let places = callers.into_iter().map(|call| (call, LAST_PARCEL));
        let frame = |(address, parcel)| {
            let name = image.routine_at(address).map_or("", |routine| &routine.name);
            Some(Frame::new(name, Some(image.locate(address, parcel)?)))
        };
        let all = [(stopped.address, stopped.parcel)].into_iter().chain(places);
        all.filter_map(frame).take(Frame::MAX_TRACEBACK).collect()
    }
}
