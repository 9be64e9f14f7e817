//! One compiled or assembled module.

use std::sync::Arc;

use indexmap::IndexMap;
use oldiron_ir::{Constant, Frame, FuncId, Linkage, Location, Module, Op};
use oldiron_machine::{Model, Target};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Object {
    pub target: Target,
    /// Code written by hand has none, and links with any.
    pub model: Option<Model>,
    pub sections: Vec<Section>,
    pub exports: Vec<Export>,
    pub imports: Vec<Import>,
    /// The export that is the main program.
    pub main: Option<String>,
    /// The source files that the lines refer to.
    pub files: Vec<Arc<str>>,
    pub routines: Vec<Routine<Place>>,
    pub needs: Needs,
}

/// A stretch of memory that the linker places whole, at an even word.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Section {
    pub name: String,
    pub kind: SectionKind,
    pub size: u64,
    /// Words, if it must start at a multiple of more than two.
    #[serde(default)]
    pub alignment: u8,
    /// What no chunk covers is zero.
    pub chunks: Vec<Chunk>,
    pub relocations: Vec<Relocation>,
    /// In order of offset.
    pub lines: Vec<Line>,
    /// The largest things in it, for the message that says a program does not fit.
    pub largest: Vec<(String, u64, Option<Location>)>,
    /// In order of offset.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
}

/// A fact about a place in a section that only assembly text and listings show.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    pub offset: u32,
    pub kind: MarkKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MarkKind {
    Name(String),
    /// What follows is data. Every section but code starts so.
    Data,
    Instructions,
    /// In the 370 code that follows, a register holds this address.
    Base {
        register: u8,
        symbol: Symbol,
        addend: i64,
    },
    /// The register is a base no longer.
    Drop(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SectionKind {
    /// The module's exposed storage. An object has at most one.
    Static,
    /// Shared by name, with the largest size. Blank common has the empty name.
    Common,
    /// Storage that no computed address is meant to reach.
    Private,
    /// Instructions, with their literals and work areas.
    Code,
}

/// The contents of consecutive address units.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Chunk {
    pub offset: u32,
    pub units: Vec<u64>,
    /// How many more times the units follow. It is zero except in a file.
    #[serde(default, skip_serializing_if = "crate::repeats::is_none")]
    pub(crate) again: u32,
}

/// A field that the linker fills with a symbol's address plus `addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relocation {
    pub offset: u32,
    pub field: Field,
    pub symbol: Symbol,
    pub addend: i64,
}

/// Some bits of the word that starts at an offset. They hold a number in the target's sign form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    /// How many bits of the word lie to the right of it.
    pub shift: u8,
    pub bits: u8,
}

