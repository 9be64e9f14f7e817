//! Cuts a file into decks and each deck into symbols, with defined identifiers replaced.

mod constants;
mod define;

use std::rc::Rc;

use oldiron_frontend::{Character, Diagnostics, Signs, Span};
use oldiron_ir::{Diagnostic, Position};

use self::define::Definitions;
use crate::{
    ast::DeckKind,
    constant::Constant,
    token::{Mark, Symbol, Token, Word},
};

/// The most symbols in one file, with those that DEFINE makes.
const MAX_SYMBOLS: usize = 2_000_000;

/// The two ways to write the bracket of a comment or a definition.
const QUOTES: [&str; 2] = ["''", "\""];

/// One program's symbols, of which the last is [`Symbol::End`].
pub struct TokenDeck {
    /// What the identification card says, if there is one.
    pub kind: Option<DeckKind>,
    pub name: Option<Rc<str>>,
    pub tokens: Vec<Token>,
}

struct Lexer<'a> {
    signs: Signs<'a>,
    diagnostics: &'a mut Diagnostics,
    definitions: Definitions,
    /// How many more symbols the file may have.
    budget: usize,
}

/// There is always at least one deck.
pub fn decks<'a>(signs: Signs<'a>, diagnostics: &'a mut Diagnostics) -> Vec<TokenDeck> {
    signs.check_margins(diagnostics);
    let definitions = Definitions::default();
    let mut lexer = Lexer { signs, diagnostics, definitions, budget: MAX_SYMBOLS };
    let mut decks = Vec::new();
    loop {
        lexer.skip_between_decks();
        if lexer.is_finished() && !decks.is_empty() {
            return decks;
        }
        decks.push(lexer.deck());
    }
}

fn identification(card: &str) -> Option<(DeckKind, Option<Rc<str>>)> {
    let mut words = card.split_whitespace();
    let kind = match words.next()? {
        "PROGRM" | "PROGRAM" => DeckKind::Program,
        "PROCED" => DeckKind::Procedures,
        "GENCOM" => DeckKind::Compool,
        _ => return None,
    };
    let name = words.next().filter(|name| name.starts_with(|it: char| it.is_ascii_alphabetic()));
    Some((kind, name.map(Rc::from)))
}

/// Whether text in a DIRECT statement is JOVIAL: an ASSIGN statement or the closing bracket.
fn is_jovial(text: &str) -> bool {
    let mut words = text.split([' ', '\'']).filter(|word| !word.is_empty());
    let first = words.find(|word| !word.ends_with('.')).and_then(|it| it.rsplit('.').next());
    matches!(first, Some("ASSIGN" | "JOVIAL"))
}

