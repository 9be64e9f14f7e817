//! The library's dealings with the system: error listings, the dayfile and the sense lights.

use std::collections::BTreeMap;

use oldiron_ir::{Frame, Item, Reply, Service};
use oldiron_machine::{Cell, Platform};

use super::{edit, value::Value};
use crate::{
    error::{Result, fault},
    files::{Control, Files, Unit},
    library::Complaint,
    memory::{Address, Memory},
    request::{NOTHING, Request},
    runtime::{Shared, unserved},
};

const LIGHTS: usize = 6;
const REMARK_COLUMNS: usize = 40;
const MESSAGE_COLUMNS: usize = 130;

/// The one error that is fatal until SYSTEMC says otherwise. CDC kept 51 and 52 for users.
const FATAL_USER_ERROR: i64 = 52;

#[derive(Default)]
pub(super) struct System {
    errors: BTreeMap<i64, ErrorEntry>,
    /// Known once an error has been counted.
    platform: Option<Platform>,
    lights: [bool; LIGHTS],
}

/// How an error is treated. The first six fields are the words of SYSTEMC's list.
struct ErrorEntry {
    fatal: i64,
    frequency: i64,
    increment: i64,
    print_limit: i64,
    recovery: i64,
    traceback_limit: i64,
    met: i64,
    listed: i64,
}

impl ErrorEntry {
    fn new(number: i64) -> Self {
        let fatal = (number == FATAL_USER_ERROR).into();
        let (print_limit, traceback_limit) = (0o7777, i64::MAX);
        Self {
            fatal,
            frequency: 0,
            increment: 1,
            print_limit,
            recovery: 0,
            traceback_limit,
            met: 0,
            listed: 0,
        }
    }

    /// Counts the error, and says whether to list it this time.
    fn meet(&mut self) -> bool {
        self.met += 1;
        let is_due = match (self.frequency, self.increment) {
            (0, 1) => true,
            (0, first) => self.met <= first,
            (every, _) => self.met % every == 0,
        };
        let is_listed = is_due && self.listed < self.print_limit;
        self.listed += i64::from(is_listed);
        is_listed
    }
}

