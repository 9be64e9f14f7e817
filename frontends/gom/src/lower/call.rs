//! Calls: S-type with a list of addresses, and R-type with registers.

use oldiron_frontend::{
    Span,
    lower::{check, return_code},
};
use oldiron_ir::{Condition, FuncId, Value};

use super::{Emit, Lowerer, Operand, WORD, expression::passed, library};
use crate::{
    Mode, Result,
    ast::{Call, Expr, ExprKind, Register},
    error,
    resolve::external_name,
};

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

/// The other modes of a word or less come back alike, and may stand for an integer.
pub(super) fn result_kind(mode: Mode) -> check::Kind {
    if mode == Mode::Integer || mode.is_float() { kind_of(mode) } else { check::Kind::Any }
}

impl Lowerer<'_, '_> {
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
            if let Some(mode) = wanted {
                check::expect_result(&mut self.out.module, &mut self.code, result_kind(mode));
            }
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
}
