//! Drops the stores that nothing loads, and lets values that live within one block share slots.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use oldiron_ir::Type;

use crate::{Action, Location, Slot, linear::AllocatedBlock};

#[derive(Clone, Copy, Default)]
struct Usage {
    read: bool,
    /// The list of actions that mentions it first.
    list: Option<usize>,
    shared_between_lists: bool,
    mentions_left: u32,
    renamed: Option<Slot>,
}

pub(super) fn compact<O>(
    mut blocks: Vec<AllocatedBlock<O>>,
    types: &[Type],
) -> Vec<AllocatedBlock<O>> {
    let mut usage = SecondaryMap::<Slot, Usage>::new();
    for action in lists(&mut blocks).flatten() {
        slots_of(action)
            .filter(|(_, is_read)| *is_read)
            .for_each(|(slot, _)| usage[*slot].read = true);
    }
    for (index, list) in lists(&mut blocks).enumerate() {
        list.retain(|action| !matches!(action, Action::Move(it) if matches!(it.to, Location::Slot(slot) if !usage[slot].read)));
        for (slot, _) in list.iter_mut().flat_map(slots_of) {
            let used = &mut usage[*slot];
            used.shared_between_lists |= *used.list.get_or_insert(index) != index;
            used.mentions_left += 1;
        }
    }
    let (mut slots, mut idle) = (PrimaryMap::<Slot, Type>::new(), Vec::<Slot>::new());
    for action in lists(&mut blocks).flatten() {
        let mut released = Vec::new();
        for (slot, _) in slots_of(action) {
            let (used, ty) = (&mut usage[*slot], types[slot.index()]);
            *slot = *used.renamed.get_or_insert_with(|| {
                let reusable =
                    idle.iter().position(|&it| slots[it] == ty && !used.shared_between_lists);
                reusable.map_or_else(|| slots.push(ty), |index| idle.swap_remove(index))
            });
            used.mentions_left -= 1;
            released
                .extend((used.mentions_left == 0 && !used.shared_between_lists).then_some(*slot));
        }
        idle.extend(released);
    }
    blocks
}

fn lists<O>(blocks: &mut [AllocatedBlock<O>]) -> impl Iterator<Item = &mut Vec<Action<O>>> {
    blocks.iter_mut().flat_map(|block| {
        [&mut block.actions].into_iter().chain(block.edges.iter_mut().map(|edge| &mut edge.1))
    })
}

/// Each slot that an action mentions, and whether it is read.
fn slots_of<O>(action: &mut Action<O>) -> impl Iterator<Item = (&mut Slot, bool)> {
    let (moved, step) = match action {
        Action::Move(it) => (Some([(&mut it.from.at, true), (&mut it.to, false)]), None),
        Action::Step(step) => (None, Some(step)),
        _ => (None, None),
    };
    let operands = step.into_iter().flat_map(|step| {
        step.uses
            .iter_mut()
            .map(|it| (&mut it.at, true))
            .chain(step.defs.iter_mut().map(|it| (&mut it.at, false)))
    });
    moved.into_iter().flatten().chain(operands).filter_map(|(at, is_read)| match at {
        Location::Slot(slot) => Some((slot, is_read)),
        _ => None,
    })
}
