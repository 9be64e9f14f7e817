//! Gives each run the same input, its own files, and a clock that does not depend on the code.

use std::{
    cell::RefCell,
    fs,
    io::{self, Cursor, Read, Write},
    ops::Range,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use oldiron_ir::{End, Fault, Frame, Guest, Halt, Host, Outcome, Reply, Service, Trap};
use oldiron_machine::{Cell, CellAddress};
use tempfile::TempDir;

use super::{Behaviour, Ending, Trial, guard::guarded};
use crate::{Failure, Platform, Process, Program, Runtime, RuntimeOptions};

/// The most that one run may print, in bytes.
const OUTPUT_LIMIT: u64 = 16 << 20;

/// The printer, whose output is compared whatever file it is meant for.
const PRINTER_UNIT: u16 = 6;

/// Input that any number of runs can read from the start. It is read only as far as they need.
#[derive(Clone)]
pub struct Data(Arc<Mutex<Supply>>);

struct Supply {
    source: Box<dyn Read + Send>,
    seen: Vec<u8>,
}

struct DataReader {
    data: Data,
    at: usize,
}

/// The host of one run.
pub struct Bench {
    runtime: Runtime<'static>,
    paper: Paper,
    /// Each reading of the clock is a second later than the last.
    readings: u32,
    touched: Option<Touched>,
    _files: Option<TempDir>,
}

/// The cells that services have read and written.
#[derive(Default)]
pub struct Touched {
    pub loaded: RefCell<Vec<CellAddress>>,
    pub stored: Vec<CellAddress>,
}

#[derive(Clone, Default)]
struct Paper(Arc<Mutex<Vec<u8>>>);

struct Watched<'a> {
    guest: &'a mut dyn Guest,
    seconds: f64,
    touched: Option<&'a mut Touched>,
}

impl Data {
    pub fn new(source: impl Read + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Supply { source: Box::new(source), seen: Vec::new() })))
    }
}

impl Default for Data {
    fn default() -> Self {
        Self::new(io::empty())
    }
}

impl Read for DataReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut supply = lock(&self.data.0);
        if self.at == supply.seen.len() {
            let count = supply.source.read(buffer)?;
            supply.seen.extend(&buffer[..count]);
            if count == 0 {
                // A terminal can go on after an end of file, but then the runs would differ.
                supply.source = Box::new(io::empty());
            }
        }
        let count = (&supply.seen[self.at..]).read(buffer)?;
        self.at += count;
        Ok(count)
    }
}

impl Bench {
    pub fn new(
        trial: &Trial,
        program: &Program,
        mut devices: RuntimeOptions,
    ) -> Result<Self, Failure> {
        devices.output_limit = devices.output_limit.min(OUTPUT_LIMIT);
        devices.units.remove(&PRINTER_UNIT);
        let files = copy_files(&mut devices).map_err(|error| {
            Failure::usage(format!("cannot copy the files of the units: {error}"))
        })?;
        let input: Box<dyn Read + Send> = match program.data() {
            Some(cards) => Box::new(Cursor::new(cards.to_owned())),
            None => Box::new(DataReader { data: trial.data.clone(), at: 0 }),
        };
        let paper = Paper::default();
        let runtime = Runtime::new(&devices, input, paper.clone());
        Ok(Self { runtime, paper, readings: 0, touched: None, _files: files })
    }

    /// Keeps a note of the cells that services touch from now on.
    pub fn watch(&mut self) {
        self.touched = Some(Touched::default());
    }

    pub fn touched(&mut self) -> Option<&mut Touched> {
        self.touched.as_mut()
    }

    /// How many bytes have been printed, if the devices are interactive.
    pub fn printed(&self) -> usize {
        lock(&self.paper.0).len()
    }

