//! List scheduling, before registers are allocated.
//!
//! It issues each step as soon as its unit is free, the longest chain first, for as
//! long as there are registers to hold the results. Steps of different source lines that can fault
//! keep their order, so a fault is reported at the same line either way.

use oldiron_ir::Type;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::{Machine, Step, Var, steps::Steps};

/// The most steps that are ordered together. Making the graph takes the square of this.
const WINDOW: usize = 64;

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

pub(crate) fn schedule<M: Machine>(code: &mut Steps<M::Op>) {
    let class = M::class(Type::cell(M::TARGET.native_model()));
    let counts = |var: Var| M::class(code.vars[var].ty).all == class.all;
    for &block in code.flow.order() {
        let data = &mut code.blocks[block];
        let passed = data.edges.iter().filter(|edge| edge.0 == block).flat_map(|edge| &edge.1);
        let renewals: Vec<_> = data.params.iter().copied().zip(passed.copied()).collect();
        let in_loop = code.loops.innermost(block).is_some();
        let runs = data.steps.split_mut(|step| M::timing(&step.op).is_none());
        for steps in runs.flat_map(|run| run.chunks_mut(WINDOW)).filter(|steps| steps.len() > 2) {
            let pressure = Pressure::new(steps, &data.params, counts);
            let kept = if in_loop { pressure.outsiders.min(class.resident.len()) } else { 0 };
            let timings = steps.iter().filter_map(|step| M::timing(&step.op));
            let order = Scheduler::new(steps, timings, pressure, &renewals)
                .best_order(class.all.len() as i32 - kept as i32);
            let reordered: Vec<_> = order.into_iter().map(|index| steps[index].clone()).collect();
            steps.clone_from_slice(&reordered);
        }
    }
}

/// How many working registers are in use.
#[derive(Clone)]
struct Pressure {
    /// For each result and block parameter, how many of the steps have yet to use it.
    uses_left: FxHashMap<Var, u32>,
    /// How many other variables the steps use.
    outsiders: usize,
    live: i32,
    peak: i32,
}

impl Pressure {
    fn new<O>(steps: &[Step<O>], params: &[Var], counts: impl Fn(Var) -> bool) -> Self {
        let defined = steps.iter().flat_map(|step| &step.defs).map(|def| def.var);
        let mut uses_left: FxHashMap<_, _> =
            defined.filter(|&var| counts(var)).map(|var| (var, 0)).collect();
        let (results, mut outsiders) = (uses_left.len(), FxHashSet::default());
        for var in
            steps.iter().flat_map(|step| &step.uses).map(|used| used.var).filter(|&var| counts(var))
        {
            if uses_left.contains_key(&var) || params.contains(&var) {
                *uses_left.entry(var).or_default() += 1;
            } else {
                outsiders.insert(var);
            }
        }
        let live = (uses_left.len() - results) as i32;
        Self { uses_left, outsiders: outsiders.len(), live, peak: live }
    }

    /// How many more registers are in use after a step than before it.
    fn growth<O>(&self, step: &Step<O>) -> i32 {
        let mentions = |var| step.uses.iter().filter(|used| used.var == var).count() as u32;
        let is_first =
            |index: usize, var| step.uses[..index].iter().all(|earlier| earlier.var != var);
        let ending = step.uses.iter().enumerate().filter(|(index, used)| {
            is_first(*index, used.var) && self.uses_left.get(&used.var) == Some(&mentions(used.var))
        });
        step.defs.iter().filter(|def| self.uses_left.contains_key(&def.var)).count() as i32
            - ending.count() as i32
    }

    fn pass<O>(&mut self, step: &Step<O>) {
        self.live += self.growth(step);
        self.peak = self.peak.max(self.live);
        step.uses
            .iter()
            .for_each(|used| _ = self.uses_left.entry(used.var).and_modify(|count| *count -= 1));
    }
}

struct Scheduler<'a, O> {
    steps: &'a [Step<O>],
    timings: Vec<Timing>,
    /// For each step, the later ones that must wait for it, and for how many cycles.
    followers: Vec<Vec<(usize, u32)>>,
    /// The cycles from each step's start to the end of the longest chain that follows.
    heights: Vec<u32>,
    pressure: Pressure,
}

