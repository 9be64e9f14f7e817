//! Labels as values.

use indexmap::IndexSet;
use oldiron_ir::{Block, Builder, Condition, Edge, Module, Position, Type, Value};

use super::{fail, fail_if};

/// Up to this many edges, each jump has a switch of its own.
const MOST_EDGES: usize = 1000;

/// Numbers the labels of one function that are used as values, from 1, so zero is no label.
#[derive(Debug, Default)]
pub struct LabelValues {
    labels: IndexSet<Block>,
    jumps: Vec<Jump>,
}

/// A jump that waits until every label has its number.
#[derive(Debug)]
struct Jump {
    block: Block,
    value: Value,
    complaint: String,
    position: Position,
}

impl LabelValues {
    /// The number that stands for `label`.
    pub fn number(&mut self, label: Block) -> i64 {
        self.labels.insert_full(label).0 as i64 + 1
    }

    /// Goes to the label whose number is `value`, or faults with `complaint` if there is none.
    pub fn jump(&mut self, code: &mut Builder, value: Value, complaint: impl Into<String>) {
        let block = code.new_block();
        code.jump(block);
        self.jumps.push(Jump {
            block,
            value,
            complaint: complaint.into(),
            position: code.position,
        });
    }

    /// Emits the jumps, after the function's last exit.
    pub fn finish(self, module: &mut Module, code: &mut Builder) {
        if self.jumps.len() * self.labels.len() > MOST_EDGES {
            return self.finish_shared(module, code);
        }
        for jump in self.jumps {
            code.position = jump.position;
            code.start_block(jump.block);
            let stray = code.new_block();
            let cases: Vec<_> = std::iter::once(stray).chain(self.labels.iter().copied()).collect();
            code.switch(jump.value, &cases, stray);
            code.start_block(stray);
            fail(module, code, &jump.complaint, &[]);
        }
    }

    /// One switch serves every jump, so that the code stays linear in the source.
    fn finish_shared(self, module: &mut Module, code: &mut Builder) {
        let (shared, cell) = (code.new_block(), Type::cell(module.model));
        let labels = Vec::from_iter(self.labels);
        for jump in self.jumps {
            code.position = jump.position;
            code.start_block(jump.block);
            let (value, one) = (code.convert(jump.value, cell), code.int(cell, 1));
            let index = code.sub(value, one);
            let strays = code.compare_with(Condition::AboveOrEqual, index, labels.len() as i128);
            fail_if(module, code, strays, &jump.complaint, &[]);
            code.jump(Edge::new(shared, &[index]));
        }
        code.start_block(shared);
        let index = code.block_param(shared, cell);
        code.switch(index, &labels, labels[0]);
    }
}
