//! Labels as values.

use indexmap::IndexSet;
use oldiron_ir::{Block, Builder, Module, Position, Value};

use super::fail;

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
}
