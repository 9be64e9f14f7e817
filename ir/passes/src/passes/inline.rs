//! Copies small routines into their callers.
//!
//! Only a routine that calls nothing and asks for no service is copied, so a traceback that the
//! program prints is the same either way.

use cranelift_entity::SecondaryMap;
use oldiron_ir::{
    Block, Edge, Exit, ExitKind, FuncId, Function, InstData, Module, Op, analysis::Flow,
};

use super::cfg;
use crate::{
    context::each_function,
    copy::{Renaming, result_types},
};

/// The most instructions and blocks in a routine that is copied.
const LARGEST: usize = 32;

/// How many instructions a caller may gain, beyond as many as it has.
const ALLOWANCE: usize = 200;

pub fn run(module: &mut Module) {
    let mut small = SecondaryMap::<FuncId, Option<Function>>::new();
    for (id, function) in module.definitions() {
        let is_leaf =
            function.instructions().all(|inst| !inst.op.is_call() && inst.op != Op::Arguments);
        small[id] = (is_leaf && size(function) <= LARGEST).then(|| function.clone());
    }
    each_function(module, |function, _| {
        let mut budget = size(function) + ALLOWANCE;
        let blocks = std::mem::take(&mut function.order);
        let count = blocks.len();
        blocks.into_iter().for_each(|block| expand_calls(function, block, &small, &mut budget));
        if function.order.len() > count {
            function.apply_replacements();
            cfg::clean(function);
        }
    });
}

fn size(function: &Function) -> usize {
    function.instructions().count() + function.order.len()
}

fn expand_calls(
    function: &mut Function,
    mut block: Block,
    small: &SecondaryMap<FuncId, Option<Function>>,
    budget: &mut usize,
) {
    let (insts, exit) = (
        std::mem::take(&mut function.blocks[block].insts),
        std::mem::take(&mut function.blocks[block].exit),
    );
    function.order.push(block);
    for inst in insts {
        let call = &function.insts[inst];
        let callee = if let Op::Call(id) = call.op { small[id].as_ref() } else { None };
        match callee.filter(|callee| agrees(function, call, callee) && size(callee) <= *budget) {
            Some(callee) => {
                *budget -= size(callee);
                block = splice(function, block, &call.clone(), callee);
            }
            None => function.blocks[block].insts.push(inst),
        }
    }
    function.blocks[block].exit = exit;
}

fn agrees(caller: &Function, call: &InstData, callee: &Function) -> bool {
    call.args
        .iter()
        .map(|&arg| caller.ty(arg))
        .eq(callee.params().iter().map(|&param| callee.ty(param)))
        && callee.results.starts_with(&result_types(caller, call))
}

/// Ends `from` with a copy of the callee, and gives the block that its returns lead to.
fn splice(function: &mut Function, from: Block, call: &InstData, callee: &Function) -> Block {
    let (flow, after) = (Flow::of(callee), function.new_block());
    let (mut renaming, mut blocks) = (Renaming::default(), SecondaryMap::new());
    for value in callee.values() {
        renaming.0.extend(
            callee
                .as_constant(value)
                .map(|constant| (value, function.constant(callee.ty(value), constant.clone()))),
        );
    }
    for &block in flow.order() {
        blocks[block] = function.new_block();
        renaming.0.extend(
            callee.blocks[block]
                .params
                .iter()
                .map(|&param| (param, function.add_param(blocks[block], callee.ty(param)))),
        );
    }
    for (&block, data) in flow.order().iter().map(|block| (block, &callee.blocks[*block])) {
        let insts = data.insts.iter().map(|&inst| &callee.insts[inst]);
        function.blocks[blocks[block]].insts =
            insts.map(|inst| renaming.copy(inst, &result_types(callee, inst), function)).collect();
        let edges = data
            .exit
            .edges
            .iter()
            .map(|edge| Edge { block: blocks[edge.block], args: renaming.all(&edge.args) })
            .collect();
        let args = renaming.all(&data.exit.args);
        function.blocks[blocks[block]].exit = match data.exit.kind {
            ExitKind::Return => {
                Exit::jump(Edge::new(after, &args[..call.results.len()]), data.exit.position)
            }
            _ => Exit { args, edges, ..data.exit },
        };
        function.order.push(blocks[block]);
    }
    function.blocks[from].exit =
        Exit::jump(Edge::new(blocks[callee.entry()], &call.args), call.position);
    for &result in &call.results {
        let param = function.add_param(after, function.ty(result));
        function.replace(result, param);
    }
    function.order.push(after);
    after
}
