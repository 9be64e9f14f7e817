//! Recursion on machines whose calling conventions keep everything in static storage.
//!
//! A recursive function takes a frame from the stack. It keeps there its linkage words and each
//! value that it needs after a call.

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexSet;
use oldiron_ir::{
    Block, Builder, Condition, ExitKind, Fault, Function, Inst, Low, Op, Type, Value,
    analysis::Flow,
};
use oldiron_object::region;

use super::Code;

/// `code` is a fresh builder, into which the function is moved. The frame's size comes with it.
pub(super) fn add_frame(mut function: Function, mut code: Code) -> (Function, u32) {
    let first_helper = code.shared.first_helper;
    let may_reenter = |op| {
        matches!(op, Op::CallIndirect) || matches!(op, Op::Call(id) if id.index() < first_helper)
    };
    let saved = live_across_calls(&function, may_reenter);
    let blocks = std::mem::take(&mut function.order);
    code.b = Builder::resume(function);
    let mut frame = Frame {
        words: 2 * saved.len() as u32 + code.can.linkage_words.next_multiple_of(2),
        code,
        saved,
    };
    blocks.iter().for_each(|&block| frame.rewrite(block, block == blocks[0]));
    let size = frame.units(frame.words);
    (frame.code.b.finish(), size)
}

struct Frame<'a> {
    code: Code<'a>,
    /// Each has two words, counted down from the top of the stack.
    saved: IndexSet<Value>,
    words: u32,
}

impl Frame<'_> {
    fn rewrite(&mut self, block: Block, is_entry: bool) {
        let data = &mut self.code.b.function.blocks[block];
        let (insts, mut exit, params) =
            (std::mem::take(&mut data.insts), std::mem::take(&mut data.exit), data.params.clone());
        self.code.b.start_block(block);
        // The argument list is in a register that the frame's own code might need.
        let (first, rest) = insts.split_at(usize::from(is_entry));
        first.iter().for_each(|&inst| self.code.b.append(inst));
        if is_entry {
            self.push();
        }
        let listed: Vec<_> =
            first.iter().map(|&inst| self.code.b.function.insts[inst].results[0]).collect();
        params.iter().chain(&listed).for_each(|&value| self.save(value));
        rest.iter().for_each(|&inst| self.copy(inst));
        self.code.b.position = exit.position;
        exit.uses_mut().for_each(|value| *value = self.fetch(*value));
        if exit.kind == ExitKind::Return {
            self.pop();
        }
        self.code.b.exit(exit.kind, &exit.args, exit.edges);
    }

    fn copy(&mut self, inst: Inst) {
        let data = self.code.b.function.insts[inst].clone();
        self.code.b.position = data.position;
        self.code.b.function.insts[inst].args =
            data.args.iter().map(|&arg| self.fetch(arg)).collect();
        self.code.b.append(inst);
        data.results.iter().for_each(|&result| self.save(result));
    }

    fn push(&mut self) {
        let top = self.move_top(Op::Add);
        let code = &mut self.code;
        let limit = code.region(region::STACK_LIMIT);
        let limit = code.b.load(code.word, limit);
        let full = code.test(Condition::Gt, top, limit);
        code.fault_if(&full, Fault::StackOverflow);
        let (frame, linkage) = (self.below_top(self.words), self.linkage());
        self.code.copy_units(frame, linkage, self.linkage_units());
    }

    fn pop(&mut self) {
        let (frame, linkage) = (self.below_top(self.words), self.linkage());
        self.code.copy_units(linkage, frame, self.linkage_units());
        self.move_top(Op::Sub);
    }

    fn save(&mut self, value: Value) {
        if let Some(address) = self.home(value) {
            let stored = if self.code.b.ty(value) == Type::Address {
                self.code.as_word(value)
            } else {
                value
            };
            self.code.b.store(address, stored);
        }
    }

    fn fetch(&mut self, value: Value) -> Value {
        self.home(value)
            .map_or(value, |address| self.code.load_spaced(address, &[self.code.b.ty(value)])[0])
    }

    fn home(&mut self, value: Value) -> Option<Value> {
        self.saved.get_index_of(&value).map(|index| self.below_top(2 * index as u32 + 2))
    }

    fn move_top(&mut self, op: Op) -> Value {
        let (address, units) = (self.code.region(region::STACK_TOP), self.units(self.words));
        let old = self.code.b.load(self.code.word, address);
        let new = self.code.with_number(op, old, units);
        self.code.b.store(address, new);
        new
    }

    fn below_top(&mut self, words: u32) -> Value {
        let (address, units) = (self.code.region(region::STACK_TOP), self.units(words));
        let top = self.code.load_spaced(address, &[Type::Address])[0];
        self.code.b.offset(top, -i64::from(units))
    }

    fn linkage(&mut self) -> Value {
        self.code.b.op(Op::Low(Low::Linkage), &[], Type::Address)
    }

    fn linkage_units(&self) -> u32 {
        self.units(self.code.can.linkage_words)
    }

    fn units(&self, words: u32) -> u32 {
        words * self.code.platform.target.units_per_word()
    }
}

/// Follows each use back toward its definition, and notes the value if the way passes a call.
fn live_across_calls(function: &Function, may_reenter: impl Fn(Op) -> bool) -> IndexSet<Value> {
    let flow = Flow::of(function);
    // A point is a block and the number of its calls that lie before the point.
    let mut defined = SecondaryMap::<Value, Option<(Block, u32)>>::new();
    let mut calls = SecondaryMap::<Block, u32>::new();
    let mut uses = Vec::new();
    for &block in flow.order() {
        let data = &function.blocks[block];
        data.params.iter().for_each(|&param| defined[param] = Some((block, 0)));
        for inst in data.insts.iter().map(|&inst| &function.insts[inst]) {
            uses.extend(inst.args.iter().map(|&arg| (arg, block, calls[block])));
            calls[block] += u32::from(may_reenter(inst.op));
            inst.results.iter().for_each(|&result| defined[result] = Some((block, calls[block])));
        }
        uses.extend(data.exit.uses().map(|value| (value, block, calls[block])));
    }
    uses.sort_unstable();
    let mut seen = SecondaryMap::<Block, Option<Value>>::new();
    let mut crosses = |(value, block, before): (Value, Block, u32)| {
        let Some((home, born)) = defined[value] else { return false };
        let mut pending = vec![(block, before)];
        while let Some((block, before)) = pending.pop() {
            if before > if block == home { born } else { 0 } {
                return true;
            }
            let earlier = flow.predecessors(block).iter().filter(|_| block != home);
            pending.extend(
                earlier
                    .filter(|&&it| seen[it].replace(value) != Some(value))
                    .map(|&it| (it, calls[it])),
            );
        }
        false
    };
    uses.into_iter().filter(|&used| crosses(used)).map(|(value, ..)| value).collect()
}
