//! Lowering that several languages need.

mod beads;
pub mod characters;
pub mod check;
pub mod count;
mod emit;
mod entries;
pub mod escape;
pub mod field;
mod labels;
mod literals;
pub mod return_code;

use oldiron_ir::{Block, Builder, FuncId, Linkage, Module, Service, Type, Value};
use oldiron_machine::Exact;

pub use self::{emit::Emit, entries::Entries, labels::LabelValues, literals::Literals};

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

/// Goes to `cases[n]`, where the first is case 0, or faults with the name of the switch.
pub fn indexed_switch(
    module: &mut Module,
    code: &mut Builder,
    name: &str,
    n: Value,
    cases: &[Block],
) {
    let outside = code.new_block();
    code.switch(n, cases, outside);
    code.start_block(outside);
    let last = cases.len().saturating_sub(1);
    let message = format!("the index of switch {name} is {{}}, outside its range of 0 to {last}");
    fail(module, code, &message, &[n]);
}

/// Calls a function of the library, whose value has the type of its first argument.
///
/// The arguments are copies, so that the addresses of the program's variables stay unknown.
pub fn library(module: &mut Module, code: &mut Builder, name: &str, arguments: &[Value]) -> Value {
    let copy = |&argument: &Value| {
        let size = code.ty(argument).units(module.model).unwrap_or(1);
        let address = code.global(module.add_static("argument", size.into(), code.position), 0);
        code.store(address, argument);
        address
    };
    let addresses: Vec<_> = arguments.iter().map(copy).collect();
    code.call(module.declare(name, code.position), &addresses, &[code.ty(arguments[0])])[0]
}

/// The zero of an integer or floating type.
pub fn zero(code: &mut Builder, ty: Type) -> Value {
    match ty {
        Type::Float(precision) => code.float(precision, Exact::default()),
        _ => code.int(ty, 0),
    }
}

/// The address of the module's one static of this name, which the compiler keeps for itself.
pub fn own_static(module: &mut Module, code: &mut Builder, name: &str, units: u64) -> Value {
    let known = module.find_static(name);
    code.global(known.unwrap_or_else(|| module.add_static(name, units, code.position)), 0)
}

/// A routine of the compiler's own, which `body` writes when a module first needs it.
pub fn helper(
    module: &mut Module,
    code: &Builder,
    name: &str,
    body: impl FnOnce(&mut Module, &mut Builder),
) -> FuncId {
    module.find_function(name).unwrap_or_else(|| {
        let mut routine = Builder::new(name, Linkage::Local, code.position);
        body(module, &mut routine);
        module.define(routine.finish())
    })
}

/// The address of cell `n` of a common block that belongs to the compiler.
pub fn shared_cell(module: &mut Module, code: &mut Builder, block: &str, n: usize) -> Value {
    let cell = u64::from(module.model.units_per_cell());
    let global = module.common(block, (n as u64 + 1) * cell, code.position);
    code.global(global, (n as u64 * cell) as i64)
}
