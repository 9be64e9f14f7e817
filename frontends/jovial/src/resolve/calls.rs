//! Procedure statements and functions (sections III.C and IV.E).

use super::{
    Resolved, Resolver, Set,
    environment::{Parameter, Signature},
    flow::{Use, UseKind},
    formulas::{Class, Kind, Operand},
    jumps::Wanted,
};
use crate::{
    Reported,
    ast::{Actual, FormulaKind, Name},
    program::{AreaId, Argument, Call, Callee, Literal, Mode, Program, Role, RoutineId},
    types::{DOUBLE_BITS, ItemType, NumberType, WORD_BITS},
};

impl Resolver<'_> {
    pub(super) fn is_procedure(&self, name: &Name) -> bool {
        matches!(self.find(&name.text), Some(Set::Procedure(_)))
    }

    /// A call that is part of a formula, and the type of its value.
    pub(super) fn function(
        &mut self,
        name: &Name,
        actuals: &[Actual],
    ) -> Resolved<(Call, ItemType)> {
        if let Some(output) = actuals.iter().find(|actual| actual.output) {
            return Err(self.error(output.formula.span, "a function has no output parameters"));
        }
        let mut call = self.call(name, actuals)?;
        let result = match &call.callee {
            Callee::External(name) if self.environment.procedure(name).is_none() => {
                self.environment.foreign(name).result
            }
            _ => call.result.clone().ok_or("has no item of its own name, so it has no value"),
        };
        let ty = result.map_err(|reason| self.error(name.span, format!("{name} {reason}")))?;
        call.result = Some(ty.clone());
        Ok((call, ty))
    }

    pub(super) fn call(&mut self, name: &Name, actuals: &[Actual]) -> Resolved<Call> {
        let own = self.own_procedure(name)?;
        let signature = match own {
            Some(routine) => Some(self.signatures[&routine].clone()),
            None => self.environment.signature(&name.text),
        };
        let arguments = match &signature {
            Some(signature) => self.arguments(name, signature, actuals)?,
            None => {
                let floating = self.environment.foreign(&name.text).floating;
                self.each(actuals, |resolver, actual| resolver.foreign_argument(actual, floating))?
            }
        };
        let close =
            |it: &Argument| if let Argument::Close(close) = *it { Some(close) } else { None };
        let (callee, kind) = match own {
            Some(it) => {
                (Callee::Own(it), UseKind::Call(it, arguments.iter().filter_map(close).collect()))
            }
            None => (Callee::External(name.text.clone()), UseKind::External(name.text.clone())),
        };
        self.uses.push(Use { span: name.span, kind });
        let result = signature.and_then(|it| it.result).filter(|ty| ty.bits() <= DOUBLE_BITS);
        Ok(Call { position: name.span.start, callee, arguments, result })
    }

    /// A function's own item does not hide it.
    fn own_procedure(&mut self, name: &Name) -> Resolved<Option<RoutineId>> {
        let is_itself = self.program.routines[self.scope].name.text == name.text;
        match self.find(&name.text) {
            None => Ok(None),
            Some(Set::Procedure(routine)) => Ok(Some(routine)),
            Some(Set::Broken) => Err(Reported),
            _ if is_itself && self.scope != Program::MAIN => Ok(Some(self.scope)),
            Some(Set::Item(item)) if !self.program.items[item].dimensions.is_empty() => {
                let message = format!("the subscripts of {name} go between `($` and `$)`");
                Err(self.error(name.span, message))
            }
            Some(other) => Err(self.misused(name, other, "a procedure")),
        }
    }

    fn arguments(
        &mut self,
        name: &Name,
        signature: &Signature,
        actuals: &[Actual],
    ) -> Resolved<Vec<Argument>> {
        for (side, output) in [("input", false), ("output", true)] {
            let wanted = signature.parameters.iter().filter(|it| it.1 == output).count();
            let given = actuals.iter().filter(|actual| actual.output == output).count();
            if wanted != given {
                let parameters = if wanted == 1 { "parameter" } else { "parameters" };
                let message = format!("{name} has {wanted} {side} {parameters}, not {given}");
                return Err(self.error(name.span, message));
            }
        }
        self.each(actuals.iter().zip(&*signature.parameters), |resolver, (actual, (formal, _))| {
            resolver.argument(actual, formal.as_ref().ok_or(Reported)?)
        })
    }

    fn argument(&mut self, actual: &Actual, formal: &Parameter) -> Resolved<Argument> {
        let span = actual.formula.span;
        match formal {
            Parameter::Goto => self.goto_argument(actual),
            _ if actual.period => {
                Err(self.error(span, "this parameter is not a close or a statement"))
            }
            Parameter::Item(ty) if actual.output => {
                let variable = self.target(&actual.formula)?;
                self.check_assignable(span, ty, &variable.ty)?;
                Ok(Argument::Output(ty.clone(), variable))
            }
            Parameter::Item(ty) => {
                let operand = self.input(actual)?;
                Ok(Argument::Input(ty.clone(), self.coerce(operand, &Class::of(ty))?.into()))
            }
            Parameter::Array | Parameter::Table => {
                let is_table = matches!(formal, Parameter::Table);
                let area = self.structure(actual)?;
                let area = area.filter(|&area| is_table == (self.program.areas[area].origin > 0));
                let wanted = if is_table { "a table" } else { "an array" };
                area.map(Argument::Area).ok_or_else(|| self.needs_name(actual, wanted))
            }
        }
    }

    /// With nothing to say otherwise, each actual parameter goes in its own form.
    fn foreign_argument(&mut self, actual: &Actual, floating: bool) -> Resolved<Argument> {
        if actual.period {
            return self.goto_argument(actual);
        } else if let Some(area) = self.structure(actual)? {
            return Ok(Argument::Area(area));
        } else if actual.output {
            let variable = self.target(&actual.formula)?;
            return Ok(Argument::Output(variable.ty.clone(), variable));
        }
        let operand = self.input(actual)?;
        let ty = if floating { ItemType::Floating } else { own_type(&operand.kind) };
        let value = self.coerce(operand, &Class::of(&ty))?;
        Ok(Argument::Input(ty, value.into()))
    }

    fn input(&mut self, actual: &Actual) -> Resolved<Operand> {
        let operand = self.operand(&actual.formula)?;
        if let Kind::StatusConstant(_) = operand.kind {
            return Err(self.error(operand.span, "a status constant cannot be a parameter"));
        }
        Ok(operand)
    }

    fn goto_argument(&mut self, actual: &Actual) -> Resolved<Argument> {
        match (bare_name(actual), actual.output) {
            (Some(name), true) => Ok(Argument::Exit(self.reference(name, Wanted::Statement))),
            (Some(name), false) => Ok(Argument::Close(self.reference(name, Wanted::Close))),
            (None, true) => Err(self.needs_name(actual, "a statement")),
            (None, false) => Err(self.needs_name(actual, "a close")),
        }
    }

    fn needs_name(&mut self, actual: &Actual, of: &str) -> Reported {
        self.error(actual.formula.span, format!("this parameter must be the name of {of}"))
    }

    /// The array or table that an actual parameter names, if it names one.
    fn structure(&mut self, actual: &Actual) -> Resolved<Option<AreaId>> {
        let Some(name) = bare_name(actual) else { return Ok(None) };
        let is_structure = match self.find(&name.text) {
            Some(Set::Item(item)) => {
                let item = &self.program.items[item];
                item.role == Role::Declared && !item.dimensions.is_empty()
            }
            set => matches!(set, Some(Set::Table(_) | Set::Broken)),
        };
        let area = is_structure.then(|| self.whole_area(name)).transpose()?;
        Ok(area.inspect(|&area| self.program.areas[area].shared = true))
    }
}

