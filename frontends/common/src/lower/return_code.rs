//! Alternate returns and return codes, through one cell that all languages share.
//!
//! A caller that cares does [`clear`] before the call and [`take`] after it. A routine that has
//! alternate returns does [`set`] at every return: 0 for the normal one, `n` for the `n`th other.

use oldiron_ir::{Block, Builder, Module, Type, Value};

use super::shared_cell;

const BLOCK: &str = "return.code";

/// `value` is a cell integer.
pub fn set(module: &mut Module, code: &mut Builder, value: Value) {
    let cell = shared_cell(module, code, BLOCK, 0);
    code.store(cell, value);
}

pub fn clear(module: &mut Module, code: &mut Builder) {
    let zero = code.int(Type::cell(module.model), 0);
    set(module, code, zero);
}

/// The code that the last call left. It is cleared, so that an outer caller does not see it.
pub fn take(module: &mut Module, code: &mut Builder) -> Value {
    let cell = shared_cell(module, code, BLOCK, 0);
    let value = code.load(Type::cell(module.model), cell);
    clear(module, code);
    value
}

/// Takes the code and goes to the `n`th of `labels`, counted from 1. Any other code goes on.
pub fn dispatch(module: &mut Module, code: &mut Builder, labels: &[Block]) {
    let value = take(module, code);
    let next = code.new_block();
    let cases: Vec<_> = std::iter::once(next).chain(labels.iter().copied()).collect();
    code.switch(value, &cases, next);
    code.start_block(next);
}
