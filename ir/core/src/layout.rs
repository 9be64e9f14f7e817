//! Where storage goes. The interpreter and the linker share these rules, so a program sees the
//! same addresses in both, on every target.
//!
//! Exposed storage comes first in memory: each module's static globals, then the labelled common
//! blocks in order of first mention, then blank common. The library's follows, as its size depends
//! on the target.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use oldiron_machine::Platform;

use crate::{Diagnostic, GlobalId, Location, Module, Storage};

/// The cells below this belong to the machine's own system.
pub const FIRST_CELL: u64 = 256;

/// Spare cells at each end of exposed storage, so that a slight overrun is as harmless as it was.
const MARGIN: u64 = 64;

/// The places of a module's globals within its two areas, in cells.
#[derive(Default)]
pub struct Areas {
    /// A common block is an area of its own, and is at 0.
    pub offsets: SecondaryMap<GlobalId, u64>,
    pub exposed: u64,
    pub private: u64,
}

/// The places of all exposed areas of a program, in cells.
pub struct Exposed {
    /// One for each module.
    pub statics: Vec<u64>,
    pub commons: IndexMap<String, u64>,
    pub cells: Range<u64>,
}

/// Something that takes up memory, for the message that says a program is too large.
pub struct Occupant {
    pub name: String,
    /// In the target's address units.
    pub size: u64,
    pub location: Option<Location>,
}

/// The first place from `cell` on where the GE-635 can load a pair of words.
pub fn even(cell: u64) -> u64 {
    cell.saturating_add(1) & !1
}

/// The name of each common block that a module mentions, and its size in cells.
pub fn commons(module: &Module) -> impl Iterator<Item = (&str, u64)> {
    let blocks = module.globals.values().filter(|it| it.storage == Storage::Common);
    blocks.map(|it| (it.name.as_str(), it.cells(module.model)))
}

impl Areas {
    pub fn of(module: &Module) -> Self {
        let mut areas = Self::default();
        for (id, global) in &module.globals {
            let end = match global.storage {
                Storage::Common => continue,
                Storage::Static => &mut areas.exposed,
                Storage::Private => &mut areas.private,
            };
            let cells = global.cells(module.model);
            areas.offsets[id] = if cells > 1 { even(*end) } else { *end };
            *end = areas.offsets[id].saturating_add(cells);
        }
        areas
    }
}

impl Exposed {
    /// Takes the size of each module's area, how many of the modules are the user's own, and the
    /// name and size of each mention of a block.
    pub fn place<'a>(
        statics: &[u64],
        own: usize,
        commons: impl Iterator<Item = (&'a str, u64)>,
    ) -> Self {
        let mut end = FIRST_CELL + MARGIN;
        let mut take = |cells: u64| {
            let next = even(end.saturating_add(cells));
            std::mem::replace(&mut end, next)
        };
        let mut starts: Vec<_> = statics[..own].iter().copied().map(&mut take).collect();
        let mut sizes = IndexMap::<&str, u64>::new();
        for (name, cells) in commons {
            let size = sizes.entry(name).or_default();
            *size = cells.max(*size);
        }
        sizes.sort_by_cached_key(|name, _| name.is_empty());
        let commons =
            sizes.into_iter().map(|(name, cells)| (name.to_owned(), take(cells))).collect();
        take(MARGIN);
        starts.extend(statics[own..].iter().copied().map(take));
        Self { statics: starts, commons, cells: FIRST_CELL..end }
    }
}

impl Occupant {
    /// The globals of a module.
    pub fn globals(module: &Module, platform: Platform) -> impl Iterator<Item = Self> {
        module.globals.values().map(move |global| Self {
            name: match (global.storage, global.name.as_str()) {
                (Storage::Common, "") => "blank common".to_owned(),
                (Storage::Common, name) => format!("common block {name}"),
                (_, name) => name.to_owned(),
            },
            size: global
                .cells(module.model)
                .saturating_mul(platform.target_units_per_cell().into()),
            location: module.locate(global.position),
        })
    }
}

/// Refuses a program that needs more address units than the target has.
pub fn check_fit(
    platform: Platform,
    needed: u64,
    occupants: impl Iterator<Item = Occupant>,
) -> Result<(), Diagnostic> {
    let target = platform.target;
    let available = target.memory_units();
    if needed <= available.into() {
        return Ok(());
    }
    let units = target.units_name();
    let mut largest: Vec<_> = occupants.collect();
    largest.sort_by(|a, b| (b.size, &a.name).cmp(&(a.size, &b.name)));
    let mut seen = indexmap::IndexSet::new();
    largest.retain(|it| seen.insert(it.name.clone()));
    let message = format!(
        "the program needs {needed} {units}, and the memory of the {target} has {available}"
    );
    let mut error =
        Diagnostic::error(message).at(largest.first().and_then(|it| it.location.clone()));
    error
        .notes
        .extend(largest.iter().take(5).map(|it| format!("{} takes {} {units}", it.name, it.size)));
    Err(error)
}
