//! How many times a loop's test passes.

use oldiron_ir::{
    Condition, Function, Op, Type, Value,
    analysis::{Bound, Counter},
};

use crate::editor::Editor;

/// A larger step is not worth a division.
const LARGEST_STEP: i128 = 64;
/// Every target's word holds the difference of two of these.
const SMALL: Type = Type::Int(31);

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
    let number = |value| function.as_number(value).filter(|&n| SMALL.holds(n));
    let (step, limit) = (
        number(counter.step).filter(|_| is_countable(function, counter, bound))?,
        number(bound.limit)?,
    );
    let first = number(counter.start)? + if bound.tested == counter.next { step } else { 0 };
    let room = (limit - first) * step.signum() - strictness(bound);
    Some(if room < 0 { 1 } else { room / step.abs() + 2 })
}

/// Works out the number of passes of a countable loop. It is never more than `most`.
pub(super) fn passes(
    editor: &mut Editor,
    counter: &Counter,
    bound: &Bound,
    most: Option<i128>,
    word: Type,
) -> Value {
    let step = editor.function.as_number(counter.step).unwrap_or(1);
    let most_room = most.map(|most| (most - 1) * step.abs());
    if let Some(ends) = most_room.and_then(|it| ends_in_words(editor, counter, bound, it, word)) {
        return passes_between(editor, ends, step, bound, None);
    }
    let first = if bound.tested == counter.next {
        editor.op(Op::Add, &[counter.start, counter.step], editor.function.ty(counter.param))
    } else {
        counter.start
    };
    passes_between(editor, [first, bound.limit], step, bound, most_room)
}

/// The first value tested and the limit, where they are wider than a word and the first is constant.
/// The limit is brought within `most_room` of the first, so that the rest takes single words.
fn ends_in_words(
    editor: &mut Editor,
    counter: &Counter,
    bound: &Bound,
    most_room: i128,
    word: Type,
) -> Option<[Value; 2]> {
    let (function, ty) = (&editor.function, editor.function.ty(counter.param));
    let step = function.as_number(counter.step)?;
    let start = function.as_number(counter.start).filter(|&it| SMALL.holds(it))?;
    let first = start + if bound.tested == counter.next { step } else { 0 };
    let far = first + step.signum() * (most_room + strictness(bound));
    if ty.bits() <= word.bits() || word == Type::Ones || !SMALL.holds(far) {
        return None;
    }
    let near = first - step.signum();
    let mut limit = editor.op(Op::Convert, &[bound.limit], word);
    for (condition, end) in [(Condition::Lt, near.min(far)), (Condition::Gt, near.max(far))] {
        let beyond = with_number(editor, Op::Compare(condition), bound.limit, end);
        let end = editor.function.number(word, end);
        limit = editor.op(Op::Select, &[beyond, end, limit], word);
    }
    Some([editor.function.number(word, first), limit])
}

fn passes_between(
    editor: &mut Editor,
    [first, limit]: [Value; 2],
    step: i128,
    bound: &Bound,
    most_room: Option<i128>,
) -> Value {
    let ty = editor.function.ty(first);
    let span = editor.op(Op::Sub, &if step > 0 { [limit, first] } else { [first, limit] }, ty);
    let mut room = with_number(editor, Op::Sub, span, strictness(bound));
    if let Some(most) = most_room {
        let wrapped = with_number(editor, Op::Compare(Condition::Lt), room, 0);
        let large = with_number(editor, Op::Compare(Condition::Gt), room, most);
        let too_much = editor.op(Op::Or, &[wrapped, large], Type::Bool);
        let most = editor.function.number(ty, most);
        room = editor.op(Op::Select, &[too_much, most, room], ty);
    }
    let further =
        if step.abs() == 1 { room } else { with_number(editor, Op::Div, room, step.abs()) };
    let (some, none) = (with_number(editor, Op::Add, further, 1), editor.function.number(ty, 0));
    let any = editor.op(Op::Compare(bound.condition), &[first, limit], Type::Bool);
    editor.op(Op::Select, &[any, some, none], ty)
}

fn with_number(editor: &mut Editor, op: Op, a: Value, number: i128) -> Value {
    let ty = editor.function.ty(a);
    let b = editor.function.number(ty, number);
    editor.op(op, &[a, b], if matches!(op, Op::Compare(_)) { Type::Bool } else { ty })
}

fn strictness(bound: &Bound) -> i128 {
    matches!(bound.condition, Condition::Lt | Condition::Gt).into()
}