    pub fn finish(mut self, outcome: &Outcome) -> Behaviour {
        let trouble = self.runtime.finish().into_iter().find(|it| it.is_error());
        let output = String::from_utf8_lossy(&lock(&self.paper.0)).into_owned();
        let ending = match &outcome.end {
            End::Exit => trouble.map_or(Ending::Exit, |error| Ending::Fault(error.message)),
            End::Trap(Trap::Undefined(case)) => Ending::Undefined(Some(*case)),
            End::Trap(Trap::Fault(Fault::WildAddress)) => Ending::Undefined(None),
            // How deep a program can go depends on its code.
            End::Trap(Trap::Fault(Fault::StackOverflow)) => Ending::Unfinished,
            End::Trap(fault) => Ending::Fault(fault.to_string()),
            End::Failed(_) if output.len() as u64 > OUTPUT_LIMIT * 15 / 16 => Ending::Unfinished,
            End::Failed(cause) => Ending::Fault(cause.clone()),
            _ => Ending::Unfinished,
        };
        Behaviour {
            output,
            ending,
            reached: outcome.location().cloned(),
            steps: outcome.instructions,
        }
    }
}

impl Trial {
    pub(super) fn interpret(
        &self,
        program: &Program,
        max_steps: u64,
    ) -> Result<Behaviour, Failure> {
        self.observe(program, |bench| program.interpret(bench, max_steps))
    }

    pub(super) fn simulate(&self, program: &Program, max_steps: u64) -> Result<Behaviour, Failure> {
        self.observe(
            program,
            |bench| Ok(Process::new(&program.link()?, None).run(bench, max_steps)),
        )
    }

    pub(super) fn observe(
        &self,
        program: &Program,
        run: impl FnOnce(&mut Bench) -> Result<Outcome, Failure>,
    ) -> Result<Behaviour, Failure> {
        let mut bench = Bench::new(self, program, self.devices.clone())?;
        match guarded(|| run(&mut bench)) {
            Ok(outcome) => Ok(bench.finish(&outcome?)),
            Err(panic) => Ok(Behaviour::only(Ending::Crashed(panic))),
        }
    }
}

/// Points each unit at a copy of its file, in a new folder.
fn copy_files(devices: &mut RuntimeOptions) -> io::Result<Option<TempDir>> {
    if devices.units.is_empty() {
        return Ok(None);
    }
    let (folder, originals) =
        (tempfile::tempdir()?, Vec::from_iter(devices.units.values().cloned()));
    for path in devices.units.values_mut() {
        let first = originals.iter().position(|original| original == path).unwrap_or_default();
        let copy = folder.path().join(first.to_string());
        if path.is_file() {
            io::copy(&mut fs::File::open(&path)?, &mut fs::File::create(&copy)?)?;
        }
        *path = copy;
    }
    Ok(Some(folder))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Write for Paper {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Host for Bench {
    fn serve(
        &mut self,
        service: Service,
        arguments: &[Cell],
        guest: &mut dyn Guest,
    ) -> Result<Reply, Halt> {
        self.readings += u32::from(service == Service::Seconds);
        let mut guest =
            Watched { guest, seconds: self.readings.into(), touched: self.touched.as_mut() };
        self.runtime.serve(service, arguments, &mut guest)
    }
}

impl Guest for Watched<'_> {
    fn platform(&self) -> Platform {
        self.guest.platform()
    }

    fn read(&self, address: CellAddress) -> Option<Cell> {
        self.touched.iter().for_each(|it| it.loaded.borrow_mut().push(address));
        self.guest.read(address)
    }

    fn write(&mut self, address: CellAddress, cell: Cell) -> Option<()> {
        self.touched.iter_mut().for_each(|it| it.stored.push(address));
        self.guest.write(address, cell)
    }

    fn heap(&self) -> Range<CellAddress> {
        self.guest.heap()
    }

    fn seconds(&self) -> f64 {
        self.seconds
    }

    fn traceback(&self) -> Vec<Frame> {
        self.guest.traceback()
    }
}
