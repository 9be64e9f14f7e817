//! Reads symbols from the cards, and from the bodies of DEF names that the parser has expanded.

mod definitions;

use oldiron_frontend::{Character, Diagnostics, Signs, Span, text};
use oldiron_machine::{Exact, Format, mask};

pub use self::definitions::Definition;
use crate::{
    MAX_CHARACTERS, MODEL, WORD_BITS,
    token::{Mark, Symbol, Token, Word},
};

const MAX_NAME: usize = 12;
const MAX_DIGITS: usize = 400;

pub struct Lexer<'a> {
    signs: Signs<'a>,
    pub diagnostics: &'a mut Diagnostics,
    /// The bodies being read, innermost last. Each has its characters in reverse.
    bodies: Vec<Vec<char>>,
    /// Where the outermost of them was named.
    origin: Span,
    /// How many characters all the bodies so far have had.
    expanded: usize,
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '$'
}

impl<'a> Lexer<'a> {
    pub fn new(signs: Signs<'a>, diagnostics: &'a mut Diagnostics) -> Self {
        signs.check_margins(diagnostics);
        Self { signs, diagnostics, bodies: Vec::new(), origin: Span::default(), expanded: 0 }
    }

    pub fn next(&mut self) -> Token {
        self.read(true)
    }

    /// The next symbol of text that is not being compiled, which may hold anything.
    pub fn skip(&mut self) -> Token {
        self.read(false)
    }

    fn read(&mut self, reports: bool) -> Token {
        loop {
            self.skip_blanks();
            let (origin, start) =
                ((!self.bodies.is_empty()).then_some(self.origin), self.signs.position());
            let kind = match self.eat("#") {
                true => self.comment(reports).map(|()| None),
                false => self.symbol().map(Some),
            };
            let span = origin.unwrap_or_else(|| self.signs.span(start));
            match kind {
                Ok(None) => {}
                Ok(Some(kind)) => return Token { kind, span },
                Err(message) => {
                    if reports {
                        self.diagnostics.error(span, message);
                    }
                    return Token { kind: Symbol::Invalid, span };
                }
            }
        }
    }

    fn at_end(&self) -> bool {
        self.signs.at_end() && self.bodies.iter().all(Vec::is_empty)
    }

    /// The CDC printer's graphics for the two delimiters are taken too.
    fn peek(&self, ahead: usize) -> char {
        let mut pending = self.bodies.iter().rev().flat_map(|body| body.iter().rev().copied());
        let on_cards = || self.signs.peek(ahead - self.bodies.iter().map(Vec::len).sum::<usize>());
        match pending.nth(ahead).unwrap_or_else(on_cards) {
            '≡' => '#',
            '≠' => '"',
            other => other,
        }
    }

    fn take(&mut self) -> char {
        let character = self.peek(0);
        while let Some(body) = self.bodies.last_mut() {
            if body.pop().is_some() {
                return character;
            }
            self.bodies.pop();
        }
        self.signs.take();
        character
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = text.chars().enumerate().all(|(ahead, it)| self.peek(ahead) == it);
        if found {
            text.chars().for_each(|_| _ = self.take());
        }
        found
    }

    fn take_while(&mut self, wanted: fn(char) -> bool) -> String {
        std::iter::from_fn(|| wanted(self.peek(0)).then(|| self.take())).collect()
    }

    fn skip_blanks(&mut self) {
        while let Some(body) = self.bodies.last_mut() {
            match body.last() {
                Some(' ') => _ = body.pop(),
                Some(_) => return,
                None => _ = self.bodies.pop(),
            }
        }
        self.signs.skip_blanks();
    }

    /// A semicolon ends a comment that has been left open. In skipped text it may be a DEF body.
    fn comment(&mut self, is_strict: bool) -> Result<(), String> {
        while !(self.at_end() || is_strict && self.peek(0) == ';') {
            if self.take() == '#' {
                return Ok(());
            }
            self.skip_blanks();
        }
        Err("this comment is not closed before a semicolon or the end of the file".into())
    }

