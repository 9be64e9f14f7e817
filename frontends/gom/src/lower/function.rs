//! Entry to a function, and return from it.

use oldiron_frontend::{
    Span,
    lower::{check, count},
};
use oldiron_ir::{Block, Condition, Op, Service, Type, Value, analysis::Flow, gom::WORD_BYTES};
use rustc_hash::FxHashMap;

use super::{
    Emit, Lowerer, Operand, WORD,
    call::{kind_of, result_kind},
    expression::passed,
};
use crate::{
    Mode, Result,
    ast::{Entry, Expr, OUTER, Parameters},
    error,
    resolve::{MAX_ARGUMENTS, VariableId},
};

/// What one call of the function has been given, and how it may end.
#[derive(Default)]
pub(super) struct Activation {
    /// The address of each dummy's argument, and whether it may be absent.
    arguments: FxHashMap<VariableId, (Value, bool)>,
    /// The label that came as one argument more than the dummies, or zero.
    error_exit: Option<Value>,
    returns: Vec<Return>,
    /// Under `--check`, the kind of value that the caller expects.
    expected: Option<Value>,
    /// Whether some other function may have left a return code.
    pub has_called: bool,
}

/// A return that waits until the function's mode is known.
struct Return {
    block: Block,
    value: Option<Operand>,
    code: Option<Value>,
    span: Span,
}

