//! Units, and the files behind them.
//!
//! Every language reads and writes whole [`Record`]s through [`Files`]. A file is held in memory as
//! a [`Tape`], and is written through to the host only if the options name a path for it.

mod disk;
mod printer;
mod reader;
mod stored;
mod tape;

use std::{
    collections::BTreeMap,
    fmt,
    io::{Read, Write},
    path::PathBuf,
};

use oldiron_ir::{Diagnostic, StandardFile};
use oldiron_machine::Platform;
use rustc_hash::FxHashMap;

use self::{printer::Printer, reader::CardReader};
pub(crate) use self::{
    printer::Spacing,
    tape::{Direct, Record, Tape},
};
use crate::{
    Options,
    error::{Error, Result, counted, fault},
};

/// The number by which a program knows a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Unit(u16);

/// Whether the first character of a line is carriage control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    None,
    FirstColumn,
}

pub(crate) struct Files<'a> {
    /// The file that a unit stands for, where that is another.
    connections: FxHashMap<Unit, Unit>,
    /// Units that the program lists as files in their own right.
    declared: Vec<Unit>,
    paths: BTreeMap<u16, PathBuf>,
    tapes: BTreeMap<Unit, Tape>,
    reader: CardReader<'a>,
    printer: Printer<'a>,
    limit: u64,
}

impl Unit {
    pub const INPUT: Self = Self(StandardFile::INPUT);
    pub const OUTPUT: Self = Self(StandardFile::OUTPUT);
    pub const PUNCH: Self = Self(StandardFile::PUNCH);

    pub fn new(number: i64) -> Result<Self> {
        let named = StandardFile::FIRST_OTHER..StandardFile::FIRST_OTHER + 100;
        match u16::try_from(number) {
            Ok(unit @ 0..=StandardFile::LAST_UNIT) => Ok(Self(unit)),
            Ok(unit @ StandardFile::INPUT..=StandardFile::PUNCH) => Ok(Self(unit)),
            Ok(unit) if named.contains(&unit) => Ok(Self(unit)),
            _ => fault(format!("there is no unit {number}: units are numbered from 0 to 99")),
        }
    }

    fn number(self) -> u16 {
        if (Self::INPUT..=Self::PUNCH).contains(&self) { self.0 % 1000 } else { self.0 }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unit {}", self.number())
    }
}

impl<'a> Files<'a> {
    pub fn new(
        options: &Options,
        input: Box<dyn Read + Send + 'a>,
        output: Box<dyn Write + Send + 'a>,
    ) -> Self {
        let standard = [Unit::INPUT, Unit::OUTPUT, Unit::PUNCH];
        Self {
            connections: standard.map(|file| (Unit(file.number()), file)).into_iter().collect(),
            declared: Vec::new(),
            paths: options.units.clone(),
            tapes: BTreeMap::new(),
            reader: CardReader::new(input, options.output_limit),
            printer: Printer::new(options, output),
            limit: options.output_limit,
        }
    }

    /// Makes `unit` another name for `file`, or declares it if the two are the same.
    pub fn connect(&mut self, unit: Unit, file: Unit) {
        let file_itself = self.file(file);
        if unit == file {
            self.declared.push(unit);
        } else if unit != file_itself {
            self.connections.insert(unit, file_itself);
        }
    }

    /// The file that a unit stands for.
    pub fn file(&self, mut unit: Unit) -> Unit {
        while let Some(&other) = self.connections.get(&unit) {
            unit = other;
        }
        unit
    }

    /// The next record. An end-of-file mark, or the end of the data, is [`Error::End`].
    pub fn read(&mut self, unit: Unit, platform: Platform) -> Result<&Record> {
        let file = self.file(unit);
        if file == Unit::INPUT && self.tape(unit)?.wants_cards() {
            if self.reader.must_wait() {
                self.save()?;
                self.printer.flush()?;
            }
            let cards = self.reader.read().or_else(|cause| fault(format!("{unit}: {cause}")))?;
            self.tape(unit)?.feed(cards);
            self.check_size()?;
        }
        self.tape(unit)?.read(unit, platform)
    }

    /// The next record, which must be text, and its number.
    pub fn read_line(&mut self, unit: Unit, platform: Platform) -> Result<(Vec<char>, usize)> {
        let line = match self.read(unit, platform)? {
            Record::Text(text) => Some(text.chars().collect()),
            _ => None,
        };
        let number = self.tape(unit)?.position();
        let wrong = || format!("{unit}, record {number}: an unformatted record is read as text");
        Ok((line.ok_or_else(|| Error::BadData(wrong()))?, number))
    }

