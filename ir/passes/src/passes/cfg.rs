//! Control-flow clean-up: decided branches, empty and unreachable blocks, chains of jumps, and
//! parameters that only ever get one value.

use cranelift_entity::{EntitySet, SecondaryMap};
use oldiron_ir::{Block, Edge, Exit, ExitKind, Function, Module, Op, Value, analysis::Flow};

use crate::context::each_function;

pub fn run(module: &mut Module) {
    each_function(module, |function, _| clean(function));
}

pub fn clean(function: &mut Function) {
    skip_empty_blocks(function);
    for index in 0..function.order.len() {
        decide(function, function.order[index]);
    }
    let flow = Flow::of(function);
    function.order.retain(|&block| flow.reaches(block));
    if replace_trivial_params(function, &flow) {
        let resolved = |function: &Function, param| function.resolve(param) != param;
        remove_params(function, resolved);
        function.apply_replacements();
    }
    merge_chains(function, &flow);
}

/// The edge that an exit takes for a constant operand.
pub fn taken(function: &Function, exit: &Exit, operand: Value) -> Option<usize> {
    match exit.kind {
        ExitKind::Branch => function.as_bits(operand).map(|bits| usize::from(bits == 0)),
        ExitKind::Switch => function
            .as_number(operand)
            .map(|n| usize::try_from(n).unwrap_or(usize::MAX).min(exit.edges.len() - 1)),
        _ => None,
    }
}

/// Removes some block parameters, and their arguments from every edge.
pub fn remove_params(function: &mut Function, is_gone: impl Fn(&Function, Value) -> bool) {
    let mut kept = SecondaryMap::<Block, Vec<bool>>::new();
    for &block in &function.order[1..] {
        if function.blocks[block].params.iter().any(|&param| is_gone(function, param)) {
            kept[block] = function.blocks[block]
                .params
                .iter()
                .map(|&param| !is_gone(function, param))
                .collect();
        }
    }
    for &block in &function.order {
        let (data, mut keep) = (&mut function.blocks[block], kept[block].iter());
        data.params.retain(|_| keep.next() != Some(&false));
        for edge in &mut data.exit.edges {
            let mut keep = kept.get(edge.block).into_iter().flatten();
            edge.args.retain(|_| keep.next() != Some(&false));
        }
    }
}

fn decide(function: &mut Function, block: Block) {
    let exit = &function.blocks[block].exit;
    let Some(&operand) = exit.args.first().filter(|_| !exit.edges.is_empty()) else { return };
    let alike = exit.edges.iter().all(|edge| *edge == exit.edges[0]);
    if let Some(index) = taken(function, exit, operand).or(alike.then_some(0)) {
        function.blocks[block].exit = Exit::jump(exit.edges[index].clone(), exit.position);
    } else if let Some(opposite) = function
        .producer(operand)
        .filter(|it| it.op == Op::Not && exit.kind == ExitKind::Branch)
        .map(|it| it.args[0])
    {
        let exit = &mut function.blocks[block].exit;
        exit.args[0] = opposite;
        exit.edges.swap(0, 1);
    }
}

/// Later blocks are done first, so that a chain of empty ones is mostly skipped in one go.
fn skip_empty_blocks(function: &mut Function) {
    for index in (0..function.order.len()).rev() {
        let block = function.order[index];
        for n in 0..function.blocks[block].exit.edges.len() {
            let through = &function.blocks[function.blocks[block].exit.edges[n].block];
            if through.insts.is_empty()
                && through.params.is_empty()
                && through.exit.kind == ExitKind::Jump
            {
                function.blocks[block].exit.edges[n] = through.exit.edges[0].clone();
            }
        }
    }
}

fn replace_trivial_params(function: &mut Function, flow: &Flow) -> bool {
    let mut arriving = SecondaryMap::<Block, Vec<(Block, usize)>>::new();
    for &block in flow.order() {
        let edges = function.blocks[block].exit.edges.iter().enumerate();
        edges
            .filter(|(_, edge)| !edge.args.is_empty())
            .for_each(|(n, edge)| arriving[edge.block].push((block, n)));
    }
    let (mut any, mut changed) = (false, true);
    while std::mem::take(&mut changed) {
        for &block in &flow.order()[1..] {
            for index in 0..function.blocks[block].params.len() {
                let param = function.blocks[block].params[index];
                let args = arriving[block].iter().map(|&(from, n)| {
                    function.resolve(function.blocks[from].exit.edges[n].args[index])
                });
                let mut others = args.filter(|&arg| arg != param);
                if let Some(only) = others.next().filter(|&first| {
                    function.resolve(param) == param && others.all(|other| other == first)
                }) {
                    function.replace(param, only);
                    (any, changed) = (true, true);
                }
            }
        }
    }
    any
}

fn merge_chains(function: &mut Function, flow: &Flow) {
    let mut merged = EntitySet::new();
    for &block in flow.order() {
        while let (ExitKind::Jump, &[Edge { block: next, .. }]) =
            (function.blocks[block].exit.kind, &function.blocks[block].exit.edges[..])
            && flow.predecessors(next).len() == 1
        {
            let taken = std::mem::take(&mut function.blocks[next]);
            function.blocks[block].insts.extend(taken.insts);
            function.blocks[block].exit = taken.exit;
            merged.insert(next);
        }
    }
    function.order.retain(|&block| !merged.contains(block));
}
