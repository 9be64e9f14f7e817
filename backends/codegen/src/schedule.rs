//! List scheduling, before registers are allocated.
//!
//! It starts each step as soon as its operands and its unit allow, the longest chain first, for as
//! long as there are registers to hold the results. Steps of different source lines that can fault
//! keep their order, so a fault is reported at the same line either way.

use rustc_hash::FxHashMap;

use crate::{Machine, Step, Var, steps::Steps};

/// The most steps that are ordered together. Making the graph takes the square of this.
const WINDOW: usize = 64;

/// The registers that the steps' own results may fill.
const WORKING_REGISTERS: i32 = 5;

/// How a step occupies a machine that overlaps instructions.
#[derive(Clone, Copy)]
pub struct Timing {
    /// The kind of functional unit, and how many of them there are.
    pub unit: (usize, usize),
    /// The cycles that it takes to issue.
    pub issue: u32,
    /// The cycles for which it holds its unit.
    pub busy: u32,
    /// The cycles until its result can be used.
    pub latency: u32,
    pub can_fault: bool,
}

struct Node {
    timing: Timing,
    /// The later steps that must wait for this one, and for how many cycles.
    followers: Vec<(usize, u32)>,
    waiting_for: usize,
    ready_at: u32,
    /// The cycles from its start to the end of the longest chain that follows.
    height: u32,
}

pub(crate) fn schedule<M: Machine>(code: &mut Steps<M::Op>) {
    for &block in code.flow.order() {
        let runs = code.blocks[block].steps.split_mut(|step| M::timing(&step.op).is_none());
        for steps in runs.flat_map(|run| run.chunks_mut(WINDOW)).filter(|steps| steps.len() > 2) {
            let timings = steps.iter().filter_map(|step| M::timing(&step.op));
            let order = Scheduler::new(steps, timings).run();
            let reordered: Vec<_> = order.into_iter().map(|index| steps[index].clone()).collect();
            steps.clone_from_slice(&reordered);
        }
    }
}

struct Scheduler<'a, O> {
    steps: &'a [Step<O>],
    nodes: Vec<Node>,
    /// For each result of these steps, how many of them have yet to use it.
    uses_left: FxHashMap<Var, u32>,
    live: i32,
    now: u32,
    /// When each unit of each kind is free.
    units: FxHashMap<usize, Vec<u32>>,
}

impl<'a, O> Scheduler<'a, O> {
    fn new(steps: &'a [Step<O>], timings: impl Iterator<Item = Timing>) -> Self {
        let mut nodes: Vec<_> = timings
            .map(|timing| Node {
                timing,
                followers: Vec::new(),
                waiting_for: 0,
                ready_at: 0,
                height: 0,
            })
            .collect();
        for first in (0..steps.len()).rev() {
            nodes[first].height = nodes[first].timing.latency;
            for second in first + 1..steps.len() {
                if let Some(wait) = wait(
                    (&steps[first], nodes[first].timing),
                    (&steps[second], nodes[second].timing),
                ) {
                    nodes[first].followers.push((second, wait));
                    nodes[first].height = nodes[first].height.max(wait + nodes[second].height);
                    nodes[second].waiting_for += 1;
                }
            }
        }
        let mut uses_left: FxHashMap<_, _> =
            steps.iter().flat_map(|step| &step.defs).map(|def| (def.var, 0)).collect();
        steps
            .iter()
            .flat_map(|step| &step.uses)
            .for_each(|used| _ = uses_left.entry(used.var).and_modify(|count| *count += 1));
        let units =
            nodes.iter().map(|node| (node.timing.unit.0, vec![0; node.timing.unit.1])).collect();
        Self { steps, nodes, uses_left, live: 0, now: 0, units }
    }

    fn run(mut self) -> Vec<usize> {
        let (mut order, mut left) = (Vec::new(), Vec::from_iter(0..self.steps.len()));
        while let Some(&oldest) = left.first() {
            // The source's order needs few registers, so its next step may always go.
            let may_go = |&index: &usize| {
                self.nodes[index].waiting_for == 0
                    && (index == oldest || self.live + self.growth(index) < WORKING_REGISTERS)
            };
            let urgency =
                |&index: &usize| (self.start(index), std::cmp::Reverse(self.nodes[index].height));
            let next = left.iter().copied().filter(may_go).min_by_key(urgency).unwrap_or(oldest);
            self.issue(next);
            left.retain(|&index| index != next);
            order.push(next);
        }
        order
    }

    /// How many more registers are live after a step than before it.
    fn growth(&self, index: usize) -> i32 {
        let step = &self.steps[index];
        let mentions = |var| step.uses.iter().filter(|used| used.var == var).count() as u32;
        let ending = step
            .uses
            .iter()
            .filter(|used| self.uses_left.get(&used.var) == Some(&mentions(used.var)));
        step.defs.iter().filter(|def| self.uses_left[&def.var] > 0).count() as i32
            - ending.count() as i32
    }

    fn issue_time(&self, index: usize) -> u32 {
        self.units[&self.nodes[index].timing.unit.0]
            .iter()
            .min()
            .map_or(self.now, |&free| free.max(self.now))
    }

    fn start(&self, index: usize) -> u32 {
        self.issue_time(index).max(self.nodes[index].ready_at)
    }

    fn issue(&mut self, index: usize) {
        let (timing, start) = (self.nodes[index].timing, self.start(index));
        self.live += self.growth(index);
        self.now = self.issue_time(index) + timing.issue;
        let unit = self.units.get_mut(&timing.unit.0).and_then(|all| all.iter_mut().min());
        unit.into_iter().for_each(|free| *free = start + timing.busy);
        self.steps[index]
            .uses
            .iter()
            .for_each(|used| _ = self.uses_left.entry(used.var).and_modify(|count| *count -= 1));
        for (follower, wait) in std::mem::take(&mut self.nodes[index].followers) {
            self.nodes[follower].waiting_for -= 1;
            self.nodes[follower].ready_at = self.nodes[follower].ready_at.max(start + wait);
        }
    }
}

/// The cycles that must pass between two steps, if they must stay in order.
fn wait<O>((first, a): (&Step<O>, Timing), (second, b): (&Step<O>, Timing)) -> Option<u32> {
    if second.uses.iter().any(|used| first.defs.iter().any(|def| def.var == used.var)) {
        return Some(a.latency);
    }
    let clash =
        first.touches.as_ref().zip(second.touches.as_ref()).is_some_and(|(a, b)| a.clashes_with(b));
    let line = |step: &Step<O>| (step.position.file, step.position.line);
    (clash || (a.can_fault && b.can_fault && line(first) != line(second))).then_some(0)
}
