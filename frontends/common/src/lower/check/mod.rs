//! The run-time checks of `--check`.

mod calls;
mod unset;

use oldiron_ir::{Builder, Condition, Edge, Module, Op, Type, Value};

pub use self::{
    calls::{
        Kind, begin_call, end_call, expect_result, expected_result, meet_expectation, parameters,
        result,
    },
    unset::{
        element_name, field_is_set, is_marked, is_set, load_unmarked, mark, mark_unset,
        merge_marks, unmark, unset_unit,
    },
};
use super::fail_if;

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

/// Faults unless `count` bits or characters from number `first` lie among the `size` that the item
/// has. `bead` is what the language calls one.
pub fn beads(
    module: &mut Module,
    code: &mut Builder,
    (item, bead): (&str, &str),
    [first, count]: [Value; 2],
    size: u64,
) {
    let ty = code.ty(first);
    let has_some = code.function.as_number(count) > Some(0);
    let [zero, last, size] =
        [0, size.saturating_sub(has_some.into()), size].map(|it| code.int(ty, it));
    subscript(module, code, &format!("the first {bead} of {item}"), first, (zero, last));
    let room = code.sub(size, first);
    subscript(module, code, &format!("the number of {bead}s of {item}"), count, (zero, room));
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

/// Faults if an integer's power is too large. The library, which works it out, would wrap.
pub fn power(module: &mut Module, code: &mut Builder, base: Value, exponent: Value) {
    let (top, done, ty) = (code.new_block(), code.new_block(), code.ty(base));
    let (product, left, one) =
        (code.block_param(top, ty), code.block_param(top, ty), code.int(ty, 1));
    // Any other base overflows, or is done, within as many rounds as it has bits.
    let (at_least, at_most) =
        (code.compare_with(Condition::Ge, base, -1), code.compare(Condition::Le, base, one));
    let is_small = code.and(at_least, at_most);
    code.branch(is_small, done, Edge::new(top, &[one, exponent]));

    code.start_block(top);
    let is_done = code.compare_with(Condition::Le, left, 0);
    code.jump_if(is_done, done);
    let overflow = product_overflows(code, product, base);
    fail_if(module, code, overflow, "integer overflow in {} to the power {}", &[base, exponent]);
    let next = [code.mul(product, base), code.sub(left, one)];
    code.jump(Edge::new(top, &next));
    code.start_block(done);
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
