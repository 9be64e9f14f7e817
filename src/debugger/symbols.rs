//! Where a program's lines, routines, labels and variables are in its image.

use std::{cmp::Reverse, collections::BTreeMap, path::Path};

use indexmap::{IndexMap, IndexSet};
use oldiron_frontend::symbols::{Place, Scope, Variable};
use oldiron_ir::{GlobalId, Linkage, Module, Storage, layout::Areas};
use oldiron_object::{Image, Line, Placement, Routine, SectionKind};
use oldiron_simulator::Location;

use super::calls::entry;
use crate::{Program, program::Part};

/// A line of one of the image's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SourceLine {
    pub file: u32,
    pub line: u32,
}

#[derive(Default)]
pub(super) struct Symbols {
    scopes: Vec<Scope>,
    /// By the index of the part.
    modules: IndexMap<usize, Placed>,
    main: Option<String>,
    /// Each routine with the line of its heading, whose code only takes the arguments.
    headings: IndexSet<(String, u32)>,
}

/// One module in the image.
struct Placed {
    /// The image's number for each of the module's files that has code.
    files: Vec<Option<u32>>,
    /// In the model's address units.
    globals: Vec<i64>,
}

impl Symbols {
    pub fn new(image: &Image, program: Option<&Program>) -> Self {
        let mut symbols = Self::default();
        for (index, part) in program.iter().flat_map(|it| it.parts.iter().enumerate()) {
            let Part::Module(module) = part else { continue };
            symbols.modules.insert(index, Placed::new(module, &image.map[index], image));
            for (_, function) in module.definitions() {
                let (is_main, line) = (function.linkage == Linkage::Main, function.position.line);
                if is_main {
                    symbols.main = Some(function.name.clone());
                }
                // A main program need have no heading, and may start with a statement.
                if !is_main || function.instructions().all(|inst| inst.position.line != line) {
                    symbols.headings.insert((function.name.clone(), line));
                }
            }
        }
        symbols.scopes = program.map(|it| it.scopes.clone()).unwrap_or_default();
        symbols
    }

    pub fn scopes(&self) -> &[Scope] {
        &self.scopes
    }

    pub fn address(&self, scope: &Scope, global: GlobalId) -> i64 {
        self.modules[&scope.module].globals[global.as_u32() as usize]
    }

    /// The address units that a call of a routine takes over from any earlier call: its saved
    /// variables, and the pointers to its arguments and its frame.
    pub fn taken_by_call(&self, scope: &Scope) -> impl Iterator<Item = i64> {
        scope.variables.iter().flat_map(|variable| {
            let (global, offset, size) = match variable.place {
                Place::Static { global, offset } if variable.is_saved => {
                    (global, offset, variable.size)
                }
                Place::Indirect { global, pointer, .. } => (global, pointer, 1),
                _ => return 0..0,
            };
            let first = self.address(scope, global) + offset as i64;
            first..first + size as i64
        })
    }

    pub fn main_routine<'i>(&self, image: &'i Image) -> Option<&'i Routine<u32>> {
        let is_main = |it: &&Routine<u32>| self.main.as_ref().is_none_or(|main| *main == it.name);
        image.routines.iter().find(is_main)
    }

    pub fn main_scope(&self, image: &Image) -> Option<&Scope> {
        self.scope_at(image, self.body(image, self.main_routine(image)?))
    }

    /// The scope of the routine at an address, or else the innermost that holds its line.
    pub fn scope_at(&self, image: &Image, at: Location) -> Option<&Scope> {
        let (routine, line) = (image.routine_at(at.address), line_at(image, at)?.line);
        let holds = |it: &Placement| (it.address..it.address + it.size).contains(&at.address);
        let scopes = self.scopes.iter().filter(|scope| image.map[scope.module].iter().any(holds));
        let is_named = |scope: &Scope| routine.is_some_and(|it| it.name == scope.routine);
        let scopes = scopes.filter(|scope| scope.lines.contains(&line) || is_named(scope));
        scopes.min_by_key(|&scope| (!is_named(scope), span(scope)))
    }

    /// A scope and those around it, from the inside out.
    pub fn enclosing<'s>(&'s self, inner: &'s Scope) -> Vec<&'s Scope> {
        let surrounds = |it: &&Scope| {
            it.module == inner.module
                && it.lines.contains(inner.lines.start())
                && it.lines.contains(inner.lines.end())
        };
        let mut scopes: Vec<_> = self.scopes.iter().filter(surrounds).collect();
        scopes.sort_by_key(|&scope| (!std::ptr::eq(scope, inner), span(scope)));
        scopes
    }

    /// The line of a label, which is looked for in `near` first.
    pub fn label(&self, name: &str, near: &[&Scope]) -> Option<SourceLine> {
        near.iter().find_map(|scope| {
            let (_, at) = scope.labels.iter().find(|(label, _)| same_name(label, name))?;
            let file = (*self.modules[&scope.module].files.get(at.file.as_u32() as usize)?)?;
            Some(SourceLine { file, line: at.line })
        })
    }

    pub fn is_heading(&self, image: &Image, at: Location) -> bool {
        let place = image.routine_at(at.address).zip(line_at(image, at));
        place.is_some_and(|(routine, it)| self.headings.contains(&(routine.name.clone(), it.line)))
    }

    /// The first statement of a routine, by which time its arguments are in place.
    pub fn body(&self, image: &Image, routine: &Routine<u32>) -> Location {
        let own = || entries(image).filter(|it| is_within(routine, it.offset));
        let Some(heading) = own().next() else { return entry(image, routine) };
        if !self.is_heading(image, start(heading)) {
            return start(heading);
        }
        // One of several entries to a routine is only a heading, and calls the shared body.
        let next = SourceLine { file: heading.file, line: heading.line + 1 };
        let shared = || code_from(image, next).map(|(_, at)| at);
        let is_entry = own().all(|it| (it.line, it.column) == (heading.line, heading.column));
        let first = own().find(|it| it.line != heading.line).map(start);
        let on_heading = || own().find(|it| it.column != heading.column).map(start);
        first.or_else(|| if is_entry { shared() } else { on_heading() }).unwrap_or(start(heading))
    }
}

