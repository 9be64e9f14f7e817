//! The card reader, which is standard input.
//!
//! Ordinary text is taken a line at a time, so that a program can hold a dialogue. Any other
//! encoding is known only from the whole, and is read to its end first.

use std::io::{self, BufRead, BufReader, Read, Take};

use super::{Record, stored};
use crate::text;

pub(super) struct CardReader<'a> {
    input: BufReader<Take<Box<dyn Read + Send + 'a>>>,
    limit: u64,
    has_started: bool,
}

impl<'a> CardReader<'a> {
    pub fn new(input: Box<dyn Read + Send + 'a>, limit: u64) -> Self {
        Self {
            input: BufReader::new(input.take(limit.saturating_add(1))),
            limit,
            has_started: false,
        }
    }

    /// Whether the next card has yet to arrive.
    pub fn must_wait(&self) -> bool {
        self.input.buffer().is_empty()
    }

    /// Some more cards, or none at the end.
    pub fn read(&mut self) -> Result<Vec<Record>, String> {
        loop {
            let is_first = !std::mem::replace(&mut self.has_started, true);
            let bytes =
                self.bytes(is_first).map_err(|it| format!("cannot read standard input: {it}"))?;
            if self.input.get_ref().limit() == 0 {
                return Err(format!("standard input has passed the limit of {} bytes", self.limit));
            }
            let lines = match is_first {
                true => text::records(&bytes)
                    .map_err(|it| format!("cannot read standard input: {it}"))?,
                false => text::more_records(&bytes),
            };
            if !lines.is_empty() || bytes.is_empty() {
                return Ok(lines.into_iter().map(stored::record_of_line).collect());
            }
        }
    }

    fn bytes(&mut self, is_first: bool) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.input.read_until(b'\n', &mut bytes)?;
        if is_first && !text::starts_plain_lines(&bytes) {
            self.input.read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }
}
