//! A module as instructions, data and labels, ready to be assembled.

use cranelift_entity::{PrimaryMap, entity_impl};
use oldiron_ir::{Location, Position};
use oldiron_machine::Platform;
use oldiron_object::{Field, Import, Object, Place};

/// An address that is not known until the module is assembled or linked.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(u32);
entity_impl!(Label, "L");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// The place of an [`Item::Label`].
    Code,
    Data(Place),
    /// An index into the object's imports.
    Import(usize),
}

#[derive(Default)]
pub struct Labels(PrimaryMap<Label, (Meaning, Option<String>)>);

/// `label + addend`, less `base` if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expr {
    pub label: Label,
    pub addend: i64,
    /// A label of the code that a base register holds.
    pub base: Option<Label>,
}

#[derive(Clone, Debug)]
pub enum Item<I> {
    /// It starts an address unit.
    Label(Label),
    /// The source of the instructions that follow.
    Position(Position),
    /// A register becomes the base for a label and what follows it, or stops being one.
    Base(u8, Option<Label>),
    /// Skips to a multiple of some address units. Control never passes through it.
    Align(u32),
    /// An instruction, and what goes in its address field if that is not a plain number.
    Instruction(I, Option<Expr>),
    Word(u64),
    /// A word with an address in one of its fields.
    Address(u64, Field, Expr),
    /// Some address units that start as zero.
    Reserve(u32),
}

pub struct RoutineLabels {
    pub name: String,
    pub entry: Label,
    pub end: Label,
    pub linkage: Label,
    pub frame: u32,
}

pub struct Assembly<I> {
    /// The object as far as it is known: all but its code, exports and routines.
    pub object: Object,
    pub platform: Platform,
    pub labels: Labels,
    pub code: Vec<Item<I>>,
    pub exports: Vec<(Label, Option<Location>)>,
    pub routines: Vec<RoutineLabels>,
}

impl Labels {
    /// A new label for a place in the code.
    pub fn fresh(&mut self) -> Label {
        self.0.push((Meaning::Code, None))
    }

    pub fn named(&mut self, name: &str, meaning: Meaning) -> Label {
        self.0.push((meaning, Some(name.to_owned())))
    }

    pub fn meaning(&self, label: Label) -> Meaning {
        self.0[label].0
    }

    /// The name of the routine, variable or section that a label stands for. It need not be unique.
    pub fn name(&self, label: Label) -> Option<&str> {
        self.0[label].1.as_deref()
    }
}

impl Expr {
    pub fn new(label: Label, addend: i64) -> Self {
        Self { label, addend, base: None }
    }
}

impl From<Label> for Expr {
    fn from(label: Label) -> Self {
        Self::new(label, 0)
    }
}

impl<I> Assembly<I> {
    pub(crate) fn new(platform: Platform) -> Self {
        let object = Object::new(platform.target, Some(platform.model));
        Self {
            object,
            platform,
            labels: Labels::default(),
            code: Vec::new(),
            exports: Vec::new(),
            routines: Vec::new(),
        }
    }

    pub(crate) fn import(&mut self, import: Import) -> Label {
        let label = self.labels.named(&import.name, Meaning::Import(self.object.imports.len()));
        self.object.imports.push(import);
        label
    }

    pub(crate) fn end_routine(&mut self, entry: Label, linkage: Label, frame: u32) {
        let (end, name) =
            (self.labels.fresh(), self.labels.name(entry).unwrap_or_default().to_owned());
        self.code.push(Item::Label(end));
        self.routines.push(RoutineLabels { name, entry, end, linkage, frame });
    }
}
