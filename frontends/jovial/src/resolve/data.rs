//! Simple items, arrays, modes and independent overlays (sections VI.B to VI.E).

use cranelift_entity::EntityRef;
use oldiron_frontend::Span;
use rustc_hash::FxHashSet;

use super::{Level, Resolved, Resolver, Set};
use crate::{
    ast::{Array, Description, Name, Overlay},
    program::{self, Area, AreaId, Dimension, Home, Item, ItemId, Region, Role},
    types::{ItemType, MAX_WORDS},
};

/// The largest memory of any target, in words of the GE-635.
const MAX_STORAGE: u64 = 1 << 21;

impl Resolver<'_> {
    pub(super) fn simple_item(
        &mut self,
        name: &Name,
        description: &Description,
    ) -> Resolved<ItemId> {
        let item = self
            .scalar(name, &description.ty, Role::Declared)
            .inspect_err(|_| self.broken(name))?;
        self.bind(name, Set::Item(item));
        if let Some(preset) = &description.preset {
            self.preset(item, 0, preset);
        }
        Ok(item)
    }

    pub(super) fn set_mode(&mut self, Description { ty, preset }: &Description) {
        let preset = preset.clone().filter(|preset| self.initial(ty, preset).is_ok());
        self.mode = Description { ty: ty.clone(), preset };
    }

    /// Declares a name at its first use, as the last mode declaration says.
    pub(super) fn implicit_item(&mut self, name: &Name) -> Resolved<ItemId> {
        let item = self.simple_item(name, &self.mode.clone())?;
        let bindings = &mut self.sets[self.level as usize];
        bindings.entry(name.text.clone()).and_modify(|binding| binding.implicit = true);
        Ok(item)
    }

    /// An item with an area to itself, and no subscripts.
    pub(super) fn scalar(&mut self, name: &Name, ty: &ItemType, role: Role) -> Resolved<ItemId> {
        let area = self.area(name, ty.words().into(), false)?;
        let item = self.item(name, ty, role, area);
        Ok(self.program.items.push(item))
    }

    /// An item that has the first words of an area to itself.
    pub(super) fn item(&mut self, name: &Name, ty: &ItemType, role: Role, area: AreaId) -> Item {
        self.storage += 1;
        Item {
            name: name.clone(),
            ty: ty.clone(),
            role,
            scope: self.scope,
            area,
            extent: program::unpacked(ty, 0, 1),
            packed: false,
            dimensions: Vec::new(),
            presets: Vec::new(),
            changed_in_part: false,
            mentions: Vec::new(),
        }
    }

    /// An area that `may_be_formal` has no storage if the procedure's heading names it.
    pub(super) fn area(
        &mut self,
        name: &Name,
        words: u64,
        may_be_formal: bool,
    ) -> Resolved<AreaId> {
        let formal = may_be_formal && self.formal_names.contains(&name.text);
        if words > MAX_WORDS {
            let message = format!("{name} needs more than the GE-635's {MAX_WORDS} words");
            return Err(self.error(name.span, message));
        }
        self.storage += if formal { 0 } else { words };
        if self.storage > MAX_STORAGE {
            let message = format!("with {name}, the data needs more than {MAX_STORAGE} words");
            return Err(self.error(name.span, message));
        }
        let home = if formal { Home::Formal(self.scope) } else { Home::Unplaced };
        let in_pool = self.level == Level::System;
        let shared = formal || in_pool;
        let area = Area {
            name: name.clone(),
            words,
            origin: 0,
            home,
            in_pool,
            shared,
            is_read_raw: false,
        };
        Ok(self.program.areas.push(area))
    }

    pub(super) fn array(&mut self, array: &Array) {
        let mut words = u64::from(array.ty.words());
        let mut dimensions = Vec::new();
        for &size in &array.dimensions {
            dimensions.push(Dimension { size, stride: words });
            words = words.saturating_mul(size);
        }
        let Ok(area) = self.area(&array.name, words, true) else { return self.broken(&array.name) };
        let item = Item { dimensions, ..self.item(&array.name, &array.ty, Role::Declared, area) };
        let item = self.program.items.push(item);
        self.bind(&array.name, Set::Item(item));
        if let Some(presets) = &array.presets {
            self.preset_list(item, presets);
        }
    }

    pub(super) fn pool_list(&mut self, span: Span, names: &[Name]) {
        if self.environment.pool.is_none() {
            self.error(span, "there is no COMPOOL: name its GENCOM deck on the command line");
            return names.iter().for_each(|name| self.broken(name));
        }
        for name in names {
            match self.sets[Level::System as usize].get(&name.text).map(|binding| binding.set) {
                Some(set) if matches!(self.role(set), Some(Role::InTable(_))) => {
                    self.error(name.span, format!("{name} is a table item: ask for its table"));
                }
                Some(set) => self.bind(name, set),
                None if self.environment.procedure(&name.text).is_some() => {}
                None => {
                    self.error(name.span, format!("{name} is not in the COMPOOL"));
                    self.broken(name);
                }
            }
        }
    }

    pub(super) fn overlay(&mut self, overlay: &Overlay) {
        let (mut first, mut seen) = (None, FxHashSet::default());
        for sequence in &overlay.sequences {
            let mut offset = 0;
            for name in sequence {
                let Ok(area) = self.overlaid_area(name) else { return };
                let origin = first.get_or_insert(area).index();
                if !seen.insert(area) {
                    self.error(name.span, format!("{name} is in this OVERLAY twice"));
                } else if self.overlays.tie(origin, area.index(), offset).is_err() {
                    self.error(name.span, format!("an earlier OVERLAY puts {name} elsewhere"));
                }
                self.program.areas[area].shared = true;
                offset += self.program.areas[area].words as i64;
            }
        }
    }

    /// The area of a simple item, an array or a table.
    pub(super) fn whole_area(&mut self, name: &Name) -> Resolved<AreaId> {
        match self.set(name)? {
            Set::Table(table) => Ok(self.program.tables[table].area),
            Set::Item(item) if self.program.items[item].role == Role::Declared => {
                Ok(self.program.items[item].area)
            }
            other => Err(self.misused(name, other, "a simple item, an array or a table")),
        }
    }

    /// Gives each area its region.
    pub(super) fn place_areas(&mut self) {
        for group in self.overlays.groups(self.program.areas.len()) {
            let members: Vec<_> = group.into_iter().map(|(n, at)| (AreaId::new(n), at)).collect();
            self.place_group(&members);
        }
    }

    fn overlaid_area(&mut self, name: &Name) -> Resolved<AreaId> {
        let area = self.whole_area(name)?;
        if let Home::Formal(_) = self.program.areas[area].home {
            let message = format!("{name} is a parameter, so it has no storage to overlay");
            return Err(self.error(name.span, message));
        }
        Ok(area)
    }

    /// A group that has some of the COMPOOL in it joins that region, which it must not move.
    fn place_group(&mut self, members: &[(AreaId, u64)]) {
        let first = &self.program.areas[members[0].0];
        let (region, shift) = match first.home {
            Home::Formal(_) => return,
            Home::Static(region, at) => (region, at as i64 - members[0].1 as i64),
            Home::Unplaced => {
                let region = Region { name: first.name.clone(), words: 0, in_pool: first.in_pool };
                (self.program.regions.push(region), 0)
            }
        };
        for &(id, at) in members {
            let area = &mut self.program.areas[id];
            let at = u64::try_from(at as i64 + shift).ok();
            let agrees =
                |at: &u64| [Home::Unplaced, Home::Static(region, *at)].contains(&area.home);
            let Some(at) = at.filter(agrees) else {
                let message = format!("an OVERLAY of {} would move the COMPOOL's data", area.name);
                return self.diagnostics.error(area.name.span, message);
            };
            area.home = Home::Static(region, at);
            let words = &mut self.program.regions[region].words;
            *words = (at + area.words).max(*words);
        }
    }
}
