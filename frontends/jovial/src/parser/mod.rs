//! Builds a deck's tree. After an error it goes on at the next sentence.

mod declarations;
mod descriptions;
mod formulas;
mod io;
mod procedures;
mod statements;

use std::rc::Rc;

use oldiron_frontend::{Diagnostics, Level, Nesting, Span};

use crate::{
    Reported,
    ast::{Body, Deck, DeckKind, Name, Number, Procedure, Sentence},
    constant::Constant,
    lexer::TokenDeck,
    token::{Mark, Symbol, Token, Word},
};

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    tokens: Vec<Token>,
    at: usize,
    diagnostics: &'a mut Diagnostics,
    nesting: Nesting,
    kind: Option<DeckKind>,
    procedures: Vec<Procedure>,
    in_procedure: bool,
    /// The names called since the last procedure began.
    calls: Vec<Rc<str>>,
    /// How many operators the sentence has had.
    operators: usize,
    /// Whether the rest of the deck has been given up, so that nothing is missed at its end.
    abandoned: bool,
}

pub fn parse(deck: TokenDeck, diagnostics: &mut Diagnostics) -> Deck {
    let mut parser = Parser {
        tokens: deck.tokens,
        at: 0,
        diagnostics,
        nesting: Nesting::default(),
        kind: deck.kind,
        procedures: Vec::new(),
        in_procedure: false,
        calls: Vec::new(),
        operators: 0,
        abandoned: false,
    };
    let start = parser.start();
    let sentences = parser.program();
    let (end, entry) = (parser.span(), parser.term());
    let procedures = parser.procedures;
    let declares = |it: &Sentence| matches!(it, Sentence::Declaration(_));
    let only_procedures = !procedures.is_empty() && sentences.iter().all(declares);
    let guess = if only_procedures { DeckKind::Procedures } else { DeckKind::Program };
    let kind = deck.kind.unwrap_or(guess);
    Deck { kind, name: deck.name, start, sentences, procedures, entry, end }
}

