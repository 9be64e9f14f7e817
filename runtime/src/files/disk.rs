//! The host file behind a unit, kept in step with the unit's records.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    path::PathBuf,
};

use oldiron_machine::Platform;

use super::{
    Record,
    stored::{self, Contents, Layout},
};
use crate::error::{Result, fault};

/// How many bytes may wait to be written.
const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct Disk {
    path: PathBuf,
    file: Option<File>,
    layout: Layout,
    /// Where each record ends, for those that are written or waiting.
    ends: Vec<u64>,
    /// The bytes that belong at the end of what is written.
    waiting: Vec<u8>,
    written: u64,
    has_failed: bool,
}

impl Disk {
    pub fn new(path: PathBuf) -> Self {
        let (ends, waiting) = (Vec::new(), Vec::new());
        Self {
            path,
            file: None,
            layout: Layout::Text,
            ends,
            waiting,
            written: 0,
            has_failed: false,
        }
    }

    /// What the file holds. One that does not exist is an error unless it `may_be_new`.
    pub fn load(&self, platform: Platform, limit: u64, may_be_new: bool) -> Result<Contents> {
        let mut bytes = Vec::new();
        let read = File::open(&self.path)
            .and_then(|it| it.take(limit.saturating_add(1)).read_to_end(&mut bytes));
        let contents = match read {
            Ok(size) if size as u64 > limit => {
                Err(format!("it is over the limit of {limit} bytes"))
            }
            Ok(_) => stored::decode(&bytes, platform),
            Err(error) if may_be_new && error.kind() == io::ErrorKind::NotFound => {
                Ok(Contents::default())
            }
            Err(error) => Err(error.to_string()),
        };
        contents.or_else(|cause| fault(format!("cannot read {}: {cause}", self.path.display())))
    }

    /// Makes the file hold `records`, of which the first `unchanged` are as they were.
    pub fn update(
        &mut self,
        platform: Platform,
        records: &[Record],
        unchanged: usize,
    ) -> Result<()> {
        let mut kept = unchanged.min(self.ends.len());
        let has_binary = records[kept..].iter().any(|it| matches!(it, Record::Binary(_)));
        if kept == 0 || has_binary && self.layout == Layout::Text {
            self.layout = if has_binary { Layout::Records(platform) } else { Layout::Text };
            kept = 0;
        }
        let outcome = self.keep(kept);
        self.check(outcome)?;
        // The end of a text file needs no mark.
        let last =
            records.iter().rposition(|it| self.layout != Layout::Text || *it != Record::Mark);
        for record in records.iter().take(last.map_or(0, |it| it + 1)).skip(kept) {
            self.waiting.extend(self.layout.encode(record));
            self.ends.push(self.written + self.waiting.len() as u64);
        }
        if self.waiting.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let Some(file) = self.file.as_mut().filter(|_| !self.has_failed) else { return Ok(()) };
        let outcome = file.write_all(&self.waiting).and_then(|()| cut_here(file));
        if outcome.is_err() {
            self.drop_partial_record();
        }
        self.written += std::mem::take(&mut self.waiting).len() as u64;
        self.check(outcome)
    }

    /// Forgets all but the first `count` records.
    fn keep(&mut self, count: usize) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            // The old bytes are overwritten and not first erased, so that records which are being
            // kept need no new room on the disk.
            unopened => unopened
                .insert(File::options().write(true).create(true).truncate(false).open(&self.path)?),
        };
        self.ends.truncate(count);
        let end = self.ends.last().copied().unwrap_or(0);
        if end < self.written {
            self.written = file.seek(SeekFrom::Start(end))?;
        }
        self.waiting.truncate((end - self.written) as usize);
        if count == 0 {
            self.waiting = self.layout.header();
        }
        Ok(())
    }

    /// After a failed write, leaves whole records only. If that fails too, the first failure is
    /// still the one to report.
    fn drop_partial_record(&mut self) {
        if let Some(file) = &mut self.file
            && let Ok(reached) = file.stream_position()
        {
            let whole = self.ends.iter().rev().find(|&&end| end <= reached);
            file.set_len(whole.copied().unwrap_or(0)).ok();
        }
    }

    fn check(&mut self, outcome: io::Result<()>) -> Result<()> {
        self.has_failed |= outcome.is_err();
        outcome.or_else(|error| fault(format!("cannot write {}: {error}", self.path.display())))
    }
}

/// Ends a file where its last write did. A device or a pipe has no end to set.
fn cut_here(file: &mut File) -> io::Result<()> {
    if !file.metadata()?.is_file() {
        return Ok(());
    }
    let here = file.stream_position()?;
    file.set_len(here)
}