/// One attempt at an order.
struct Trial {
    order: Vec<usize>,
    waiting_for: Vec<u32>,
    ready_at: Vec<u32>,
    pressure: Pressure,
    /// When the next step can be issued.
    now: u32,
    /// When each unit of each kind is free.
    units: FxHashMap<usize, SmallVec<[u32; 2]>>,
}

impl<'a, O> Scheduler<'a, O> {
    /// `renewals` has each parameter of a one-block loop, and its value for the next turn.
    fn new(
        steps: &'a [Step<O>],
        timings: impl Iterator<Item = Timing>,
        pressure: Pressure,
        renewals: &[(Var, Var)],
    ) -> Self {
        let timings: Vec<_> = timings.collect();
        let (mut followers, mut heights) = (vec![Vec::new(); steps.len()], vec![0; steps.len()]);
        for first in (0..steps.len()).rev() {
            // A new value that waits for the old one's last use can take its register.
            let reads = |var| steps[first].uses.iter().any(|used| used.var == var);
            let renews = |step: &Step<O>| {
                renewals
                    .iter()
                    .any(|&(old, new)| step.defs.iter().any(|def| def.var == new) && reads(old))
            };
            let after = |second: usize| {
                let needed =
                    wait((&steps[first], timings[first]), (&steps[second], timings[second]));
                Some((second, needed.or(renews(&steps[second]).then_some(0))?))
            };
            followers[first] = (first + 1..steps.len()).filter_map(after).collect();
            heights[first] = followers[first]
                .iter()
                .map(|&(second, wait)| wait + heights[second])
                .fold(timings[first].latency, u32::max);
        }
        Self { steps, timings, followers, heights, pressure }
    }

    /// The quickest order that needs no more registers than there are, or than the source's does.
    fn best_order(&self, registers: i32) -> Vec<usize> {
        let plain = self.run(i32::MIN);
        let allowed = registers.max(plain.pressure.peak);
        let bolder = (registers - 2..=registers)
            .map(|limit| self.run(limit))
            .filter(|trial| trial.pressure.peak <= allowed);
        bolder.fold(plain, |best, trial| if trial.now < best.now { trial } else { best }).order
    }

    /// A step goes out of turn only if that leaves at most `limit` registers in use.
    fn run(&self, limit: i32) -> Trial {
        let count = self.steps.len();
        let units = self
            .timings
            .iter()
            .map(|timing| (timing.unit.0, smallvec![0; timing.unit.1]))
            .collect();
        let mut trial = Trial {
            order: Vec::new(),
            waiting_for: vec![0; count],
            ready_at: vec![0; count],
            pressure: self.pressure.clone(),
            now: 0,
            units,
        };
        self.followers.iter().flatten().for_each(|&(follower, _)| trial.waiting_for[follower] += 1);
        let mut left = Vec::from_iter(0..count);
        while let Some(&oldest) = left.first() {
            let fits = |index: usize| {
                trial.pressure.live + trial.pressure.growth(&self.steps[index]) <= limit
            };
            let candidates = left
                .iter()
                .copied()
                .filter(|&index| trial.waiting_for[index] == 0 && (index == oldest || fits(index)));
            let urgency = |&index: &usize| {
                (self.issue_time(&trial, index), std::cmp::Reverse(self.heights[index]))
            };
            let next = candidates.min_by_key(urgency).unwrap_or(oldest);
            self.issue(&mut trial, next);
            left.retain(|&index| index != next);
        }
        trial
    }

    fn issue_time(&self, trial: &Trial, index: usize) -> u32 {
        trial.units[&self.timings[index].unit.0]
            .iter()
            .min()
            .map_or(trial.now, |&free| free.max(trial.now))
    }

    /// A step whose operands are not ready is issued all the same, and waits in its unit.
    fn issue(&self, trial: &mut Trial, index: usize) {
        let (timing, issued) = (self.timings[index], self.issue_time(trial, index));
        let start = issued.max(trial.ready_at[index]);
        trial.now = issued + timing.issue;
        let unit = trial.units.get_mut(&timing.unit.0).and_then(|all| all.iter_mut().min());
        unit.into_iter().for_each(|free| *free = start + timing.busy);
        for &(follower, wait) in &self.followers[index] {
            trial.waiting_for[follower] -= 1;
            trial.ready_at[follower] = trial.ready_at[follower].max(start + wait);
        }
        trial.pressure.pass(&self.steps[index]);
        trial.order.push(index);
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
