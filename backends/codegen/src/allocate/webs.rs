//! Joins each block parameter with its arguments where their lives do not overlap.
//!
//! A web has one slot and tends to one register, so most edges need no move.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::liveness::Liveness;
use crate::{Var, steps::Steps};

/// The start and the end of each stretch of the code in which a web is live.
type Life = BTreeMap<u32, u32>;

pub(super) struct Webs(SecondaryMap<Var, Option<Var>>);

impl Webs {
    pub fn of<O: Clone>(code: &Steps<O>, liveness: &Liveness) -> Self {
        let mut pairs = Vec::new();
        for &block in code.flow.order() {
            let depth = std::cmp::Reverse(code.loops.around(block).count());
            for (next, args) in &code.blocks[block].edges {
                let passed = code.blocks[*next].params.iter().zip(args);
                let alike = passed.filter(|(param, arg)| {
                    code.vars[**arg].literal().is_none()
                        && code.vars[**arg].ty == code.vars[**param].ty
                });
                pairs.extend(alike.map(|(&param, &arg)| (depth, param, arg)));
            }
        }
        pairs.sort_by_key(|pair| pair.0);
        let mut lives = lives(code, liveness, pairs.iter().flat_map(|pair| [pair.1, pair.2]));
        let mut webs = Self(SecondaryMap::new());
        for (_, param, arg) in pairs {
            let mut both = [webs.find(param), webs.find(arg)];
            both.sort_by_key(|web| lives[web].len());
            let [small, large] = both;
            if small != large && !overlap(&lives[&small], &lives[&large]) {
                let moved = lives.remove(&small).unwrap_or_default();
                lives.entry(large).or_default().extend(moved);
                webs.0[small] = Some(large);
            }
        }
        webs
    }

    /// The variable that stands for a web.
    pub fn find(&self, mut var: Var) -> Var {
        while let Some(parent) = self.0[var] {
            var = parent;
        }
        var
    }
}

fn overlap(small: &Life, large: &Life) -> bool {
    small.iter().any(|(&start, &end)| {
        large.range(..end).next_back().is_some_and(|(_, &other_end)| other_end > start)
    })
}

fn lives<O: Clone>(
    code: &Steps<O>,
    liveness: &Liveness,
    wanted: impl Iterator<Item = Var>,
) -> FxHashMap<Var, Life> {
    let mut stretches: FxHashMap<Var, Vec<(u32, u32)>> =
        wanted.map(|var| (var, Vec::new())).collect();
    let mut now = 0;
    for &block in code.flow.order() {
        let mut note = |var: Var, begins: bool, until: u32, now: u32| match stretches.get_mut(&var)
        {
            Some(all) if begins && all.last().is_none_or(|last| last.1 < now) => {
                all.push((now, until))
            }
            Some(all) => all.last_mut().into_iter().for_each(|last| last.1 = until.max(last.1)),
            None => {}
        };
        liveness.starts[block].iter().for_each(|&(var, _)| note(var, true, now + 1, now));
        for step in &code.blocks[block].steps {
            now += 1;
            step.uses.iter().for_each(|it| note(it.var, false, now, now));
            step.defs.iter().for_each(|it| note(it.var, true, now + 1, now));
        }
        now += 1;
        liveness.end(code, block).iter().for_each(|&(var, _)| note(var, false, now, now));
    }
    stretches.into_iter().map(|(var, all)| (var, all.into_iter().collect())).collect()
}
