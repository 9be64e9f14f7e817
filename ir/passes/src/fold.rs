//! Constant folding, in the target's arithmetic.

use oldiron_ir::{Constant, Function, Op, Operand, Type, Value, evaluate};
use oldiron_machine::Platform;
use smallvec::SmallVec;

/// The constant that an operation gives, if its operands are constants and it does not fail.
pub(crate) fn fold(
    function: &mut Function,
    op: Op,
    args: &[Value],
    ty: Type,
    platform: Platform,
) -> Option<Value> {
    if let (Op::Add, &[a, b]) = (op, args) {
        for (global, distance) in [(a, b), (b, a)] {
            if let (Some(&Constant::Global(id, offset)), Some(distance)) =
                (function.as_constant(global), function.as_number(distance))
            {
                return Some(
                    function
                        .constant(ty, Constant::Global(id, offset.wrapping_add(distance as i64))),
                );
            }
        }
    }
    let operand =
        |&value: &Value| Some(Operand { ty: function.ty(value), bits: function.as_bits(value)? });
    let operands: SmallVec<[_; 3]> = args.iter().map(operand).collect::<Option<_>>()?;
    let bits = evaluate(op, &operands, ty, platform)?.ok()?;
    Some(function.bits(ty, bits))
}
