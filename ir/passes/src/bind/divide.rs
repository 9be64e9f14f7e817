//! Double division where a double is two numbers: neither the 370 nor the 6600 can divide those.

use oldiron_ir::{Builder, Condition, Edge, Function, Linkage, Module, Op, Position, Type, Value};
use oldiron_machine::{Exact, Precision};

const NAME: &str = "divide.f2";

/// Each single quotient gives some 48 more bits, and an extended value has up to 112.
const STEPS: usize = 3;

/// Replaces each double division by a call to long division.
pub(super) fn expand(module: &mut Module) {
    let divisions: Vec<_> = (module.definitions())
        .flat_map(|(id, function)| {
            let double = |value: Value| function.ty(value) == Type::DOUBLE;
            let found = function
                .insts
                .iter()
                .filter(move |(_, it)| it.op == Op::FDiv && double(it.args[0]));
            found.map(move |(inst, _)| (id, inst))
        })
        .collect();
    if divisions.is_empty() {
        return;
    }
    let helper = module.define(long_division());
    for (function, inst) in divisions {
        module.functions[function].insts[inst].op = Op::Call(helper);
    }
}

fn long_division() -> Function {
    let mut b = Builder::new(NAME, Linkage::Local, Position::default());
    let (dividend, divisor) = (b.param(Type::DOUBLE), b.param(Type::DOUBLE));
    let (mut remainder, divisor) = lift_tiny(&mut b, dividend, divisor);
    let leading = b.convert(divisor, Type::SINGLE);
    let mut digits = Vec::new();
    for step in 1..=STEPS {
        let top = b.convert(remainder, Type::SINGLE);
        let digit = b.fdiv(top, leading);
        let digit = b.convert(digit, Type::DOUBLE);
        digits.push(digit);
        if step < STEPS {
            let taken = b.fmul(digit, divisor);
            remainder = b.fsub(remainder, taken);
        }
    }
    let quotient = digits.into_iter().rev().reduce(|sum, digit| b.fadd(digit, sum));
    b.ret(quotient.as_slice());
    b.finish()
}

/// Scales both operands up if the remainders of a tiny dividend would underflow.
fn lift_tiny(b: &mut Builder, dividend: Value, divisor: Value) -> (Value, Value) {
    let done = b.new_block();
    let scaled = (b.block_param(done, Type::DOUBLE), b.block_param(done, Type::DOUBLE));
    for (value, power) in [(dividend, -100), (divisor, 100)] {
        let top = b.convert(value, Type::SINGLE);
        let (size, limit) = (b.fabs(top), b.float(Precision::Single, Exact::binary(1, power)));
        let large = b.compare(Condition::Ge, size, limit);
        b.jump_if(large, Edge::new(done, &[dividend, divisor]));
    }
    let factor = b.float(Precision::Double, Exact::binary(1, 128));
    let lifted = [b.fmul(dividend, factor), b.fmul(divisor, factor)];
    b.jump(Edge::new(done, &lifted));
    b.start_block(done);
    scaled
}
