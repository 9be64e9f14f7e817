//! Reads a file's modules. After an error it goes on at the next semicolon.

mod arrays;
mod constants;
mod declarations;
mod directives;
mod expressions;
mod operands;
mod scopes;
mod statements;
mod subprograms;

use std::rc::Rc;

use oldiron_frontend::{
    Diagnostics, Level, Name, Nesting, Options, Signs, Source, Span, StatusList,
};
use oldiron_ir::FileId;

use self::{directives::Controls, scopes::Scope};
use crate::{
    Reported,
    lexer::Lexer,
    program::Program,
    token::{Mark, Symbol, Token, Word},
};

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    lexer: Lexer<'a>,
    /// The symbols read and not yet taken, the next one last.
    ahead: Vec<Token>,
    previous: Span,
    options: &'a Options,
    program: Program,
    /// Innermost last. The first has only the module's own names.
    scopes: Vec<Scope>,
    controls: Controls,
    /// The list of the status item that the statement assigns to.
    statuses: Option<Rc<StatusList>>,
    nesting: Nesting,
    /// How many operators the statement has had.
    operators: usize,
    preset_words: u64,
    /// Whether the rest of the file has been given up, so that nothing is missed at its end.
    abandoned: bool,
}

/// The programs are whole only if there are no errors.
pub fn parse<'a>(
    source: &'a Source,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
) -> Vec<Program> {
    let signs = Signs::new(source, FileId::default(), options.line_length);
    let mut parser = Parser {
        lexer: Lexer::new(signs, diagnostics),
        ahead: Vec::new(),
        previous: Span::default(),
        options,
        program: Program::default(),
        scopes: vec![Scope::default()],
        controls: Controls::default(),
        statuses: None,
        nesting: Nesting::default(),
        operators: 0,
        preset_words: 0,
        abandoned: false,
    };
    let mut programs = Vec::new();
    while programs.is_empty() || !parser.is(Symbol::End) {
        parser.module();
        programs.push(std::mem::take(&mut parser.program));
        (parser.scopes, parser.controls) = (vec![Scope::default()], Controls::default());
        while parser.eat(Mark::Semicolon) {}
    }
    programs
}

impl Parser<'_> {
    /// The next symbol as it is written.
    fn written(&mut self) -> &Token {
        if self.abandoned {
            self.ahead = vec![Token { kind: Symbol::End, span: self.previous }];
        } else if self.ahead.is_empty() {
            self.ahead.push(self.lexer.next());
        }
        &self.ahead[self.ahead.len() - 1]
    }

    /// The next symbol, once DEF names are expanded and directives obeyed.
    fn peek(&mut self) -> &Symbol {
        while self.expand() || self.directive() {}
        &self.written().kind
    }

    fn span(&mut self) -> Span {
        self.peek();
        self.written().span
    }

    /// Takes the symbol that has been looked at.
    fn advance(&mut self) -> Token {
        let token = self.written().clone();
        self.ahead.pop();
        self.previous = token.span;
        token
    }

    fn is(&mut self, symbol: impl Into<Symbol>) -> bool {
        *self.peek() == symbol.into()
    }

    fn eat(&mut self, symbol: impl Into<Symbol>) -> bool {
        self.is(symbol).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, symbol: impl Into<Symbol>) -> Parsed<()> {
        let symbol = symbol.into();
        if self.eat(symbol.clone()) { Ok(()) } else { Err(self.expected(&symbol.to_string())) }
    }

    /// A semicolon that is missing at the end of a line is reported there, and then assumed.
    fn semicolon(&mut self) -> Parsed<()> {
        let (last, next) = (self.previous, self.span());
        if next.start.line > last.start.line
            && !self.is(Mark::Semicolon)
            && !self.is(Symbol::Invalid)
        {
            self.error(last, "a `;` is missing after this");
            return Ok(());
        }
        self.expect(Mark::Semicolon)
    }

    fn error(&mut self, span: impl Into<Span>, message: impl Into<String>) -> Reported {
        if !self.abandoned {
            self.lexer.diagnostics.error(span, message);
        }
        Reported
    }

    fn expected(&mut self, what: &str) -> Reported {
        match self.peek().clone() {
            Symbol::Invalid => Reported,
            found => {
                let span = self.span();
                self.error(span, format!("expected {what}, but found {found}"))
            }
        }
    }

    fn optional_name(&mut self) -> Option<Name> {
        let Symbol::Name(text) = self.peek().clone() else { return None };
        Some(Name { text, span: self.advance().span })
    }

    fn name(&mut self) -> Parsed<Name> {
        if let Symbol::Word(word) = self.written().kind {
            let span = self.advance().span;
            return Err(self
                .error(span, format!("{} is a reserved word, and cannot be a name", word.text())));
        }
        self.optional_name().ok_or_else(|| self.expected("a name"))
    }

    fn at_list_end(&mut self) -> bool {
        matches!(self.peek(), Symbol::End | Symbol::Word(Word::End | Word::Term))
    }

    /// Passes over the rest of a sentence in error.
    fn recover(&mut self) {
        while !self.at_list_end() && !self.is(Word::Begin) && !self.eat(Mark::Semicolon) {
            self.advance();
        }
    }

    /// Goes one level down. Past the limit, nothing more of the file is read.
    fn nest(&mut self) -> Parsed<Level> {
        self.nesting.enter().map_err(|cause| {
            self.error(self.previous, cause.to_string());
            self.abandoned = true;
            Reported
        })
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut all = vec![element(self)?];
        while self.eat(Mark::Comma) {
            all.push(element(self)?);
        }
        Ok(all)
    }

    /// A list in brackets, which is empty if the opening one is not next.
    fn bracketed<T>(
        &mut self,
        open: Mark,
        element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let close = if open == Mark::Open { Mark::Close } else { Mark::CloseSquare };
        if !self.eat(open) || self.eat(close) {
            return Ok(Vec::new());
        }
        let all = self.list(element)?;
        self.expect(close)?;
        Ok(all)
    }

    /// One sentence, or any number of them between BEGIN and END.
    fn group(&mut self, sentence: &mut dyn FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let _level = self.nest()?;
        if !self.eat(Word::Begin) {
            return sentence(self);
        }
        let begin = self.previous;
        while !self.at_list_end() {
            if !self.eat(Mark::Semicolon) && self.group(sentence).is_err() {
                self.recover();
            }
        }
        if !self.eat(Word::End) {
            self.error(begin, "the END that goes with this BEGIN is missing");
        }
        Ok(())
    }
}
