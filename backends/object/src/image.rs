//! A linked program, ready to load.

use std::sync::Arc;

use oldiron_ir::Location;
use oldiron_machine::Platform;
use serde::{Deserialize, Serialize};

use crate::{Chunk, Line, Needs, Routine, SectionKind};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Image {
    pub platform: Platform,
    /// What memory holds at the start. The rest is zero.
    pub chunks: Vec<Chunk>,
    /// The address of the first instruction.
    pub entry: u32,
    /// The first address past the program and its stack.
    pub end: u32,
    pub needs: Needs,
    /// For each object in link order, where each of its sections went.
    pub map: Vec<Vec<Placement>>,
    /// In order of address.
    pub routines: Vec<Routine<u32>>,
    pub files: Vec<Arc<str>>,
    /// In order of address.
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placement {
    pub name: String,
    pub kind: SectionKind,
    pub address: u32,
    pub size: u32,
}

impl Image {
    /// The routine whose code holds an address.
    pub fn routine_at(&self, address: u32) -> Option<&Routine<u32>> {
        let after = self.routines.partition_point(|routine| routine.start <= address);
        self.routines[..after].last().filter(|routine| address - routine.start < routine.size)
    }

    /// The source of the instruction at an address and parcel.
    pub fn locate(&self, address: u32, parcel: u8) -> Option<Location> {
        let after = self.lines.partition_point(|it| (it.offset, it.parcel) <= (address, parcel));
        let found = self.lines[..after].last().filter(|it| it.line > 0)?;
        Some(Location {
            file: self.files[found.file as usize].clone(),
            line: found.line,
            column: found.column,
        })
    }

    /// The address units that code takes, with its literals and work areas.
    pub fn code_size(&self) -> u32 {
        let code = self.map.iter().flatten().filter(|it| it.kind == SectionKind::Code);
        code.fold(0, |sum, it| sum.saturating_add(it.size))
    }

    pub(crate) fn is_sound(&self) -> bool {
        let target = self.platform.target;
        self.entry < self.end
            && self.end <= target.memory_units()
            && self.chunks.iter().all(|chunk| chunk.fits(target, self.end.into()))
            && self.lines.iter().all(|line| line.is_sound(self.files.len(), self.end.into()))
            && self.routines.is_sorted_by_key(|routine| routine.start)
            && self.routines.iter().all(|routine| routine.linkage < self.end)
    }
}
