//! Copies instructions, with new values for old.

use oldiron_ir::{Function, Inst, InstData, Type, Value, Values};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A value that has no entry stands for itself.
#[derive(Default)]
pub(crate) struct Renaming(pub FxHashMap<Value, Value>);

impl Renaming {
    pub fn get(&self, value: Value) -> Value {
        self.0.get(&value).copied().unwrap_or(value)
    }

    pub fn all(&self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.get(value)).collect()
    }

    pub fn bind(&mut self, old: &[Value], new: &[Value]) {
        self.0.extend(old.iter().copied().zip(new.iter().copied()));
    }

    /// Makes a copy, whose results then stand for the original's.
    pub fn copy(&mut self, inst: &InstData, types: &[Type], into: &mut Function) -> Inst {
        let made = into.new_inst(inst.op, &self.all(&inst.args), types, inst.position);
        self.bind(&inst.results, &into.insts[made].results);
        made
    }
}

pub(crate) fn result_types(function: &Function, inst: &InstData) -> SmallVec<[Type; 2]> {
    inst.results.iter().map(|&result| function.ty(result)).collect()
}
