//! Algebraic simplification. It has no rule for floating arithmetic, as none keeps every bit on
//! every machine.

mod addresses;
mod integers;
mod truth_and_casts;

use oldiron_ir::{Inst, InstData, Module, Op, Type, Value, Values, analysis::Flow};
use oldiron_machine::Platform;

use crate::{
    context::each_function,
    editor::{Editor, edit_block},
    fold::fold,
};

pub fn run(module: &mut Module) {
    each_function(module, |function, context| {
        let flow = Flow::of(function);
        function.order.retain(|&block| flow.reaches(block));
        for &block in flow.order() {
            edit_block(function, block, |editor, inst| {
                Simplifier { editor, platform: context.platform }.visit(inst)
            });
        }
        function.apply_replacements();
    });
}

struct Simplifier<'e, 'f> {
    editor: &'e mut Editor<'f>,
    platform: Platform,
}

impl Simplifier<'_, '_> {
    fn visit(&mut self, inst: Inst) {
        let InstData { op, args, results, .. } = self.editor.function.insts[inst].clone();
        if let (&[result], true) = (&results[..], op.is_pure())
            && let Some(simpler) = self.simpler(op, &args, self.ty(result))
        {
            return self.editor.function.replace(result, simpler);
        }
        if let (Op::Store, Some(same_cell)) =
            (op, args.get(1).and_then(|&value| self.operands(Op::Bitcast, value)))
        {
            self.editor.function.insts[inst].args[1] = same_cell[0];
        }
        self.editor.keep(inst);
    }

    /// A value that is the same as an operation's, and takes less work or is in the usual form.
    fn simpler(&mut self, op: Op, args: &[Value], ty: Type) -> Option<Value> {
        if let Some(constant) = fold(self.editor.function, op, args, ty, self.platform) {
            return Some(constant);
        }
        match (op, args) {
            (Op::Compare(condition), &[a, b]) if self.is_constant(a) && !self.is_constant(b) => {
                Some(self.make(Op::Compare(condition.swapped()), &[b, a], ty))
            }
            (_, &[a, b]) if op.is_commutative() && self.is_constant(a) && !self.is_constant(b) => {
                Some(self.make(op, &[b, a], ty))
            }
            (Op::Select | Op::Compare(_) | Op::Not | Op::Convert | Op::Resize | Op::Bitcast, _) => {
                self.test_or_cast(op, args, ty)
            }
            (_, &[a, b]) if ty == Type::Address => self.address(op, a, b),
            (_, &[a, b]) if !self.ty(a).is_float() => self.integer(op, a, b),
            _ => None,
        }
    }

    /// An operation, as simple as it can be made.
    fn make(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.simpler(op, args, ty).unwrap_or_else(|| self.editor.op(op, args, ty))
    }

    fn ty(&self, value: Value) -> Type {
        self.editor.function.ty(value)
    }

    fn is_constant(&self, value: Value) -> bool {
        self.editor.function.as_constant(value).is_some()
    }

    /// A constant's number, unless it is -0 or has spare bits.
    fn number(&self, value: Value) -> Option<i128> {
        let function = &self.editor.function;
        function
            .as_number(value)
            .filter(|&n| function.as_bits(value) == Some(self.ty(value).pattern(n)))
    }

    fn constant(&mut self, ty: Type, number: i128) -> Value {
        self.editor.function.number(ty, number)
    }

    /// The operands of a value that is the result of `op`.
    fn operands(&self, op: Op, value: Value) -> Option<Values> {
        self.editor
            .function
            .producer(value)
            .filter(|inst| inst.op == op)
            .map(|inst| inst.args.clone())
    }

    /// The two operands of a value that is the result of `op` with a constant.
    fn with_constant(&self, op: Op, value: Value) -> Option<(Value, Value)> {
        self.operands(op, value)
            .filter(|args| self.is_constant(args[1]))
            .map(|args| (args[0], args[1]))
    }
}
