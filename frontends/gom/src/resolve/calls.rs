//! Finds the routines that may be called while they are active.

use oldiron_frontend::Diagnostics;
use petgraph::{Graph, algo::kosaraju_scc};

use super::{Program, external_name};
use crate::{Dialect, ast::RoutineKind};

pub(super) fn find_recursion(program: &mut Program, diagnostics: &mut Diagnostics) {
    let mut graph = Graph::new();
    // It stands between every call through a variable and every function that is used as a value.
    let any = graph.add_node(None);
    let mut node = |unit: usize, routine: usize| graph.add_node(Some((unit, routine)));
    let nodes: Vec<Vec<_>> = (program.units.iter().enumerate())
        .map(|(u, unit)| (0..unit.routines.len()).map(|r| node(u, r)).collect())
        .collect();
    for (u, unit) in program.units.iter().enumerate() {
        let find = |name: &String| {
            let external = program.externals.get(external_name(name)).map(|&(u, _)| nodes[u][0]);
            unit.internals.get(name.as_str()).map(|&(r, _)| nodes[u][r]).or(external)
        };
        for (facts, &node) in unit.routines.iter().zip(&nodes[u]) {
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
            let is_declared = unit.unit.routines[0].kind == RoutineKind::Recursive;
            unit.routines[r].is_recursive |= is_cycle || is_declared;
        }
    }
    if program.dialect == Dialect::Gom {
        warn_of_undeclared_recursion(program, diagnostics);
    }
}

fn warn_of_undeclared_recursion(program: &Program, diagnostics: &mut Diagnostics) {
    for unit in &program.units {
        for (routine, facts) in unit.unit.routines.iter().zip(&unit.routines) {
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