impl Lexer<'_> {
    fn is_finished(&self) -> bool {
        self.signs.at_end() || self.budget == 0 || self.diagnostics.is_full()
    }

    /// Passes over comments and the operating system's control cards.
    fn skip_between_decks(&mut self) {
        loop {
            self.signs.skip_blanks();
            let control = self.signs.starts_with("$") || self.signs.starts_with("***EOF");
            if control && self.signs.position().column == 1 {
                self.signs.next_card();
            } else if let Some(quote) = self.quote() {
                self.comment(quote);
            } else {
                return;
            }
        }
    }

    fn deck(&mut self) -> TokenDeck {
        let card = identification(&self.signs.rest_of_card());
        if card.is_some() {
            self.signs.next_card();
        }
        let (kind, name) = card.unzip();
        self.definitions = Definitions::default();
        let mut tokens = Vec::new();
        let mut terminated = false;
        loop {
            let token = self.replaced();
            let kind = token.kind.clone();
            tokens.push(token);
            match kind {
                Symbol::End => break,
                Symbol::Mark(Mark::Dollar) if terminated => {
                    tokens.push(Token { kind: Symbol::End, ..tokens[tokens.len() - 1] });
                    break;
                }
                Symbol::Word(Word::Term) => terminated = true,
                Symbol::Word(Word::Define) => self.define(),
                Symbol::Word(Word::Direct) => self.direct(&mut tokens),
                _ => {}
            }
        }
        TokenDeck { kind, name: name.flatten(), tokens }
    }

    /// The cards of a DIRECT statement, through its closing bracket.
    fn direct(&mut self, tokens: &mut Vec<Token>) {
        while !self.is_finished() {
            let (text, start) = (self.signs.rest_of_card(), self.signs.position());
            if is_jovial(&text) {
                if self.direct_sentence(tokens) == Symbol::Word(Word::Jovial) {
                    return;
                }
                continue;
            }
            if start.column == 1 && !text.trim().is_empty() {
                let span = Span { start, width: text.trim_end().chars().count() as u32 };
                tokens.push(Token { kind: Symbol::MachineCode(text.trim_end().into()), span });
            }
            self.signs.next_card();
        }
    }

    /// Reads to the end of an ASSIGN statement or of the DIRECT statement, and gives that symbol.
    fn direct_sentence(&mut self, tokens: &mut Vec<Token>) -> Symbol {
        loop {
            let token = self.replaced();
            let kind = token.kind.clone();
            tokens.push(token);
            if matches!(kind, Symbol::Mark(Mark::Dollar) | Symbol::Word(Word::Jovial) | Symbol::End)
            {
                return kind;
            }
        }
    }

    /// The next symbol as it is written.
    fn written(&mut self) -> Token {
        loop {
            self.signs.skip_blanks();
            let Some(quote) = self.quote() else { return self.symbol() };
            self.comment(quote);
        }
    }

    fn quote(&mut self) -> Option<&'static str> {
        QUOTES.into_iter().find(|quote| self.signs.eat(quote))
    }

    /// The rest of a comment. A `$` ends it too, so that one left open loses a single sentence.
    fn comment(&mut self, quote: &str) {
        let opened = self.signs.position();
        loop {
            self.signs.skip_blanks();
            let here = self.signs.position();
            if self.signs.eat(quote) {
                return;
            } else if self.signs.at_end() {
                return self.diagnostics.error(opened, "this comment is never closed");
            } else if !self.signs.eat("($") && !self.signs.eat("$)") && self.signs.take() == '$' {
                let error = Diagnostic::error("a comment cannot contain `$`");
                let note = format!("the comment starts on line {}", opened.line);
                self.diagnostics.report(here, error.with_note(note));
                return self.leave_comment(quote);
            }
        }
    }

    /// Goes on after the comment's closing bracket, if that is what comes next on the card.
    fn leave_comment(&mut self, quote: &str) {
        let rest = self.signs.rest_of_card();
        if rest.matches(quote).count() % 2 == 1 {
            while !self.signs.eat(quote) {
                self.signs.take();
            }
        }
    }

    fn symbol(&mut self) -> Token {
        let start = self.signs.position();
        let (first, second) = (self.signs.peek(0), self.signs.peek(1));
        let kind = if self.is_finished() {
            Ok(Symbol::End)
        } else if first.is_ascii_digit() || first == '.' && second.is_ascii_digit() {
            self.number().map(|constant| Symbol::Constant(constant.into()))
        } else if first.is_ascii_alphabetic() {
            self.word()
        } else if first == '\'' && second.is_ascii_alphabetic() {
            self.primed_word()
        } else {
            self.mark(start)
        };
        let span = self.signs.span(start);
        let kind = kind.unwrap_or_else(|message| {
            self.diagnostics.error(span, message);
            Symbol::Invalid
        });
        Token { kind, span }
    }

    fn mark(&mut self, position: Position) -> Result<Symbol, String> {
        if position.column == 1 && self.signs.starts_with("$") {
            let message = "a card cannot have `$` in column 1, which marks a control card";
            self.diagnostics.error(position, message);
        }
        match Mark::ALL.iter().find(|mark| self.signs.eat(mark.text())) {
            Some(&mark) => Ok(mark.into()),
            None => Err(Character { value: self.signs.take(), position }.complaint()),
        }
    }

    /// Letters and numerals, with single primes between them.
    fn identifier(&mut self) -> String {
        let mut text = self.signs.take_while(|sign| sign.is_ascii_alphanumeric());
        while self.signs.peek(0) == '\'' && self.signs.peek(1).is_ascii_alphanumeric() {
            text.push(self.signs.take());
            text += &self.signs.take_while(|sign| sign.is_ascii_alphanumeric());
        }
        text
    }

    fn word(&mut self) -> Result<Symbol, String> {
        let text = self.identifier();
        let constant = |constant: Constant| Symbol::Constant(constant.into());
        Ok(match text.as_bytes() {
            b"V" if self.opens(|it| it.is_ascii_alphanumeric()) => constant(self.status()?),
            b"O" if self.opens(|it| it.is_ascii_digit()) => constant(self.octal()?),
            b"TRUE" | b"FALSE" => constant(Constant::Boolean(text == "TRUE")),
            &[letter] => Symbol::Letter(letter.into()),
            [b'I', b'O', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => {
                self.io(&text[2..])?
            }
            _ => Word::from_text(&text).map_or_else(|| Symbol::Name(text.into()), Symbol::Word),
        })
    }

    fn io(&mut self, digits: &str) -> Result<Symbol, String> {
        let mut digits = digits.to_owned();
        if digits.is_empty() {
            if !self.signs.peek(self.blanks_from(0)).is_ascii_digit() {
                return Ok(Symbol::Name("IO".into()));
            }
            self.signs.skip_blanks();
            digits = self.signs.take_while(|sign| sign.is_ascii_digit());
        }
        let number = digits.parse().ok().filter(|_| digits.len() <= 4);
        number.map(Symbol::Io).ok_or("the number after IO has at most four numerals".into())
    }

    fn primed_word(&mut self) -> Result<Symbol, String> {
        self.signs.take();
        match self.word()? {
            Symbol::Name(name) if &*name == "COMPOOL" => Ok(Symbol::Name(name)),
            other @ (Symbol::Name(_) | Symbol::Letter(_)) => {
                Err(format!("{other} is not a word of the language, so it cannot follow a prime"))
            }
            word => Ok(word),
        }
    }

    /// Whether a left parenthesis and a `wanted` sign come next.
    fn opens(&self, wanted: impl Fn(char) -> bool) -> bool {
        let at = self.blanks_from(0);
        self.signs.peek(at) == '(' && wanted(self.signs.peek(self.blanks_from(at + 1)))
    }

    /// How far ahead the first sign that is not blank lies, within a few columns.
    fn blanks_from(&self, ahead: usize) -> usize {
        (ahead..ahead + 8).find(|&at| self.signs.peek(at) != ' ').unwrap_or(ahead)
    }
}