impl Parser<'_> {
    fn start(&mut self) -> Span {
        while self.eat(Word::Define) {}
        let span = self.span();
        if self.eat(Word::Start) {
            self.eat(Mark::Dollar);
        } else {
            self.error(span, "a program must begin with START");
        }
        span
    }

    fn program(&mut self) -> Vec<Sentence> {
        let mut sentences = self.sentences();
        while self.is(Word::End) {
            self.error(self.span(), "this END has no BEGIN");
            self.advance();
            sentences.extend(self.sentences());
        }
        sentences
    }

    fn term(&mut self) -> Option<Name> {
        if !self.eat(Word::Term) {
            self.error(self.span(), "a program must end with `TERM $`");
            return None;
        }
        let entry = self.optional_name();
        self.expect(Mark::Dollar).ok().and(entry)
    }

    /// The sentences up to END or TERM.
    fn sentences(&mut self) -> Vec<Sentence> {
        let mut sentences = Vec::new();
        while !self.at_list_end() {
            sentences.extend(self.sentence());
        }
        sentences
    }

    fn sentence(&mut self) -> Option<Sentence> {
        self.operators = 0;
        if self.is(Mark::Dollar) {
            self.diagnostics.warning(self.span(), "this `$` ends nothing");
            self.advance();
            None
        } else if self.at_declaration() {
            self.declaration().map(Sentence::Declaration)
        } else {
            Some(Sentence::Statement(self.statement()))
        }
    }

    /// The sentences after `begin`, and the END that goes with it.
    fn body(&mut self, begin: Span) -> Body {
        let sentences = self.sentences();
        let end = self.span();
        if !self.eat(Word::End) {
            self.error(begin, "the END that goes with this BEGIN is missing");
        }
        Body { sentences, end }
    }

    fn at_list_end(&self) -> bool {
        matches!(self.peek(), Symbol::End | Symbol::Word(Word::End | Word::Term))
    }

    /// Passes over the rest of a sentence in error, which started at token `start`.
    fn recover(&mut self, start: usize) {
        while !self.at_list_end() && !self.eat(Mark::Dollar) {
            if self.at > start && self.is(Word::Begin) {
                return;
            }
            self.advance();
        }
    }

    /// Goes one level down. Past the limit, nothing more of the deck is read.
    fn nest(&mut self) -> Parsed<Level> {
        self.nesting.enter().map_err(|cause| {
            self.error(self.span(), cause.to_string());
            (self.at, self.abandoned) = (self.tokens.len() - 1, true);
            Reported
        })
    }

    fn token(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Symbol {
        &self.token(0).kind
    }

    fn span(&self) -> Span {
        self.token(0).span
    }

    /// From `start` through the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous())
    }

    fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn is(&self, symbol: impl Into<Symbol>) -> bool {
        self.is_at(0, symbol)
    }

    fn is_at(&self, ahead: usize, symbol: impl Into<Symbol>) -> bool {
        self.token(ahead).kind == symbol.into()
    }

    fn eat(&mut self, symbol: impl Into<Symbol>) -> bool {
        let found = self.is(symbol);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, symbol: impl Into<Symbol>) -> Parsed<()> {
        let symbol = symbol.into();
        if self.eat(symbol.clone()) { Ok(()) } else { Err(self.expected(&symbol.to_string())) }
    }

    /// The `$` after a sentence or a clause. It is assumed where another sentence plainly starts.
    fn terminator(&mut self) -> Parsed<()> {
        let next_starts = match self.peek() {
            Symbol::Word(word) if word.is_boundary() => true,
            Symbol::Name(_) | Symbol::Letter(_) => {
                let follows = [Mark::Equals, Mark::Exchange, Mark::Period];
                self.span().start.line > self.previous().start.line
                    || follows.into_iter().any(|mark| self.is_at(1, mark))
            }
            Symbol::Io(_) => true,
            _ => false,
        };
        if next_starts {
            self.error(self.previous(), "a `$` is missing after this");
            return Ok(());
        }
        self.expect(Mark::Dollar)
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        if !self.abandoned {
            self.diagnostics.error(span, message);
        }
        Reported
    }

    fn expected(&mut self, what: &str) -> Reported {
        match self.peek() {
            Symbol::Invalid => Reported,
            found => self.error(self.span(), format!("expected {what}, but found {found}")),
        }
    }

    fn optional_name(&mut self) -> Option<Name> {
        let Symbol::Name(text) = self.peek() else { return None };
        Some(Name { text: text.clone(), span: self.advance() })
    }

    /// `what` is such as "the item's name".
    fn name(&mut self, what: &str) -> Parsed<Name> {
        self.optional_name().ok_or_else(|| match self.peek() {
            Symbol::Letter(letter) => {
                let message = format!("`{letter}` cannot be {what}: a single letter is an index");
                self.error(self.span(), message)
            }
            word @ (Symbol::Word(_) | Symbol::Io(_)) => {
                self.error(self.span(), format!("{word} is reserved, and cannot be {what}"))
            }
            _ => self.expected(what),
        })
    }

    fn optional_index(&mut self) -> Option<Name> {
        let &Symbol::Letter(letter) = self.peek() else { return None };
        Some(Name { text: letter.to_string().into(), span: self.advance() })
    }

    fn constant_at(&self, ahead: usize) -> Option<&Constant> {
        if let Symbol::Constant(constant) = &self.token(ahead).kind { Some(constant) } else { None }
    }

    fn is_number_at(&self, ahead: usize) -> bool {
        matches!(self.constant_at(ahead), Some(Constant::Integer(_)))
    }

    /// A plain number. One too large to mean anything is held down to where it cannot overflow.
    fn number(&mut self, what: &str) -> Parsed<Number> {
        let Some(&Constant::Integer(value)) = self.constant_at(0) else {
            return Err(self.expected(what));
        };
        Ok(Number { value: value.min(u32::MAX.into()) as u64, span: self.advance() })
    }

    fn separated<T>(
        &mut self,
        separator: Mark,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(separator) {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    fn parenthesised<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Mark::Open)?;
        let parsed = inside(self)?;
        self.expect(Mark::Close)?;
        Ok(parsed)
    }

    /// `(inputs = outputs)`, of which any part may be absent. `element` is told which it reads.
    fn parameters<T>(&mut self, element: fn(&mut Self, bool) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut all = Vec::new();
        if !self.eat(Mark::Open) {
            return Ok(all);
        }
        if !self.is(Mark::Close) && !self.is(Mark::Equals) {
            all = self.separated(Mark::Comma, |parser| element(parser, false))?;
        }
        if self.eat(Mark::Equals) {
            all.extend(self.separated(Mark::Comma, |parser| element(parser, true))?);
        }
        self.expect(Mark::Close)?;
        Ok(all)
    }
}
