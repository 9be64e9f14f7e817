//! The meaning of each operation on values, for the interpreter and the constant folder alike.

use std::cmp::Ordering;

use oldiron_machine::{Exact, FloatError, Format, Platform, mask, sign_extend};

use crate::{Condition, Fault, Op, Trap, Type, Undefined};

/// A value: its type and its bit pattern.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub ty: Type,
    pub bits: u128,
}

/// The 6600 multiplies and divides integers in its floating units, which hold this many bits.
const COEFFICIENT_BITS: u32 = 48;

/// Its double arithmetic, which has to build a wider integer's value, is exact to this many bits.
const EXACT_DOUBLE_BITS: u32 = 90;

/// The result of a well-typed operation, or `None` if it needs more than its operands.
#[inline]
pub fn evaluate(
    op: Op,
    args: &[Operand],
    result: Type,
    platform: Platform,
) -> Option<Result<u128, Trap>> {
    Some(match (op, args) {
        (Op::Select, [condition, a, b]) => Ok(if condition.bits != 0 { a.bits } else { b.bits }),
        (Op::Bitcast, [a]) => Ok(a.bits),
        (Op::Compare(condition), [a, b]) if condition.is_equality() => {
            Ok((equal(*a, *b, platform) == (condition == Condition::Eq)).into())
        }
        _ if !op.is_pure() || matches!(op, Op::Arguments | Op::Low(_)) => return None,
        _ if args.iter().any(Operand::has_spare_bits) => Err(Undefined::ForeignFloatBits.into()),
        (Op::Convert, [a]) => convert(*a, result, platform),
        (_, [a, rest @ ..]) => match format_of(a.ty, platform) {
            Some(format) => {
                floating(op, format, a.bits, rest.first().map_or(0, |b| b.bits), platform)?
            }
            None => integer(op, *a, *rest.first().unwrap_or(a), result)?,
        },
        _ => return None,
    })
}

impl Operand {
    pub fn value(self) -> i128 {
        self.ty.value(self.bits)
    }

    fn has_spare_bits(&self) -> bool {
        self.bits > mask(self.ty.bits())
    }
}

fn format_of(ty: Type, platform: Platform) -> Option<Format> {
    match ty {
        Type::Float(precision) => Some(platform.format(precision)),
        _ => None,
    }
}

/// Equality takes in the whole cell, and a ones'-complement model or machine has two zeros.
fn equal(a: Operand, b: Operand, platform: Platform) -> bool {
    let two_zeros = a.ty == Type::Ones
        || (a.ty == Type::cell(platform.model)
            && platform.target.native_model().is_ones_complement());
    let is_zero = |bits| bits == 0 || bits == mask(60);
    a.bits == b.bits || (two_zeros && is_zero(a.bits) && is_zero(b.bits))
}

fn integer(op: Op, a: Operand, b: Operand, result: Type) -> Option<Result<u128, Trap>> {
    let (ty, all) = (a.ty, mask(a.ty.bits()));
    let ones = ty == Type::Ones;
    let subtract = |x: u128, y: u128| x.wrapping_sub(y).wrapping_sub((ones && x < y).into()) & all;
    Some(Ok(match op {
        Op::Add if ones => subtract(a.bits, b.bits ^ all),
        Op::Add => a.bits.wrapping_add(b.bits) & all,
        Op::Sub => subtract(a.bits, b.bits),
        Op::Neg if !ones => subtract(0, a.bits),
        Op::Neg | Op::Not => a.bits ^ all,
        Op::And => a.bits & b.bits,
        Op::Or => a.bits | b.bits,
        Op::Xor => a.bits ^ b.bits,
        Op::Mul => return Some(multiply(ty, a.value(), b.value())),
        Op::Div | Op::Rem => return Some(divide(op, ty, a.value(), b.value())),
        Op::Shl | Op::Shr | Op::Sar | Op::Rotl => return Some(shift(op, a, b.value())),
        Op::Compare(condition) if condition.is_unsigned() => {
            condition.holds(a.bits.cmp(&b.bits)).into()
        }
        Op::Compare(condition) => condition.holds(a.value().cmp(&b.value())).into(),
        Op::Resize | Op::Locate => a.bits & mask(result.bits()),
        Op::Index => result.pattern(a.value().wrapping_mul(b.value())),
        _ => return None,
    }))
}

