//! The integer overflows that `--check` finds outside `+`, `-` and `*`.

use oldiron_frontend::lower::fail_if;
use oldiron_ir::{Condition, Type, Value};
use oldiron_machine::Exact;

use super::Lowerer;
use crate::ast::Arithmetic;

impl Lowerer<'_, '_> {
    /// The least integer of two's complement has no opposite.
    pub(super) fn check_opposite(&mut self, value: Value) {
        if self.options.check && self.code.ty(value).is_integer() {
            let zero = self.number(0);
            self.operate(Arithmetic::Subtract, zero, value);
        }
    }

    /// Faults if a floating value or a longer integer does not fit the integer type `to`.
    pub(super) fn check_conversion(&mut self, value: Value, to: Type) {
        let from = self.code.ty(value);
        if !self.options.check || from == to || !to.is_integer() {
            return;
        }
        let (least, most) = to.range();
        let (outside, message, shown) = match from {
            Type::Float(precision) => {
                let size = self.code.fabs(value);
                let beyond = self.code.float(precision, Exact::from(most + 1));
                let outside = self.code.compare(Condition::Ge, size, beyond);
                (outside, "integer overflow: this number is too large for an integer", None)
            }
            _ => {
                let below = self.code.compare_with(Condition::Lt, value, least);
                let above = self.code.compare_with(Condition::Gt, value, most);
                let outside = self.code.or(below, above);
                (outside, "integer overflow: {} does not fit an INTEGER*2", Some(value))
            }
        };
        fail_if(&mut self.output.module, &mut self.code, outside, message, shown.as_slice());
    }
}
