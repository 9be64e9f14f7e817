//! Rewrites the instructions of a function in place.

use oldiron_ir::{Block, Function, Inst, Op, Position, Type, Value};

/// Builds a block's new list of instructions.
pub(crate) struct Editor<'a> {
    pub function: &'a mut Function,
    /// The position that new instructions get.
    pub position: Position,
    kept: Vec<Inst>,
}

impl Editor<'_> {
    /// Puts an existing instruction next in the block.
    pub fn keep(&mut self, inst: Inst) {
        self.kept.push(inst);
    }

    /// Puts a new instruction with one result next in the block.
    pub fn op(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let inst = self.function.new_inst(op, args, &[ty], self.position);
        self.keep(inst);
        self.function.insts[inst].results[0]
    }

    /// The instruction that was last put in the block.
    pub fn last(&self) -> Option<Inst> {
        self.kept.last().copied()
    }

    pub fn store(&mut self, address: Value, value: Value) {
        let inst = self.function.new_inst(Op::Store, &[address, value], &[], self.position);
        self.keep(inst);
    }
}

/// Offers each instruction of a block, its operands up to date. What `edit` does not keep is gone.
pub(crate) fn edit_block(
    function: &mut Function,
    block: Block,
    mut edit: impl FnMut(&mut Editor, Inst),
) {
    let insts = std::mem::take(&mut function.blocks[block].insts);
    let mut editor =
        Editor { function, position: Position::default(), kept: Vec::with_capacity(insts.len()) };
    for inst in insts {
        editor.function.resolve_args(inst);
        editor.position = editor.function.insts[inst].position;
        edit(&mut editor, inst);
    }
    function.blocks[block].insts = editor.kept;
}

/// Adds instructions at the end of a block, at the position of its exit.
pub(crate) fn append<T>(
    function: &mut Function,
    block: Block,
    add: impl FnOnce(&mut Editor) -> T,
) -> T {
    let (position, kept) =
        (function.blocks[block].exit.position, std::mem::take(&mut function.blocks[block].insts));
    let mut editor = Editor { function, position, kept };
    let result = add(&mut editor);
    function.blocks[block].insts = editor.kept;
    result
}

/// Edits every block.
pub(crate) fn edit_function(function: &mut Function, mut edit: impl FnMut(&mut Editor, Inst)) {
    for block in function.order.clone() {
        edit_block(function, block, &mut edit);
    }
    function.apply_replacements();
}
