//! Calls: S-type with a list of addresses, and R-type with registers.

use oldiron_frontend::{
    Span,
    lower::{check, return_code},
};
use oldiron_ir::{Condition, FuncId, Service, Value};

use super::{Lowerer, Operand, WORD, expression::passed, library, place::Place};
use crate::{
    Mode, Result,
    ast::{Call, Expr, ExprKind, Register},
    error,
    literal::Literal,
    resolve::{Shape, Variable, external_name},
};

/// The general registers of an R-type call are cells here, so they work on every machine.
const REGISTERS: &str = "general.registers";

/// The cell that all languages share counts FORTRAN's `RETURN 1` as 1, where MTS made it 4.
const CODE_SHIFT: i64 = 2;

enum Callee {
    Direct(FuncId),
    Indirect(Value),
}

pub(super) fn kind_of(mode: Mode) -> check::Kind {
    match mode {
        Mode::Integer => check::Kind::Integer,
        Mode::Short => check::Kind::ShortInteger,
        Mode::Float => check::Kind::Real,
        Mode::LongFloat => check::Kind::Double,
        Mode::Boolean => check::Kind::Logical,
        Mode::Function => check::Kind::Routine,
        _ => check::Kind::Any,
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn call_statement(&mut self, expression: &Expr) -> Result<()> {
        let ExprKind::Call(call) = &expression.kind else { return Ok(()) };
        self.call(call, None, expression.span).map(drop)
    }

    pub(super) fn call_for_value(&mut self, call: &Call, span: Span) -> Result<Operand> {
        let value = self.call(call, Some(self.value_mode(&call.callee)), span)?;
        value.map_or_else(|| error(span, "this routine returns no value"), Ok)
    }

    /// The mode that a function is declared to return. That of a variable's is the normal one.
    pub(super) fn value_mode(&self, callee: &Expr) -> Mode {
        let name =
            if let ExprKind::Function(name) = &callee.kind { Some(&**name) } else { callee.name() };
        let declared = name.and_then(|name| self.symbols.function_mode(self.routine, name));
        declared.unwrap_or(self.symbols.normal)
    }

    fn call(&mut self, call: &Call, wanted: Option<Mode>, span: Span) -> Result<Option<Operand>> {
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            call.registers.iter().partition(|it| !it.is_output);
        self.give_registers(&inputs)?;
        let wants_code = call.return_code.is_some()
            || outputs.iter().any(|it| it.first == Register::RETURN_CODE);
        let (value, code) = match self.built_in(call, span)? {
            Some(outcome) => (outcome.value, outcome.code),
            None => self.call_function(call, wanted, wants_code, span)?,
        };
        let code = code.unwrap_or_else(|| self.word(0));
        for output in outputs {
            match output.first {
                Register::RETURN_CODE => self.store_return_code(&output.operand, code)?,
                _ => self.take_register(output)?,
            }
        }
        call.return_code.iter().try_for_each(|variable| self.store_return_code(variable, code))?;
        Ok(value)
    }

    /// Gives the value and the return code, as far as they are wanted.
    fn call_function(
        &mut self,
        call: &Call,
        wanted: Option<Mode>,
        wants_code: bool,
        span: Span,
    ) -> Result<(Option<Operand>, Option<Value>)> {
        let callee = self.callee(&call.callee)?;
        let (arguments, modes) = self.arguments(call, span)?;
        if wants_code {
            return_code::clear(&mut self.out.module, &mut self.code);
        }
        if self.checks() {
            let kinds: Vec<_> = modes.iter().map(|&mode| kind_of(mode)).collect();
            check::begin_call(&mut self.out.module, &mut self.code, &kinds);
        }
        let types: Vec<_> = wanted.map(passed).into_iter().collect();
        let results = match callee {
            Callee::Direct(function) => {
                self.out.expectations.extend(wanted.map(|mode| (function, mode, call.callee.span)));
                self.code.call(function, &arguments, &types)
            }
            Callee::Indirect(function) => self.code.call_indirect(function, &arguments, &types),
        };
        self.activation.has_called = true;
        if self.checks() {
            check::end_call(&mut self.out.module, &mut self.code);
        }
        if self.program.has_escapes || modes.contains(&Mode::Label) {
            self.catch_jump();
        }
        let code = wants_code.then(|| self.take_return_code());
        Ok((wanted.map(|mode| self.returned(results[0], mode)), code))
    }

    fn returned(&mut self, value: Value, mode: Mode) -> Operand {
        match mode {
            Mode::Boolean => {
                Operand { mode, value: self.code.compare_with(Condition::Ne, value, 0) }
            }
            Mode::Varying => Operand { mode: Mode::Character, value },
            _ => Operand { mode, value },
        }
    }

    fn callee(&mut self, callee: &Expr) -> Result<Callee> {
        let variable = match &callee.kind {
            ExprKind::Function(name) => match self.symbols.function_variable(self.routine, name) {
                Some(id) if self.symbols[id].dummy().is_some_and(|it| it.is_routine) => {
                    return self.address_of(id).map(Callee::Indirect);
                }
                Some(_) => &Expr { kind: ExprKind::Variable(name.clone()), span: callee.span },
                None => return Ok(Callee::Direct(self.function_id(name))),
            },
            _ => callee,
        };
        let Operand { mode, value } = self.operand(variable)?;
        if mode != Mode::Function {
            return error(
                callee.span,
                format!("only a FUNCTION NAME can be called, and this is {mode}"),
            );
        }
        let is_unset = self.code.compare_with(Condition::Eq, value, 0);
        let name = self.named(variable).map_or("this", |it| &it.name);
        self.fail_if(is_unset, &format!("{name} holds no function to call"), &[]);
        Ok(Callee::Indirect(self.code.pointer(value)))
    }

    pub(super) fn function_id(&mut self, name: &str) -> FuncId {
        if let Some(&id) = self.storage.internals.get(name) {
            return id;
        }
        let name = if self.is_defined(name) { name } else { library::library_name(name) };
        self.out.module.declare(external_name(name), self.code.position)
    }

    /// Whether this file has a function or a variable that `name.` means.
    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.symbols.internals.contains_key(name)
            || self.program.externals.contains_key(external_name(name))
            || self.symbols.function_variable(self.routine, name).is_some()
    }

    pub(super) fn function_address(&mut self, name: &str, span: Span) -> Result<Value> {
        match self.callee(&Expr { kind: ExprKind::Function(name.to_owned()), span })? {
            Callee::Direct(function) => Ok(self.code.function_address(function)),
            Callee::Indirect(address) => Ok(address),
        }
    }

    pub(super) fn function_value(&mut self, name: &str, span: Span) -> Result<Operand> {
        let address = self.function_address(name, span)?;
        Ok(Operand { mode: Mode::Function, value: self.code.locate(address, WORD) })
    }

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
                .map(|&(unit, entry)| (&self.program.units[unit], 0, entry))?,
        };
        let entries = &symbols.unit.routines[routine].entries;
        let parameters = &entries[entry].parameters;
        let ids = parameters.dummies.iter().filter_map(|it| symbols.find(routine, &it.name.text));
        let dummies: Vec<_> = ids.map(|id| &symbols[id]).collect();
        let used = dummies.iter().take(parameters.required).rposition(|it| it.is_used);
        Some((dummies, used.filter(|_| entries.len() == 1).map_or(0, |last| last + 1)))
    }

    fn arguments(&mut self, call: &Call, span: Span) -> Result<(Vec<Value>, Vec<Mode>)> {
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
        let words = codes.chunks(oldiron_ir::gom::WORD_CHARACTERS).map(oldiron_ir::gom::word);
        if self.is_mad() {
            return self.text_address(&words.flat_map(u32::to_be_bytes).collect::<Vec<_>>());
        } else if dummy.is_none_or(|it| it.mode != Mode::Varying) {
            return self.text_address(codes);
        }
        let address = self.text_address(&[&(codes.len() as u16).to_be_bytes(), codes].concat());
        self.code.offset(address, crate::resolve::LENGTH_BYTES)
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

    pub(super) fn register(&mut self, number: u8) -> Value {
        let global = self.out.module.common(REGISTERS, 9 * 4, self.code.position);
        self.code.global(global, 4 * i64::from(number))
    }

    /// All the values are worked out first, as any of them may make an R-type call of its own.
    fn give_registers(&mut self, inputs: &[&Register]) -> Result<()> {
        let mut values = Vec::new();
        for Register { first, last, operand, .. } in inputs {
            if first == last {
                let value = self.operand(operand)?;
                check_register_mode(value.mode, operand.span)?;
                values.push((*first, self.widened(value)));
            } else {
                let address = self.first_address(operand)?;
                values.extend(
                    (*first..=*last).map(|n| (n, self.vector_word(address, (n - first).into()))),
                );
            }
        }
        for (number, value) in
            values.into_iter().filter(|&(number, _)| number < Register::RETURN_CODE)
        {
            let register = self.register(number);
            self.code.store(register, value);
        }
        Ok(())
    }

    pub(super) fn take_register(&mut self, output: &Register) -> Result<()> {
        let (place, from) = (self.target(&output.operand)?, self.register(output.first));
        if output.first != output.last {
            let size = self.word(4 * (output.last - output.first + 1));
            self.code.copy(place.address, from, size);
            return Ok(());
        }
        check_register_mode(place.mode, output.operand.span)?;
        let value = self.load(&Place::at(
            from,
            if place.mode.is_integer() { Mode::Integer } else { place.mode },
        ));
        self.store(&place, value);
        Ok(())
    }

    /// The supervisor was MTS itself, and none of its calls is served.
    pub(super) fn supervisor_call(&mut self, call: &Call) -> Result<()> {
        let number = self.symbols.integer(self.statement, &call.callee)?;
        if !(0..=255).contains(&number) {
            return error(call.callee.span, "the number of a supervisor call is from 0 to 255");
        }
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            call.registers.iter().partition(|it| !it.is_output);
        self.give_registers(&inputs)?;
        for output in outputs {
            let place = self.target(&output.operand)?;
            check_register_mode(place.mode, output.operand.span)?;
        }
        self.fail(&format!("SUPERVISOR CALL {number} is not served"), &[]);
        Ok(())
    }

    pub(super) fn set_return_code(&mut self, code: Value) {
        let places = self.word(32 - CODE_SHIFT);
        let turned = match self.code.function.as_number(code) {
            Some(0) => code,
            _ => self.code.rotl(code, places),
        };
        return_code::set(&mut self.out.module, &mut self.code, turned);
    }

    fn take_return_code(&mut self) -> Value {
        let (turned, places) =
            (return_code::take(&mut self.out.module, &mut self.code), self.word(CODE_SHIFT));
        self.code.rotl(turned, places)
    }

    pub(super) fn store_return_code(&mut self, variable: &Expr, value: Value) -> Result<()> {
        let place = self.target(variable)?;
        if !place.mode.is_integer() {
            return error(
                variable.span,
                format!("a return code needs an INTEGER, and this is {}", place.mode),
            );
        }
        self.store_converted(&place, Operand { mode: Mode::Integer, value }, variable.span)
    }
}

fn check_register_mode(mode: Mode, span: Span) -> Result<()> {
    if passed(mode) == WORD && !mode.is_text() {
        return Ok(());
    }
    error(span, format!("a general register cannot hold {mode}"))
}
