//! Tells the statements apart, and parses those that steer control.

use super::{Parser, verb::Verb};
use crate::{
    Dialect, Result,
    ast::{Call, Control, Declaration, Expr, ExprKind, Kind, Operator, Parameters, RoutineKind},
    error,
    lexer::Token,
    literal::Literal,
};

/// A verb this short needs a blank after it, so that names such as `IFLAG` stay usable.
const SHORT_VERB: usize = 6;

impl Parser {
    /// No word is reserved, so `RELEASED = 1B` is an assignment though it starts with a verb.
    pub(super) fn statement(&mut self) -> Result<Kind> {
        let _level = self.deeper()?;
        let start = self.lexer.at;
        if self.lexer.is_at_end() {
            return Ok(Kind::Continue);
        }
        let is_one_word = !self.lexer.name_has_blank();
        let Some(verb) = self.verb() else { return self.whole(Self::verbless) };
        let after_verb = self.lexer.at;
        let is_abbreviated = after_verb - start == 3;
        let is_weak = after_verb - start <= SHORT_VERB && !is_abbreviated || verb == Verb::Constant;
        let starts_name = self.lexer.is_within_word();
        let mut as_verbless = |parser: &mut Self| {
            parser.lexer.at = start;
            parser.whole(Self::verbless)
        };
        let mut as_verb = |parser: &mut Self| {
            parser.lexer.at = after_verb;
            parser.whole(|parser| parser.after_verb(verb))
        };
        if starts_name && is_weak {
            self.either(&mut as_verbless, &mut as_verb)
        } else if starts_name
            && is_one_word
            && !verb.takes_equals()
            && let Ok(assignment @ Kind::Assign(..)) = as_verbless(self)
        {
            Ok(assignment)
        } else if is_one_word || self.lexer.look(0) == '_' {
            self.either(&mut as_verb, &mut as_verbless)
        } else {
            as_verb(self)
        }
    }

    /// If neither reading will do, the error is that of the one that got further.
    fn either(
        &mut self,
        first: &mut dyn FnMut(&mut Self) -> Result<Kind>,
        second: &mut dyn FnMut(&mut Self) -> Result<Kind>,
    ) -> Result<Kind> {
        first(self).or_else(|earlier| {
            let reach = self.lexer.at;
            second(self).map_err(|later| if self.lexer.at > reach { later } else { earlier })
        })
    }

    /// What takes the place of a statement that did not parse, so that no more errors follow.
    pub(super) fn stand_in(&mut self) -> Kind {
        self.lexer.at = 0;
        let invalid = self.node(0, ExprKind::Invalid);
        let verb = self.verb().filter(|_| !self.lexer.is_within_word());
        match verb {
            Some(Verb::If) if !self.has_action() => Kind::If(invalid),
            Some(Verb::ElseIf | Verb::Else) => Kind::ElseIf(Some(invalid)),
            Some(Verb::EndIf) => Kind::EndIf,
            Some(Verb::Loop) => Kind::Loop(Control::While(invalid).into(), None),
            Some(Verb::EndLoop) => Kind::EndLoop,
            Some(Verb::EndFunction) => Kind::EndFunction,
            Some(Verb::EndProgram) => Kind::EndProgram,
            Some(Verb::Heading(kind)) => {
                let name = self.any_name().ok().map(|(name, _)| name);
                let body = self.has_outside_parentheses('=').then_some(invalid);
                let body = body.filter(|_| kind == RoutineKind::Internal);
                let parameters = Parameters { is_open: true, ..Parameters::default() };
                Kind::Heading { kind, name, parameters, body }
            }
            Some(verb) if verb.declares() => Kind::Declare(Declaration::Invalid(self.names())),
            _ => Kind::Continue,
        }
    }

    fn has_action(&mut self) -> bool {
        self.has_outside_parentheses(',') && !self.lexer.is_at_end()
    }

    fn has_outside_parentheses(&mut self, wanted: char) -> bool {
        let mut depth = 0;
        while !self.lexer.is_at_end() {
            let next = self.lexer.look(0);
            self.lexer.next().ok();
            depth += i32::from(next == '(') - i32::from(next == ')');
            if next == wanted && depth <= 0 {
                return true;
            }
        }
        false
    }

