//! Reading along a card.

/// An error on the card in hand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub(crate) column: usize,
    pub(crate) width: usize,
    pub(crate) message: String,
}

pub type Result<T> = std::result::Result<T, Problem>;

/// Some characters of a card, in capitals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word {
    pub text: String,
    pub(crate) column: usize,
}

/// A place on a card. A copy looks ahead.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    card: &'a [char],
    at: usize,
}

impl Problem {
    pub fn new(column: usize, message: impl Into<String>) -> Self {
        Self { column, width: 1, message: message.into() }
    }
}

impl Word {
    pub fn column(&self) -> usize {
        self.column
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem { width: self.text.chars().count().max(1), ..Problem::new(self.column, message) }
    }

    /// The same place with another text.
    #[must_use]
    pub fn renamed(&self, text: impl Into<String>) -> Self {
        Self { text: text.into(), column: self.column }
    }
}

impl<'a> Cursor<'a> {
    pub fn new(card: &'a [char]) -> Self {
        Self { card, at: 0 }
    }

    /// Counted from 1.
    pub fn column(self) -> usize {
        self.at + 1
    }

    /// The next character, as a capital.
    pub fn peek(self) -> Option<char> {
        self.peek_ahead(0)
    }

    pub fn peek_ahead(self, distance: usize) -> Option<char> {
        self.card.get(self.at + distance).map(char::to_ascii_uppercase)
    }

    /// The next character as it is written.
    pub fn take(&mut self) -> Option<char> {
        let character = *self.card.get(self.at)?;
        self.at += 1;
        Some(character)
    }

    /// So many characters, of which those beyond the end of the card are blanks.
    pub fn take_text(&mut self, count: usize) -> String {
        (0..count).map(|_| self.take().unwrap_or(' ')).collect()
    }

    pub fn eat(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.take().is_some()
    }

    pub fn expect(&mut self, wanted: char) -> Result<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    /// As many characters as `belongs` accepts, which may be none.
    pub fn word(&mut self, belongs: impl Fn(char) -> bool) -> Word {
        let start = *self;
        while self.peek().is_some_and(&belongs) {
            self.at += 1;
        }
        self.since(start)
    }

    /// What has been read since `start`.
    pub fn since(self, start: Self) -> Word {
        Word { text: self.written_since(start).to_ascii_uppercase(), column: start.column() }
    }

    pub fn written_since(self, start: Self) -> String {
        self.card[start.at..self.at].iter().collect()
    }

    /// A symbol. Each language allows some of these characters, and no meaning hangs on which.
    pub fn name(&mut self) -> Result<Word> {
        let name = self.word(is_name_character);
        if name.is_empty() { Err(self.expected("a symbol")) } else { Ok(name) }
    }

    /// Digits in a radix.
    pub fn number(&mut self, radix: u32) -> Result<i64> {
        let digits = self.word(|it| it.is_ascii_digit());
        match i64::from_str_radix(&digits.text, radix) {
            Ok(number) => Ok(number),
            Err(_) if digits.is_empty() => Err(self.expected("a number")),
            Err(_) if digits.text.chars().all(|it| it.is_digit(radix)) => {
                Err(digits.problem("the number is too large"))
            }
            Err(_) => Err(digits.problem("an octal number cannot have the digits 8 and 9")),
        }
    }

    /// Gives how many there were.
    pub fn skip_blanks(&mut self) -> usize {
        self.word(char::is_whitespace).text.len()
    }

    /// Whether the operands are over.
    pub fn at_end(self) -> bool {
        self.peek().is_none_or(char::is_whitespace)
    }

    pub fn end(self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the operands")) }
    }

    /// Reads items that are separated by commas and end the operands.
    pub fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        item(self)?;
        while self.eat(',') {
            item(self)?;
        }
        self.end()
    }

    pub fn expected(self, wanted: &str) -> Problem {
        let message = match self.peek().filter(|_| !self.at_end()) {
            Some('&') => "variable symbols and macros are not supported".to_owned(),
            Some(quote @ ('‘' | '’' | '“' | '”')) => {
                format!("`{quote}` is a curly quote: use a straight one")
            }
            Some(found) => format!("expected {wanted}, and found `{}`", found.escape_debug()),
            None => format!("expected {wanted}"),
        };
        Problem::new(self.column(), message)
    }
}

pub(crate) fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || ".$#@_".contains(character)
}
