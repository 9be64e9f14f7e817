//! OS object decks: 80-byte ESD, TXT, RLD and END records.
//!
//! What an object has and a deck has no field for goes where other linkers do not look:
//!
//! - The first byte of an ESD record's identification is `S` for a module's static section, `P` for
//!   private storage and `C` for a common block with initial values.
//! - A name that does not fit in eight characters gets a made-up one, and stands whole after the
//!   item, beyond the record's byte count.
//! - The END record's translator field has `OLDIRON`, a version, the data model, what the program
//!   needs, and a checksum of the module's other records.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::read;
pub use write::write;

use std::ops::Range;

use oldiron_machine::Charset;
use oldiron_object::{Needs, SectionKind};

/// Why a deck cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeckError {
    #[error("this deck is cut off: {0}")]
    CutOff(&'static str),
    #[error("this deck is corrupt: record {0} {1}")]
    Corrupt(usize, &'static str),
    #[error("this deck has version {0}, and this oldiron reads version {VERSION}")]
    Version(String),
    #[error("record {0} of this deck has {1}, which oldiron cannot link")]
    Unsupported(usize, &'static str),
    #[error("an object deck cannot hold {0}")]
    Unwritable(String),
}

const VERSION: u32 = 1;
const SIGNATURE: &str = "OLDIRON";
const RECORD: usize = 80;
const BLANK: u8 = 0x40;

/// The fields of a record.
const ADDRESS: Range<usize> = 5..8;
const COUNT: Range<usize> = 10..12;
const ID: Range<usize> = 14..16;
const DATA: Range<usize> = 16..72;
const LONG_NAME: Range<usize> = 32..72;
const ENTRY_NAME: Range<usize> = 16..24;
const TRANSLATOR: Range<usize> = 33..72;

/// The types of ESD item.
mod item {
    pub const SECTION: u8 = 0;
    pub const LABEL: u8 = 1;
    pub const EXTERNAL: u8 = 2;
    pub const UNNAMED: u8 = 4;
    pub const COMMON: u8 = 5;
    pub const WEAK: u8 = 0x0A;
}

/// The flags of an RLD item.
mod flag {
    pub const PSEUDO_REGISTER: u8 = 0x20;
    pub const V_CONSTANT: u8 = 0x10;
    pub const SUBTRACT: u8 = 2;
    pub const SAME_IDS_NEXT: u8 = 1;
}

const KINDS: [(char, SectionKind); 3] =
    [('S', SectionKind::Static), ('P', SectionKind::Private), ('C', SectionKind::Common)];

/// Whether a file starts as a deck does.
pub fn is_deck(bytes: &[u8]) -> bool {
    matches!(bytes, [2, kind @ ..] if ["ESD", "TXT", "RLD", "END", "SYM"].iter().any(|it| kind.starts_with(&ebcdic(it))))
}

fn needs_by_letter(needs: &mut Needs) -> [(char, &mut bool); 3] {
    [('H', &mut needs.heap), ('S', &mut needs.stack), ('C', &mut needs.clock)]
}

/// The sum leaves out sequence numbers, which tools renumber.
fn checksum(records: &[u8]) -> String {
    let mut sum = crc32fast::Hasher::new();
    records.chunks(RECORD).for_each(|record| sum.update(&record[..DATA.end]));
    format!("{:08X}", sum.finalize())
}

fn ebcdic(text: &str) -> Vec<u8> {
    text.chars().map(|it| Charset::Ebcdic.encode(it).unwrap_or(BLANK)).collect()
}

fn text(bytes: &[u8]) -> String {
    bytes.iter().map(|&it| Charset::Ebcdic.decode(it)).collect::<String>().trim_end().to_owned()
}
