//! Executable statements (sections 2 and 8).

use oldiron_frontend::Name;

use super::{
    Parsed, Parser,
    scopes::{Meaning, Wanted},
};
use crate::{
    program::{Action, Expression, Loop, Site, Sort, Statement, Type, Variable},
    token::{Mark, Symbol, Word},
};

impl Parser<'_> {
    /// A declaration, a label or a statement. It says whether it was a statement.
    pub(super) fn sentence(&mut self, code: &mut Vec<Statement>) -> bool {
        (self.operators, self.statuses) = (0, None);
        let declares = self.at_declaration();
        let parsed =
            if declares { self.declaration().and(Ok(false)) } else { self.statement(code) };
        parsed.inspect_err(|_| self.recover()).unwrap_or(!declares)
    }

    /// The one statement of a clause or a subprogram, after any declarations and labels.
    pub(super) fn governed(&mut self, code: &mut Vec<Statement>) {
        let before = code.len();
        while !self.at_list_end() {
            if self.sentence(code) {
                return;
            }
        }
        if code.len() == before {
            self.expected("a statement");
        }
    }

    fn statement(&mut self, code: &mut Vec<Statement>) -> Parsed<bool> {
        let _level = self.nest()?;
        let position = self.span().start;
        let action = if let Some(name) = self.optional_name() {
            if self.eat(Mark::Colon) {
                code.push(Statement { position, action: self.label(&name) });
                return Ok(false);
            } else if &*name.text == "ENTRY" && (self.is(Word::Proc) || self.is(Word::Func)) {
                return self.entry(code).and(Ok(false));
            }
            self.elementary(|parser| parser.named_statement(&name))?
        } else {
            match self.peek() {
                Symbol::Mark(Mark::Semicolon) => return self.semicolon().and(Ok(true)),
                Symbol::Word(Word::Begin) => {
                    return self
                        .group(&mut |parser| {
                            parser.sentence(code);
                            Ok(())
                        })
                        .and(Ok(true));
                }
                Symbol::Mark(Mark::Bits | Mark::Characters | Mark::Pointer) => self
                    .elementary(|parser| parser.variable().and_then(|it| parser.assignment(it)))?,
                Symbol::Word(Word::If) => self.if_statement(),
                Symbol::Word(Word::For) => self.for_statement(),
                _ => self.elementary(Self::transfer)?,
            }
        };
        code.push(Statement { position, action });
        Ok(true)
    }

    fn elementary(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Action>) -> Parsed<Action> {
        let action = read(self)?;
        self.semicolon().and(Ok(action))
    }

    fn label(&mut self, name: &Name) -> Action {
        let (here, known) = (Site::In(self.routine()), self.scope().names.get(&name.text).cloned());
        if let Some(Meaning::Code(label)) = known
            && (&self.program.code[label].sort, self.program.code[label].site)
                == (&Sort::Label, Site::Promised)
        {
            (self.program.code[label].site, self.program.code[label].name) = (here, name.clone());
            return Action::Mark(label);
        }
        Action::Mark(self.declare_code(name, Sort::Label, here))
    }

    fn named_statement(&mut self, name: &Name) -> Parsed<Action> {
        if ![Mark::Equals, Mark::Exchange, Mark::OpenSquare].into_iter().any(|mark| self.is(mark)) {
            return self.call(name).map(Action::Call);
        }
        let target = match self.function_value(name) {
            Some(result) => result,
            None => self.named_variable(name)?,
        };
        self.assignment(target)
    }

    /// Inside a function, its name is assigned to.
    fn function_value(&mut self, name: &Name) -> Option<Variable> {
        let Meaning::Code(function) = self.find(&name.text)? else { return None };
        let item = self.program.code[function].result.filter(|_| self.is_within(function))?;
        Some(Variable { position: name.span.start, item, subscripts: Vec::new(), beads: None })
    }

    fn assignment(&mut self, target: Variable) -> Parsed<Action> {
        let ty = self.type_of(&target);
        if self.eat(Mark::Exchange) {
            let other = self.variable()?;
            if (self.type_of(&other) == Type::Boolean) != (ty == Type::Boolean) {
                return Err(
                    self.error(other.position, "a Boolean item is exchanged only with another")
                );
            }
            return Ok(Action::Exchange(target, other));
        }
        self.expect(Mark::Equals)?;
        Ok(Action::Assign(target, self.value_for(&ty)?))
    }

    fn transfer(&mut self) -> Parsed<Action> {
        let span = self.span();
        if self.eat(Word::Goto) {
            self.goto()
        } else if self.eat(Word::Stop) {
            Ok(Action::Stop)
        } else if self.eat(Word::Return) {
            Ok(Action::Return)
        } else if self.eat(Word::Test) {
            let name = self.optional_name();
            let item =
                name.as_ref().map(|name| self.named_variable(name)).transpose()?.map(|it| it.item);
            let depth =
                self.scope().loops.iter().rposition(|&it| item.is_none_or(|item| item == it));
            let of = name.map_or(String::new(), |name| format!(" of {name}"));
            depth
                .map(Action::Test)
                .ok_or_else(|| self.error(span, format!("this TEST is in no FOR{of}")))
        } else {
            let reported = self.expected("a statement");
            if !self.at_list_end() {
                self.advance();
            }
            Err(reported)
        }
    }

    fn goto(&mut self) -> Parsed<Action> {
        let name = self.name()?;
        if !self.eat(Mark::OpenSquare) {
            return Ok(Action::Goto(self.reference(&name, Wanted::Label), None));
        }
        let switch = self.reference(&name, Wanted::Switch);
        if let Some(Sort::Switch(list)) =
            self.program.targets[switch].map(|it| &self.program.code[it].sort)
        {
            self.statuses = list.clone();
        }
        let index = self.arithmetic()?;
        self.expect(Mark::CloseSquare)?;
        Ok(Action::Goto(switch, Some(index)))
    }

    /// After an error in a clause, goes on at the word that ends it.
    fn clause<T>(&mut self, last: Word, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.advance();
        let parsed = read(self).and_then(|it| self.expect(last).and(Ok(it)));
        while parsed.is_err()
            && !self.eat(last)
            && !self.at_list_end()
            && !self.is(Mark::Semicolon)
            && !self.is(Word::Begin)
        {
            self.advance();
        }
        parsed
    }

    fn if_statement(&mut self) -> Action {
        let condition = self.clause(Word::Then, |parser| parser.value_for(&Type::Boolean));
        let (mut then, mut otherwise) = (Vec::new(), Vec::new());
        self.governed(&mut then);
        if self.eat(Word::Else) {
            self.governed(&mut otherwise);
        }
        condition.map_or(Action::Stop, |condition| Action::If(condition, then, otherwise))
    }

    fn for_statement(&mut self) -> Action {
        let Ok(mut header) = self.clause(Word::Do, Self::loop_control) else {
            self.governed(&mut Vec::new());
            return Action::Stop;
        };
        self.scope().loops.push(header.variable.item);
        self.governed(&mut header.body);
        self.scope().loops.pop();
        Action::For(header.into())
    }

    fn loop_control(&mut self) -> Parsed<Loop> {
        let (is_fast, name) = (self.controls.fast_loops, self.name()?);
        let variable = self.named_variable(&name)?;
        let ty = self.type_of(&variable);
        if ty.is_character() || ty == Type::Boolean || !variable.subscripts.is_empty() {
            return Err(
                self.error(name.span, "an induction variable is a scalar of type I, U, S or R")
            );
        }
        self.expect(Mark::Equals)?;
        let (initial, step) = (self.value_for(&ty)?, self.loop_clause(Word::Step, &ty)?);
        let until = if step.is_some() { self.loop_clause(Word::Until, &ty)? } else { None };
        let condition =
            if until.is_none() { self.loop_clause(Word::While, &Type::Boolean)? } else { None };
        Ok(Loop { variable, initial, step, until, condition, is_fast, body: Vec::new() })
    }

    fn loop_clause(&mut self, word: Word, ty: &Type) -> Parsed<Option<Expression>> {
        self.eat(word).then(|| self.value_for(ty)).transpose()
    }
}
