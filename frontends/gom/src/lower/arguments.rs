//! The addresses that an S-type call passes, and a function's view of its own list.

use oldiron_frontend::{Span, lower::count};
use oldiron_ir::{
    Condition, Service, Value,
    gom::{self, WORD_BYTES, WORD_CHARACTERS},
};

use super::{Emit, Lowerer, Operand, WORD};
use crate::{
    Mode, Result,
    ast::{Call, Expr, ExprKind, Name, OUTER},
    error,
    literal::Literal,
    resolve::{LENGTH_BYTES, Shape, Variable, external_name},
};

/// The leftmost bit, which marks the last address of an argument list.
const LAST_ARGUMENT: i32 = i32::MIN;

impl<'a> Lowerer<'a, '_> {
    /// The dummies of the function that a call names, if it is in this file, and how many of them
    /// it cannot do without.
    fn dummies_of(&self, callee: &Expr) -> Option<(Vec<&'a Variable>, usize)> {
        let ExprKind::Function(name) = &callee.kind else { return None };
        if self.symbols.function_variable(self.routine, name).is_some() {
            return None;
        }
        let (symbols, routine, entry) = match self.symbols.internals.get(name.as_str()) {
            Some(&(routine, entry)) => (self.symbols, routine, entry),
            None => self
                .program
                .externals
                .get(external_name(name))
                .map(|&(unit, entry)| (&self.program.units[unit], OUTER, entry))?,
        };
        let entries = &symbols.unit.routines[routine].entries;
        let parameters = &entries[entry].parameters;
        let ids = parameters.dummies.iter().filter_map(|it| symbols.find(routine, &it.name.text));
        let dummies: Vec<_> = ids.map(|id| &symbols[id]).collect();
        let used = dummies.iter().take(parameters.required).rposition(|it| it.is_used);
        Some((dummies, used.filter(|_| entries.len() == 1).map_or(0, |last| last + 1)))
    }

    pub(super) fn arguments(&mut self, call: &Call, span: Span) -> Result<(Vec<Value>, Vec<Mode>)> {
        let (dummies, needed) = self.dummies_of(&call.callee).unwrap_or_default();
        if let Some(missing) = dummies[..needed].get(call.arguments.len()) {
            return error(
                span,
                format!("this call gives no argument for the dummy {}", missing.name),
            );
        }
        let passed = call.arguments.iter().enumerate();
        passed
            .map(|(n, it)| self.argument(it, dummies.get(n).copied().filter(|it| it.is_used)))
            .collect()
    }

    /// The address that stands for an argument, and the mode that it was written in.
    fn argument(&mut self, argument: &Expr, dummy: Option<&Variable>) -> Result<(Value, Mode)> {
        let literal = self.literal_in(argument)?;
        let is_array = argument.bare_name().is_some()
            && self.named(argument).is_some_and(|it| it.shape != Shape::Scalar);
        let wants_variable = dummy.and_then(Variable::dummy).map(|it| !it.is_routine);
        let mode = match (literal, self.place_mode(argument)) {
            (Some(Literal::Text(codes)), _) if self.stays_text(&codes) => {
                return Ok((self.text_argument(&codes, dummy), Mode::Character));
            }
            (_, Some(Mode::Function)) if !wants_variable.unwrap_or(is_array) => None,
            (Some(_), _) if !is_array => None,
            (_, mode) => mode,
        };
        let Some(mode) = mode else { return self.value_argument(argument, dummy) };
        let address = self.first_address(argument)?;
        if let Some(dummy) =
            dummy.filter(|it| it.mode.is_arithmetic() && mode.is_arithmetic() && it.mode != mode)
        {
            let message = format!("this is {mode}, but the dummy {} is {}", dummy.name, dummy.mode);
            self.out.diagnostics.warning(argument.span, message);
        }
        if let Some(array) =
            self.named(argument).filter(|it| self.is_mad() && matches!(it.shape, Shape::Array(_)))
        {
            let base = self.base_address(array)?;
            self.code.service(Service::MadShape, &[address, base]);
        }
        Ok((address, mode))
    }

    fn text_argument(&mut self, codes: &[u8], dummy: Option<&Variable>) -> Value {
        let words = codes.chunks(WORD_CHARACTERS).map(gom::word);
        if self.is_mad() {
            return self.text_address(&words.flat_map(u32::to_be_bytes).collect::<Vec<_>>());
        } else if dummy.is_none_or(|it| it.mode != Mode::Varying) {
            return self.text_address(codes);
        }
        let address = self.text_address(&[&(codes.len() as u16).to_be_bytes(), codes].concat());
        self.code.offset(address, LENGTH_BYTES)
    }

    /// A number takes the mode of its dummy, where that is known.
    fn value_argument(
        &mut self,
        argument: &Expr,
        dummy: Option<&Variable>,
    ) -> Result<(Value, Mode)> {
        let wants_routine = dummy.and_then(Variable::dummy).is_none_or(|it| it.is_routine);
        if let (ExprKind::Function(name), true) = (&argument.kind, wants_routine) {
            return Ok((self.function_address(name, argument.span)?, Mode::Function));
        }
        let operand = self.operand(argument)?;
        if operand.mode == Mode::Function && wants_routine {
            return Ok((self.code.pointer(operand.value), Mode::Function));
        }
        let mode = dummy
            .map(|it| it.mode)
            .filter(|mode| mode.is_arithmetic() && operand.mode.is_arithmetic());
        let converted =
            mode.map_or(Ok(operand), |mode| self.coerce(operand, mode, argument.span))?;
        Ok((self.spill(converted), operand.mode))
    }

    /// The copy of a function's argument list, whose first word is the count.
    fn argument_list(&mut self, function: &Name) -> Result<Value> {
        let routine = self.symbols.listed_routine(self.routine, &function.text);
        match routine.and_then(|routine| self.symbols.routines[routine].arguments) {
            Some(list) => self.address_of(list),
            None => {
                error(function.span, format!("{}. is not defined in this module", function.text))
            }
        }
    }

    pub(super) fn argument_count(&mut self, function: &Name) -> Result<Operand> {
        let list = self.argument_list(function)?;
        Ok(Operand { mode: Mode::Integer, value: self.code.load(WORD, list) })
    }

    pub(super) fn argument_pointer(&mut self, number: &Expr, function: &Name) -> Result<Operand> {
        let (number, list) = (self.integer(number)?, self.argument_list(function)?);
        let (count, index) = (self.code.load(WORD, list), count::plus(&mut self.code, number, -1));
        let is_absent = self.code.compare(Condition::AboveOrEqual, index, count);
        let message = format!("there is no argument {{}}: {}. was given {{}}", function.text);
        self.fail_if(is_absent, &message, &[number, count]);
        let address = self.code.element(list, number, WORD_BYTES);
        let (pointer, mark) = (self.code.load(WORD, address), self.word(LAST_ARGUMENT));
        let (marked, is_last) =
            (self.code.or(pointer, mark), self.code.compare(Condition::Eq, number, count));
        Ok(Operand { mode: Mode::Pointer, value: self.code.select(is_last, marked, pointer) })
    }
}
