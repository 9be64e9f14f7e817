//! How records lie in a host file.
//!
//! A file of text records is plain text. One with any unformatted record starts with the line
//! `oldiron-records 1 MODEL TARGET`. Each record is then a letter, a length in four bytes with the
//! highest first, and its contents:
//!
//! | letter | record | length | contents |
//! |---|---|---|---|
//! | `T` | text | bytes | UTF-8 |
//! | `B` | unformatted | address units | each cell in the fewest whole bytes, highest first |
//! | `E` | end-of-file mark | 0 | none |

use oldiron_machine::{Cell, Platform, mask};

use super::{Record, printer::visible};
use crate::{
    memory::{Block, per_cell},
    text,
};

const SIGNATURE: &str = "oldiron-records ";
const VERSION: &str = "1";

/// The lines that stand for an end-of-file mark in text. The first is the one that is written.
const MARKS: [&str; 8] = ["*EOF", "*EOR", "7/8/9", "6/7/8/9", "/EOF", "/EOR", "~EOF", "~EOR"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Text,
    Records(Platform),
}

/// What a host file holds.
#[derive(Default)]
pub(super) struct Contents {
    pub records: Vec<Record>,
    /// The file ends within a record, as it does if the disk filled while it was written.
    pub is_cut_short: bool,
}

pub(super) fn record_of_line(line: String) -> Record {
    let is_mark = MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(line.trim_end()));
    if is_mark { Record::Mark } else { Record::Text(line) }
}

impl Layout {
    pub fn header(self) -> Vec<u8> {
        match self {
            Self::Text => Vec::new(),
            Self::Records(it) => {
                format!("{SIGNATURE}{VERSION} {} {}\n", it.model, it.target).into()
            }
        }
    }

    pub fn encode(self, record: &Record) -> Vec<u8> {
        let framed =
            |letter: u8, length: usize| [&[letter][..], &(length as u32).to_be_bytes()].concat();
        match (self, record) {
            (Self::Text, Record::Text(text)) => {
                text.chars().map(visible).chain(['\n']).collect::<String>().into()
            }
            (Self::Text, _) => format!("{}\n", MARKS[0]).into(),
            (_, Record::Text(text)) => [&framed(b'T', text.len()), text.as_bytes()].concat(),
            (_, Record::Mark) => framed(b'E', 0),
            (Self::Records(platform), Record::Binary(block)) => {
                let mut bytes = framed(b'B', block.units);
                for cell in &block.cells {
                    bytes.extend(&cell.0.to_be_bytes()[size_of::<u128>() - cell_bytes(platform)..]);
                }
                bytes
            }
        }
    }
}

/// The records of a file in either layout, or why it cannot be read.
pub(super) fn decode(bytes: &[u8], platform: Platform) -> Result<Contents, String> {
    if !bytes.starts_with(SIGNATURE.as_bytes()) {
        let lines = text::records(bytes).map_err(|error| error.to_string())?;
        let records = lines.into_iter().map(record_of_line).collect();
        return Ok(Contents { records, is_cut_short: false });
    }
    let Some(mut rest) = bytes.strip_prefix(&Layout::Records(platform).header()[..]) else {
        return Err(mismatch(bytes, platform));
    };
    let mut records = Vec::new();
    while let Some((record, after)) = next_record(rest, platform) {
        records.push(record);
        rest = after;
    }
    Ok(Contents { records, is_cut_short: !rest.is_empty() })
}

fn mismatch(bytes: &[u8], platform: Platform) -> String {
    let header: String = bytes.iter().take(80).map(|&byte| char::from(byte)).collect();
    match header.lines().next().unwrap_or_default().split(' ').collect::<Vec<_>>()[1..] {
        [VERSION, model, target] => format!(
            "its unformatted records were written by the {model} model on {target}, and this is {platform}"
        ),
        _ => format!(
            "its records are not in version {VERSION} of the format, which this release reads"
        ),
    }
}

fn next_record(bytes: &[u8], platform: Platform) -> Option<(Record, &[u8])> {
    let (&letter, rest) = bytes.split_first()?;
    let (length, rest) = rest.split_first_chunk()?;
    let length = u32::from_be_bytes(*length) as usize;
    match letter {
        b'E' => Some((Record::Mark, rest)),
        b'T' => {
            let (text, rest) = rest.split_at_checked(length)?;
            Some((Record::Text(str::from_utf8(text).ok()?.to_owned()), rest))
        }
        b'B' => {
            let size = cell_bytes(platform);
            let (data, rest) =
                rest.split_at_checked(length.div_ceil(per_cell(platform.model)) * size)?;
            let join = |cell: u128, &byte: &u8| cell << 8 | u128::from(byte);
            let cell = |it: &[u8]| Cell(it.iter().fold(0, join) & mask(platform.stored_bits()));
            let cells = data.chunks(size).map(cell).collect();
            Some((Record::Binary(Block { cells, units: length }), rest))
        }
        _ => None,
    }
}

fn cell_bytes(platform: Platform) -> usize {
    platform.stored_bits().div_ceil(8) as usize
}
