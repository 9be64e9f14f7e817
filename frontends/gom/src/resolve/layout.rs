//! Puts each variable in an area.

use super::{
    AreaId, Initial, Preset, Resolver, Role, Shape, Storage, VariableId, constant::MAX_BYTES,
};
use crate::{
    Dialect, Error, Mode, Result,
    ast::{Declaration, Expr, RoutineKind},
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
        self.each_declaration(Self::equivalence);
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
            let preset = halfword(4 * self.layout().rank, variable.mode.size());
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

    fn equivalence(&mut self, declaration: &Declaration) -> Result<()> {
        let Declaration::Equivalence(groups) = declaration else { return Ok(()) };
        for group in groups {
            for member in group {
                let (first, other) = (self.place_of(&group[0])?, self.place_of(member)?);
                self.merge(first, other, member)?;
            }
        }
        Ok(())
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

    /// Makes two places one, by moving the members of one area into the other.
    fn merge(&mut self, first: (AreaId, i64), second: (AreaId, i64), member: &Expr) -> Result<()> {
        let areas = &mut self.symbols.areas;
        let is_shared = |area: AreaId| {
            matches!(areas[area].storage, Storage::Common | Storage::GlobalArea | Storage::Record)
        };
        if first == second {
            return Ok(());
        } else if first.0 == second.0 || is_shared(first.0) && is_shared(second.0) {
            return error(member.span, "this contradicts the storage that these variables have");
        }
        let weight = |area: AreaId| (is_shared(area), areas[area].members.len());
        let (kept, moved) =
            if weight(first.0) >= weight(second.0) { (first, second) } else { (second, first) };
        let cannot_grow_back = is_shared(kept.0);
        if areas[kept.0].storage == Storage::Saved {
            areas[kept.0].storage = Storage::Automatic;
        }
        let mut starts_early = false;
        for id in std::mem::take(&mut areas[moved.0].members) {
            let variable = &mut self.symbols.variables[id];
            let offset = variable.home.map_or(0, |(_, offset)| offset) + kept.1 - moved.1;
            variable.home = Some((kept.0, offset));
            starts_early |= offset < variable.prefix();
            self.symbols.areas[kept.0].members.push(id);
        }
        if starts_early && cannot_grow_back {
            return error(member.span, "this would start before its common section or record");
        }
        Ok(())
    }

    fn measure(&mut self, area: AreaId) {
        let members = &self.symbols.areas[area].members;
        let offset = |id: &VariableId| self.symbols[*id].home.map_or(0, |(_, offset)| offset);
        let start = members.iter().map(|id| offset(id) - self.symbols[*id].prefix()).min();
        let end = members.iter().map(|id| offset(id) + self.symbols[*id].size()).max();
        // Moving by whole words keeps what was aligned so.
        let shift = -4 * start.unwrap_or(0).min(0).div_euclid(4);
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
