//! Arithmetic on bit positions and lengths, which are cell integers.
//!
//! Constants are folded here and now, because the code for a field depends on what is known of it.

use oldiron_ir::{Builder, Condition, Value};

pub fn known(code: &Builder, count: Value) -> Option<u64> {
    code.function.as_number(count).and_then(|number| number.try_into().ok())
}

pub fn add(code: &mut Builder, a: Value, b: Value) -> Value {
    match (known(code, a), known(code, b)) {
        (Some(x), Some(y)) => code.int(code.ty(a), x + y),
        (Some(0), _) => b,
        (_, Some(0)) => a,
        _ => code.add(a, b),
    }
}

pub fn sub(code: &mut Builder, a: Value, b: Value) -> Value {
    match (known(code, a), known(code, b)) {
        (Some(x), Some(y)) => code.int(code.ty(a), i128::from(x) - i128::from(y)),
        (_, Some(0)) => a,
        _ if a == b => code.int(code.ty(a), 0),
        _ => code.sub(a, b),
    }
}

pub fn times(code: &mut Builder, a: Value, factor: u64) -> Value {
    match known(code, a) {
        Some(x) => code.int(code.ty(a), i128::from(x) * i128::from(factor)),
        None if factor == 1 => a,
        None => {
            let factor = code.int(code.ty(a), factor);
            code.mul(a, factor)
        }
    }
}

pub fn min(code: &mut Builder, a: Value, b: Value) -> Value {
    match (known(code, a), known(code, b)) {
        (Some(x), Some(y)) => code.int(code.ty(a), x.min(y)),
        _ if a == b => a,
        _ => {
            let less = code.compare(Condition::Lt, a, b);
            code.select(less, a, b)
        }
    }
}
