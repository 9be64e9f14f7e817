//! What the period linkers did for modules that no compiler of ours made.

use std::collections::BTreeSet;

use oldiron_ir::{Linkage, Storage};
use oldiron_machine::Target;
use oldiron_object::{MarkKind, Object, Section, SectionKind, Symbol};

use crate::program::Part;

/// Fits assembled modules and other translators' decks to the rest of a program.
pub(crate) fn adopt(parts: &mut [Part]) {
    let is_foreign = |part: &Part| matches!(part, Part::Object(object) if object.model.is_none());
    if !parts.iter().any(is_foreign) {
        return;
    }
    let commons: BTreeSet<_> = parts.iter().flat_map(common_names).collect();
    let routines: BTreeSet<_> =
        parts.iter().filter(|it| !is_foreign(it)).flat_map(routine_names).collect();
    let mut has_main = parts.iter().any(|part| !is_foreign(part) && part.has_main());
    for part in parts.iter_mut().filter(|part| is_foreign(part)) {
        let Part::Object(object) = part else { continue };
        // A subroutine's END often names its entry. The first such is used only for want of another.
        object.main.take_if(|_| std::mem::replace(&mut has_main, true));
        if object.target == Target::S370 {
            join_commons(object, |name| commons.contains(name) && !routines.contains(name));
        }
    }
}

/// Under OS a labelled common block is an external name, and a control section of that name gives
/// its initial values.
fn join_commons(object: &mut Object, is_common: impl Fn(&str) -> bool) {
    for section in object.sections.iter_mut().filter(|it| it.kind == SectionKind::Code) {
        if !section.name.is_empty() && is_common(&section.name) {
            section.kind = SectionKind::Common;
        }
    }
    let mut meanings = Vec::new();
    for import in std::mem::take(&mut object.imports) {
        if is_common(&import.name) {
            meanings.push(Symbol::Section(object.sections.len()));
            object.sections.push(Section::new(&import.name, SectionKind::Common, 0));
        } else {
            meanings.push(Symbol::Import(object.imports.len()));
            object.imports.push(import);
        }
    }
    for Section { relocations, marks, .. } in &mut object.sections {
        let bases = marks.iter_mut().filter_map(|mark| match &mut mark.kind {
            MarkKind::Base { symbol, .. } => Some(symbol),
            _ => None,
        });
        for symbol in relocations.iter_mut().map(|it| &mut it.symbol).chain(bases) {
            if let Symbol::Import(index) = *symbol {
                *symbol = meanings.get(index).copied().unwrap_or(*symbol);
            }
        }
    }
}

fn common_names(part: &Part) -> Vec<String> {
    match part {
        Part::Module(module) => {
            let commons = module.globals.values().filter(|it| it.storage == Storage::Common);
            commons.map(|it| it.name.clone()).collect()
        }
        Part::Object(object) => {
            let commons = object.sections.iter().filter(|it| it.kind == SectionKind::Common);
            commons.map(|it| it.name.clone()).collect()
        }
    }
}

fn routine_names(part: &Part) -> Vec<String> {
    match part {
        Part::Module(module) => {
            let public = module.definitions().filter(|(_, it)| it.linkage != Linkage::Local);
            public.map(|(_, it)| it.name.clone()).collect()
        }
        Part::Object(object) => object.exports.iter().map(|it| it.name.clone()).collect(),
    }
}