impl System {
    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
        shared: &mut Shared,
    ) -> Result<Reply> {
        let real = |n| Value::new(Item::Real, memory.platform, request.pair(n));
        match service {
            Service::ReportError | Service::ReportRecoverable => {
                let recovery = self.report(request, memory, &mut shared.files)?;
                if recovery != 0 && service == Service::ReportError {
                    return fault(
                        "only a FORTRAN CALL SYSTEM in the file that calls SYSTEMC can go to a recovery routine",
                    );
                }
                return Ok(request.reply(recovery));
            }
            Service::ControlError => self.control(request, memory)?,
            Service::RemarkText => {
                shared.remark(&hollerith(memory, request.address(0), REMARK_COLUMNS))?
            }
            Service::Display => {
                let text = hollerith(memory, request.address(0), REMARK_COLUMNS);
                shared.remark(&format!("{text} {}", real_or_integer(&real(1))))?;
            }
            Service::BadArgument => {
                let argument =
                    edit::rounded(&Value::new(Item::Double, memory.platform, request.pair(2)));
                let routine = hollerith(memory, request.address(1), Complaint::NAME_COLUMNS);
                return fault(Complaint::describe(request.integer(0), &routine, &argument));
            }
            Service::SetLight if request.integer(0) == 0 => self.lights = [false; LIGHTS],
            Service::SetLight => self.lights[sense(request, "light")?] = true,
            Service::TestLight => {
                let was_on = std::mem::take(&mut self.lights[sense(request, "light")?]);
                return Ok(request.reply(if was_on { 1 } else { 2 }));
            }
            // No operator is there to put a switch down.
            Service::TestSwitch => return sense(request, "switch").map(|_| request.reply(2)),
            Service::Classify if real(0).number().is_some() => {}
            Service::Classify => {
                let is_indefinite = edit::is_indefinite(memory.platform.target, request.cell(0));
                return Ok(request.reply(if is_indefinite { -1 } else { 1 }));
            }
            _ => return unserved(service),
        }
        Ok(NOTHING)
    }

    /// Lists how often each error was met, if any was.
    pub fn summarise(&mut self, files: &mut Files) -> Result<()> {
        let Some(platform) = self.platform.take() else { return Ok(()) };
        print(files, platform, "0ERROR SUMMARY")?;
        let mut met = self.errors.iter().filter(|(_, entry)| entry.met > 0);
        met.try_for_each(|(number, it)| {
            print(files, platform, &format!(" {number:5} ERROR {:4} TIMES", it.met))
        })
    }

    /// Gives the result of [`Service::ReportRecoverable`].
    fn report(&mut self, request: Request, memory: &Memory, files: &mut Files) -> Result<i64> {
        let number = request.integer(0);
        if number == 0 {
            return files.settle().map(|()| 0);
        }
        let platform = *self.platform.insert(memory.platform);
        let message = hollerith(memory, request.address(1), MESSAGE_COLUMNS);
        let entry = self.entry(number);
        if entry.meet() {
            print(files, platform, &format!("0{message}"))?;
            let frames = memory.guest.traceback();
            for (n, frame) in (0..=entry.traceback_limit).zip(&frames) {
                let opening = if n == 0 {
                    format!("ERROR NUMBER {number} DETECTED BY")
                } else {
                    "CALLED FROM".to_owned()
                };
                print(files, platform, &format!(" {opening} {}", place(frame)))?;
            }
        }
        match (entry.fatal, entry.recovery) {
            (0, recovery) => Ok(recovery),
            (_, 0) => fault(format!("fatal error {number}: {message}")),
            (_, recovery) => Ok(-recovery),
        }
    }

    fn control(&mut self, request: Request, memory: &Memory) -> Result<()> {
        let list = memory.load_cells(request.address(1), 6)?;
        let ErrorEntry {
            fatal, frequency, increment, print_limit, recovery, traceback_limit, ..
        } = self.entry(request.integer(0));
        let fields = [fatal, frequency, increment, print_limit, recovery, traceback_limit];
        for (field, cell) in fields.into_iter().zip(list.cells) {
            let word = Value::new(Item::Integer, memory.platform, [cell, Cell(0)]);
            if let (false, value) = word.integer() {
                *field = value as i64;
            }
        }
        Ok(())
    }

    fn entry(&mut self, number: i64) -> &mut ErrorEntry {
        self.errors.entry(number).or_insert_with(|| ErrorEntry::new(number))
    }
}

fn print(files: &mut Files, platform: Platform, line: &str) -> Result<()> {
    files.write_line(Unit::OUTPUT, platform, &Vec::from_iter(line.chars()), Control::FirstColumn)
}

fn place(frame: &Frame) -> String {
    let line = frame.location.as_ref().map(|it| format!(" AT LINE {}", it.line));
    format!("{}{}", frame.routine, line.unwrap_or_default())
}

fn sense(request: Request, what: &str) -> Result<usize> {
    match usize::try_from(request.integer(0)) {
        Ok(number @ 1..=LIGHTS) => Ok(number - 1),
        _ => fault(format!(
            "there is no sense {what} {}: they are 1 to {LIGHTS}",
            request.integer(0)
        )),
    }
}

/// A Hollerith argument, which ends at a cell of zeros or after `most` characters.
fn hollerith(memory: &Memory, address: Address, most: usize) -> String {
    let model = memory.model();
    let cells = (0..).map_while(|n| memory.cell(address.plus_cells(model, n)).ok());
    let codes =
        cells.take_while(|cell| cell.0 != 0).flat_map(|it| crate::memory::codes_of(model, it));
    let text: String = codes.take(most).map(|code| model.charset().decode(code)).collect();
    // A colon at the end is the zero fill of display code.
    let text = text.replace(char::is_control, " ");
    text.trim_end_matches(if text.ends_with("::") { ':' } else { ' ' }).trim().to_owned()
}

/// DISPLA is not told the type of its value, and takes what is normalised for a real.
fn real_or_integer(value: &Value) -> String {
    let is_normalised = |number| value.format().encode(&number) == Ok(value.cells[0].0);
    let integer = value.model().integer(value.cells[0]);
    let is_small =
        integer.unsigned_abs() < 1 << 24 && value.cells[0].0 >> value.model().cell_bits() == 0;
    if !is_small && value.number().is_some_and(is_normalised) {
        edit::rounded(value)
    } else {
        integer.to_string()
    }
}
