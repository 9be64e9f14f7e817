//! Calls of subroutines and external functions. Every argument goes by address.

use oldiron_frontend::{
    Span,
    lower::{
        check::{self, Kind},
        fail, return_code,
    },
    text,
};
use oldiron_ir::{FuncId, Value, Values};
use oldiron_machine::Model;

use super::{Lowerer, operand::Operand};
use crate::{
    ast::{Constant, Expr, ExprKind, Label, Name},
    library::{Builtin, Meaning},
    report::{Result, refuse},
    resolve::{Class, Entry},
    types::DataType,
};

/// Such as `1 argument`.
pub fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn call_statement(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        labels: &[Label],
    ) -> Result<()> {
        self.check_callable(name)?;
        if self.definition(name).is_none() && !self.scope.is_dummy(name) {
            match &*name.text {
                "OVERLAY" if self.routines.programs.len() > 1 => {
                    return self.call_overlay(name, arguments);
                }
                "SYSTEM" if arguments.len() == 2 => {
                    return self.call_system(name, arguments);
                }
                // Every segment is in memory from the start.
                "SEGMENT" => {
                    return arguments.iter().try_for_each(|it| self.argument(it).map(drop));
                }
                _ => {}
            }
        }
        let targets = self.target_list(labels)?;
        let arguments = self.arguments(arguments)?;
        self.at(name.span);
        if !targets.is_empty() {
            return_code::clear(&mut self.output.module, &mut self.code);
        }
        self.invoke(name, &arguments, None)?;
        if !targets.is_empty() {
            return_code::dispatch(&mut self.output.module, &mut self.code, &targets);
        }
        Ok(())
    }

    pub(super) fn function(&mut self, name: &Name, arguments: &[Expr]) -> Result<Operand> {
        let builtin = self.builtin(name, arguments);
        let is_external = matches!(self.scope.class(name), Class::External);
        if let Some(builtin) = builtin.filter(|it| it.meaning != Meaning::Routine && !is_external) {
            return self.intrinsic(builtin, name, arguments);
        }
        let expected = builtin.and_then(|it| it.result).unwrap_or_else(|| self.expected_type(name));
        for text in
            arguments.iter().filter(|it| matches!(it.kind, ExprKind::Constant(Constant::Text(_))))
        {
            self.report.extension(text.span, "text as an argument of a function");
        }
        let arguments = self.arguments(arguments)?;
        self.at(name.span);
        let actual = self.definition(name).map_or(Some(expected), |entry| entry.result);
        let results = self.invoke(name, &arguments, actual)?;
        if actual == Some(expected) {
            return Ok(Operand::new(expected, &results));
        }
        self.mistyped_result(name, actual, expected, &results)
    }

    /// The value of a routine that is not the function which its caller takes it for.
    fn mistyped_result(
        &mut self,
        name: &Name,
        actual: Option<DataType>,
        expected: DataType,
        results: &[Value],
    ) -> Result<Operand> {
        let what =
            actual.map_or("a subroutine".to_owned(), |ty| format!("a function of type {ty}"));
        let message =
            format!("{name} is {what}, but is used here as a function of type {expected}");
        if self.options.check {
            fail(&mut self.output.module, &mut self.code, &message, &[]);
        }
        self.report.warning(name.span, message);
        // The old machines left a result in a register, and the caller took what it found there.
        let found = match actual {
            Some(ty) if ty.precision().is_some() && expected.precision().is_some() => {
                Operand::new(ty, results)
            }
            Some(ty) => Operand::Word(self.word(Operand::new(ty, results), name.span)?),
            None => Operand::Word(self.number(0)),
        };
        self.convert(found, expected, name.span)
    }

    /// Calls a routine that only reads its arguments. It gets copies, so that the variables
    /// themselves can stay in registers.
    pub(super) fn call_library(
        &mut self,
        name: &str,
        operands: Vec<(DataType, Operand)>,
        result: DataType,
        span: Span,
    ) -> Result<Operand> {
        let addresses: Vec<_> = operands
            .into_iter()
            .map(|(ty, it)| self.temporary(ty, it, span))
            .collect::<Result<_>>()?;
        let function = self.output.module.declare(name, span.start);
        Ok(Operand::new(result, &self.code.call(function, &addresses, &result.results(self.model))))
    }

    /// The address that stands for an actual argument, and what kind of thing is there.
    pub(super) fn argument(&mut self, argument: &Expr) -> Result<(Value, Kind)> {
        if let ExprKind::Constant(Constant::Text(text)) = &argument.kind {
            // A zero word follows, by which a routine can find the end.
            let mut cells = text::cells(self.model, &text.codes, text.justify);
            let blanks = text::cells(self.model, &[], text::Justify::LeftBlanks);
            // IBM's routines take short text in a REAL*8.
            cells.extend(
                blanks.into_iter().filter(|_| self.model == Model::S370 && text.codes.len() <= 4),
            );
            cells.push(0);
            let global = self.new_cells("text", &cells);
            return Ok((self.code.global(global, 0), Kind::Any));
        }
        let Some(variable) = self.as_storage(argument) else {
            let value = self.value(argument)?;
            let ty = value.ty();
            let address = self.temporary(ty.unwrap_or(DataType::Integer), value, argument.span)?;
            return Ok((address, ty.map_or(Kind::Any, DataType::kind)));
        };
        if variable.list.is_none() && self.names_routine(&variable.name) {
            return Ok((self.routine_address(&variable.name), Kind::Routine));
        }
        let place = self.place(variable)?;
        Ok((place.address, place.ty.kind()))
    }

    /// Whether the name is that of the function being lowered.
    pub(super) fn is_own_name(&self, name: &Name) -> bool {
        let unit = self.scope.unit;
        unit.is_function() && unit.heading.name.text == name.text
    }

    fn check_callable(&self, name: &Name) -> Result<()> {
        let what = match self.scope.class(name) {
            _ if self.scope.is_dummy(name) && !self.scope.extents(name).is_empty() => "an array",
            Class::Data | Class::Called | Class::External => return Ok(()),
            other => other.description(),
        };
        refuse(name.span, format!("{name} is {what}, and cannot be called"))
    }

    pub(super) fn arguments(&mut self, arguments: &[Expr]) -> Result<Vec<(Value, Kind)>> {
        arguments.iter().map(|argument| self.argument(argument)).collect()
    }

    /// The routine of this file that a name means.
    fn definition(&self, name: &Name) -> Option<&'a Entry> {
        self.routines
            .find(&name.text, self.scope.unit.overlay)
            .filter(|_| !self.scope.is_dummy(name))
    }

    /// A program's own DSQRT needs no declaration, any more than the library's did.
    fn expected_type(&self, name: &Name) -> DataType {
        let is_declared =
            self.scope.symbol(name).is_some_and(|symbol| symbol.declared_type.is_some());
        let own = self.definition(name).and_then(|entry| entry.result);
        let agreed = own.filter(|_| {
            !is_declared && Builtin::find(&name.text).is_some_and(|it| it.result == own)
        });
        agreed.unwrap_or_else(|| self.scope.type_of(name))
    }

    /// A routine that is called somewhere in the unit can be passed on without EXTERNAL.
    fn names_routine(&self, name: &Name) -> bool {
        match self.scope.class(name) {
            Class::External => true,
            Class::Called => {
                self.scope.is_dummy(name)
                    || Builtin::find(&name.text).is_none()
                        && !self.homes.residents.contains_key(&name.text)
            }
            _ => false,
        }
    }

    fn routine_address(&mut self, name: &Name) -> Value {
        if self.scope.is_dummy(name) {
            return self.base(name);
        }
        let function = self.declare(name);
        self.code.function_address(function)
    }

    fn declare(&mut self, name: &Name) -> FuncId {
        let link_name = self.definition(name).map_or(&*name.text, |entry| &entry.link_name);
        self.output.module.declare(link_name, name.span.start)
    }

    /// `result` is the type of the function, or `None` for a CALL.
    pub(super) fn invoke(
        &mut self,
        name: &Name,
        arguments: &[(Value, Kind)],
        result: Option<DataType>,
    ) -> Result<Values> {
        let (addresses, kinds): (Vec<_>, Vec<_>) = arguments.iter().copied().unzip();
        let definition = self.definition(name);
        let unit = self.scope.unit;
        if definition.is_some() && !unit.is_program() && unit.heading.name.text == name.text {
            return refuse(name.span, format!("{name} calls itself, and FORTRAN has no recursion"));
        }
        let announces = self.options.check && definition.is_none();
        if announces {
            check::begin_call(&mut self.output.module, &mut self.code, &kinds);
            if let Some(ty) = result {
                check::expect_result(&mut self.output.module, &mut self.code, ty.kind());
            }
        }
        if let Some(message) =
            definition.filter(|_| self.options.check).and_then(|it| disagreement(it, &kinds))
        {
            fail(&mut self.output.module, &mut self.code, &message, &[]);
        }
        let results = &result.map(|ty| ty.results(self.model)).unwrap_or_default();
        let values = if self.scope.is_dummy(name) {
            let routine = self.base(name);
            self.code.call_indirect(routine, &addresses, results)
        } else {
            let function = self.declare(name);
            self.code.call(function, &addresses, results)
        };
        if announces {
            check::end_call(&mut self.output.module, &mut self.code);
        }
        Ok(values)
    }
}

fn disagreement(entry: &Entry, given: &[Kind]) -> Option<String> {
    let name = &entry.name;
    if given.len() != entry.dummies.len() {
        return Some(format!(
            "{name} has {}, but the call gives {}",
            count(entry.dummies.len()),
            given.len()
        ));
    }
    let clashes = |&(_, (given, (_, wanted))): &(usize, (&Kind, &(Name, Kind)))| {
        given != wanted && ![given, wanted].contains(&&Kind::Any)
    };
    let (n, (given, (dummy, wanted))) =
        (1..).zip(given.iter().zip(&entry.dummies)).find(clashes)?;
    Some(format!(
        "argument {n} of {name}, {dummy}, is {}, but the call gives {}",
        wanted.name(),
        given.name()
    ))
}