fn fits_coefficient(number: i128) -> bool {
    number.unsigned_abs() >> COEFFICIENT_BITS == 0
}

fn multiply(ty: Type, a: i128, b: i128) -> Result<u128, Trap> {
    let product = a.wrapping_mul(b);
    if ty == Type::Ones && ![a, b, product].into_iter().all(fits_coefficient) {
        return Err(Undefined::WideProduct.into());
    }
    Ok(ty.pattern(product))
}

fn divide(op: Op, ty: Type, a: i128, b: i128) -> Result<u128, Trap> {
    if b == 0 {
        return Err(Fault::DivisionByZero.into());
    }
    if ty == Type::Ones && !(fits_coefficient(a) && fits_coefficient(b)) {
        return Err(Undefined::WideDivision.into());
    }
    let quotient = a.checked_div(b).filter(|&n| ty.holds(n)).ok_or(Fault::DivisionOverflow)?;
    Ok(ty.pattern(if op == Op::Div { quotient } else { a % b }))
}

fn shift(op: Op, a: Operand, count: i128) -> Result<u128, Trap> {
    let width = a.ty.bits();
    let count = u32::try_from(count).ok().filter(|&n| n < width).ok_or(Undefined::ShiftCount)?;
    let shifted = match op {
        Op::Shl => a.bits << count,
        Op::Shr => a.bits >> count,
        Op::Sar => (sign_extend(a.bits, width) >> count) as u128,
        _ => a.bits << count | a.bits >> (width - 1 - count) >> 1,
    };
    Ok(shifted & mask(width))
}

fn floating(
    op: Op,
    format: Format,
    a: u128,
    b: u128,
    platform: Platform,
) -> Option<Result<u128, Trap>> {
    let result = match op {
        Op::FAdd => format.add(a, b),
        Op::FSub => format.subtract(a, b),
        Op::FMul => format.multiply(a, b),
        Op::FDiv => format.divide(a, b),
        Op::FNeg => format.negate(a),
        Op::FAbs if format.is_negative(a) => format.negate(a),
        Op::FAbs => Ok(a),
        Op::FCompare(condition) if condition.is_equality() => {
            let order =
                if platform.floats_equal(format, a, b) { Ordering::Equal } else { Ordering::Less };
            Ok(condition.holds(order).into())
        }
        Op::FCompare(condition) => Ok(condition.holds(format.order(a, b)).into()),
        _ => return None,
    };
    Some(result.map_err(Trap::from))
}

fn convert(a: Operand, to: Type, platform: Platform) -> Result<u128, Trap> {
    let unfit = Trap::from(Undefined::Conversion);
    match (format_of(a.ty, platform), format_of(to, platform)) {
        (Some(from), Some(to)) => Ok(from.convert(a.bits, to)?),
        (Some(from), None) => {
            from.whole_part(a.bits).filter(|&n| to.holds(n)).map(|n| to.pattern(n)).ok_or(unfit)
        }
        (None, Some(_)) if a.ty == Type::Ones && !fits_coefficient(a.value()) => {
            Err(Undefined::WideFloat.into())
        }
        (None, Some(Format::CdcDouble)) if a.value().unsigned_abs() >> EXACT_DOUBLE_BITS != 0 => {
            Err(Undefined::WideFloat.into())
        }
        (None, Some(format)) => format.truncate(&Exact::from(a.value())).map_err(|_| unfit),
        (None, None) if to == Type::Ones && !to.holds(a.value()) => Err(unfit),
        (None, None) => Ok(to.pattern(a.value())),
    }
}

impl From<FloatError> for Trap {
    fn from(error: FloatError) -> Self {
        Self::Fault(match error {
            FloatError::Overflow => Fault::FloatOverflow,
            FloatError::DivisionByZero => Fault::FloatDivisionByZero,
            FloatError::InvalidOperand => Fault::InvalidFloat,
        })
    }
}
