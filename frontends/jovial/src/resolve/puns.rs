//! Floating items that share their words with other kinds, and so differ from target to target.

use rustc_hash::FxHashMap;

use super::Resolver;
use crate::{
    program::{Home, Item, Role},
    types::ItemType,
};

impl Resolver<'_> {
    /// Compares the first and last instances of items, in regions that are this deck's to report.
    pub(super) fn warn_of_shared_floats(&mut self) {
        let program = &self.program;
        let is_own =
            |item: &&Item| program.areas[item.area].in_pool == (self.level == super::Level::System);
        let declared = program
            .items
            .values()
            .filter(|it| matches!(it.role, Role::Declared | Role::InTable(_)));
        let (floats, others): (Vec<_>, Vec<_>) =
            declared.partition(|it| it.ty == ItemType::Floating);
        let ends = |item: &Item| {
            let Home::Static(region, start) = program.areas[item.area].home else {
                return Vec::new();
            };
            let last: u64 = item.dimensions.iter().map(|it| (it.size - 1) * it.stride).sum();
            [0, last].map(|offset| (region, start + item.extent.word + offset)).into()
        };
        let words: FxHashMap<_, _> = others
            .iter()
            .flat_map(|&it| ends(it).into_iter().map(move |word| (word, it)))
            .collect();
        for float in floats.into_iter().filter(is_own) {
            if let Some(other) = ends(float).iter().find_map(|word| words.get(word)) {
                let (name, other) = (&float.name, &other.name);
                let warning = format!(
                    "{other} sees the floating {name} in the GE-635's form only on that machine: BIT sees it so on all"
                );
                self.diagnostics.warning(name.span, warning);
            }
        }
    }
}
