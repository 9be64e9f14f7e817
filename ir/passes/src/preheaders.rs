//! Gives each loop one way in, from a block that leads nowhere else, and one way round.

use oldiron_ir::{
    Block, Edge, Exit, ExitKind, Function, Values,
    analysis::{Flow, Nest},
};
use rustc_hash::FxHashMap;

/// The loops of a function once they are in that form, or `None` if it has none.
pub(crate) fn regular_loops(function: &mut Function) -> Option<Nest> {
    let flow = Flow::of(function);
    let goes_back =
        |&block: &Block| flow.successors(block).iter().any(|&to| flow.rank(to) <= flow.rank(block));
    if !flow.order().iter().any(goes_back) {
        return None;
    }
    let nest = Nest::with_flow(function, flow);
    let (mut before, mut after) = (FxHashMap::default(), FxHashMap::<Block, Vec<Block>>::default());
    for it in nest.loops.all.values() {
        let entries: Vec<_> = nest
            .flow
            .predecessors(it.header)
            .iter()
            .copied()
            .filter(|from| !it.latches.contains(from))
            .collect();
        if !matches!(entries[..], [only] if function.blocks[only].exit.kind == ExitKind::Jump) {
            before.insert(it.header, funnel(function, &entries, it.header));
        }
        if let [_, .., last] = it.latches[..] {
            after.entry(last).or_default().push(funnel(function, &it.latches, it.header));
        }
    }
    if before.is_empty() && after.is_empty() {
        return Some(nest);
    }
    let placed = |block: &Block| {
        before
            .get(block)
            .copied()
            .into_iter()
            .chain([*block])
            .chain(after.remove(block).unwrap_or_default())
    };
    function.order = function.order.iter().flat_map(placed).collect();
    Some(Nest::of(function))
}

/// Sends the edges from some blocks to `to` through a new block.
fn funnel(function: &mut Function, from: &[Block], to: Block) -> Block {
    let (made, position) = (function.new_block(), function.blocks[from[0]].exit.position);
    let params: Values = function.blocks[to]
        .params
        .clone()
        .into_iter()
        .map(|param| function.add_param(made, function.ty(param)))
        .collect();
    let mut args = params.clone();
    for &block in from {
        for edge in function.blocks[block].exit.edges.iter_mut().filter(|edge| edge.block == to) {
            edge.block = made;
            // With one way in, the values stay in sight of whoever asks where a counter starts.
            if from.len() == 1 {
                args = std::mem::take(&mut edge.args);
            }
        }
    }
    if from.len() == 1 {
        function.blocks[made].params.clear();
    }
    function.blocks[made].exit = Exit::jump(Edge { block: to, args }, position);
    made
}
