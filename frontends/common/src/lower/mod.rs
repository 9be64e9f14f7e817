//! Lowering that several languages need.

pub mod check;
mod entries;
mod labels;
pub mod return_code;

use oldiron_ir::{Builder, Module, Service, Type, Value};

pub use entries::Entries;
pub use labels::LabelValues;

/// Ends the program with a fault. Each `{}` in the message shows the next of the integers.
pub fn fail(module: &mut Module, code: &mut Builder, message: &str, integers: &[Value]) {
    let message = module.message(message, code.position);
    let mut args = vec![code.global(message, 0)];
    args.extend(integers.iter().map(|&value| code.convert(value, Type::cell(module.model))));
    code.service(Service::Fail, &args);
    code.unreachable();
}

/// Does [`fail`] if the condition holds, and otherwise goes on.
pub fn fail_if(
    module: &mut Module,
    code: &mut Builder,
    condition: Value,
    message: &str,
    integers: &[Value],
) {
    let (failure, next) = (code.new_block(), code.new_block());
    code.branch(condition, failure, next);
    code.start_block(failure);
    fail(module, code, message, integers);
    code.start_block(next);
}

/// The address of cell `n` of a common block that belongs to the compiler.
fn shared_cell(module: &mut Module, code: &mut Builder, block: &str, n: usize) -> Value {
    let cell = u64::from(module.model.units_per_cell());
    let global = module.common(block, (n as u64 + 1) * cell, code.position);
    code.global(global, (n as u64 * cell) as i64)
}