    /// All the names in the rest of the statement.
    fn names(&mut self) -> Vec<String> {
        let mut names = Vec::new();
        while !self.lexer.is_at_end() {
            if let Ok(Token::Name(name)) = self.lexer.next() {
                names.push(name);
            }
        }
        names
    }

    /// An assignment, a call, a `.SETBIT.` or an iterated statement.
    fn verbless(&mut self) -> Result<Kind> {
        let start = self.lexer.at;
        if let Some(control) = self.iteration_head()? {
            let _level = self.deeper()?;
            let body = self.after(",", |parser| parser.list(Self::verbless))?;
            self.expect(")")?;
            return Ok(Kind::Iterated(control.into(), body.unwrap_or_default()));
        }
        let target = self.variable()?;
        if self.eat("=") {
            return self.assignment(target);
        }
        match (self.peek()?, &target.kind) {
            (Token::Operator(Operator::SetBit | Operator::ResetBit), _) => {
                self.lexer.at = start;
                Ok(Kind::Assign(target, self.expression()?))
            }
            (_, ExprKind::Call(_) | ExprKind::Function(_)) => Ok(called(target)),
            _ => error(target.span, "this is not a statement: it has no verb and no `=`"),
        }
    }

    /// A second `=` compares in GOM, and assigns in MAD.
    fn assignment(&mut self, target: Expr) -> Result<Kind> {
        let _level = self.deeper()?;
        let inner = self.attempt(|parser| {
            let variable = (parser.dialect == Dialect::Mad).then(|| parser.variable().ok())??;
            parser.eat("=").then_some(variable)
        });
        Ok(match inner {
            Some(inner) => {
                Kind::Sequence(vec![self.assignment(inner.clone())?, Kind::Assign(target, inner)])
            }
            None => Kind::Assign(target, self.expression()?),
        })
    }

    /// `(V=E1,E2,B`, which starts an iterated statement or an iteration element.
    pub(super) fn iteration_head(&mut self) -> Result<Option<Control>> {
        let head = self.attempt(|parser| {
            let variable = parser.eat("(").then(|| parser.variable().ok())??;
            let start = parser.eat("=").then(|| parser.expression().ok())??;
            parser.eat(",").then_some((variable, start))
        });
        head.map(|(variable, start)| self.steps(variable, start)).transpose()
    }

    fn after_verb(&mut self, verb: Verb) -> Result<Kind> {
        Ok(match verb {
            _ if verb.declares() => Kind::Declare(self.declaration(verb)?),
            Verb::Heading(kind) => self.heading(kind)?,
            Verb::Entry => Kind::Entry(self.function_name()?, self.after("(", Self::parameters)?),
            Verb::EndFunction => Kind::EndFunction,
            Verb::EndProgram => Kind::EndProgram,
            Verb::Continue => Kind::Continue,
            Verb::Execute => self.execute()?,
            Verb::Supervisor => self.supervisor()?,
            Verb::GoTo => Kind::GoTo(self.expression()?),
            Verb::If => self.conditional()?,
            Verb::ElseIf => Kind::ElseIf(Some(self.condition()?)),
            Verb::Else => Kind::ElseIf(None),
            Verb::EndIf => Kind::EndIf,
            Verb::Loop => Kind::Loop(self.control()?.into(), None),
            Verb::Through => {
                let last = self.label()?;
                self.expect(",")?;
                Kind::Loop(self.control()?.into(), Some(last))
            }
            Verb::EndLoop => Kind::EndLoop,
            Verb::Return => self.function_return()?,
            Verb::ErrorReturn => Kind::ErrorReturn,
            Verb::Allocate => self.allocate()?,
            Verb::Release => Kind::Release(self.expression()?),
            Verb::Pause => Kind::Pause(self.lexer.take_while(|it| it.is_ascii_digit())),
            Verb::SetList => Kind::SetList(self.variable()?, self.after(",", Self::expression)?),
            Verb::SaveData => Kind::Save(self.items()?),
            Verb::SaveReturn => Kind::Save(Vec::new()),
            Verb::RestoreData => Kind::Restore(self.items()?),
            Verb::RestoreReturn => Kind::Restore(Vec::new()),
            _ => self.input_or_output(verb)?,
        })
    }

    fn execute(&mut self) -> Result<Kind> {
        let call = self.variable()?;
        match call.kind {
            ExprKind::Call(_) | ExprKind::Function(_) => Ok(called(call)),
            _ => error(call.span, "EXECUTE needs a function, whose name ends with a period"),
        }
    }

