//! Which private globals a call may change, from the call graph.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use oldiron_ir::{
    Constant, FuncId, Function, GlobalId, InstData, Linkage, Module, Op, Storage, Value,
};
use petgraph::{
    algo::kosaraju_scc,
    graph::{DiGraph, NodeIndex},
};
use rustc_hash::FxHashSet;

pub(crate) struct Effects {
    /// Those that only one function names, and that function is never active twice.
    pub owned: EntitySet<GlobalId>,
    pub loaded: EntitySet<GlobalId>,
    pub stored: EntitySet<GlobalId>,
    /// For each function and lastly for code outside the module, the others that it may change.
    changes: Vec<FxHashSet<GlobalId>>,
}

/// The global and the offset of a constant address.
pub(crate) fn global_at(function: &Function, address: Value) -> Option<(GlobalId, i64)> {
    match *function.as_constant(address)? {
        Constant::Global(id, offset) => Some((id, offset)),
        _ => None,
    }
}

impl Effects {
    pub fn of(module: &Module) -> Self {
        let (owned, loaded, stored) = Default::default();
        let mut effects = Self {
            owned,
            loaded,
            stored,
            changes: vec![FxHashSet::default(); module.functions.len() + 1],
        };
        let mut users = SecondaryMap::<GlobalId, (Option<FuncId>, bool)>::new();
        for (id, function) in module.definitions() {
            for inst in
                function.instructions().filter(|inst| matches!(inst.op, Op::Load | Op::Store))
            {
                let Some((global, _)) = global_at(function, inst.args[0])
                    .filter(|it| module.globals[it.0].storage == Storage::Private)
                else {
                    continue;
                };
                let (first, shared) = &mut users[global];
                *shared |= *first.get_or_insert(id) != id || function.recursive;
                if inst.op == Op::Store {
                    effects.stored.insert(global);
                    effects.changes[id.index()].insert(global);
                } else {
                    effects.loaded.insert(global);
                }
            }
        }
        users
            .iter()
            .filter(|(_, (_, shared))| !shared)
            .for_each(|(global, _)| _ = effects.owned.insert(global));
        effects
            .changes
            .iter_mut()
            .for_each(|changed| changed.retain(|&global| !effects.owned.contains(global)));
        if effects.changes.iter().any(|changed| !changed.is_empty()) {
            effects.propagate(&call_graph(module));
        }
        effects
    }

    /// The private globals that an instruction other than a store may change.
    pub fn changed_by(&self, inst: &InstData) -> impl Iterator<Item = GlobalId> {
        self.changes_of(inst.op).into_iter().flatten().copied()
    }

    pub fn may_change(&self, op: Op, global: GlobalId) -> bool {
        self.changes_of(op).is_some_and(|changed| changed.contains(&global))
    }

    fn changes_of(&self, op: Op) -> Option<&FxHashSet<GlobalId>> {
        match op {
            Op::Call(callee) => self.changes.get(callee.index()),
            Op::CallIndirect => self.changes.last(),
            _ => None,
        }
    }

    /// The components come callees first.
    fn propagate(&mut self, calls: &DiGraph<(), ()>) {
        for component in kosaraju_scc(calls) {
            let reached = component.iter().flat_map(|&node| calls.neighbors(node).chain([node]));
            let all: FxHashSet<_> =
                reached.flat_map(|node| &self.changes[node.index()]).copied().collect();
            component.iter().for_each(|node| self.changes[node.index()] = all.clone());
        }
    }
}

/// Code outside the module may call whatever is exported or has had its address taken.
fn call_graph(module: &Module) -> DiGraph<(), ()> {
    let outside = module.functions.len();
    let mut edges = FxHashSet::from_iter([(outside, outside)]);
    for (id, function) in &module.functions {
        match function.linkage {
            Linkage::Import => _ = edges.insert((id.index(), outside)),
            Linkage::Export => _ = edges.insert((outside, id.index())),
            _ => {}
        }
        edges.extend(function.instructions().filter_map(|inst| match inst.op {
            Op::Call(callee) => Some((id.index(), callee.index())),
            Op::CallIndirect => Some((id.index(), outside)),
            _ => None,
        }));
        edges.extend(function.values().filter_map(|value| match function.as_constant(value)? {
            Constant::Function(named) => Some((outside, named.index())),
            _ => None,
        }));
    }
    DiGraph::from_edges(
        edges.into_iter().map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to))),
    )
}
