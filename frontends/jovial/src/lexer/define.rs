//! DEFINE declarations (section VIII.C).
//!
//! A definition is stored with the identifiers defined before it already replaced. What is left
//! can be defined only later, so a circle shows itself as soon as it is closed.

use std::rc::Rc;

use oldiron_frontend::Span;
use rustc_hash::FxHashMap;

use super::{Lexer, MAX_SYMBOLS};
use crate::token::{Mark, Symbol, Token};

#[derive(Default)]
pub(super) struct Definitions {
    known: FxHashMap<Rc<str>, Definition>,
    /// The symbols that a replacement has yet to give, the next one last.
    pending: Vec<Token>,
}

enum Definition {
    Symbols(Vec<Symbol>),
    Circular,
}

impl Lexer<'_> {
    /// The next symbol that is not a defined identifier.
    pub(super) fn replaced(&mut self) -> Token {
        loop {
            let token = self.definitions.pending.pop().unwrap_or_else(|| self.written());
            if let Some(token) = self.replace(token) {
                return token;
            }
        }
    }

    /// Reads what follows the word DEFINE, through its `$`.
    pub(super) fn define(&mut self) {
        let Token { kind, span } = self.written();
        let Symbol::Name(name) = kind else {
            let message = format!("DEFINE takes an identifier of two signs or more, not {kind}");
            return self.abandon(span, message);
        };
        self.signs.skip_blanks();
        let Some(quote) = self.quote() else {
            return self.abandon(span, format!("the symbols for {name} must stand between `''`"));
        };
        let Some(symbols) = self.quoted(quote) else {
            return self.diagnostics.error(span, format!("the definition of {name} is not closed"));
        };
        let definition = if symbols.contains(&Symbol::Name(name.clone())) {
            self.diagnostics.error(span, format!("{name} is defined in terms of itself"));
            Definition::Circular
        } else {
            Definition::Symbols(symbols)
        };
        self.definitions.known.insert(name, definition);
        let last = self.written();
        if last.kind != Mark::Dollar.into() {
            self.diagnostics.error(span, "the `$` that ends this definition is missing");
            self.definitions.pending.push(last);
        }
    }

    /// The symbols up to the closing bracket.
    fn quoted(&mut self, quote: &str) -> Option<Vec<Symbol>> {
        let mut symbols = Vec::new();
        loop {
            self.signs.skip_blanks();
            let token = match self.definitions.pending.pop() {
                Some(token) => token,
                None if self.signs.eat(quote) => return Some(symbols),
                None => self.symbol(),
            };
            match self.replace(token).map(|token| token.kind) {
                Some(Symbol::End) => return None,
                symbol => symbols.extend(symbol),
            }
        }
    }

    /// Gives the token back unless it is a defined identifier, whose symbols then come next.
    fn replace(&mut self, token: Token) -> Option<Token> {
        let span = token.span;
        if !self.spend(span) {
            return Some(Token { kind: Symbol::End, span });
        }
        let Symbol::Name(name) = &token.kind else { return Some(token) };
        match self.definitions.known.get(name) {
            None => Some(token),
            Some(Definition::Circular) => {
                self.diagnostics.error(span, format!("{name} has a circular definition"));
                Some(Token { kind: Symbol::Invalid, span })
            }
            Some(Definition::Symbols(symbols)) => {
                let tokens = symbols.iter().rev().map(|kind| Token { kind: kind.clone(), span });
                self.definitions.pending.extend(tokens);
                None
            }
        }
    }

    /// Counts a symbol, and says whether the file may have it.
    fn spend(&mut self, span: Span) -> bool {
        if self.budget == 1 {
            let message = format!("a file has at most {MAX_SYMBOLS} symbols, with those defined");
            self.diagnostics.error(span, message);
        }
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    fn abandon(&mut self, span: Span, message: String) {
        self.diagnostics.error(span, message);
        while !self.signs.at_end() && self.signs.take() != '$' {
            self.signs.skip_blanks();
        }
    }
}
