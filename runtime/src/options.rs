//! How a run is set up.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    time::{SystemTime, UNIX_EPOCH},
};

/// The settings of a [`Runtime`](crate::Runtime).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub carriage: Carriage,
    /// The host file of each unit that has one. A program can reach no other.
    pub units: BTreeMap<u16, PathBuf>,
    /// The most bytes that a program may print, and the most that its files may hold.
    pub output_limit: u64,
    /// Whether someone is watching, so that each line must appear as it is written.
    pub interactive: bool,
    /// What DATE and TIME give, in seconds since 1970 began in UTC.
    pub started: u64,
}

/// What becomes of the first character of a printed line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Carriage {
    /// It spaces the paper and is not shown.
    #[default]
    Print,
    /// It stays in place.
    Raw,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            carriage: Carriage::default(),
            units: BTreeMap::new(),
            output_limit: 256 << 20,
            interactive: false,
            started: SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs()),
        }
    }
}
