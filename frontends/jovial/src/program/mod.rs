//! A deck with its names resolved, its formulas typed and its data laid out.

mod code;
mod direct;
mod formula;

use std::{ops::RangeInclusive, rc::Rc};

use cranelift_entity::PrimaryMap;
use indexmap::IndexMap;
use oldiron_frontend::{
    handles,
    layout::{Extent, Shape},
};
use oldiron_ir::Position;
use oldiron_machine::Exact;

pub use self::{code::*, direct::*, formula::*};
use crate::{
    ast::{DeckKind, Name},
    types::{ItemType, WORD_BITS},
};

handles!(ItemId AreaId RegionId TableId RoutineId LabelId SwitchId ReferenceId);

pub struct Program {
    pub kind: DeckKind,
    pub items: PrimaryMap<ItemId, Item>,
    pub areas: PrimaryMap<AreaId, Area>,
    pub regions: PrimaryMap<RegionId, Region>,
    pub tables: PrimaryMap<TableId, Table>,
    /// The first is the main program, which in other kinds of deck has no statements.
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub labels: PrimaryMap<LabelId, Label>,
    pub switches: PrimaryMap<SwitchId, Switch>,
    /// What each use of a goto name stands for. One in error stands for nothing.
    pub targets: PrimaryMap<ReferenceId, Option<Target>>,
    /// The machine code of each main program or procedure that has any.
    pub direct: IndexMap<RoutineId, Direct>,
}

/// A simple item, an array or a table item. An index, a NENT word and a file's status are too.
pub struct Item {
    pub name: Name,
    pub ty: ItemType,
    pub role: Role,
    /// The main program or procedure that declares it.
    pub scope: RoutineId,
    pub area: AreaId,
    /// The bits of the first instance, from the start of the area.
    pub extent: Extent,
    /// Whether its words hold other items too. If not, it lies at their right end.
    pub packed: bool,
    pub dimensions: Vec<Dimension>,
    pub presets: Vec<Preset>,
    /// Whether BIT, BYTE, CHAR, MANT or ODD is ever used to change it.
    pub changed_in_part: bool,
    /// The lines that name it.
    pub mentions: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declared,
    InTable(TableId),
    Index,
    /// The NENT word of a table of at most this many entries.
    Nent(u64),
    /// The status of the file on this unit.
    File(u8),
}

#[derive(Clone, Copy)]
pub struct Dimension {
    pub size: u64,
    pub stride: u64,
}

pub struct Preset {
    /// In words from the first instance.
    pub offset: u64,
    pub value: Initial,
    pub position: Position,
}

pub enum Initial {
    Number(i128),
    Floating(Exact),
    Literal(Rc<[u8]>),
}

/// The words of a simple item, an array or a table with its NENT word: what OVERLAY arranges.
pub struct Area {
    pub name: Name,
    pub words: u64,
    /// The word that its name stands for: 1 for a table, and otherwise 0.
    pub origin: u64,
    pub home: Home,
    pub in_pool: bool,
    /// Whether its words can be reached other than through its own items.
    pub shared: bool,
    /// Whether an IO statement or machine code takes its words as they are, set or not.
    pub is_read_raw: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// OVERLAY may still have a say.
    Unplaced,
    /// This many words into a region.
    Static(RegionId, u64),
    /// Wherever the actual parameter is. A close that is a parameter is such an area too.
    Formal(RoutineId),
}

/// Areas that OVERLAY has tied together, or one area alone.
pub struct Region {
    pub name: Name,
    pub words: u64,
    pub in_pool: bool,
}

pub struct Table {
    pub area: AreaId,
    pub shape: Shape,
    pub variable: bool,
    pub nent: ItemId,
}

/// The main program, a procedure or a close.
pub struct Routine {
    pub name: Name,
    pub kind: RoutineKind,
    /// The routine that it is declared in.
    pub parent: Option<RoutineId>,
    pub formals: Vec<Formal>,
    /// A function's own item.
    pub result: Option<ItemId>,
    pub body: Vec<Statement>,
    pub end: Position,
    pub lines: RangeInclusive<u32>,
    pub has_closes: bool,
    /// Whether a call of it can end in a jump to another routine's statement.
    pub escapes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Main,
    Procedure,
    Close,
}

#[derive(Clone, Copy)]
pub enum Formal {
    Input(ItemId),
    Output(ItemId),
    /// An array, a table or a close.
    Address(AreaId),
    Exit(LabelId),
}

pub struct Label {
    /// Those of a for statement's own making have none.
    pub name: Option<Name>,
    pub routine: RoutineId,
    /// Whether another routine jumps to it.
    pub remote: bool,
}

pub struct Switch {
    pub name: Name,
    pub cases: Cases,
}

pub enum Cases {
    Indexed(Vec<Option<Jump>>),
    Matched(ItemId, Vec<(Expression, Jump)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Label(LabelId),
    Close(RoutineId),
    FormalClose(AreaId),
    Switch(SwitchId),
}

impl Program {
    pub const MAIN: RoutineId = RoutineId(0);

    pub fn new(kind: DeckKind) -> Self {
        Self {
            kind,
            items: PrimaryMap::new(),
            areas: PrimaryMap::new(),
            regions: PrimaryMap::new(),
            tables: PrimaryMap::new(),
            routines: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            switches: PrimaryMap::new(),
            targets: PrimaryMap::new(),
            direct: IndexMap::new(),
        }
    }

    /// The routine and those that it lies in, from the inside out.
    pub fn ancestry(&self, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
        std::iter::successors(Some(routine), |&inner| self.routines[inner].parent)
    }

    /// How many subscripts a GOTO gives.
    pub fn rank(&self, target: Target) -> usize {
        let Target::Switch(switch) = target else { return 0 };
        match self.switches[switch].cases {
            Cases::Indexed(_) => 1,
            Cases::Matched(item, _) => self.items[item].dimensions.len(),
        }
    }

    /// Each item that is no parameter's, with its area's region and first word there.
    pub fn static_items(&self) -> impl Iterator<Item = (&Item, RegionId, u64)> {
        self.items.values().filter_map(|item| match self.areas[item.area].home {
            Home::Static(region, start) => Some((item, region, start)),
            _ => None,
        })
    }

    /// Whether the bits to the left of the item in its words are known to be as a store left them.
    pub fn is_tidy(&self, item: &Item) -> bool {
        !item.packed && !item.changed_in_part && !self.areas[item.area].shared
    }
}

impl Routine {
    /// Its statement parameters.
    pub fn exits(&self) -> impl Iterator<Item = LabelId> {
        self.formals
            .iter()
            .filter_map(|it| if let Formal::Exit(label) = *it { Some(label) } else { None })
    }
}

/// The bits of an item that has `stride`-spaced words to itself, from this word on.
pub fn unpacked(ty: &ItemType, word: u64, stride: u64) -> Extent {
    let (first, size) = ((ty.words() * WORD_BITS - ty.bits()).into(), ty.bits().into());
    Extent { word, stride, first, size }
}
