//! A file: its records, and the place that the program has reached in them.

use std::path::PathBuf;

use oldiron_machine::Platform;

use super::{Unit, disk::Disk};
use crate::{
    error::{Error, Result, counted, fault},
    memory::Block,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Record {
    Text(String),
    Binary(Block),
    /// An end-of-file mark. More records may follow it.
    Mark,
}

/// The shape of a direct-access file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Direct {
    pub records: usize,
    /// The room in a record, in characters, if they are all of one size.
    pub characters: Option<usize>,
}

impl Direct {
    /// A file whose records are as long as they are written.
    pub const UNBOUNDED: Self = Self { records: i32::MAX as usize, characters: None };
}

#[derive(Default)]
pub(crate) struct Tape {
    records: Vec<Record>,
    position: usize,
    /// The last read met the end of the data, which acts as a mark that BACKSPACE steps over.
    is_past_end: bool,
    size: u64,
    limit: u64,
    direct: Option<Direct>,
    disk: Option<Disk>,
    is_input: bool,
    /// The records of the host file are here, or have been written over.
    is_loaded: bool,
    is_cut_short: bool,
    was_read: bool,
    /// The first record that has been replaced since the host file was in step.
    unsaved: Option<(usize, Platform)>,
}

impl Record {
    /// What a direct-access record is until it is written: all blank, or all zero.
    pub const UNWRITTEN: Self = Self::Text(String::new());

    /// The host memory that it takes.
    fn size(&self) -> u64 {
        let contents = match self {
            Self::Text(text) => text.len(),
            Self::Binary(block) => size_of_val(&block.cells[..]),
            Self::Mark => 0,
        };
        (size_of::<Self>() + contents) as u64
    }
}

impl Tape {
    pub(super) fn new(path: Option<PathBuf>, is_input: bool, limit: u64) -> Self {
        Self { disk: path.map(Disk::new), is_input, limit, ..Self::default() }
    }

    /// The number of records before the next.
    pub fn position(&self) -> usize {
        self.position
    }

    pub fn direct(&self) -> Option<Direct> {
        self.direct
    }

    /// Makes this a direct-access file. It keeps whatever its host file holds.
    pub fn define(&mut self, platform: Platform, shape: Direct) -> Result<()> {
        self.direct.get_or_insert(shape);
        self.load(platform, true)
    }

    /// Goes to a record of a direct-access file, counted from 1.
    pub fn seek(&mut self, unit: Unit, record: i64) -> Result<()> {
        let Some(Direct { records, .. }) = self.direct else {
            return fault(format!("{unit} is used for direct access before any DEFINE FILE"));
        };
        if !(1..=records as i64).contains(&record) {
            return fault(format!(
                "{unit} has no record {record}: they are numbered 1 to {records}"
            ));
        }
        self.position = record as usize - 1;
        Ok(())
    }

    /// All the records, for access in any order. A host file that does not exist yet has none.
    pub fn records(&mut self, platform: Platform) -> Result<&[Record]> {
        self.load(platform, true)?;
        self.was_read = true;
        Ok(&self.records)
    }

    pub(super) fn read(&mut self, unit: Unit, platform: Platform) -> Result<&Record> {
        static UNWRITTEN: Record = Record::UNWRITTEN;
        self.load(platform, false)?;
        self.was_read = true;
        if self.direct.is_some() {
            self.seek(unit, self.position as i64 + 1)?;
            self.position += 1;
            return Ok(self.records.get(self.position - 1).unwrap_or(&UNWRITTEN));
        }
        let Some(record) = self.records.get(self.position) else {
            self.is_past_end = true;
            return Err(self.end(unit));
        };
        self.position += 1;
        if *record == Record::Mark {
            let number = self.position;
            return Err(Error::End(format!(
                "end of file on {unit}: record {number} is an end-of-file mark"
            )));
        }
        Ok(record)
    }

    pub(super) fn write(&mut self, unit: Unit, platform: Platform, record: Record) -> Result<()> {
        if let Some(shape) = self.direct {
            return self.write_direct(unit, platform, shape, record);
        }
        self.size -= self.records.drain(self.position..).map(|it| it.size()).sum::<u64>();
        self.size += record.size();
        self.records.push(record);
        (self.is_loaded, self.is_cut_short, self.is_past_end) = (true, false, false);
        self.position += 1;
        let replaced = self.unsaved.take().map_or(usize::MAX, |(first, _)| first);
        let unchanged = replaced.min(self.position - 1);
        self.disk.as_mut().map_or(Ok(()), |disk| disk.update(platform, &self.records, unchanged))
    }

