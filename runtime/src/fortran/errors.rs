//! The error table of SYSTEM and SYSTEMC, which the library's own errors go through too.

use std::collections::BTreeMap;

use oldiron_ir::{Frame, Item, Service};
use oldiron_machine::{Cell, Platform};

use super::{edit, value::Value};
use crate::{
    error::{Result, fault},
    files::{Control, Files, Unit},
    library::Complaint,
    memory::Memory,
    request::Request,
};

const MESSAGE_COLUMNS: usize = 130;

/// The one error that SYSTEM takes for fatal until SYSTEMC says otherwise.
const FATAL_USER_ERROR: i64 = 52;

const DEFAULT_PRINT_LIMIT: i64 = 0o7777;

#[derive(Default)]
pub(super) struct ErrorTable {
    entries: BTreeMap<i64, Entry>,
    /// Known once an error has been counted.
    platform: Option<Platform>,
}

/// How an error is treated. The first six fields are the words of SYSTEMC's list, once it has
/// given them.
#[derive(Default)]
struct Entry {
    fatal: Option<i64>,
    frequency: Option<i64>,
    increment: Option<i64>,
    print_limit: Option<i64>,
    recovery: Option<i64>,
    traceback_limit: Option<i64>,
    met: i64,
    listed: i64,
}

impl ErrorTable {
    /// Gives the result of [`Service::ReportRecoverable`], and 0 for the other services.
    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        memory: &Memory,
        files: &mut Files,
    ) -> Result<i64> {
        match service {
            Service::ControlError => self.control(request, memory).map(|()| 0),
            Service::BadArgument => self.bad_argument(request, memory, files).map(|()| 0),
            Service::ReportRecoverable => self.report(request, memory, files),
            _ => match self.report(request, memory, files)? {
                0 => Ok(0),
                _ => fault("only a CALL SYSTEM in FORTRAN can go to a recovery routine"),
            },
        }
    }

    /// Lists how often each error was met, if any was.
    pub fn summarise(&mut self, files: &mut Files) -> Result<()> {
        let Some(platform) = self.platform.take() else { return Ok(()) };
        print(files, platform, "0ERROR SUMMARY")?;
        for (number, entry) in self.entries.iter().filter(|(_, entry)| entry.met > 0) {
            print(files, platform, &format!(" {number:5} ERROR {:4} TIMES", entry.met))?;
        }
        Ok(())
    }

    fn report(&mut self, request: Request, memory: &Memory, files: &mut Files) -> Result<i64> {
        let number = request.integer(0);
        if number == 0 {
            return files.settle().map(|()| 0);
        }
        let message = memory.hollerith(request.address(1), MESSAGE_COLUMNS);
        let entry = self.meet(number, &message, None, memory, files)?;
        let is_fatal = entry.fatal.map_or(number == FATAL_USER_ERROR, |it| it != 0);
        match (is_fatal, entry.recovery.unwrap_or(0)) {
            (false, recovery) => Ok(recovery),
            (true, 0) => fault(format!("fatal error {number}: {message}")),
            (true, recovery) => Ok(-recovery),
        }
    }

    /// An error of the library is a fault like any other, unless SYSTEMC has made it non-fatal.
    fn bad_argument(&mut self, request: Request, memory: &Memory, files: &mut Files) -> Result<()> {
        let argument = edit::rounded(&Value::new(Item::Double, memory.platform, request.pair(2)));
        let routine = memory.hollerith(request.address(1), Complaint::NAME_COLUMNS);
        let message = Complaint::describe(request.integer(0), &routine, &argument);
        let number = Complaint::error_number(&routine);
        match self.entries.get(&number) {
            Some(Entry { recovery: Some(1..), .. }) => {
                fault(format!("{message}, and the library cannot go to a recovery routine"))
            }
            Some(Entry { fatal: Some(0), .. }) => {
                self.meet(number, &message.to_uppercase(), Some(&routine), memory, files).map(drop)
            }
            _ => fault(message),
        }
    }

    /// Counts an error, and lists it if that is due. `library` is the routine of the library that
    /// found it, which no traceback shows.
    fn meet(
        &mut self,
        number: i64,
        message: &str,
        library: Option<&str>,
        memory: &Memory,
        files: &mut Files,
    ) -> Result<&Entry> {
        let platform = *self.platform.insert(memory.platform);
        let entry = self.entries.entry(number).or_default();
        if !entry.count() {
            return Ok(entry);
        }
        print(files, platform, &format!("0{message}"))?;
        let frames = memory.guest.traceback();
        let places = library.map(str::to_owned).into_iter().chain(frames.iter().map(place));
        for (depth, place) in (0..=entry.traceback_limit.unwrap_or(i64::MAX)).zip(places) {
            let line = match depth {
                0 => format!(" ERROR NUMBER {number} DETECTED BY {place}"),
                _ => format!(" CALLED FROM {place}"),
            };
            print(files, platform, &line)?;
        }
        Ok(entry)
    }

    /// A negative word in the list leaves its field as it is.
    fn control(&mut self, request: Request, memory: &Memory) -> Result<()> {
        let Entry { fatal, frequency, increment, print_limit, recovery, traceback_limit, .. } =
            self.entries.entry(request.integer(0)).or_default();
        let fields = [fatal, frequency, increment, print_limit, recovery, traceback_limit];
        let list = memory.load_cells(request.address(1), fields.len())?;
        for (field, cell) in fields.into_iter().zip(list.cells) {
            let word = Value::new(Item::Integer, memory.platform, [cell, Cell(0)]);
            if let (false, value) = word.integer() {
                *field = Some(value as i64);
            }
        }
        Ok(())
    }
}

impl Entry {
    /// Counts the error, and says whether to list it this time.
    fn count(&mut self) -> bool {
        self.met += 1;
        let is_due = match (self.frequency.unwrap_or(0), self.increment.unwrap_or(1)) {
            (0, 1) => true,
            (0, first) => self.met <= first,
            (every, _) => self.met % every == 0,
        };
        let is_listed = is_due && self.listed < self.print_limit.unwrap_or(DEFAULT_PRINT_LIMIT);
        self.listed += i64::from(is_listed);
        is_listed
    }
}

fn print(files: &mut Files, platform: Platform, line: &str) -> Result<()> {
    files.write_line(Unit::OUTPUT, platform, &Vec::from_iter(line.chars()), Control::FirstColumn)
}

fn place(frame: &Frame) -> String {
    let line = frame.location.as_ref().map(|it| format!(" AT LINE {}", it.line));
    format!("{}{}", frame.routine, line.unwrap_or_default())
}
