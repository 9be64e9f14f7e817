//! How many times a loop's test passes.

use oldiron_ir::{
    Condition, Function, Op, Type, Value,
    analysis::{Bound, Counter},
};

use crate::editor::Editor;

/// A larger step is not worth a division.
const LARGEST_STEP: i128 = 64;

/// Whether a counter moves by a small constant toward its limit.
pub(super) fn is_countable(function: &Function, counter: &Counter, bound: &Bound) -> bool {
    let ty = function.ty(counter.param);
    let toward = |step| match bound.condition {
        Condition::Lt | Condition::Le => (1..=LARGEST_STEP).contains(&step),
        Condition::Gt | Condition::Ge => (-LARGEST_STEP..0).contains(&step),
        _ => false,
    };
    ty.is_integer() && ty.bits() >= 32 && function.as_number(counter.step).is_some_and(toward)
}

/// How many turns reach the test, if that is a constant.
pub fn constant_turns(function: &Function, counter: &Counter, bound: &Bound) -> Option<i128> {
    let number = |value| function.as_number(value).filter(|&n| Type::Int(31).holds(n));
    let (step, limit) = (
        number(counter.step).filter(|_| is_countable(function, counter, bound))?,
        number(bound.limit)?,
    );
    let first = number(counter.start)? + if bound.tested == counter.next { step } else { 0 };
    let room = (limit - first) * step.signum() - strictness(bound);
    Some(if room < 0 { 1 } else { room / step.abs() + 2 })
}

/// Works out the number of passes of a countable loop. It is never much more than `most`.
pub(super) fn passes(
    editor: &mut Editor,
    counter: &Counter,
    bound: &Bound,
    most: Option<i128>,
) -> Value {
    let ty = editor.function.ty(counter.param);
    let step = editor.function.as_number(counter.step).unwrap_or(1);
    let with = |editor: &mut Editor, op, a, number, result| {
        let b = editor.function.number(ty, number);
        editor.op(op, &[a, b], result)
    };
    let first = if bound.tested == counter.next {
        editor.op(Op::Add, &[counter.start, counter.step], ty)
    } else {
        counter.start
    };
    let span =
        editor.op(Op::Sub, &if step > 0 { [bound.limit, first] } else { [first, bound.limit] }, ty);
    let mut room = with(editor, Op::Sub, span, strictness(bound), ty);
    if let Some(most) = most.map(|most| most * step.abs()) {
        let wrapped = with(editor, Op::Compare(Condition::Lt), room, 0, Type::Bool);
        let large = with(editor, Op::Compare(Condition::Gt), room, most, Type::Bool);
        let (too_much, most) =
            (editor.op(Op::Or, &[wrapped, large], Type::Bool), editor.function.number(ty, most));
        room = editor.op(Op::Select, &[too_much, most, room], ty);
    }
    let further = if step.abs() == 1 { room } else { with(editor, Op::Div, room, step.abs(), ty) };
    let (some, none) = (with(editor, Op::Add, further, 1, ty), editor.function.number(ty, 0));
    let any = editor.op(Op::Compare(bound.condition), &[first, bound.limit], Type::Bool);
    editor.op(Op::Select, &[any, some, none], ty)
}

fn strictness(bound: &Bound) -> i128 {
    matches!(bound.condition, Condition::Lt | Condition::Gt).into()
}
