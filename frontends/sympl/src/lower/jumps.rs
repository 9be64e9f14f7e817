//! GOTO and switches.
//!
//! A label or a switch that is passed or exported is a function that starts the jump and returns.

use oldiron_frontend::lower::{self, escape};
use oldiron_ir::{Block, Value};

use super::{Emit, Lowering, WORD};
use crate::program::{CodeId, ReferenceId, Site, Sort};

impl Lowering<'_> {
    pub(super) fn target(&self, reference: ReferenceId) -> CodeId {
        self.program.targets[reference].expect("a program without errors declares every name")
    }

    /// Where a label or an entry of this routine starts.
    pub(super) fn block(&mut self, code: CodeId) -> Block {
        *self.frame.blocks.entry(code).or_insert_with(|| self.code.new_block())
    }

    pub(super) fn goto(&mut self, to: CodeId, index: Option<Value>) {
        match (self.program.code[to].site, index) {
            (Site::In(_), Some(index)) => self.switch(to, index),
            (Site::In(routine), _) if Some(routine) == self.frame.routine => {
                let block = self.block(to);
                self.code.jump(block);
            }
            (Site::In(routine), _) => {
                self.remote.entry(routine).or_default().push(to);
                escape::jump(&mut self.module, &mut self.code, to.as_u32() + 1);
                self.frame.escapes = true;
            }
            _ => {
                self.invoke(to, index.as_slice(), &[]);
                let message = format!(
                    "{} is used as a label, but is given a procedure",
                    self.program.code[to].name
                );
                self.fail(&message, &[]);
            }
        }
    }

    /// The body of the function that stands for a label or a switch.
    pub(super) fn jump_function(&mut self, to: CodeId) {
        let index = (self.program.code[to].sort != Sort::Label).then(|| self.code.param(WORD));
        self.goto(to, index);
    }

    fn switch(&mut self, switch: CodeId, index: Value) {
        let switch = &self.program.code[switch];
        let blocks: Vec<_> = switch.cases.iter().map(|_| self.code.new_block()).collect();
        lower::indexed_switch(&mut self.module, &mut self.code, &switch.name.text, index, &blocks);
        for (case, block) in switch.cases.iter().zip(blocks) {
            self.code.start_block(block);
            match *case {
                Some(label) => self.goto(self.target(label), None),
                None => {
                    let message = format!("switch {} has no label for {{}}", switch.name);
                    self.fail(&message, &[index]);
                }
            }
        }
    }
}
