//! The compiler's own arithmetic on positions, lengths and subscripts, which is never checked.
//!
//! Constants are folded here and now, because the code that follows depends on what is known.

use oldiron_ir::{Builder, Condition, Value};

/// The value of a constant that is not negative.
pub fn known(code: &Builder, count: Value) -> Option<u64> {
    code.function.as_number(count).and_then(|number| number.try_into().ok())
}

pub fn add(code: &mut Builder, a: Value, b: Value) -> Value {
    match numbers(code, a, b) {
        (Some(x), Some(y)) => code.int(code.ty(a), x + y),
        (Some(0), _) => b,
        (_, Some(0)) => a,
        _ => code.add(a, b),
    }
}

pub fn plus(code: &mut Builder, a: Value, amount: i64) -> Value {
    let amount = code.int(code.ty(a), amount);
    add(code, a, amount)
}

pub fn sub(code: &mut Builder, a: Value, b: Value) -> Value {
    match numbers(code, a, b) {
        (Some(x), Some(y)) => code.int(code.ty(a), x - y),
        (_, Some(0)) => a,
        _ if a == b => code.int(code.ty(a), 0),
        _ => code.sub(a, b),
    }
}

pub fn mul(code: &mut Builder, a: Value, b: Value) -> Value {
    match numbers(code, a, b) {
        (Some(x), Some(y)) => code.int(code.ty(a), x * y),
        (Some(0), _) | (_, Some(1)) => a,
        (Some(1), _) => b,
        _ => code.mul(a, b),
    }
}

pub fn times(code: &mut Builder, a: Value, factor: u64) -> Value {
    let factor = code.int(code.ty(a), factor);
    mul(code, a, factor)
}

pub fn min(code: &mut Builder, a: Value, b: Value) -> Value {
    match numbers(code, a, b) {
        (Some(x), Some(y)) => code.int(code.ty(a), x.min(y)),
        _ if a == b => a,
        _ => {
            let less = code.compare(Condition::Lt, a, b);
            code.select(less, a, b)
        }
    }
}

fn numbers(code: &Builder, a: Value, b: Value) -> (Option<i128>, Option<i128>) {
    (code.function.as_number(a), code.function.as_number(b))
}