    fn supervisor(&mut self) -> Result<Kind> {
        let start = self.lexer.at;
        let kind = match self.lexer.take_while(|it| it.is_ascii_digit()).parse() {
            Ok(number) => ExprKind::Literal(Literal::integer(number)),
            Err(_) => ExprKind::Variable(self.any_name()?.0.text),
        };
        let number = self.node(start, kind);
        self.eat(".");
        let call = self.arguments(number)?;
        match call.arguments.first() {
            Some(argument) => error(argument.span, "SUPERVISOR CALL passes registers only"),
            None => Ok(Kind::Supervisor(call.into())),
        }
    }

    /// The manual's own example ends a compound conditional's first line with a comma.
    fn condition(&mut self) -> Result<Expr> {
        let condition = self.expression()?;
        self.attempt(|parser| (parser.eat(",") && parser.lexer.is_at_end()).then_some(()));
        Ok(condition)
    }

    fn conditional(&mut self) -> Result<Kind> {
        let condition = self.condition()?;
        if !self.eat(",") {
            return Ok(Kind::If(condition));
        }
        let start = self.lexer.at;
        match self.statement()? {
            Kind::Declare(_)
            | Kind::Heading { .. }
            | Kind::Entry(..)
            | Kind::EndFunction
            | Kind::EndProgram
            | Kind::When(..)
            | Kind::If(_)
            | Kind::ElseIf(_)
            | Kind::EndIf
            | Kind::Loop(..)
            | Kind::EndLoop => error(
                self.span_from(start),
                "this statement cannot be part of a simple conditional",
            ),
            action => Ok(Kind::When(condition, action.into())),
        }
    }

    fn control(&mut self) -> Result<Control> {
        if self.eat("WHILE") {
            return self.expression().map(Control::While);
        }
        if self.eat("UNTIL") {
            return self.expression().map(Control::Until);
        }
        let has_values = self.eat("FOR VALUES OF") || self.eat("F'F");
        if !has_values && !self.eat("FOR") {
            return self.expected("`FOR`, `WHILE` or `UNTIL`");
        }
        let variable = self.variable()?;
        self.expect("=")?;
        if has_values {
            return Ok(Control::Values(variable, self.list(Self::expression)?));
        }
        let start = self.expression()?;
        self.expect(",")?;
        self.steps(variable, start)
    }

    fn steps(&mut self, variable: Expr, start: Expr) -> Result<Control> {
        let step = self.expression()?;
        self.expect(",")?;
        Ok(Control::Step { variable, start, step, until: self.expression()? })
    }

    fn function_return(&mut self) -> Result<Kind> {
        let has_code_only = self.eat("RC=") || self.eat(",RC=");
        let has_value = !has_code_only && !self.lexer.is_at_end();
        let value = has_value.then(|| self.expression()).transpose()?;
        let has_code = has_code_only || self.eat(",RC=");
        Ok(Kind::Return { value, code: has_code.then(|| self.expression()).transpose()? })
    }

    fn allocate(&mut self) -> Result<Kind> {
        let size = self.expression()?;
        let pointer = self.after("->", Self::variable)?;
        Ok(Kind::Allocate { size, pointer, code: self.return_code()? })
    }
}

impl Verb {
    /// Whether its statement can look like an assignment when it is written with no blanks.
    fn takes_equals(self) -> bool {
        use Verb::*;
        matches!(self, If | ElseIf | Loop | VectorValues | Return | Heading(_))
    }

    fn declares(self) -> bool {
        use Verb::*;
        matches!(self, Mode(_) | NormalMode(_) | Dimension | Common | Erasable | GlobalArea)
            || matches!(self, Record | FormatVariable | Equivalence | VectorValues | Constant)
            || matches!(self, Parameter | Using | StopUsing | Listing)
    }
}

/// A function that stands alone is called, with or without arguments.
fn called(callee: Expr) -> Kind {
    if matches!(callee.kind, ExprKind::Call(_)) {
        return Kind::Call(callee);
    }
    let span = callee.span;
    let call = Call { callee, arguments: Vec::new(), registers: Vec::new(), return_code: None };
    Kind::Call(Expr { kind: ExprKind::Call(call.into()), span })
}
