//! Frees what the passes have left behind in a function's tables.

use std::mem::{replace, take};

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, packed_option::PackedOption};

use super::{BlockData, Constant, Definition, Function};
use crate::Value;

impl Function {
    /// Drops the instructions and values that are out of use, and numbers the rest afresh, so that
    /// a walk through the blocks reads memory in order. Their old numbers are then void.
    pub fn compact(&mut self) {
        self.apply_replacements();
        self.constants.retain(|_, value| !matches!(self.values[*value].1, Definition::Replaced(_)));
        self.clear_unused_blocks();
        self.compact_insts();
        self.compact_values();
    }

    fn clear_unused_blocks(&mut self) {
        let mut in_use = EntitySet::new();
        in_use.extend(self.order.iter().copied());
        for (_, data) in self.blocks.iter_mut().filter(|it| !in_use.contains(it.0)) {
            *data = BlockData::default();
        }
    }

    fn compact_insts(&mut self) {
        let count = self.blocks.values().map(|data| data.insts.len()).sum();
        let old = replace(&mut self.insts, PrimaryMap::with_capacity(count));
        for &block in &self.order {
            for inst in &mut self.blocks[block].insts {
                *inst = self.insts.push(old[*inst].clone());
            }
        }
    }

    /// Values keep their relative order, by which the passes break ties.
    fn compact_values(&mut self) {
        let mut definitions = self.definitions_in_use();
        let mut renamed = SecondaryMap::<Value, PackedOption<Value>>::new();
        for (value, (ty, _)) in take(&mut self.values) {
            if let Some(definition) = definitions[value].take() {
                renamed[value] = self.values.push((ty, definition)).into();
            }
        }
        self.map_uses(|value| renamed[value].unwrap());
        let params = self.blocks.values_mut().flat_map(|data| &mut data.params);
        let results = self.insts.values_mut().flat_map(|inst| &mut inst.results);
        for value in params.chain(results).chain(self.constants.values_mut()) {
            *value = renamed[*value].unwrap();
        }
    }

    fn definitions_in_use(&self) -> SecondaryMap<Value, Option<Definition>> {
        let mut found = SecondaryMap::with_capacity(self.value_count());
        for (block, data) in &self.blocks {
            data.params.iter().for_each(|&it| found[it] = Some(Definition::Param(block)));
        }
        for (inst, data) in &self.insts {
            data.results.iter().for_each(|&it| found[it] = Some(Definition::Result(inst)));
        }
        for ((_, constant), &value) in &self.constants {
            found[value] = Some(Definition::Constant(constant.clone().into()));
        }
        // Code that nothing reaches may use a value that is no longer made.
        for value in self.uses() {
            found[value].get_or_insert_with(|| Definition::Constant(Constant::Bits(0).into()));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use crate::{text, verify};

    const SUMS: &str = "oldiron-ir 1
model s370
export %F returns i32
b0(v0: i32):
    v1: i32 = add v0, i32 1
    v2: i32 = add v0, i32 1
    v3: i32 = mul v1, v2
    return v3
";

    #[test]
    fn only_what_is_in_use_is_kept() {
        let mut module = text::parse("sums.ir", SUMS).unwrap();
        let function = module.functions.values_mut().next().unwrap();
        let entry = function.entry();
        let second = function.blocks[entry].insts.remove(1);
        let first = function.blocks[entry].insts[0];
        function.replace(function.insts[second].results[0], function.insts[first].results[0]);

        function.compact();

        // The values are the parameter, the constant, the sum and the product.
        assert_eq!((function.insts.len(), function.value_count()), (2, 4));
        verify(&module).unwrap();
        assert!(text::print(&module).contains("v2: i32 = mul v1, v1"));
    }
}
