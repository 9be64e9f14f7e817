//! A program that is only a memory, and makes the requests that a test tells it to.

use std::{io::Write, ops::Range};

use oldiron_ir::{Frame, Guest, Halt, Host, Item, Service};
use oldiron_machine::{Cell, CellAddress, Platform, Precision};
use oldiron_runtime::{Carriage, Options, Runtime};

pub const CELLS: u32 = 4000;
pub const HEAP_CELLS: u32 = 1000;

pub struct Program<'a> {
    pub runtime: Runtime<'a>,
    pub memory: Memory,
}

pub struct Memory {
    pub platform: Platform,
    pub cells: Vec<Cell>,
}

impl Guest for Memory {
    fn platform(&self) -> Platform {
        self.platform
    }

    fn read(&self, address: CellAddress) -> Option<Cell> {
        self.cells.get(address.0 as usize).copied()
    }

    fn write(&mut self, address: CellAddress, cell: Cell) -> Option<()> {
        self.cells.get_mut(address.0 as usize).map(|it| *it = cell)
    }

    fn heap(&self) -> Range<CellAddress> {
        CellAddress(CELLS - HEAP_CELLS)..CellAddress(CELLS)
    }

    fn seconds(&self) -> f64 {
        0.0
    }

    fn traceback(&self) -> Vec<Frame> {
        Vec::new()
    }
}

pub fn raw() -> Options {
    let mut options = Options::default();
    options.carriage = Carriage::Raw;
    options
}

/// What a run prints, and how it ends.
pub fn run(
    platform: Platform,
    options: &Options,
    input: &[u8],
    steps: impl FnOnce(&mut Program) -> Result<(), Halt>,
) -> (String, Result<(), Halt>) {
    let mut output = Vec::new();
    let mut program = Program::new(platform, options, input, &mut output);
    let end = steps(&mut program);
    assert!(program.runtime.finish().iter().all(|it| !it.is_error()));
    drop(program);
    (String::from_utf8(output).unwrap(), end)
}

pub fn cause<T: std::fmt::Debug>(end: Result<T, Halt>) -> String {
    match end {
        Err(Halt::Fault(cause)) => cause,
        other => panic!("expected a fault, not {other:?}"),
    }
}

impl<'a> Program<'a> {
    pub fn new(
        platform: Platform,
        options: &Options,
        input: &'a [u8],
        output: impl Write + Send + 'a,
    ) -> Self {
        let memory = Memory { platform, cells: vec![Cell(0); CELLS as usize] };
        Self { runtime: Runtime::new(options, input, output), memory }
    }

    pub fn word(&self, number: i64) -> Cell {
        self.memory.platform.model.integer_cell(number.into()).unwrap()
    }

    pub fn real(&self, number: &str) -> Cell {
        Cell(
            self.memory
                .platform
                .format(Precision::Single)
                .encode(&number.parse().unwrap())
                .unwrap(),
        )
    }

    pub fn ask(&mut self, service: Service, numbers: &[i64]) -> Result<i64, Halt> {
        let cells: Vec<_> = numbers.iter().map(|&it| self.word(it)).collect();
        let reply = self.runtime.serve(service, &cells, &mut self.memory)?;
        Ok(self.memory.platform.model.integer(reply[0]))
    }

    /// Puts text at address 0.
    pub fn text(&mut self, text: &str) {
        let model = self.memory.platform.model;
        let (size, charset) = (model.characters_per_cell() as usize, model.charset());
        let codes: Vec<_> =
            format!("{text}{:size$}", "").chars().map(|it| charset.encode(it).unwrap()).collect();
        for (cell, codes) in self.memory.cells.iter_mut().zip(codes.chunks_exact(size)) {
            *cell =
                Cell(codes.iter().fold(0, |all, &code| all << charset.bits() | u128::from(code)));
        }
    }

    pub fn item(&mut self, service: Service, item: Item, value: Cell) -> Result<Cell, Halt> {
        let cells = [Cell(item as u128), value];
        Ok(self.runtime.serve(service, &cells, &mut self.memory)?[0])
    }

    pub fn write(&mut self, unit: i64, format: &str, items: &[(Item, Cell)]) -> Result<(), Halt> {
        self.text(format);
        self.ask(Service::WriteFormatted, &[unit, 0])?;
        items
            .iter()
            .try_for_each(|&(item, value)| self.item(Service::Put, item, value).map(drop))?;
        self.ask(Service::Finish, &[]).map(drop)
    }

    pub fn read(&mut self, unit: i64, format: &str, item: Item) -> Result<Cell, Halt> {
        self.text(format);
        self.ask(Service::ReadFormatted, &[unit, 0, 0])?;
        let value = self.item(Service::Get, item, Cell(0))?;
        self.ask(Service::Finish, &[]).map(|_| value)
    }
}
