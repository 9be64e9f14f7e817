//! The run-time checks of `--check`.
//!
//! As in WATFOR, storage starts out holding an unlikely pattern, and to read that pattern is to use
//! a value before it is set. This sees through arguments and overlays.

use indexmap::IndexMap;
use oldiron_ir::{
    Builder, Condition, Datum, GlobalId, Module, Op, Position, Preset, Storage, Type, Value,
};
use oldiron_machine::Model;

use super::{fail_if, shared_cell};

/// What a call passes or a routine expects, as far as the two must agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// It agrees with everything.
    Any,
    Integer,
    ShortInteger,
    Real,
    Double,
    Complex,
    DoubleComplex,
    Logical,
    ShortLogical,
    Routine,
}

/// Holds one more than the number of arguments, or zero if the caller does not say, and then
/// each argument's kind.
const CALL_BLOCK: &str = "check.call";

/// The 6600 multiplies integers in its floating unit.
const CDC_PRODUCT_BITS: u32 = 48;

/// Faults unless `low <= value <= high`. `what` is such as `subscript 2 of A`.
pub fn subscript(
    module: &mut Module,
    code: &mut Builder,
    what: &str,
    value: Value,
    (low, high): (Value, Value),
) {
    let below = code.compare(Condition::Lt, value, low);
    let above = code.compare(Condition::Gt, value, high);
    let outside = code.or(below, above);
    let message = format!("{what} is {{}}, outside its range of {{}} to {{}}");
    fail_if(module, code, outside, &message, &[value, low, high]);
}

/// Marks all of a global as unset but what its presets, earlier or later, give a value.
pub fn mark_unset(module: &mut Module, global: GlobalId) {
    let datum = Datum::Units(vec![unset_unit(module.model)]);
    let global = &mut module.globals[global];
    let fill = Preset { offset: 0, repeat: global.size, datum, position: global.position };
    global.presets.insert(0, fill);
}

/// Leaves one [`mark_unset`] for each common block of a link, ahead of every module's presets, so
/// that one module's mark does not wipe out another's initial values. A block that some module has
/// not marked is not checked.
pub fn merge_marks(modules: &mut [&mut Module]) {
    let mut blocks = IndexMap::<String, (usize, u64, bool)>::new();
    for (n, module) in modules.iter_mut().enumerate() {
        let mark = Datum::Units(vec![unset_unit(module.model)]);
        for global in module.globals.values_mut().filter(|it| it.storage == Storage::Common) {
            let is_marked = global
                .presets
                .first()
                .is_some_and(|it| it.datum == mark && it.repeat == global.size);
            global.presets.drain(..usize::from(is_marked));
            let (_, size, all_marked) = blocks.entry(global.name.clone()).or_insert((n, 0, true));
            (*size, *all_marked) = (global.size.max(*size), *all_marked && is_marked);
        }
    }
    for (name, (first, size, _)) in blocks.into_iter().filter(|(_, (.., all_marked))| *all_marked) {
        let block = modules[first].common(&name, size, Position::default());
        mark_unset(modules[first], block);
    }
}

/// Faults if the value of type `ty` at `address` is still as [`mark_unset`] left it.
///
/// `name` may have a `{}` for each of the `subscripts`.
pub fn is_set(
    module: &mut Module,
    code: &mut Builder,
    (address, ty): (Value, Type),
    name: &str,
    subscripts: &[Value],
) {
    let model = module.model;
    let units = ty.units(model).unwrap_or(1).min(model.units_per_cell());
    let probe = if units < model.units_per_cell() { ty } else { Type::cell(model) };
    let unit = u128::from(unset_unit(model));
    let pattern = (0..units).fold(0, |bits, _| bits << model.unit_bits() | unit);
    let (held, unset) = (code.load(probe, address), code.bits(probe, pattern));
    let same = code.compare(Condition::Eq, held, unset);
    fail_if(module, code, same, &format!("{name} is used before it is set"), subscripts);
}

