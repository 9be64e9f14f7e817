//! The functions that a program may call without defining them.
//!
//! The compiler knows their modes, so they work whatever the normal mode is. A function of the same
//! name in the file comes first, and so does an external one if the arguments do not fit.

use oldiron_frontend::Span;
use oldiron_ir::{Condition, Value};

use super::{
    Emit, Lowerer, Operand,
    expression::{passed, precision},
};
use crate::{
    Mode, Result,
    ast::{Call, Expr, ExprKind},
    error,
};

/// The library's names in single and in double precision, and the number of arguments.
const MATHEMATICS: [(&str, &str, usize); 19] = [
    ("SQRT", "DSQRT", 1),
    ("EXP", "DEXP", 1),
    ("ALOG", "DLOG", 1),
    ("ALOG10", "DLOG10", 1),
    ("SIN", "DSIN", 1),
    ("COS", "DCOS", 1),
    ("TAN", "DTAN", 1),
    ("COTAN", "DCOTAN", 1),
    ("ATAN", "DATAN", 1),
    ("ATAN2", "DATAN2", 2),
    ("ARSIN", "DARSIN", 1),
    ("ARCOS", "DARCOS", 1),
    ("SINH", "DSINH", 1),
    ("COSH", "DCOSH", 1),
    ("TANH", "DTANH", 1),
    ("ERF", "DERF", 1),
    ("ERFC", "DERFC", 1),
    ("GAMMA", "DGAMMA", 1),
    ("ALGAMA", "DLGAMA", 1),
];

const TWO_PI: &str = "6.283185307179586476925286766559";

/// What a call that was compiled in line gives.
#[derive(Default)]
pub(super) struct Outcome {
    pub value: Option<Operand>,
    pub code: Option<Value>,
}

/// The library's own name for one of MAD's.
pub(super) fn library_name(name: &str) -> &str {
    match name {
        "ELOG" | "LOG" => "ALOG",
        "LOG10" => "ALOG10",
        "ARCSIN" | "ASIN" => "ARSIN",
        "ARCCOS" | "ACOS" => "ARCOS",
        other => other,
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn built_in(&mut self, call: &Call, span: Span) -> Result<Option<Outcome>> {
        let ExprKind::Function(name) = &call.callee.kind else { return Ok(None) };
        if self.is_defined(name) {
            return Ok(None);
        }
        match (name.as_str(), call.arguments.as_slice()) {
            ("SETDIM", arguments) => self.set_dimensions(arguments, span)?,
            ("ZERO", targets @ [_, ..]) if self.is_mad() => self.spray(None, targets)?,
            ("SPRAY", [value, targets @ ..]) if self.is_mad() => {
                self.spray(Some(value), targets)?
            }
            (name, arguments) => {
                return match self.mathematics(name, arguments)? {
                    Some(value) => Ok(Some(Outcome { value: Some(value), code: None })),
                    None => self.mts_routine(name, call),
                };
            }
        }
        Ok(Some(Outcome::default()))
    }

    fn mathematics(&mut self, name: &str, arguments: &[Expr]) -> Result<Option<Operand>> {
        let known = if name == "ATN1" { "ATAN2" } else { library_name(name) };
        let row =
            MATHEMATICS.iter().find(|(single, double, _)| known == *single || known == *double);
        let declared = self.symbols.function_mode(self.routine, name);
        let Some(&(single, double, count)) = row.filter(|_| declared.is_none_or(Mode::is_float))
        else {
            return Ok(None);
        };
        // MAD's took one more argument, a label for errors.
        if arguments.len() != count && (arguments.len() != count + 1 || !self.is_mad()) {
            return Ok(None);
        }
        let operands =
            arguments[..count].iter().map(|it| self.number(it)).collect::<Result<Vec<_>>>()?;
        let is_long = known == double || operands.iter().any(|it| it.mode == Mode::LongFloat);
        let (routine, mode) =
            if is_long { (double, Mode::LongFloat) } else { (single, Mode::Float) };
        let values: Vec<_> =
            operands.into_iter().map(|it| self.convert_number(it, mode).value).collect();
        let result = Operand { mode, value: self.library(routine, &values) };
        Ok(Some(if name == "ATN1" { self.positive_angle(result) } else { result }))
    }

    fn number(&mut self, expression: &Expr) -> Result<Operand> {
        match self.operand(expression)? {
            it if it.mode.is_arithmetic() => Ok(it),
            other => {
                error(expression.span, format!("this must be a number, and is {}", other.mode))
            }
        }
    }

    /// ATN1 gives an angle from 0 to 2π.
    fn positive_angle(&mut self, angle: Operand) -> Operand {
        let turn = self.code.float(precision(angle.mode), TWO_PI.parse().unwrap_or_default());
        let (zero, raised) = (self.zero(passed(angle.mode)), self.code.fadd(angle.value, turn));
        let is_negative = self.code.compare(Condition::Lt, angle.value, zero);
        Operand { value: self.code.select(is_negative, raised, angle.value), ..angle }
    }

    /// MAD's SPRAY and ZERO give one value to some variables and blocks.
    fn spray(&mut self, value: Option<&Expr>, targets: &[Expr]) -> Result<()> {
        let value = value.map(|it| self.operand(it)).transpose()?;
        for target in targets {
            let (first, last) = match &target.kind {
                ExprKind::Range(Some(first), Some(last)) => {
                    (self.target(first)?, Some(self.place(last)?))
                }
                _ => (self.target(target)?, None),
            };
            match value {
                Some(value) => self.store_converted(&first, value, target.span)?,
                None => {
                    let zero = self.zero(first.mode.stored());
                    self.code.store(first.address, zero);
                }
            }
            if let Some(last) = last {
                let rest = self.bytes_between(first.address, last.address);
                self.replicate(first.address, first.mode.size(), rest);
            }
        }
        Ok(())
    }
}
