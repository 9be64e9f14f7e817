//! Finds the routines that may be called while they are active.

use cranelift_entity::PrimaryMap;
use oldiron_frontend::Diagnostics;
use petgraph::{Graph, algo::kosaraju_scc};

use super::{Program, external_name};
use crate::{
    Dialect,
    ast::{OUTER, RoutineId, RoutineKind},
};

pub(super) fn find_recursion(program: &mut Program, diagnostics: &mut Diagnostics) {
    let mut graph = Graph::new();
    // It stands between every call through a variable and every function that is used as a value.
    let any = graph.add_node(None);
    let mut node = |unit: usize, routine: RoutineId| graph.add_node(Some((unit, routine)));
    let nodes: Vec<PrimaryMap<RoutineId, _>> = (program.units.iter().enumerate())
        .map(|(u, unit)| unit.routines.keys().map(|r| node(u, r)).collect())
        .collect();
    for (u, unit) in program.units.iter().enumerate() {
        let find = |name: &String| {
            let external =
                program.externals.get(external_name(name)).map(|&(u, _)| nodes[u][OUTER]);
            unit.internals.get(name.as_str()).map(|&(r, _)| nodes[u][r]).or(external)
        };
        for (facts, &node) in unit.routines.values().zip(nodes[u].values()) {
            let called = facts.called.iter().filter_map(find);
            let indirect = facts.calls_indirectly.then_some(any);
            graph.extend_with_edges(called.chain(indirect).map(|callee| (node, callee, ())));
            graph.extend_with_edges(facts.passed.iter().filter_map(find).map(|it| (any, it, ())));
        }
    }
    for component in kosaraju_scc(&graph) {
        let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
        for (u, r) in component.into_iter().filter_map(|node| graph[node]) {
            let unit = &mut program.units[u];
            let is_declared = unit.unit.outer().kind == RoutineKind::Recursive;
            unit.routines[r].is_recursive |= is_cycle || is_declared;
        }
    }
    if program.dialect == Dialect::Gom {
        warn_of_undeclared_recursion(program, diagnostics);
    }
}

fn warn_of_undeclared_recursion(program: &Program, diagnostics: &mut Diagnostics) {
    for unit in &program.units {
        for (routine, facts) in unit.unit.routines.values().zip(unit.routines.values()) {
            for entry in routine.entries.iter().filter(|_| routine.kind != RoutineKind::Recursive) {
                let name = &entry.name.text;
                if facts.called.contains(name) && routine.entries.len() == 1 {
                    let message = format!(
                        "{name}. calls itself but is not RECURSIVE, so its calls share its variables"
                    );
                    diagnostics.warning(entry.name.span, message);
                }
            }
        }
    }
}