/// The integer [`Op::Add`], [`Op::Sub`] or [`Op::Mul`], with a fault in place of a wrap.
pub fn arithmetic(module: &mut Module, code: &mut Builder, op: Op, a: Value, b: Value) -> Value {
    let ty = code.ty(a);
    let (overflow, sign) = match op {
        Op::Mul => (product_overflows(code, a, b), '*'),
        _ => {
            let result = code.op(op, &[a, b], ty);
            let (order, sign) =
                if op == Op::Add { (Condition::Lt, '+') } else { (Condition::Gt, '-') };
            let went_back = code.compare(order, result, a);
            let should_go_back = code.compare_with(Condition::Lt, b, 0);
            (code.xor(went_back, should_go_back), sign)
        }
    };
    if ty.bits() <= module.model.cell_bits() {
        fail_if(module, code, overflow, &format!("integer overflow in {{}} {sign} {{}}"), &[a, b]);
    } else {
        fail_if(module, code, overflow, "integer overflow", &[]);
    }
    code.op(op, &[a, b], ty)
}

/// Tells the routine about to be called what it is given. [`end_call`] follows the call.
pub fn begin_call(module: &mut Module, code: &mut Builder, arguments: &[Kind]) {
    let kinds = arguments.iter().map(|&kind| kind as usize);
    for (n, number) in std::iter::once(arguments.len() + 1).chain(kinds).enumerate() {
        set_call_cell(module, code, n, number);
    }
}

/// Withdraws [`begin_call`], which a routine compiled without checks has left standing.
pub fn end_call(module: &mut Module, code: &mut Builder) {
    set_call_cell(module, code, 0, 0);
}

/// At the start of a routine, faults if the caller has announced other arguments than these.
pub fn parameters(module: &mut Module, code: &mut Builder, routine: &str, wanted: &[(&str, Kind)]) {
    let announced = call_cell(module, code, 0);
    let done = code.new_block();
    let silent = code.compare_with(Condition::Eq, announced, 0);
    code.jump_if(silent, done);
    let one = code.int(code.ty(announced), 1);
    let count = code.sub(announced, one);
    let differs = code.compare_with(Condition::Ne, count, wanted.len() as i128);
    let plural = if wanted.len() == 1 { "" } else { "s" };
    let message =
        format!("{routine} has {} argument{plural}, but the call gives {{}}", wanted.len());
    fail_if(module, code, differs, &message, &[count]);
    for (n, &(name, kind)) in (1..).zip(wanted).filter(|(_, (_, kind))| *kind != Kind::Any) {
        let given = call_cell(module, code, n);
        let other = code.compare_with(Condition::Ne, given, kind as i128);
        let known = code.compare_with(Condition::Ne, given, Kind::Any as i128);
        let clash = code.and(other, known);
        let kind = kind.name();
        let message = format!("argument {n} of {routine}, {name}, is {kind}, but not in the call");
        fail_if(module, code, clash, &message, &[]);
    }
    end_call(module, code);
    code.start_block(done);
}

impl Kind {
    /// The kind in words, with its article.
    pub fn name(self) -> &'static str {
        match self {
            Self::Any => "any value",
            Self::Integer => "an integer",
            Self::ShortInteger => "a short integer",
            Self::Real => "a real",
            Self::Double => "a double-precision real",
            Self::Complex => "a complex value",
            Self::DoubleComplex => "a double-precision complex value",
            Self::Logical => "a logical value",
            Self::ShortLogical => "a one-byte logical value",
            Self::Routine => "a routine",
        }
    }
}

/// Patterns that are far from any small integer, everyday floating value or likely text.
fn unset_unit(model: Model) -> u64 {
    match model {
        Model::S370 => 0x80,
        Model::Ge635 => 0o400_017_357_017,
        Model::Cdc6600 => 0o6000_7777_0004_0040_0017,
    }
}

fn product_overflows(code: &mut Builder, a: Value, b: Value) -> Value {
    let ty = code.ty(a);
    let wide = Type::Int((2 * ty.bits()).min(128) as u8);
    let limit = (1 << CDC_PRODUCT_BITS) - 1;
    let (least, most) = if ty == Type::Ones { (-limit, limit) } else { ty.range() };
    let (a, b) = (code.convert(a, wide), code.convert(b, wide));
    let product = code.mul(a, b);
    let below = code.compare_with(Condition::Lt, product, least);
    let above = code.compare_with(Condition::Gt, product, most);
    code.or(below, above)
}

fn call_cell(module: &mut Module, code: &mut Builder, n: usize) -> Value {
    let cell = shared_cell(module, code, CALL_BLOCK, n);
    code.load(Type::cell(module.model), cell)
}

fn set_call_cell(module: &mut Module, code: &mut Builder, n: usize, number: usize) {
    let cell = shared_cell(module, code, CALL_BLOCK, n);
    let number = code.int(Type::cell(module.model), number as i128);
    code.store(cell, number);
}