    fn symbol(&mut self) -> Result<Symbol, String> {
        let first = self.peek(0);
        if self.at_end() || self.diagnostics.is_full() {
            Ok(Symbol::End)
        } else if let Some(&mark) =
            Mark::ALL.iter().find(|it| it.text().starts_with(first) && self.eat(it.text()))
        {
            Ok(mark.into())
        } else if first.is_ascii_digit() || first == '.' && self.peek(1).is_ascii_digit() {
            self.number()
        } else if is_name_character(first) {
            self.word()
        } else if first == '"' {
            self.text()
        } else {
            Err(Character { value: self.take(), position: self.signs.position() }.complaint())
        }
    }

    fn word(&mut self) -> Result<Symbol, String> {
        let name = self.take_while(is_name_character);
        if let Some(&word) = Word::ALL.iter().find(|word| word.text() == name) {
            return Ok(word.into());
        } else if name.len() > MAX_NAME {
            return Err(format!("a name has at most {MAX_NAME} characters"));
        } else if self.peek(0) != '"' {
            return Ok(Symbol::Name(name.into()));
        }
        let quoted = self.delimited('"')?;
        let (radix, digits) = match name.as_str() {
            "O" => (8, "octal"),
            "X" => (16, "hexadecimal"),
            _ => return Ok(Symbol::Status { list: name.into(), value: quoted.into() }),
        };
        let bits = u64::from_str_radix(&quoted.replace(' ', ""), radix).ok();
        let fitting = bits.filter(|bits| bits >> WORD_BITS == 0).map(Symbol::Integer);
        fitting.ok_or_else(|| format!("this constant must be {digits} digits that fit a word"))
    }

    fn text(&mut self) -> Result<Symbol, String> {
        let quoted = self.delimited('"')?;
        let codes = text::encode(MODEL, if quoted.is_empty() { " " } else { &quoted });
        Ok(Symbol::Text(codes.map_err(|lacking| lacking.to_string())?.into()))
    }

    /// The characters between two marks, in which a doubled mark stands for one.
    fn delimited(&mut self, mark: char) -> Result<String, String> {
        // A DEF body is often written over several cards, whose blanks then count for one.
        let (squeezes, limit) =
            (mark == '#', MAX_CHARACTERS as usize * if mark == '#' { 20 } else { 1 });
        let (mut text, mut in_quotes) = (String::new(), false);
        self.take();
        while !self.at_end() && text.len() <= limit {
            let character = self.take();
            if character == mark && !self.eat(mark.encode_utf8(&mut [0; 4])) {
                return Ok(text);
            }
            in_quotes ^= character == '"';
            if squeezes && character == ' ' && !in_quotes {
                self.skip_blanks();
            }
            text.push(character);
        }
        Err(format!("the `{mark}` that opens this is not closed within {limit} characters"))
    }

    fn number(&mut self) -> Result<Symbol, String> {
        let digits = |lexer: &mut Self| lexer.take_while(|it| it.is_ascii_digit());
        let mut written = digits(self);
        if !self.eat(".") {
            let value =
                written.parse().ok().filter(|&it| u128::from(it) <= mask(WORD_BITS as u32 - 1));
            return value.map(Symbol::Integer).ok_or("this integer needs more than 59 bits".into());
        }
        written = format!("{written}.{}", digits(self));
        let signed = usize::from(matches!(self.peek(1), '+' | '-'));
        if self.peek(0) == 'E' && self.peek(1 + signed).is_ascii_digit() {
            (0..=signed).for_each(|_| written.push(self.take()));
            written += &digits(self);
        }
        let value = (written.len() <= MAX_DIGITS).then(|| written.parse::<Exact>().ok()).flatten();
        let held = value.filter(|it| {
            it.ten.abs() <= 2 * MAX_DIGITS as i32 && Format::CdcSingle.encode(it).is_ok()
        });
        held.map(|it| Symbol::Real(it.into()))
            .ok_or("this constant is outside the 6600's range".into())
    }
}
