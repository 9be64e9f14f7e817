//! Removes the instructions and block parameters that no effect depends on. A trap is an effect.

use cranelift_entity::EntitySet;
use oldiron_ir::{Definition, Function, InstData, Module, Value, Values};
use rustc_hash::FxHashMap;

use super::cfg::remove_params;
use crate::context::each_function;

pub fn run(module: &mut Module) {
    each_function(module, |function, _| {
        sweep(function);
        function.compact();
    });
}

pub fn sweep(function: &mut Function) {
    let live = needed(function);
    for index in 0..function.order.len() {
        let mut insts = std::mem::take(&mut function.blocks[function.order[index]].insts);
        insts.retain(|&inst| {
            has_effect(function, &function.insts[inst])
                || function.insts[inst].results.iter().any(|&it| live.contains(it))
        });
        function.blocks[function.order[index]].insts = insts;
    }
    remove_params(function, |_, param| !live.contains(param));
}

fn has_effect(function: &Function, inst: &InstData) -> bool {
    inst.op.writes_memory() || function.can_trap(inst)
}

fn needed(function: &Function) -> EntitySet<Value> {
    let effects = function.instructions().filter(|inst| has_effect(function, inst));
    let mut pending: Vec<_> = effects.flat_map(|inst| &inst.args).copied().collect();
    let mut passed = FxHashMap::<Value, Values>::default();
    for exit in function.order.iter().map(|&block| &function.blocks[block].exit) {
        pending.extend(&exit.args);
        for edge in &exit.edges {
            function.blocks[edge.block]
                .params
                .iter()
                .zip(&edge.args)
                .for_each(|(&param, &arg)| passed.entry(param).or_default().push(arg));
        }
    }
    let mut live = EntitySet::with_capacity(function.value_count());
    while let Some(value) = pending.pop() {
        match function.definition(value) {
            _ if !live.insert(value) => {}
            Definition::Result(inst) => pending.extend(&function.insts[*inst].args),
            Definition::Param(_) => pending.extend(passed.get(&value).into_iter().flatten()),
            _ => {}
        }
    }
    live
}