    /// Writes a line. Its carriage control is obeyed on the printer and kept on any other file.
    pub fn write_line(
        &mut self,
        unit: Unit,
        platform: Platform,
        line: &[char],
        control: Control,
    ) -> Result<()> {
        if self.file(unit) != Unit::OUTPUT {
            return self.write(unit, platform, Record::Text(line.iter().collect()));
        }
        if self.printer.is_unused()
            && let Some(path) = self.path(Unit::OUTPUT)
        {
            self.printer.divert(&path)?;
        }
        if self.printer.may_wait(line.len()) {
            self.save()?;
        }
        let spacing = match control {
            Control::FirstColumn => Some(Spacing::of(line.first().copied(), platform.model)),
            Control::None => None,
        };
        self.printer.print(line, spacing)
    }

    /// Writes a record. What a sequential file held from there on is gone.
    pub fn write(&mut self, unit: Unit, platform: Platform, record: Record) -> Result<()> {
        if record == Record::Mark && self.file(unit) == Unit::OUTPUT {
            return Ok(());
        }
        self.writable(unit)?.write(unit, platform, record)?;
        self.check_size()
    }

    /// Replaces record `index`, counted from 0, and leaves the others.
    pub fn replace(
        &mut self,
        unit: Unit,
        platform: Platform,
        index: usize,
        record: Record,
    ) -> Result<()> {
        self.writable(unit)?.replace(unit, platform, index, record)?;
        self.check_size()
    }

    /// Paper cannot go back, so on the printer this does nothing. Nor does [`Self::backspace`].
    pub fn rewind(&mut self, unit: Unit) {
        self.tapes.entry(self.file(unit)).and_modify(Tape::rewind);
    }

    pub fn backspace(&mut self, unit: Unit) {
        self.tapes.entry(self.file(unit)).and_modify(Tape::backspace);
    }

    /// The file of any unit but the printer.
    pub fn tape(&mut self, unit: Unit) -> Result<&mut Tape> {
        let file = self.file(unit);
        if file == Unit::OUTPUT {
            return fault(format!("{unit} is the printer, which can only be written with text"));
        }
        let path = if self.tapes.contains_key(&file) { None } else { self.path(file) };
        Ok(self
            .tapes
            .entry(file)
            .or_insert_with(|| Tape::new(path, file == Unit::INPUT, self.limit)))
    }

    /// The file of a unit that the program means to change.
    pub fn writable(&mut self, unit: Unit) -> Result<&mut Tape> {
        // To a CDC program, a plain TAPE5 or TAPE6 may be a scratch file like any other.
        let file = self.file(unit);
        let is_standard = matches!(file, Unit::INPUT | Unit::OUTPUT) && file.number() == unit.0;
        if is_standard && self.declared.contains(&unit) {
            self.connections.remove(&unit);
        } else if file == Unit::INPUT {
            return fault(format!("{unit} is the program's input, which cannot be written"));
        }
        self.tape(unit)
    }

    /// Ends the printed line and sends it out, so that a remark may follow it.
    pub fn settle(&mut self) -> Result<()> {
        self.printer.settle()
    }

    /// Writes out all that is pending. Gives what failed, and what no one will ever see.
    pub fn finish(&mut self) -> Vec<Diagnostic> {
        let saved = self.tapes.values_mut().map(Tape::save).chain([self.printer.settle()]);
        let failure = |result| match result {
            Err(Error::Fault(cause)) => Some(Diagnostic::error(cause)),
            _ => None,
        };
        let failures: Vec<_> = saved.filter_map(failure).collect();
        let lost = self.tapes.iter().filter_map(|(&file, tape)| self.lost(file, tape));
        failures.into_iter().chain(lost).collect()
    }

    /// Brings the host files up to date. This comes before any wait on a stream, as Ctrl-C may
    /// end the wait and the process together.
    fn save(&mut self) -> Result<()> {
        self.tapes.values_mut().try_for_each(Tape::save)
    }

    fn lost(&self, file: Unit, tape: &Tape) -> Option<Diagnostic> {
        let records = counted(tape.unread_lines()?, "record");
        let names = self.connections.keys().filter(|&&unit| self.file(unit) == file);
        let unit = names.min().map_or(file, |&other| other.min(file));
        let warning = Diagnostic::warning(format!(
            "{unit} is a scratch file, and the program wrote {records} there that it never read"
        ));
        Some(warning.with_note(format!("`--unit {}=PATH` keeps them", unit.number())))
    }

    /// A path given for any of a file's units is the file's.
    fn path(&self, file: Unit) -> Option<PathBuf> {
        let named = self.paths.iter().find(|&(&unit, _)| self.file(Unit(unit)) == file);
        named.map(|(_, path)| path.clone())
    }

    fn check_size(&self) -> Result<()> {
        if self.tapes.values().map(Tape::size).sum::<u64>() > self.limit {
            return fault(format!(
                "the program's files have passed the limit of {} bytes",
                self.limit
            ));
        }
        Ok(())
    }
}
