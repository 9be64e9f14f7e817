//! DO loops and implied DOs. Each runs its body once, even when the start is past the limit.

use oldiron_ir::{Block, Condition, Value};

use super::{Lowerer, operand::Operand};
use crate::{
    ast::{Constant, Expr, ExprKind, LoopControl},
    report::{Later, Problem, Result, refuse},
};

pub struct Loop<'a> {
    /// The index of the last statement.
    pub end: usize,
    /// Where the variable is stepped and tested.
    pub next_turn: Block,
    top: Block,
    control: &'a LoopControl,
    limit: Parameter<'a>,
    step: Parameter<'a>,
}

/// How a limit or a step gets to the bottom of its loop.
#[derive(Clone, Copy)]
enum Parameter<'a> {
    Value(Value),
    /// At this address, since control may leave a DO and come back into its extended range.
    Saved(Value),
    /// Read anew, as the old machines read it, since the range changes it.
    Live(&'a Expr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Range {
    /// An implied DO, which has one way in.
    Closed,
    Open,
    /// A DO whose range changes its limit or step.
    Unsteady,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn begin_loop(
        &mut self,
        control: &'a LoopControl,
        end: usize,
        range: Range,
    ) -> Result<Loop<'a>> {
        let variable = &control.variable;
        let place = self.integer_variable(variable, "the control variable of a loop")?;
        self.check_constant_parameters(control)?;
        let start = self.loop_integer(&control.start)?;
        let limit = self.parameter(&control.limit, range)?;
        let step = match &control.step {
            Some(step) => self.parameter(step, range)?,
            None => Parameter::Value(self.number(1)),
        };
        self.at(variable.span);
        self.store(place, Operand::Word(start), variable.span)?;
        Ok(Loop {
            end,
            next_turn: self.code.new_block(),
            top: self.code.start_new_block(),
            control,
            limit,
            step,
        })
    }

    pub(super) fn end_loop(&mut self, it: &Loop) -> Result<()> {
        let variable = &it.control.variable;
        self.code.start_block(it.next_turn);
        let step = self.fetch(it.step)?;
        let limit = self.fetch(it.limit)?;
        self.at(variable.span);
        let place = self.simple_place(variable)?;
        let current = self.load(place).parts()[0];
        let next = self.code.add(current, step);
        self.store(place, Operand::Word(next), variable.span)?;
        let again = self.code.compare(Condition::Le, next, limit);
        self.code.jump_if(again, it.top);
        Ok(())
    }

    fn check_constant_parameters(&mut self, control: &LoopControl) -> Result<()> {
        match control.step.as_ref().and_then(|step| Some((step.as_integer()?, step.span))) {
            Some((0, span)) => return refuse(span, "the step of a loop cannot be zero"),
            Some((..0, span)) => {
                return Err(Problem::later(span, "a negative step", Later::Fortran77));
            }
            _ => {}
        }
        if let (Some(start), Some(limit)) = (control.start.as_integer(), control.limit.as_integer())
            && start > limit
        {
            self.report.warning(
                control.limit.span,
                "the limit is less than the start, so the loop runs once",
            );
        }
        Ok(())
    }

    fn loop_integer(&mut self, expr: &Expr) -> Result<Value> {
        let is_plain = expr.as_name().is_some() || matches!(expr.kind, ExprKind::Constant(_));
        if !is_plain {
            let message = "a loop parameter that is not an unsigned constant or a variable is \
                           FORTRAN 77: the loop still runs at least once";
            self.report.warning(expr.span, message);
        } else if matches!(expr.kind, ExprKind::Constant(Constant::Integer(0))) {
            self.report.extension(expr.span, "a loop parameter of zero");
        }
        self.strict_integer(expr, "a loop parameter")
    }

    fn parameter(&mut self, expr: &'a Expr, range: Range) -> Result<Parameter<'a>> {
        let value = self.loop_integer(expr)?;
        if range == Range::Closed || self.code.function.as_constant(value).is_some() {
            return Ok(Parameter::Value(value));
        }
        if range == Range::Unsteady && expr.as_name().is_some() {
            return Ok(Parameter::Live(expr));
        }
        let cell = self.new_cell("loop");
        let address = self.code.global(cell, 0);
        self.code.store(address, value);
        Ok(Parameter::Saved(address))
    }

    fn fetch(&mut self, parameter: Parameter) -> Result<Value> {
        match parameter {
            Parameter::Value(value) => Ok(value),
            Parameter::Saved(address) => Ok(self.code.load(self.cell(), address)),
            Parameter::Live(expr) => self.integer(expr),
        }
    }
}
