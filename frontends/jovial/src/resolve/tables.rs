//! Ordinary, specified and like tables (sections VI.F to VI.H).

use std::rc::Rc;

use oldiron_frontend::layout::{Extent, Shape, Structure};

use super::{Resolved, Resolver, Set, packing::Arrangement};
use crate::{
    Reported,
    ast::{self, Entry, Length, Name, Packing},
    program::{self, AreaId, Dimension, Home, Initial, Item, ItemId, Preset, Role, Table, TableId},
    types::{ItemType, MAX_WORDS, WORD_BITS},
};

/// All that a like table takes from its pattern.
#[derive(Clone)]
pub struct Pattern {
    length: Length,
    structure: Structure,
    packing: Packing,
    entry: Rc<Entry>,
    /// What follows the name of each of the entry's items.
    suffix: String,
}

impl Resolver<'_> {
    pub(super) fn table(&mut self, table: &ast::Table) {
        let unnamed = Name { text: "TABLE".into(), span: table.span };
        let name = table.name.as_ref().unwrap_or(&unnamed);
        let Ok(pattern) = self.pattern(table, name) else { return self.broken(name) };
        let declared = self.lay_out(name, &pattern, table.entry.is_some());
        if table.name.is_some() {
            self.bind(name, declared.as_ref().map_or(Set::Broken, |&id| Set::Table(id)));
        }
        let items = pattern.entry.items.iter().map(|it| &it.name).filter(|_| declared.is_err());
        for item in items.chain(&pattern.entry.broken) {
            self.broken(&pattern.rename(item, name));
        }
        self.patterns.extend(declared.ok().map(|id| (id, pattern)));
    }

    /// The table that is named, or that has the item that is named.
    pub(super) fn designated_table(&mut self, name: &Name) -> Resolved<TableId> {
        let set = self.declared(name)?;
        match (set, self.role(set)) {
            (Set::Table(table), _) | (_, Some(Role::InTable(table))) => Ok(table),
            _ => Err(self.misused(name, set, "a table or a table item")),
        }
    }

    fn pattern(&mut self, table: &ast::Table, name: &Name) -> Resolved<Pattern> {
        let inherited = match (&table.entry, table.length) {
            (Some(entry), Some(length)) => Pattern {
                length,
                structure: if length.variable { Structure::Serial } else { Structure::Parallel },
                packing: Packing::None,
                entry: entry.clone(),
                suffix: String::new(),
            },
            _ => self.like(name)?,
        };
        Ok(Pattern {
            length: table.length.unwrap_or(inherited.length),
            structure: table.structure.unwrap_or(inherited.structure),
            packing: table.packing.unwrap_or(inherited.packing),
            ..inherited
        })
    }

    fn like(&mut self, name: &Name) -> Resolved<Pattern> {
        let (stem, last) = name.text.split_at(name.text.len() - 1);
        match self.find(stem) {
            Some(Set::Table(table)) => {
                let pattern = self.patterns[&table].clone();
                Ok(Pattern { suffix: format!("{}{last}", pattern.suffix), ..pattern })
            }
            Some(Set::Broken) => Err(Reported),
            _ => {
                Err(self
                    .error(name.span, format!("there is no table {stem} for {name} to be like")))
            }
        }
    }

    fn lay_out(&mut self, name: &Name, pattern: &Pattern, has_presets: bool) -> Resolved<TableId> {
        let Pattern { length, structure, packing, ref entry, .. } = *pattern;
        let Arrangement { starts, width } = match packing {
            Packing::Specified(width) => {
                self.specified(entry, width, structure == Structure::Serial)
            }
            _ => self.arrange(entry, packing == Packing::Dense),
        };
        let shape = Shape { structure, entries: length.entries, width };
        let last_word = starts.iter().max().map_or(0, |start| start / u64::from(WORD_BITS));
        let words = if last_word > MAX_WORDS { last_word } else { shape.words() };
        let area = self.area(name, words.saturating_add(1), true)?;
        let overlaid = matches!(packing, Packing::Specified(_)) || !entry.overlays.is_empty();
        self.program.areas[area].origin = 1;
        self.program.areas[area].shared |= overlaid;
        let nent = self.nent_word(name, area, length);
        let table =
            self.program.tables.push(Table { area, shape, variable: length.variable, nent });
        for (declared, start) in entry.items.iter().zip(starts) {
            let name = pattern.rename(&declared.name, name);
            let item = self.table_item(table, &name, &declared.ty, start, packing);
            self.bind(&name, Set::Item(item));
            if let Some(presets) = declared.presets.as_ref().filter(|_| has_presets) {
                self.preset_list(item, presets);
            }
        }
        Ok(table)
    }

    fn nent_word(&mut self, table: &Name, area: AreaId, length: Length) -> ItemId {
        let name = Name { text: format!("NENT({table})").into(), span: table.span };
        let mut item = self.item(&name, &ItemType::INTEGER, Role::Nent(length.entries), area);
        if !length.variable && self.program.areas[area].home == Home::Unplaced {
            let value = Initial::Number(length.entries.into());
            item.presets.push(Preset { offset: 0, value, position: table.span.start });
        }
        self.program.items.push(item)
    }

    fn table_item(
        &mut self,
        table: TableId,
        name: &Name,
        ty: &ItemType,
        start: u64,
        packing: Packing,
    ) -> ItemId {
        let Table { area, shape, .. } = self.program.tables[table];
        let (word, first) = (start / u64::from(WORD_BITS), start % u64::from(WORD_BITS));
        let placed = shape.extent(word, first, ty.bits().into());
        let packed = packing != Packing::None && !ty.bits().is_multiple_of(WORD_BITS);
        let extent =
            if packed { placed } else { program::unpacked(ty, placed.word, placed.stride) };
        let item = Item {
            extent: Extent { word: extent.word + 1, ..extent },
            packed,
            dimensions: vec![Dimension { size: shape.entries, stride: shape.entry_stride() }],
            ..self.item(name, ty, Role::InTable(table), area)
        };
        self.program.items.push(item)
    }
}

impl Pattern {
    /// An item of a like table is declared where that table is.
    fn rename(&self, item: &Name, table: &Name) -> Name {
        let span = if self.suffix.is_empty() { item.span } else { table.span };
        Name { text: format!("{item}{}", self.suffix).into(), span }
    }
}