impl<'a> Lowerer<'a, '_> {
    /// Lowers the routine as it runs from an entry, or the main program.
    pub(super) fn function(mut self, entry: Option<&'a Entry>) {
        let is_recursive = self.symbols.routines[self.routine].is_recursive && entry.is_some();
        self.code.function.recursive = is_recursive;
        let parameters = entry.map(|entry| &entry.parameters);
        let required = parameters.map_or(0, |it| it.required);
        let given: Vec<_> = (0..required).map(|_| self.code.param(Type::Address)).collect();
        let list = parameters.filter(|it| self.needs_list(it));
        let list = list.map(|_| self.code.op(Op::Arguments, &[], Type::Address));
        if self.routine == OUTER {
            self.start_unit(entry.is_none());
        }
        if is_recursive {
            self.open_frame();
        }
        if let Some(entry) = entry {
            let received = self.receive(entry, given, list);
            self.report(received);
        }
        self.body(entry.map(|entry| entry.statement));
        self.finish_frame();
        let mode = self.finish_returns(entry);
        let mut function = self.code.finish();
        if !self.out.diagnostics.has_errors() {
            let flow = Flow::of(&function);
            function.order.retain(|&block| flow.reaches(block));
        }
        let id = self.out.module.define(function);
        self.out.results.extend(mode.map(|mode| (id, mode)));
    }

    fn needs_list(&self, parameters: &Parameters) -> bool {
        let facts = &self.symbols.routines[self.routine];
        parameters.dummies.len() > parameters.required
            || facts.arguments.is_some()
            || facts.has_error_return
    }

    fn receive(&mut self, entry: &Entry, given: Vec<Value>, list: Option<Value>) -> Result<()> {
        let list = list.map(|list| (list, self.code.op(Op::ArgumentCount, &[list], WORD)));
        self.check_parameters(entry, list.is_some());
        for (n, dummy) in entry.parameters.dummies.iter().enumerate() {
            let Some(id) = self.symbols.find(self.routine, &dummy.name.text) else { continue };
            let address = match (given.get(n), list) {
                (Some(&address), _) => address,
                (None, Some(list)) => self.optional_argument(list, n),
                (None, None) => continue,
            };
            self.activation.arguments.insert(id, (address, n >= given.len()));
            self.keep_argument(id, address)?;
        }
        if let Some(list) = list {
            self.keep_argument_list(list)?;
            self.find_error_exit(list, entry.parameters.dummies.len());
        }
        entry.parameters.registers.iter().try_for_each(|register| self.take_register(register))
    }

    fn check_parameters(&mut self, entry: &Entry, is_variable: bool) {
        if !self.checks() {
            return;
        }
        self.activation.expected =
            Some(check::expected_result(&mut self.out.module, &mut self.code));
        let Parameters { dummies, is_open, .. } = &entry.parameters;
        let shares_heading = self.symbols.unit.routines[self.routine].entries.len() > 1;
        if is_variable || *is_open || dummies.is_empty() || shares_heading && self.is_mad() {
            return check::end_call(&mut self.out.module, &mut self.code);
        }
        let kind = |name: &str| {
            let variable = self.symbols.find(self.routine, name).map(|id| &self.symbols[id]);
            variable.filter(|it| it.is_used).map_or(check::Kind::Any, |it| kind_of(it.mode))
        };
        let wanted: Vec<_> =
            dummies.iter().map(|it| (&*it.name.text, kind(&it.name.text))).collect();
        let name = format!("{}.", entry.name.text);
        check::parameters(&mut self.out.module, &mut self.code, &name, &wanted);
    }

    /// The address of argument `n`, counted from 0, or zero if there are not so many.
    fn optional_argument(&mut self, (list, count): (Value, Value), n: usize) -> Value {
        let (n, none) = (self.word(n as i64), self.code.distance(0));
        let is_given = self.code.compare(Condition::Lt, n, count);
        self.value_if(is_given, none, |it| it.code.op(Op::Argument, &[list, n], Type::Address))
    }

    fn keep_argument(&mut self, id: VariableId, address: Value) -> Result<()> {
        let dummy = self.symbols[id].dummy().unwrap_or_default();
        if let Some(cell) = dummy.cell {
            let (cell, located) = (self.address_of(cell)?, self.code.locate(address, WORD));
            self.code.store(cell, located);
        }
        if let Some(cell) = dummy.shape_cell {
            let (cell, base) =
                (self.address_of(cell)?, self.code.query(Service::MadFindShape, &[address], WORD));
            self.code.store(cell, base);
        }
        Ok(())
    }

    /// Copies the list, which a recursive call might overwrite.
    fn keep_argument_list(&mut self, (list, count): (Value, Value)) -> Result<()> {
        let Some(kept) = self.symbols.routines[self.routine].arguments else { return Ok(()) };
        let copy = self.address_of(kept)?;
        self.code.store(copy, count);
        if self.symbols[kept].elements == 1 {
            return Ok(());
        }
        let is_long = self.code.compare_with(Condition::Gt, count, MAX_ARGUMENTS);
        self.fail_if(is_long, &format!("`.ARG.` can reach only {MAX_ARGUMENTS} arguments"), &[]);
        self.count_up(count, |it, n| {
            let address = it.code.op(Op::Argument, &[list, n], Type::Address);
            let (located, first) =
                (it.code.locate(address, WORD), it.code.offset(copy, WORD_BYTES));
            let to = it.code.element(first, n, WORD_BYTES);
            it.code.store(to, located);
        });
        Ok(())
    }

    fn find_error_exit(&mut self, (list, count): (Value, Value), dummies: usize) {
        if self.symbols.routines[self.routine].has_error_return {
            let (has_extra, none) =
                (self.code.compare_with(Condition::Gt, count, dummies as i64), self.word(0));
            self.activation.error_exit = Some(self.value_if(has_extra, none, |it| {
                let last = count::plus(&mut it.code, count, -1);
                let address = it.code.op(Op::Argument, &[list, last], Type::Address);
                it.code.load(WORD, address)
            }));
        }
    }

    pub(super) fn dummy_address(&mut self, id: VariableId) -> Result<Value> {
        let variable = &self.symbols[id];
        let address =
            match (self.activation.arguments.get(&id), variable.dummy().and_then(|it| it.cell)) {
                (Some(&(address, false)), _) => return Ok(address),
                (Some(&(address, true)), _) => address,
                (None, Some(cell)) => {
                    let cell = self.address_of(cell)?;
                    let located = self.code.load(WORD, cell);
                    self.code.pointer(located)
                }
                (None, None) => {
                    let message = format!("{} is a dummy of another function", variable.name);
                    return error(self.span(), message);
                }
            };
        let is_absent = self.code.compare_with(Condition::Eq, address, 0);
        self.fail_if(is_absent, &format!("no argument was given for {}", variable.name), &[]);
        Ok(address)
    }

    pub(super) fn function_return(
        &mut self,
        value: Option<&Expr>,
        code: Option<&Expr>,
    ) -> Result<()> {
        let span = value.map_or(self.span(), |value| value.span);
        let value = value.map(|value| self.operand(value)).transpose()?;
        let code = code.map(|code| self.integer(code)).transpose()?;
        self.leave(value, code, span);
        Ok(())
    }

    pub(super) fn leave(&mut self, value: Option<Operand>, code: Option<Value>, span: Span) {
        let block = self.code.new_block();
        self.code.jump(block);
        self.activation.returns.push(Return { block, value, code, span });
    }

    pub(super) fn error_return(&mut self) -> Result<()> {
        let label = self.activation.error_exit.unwrap_or_else(|| self.word(0));
        self.jump_to_value(label, "ERROR RETURN, and the call gave no label to go to");
        Ok(())
    }

    /// Emits the returns that this entry can reach, and gives the mode of its value.
    fn finish_returns(&mut self, entry: Option<&Entry>) -> Option<Mode> {
        let flow = Flow::of(&self.code.function);
        let mut returns = std::mem::take(&mut self.activation.returns);
        returns.retain(|it| flow.reaches(it.block));
        let mode = entry.map(|entry| self.result_mode(entry, &returns));
        let has_value = returns.iter().any(|it| it.value.is_some());
        for Return { block, value, code, span } in returns {
            self.code.position = span.start;
            self.code.start_block(block);
            let (Some(entry), Some(mode)) = (entry, mode) else {
                self.code.ret(&[]);
                continue;
            };
            let value = value.map(|value| self.result(value, mode, entry, span));
            let value = value
                .and_then(|value| self.report(value))
                .unwrap_or_else(|| self.zero(passed(mode)));
            if code.is_some() || self.activation.has_called {
                let code = code.unwrap_or_else(|| self.word(0));
                self.set_return_code(code);
            }
            if has_value && !entry.parameters.registers.is_empty() && passed(mode) == WORD {
                let register = self.register(0);
                self.code.store(register, value);
            }
            self.close_frame();
            self.code.ret(&[value]);
        }
        self.code.function.results = mode.map(passed).into_iter().collect();
        mode
    }

    /// An external function need not declare itself, as only its callers must know its mode.
    fn result_mode(&self, entry: &Entry, returns: &[Return]) -> Mode {
        let modes = || returns.iter().filter_map(|it| Some(it.value?.mode));
        let widest = [Mode::LongFloat, Mode::Float, Mode::Long]
            .into_iter()
            .find(|&mode| modes().any(|it| it == mode));
        let first = modes().next().map(|mode| if mode.is_integer() { Mode::Integer } else { mode });
        let inferred = widest.or(first).filter(|_| self.routine == OUTER);
        self.symbols
            .function_mode(OUTER, &entry.name.text)
            .or(inferred)
            .unwrap_or(self.symbols.normal)
    }

    fn result(&mut self, value: Operand, mode: Mode, entry: &Entry, span: Span) -> Result<Value> {
        let is_truth = |from: Mode, to: Mode| from == Mode::Boolean && to.is_integer();
        let name = &entry.name.text;
        if let Some(expected) = self.activation.expected {
            let (module, kind) = (&mut self.out.module, Some(result_kind(mode)));
            check::meet_expectation(module, &mut self.code, expected, &format!("{name}."), kind);
        }
        let value = if is_truth(value.mode, mode) || is_truth(mode, value.mode) {
            self.between_truth_and_integer(value, mode)
        } else {
            let clash = format!("{name}. is {mode}, so it cannot return {}", value.mode);
            self.coerce(value, mode, span).or_else(|_| error(span, clash))?
        };
        Ok(self.widened(value))
    }
}
