//! Finds the calls that are under way in a stopped program.
//!
//! A routine keeps its way back in static linkage words, and a recursive one also has a copy of them
//! at the bottom of each of its frames. This does on paper what the returns would do.

use std::collections::BTreeMap;

use oldiron_object::{Image, region};
use oldiron_simulator::Storage;

use crate::Machine;

/// An address within each call that led to `address`, innermost first, up to `most` of them.
pub(crate) fn callers<M: Machine>(
    image: &Image,
    memory: &dyn Storage,
    mut address: u32,
    most: usize,
) -> Vec<u32> {
    let unit = M::TARGET.units_per_word();
    let read = |at: u32| memory.read_word(at).ok();
    let [mut top, limit] =
        [region::STACK_TOP, region::STACK_LIMIT].map(|it| read(it * unit).unwrap_or(0) as u32);
    let (mut calls, mut seen, mut restored) = (Vec::new(), Vec::new(), BTreeMap::new());
    while let Some(routine) = image.routine_at(address).filter(|_| calls.len() < most) {
        if routine.frame == 0 && seen.contains(&routine.start) {
            break;
        }
        seen.push(routine.start);
        if routine.frame > 0 {
            // A frame that overflowed the stack was never filled.
            let words = if top <= limit { M::CAPABILITIES.linkage_words } else { 0 };
            top = top.saturating_sub(routine.frame);
            for offset in (0..words).map(|n| n * unit) {
                restored.insert(routine.linkage + offset, read(top.saturating_add(offset)));
            }
        }
        let word = |at| restored.get(&at).copied().unwrap_or_else(|| read(at));
        let Some(call) = M::caller(&word, routine.linkage) else { break };
        calls.push(call);
        address = call;
    }
    calls
}
