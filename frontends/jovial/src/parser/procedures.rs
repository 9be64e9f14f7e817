//! Process declarations (chapter VII).

use oldiron_frontend::Span;

use super::{Parsed, Parser};
use crate::{
    ast::{Body, Cases, DeckKind, Declaration, Formal, Name, Procedure, Sentence, Switch},
    token::{Mark, Word},
};

impl Parser<'_> {
    pub(super) fn switch(&mut self, name: Name) -> Parsed<Switch> {
        let item = |parser: &mut Self| parser.name("the name of an item or a file");
        let item = self.is(Mark::Open).then(|| self.parenthesised(item)).transpose()?;
        self.expect(Mark::Equals)?;
        let cases = self.parenthesised(|parser| match item {
            Some(item) => {
                let cases = parser.separated(Mark::Comma, |parser| {
                    let value = parser.preset()?;
                    parser.expect(Mark::Equals)?;
                    Ok((value, parser.designation()?))
                });
                Ok(Cases::Matched(item, cases?))
            }
            None => {
                let cases = parser.separated(Mark::Comma, |parser| {
                    let missing = parser.is(Mark::Comma) || parser.is(Mark::Close);
                    (!missing).then(|| parser.designation()).transpose()
                });
                Ok(Cases::Indexed(cases?))
            }
        })?;
        self.terminator()?;
        Ok(Switch { name, cases })
    }

    pub(super) fn close(&mut self, name: Name) -> Parsed<Declaration> {
        let _level = self.nest()?;
        self.terminator()?;
        let body = self.routine_body(&name);
        Ok(Declaration::Close(name, body))
    }

    /// What follows the word PROC.
    pub(super) fn procedure(&mut self, span: Span) -> Option<Declaration> {
        let _level = self.nest().ok()?;
        let nested = std::mem::replace(&mut self.in_procedure, true);
        if nested {
            self.error(span, "a procedure cannot be declared inside another");
        }
        let (start, name) = (self.at, self.name("the name after PROC").ok());
        let formals = name.as_ref().and_then(|_| {
            let formals = self.parameters(Self::formal).ok()?;
            self.terminator().ok().and(Some(formals))
        });
        if formals.is_none() {
            self.recover(start);
        }
        self.calls.clear();
        let (declarations, body) = self.procedure_text(name.as_ref(), span);
        self.in_procedure = nested;
        let Some(formals) = formals.filter(|_| !nested) else {
            return name.map(Declaration::Broken);
        };
        let lines = span.start.line..=self.previous().start.line;
        let calls = std::mem::take(&mut self.calls);
        self.procedures.push(Procedure { name: name?, formals, declarations, body, lines, calls });
        Some(Declaration::Procedure(self.procedures.len() - 1))
    }

    /// In a COMPOOL, the declarations stand between BEGIN and END and there is no body.
    fn procedure_text(&mut self, name: Option<&Name>, span: Span) -> (Vec<Sentence>, Option<Body>) {
        if self.kind == Some(DeckKind::Compool) {
            let begin = self.span();
            let described = self.eat(Word::Begin).then(|| self.body(begin).sentences);
            return (described.unwrap_or_default(), None);
        }
        let mut declarations = Vec::new();
        while self.at_declaration() {
            declarations.extend(self.sentence());
        }
        let unnamed = Name { text: "this procedure".into(), span };
        (declarations, Some(self.routine_body(name.unwrap_or(&unnamed))))
    }

    fn formal(&mut self, output: bool) -> Parsed<Formal> {
        let name = self.name("a parameter's name")?;
        Ok(Formal { name, output, period: self.eat(Mark::Period) })
    }

    fn routine_body(&mut self, name: &Name) -> Body {
        let begin = self.span();
        if !self.eat(Word::Begin) {
            self.error(begin, format!("the BEGIN before the body of {name} is missing"));
        }
        self.body(begin)
    }
}
