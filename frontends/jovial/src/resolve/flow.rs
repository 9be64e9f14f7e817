//! Which routine invokes which: recursion, and the jumps that leave a routine.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use oldiron_frontend::Span;
use petgraph::{
    Direction,
    algo::{has_path_connecting, kosaraju_scc},
    graph::{DiGraph, NodeIndex},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::{
    ast::DeckKind,
    program::{LabelId, ReferenceId, RoutineId, RoutineKind, SwitchId, Target},
};

/// Each GOTO gets its own copy of the switches that it can reach. This limits the copies in all.
const MAX_SWITCH_CODE: u64 = 500_000;

/// Only this many passed closes are traced back to the procedures that they are passed to.
const MAX_SEARCHES: usize = 500;

#[derive(Clone)]
pub struct Use {
    pub span: Span,
    pub kind: UseKind,
}

#[derive(Clone)]
pub enum UseKind {
    /// A goto name as an actual parameter counts too, as it is invoked during the call.
    Goto(ReferenceId),
    /// With the closes that it passes.
    Call(RoutineId, Vec<ReferenceId>),
    External(Rc<str>),
}

/// A routine's node has the routine's number. An edge from this deck has its place.
#[derive(Default)]
struct Invocations {
    graph: DiGraph<Rc<str>, Option<Span>>,
    externals: FxHashMap<Rc<str>, NodeIndex>,
    /// Each procedure with a close that is passed to it.
    passed: Vec<(NodeIndex, NodeIndex, Span)>,
    escaping: Vec<NodeIndex>,
    switch_code: u64,
}

fn node(routine: RoutineId) -> NodeIndex {
    NodeIndex::new(routine.index())
}

impl Resolver<'_> {
    pub(super) fn trace_flow(&mut self) {
        let mut flow = Invocations::default();
        for routine in self.program.routines.values() {
            let node = flow.graph.add_node(routine.name.text.clone());
            if self.deck.kind == DeckKind::Procedures && routine.kind == RoutineKind::Procedure {
                flow.externals.insert(routine.name.text.clone(), node);
            }
        }
        for routine in self.program.routines.keys() {
            for used in std::mem::take(&mut self.uses_by_routine[routine]) {
                self.trace_switches(routine, used, &mut flow);
            }
        }
        self.refuse_recursion(&flow);
        while let Some(escaping) = flow.escaping.pop() {
            let routine = self.program.routines.get_mut(RoutineId::new(escaping.index()));
            if routine.is_some_and(|routine| !std::mem::replace(&mut routine.escapes, true)) {
                flow.escaping.extend(flow.graph.neighbors_directed(escaping, Direction::Incoming));
            }
        }
    }

    /// Follows one use through any switches.
    fn trace_switches(&mut self, routine: RoutineId, first: Use, flow: &mut Invocations) {
        let (site, mut pending, mut seen) = (first.span, vec![first], FxHashSet::default());
        while let Some(used) = pending.pop().filter(|_| flow.switch_code <= MAX_SWITCH_CODE) {
            if let Some(switch) = self.trace(routine, used, flow).filter(|&it| seen.insert(it)) {
                let (uses, size) = &self.goto_names.switches[&switch];
                pending.extend(uses.iter().cloned());
                flow.switch_code += size;
                if flow.switch_code > MAX_SWITCH_CODE {
                    let limit = format!("more than {MAX_SWITCH_CODE} switch elements in all");
                    self.error(site, format!("with this one, the GOTOs reach {limit}"));
                }
            }
        }
    }

    /// Records a use, unless it is of a switch, which it gives back.
    fn trace(&mut self, routine: RoutineId, used: Use, flow: &mut Invocations) -> Option<SwitchId> {
        let callee = match used.kind {
            UseKind::External(name) => self.external_node(name, flow),
            UseKind::Call(procedure, closes) => {
                for close in closes {
                    if let Some(Target::Close(close)) = self.program.targets[close] {
                        flow.passed.push((node(procedure), node(close), used.span));
                    }
                }
                node(procedure)
            }
            UseKind::Goto(to) => match self.program.targets[to]? {
                Target::Close(close) => node(close),
                Target::Switch(switch) => return Some(switch),
                Target::Label(label) => {
                    self.trace_label(routine, label, used.span, flow);
                    return None;
                }
                Target::FormalClose(_) => {
                    flow.escaping.push(node(routine));
                    return None;
                }
            },
        };
        flow.graph.add_edge(node(routine), callee, Some(used.span));
        None
    }

    fn trace_label(&mut self, from: RoutineId, label: LabelId, span: Span, flow: &mut Invocations) {
        let owner = self.program.labels[label].routine;
        if !self.program.ancestry(from).any(|around| around == owner) {
            let close = &self.program.routines[owner].name;
            self.error(
                span,
                format!("this statement lies in {close}, which is entered only by its name"),
            );
        } else if owner != from {
            self.program.labels[label].remote = true;
            flow.escaping.push(node(from));
        }
    }

    /// The node of another deck's procedure, with edges to all that it calls.
    fn external_node(&self, name: Rc<str>, flow: &mut Invocations) -> NodeIndex {
        let mut pending = vec![(None, name.clone())];
        while let Some((caller, name)) = pending.pop() {
            let callee = *flow.externals.entry(name.clone()).or_insert_with(|| {
                let added = flow.graph.add_node(name.clone());
                let calls = self.environment.procedure(&name).into_iter().flat_map(|it| &it.calls);
                pending.extend(calls.map(|callee| (Some(added), callee.clone())));
                added
            });
            caller.inspect(|&caller| _ = flow.graph.add_edge(caller, callee, None));
        }
        flow.externals[&name]
    }

    fn refuse_recursion(&mut self, Invocations { graph, passed, .. }: &Invocations) {
        let circles = kosaraju_scc(graph).into_iter().enumerate();
        let circle: FxHashMap<_, _> =
            circles.flat_map(|(n, members)| members.into_iter().map(move |it| (it, n))).collect();
        let edges =
            graph.raw_edges().iter().filter(|it| circle[&it.source()] == circle[&it.target()]);
        let direct = edges.filter_map(|edge| Some((edge.source(), edge.target(), edge.weight?)));
        let returns = |it: &(_, _, _)| has_path_connecting(graph, it.1, it.0, None);
        for (from, to, span) in
            direct.chain(passed.iter().copied().take(MAX_SEARCHES).filter(returns))
        {
            let how = if from == to { String::new() } else { format!(" through {}", graph[to]) };
            self.error(
                span,
                format!("{} invokes itself{how}, and JOVIAL has no recursion", graph[from]),
            );
        }
    }
}
