//! The host: it hands each request to the part that serves it.

use std::io::{self, Read, Write};

use oldiron_ir::{Diagnostic, Family, Fault, Guest, Halt, Host, Reply, Service};
use oldiron_machine::{Cell, Exact, Model, Precision};

use crate::{
    Options, clock,
    error::{Error, Result, fault},
    files::{Control, Files, Record},
    fortran::Fortran,
    gom::Gom,
    heap::Heap,
    jovial::Jovial,
    memory::{Address, Memory, encode},
    request::{NOTHING, Request},
};

/// Serves one run of a program, under any model on any target.
///
/// Call [`Runtime::finish`] when the run ends, however it ends.
pub struct Runtime<'a> {
    shared: Shared<'a>,
    fortran: Fortran,
    gom: Gom,
    jovial: Jovial,
}

/// What the services of every language have in common.
pub(crate) struct Shared<'a> {
    pub files: Files<'a>,
    pub heap: Heap,
    console: Box<dyn Write + Send + 'a>,
    /// The bytes that the console may still take.
    console_room: u64,
    started: u64,
}

impl<'a> Runtime<'a> {
    /// A runtime with this standard input and output, and no console.
    pub fn new(
        options: &Options,
        input: impl Read + Send + 'a,
        output: impl Write + Send + 'a,
    ) -> Self {
        let shared = Shared {
            files: Files::new(options, Box::new(input), Box::new(output)),
            heap: Heap::default(),
            console: Box::new(io::sink()),
            console_room: options.output_limit,
            started: options.started,
        };
        Self { shared, fortran: Fortran::default(), gom: Gom::default(), jovial: Jovial::default() }
    }

    /// Gives remarks to the operator, such as those of PAUSE and STOP, somewhere to go.
    #[must_use]
    pub fn with_console(mut self, console: impl Write + Send + 'a) -> Self {
        self.shared.console = Box::new(console);
        self
    }

    /// Writes out every record that the program completed.
    ///
    /// Gives an error for each file that could not be written, and a warning for text that went to
    /// a scratch file and was never read.
    #[must_use]
    pub fn finish(&mut self) -> Vec<Diagnostic> {
        let summary = self.fortran.finish(&mut self.shared.files);
        let mut diagnostics = self.shared.files.finish();
        if let Err(Error::Fault(cause)) = summary {
            diagnostics.push(Diagnostic::error(cause));
        }
        diagnostics
    }
}

impl Host for Runtime<'_> {
    fn serve(
        &mut self,
        service: Service,
        arguments: &[Cell],
        guest: &mut dyn Guest,
    ) -> std::result::Result<Reply, Halt> {
        let memory = &mut Memory::new(guest);
        let request = Request { model: memory.model(), cells: arguments };
        Ok(match service.family() {
            Family::Fortran => self.fortran.serve(service, request, memory, &mut self.shared),
            Family::Gom => self.gom.serve(service, request, memory, &mut self.shared),
            Family::Jovial => self.jovial.serve(service, request, memory, &mut self.shared.files),
            _ => self.shared.serve(service, request, memory),
        }?)
    }
}

