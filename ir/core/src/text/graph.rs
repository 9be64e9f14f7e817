//! The control-flow graph of a module, for Graphviz.

use std::fmt::Write;

use cranelift_entity::SecondaryMap;

use super::print::print_blocks;
use crate::{ExitKind, Module};

pub fn graph(module: &Module) -> String {
    let mut dot = String::from("digraph {\n    node [shape=box, fontname=monospace];\n");
    for (id, function) in module.definitions() {
        let mut numbers = SecondaryMap::new();
        function.order.iter().enumerate().for_each(|(number, &block)| numbers[block] = number);
        _ = writeln!(
            dot,
            "    subgraph cluster_{id} {{\n        label=\"{}\";",
            escaped(&function.name)
        );
        for (&block, text) in function.order.iter().zip(print_blocks(module, function)) {
            let (from, exit) = (numbers[block], &function.blocks[block].exit);
            _ = writeln!(dot, "        {id}_b{from} [label=\"{}\"];", escaped(&text));
            for (n, to) in exit.successors().enumerate() {
                let label = match exit.kind {
                    ExitKind::Branch => (n == 0).to_string(),
                    ExitKind::Switch if n + 1 < exit.edges.len() => n.to_string(),
                    _ => String::new(),
                };
                _ = writeln!(
                    dot,
                    "        {id}_b{from} -> {id}_b{} [label=\"{label}\"];",
                    numbers[to]
                );
            }
        }
        dot += "    }\n";
    }
    dot + "}\n"
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\l")
}
