//! The routines and common blocks of a whole file, and which of them each overlay sees.

use std::rc::Rc;

use indexmap::IndexMap;
use oldiron_frontend::lower::check::Kind;
use oldiron_machine::Model;
use petgraph::{algo::kosaraju_scc, graph::DiGraph, visit::EdgeRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, Scope, Symbol};
use crate::{
    ast::{Heading, Name, Overlay, Reference, UnitKind},
    library::Builtin,
    report::Report,
    types::DataType,
};

#[derive(Default)]
pub struct Routines {
    /// The entries of each unit, its own first.
    pub entries: Vec<Vec<Entry>>,
    /// The unit and the entry of each definition of a name.
    by_name: FxHashMap<Rc<str>, Vec<(usize, usize)>>,
    /// The unit that is each overlay's main program.
    pub programs: IndexMap<Overlay, usize>,
    blocks: FxHashSet<(Overlay, Rc<str>)>,
    /// Whether the program asks about ends of file after its READs, as CDC programs do.
    pub tests_for_ends: bool,
}

/// A way into a unit.
pub struct Entry {
    pub name: Name,
    /// The name for the linker, which differs if an earlier overlay has the name too.
    pub link_name: String,
    pub overlay: Overlay,
    /// The index of its unit.
    unit: usize,
    pub result: Option<DataType>,
    pub dummies: Vec<(Name, Kind)>,
}

impl Routines {
    pub(super) fn new(scopes: &[Scope], model: Model, report: &mut Report) -> Self {
        let mut routines = Self::default();
        let mut given_arguments = FxHashMap::default();
        for reference in scopes.iter().flat_map(|scope| scope.unit.references.values()) {
            *given_arguments.entry(&reference.name.text).or_insert(false) |=
                reference.arguments > 0;
        }
        for (index, scope) in scopes.iter().enumerate() {
            routines.entries.push(Vec::new());
            for heading in scope.unit.headings() {
                // A bare ENTRY has its routine's arguments in CDC FORTRAN, and none in IBM's.
                let given = given_arguments
                    .get(&heading.name.text)
                    .copied()
                    .unwrap_or(model == Model::Cdc6600);
                let inherits = heading.dummies.is_none() && (given || scope.unit.is_function());
                routines.add(scope, Entry::new(index, scope, heading, inherits), report);
            }
            let blocks = scope.areas.iter().filter(|area| area.is_common);
            routines.blocks.extend(blocks.map(|area| (scope.unit.overlay, area.name.text.clone())));
        }
        // A main program is never called, so its name must not hide a routine.
        for &unit in routines.programs.values() {
            let entry = &mut routines.entries[unit][0];
            let name = &entry.name.text;
            if given_arguments.contains_key(name)
                || routines.by_name.contains_key(name)
                || Builtin::find(name).is_some()
            {
                entry.link_name += ".main";
            }
        }
        routines.warn_of_recursion(scopes, report);
        routines.tests_for_ends = scopes.iter().any(|scope| routines.has_file_test(scope));
        routines
    }

    /// The definition that a call from `overlay` reaches: the nearest one in memory, else any.
    pub fn find(&self, name: &str, overlay: Overlay) -> Option<&Entry> {
        let mut all =
            self.by_name.get(name)?.iter().map(|&(unit, entry)| &self.entries[unit][entry]);
        overlay
            .chain()
            .into_iter()
            .find_map(|level| all.clone().find(|it| it.overlay == level))
            .or_else(|| all.next())
    }

    /// The overlay that holds the block which `overlay` knows by this name.
    pub fn block_owner(&self, name: &Name, overlay: Overlay) -> Overlay {
        let declares = |level: &Overlay| {
            name.text.is_empty() || self.blocks.contains(&(*level, name.text.clone()))
        };
        overlay.chain().into_iter().rev().find(declares).unwrap_or(overlay)
    }

    fn add(&mut self, scope: &Scope, mut entry: Entry, report: &mut Report) {
        let name = entry.name.clone();
        let overlay = entry.overlay;
        let index = entry.unit;
        match scope.unit.kind {
            UnitKind::BlockData => {}
            UnitKind::Program(_) => {
                if *self.programs.entry(overlay).or_insert(index) != index && !scope.unit.damaged {
                    let message = "a second main program starts here: is a heading or an OVERLAY \
                                   card missing, or an END misplaced?";
                    report.error(name.span, message);
                }
                entry.link_name = overlay.qualify(&name.text);
            }
            _ => {
                match self.find(&name.text, overlay) {
                    Some(other) if other.overlay == overlay => {
                        let line = other.name.span.start.line;
                        report
                            .error(name.span, format!("{name} is already defined on line {line}"));
                    }
                    Some(_) => {
                        entry.link_name =
                            format!("{name}.{}.{}", overlay.primary, overlay.secondary)
                    }
                    None => {}
                }
                self.by_name.entry(name.text).or_default().push((index, self.entries[index].len()));
            }
        }
        self.entries[index].push(entry);
    }

    /// It is only a warning, since the path that closes the circle may never be taken.
    fn warn_of_recursion(&self, scopes: &[Scope], report: &mut Report) {
        let mut calls = DiGraph::<(), &Name>::new();
        let nodes: Vec<_> = scopes.iter().map(|_| calls.add_node(())).collect();
        for (scope, &caller) in scopes.iter().zip(&nodes) {
            for Symbol { name, class, is_dummy, .. } in scope.symbols.values() {
                if matches!(class, Class::Called)
                    && !is_dummy
                    && Builtin::find(&name.text).is_none()
                    && let Some(callee) = self.find(&name.text, scope.unit.overlay)
                {
                    calls.add_edge(caller, nodes[callee.unit], name);
                }
            }
        }
        for circle in kosaraju_scc(&calls).into_iter().filter(|it| it.len() > 1) {
            let circle: FxHashSet<_> = circle.into_iter().collect();
            let inner = circle
                .iter()
                .flat_map(|&unit| calls.edges(unit))
                .filter(|call| circle.contains(&call.target()));
            if let Some(name) = inner.map(|call| *call.weight()).max_by_key(|name| name.span.start)
            {
                report.warning(
                    name.span,
                    format!("{name} can lead back to this routine, and FORTRAN has no recursion"),
                );
            }
        }
    }

    fn has_file_test(&self, scope: &Scope) -> bool {
        [Reference::FILE_TEST, "EOF", "UNIT"].into_iter().any(|name| {
            let is_called = scope
                .symbols
                .get(name)
                .is_some_and(|it| matches!(it.class, Class::Called | Class::External));
            is_called && !self.by_name.contains_key(name)
        })
    }
}

impl Entry {
    fn new(unit: usize, scope: &Scope, heading: &Heading, inherits: bool) -> Self {
        let pattern = if inherits { &scope.unit.heading } else { heading };
        let is_typed = scope.symbol(&heading.name).is_some_and(|it| it.declared_type.is_some());
        let kind = |name: &Name| match scope.class(name) {
            Class::Called | Class::External => Kind::Routine,
            _ => scope.type_of(name).kind(),
        };
        let ty = scope.type_of(if is_typed { &heading.name } else { &pattern.name });
        let dummies = pattern.dummies.iter().flatten();
        Self {
            name: heading.name.clone(),
            link_name: heading.name.text.to_string(),
            overlay: scope.unit.overlay,
            unit,
            result: scope.unit.is_function().then_some(ty),
            dummies: dummies.map(|name| (name.clone(), kind(name))).collect(),
        }
    }
}
