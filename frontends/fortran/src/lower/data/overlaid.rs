//! Floating constants that a deck spells out in integers which share their storage.
//!
//! An octal constant holds one word, so portable libraries gave their double constants by halves,
//! through EQUIVALENCE. Where the integers serve no other purpose, the floating variable gets the
//! number that it had at home, as it does from a pattern of its own.

use std::collections::BTreeMap;

use oldiron_ir::{Datum, GlobalId, Position};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    ast::{Constant, DataValue, DataValueKind, Name},
    lower::{Lowerer, patterns::home_number, storage::Home},
    report::Result,
};

/// Address units by their offsets, each with the place of its constant.
type Units = BTreeMap<u64, (u64, Position)>;

impl<'a> Lowerer<'a, '_> {
    /// The floating variables that are computed with, and share storage only with idle integers.
    /// It must be asked after the statements have been lowered, and before DATA is.
    pub(super) fn spelt_in_integers(&self) -> Vec<&'a Name> {
        let scope = self.scope;
        let members = || scope.symbols.values().filter_map(|it| Some((&it.name, it.slot?.area)));
        let is_floating = |name| scope.type_of(name).precision().is_some();
        let mut are_idle = FxHashMap::default();
        for (name, area) in members().filter(|&(name, _)| !is_floating(name)) {
            *are_idle.entry(area).or_insert(!scope.areas[area].is_common) &=
                self.homes.is_only_declared(name);
        }
        let sharing = members().filter(|(_, area)| are_idle.get(area) == Some(&true));
        let names = sharing.map(|(name, _)| name);
        names.filter(|&name| is_floating(name) && self.is_computed(name)).collect()
    }

    /// Adds a preset for each element whose bits were a normalised number at home.
    pub(super) fn preset_home_numbers(&mut self, name: &Name) -> Result<()> {
        let (model, ty) = (self.model, self.scope.type_of(name));
        let (Home::Static(global, start), Some(precision)) = (self.home(name), ty.precision())
        else {
            return Ok(());
        };
        let size = u64::from(ty.item().part_units(model));
        let end = start + self.scope.element_count(name).saturating_mul(ty.units(model));
        let units = self.patterns_in(global)?;
        let firsts = units.range(start..end).filter(|(offset, _)| (*offset - start) % size == 0);
        for (&first, &(_, position)) in firsts {
            let unit = |offset| u128::from(units.get(&offset).map_or(0, |it| it.0));
            let bits = (first..first + size).fold(0, |all, n| all << model.unit_bits() | unit(n));
            if let Some(number) = home_number(model, precision, bits) {
                let datum = Datum::Float(precision, number);
                self.output.module.globals[global].preset(first, datum, position);
            }
        }
        Ok(())
    }

    /// What DATA has put in a global, but for text, floating numbers and zeros.
    fn patterns_in(&mut self, global: GlobalId) -> Result<Units> {
        let mut texts = FxHashSet::default();
        self.scope.unit.data_sets().for_each(|set| find_texts(&set.values, &mut texts));
        let mut all = Units::new();
        for preset in self.output.module.globals[global].presets.clone() {
            let Datum::Units(units) = &preset.datum else { continue };
            // The marks of `--check` have the place of the variable itself.
            let is_given = preset.position != self.output.module.globals[global].position;
            if is_given && !texts.contains(&preset.position) && units.iter().any(|&it| it != 0) {
                self.spend(preset.repeat, preset.position.into())?;
                let placed = (preset.offset..preset.end(self.model)).zip(units.iter().cycle());
                all.extend(placed.map(|(offset, &unit)| (offset, (unit, preset.position))));
            }
        }
        Ok(all)
    }
}

fn find_texts(values: &[DataValue], places: &mut FxHashSet<Position>) {
    for DataValue { kind, span, .. } in values {
        match kind {
            DataValueKind::Constant { value: Constant::Text(_), .. } => {
                places.insert(span.start);
            }
            DataValueKind::Constant { .. } => {}
            DataValueKind::Group(group) => find_texts(group, places),
        }
    }
}
