//! The listing: source with its code, a storage map and a cross-reference.

use std::{collections::BTreeMap, sync::Arc};

use indexmap::IndexMap;
use oldiron_assembler::print::{Printed, Row};
use oldiron_frontend::symbols::Scope;
use oldiron_object::{Object, SectionKind};

use crate::{Files, assembly};

/// Source lines by number, and how far each file has been listed.
pub(crate) struct Quotations<'a> {
    files: &'a Files,
    read: IndexMap<Arc<str>, (Vec<String>, usize)>,
}

/// The listing of some objects. `scopes` has the names of those that were compiled.
pub fn listing(objects: &[Object], scopes: &[Scope], files: &Files) -> String {
    let printed: Vec<_> = objects.iter().map(assembly::print).collect();
    let (mut out, mut quotations) = (Vec::new(), Quotations::new(files));
    for (object, printed) in objects.iter().zip(&printed) {
        code(object, printed, &mut quotations, &mut out);
    }
    for file in Vec::from_iter(quotations.read.keys().cloned()) {
        out.extend(quotations.up_to(&file, usize::MAX));
    }
    out.extend(["".into(), "STORAGE MAP".into()]);
    for (object, printed) in objects.iter().zip(&printed) {
        storage_map(object, printed, &mut out);
    }
    out.extend(["".into(), "CROSS-REFERENCE".into()]);
    scopes.iter().for_each(|scope| source_names(scope, &mut out));
    for (object, printed) in objects.iter().zip(&printed) {
        symbols(object, printed, &mut out);
    }
    out.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

fn code(object: &Object, printed: &Printed, quotations: &mut Quotations, out: &mut Vec<String>) {
    let width = printed.rows.iter().map(|row| row.code.len()).fold("CODE".len(), usize::max);
    let model = object.model.map(|model| format!(", {model} model")).unwrap_or_default();
    out.extend((!out.is_empty()).then(String::new));
    out.extend([
        format!("{}: code for the {}{model}", title(object), object.target),
        String::new(),
    ]);
    out.push(format!("  LINE  OFFSET  {:width$}  STATEMENT", "CODE"));
    let mut shown = None;
    for row in &printed.rows {
        if let Some(line) = row.line.filter(|it| it.line > 0)
            && shown.replace((line.file, line.line)) != Some((line.file, line.line))
        {
            let file = &object.files[line.file as usize];
            let new = quotations.up_to(file, line.line as usize);
            // Optimised code comes back to lines that are already listed.
            let again = || {
                format!(
                    "{:>6}+ {}",
                    line.line,
                    quotations.line(file, line.line).unwrap_or_default()
                )
            };
            out.extend(new.is_empty().then(again).into_iter().chain(new));
        }
        let offset =
            row.offset.filter(|_| row.parcel == 0).map(|it| object.target.address_digits(it));
        out.push(format!(
            "{:8}{:6}  {:width$}  {}",
            "",
            offset.unwrap_or_default(),
            row.code,
            printed.card(row)
        ));
    }
}

fn storage_map(object: &Object, printed: &Printed, out: &mut Vec<String>) {
    let units = object.target.units_name();
    for (section, places) in object.sections.iter().zip(&printed.places).filter(|it| it.0.size > 0)
    {
        let kind = match section.kind {
            SectionKind::Common => format!("common /{}/", section.name),
            SectionKind::Static => "static storage".into(),
            SectionKind::Code => "code".into(),
            _ => "private storage".into(),
        };
        let units = if section.size == 1 { units.trim_end_matches('s') } else { units };
        out.push(String::new());
        out.push(format!("  {}: {kind}, {} {units}", title(object), section.size));
        for (offset, symbol, name) in places {
            let next = places.partition_point(|place| place.0 <= *offset);
            let size = places.get(next).map_or(section.size, |it| it.0.into()) - u64::from(*offset);
            let name = if name == symbol { "" } else { name };
            out.push(format!(
                "    {}  {size:>7}  {symbol:8}  {name}",
                object.target.address_digits(*offset)
            ));
        }
    }
}

/// Each variable and label with the line that declares it, and the lines that name it.
fn source_names(scope: &Scope, out: &mut Vec<String>) {
    out.extend([String::new(), format!("  {}: names in the source", scope.routine)]);
    let mut variables = Vec::from_iter(&scope.variables);
    variables.sort_by_key(|variable| &variable.name);
    for it in variables {
        entry(
            &format!("{:10} {:18} {:>6}", it.name, it.type_name, it.declared.line),
            &it.mentions,
            out,
        );
    }
    for (label, position) in &scope.labels {
        entry(&format!("{label:10} {:18} {:>6}", "label", position.line), &[], out);
    }
}

/// Each symbol of the code with its offset, and the lines whose code uses it.
fn symbols(object: &Object, printed: &Printed, out: &mut Vec<String>) {
    let (mut uses, mut line) = (BTreeMap::<&str, (Option<u32>, Vec<u32>)>::new(), 0);
    let is_symbol = |row: &Row| row.label.starts_with(|it: char| it.is_ascii_alphabetic());
    for row in &printed.rows {
        line = row.line.map_or(row.offset.map_or(0, |_| line), |it| it.line);
        if is_symbol(row) && row.offset.is_some() {
            uses.entry(&row.label).or_default().0 = row.offset;
        }
        for symbol in &row.uses {
            uses.entry(symbol).or_default().1.extend(Some(line).filter(|line| *line > 0));
        }
    }
    out.extend([String::new(), format!("  {}: symbols in the code", title(object))]);
    for (symbol, (offset, mut lines)) in uses {
        lines.sort_unstable();
        lines.dedup();
        let place = offset.map_or("external".into(), |it| object.target.address_digits(it));
        entry(&format!("{symbol:10} {place:8}"), &lines, out);
    }
}

fn entry(head: &str, lines: &[u32], out: &mut Vec<String>) {
    let mut rows =
        lines.chunks(10).map(|lines| lines.iter().map(|it| format!("{it:>6}")).collect::<String>());
    out.push(format!("    {head} {}", rows.next().unwrap_or_default()));
    out.extend(rows.map(|row| format!("    {:1$} {row}", "", head.len())));
}

fn title(object: &Object) -> &str {
    let first = object.exports.first().map(|export| export.name.as_str());
    object.main.as_deref().or(first).unwrap_or("block data")
}

impl<'a> Quotations<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self { files, read: IndexMap::new() }
    }

    pub fn line(&mut self, file: &Arc<str>, line: u32) -> Option<String> {
        self.file(file).0.get(line.checked_sub(1)? as usize).cloned()
    }

    /// The lines up to `last` that have not been listed, with their numbers.
    fn up_to(&mut self, file: &Arc<str>, last: usize) -> Vec<String> {
        let (lines, listed) = self.file(file);
        let new = *listed..last.min(lines.len());
        *listed = new.end.max(new.start);
        new.map(|index| format!("{:>6}  {}", index + 1, lines[index])).collect()
    }

    fn file(&mut self, name: &Arc<str>) -> &mut (Vec<String>, usize) {
        self.read.entry(name.clone()).or_insert_with(|| (self.files.lines(name), 0))
    }
}