impl Shared<'_> {
    /// Tells the operator. A console that has gone away does not stop the program.
    pub fn remark(&mut self, text: &str) -> Result<()> {
        self.files.settle()?;
        let Some(room) = self.console_room.checked_sub(text.len() as u64 + 1) else {
            return fault("the program's remarks to the operator have passed the output limit");
        };
        self.console_room = room;
        self.console.write_all(format!("{text}\n").as_bytes()).ok();
        Ok(())
    }

    fn serve(&mut self, service: Service, request: Request, memory: &mut Memory) -> Result<Reply> {
        match service {
            Service::Exit => return Err(Error::Exit),
            Service::Fault => return Err(numbered_fault(request.integer(0))),
            Service::Fail => return fault(filled_message(request, memory)?),
            Service::Remark => self.remark(&memory.message(request.address(0))?)?,
            Service::Seconds => return Ok(seconds(memory)),
            Service::Date => stamp(memory, request.address(0), &clock::date(self.started), ' ')?,
            Service::Time => stamp(memory, request.address(0), &clock::time(self.started), '.')?,
            Service::Allocate | Service::TryAllocate => {
                return self.allocate(service, request, memory);
            }
            Service::Release => self.heap.release(memory, request.address(0))?,
            Service::ReadRecord => return self.read_record(request, memory),
            Service::WriteRecord => self.write_record(request, memory, Control::None)?,
            Service::PrintRecord => self.write_record(request, memory, Control::FirstColumn)?,
            Service::Rewind => self.files.rewind(request.unit(0)?),
            Service::Backspace => self.files.backspace(request.unit(0)?),
            Service::EndFile => {
                self.files.write(request.unit(0)?, memory.platform, Record::Mark)?
            }
            _ => return unserved(service),
        }
        Ok(NOTHING)
    }

    fn allocate(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
    ) -> Result<Reply> {
        let size = request.count(0, "the size of the storage to allocate")?;
        match self.heap.allocate(memory, size) {
            Some(address) => Ok(request.reply(address.0)),
            None if service == Service::TryAllocate => Ok(NOTHING),
            None => {
                let units = memory.model().home().units_name();
                fault(format!("storage is exhausted: there is no room for {size} more {units}"))
            }
        }
    }

    fn read_record(&mut self, request: Request, memory: &mut Memory) -> Result<Reply> {
        let (unit, address) = (request.unit(0)?, request.address(1));
        let room = request.count(2, "the room for a record")?;
        let (mut line, number) = match self.files.read_line(unit, memory.platform) {
            Err(Error::End(_)) => return Ok(request.reply(-1)),
            other => other?,
        };
        // This finds a wild address before the line is padded to what may be an absurd length.
        memory.text(address, room)?;
        line.resize(room, ' ');
        for (column, &character) in (1..).zip(&line) {
            encode(memory.model(), character).or_else(|cause| {
                fault(format!("{unit}, record {number}, column {column}: {cause}"))
            })?;
        }
        memory.store_text(address, 0, &line)?;
        Ok(request.reply(line.iter().rposition(|&it| it != ' ').map_or(0, |last| last as i64 + 1)))
    }

    fn write_record(&mut self, request: Request, memory: &Memory, control: Control) -> Result<()> {
        let line = memory.text(request.address(1), request.count(2, "the length of a record")?)?;
        self.files.write_line(request.unit(0)?, memory.platform, &line, control)
    }
}

pub(crate) fn unserved<T>(service: Service) -> Result<T> {
    fault(format!("the runtime does not serve `{}`", service.name()))
}

fn numbered_fault(number: i64) -> Error {
    Fault::from_number(number)
        .map_or_else(|| Error::Fault(format!("fault number {number}")), Error::from)
}

/// The request's message, with its next integer in place of each `{}`.
pub(crate) fn filled_message(request: Request, memory: &Memory) -> Result<String> {
    let message = memory.message(request.address(0))?;
    let piece = |(n, text): (usize, &str)| match n {
        0 => text.to_owned(),
        _ => format!("{}{text}", request.integer(n)),
    };
    Ok(message.split("{}").enumerate().map(piece).collect())
}

fn seconds(memory: &Memory) -> Reply {
    let microseconds = (memory.guest.seconds() * 1e6).round() as i128;
    let format = memory.platform.format(Precision::Single);
    let bits = format.encode(&Exact { ten: -6, ..microseconds.into() });
    [Cell(bits.unwrap_or_default()), Cell(0)]
}

/// Stores a date or a time. The 6600 framed its eight characters to fill a word.
fn stamp(memory: &mut Memory, address: Address, text: &str, last: char) -> Result<()> {
    let framed = match memory.model() {
        Model::S370 => text.to_owned(),
        Model::Ge635 => format!(" {text}{last}  "),
        Model::Cdc6600 => format!(" {text}{last}"),
    };
    memory.store_text(address, 0, &framed.chars().collect::<Vec<_>>())
}