impl Placed {
    fn new(module: &Module, sections: &[Placement], image: &Image) -> Self {
        let (areas, platform) = (Areas::of(module), image.platform);
        let address = |(id, global): (GlobalId, &oldiron_ir::Global)| {
            let section = sections.iter().find(|it| match global.storage {
                Storage::Private => it.kind == SectionKind::Private,
                Storage::Common => it.kind == SectionKind::Common && it.name == global.name,
                _ => it.kind == SectionKind::Static,
            });
            let first = section.map_or(0, |it| it.address) / platform.target_units_per_cell();
            (i64::from(first) + areas.offsets[id] as i64)
                * i64::from(platform.model.units_per_cell())
        };
        let number = |name| image.files.iter().position(|it| it == name).map(|n| n as u32);
        Self {
            files: module.files.values().map(number).collect(),
            globals: module.globals.iter().map(address).collect(),
        }
    }
}

/// Makes a routine of each entry point in assembly language, as far as the next or the section's end.
pub(super) fn name_entry_points(image: &mut Image, program: &Program) {
    for (part, sections) in program.parts.iter().zip(&image.map) {
        let Part::Object(object) = part else { continue };
        for export in object.exports.iter().filter(|_| object.routines.is_empty()) {
            let (section, offset) = (&sections[export.place.section], export.place.offset);
            let others = object.exports.iter().map(|it| it.place);
            let later =
                others.filter(|it| it.section == export.place.section && it.offset > offset);
            let size = later.map(|it| it.offset).min().unwrap_or(section.size) - offset;
            let start = section.address + offset;
            let name = export.name.clone();
            image.routines.push(Routine { name, start, size, linkage: start, frame: 0 });
        }
    }
    image.routines.sort_by_key(|routine| routine.start);
}

/// Makes each routine's first line start at its first instruction. The line may have begun in the
/// routine before, and an entry word is run only on the way out.
pub(super) fn start_lines_at_entries(image: &mut Image) {
    let mut lines = BTreeMap::from_iter(image.lines.iter().map(|it| (start(it), *it)));
    for routine in &image.routines {
        let (word, first) = (Location::from(routine.start), entry(image, routine));
        let Some((_, &line)) = lines.range(..=first).next_back() else { continue };
        lines.insert(word, Line { offset: word.address, parcel: 0, line: 0, ..line });
        lines.insert(first, Line { offset: first.address, parcel: 0, ..line });
    }
    image.lines = lines.into_values().collect();
}

/// Letter case does not count, nor the full stop after the name of a GOM function.
pub(super) fn same_name(declared: &str, typed: &str) -> bool {
    declared.trim_end_matches('.').eq_ignore_ascii_case(typed.trim_end_matches('.'))
}

pub(super) fn variable<'s>(scope: &'s Scope, name: &str) -> Option<&'s Variable> {
    scope.variables.iter().find(|it| same_name(&it.name, name))
}

/// A routine within another has the outer one's name before its own.
pub(super) fn routine<'i>(image: &'i Image, name: &str) -> Option<&'i Routine<u32>> {
    let is_inner = |it: &&Routine<u32>| it.name.split('.').skip(1).any(|it| same_name(it, name));
    let exact = image.routines.iter().find(|it| same_name(&it.name, name));
    exact.or_else(|| image.routines.iter().find(is_inner))
}

/// A file by its path or the last parts of it.
pub(super) fn file(image: &Image, name: &str) -> Option<u32> {
    let ends_so = |it: &std::sync::Arc<str>| Path::new(&**it).ends_with(name);
    image.files.iter().position(ends_so).map(|index| index as u32)
}

pub(super) fn line_at(image: &Image, at: Location) -> Option<SourceLine> {
    entry_at(image, at).map(|it| SourceLine { file: it.file, line: it.line })
}

/// The line whose code, or a part of it, starts exactly here.
pub(super) fn line_starting(image: &Image, at: Location) -> Option<SourceLine> {
    let entry = entry_at(image, at).filter(|&it| start(it) == at)?;
    Some(SourceLine { file: entry.file, line: entry.line })
}

/// The first line from `wanted` on that has code, and the first of that code.
pub(super) fn code_from(image: &Image, wanted: SourceLine) -> Option<(SourceLine, Location)> {
    let later = entries(image).filter(|it| it.file == wanted.file && it.line >= wanted.line);
    // A routine's heading also stands in the entries that call it, which are smaller.
    let size = |it: &Line| Reverse(image.routine_at(it.offset).map(|routine| routine.size));
    let found = later.min_by_key(|&it| (it.line, size(it)))?;
    Some((SourceLine { line: found.line, ..wanted }, start(found)))
}

fn entry_at(image: &Image, at: Location) -> Option<&Line> {
    let after = image.lines.partition_point(|it| start(it) <= at);
    image.lines[..after].last().filter(|it| it.line > 0)
}

fn entries(image: &Image) -> impl Iterator<Item = &Line> {
    image.lines.iter().filter(|it| it.line > 0)
}

fn start(line: &Line) -> Location {
    Location { address: line.offset, parcel: line.parcel }
}

fn is_within(routine: &Routine<u32>, address: u32) -> bool {
    address.checked_sub(routine.start).is_some_and(|offset| offset < routine.size)
}

fn span(scope: &Scope) -> u32 {
    scope.lines.end().saturating_sub(*scope.lines.start())
}
