//! Works out what each name means, where storage lies, and how loops nest.

mod control;
mod declarations;
mod routines;
mod storage;

use std::rc::Rc;

use indexmap::IndexMap;
use oldiron_frontend::Span;
use oldiron_machine::Model;
use rustc_hash::FxBuildHasher;

pub use self::{
    control::Control,
    routines::{Entry, Routines},
    storage::{Area, Slot, constant_offset},
};
use crate::{
    ast::{Expr, Extent, Name, Unit},
    report::{Report, Result, refuse},
    types::DataType,
};

/// All the units of a file.
pub struct Program<'a> {
    pub scopes: Vec<Scope<'a>>,
    pub routines: Routines,
}

/// The names of one unit.
pub struct Scope<'a> {
    pub unit: &'a Unit,
    /// Every name that is declared or called. Any other is a variable of its implicit type.
    pub symbols: IndexMap<Rc<str>, Symbol<'a>, FxBuildHasher>,
    pub areas: Vec<Area>,
    pub control: Control,
    /// The index after the last statement that defines a statement function.
    pub definitions_end: usize,
    /// The type for each initial letter, and then for `$`.
    implicit: [DataType; 27],
}

#[derive(Debug)]
pub struct Symbol<'a> {
    /// Its first appearance.
    pub name: Name,
    pub declared_type: Option<DataType>,
    pub extents: &'a [Extent],
    pub class: Class<'a>,
    pub is_dummy: bool,
    /// Where an array or a variable that shares storage lies.
    pub slot: Option<Slot>,
}

#[derive(Clone, Copy, Debug)]
pub enum Class<'a> {
    /// A variable or an array.
    Data,
    /// It is called, or has arguments after it, and is not declared to be anything else.
    Called,
    External,
    /// The index of the definition among the statements, its dummies and its value.
    StatementFunction(usize, &'a [Expr], &'a Expr),
    Namelist(&'a [Name]),
    /// The place in a RETURNS list, from 1.
    Returns(usize),
}

pub fn resolve<'a>(units: &'a [Unit], model: Model, report: &mut Report) -> Program<'a> {
    let scopes: Vec<_> = units.iter().map(|unit| Scope::new(unit, model, report)).collect();
    Program { routines: Routines::new(&scopes, model, report), scopes }
}

impl<'a> Scope<'a> {
    fn new(unit: &'a Unit, model: Model, report: &mut Report) -> Self {
        let is_integer = |n| (b'I'..=b'N').contains(&(b'A' + n as u8));
        let implicit =
            std::array::from_fn(|n| if is_integer(n) { DataType::Integer } else { DataType::Real });
        let control = Control::new(unit, report);
        let mut scope = Self {
            unit,
            symbols: IndexMap::default(),
            areas: Vec::new(),
            control,
            definitions_end: 0,
            implicit,
        };
        scope.declare(report);
        scope.allocate(model, report);
        scope.classify(report);
        control::check_order(unit, scope.definitions_end, report);
        scope
    }

    pub fn symbol(&self, name: &Name) -> Option<&Symbol<'a>> {
        self.symbols.get(&name.text)
    }

    pub fn class(&self, name: &Name) -> Class<'a> {
        self.symbol(name).map_or(Class::Data, |symbol| symbol.class)
    }

    pub fn type_of(&self, name: &Name) -> DataType {
        let letter = usize::from(name.text.as_bytes()[0].wrapping_sub(b'A')).min(26);
        self.symbol(name).and_then(|symbol| symbol.declared_type).unwrap_or(self.implicit[letter])
    }

    /// Empty unless the name is an array.
    pub fn extents(&self, name: &Name) -> &'a [Extent] {
        self.symbol(name).map_or(&[], |symbol| symbol.extents)
    }

    pub fn is_dummy(&self, name: &Name) -> bool {
        self.symbol(name).is_some_and(|symbol| symbol.is_dummy)
    }

    /// The number of elements, with adjustable dimensions taken as 1.
    pub fn element_count(&self, name: &Name) -> u64 {
        self.extents(name)
            .iter()
            .fold(1, |count, extent| count.saturating_mul(extent.fixed().unwrap_or(1)))
    }

    pub fn check_subscript_count(&self, name: &Name, count: usize) -> Result<()> {
        match self.extents(name).len() {
            rank if count <= rank => Ok(()),
            0 => refuse(
                name.span,
                format!("{name} has subscripts, but no dimensions are declared for it"),
            ),
            rank => refuse(
                name.span,
                format!("{name} has {count} subscripts here, but is declared with only {rank}"),
            ),
        }
    }

    /// The span of the END line.
    pub fn end(&self) -> Span {
        self.unit.statements.last().map_or(self.unit.heading.name.span, |end| end.span)
    }

    fn enter(&mut self, name: &Name) -> &mut Symbol<'a> {
        self.symbols.entry(name.text.clone()).or_insert_with(|| Symbol {
            name: name.clone(),
            declared_type: None,
            extents: &[],
            class: Class::Data,
            is_dummy: false,
            slot: None,
        })
    }
}

impl Class<'_> {
    /// What the name is, for messages.
    pub fn description(self) -> &'static str {
        match self {
            Self::Data => "a variable",
            Self::Called | Self::External => "a routine",
            Self::StatementFunction(..) => "a statement function",
            Self::Namelist(_) => "a NAMELIST group",
            Self::Returns(_) => "a RETURNS name",
        }
    }
}