    pub(super) fn replace(
        &mut self,
        unit: Unit,
        platform: Platform,
        index: usize,
        record: Record,
    ) -> Result<()> {
        self.load(platform, true)?;
        let first = self.unsaved.map_or(self.records.len(), |(first, _)| first).min(index);
        let added = (index + 1).saturating_sub(self.records.len());
        self.size = self.size.saturating_add(Record::UNWRITTEN.size().saturating_mul(added as u64));
        if self.size > self.limit {
            return fault(format!("{unit} would pass the limit of {} bytes", self.limit));
        }
        self.records.extend(std::iter::repeat_n(Record::UNWRITTEN, added));
        self.size = self.size + record.size() - self.records[index].size();
        self.records[index] = record;
        self.unsaved = Some((first, platform));
        Ok(())
    }

    pub(super) fn rewind(&mut self) {
        if self.direct.is_none() {
            (self.position, self.is_past_end) = (0, false);
        }
    }

    pub(super) fn backspace(&mut self) {
        // Where the data ends with a mark, the reads past it did not move.
        let passed_unseen_mark =
            std::mem::take(&mut self.is_past_end) && self.records.last() != Some(&Record::Mark);
        if self.direct.is_none() && !passed_unseen_mark {
            self.position = self.position.saturating_sub(1);
        }
    }

    /// Whether the next record must come from the card reader.
    pub(super) fn wants_cards(&self) -> bool {
        self.disk.is_none() && self.position == self.records.len()
    }

    /// Takes more cards. Those already read are kept, for BACKSPACE and REWIND.
    pub(super) fn feed(&mut self, cards: Vec<Record>) {
        self.size += cards.iter().map(Record::size).sum::<u64>();
        self.records.extend(cards);
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    /// The lines of a scratch file that was only ever written.
    pub(super) fn unread_lines(&self) -> Option<usize> {
        let lines = self.records.iter().filter(|it| matches!(it, Record::Text(_))).count();
        (self.disk.is_none() && !self.was_read && self.direct.is_none() && lines > 0)
            .then_some(lines)
    }

    /// Brings the host file up to date.
    pub(super) fn save(&mut self) -> Result<()> {
        let Some(disk) = &mut self.disk else { return Ok(()) };
        if let Some((first, platform)) = self.unsaved.take() {
            disk.update(platform, &self.records, first)?;
        }
        disk.flush()
    }

    fn write_direct(
        &mut self,
        unit: Unit,
        platform: Platform,
        shape: Direct,
        record: Record,
    ) -> Result<()> {
        match (&record, shape.characters) {
            (Record::Mark, _) => return Ok(()),
            (Record::Text(text), Some(room)) if text.chars().count() > room => {
                let length = text.chars().count();
                return fault(format!(
                    "{unit} has records of {room} characters, and this one has {length}"
                ));
            }
            _ => self.seek(unit, self.position as i64 + 1)?,
        }
        self.position += 1;
        self.replace(unit, platform, self.position - 1, record)
    }

    fn load(&mut self, platform: Platform, may_be_new: bool) -> Result<()> {
        if let Some(disk) = self.disk.as_ref().filter(|_| !self.is_loaded) {
            let contents = disk.load(platform, self.limit, may_be_new)?;
            (self.records, self.is_cut_short) = (contents.records, contents.is_cut_short);
            self.size = self.records.iter().map(Record::size).sum();
        }
        self.is_loaded = true;
        Ok(())
    }

    fn end(&self, unit: Unit) -> Error {
        let records = counted(self.position, "record");
        if self.is_cut_short {
            Error::BadData(format!("the file of {unit} is damaged or cut short after {records}"))
        } else if self.records.is_empty() && self.disk.is_none() && !self.is_input {
            let hint = format!("`--unit {}=PATH` names a file for it", unit.number());
            Error::End(format!("end of file on {unit}, which is an empty scratch file; {hint}"))
        } else {
            Error::End(format!("end of file on {unit} after {records}"))
        }
    }
}
