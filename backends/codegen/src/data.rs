//! A module's storage as sections, and a label for each of its globals and functions.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oldiron_ir::{
    Diagnostic, FuncId, Function, GlobalId, Linkage, Module, Storage,
    layout::{Areas, Exposed, Occupant, check_fit, commons, even},
};
use oldiron_machine::{Cell, Platform, mask};
use oldiron_object::{Import, Mark, MarkKind, Place, Section, SectionKind};

use crate::{Assembly, Label, Meaning, steps::Reach};

/// How many of a section's globals a message about its size can name.
const LARGEST: usize = 5;

#[derive(Default)]
pub(crate) struct Symbols {
    globals: SecondaryMap<GlobalId, Label>,
    functions: SecondaryMap<FuncId, Label>,
    /// The label of each section's start, its kind and its size.
    sections: Vec<(Label, SectionKind, u64)>,
}

impl Symbols {
    pub fn section(&self, index: usize) -> Label {
        self.sections[index].0
    }

    pub fn reach(&self, section: usize, offset: i64) -> Reach {
        match self.sections[section] {
            (_, SectionKind::Private, _) => Reach::Private,
            (.., size) if (0..size as i64).contains(&offset) => Reach::WithinSection,
            _ => Reach::Anywhere,
        }
    }

    pub fn global(&self, id: GlobalId) -> Label {
        self.globals[id]
    }

    pub fn function(&self, id: FuncId) -> Label {
        self.functions[id]
    }
}

pub(crate) fn declare<I>(
    module: &Module,
    functions: &PrimaryMap<FuncId, Function>,
    assembly: &mut Assembly<I>,
) -> Result<Symbols, Diagnostic> {
    let mut symbols = Symbols::default();
    assembly.object.files = module.files.values().cloned().collect();
    declare_storage(module, assembly, &mut symbols)?;
    for (id, import) in Import::all_of(module) {
        symbols.functions[id] = assembly.import(import);
    }
    for (id, function) in functions.iter().filter(|(_, it)| it.linkage != Linkage::Import) {
        symbols.functions[id] = assembly.labels.named(&function.name, Meaning::Code);
        if function.linkage == Linkage::Main {
            assembly.object.main = Some(function.name.clone());
        }
        if function.linkage != Linkage::Local {
            assembly.exports.push((symbols.functions[id], module.locate(function.position)));
        }
    }
    Ok(symbols)
}

fn declare_storage<I>(
    module: &Module,
    assembly: &mut Assembly<I>,
    symbols: &mut Symbols,
) -> Result<(), Diagnostic> {
    let (platform, areas) = (assembly.platform, Areas::of(module));
    let occupants = || Occupant::globals(module, platform);
    let cell = u64::from(platform.target_units_per_cell());
    let exposed = Exposed::place(&[areas.exposed], 1, commons(module));
    check_fit(
        platform,
        even(exposed.cells.end.saturating_add(areas.private)).saturating_mul(cell),
        occupants(),
    )?;
    let sections = &mut assembly.object.sections;
    sections.push(Section::new("$STATIC", SectionKind::Static, areas.exposed * cell));
    sections.push(Section::new("$PRIVATE", SectionKind::Private, areas.private * cell));
    for ((id, global), occupant) in module.globals.iter().zip(occupants()) {
        let section = match global.storage {
            Storage::Common => {
                sections.push(Section::new(&global.name, SectionKind::Common, occupant.size));
                sections.len() - 1
            }
            storage => usize::from(storage == Storage::Private),
        };
        let start = areas.offsets[id] * cell;
        symbols.globals[id] = assembly
            .labels
            .named(&global.name, Meaning::Data(Place { section, offset: start as u32 }));
        global.image(platform).for_each(|(n, value)| {
            put_cell(&mut sections[section], platform, start + n * cell, value)
        });
        sections[section]
            .marks
            .push(Mark { offset: start as u32, kind: MarkKind::Name(global.name.clone()) });
        sections[section].largest.push((occupant.name, occupant.size, occupant.location));
    }
    for (index, section) in sections.iter_mut().enumerate() {
        section.largest.sort_by_key(|(_, size, _)| std::cmp::Reverse(*size));
        section.largest.truncate(LARGEST);
        let label = assembly
            .labels
            .named(&section.name, Meaning::Data(Place { section: index, offset: 0 }));
        symbols.sections.push((label, section.kind, section.size));
    }
    Ok(())
}

fn put_cell(section: &mut Section, platform: Platform, start: u64, cell: Cell) {
    let bits = platform.target.unit_bits();
    for (offset, place) in (start as u32..).zip((0..platform.target_units_per_cell()).rev()) {
        section.put(offset, (cell.0 >> (place * bits) & mask(bits)) as u64);
    }
}
