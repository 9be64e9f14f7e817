//! Makes a target's floating values behave as a program from another machine expects.

use oldiron_ir::{Condition, Constant, Function, Inst, Op, Type, Value};
use oldiron_machine::{Platform, Precision};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use crate::editor::{Editor, edit_function};

pub(super) fn adapt(function: &mut Function, platform: Platform) {
    if platform.format(Precision::Single) == platform.format(Precision::Double) {
        carry_second_cells(function, Type::cell(platform.model));
    }
    if platform.format(Precision::Single).has_unnormalised_zero() {
        edit_function(function, normalise_operands);
    }
}

/// Storage starts as zero bits, which the GE-635 takes as a zero with exponent 0. Aligning a tiny
/// number with that would shift its bits away, so a value from storage has 0.0 added first.
fn normalise_operands(editor: &mut Editor, inst: Inst) {
    let aligns = match editor.function.insts[inst].op {
        Op::FCompare(condition) => !condition.is_equality(),
        op => matches!(op, Op::FAdd | Op::FSub),
    };
    for index in 0..if aligns { 2 } else { 0 } {
        let value = editor.function.insts[inst].args[index];
        if !is_normalised(editor.function, value) {
            let ty = editor.function.ty(value);
            let zero = editor.function.constant(ty, Constant::Float(Default::default()));
            editor.function.insts[inst].args[index] = editor.op(Op::FAdd, &[value, zero], ty);
        }
    }
    editor.keep(inst);
}

fn is_normalised(function: &Function, value: Value) -> bool {
    match function.producer(value) {
        Some(inst) if inst.op == Op::Convert => function.ty(inst.args[0]).is_integer(),
        Some(inst) => matches!(inst.op, Op::FAdd | Op::FSub | Op::FMul | Op::FDiv | Op::FNeg),
        None => function.as_constant(value).is_some(),
    }
}

/// Where a double's value fills only the first of its two cells, a plain move and a test for
/// equality must still take in the second, which may hold text.
fn carry_second_cells(function: &mut Function, cell: Type) {
    let mut second_of = FxHashMap::default();
    edit_function(function, |editor, inst| {
        let data = editor.function.insts[inst].clone();
        let second = |index: usize| second_of.get(&data.args[index]).copied();
        match data.op {
            Op::Load if editor.function.ty(data.results[0]) == Type::DOUBLE => {
                let address = next_cell(editor, data.args[0]);
                second_of.insert(data.results[0], editor.op(Op::Load, &[address], cell));
            }
            Op::Store => {
                if let Some(rest) = second(1) {
                    let address = next_cell(editor, data.args[0]);
                    editor.keep(inst);
                    return editor.store(address, rest);
                }
            }
            Op::FCompare(condition) if condition.is_equality() => {
                if let (Some(a), Some(b)) = (second(0), second(1)) {
                    compare_both(editor, inst, condition, [a, b]);
                }
            }
            _ => {}
        }
        editor.keep(inst);
    });
}

/// Makes a comparison depend on the second cells too.
fn compare_both(editor: &mut Editor, inst: Inst, condition: Condition, seconds: [Value; 2]) {
    let firsts = editor.function.insts[inst].args.clone();
    let first = editor.op(Op::FCompare(condition), &firsts, Type::Bool);
    let second = editor.op(Op::Compare(condition), &seconds, Type::Bool);
    let both = &mut editor.function.insts[inst];
    both.op = if condition == Condition::Eq { Op::And } else { Op::Or };
    both.args = smallvec![first, second];
}

fn next_cell(editor: &mut Editor, address: Value) -> Value {
    if let Some(&Constant::Global(id, offset)) = editor.function.as_constant(address) {
        return editor
            .function
            .constant(Type::Address, Constant::Global(id, offset.wrapping_add(1)));
    }
    let one = editor.function.number(Type::Address, 1);
    editor.op(Op::Add, &[address, one], Type::Address)
}
