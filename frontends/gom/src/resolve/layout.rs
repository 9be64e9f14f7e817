//! Puts each variable in an area.

use cranelift_entity::EntityRef;
use indexmap::IndexMap;
use oldiron_frontend::{Overlays, Span};
use oldiron_ir::gom::WORD_BYTES;

use super::{
    AreaId, Initial, Preset, Resolver, Role, Shape, Storage, VariableId, constant::MAX_BYTES,
};
use crate::{
    Dialect, Error, Mode, Result,
    ast::{Declaration, Expr, Kind, RoutineKind},
    error,
    literal::Literal,
};

impl Resolver<'_, '_> {
    pub(super) fn lay_out(&mut self) {
        for area in self.symbols.areas.keys() {
            self.pack(area);
        }
        for id in self.ids() {
            self.complete_presets(id);
            let variable = &self.symbols[id];
            if variable.home.is_none() && variable.dummy().is_none() {
                let (name, span, offset) =
                    (variable.name.clone(), variable.span, variable.prefix());
                let area = self.add_area(&name, self.own_storage(id), span);
                self.symbols.areas[area].members.push(id);
                self.symbols[id].home = Some((area, offset));
            }
        }
        self.equivalences();
        for area in self.symbols.areas.keys() {
            self.measure(area);
        }
    }

    /// The members of a section or a record follow each other with no padding.
    fn pack(&mut self, area: AreaId) {
        let mut offset = 0;
        for id in self.symbols.areas[area].members.clone() {
            let variable = &mut self.symbols[id];
            variable.home = Some((area, offset + variable.prefix()));
            offset += variable.prefix() + variable.size();
        }
    }

    /// Adds the presets that depend on a mode, which is settled only now.
    fn complete_presets(&mut self, id: VariableId) {
        let variable = &self.symbols[id];
        let halfword = |offset, value: i64| Preset {
            offset,
            repeat: 1,
            value: Initial::Literal(Literal::Integer(Mode::Short, value.into())),
            span: variable.span,
        };
        if let Shape::Array(array) = &variable.shape
            && !array.bounds.is_empty()
            && self.dialect == Dialect::Gom
        {
            // The left half of the word that holds the rank is the size of an element.
            let preset = halfword(WORD_BYTES * self.layout().rank, variable.mode.size());
            let (vector, _) = array.vector;
            self.symbols[vector].presets.push(preset);
        } else if variable.mode == Mode::Varying && !variable.presets.is_empty() {
            let ends = variable.presets.iter().map(|it| it.offset + it.repeat * it.value.size());
            let preset = halfword(-variable.prefix(), ends.max().unwrap_or(0));
            self.symbols[id].presets.push(preset);
        }
    }

    fn own_storage(&self, id: VariableId) -> Storage {
        let variable = &self.symbols[id];
        let is_unchanging = match variable.role {
            Role::Constant(..) | Role::Label(_) => true,
            Role::Hidden => !variable.presets.is_empty() && !variable.is_assigned,
            _ => false,
        };
        let is_simple =
            variable.elements == 1 && variable.prefix() == 0 && variable.presets.is_empty();
        if is_unchanging || self.symbols.unit.outer().kind != RoutineKind::Recursive {
            Storage::Static
        } else if is_simple && !variable.is_exposed {
            Storage::Saved
        } else {
            Storage::Automatic
        }
    }

    fn equivalences(&mut self) {
        let (mut overlays, mut mentions) = (Overlays::default(), IndexMap::new());
        for (id, _) in self.symbols.areas.iter().filter(|(_, area)| area.storage.is_packed()) {
            overlays.pin(id.index());
        }
        self.each_statement(|resolver, kind| {
            let Kind::Declare(Declaration::Equivalence(groups)) = kind else { return Ok(()) };
            for (first, member) in groups.iter().flat_map(|all| all.iter().map(|it| (&all[0], it)))
            {
                let (first, other) = (resolver.place_of(first)?, resolver.place_of(member)?);
                mentions.insert(other.0, member.span);
                if overlays.tie(first.0.index(), other.0.index(), first.1 - other.1).is_err() {
                    let message = "this contradicts the storage that these variables have";
                    return error(member.span, message);
                }
            }
            Ok(())
        });
        for (area, span) in mentions {
            let (origin, distance) = overlays.place(area.index());
            if origin != area.index() {
                self.merge(area, AreaId::new(origin), distance, span);
            }
        }
    }

    fn place_of(&mut self, member: &Expr) -> Result<(AreaId, i64)> {
        let found = member.name().and_then(|name| self.symbols.find(self.routine, name));
        let id = found.ok_or(Error::Consequent)?;
        let variable = &self.symbols[id];
        match (variable.home, &variable.role) {
            (Some((area, offset)), Role::Plain | Role::Invalid) => {
                Ok((area, offset + self.linear_subscript(member)? * variable.mode.size()))
            }
            _ => error(member.span, "a dummy, a constant or a label cannot be made equivalent"),
        }
    }

    /// Moves the members of one area into another.
    fn merge(&mut self, from: AreaId, into: AreaId, distance: i64, mention: Span) {
        let members = std::mem::take(&mut self.symbols.areas[from].members);
        let area = &mut self.symbols.areas[into];
        if area.storage == Storage::Saved {
            area.storage = Storage::Automatic;
        }
        for id in members {
            let variable = &mut self.symbols.variables[id];
            let offset = variable.home.map_or(0, |(_, offset)| offset) + distance;
            variable.home = Some((into, offset));
            area.members.push(id);
            if offset < variable.prefix() && area.storage.is_packed() {
                let message = "this would start before its common section or record";
                self.diagnostics.error(mention, message);
            }
        }
    }

    fn measure(&mut self, area: AreaId) {
        let members = &self.symbols.areas[area].members;
        let offset = |id: &VariableId| self.symbols[*id].home.map_or(0, |(_, offset)| offset);
        let start = members.iter().map(|id| offset(id) - self.symbols[*id].prefix()).min();
        let end = members.iter().map(|id| offset(id) + self.symbols[*id].size()).max();
        // Moving by whole words keeps what was aligned so.
        let shift = -WORD_BYTES * start.unwrap_or(0).min(0).div_euclid(WORD_BYTES);
        for id in members.clone() {
            let variable = &mut self.symbols[id];
            variable.home = variable.home.map(|(area, offset)| (area, offset + shift));
            if variable.mode == Mode::Varying && variable.elements > i16::MAX.into() {
                let message = format!("VARYING CHARACTER holds at most {} characters", i16::MAX);
                self.diagnostics.error(variable.span, message);
            }
        }
        let area = &mut self.symbols.areas[area];
        area.size = end.unwrap_or(0) + shift;
        if area.size > MAX_BYTES {
            let size = area.size;
            let message = format!("this needs {size} bytes, and the machine has only {MAX_BYTES}");
            self.diagnostics.error(area.span, message);
        }
    }
}
