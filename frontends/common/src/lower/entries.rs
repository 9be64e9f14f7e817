//! Several entries to one body.

use oldiron_ir::{Block, Builder, FuncId, Type, Value, Values};
use oldiron_machine::Model;

/// The entries of a body: a local function whose first parameter says where to start.
///
/// Each entry is a thin function of its own, which reaches the body by [`Entries::call`].
#[derive(Debug)]
pub struct Entries {
    selector: Value,
    starts: Vec<Block>,
    dispatch: Block,
}

impl Entries {
    /// Gives a new body its selector. Add the other parameters after this.
    pub fn new(body: &mut Builder, model: Model) -> Self {
        let selector = body.param(Type::cell(model));
        Self { selector, starts: Vec::new(), dispatch: body.new_block() }
    }

    /// Ends the code that every entry runs first.
    pub fn end_prologue(&self, body: &mut Builder) {
        body.jump(self.dispatch);
    }

    /// Makes `start` an entry, and gives its number.
    pub fn add(&mut self, start: Block) -> usize {
        self.starts.push(start);
        self.starts.len() - 1
    }

    /// Emits the choice among the entries, after the body's last exit.
    pub fn finish(self, body: &mut Builder) {
        body.position = body.function.position;
        body.start_block(self.dispatch);
        match self.starts.split_last() {
            Some((&last, others)) => body.switch(self.selector, others, last),
            None => body.unreachable(),
        }
    }

    /// Calls entry `number` of `body`.
    pub fn call(
        code: &mut Builder,
        model: Model,
        (body, number): (FuncId, usize),
        args: &[Value],
        results: &[Type],
    ) -> Values {
        let selector = code.int(Type::cell(model), number as i128);
        let args: Values = std::iter::once(selector).chain(args.iter().copied()).collect();
        code.call(body, &args, results)
    }
}