fn bare_name(actual: &Actual) -> Option<&Name> {
    match &actual.formula.kind {
        FormulaKind::Named(name, subscripts) if subscripts.is_empty() => Some(name),
        _ => None,
    }
}

/// A number takes two words only if part of its formula does, as FORTRAN has no such integers.
fn own_type(operand: &Kind) -> ItemType {
    match operand {
        Kind::Number(formula) => match formula.mode() {
            Mode::Floating => ItemType::Floating,
            Mode::Exact(number) if formula.constituents.two_words => ItemType::Number(number),
            Mode::Exact(number) => ItemType::Number(NumberType {
                bits: WORD_BITS,
                signed: number.bits == WORD_BITS,
                ..number
            }),
        },
        &Kind::Octal { value, .. } => {
            let bits = if value >> WORD_BITS == 0 { WORD_BITS } else { DOUBLE_BITS };
            ItemType::Number(NumberType::integer(bits, false))
        }
        Kind::Truth(_) => ItemType::Boolean,
        &Kind::Literal(code, ref literal) => match literal {
            Literal::Constant(signs) => ItemType::Literal { code, bytes: signs.len() as u32 },
            Literal::Variable(variable) => variable.ty.clone(),
            Literal::Call(call) => call.result.clone().unwrap_or(ItemType::INTEGER),
        },
        Kind::Status(_, values) => ItemType::Status { bits: WORD_BITS, values: values.clone() },
        Kind::StatusConstant(_) | Kind::Entry(_) => ItemType::INTEGER,
    }
}