/// An index into an object's sections or imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Symbol {
    Section(usize),
    Import(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub section: usize,
    pub offset: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Export {
    pub name: String,
    pub place: Place,
    pub location: Option<Location>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Import {
    pub name: String,
    /// The first routine that names it, and where.
    pub caller: Option<String>,
    pub location: Option<Location>,
}

/// A routine's extent, for tracebacks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Routine<Address> {
    pub name: String,
    pub start: Address,
    pub size: u32,
    /// The words in which it keeps its way back.
    pub linkage: Address,
    /// The address units of stack that each call takes, if it is recursive.
    #[serde(default)]
    pub frame: u32,
}

/// The source of the instructions from here to the next entry. Line 0 means that they have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[u32; 5]", into = "[u32; 5]")]
pub struct Line {
    pub offset: u32,
    /// Which quarter of the word, where a word holds several instructions.
    pub parcel: u8,
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

/// What a program costs only if it uses it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Needs {
    /// All of the machine's memory, for the storage service.
    pub heap: bool,
    /// A stack, for recursion.
    pub stack: bool,
    /// The timing model, for the clock service.
    pub clock: bool,
}

impl Object {
    pub fn new(target: Target, model: Option<Model>) -> Self {
        Self {
            target,
            model,
            sections: Vec::new(),
            exports: Vec::new(),
            imports: Vec::new(),
            main: None,
            files: Vec::new(),
            routines: Vec::new(),
            needs: Needs::default(),
        }
    }

    /// Whether a place is within one of its sections, or at the end of one.
    pub fn contains(&self, place: Place) -> bool {
        self.sections.get(place.section).is_some_and(|it| u64::from(place.offset) <= it.size)
    }

    /// Whether every index and offset leads somewhere.
    pub(crate) fn is_sound(&self) -> bool {
        let statics = self.sections.iter().filter(|it| it.kind == SectionKind::Static);
        statics.count() <= 1
            && self.sections.iter().all(|section| self.holds(section))
            && self.exports.iter().all(|export| self.contains(export.place))
            && self.routines.iter().all(|it| self.contains(it.start) && self.contains(it.linkage))
    }

    fn holds(&self, section: &Section) -> bool {
        let relocation_is_sound = |it: &Relocation| {
            let known = match it.symbol {
                Symbol::Section(index) => index < self.sections.len(),
                Symbol::Import(index) => index < self.imports.len(),
            };
            known
                && u32::from(it.field.shift) + u32::from(it.field.bits) <= self.target.word_bits()
                && u64::from(it.offset) + u64::from(self.target.units_per_word()) <= section.size
        };
        section.chunks.iter().all(|chunk| chunk.fits(self.target, section.size))
            && section.relocations.iter().all(relocation_is_sound)
            && section.lines.iter().all(|it| it.is_sound(self.files.len(), section.size))
    }
}

impl Export {
    pub fn new(name: &str, place: Place, location: Option<Location>) -> Self {
        Self { name: name.to_owned(), place, location }
    }
}

impl Import {
    pub fn new(name: &str, location: Option<Location>) -> Self {
        Self { name: name.to_owned(), caller: None, location }
    }

    /// What a module imports, whether or not a call to it is left.
    pub fn all_of(module: &Module) -> impl Iterator<Item = (FuncId, Self)> {
        let mut callers = IndexMap::new();
        for (_, function) in module.definitions() {
            let called = function.instructions().filter_map(|inst| match inst.op {
                Op::Call(id) => Some(id),
                _ => None,
            });
            let named =
                function.values().filter_map(|value| match function.as_constant(value)? {
                    Constant::Function(id) => Some(*id),
                    _ => None,
                });
            called.chain(named).for_each(|id| _ = callers.entry(id).or_insert(&function.name));
        }
        module.functions.iter().filter(|(_, it)| it.linkage == Linkage::Import).map(
            move |(id, it)| {
                let caller = callers.get(&id).map(|name| Frame::new(name, None).routine);
                (id, Self { name: it.name.clone(), caller, location: module.locate(it.position) })
            },
        )
    }
}

impl Section {
    pub fn new(name: &str, kind: SectionKind, size: u64) -> Self {
        let (chunks, relocations, lines, largest, marks) = Default::default();
        Self {
            name: name.to_owned(),
            kind,
            size,
            alignment: 0,
            chunks,
            relocations,
            lines,
            largest,
            marks,
        }
    }

    /// Gives the unit at `offset` a value.
    pub fn put(&mut self, offset: u32, unit: u64) {
        Chunk::append(&mut self.chunks, offset, unit);
    }
}

impl Chunk {
    pub(crate) fn append(chunks: &mut Vec<Self>, offset: u32, unit: u64) {
        match chunks.last_mut() {
            Some(last) if last.offset as usize + last.units.len() == offset as usize => {
                last.units.push(unit)
            }
            _ => chunks.push(Self { offset, units: vec![unit], again: 0 }),
        }
    }

    pub(crate) fn fits(&self, target: Target, size: u64) -> bool {
        u64::from(self.offset) + self.units.len() as u64 <= size
            && self.units.iter().all(|unit| unit >> target.unit_bits() == 0)
    }
}

impl Line {
    pub(crate) fn is_sound(&self, files: usize, size: u64) -> bool {
        u64::from(self.offset) <= size && (self.line == 0 || (self.file as usize) < files)
    }
}

impl From<[u32; 5]> for Line {
    fn from([offset, parcel, file, line, column]: [u32; 5]) -> Self {
        Self { offset, parcel: parcel as u8, file, line, column }
    }
}

impl From<Line> for [u32; 5] {
    fn from(it: Line) -> Self {
        [it.offset, it.parcel.into(), it.file, it.line, it.column]
    }
}

impl Needs {
    #[must_use]
    pub fn with(self, other: Self) -> Self {
        Self {
            heap: self.heap || other.heap,
            stack: self.stack || other.stack,
            clock: self.clock || other.clock,
        }
    }
}
