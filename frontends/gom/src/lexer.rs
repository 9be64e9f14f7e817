//! Cuts a statement into tokens.
//!
//! Blanks mean nothing outside character constants, so a verb runs into the name after it. The
//! parser therefore asks for each token, or for the letters of a word that it expects.

use oldiron_frontend::{Character, Span, text};
use oldiron_ir::Position;
use oldiron_machine::{Exact, Model};

use crate::{
    Mode, Result,
    ast::Operator,
    error,
    literal::{Literal, Qualifier},
};

const MAX_NAME: usize = 24;
const MAX_DIGITS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Name(String),
    /// A name and its period.
    Function(String),
    Literal(Literal),
    Operator(Operator),
    /// One of `( ) , : | .`.
    Mark(char),
    Arrow,
    Ellipsis,
    End,
}

/// A character that counts: outside a character constant it is a capital, and never a blank.
#[derive(Clone, Copy)]
struct Glyph {
    value: char,
    position: Position,
    follows_blank: bool,
}

pub(crate) struct Lexer {
    glyphs: Vec<Glyph>,
    /// How many glyphs have been taken. The parser may set it back.
    pub at: usize,
    end: Position,
    /// The octal constants that had more bits than an integer.
    pub shortened: Vec<Span>,
}

impl Lexer {
    pub fn new(characters: &[Character], start: Position) -> Self {
        let (mut glyphs, mut delimiter, mut follows_blank) = (Vec::new(), None, false);
        for &character in characters {
            let value = match (delimiter, character.upper()) {
                (Some(_), _) => character.value,
                (None, ' ' | '\t') => {
                    follows_blank = true;
                    continue;
                }
                (None, '^' | '~') => '¬',
                (None, other) => other,
            };
            if matches!(value, '"' | '$') && delimiter.is_none_or(|opening| opening == value) {
                delimiter = delimiter.xor(Some(value));
            }
            glyphs.push(Glyph { value, position: character.position, follows_blank });
            follows_blank = false;
        }
        let after = |last: &Glyph| Position { column: last.position.column + 1, ..last.position };
        Self { end: glyphs.last().map_or(start, after), glyphs, at: 0, shortened: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.glyphs.len()
    }

    pub fn is_at_end(&self) -> bool {
        self.at >= self.glyphs.len()
    }

    pub fn position(&self) -> Position {
        self.glyphs.get(self.at).map_or(self.end, |glyph| glyph.position)
    }

    /// From glyph `start` to the last one taken.
    pub fn span_from(&self, start: usize) -> Span {
        let position = |at: usize| self.glyphs.get(at).map_or(self.end, |glyph| glyph.position);
        Span::from(position(start)).to(position(self.at.saturating_sub(1).max(start)))
    }

    /// The character `ahead` places on, or a null at the end.
    pub fn look(&self, ahead: usize) -> char {
        self.glyphs.get(self.at + ahead).map_or('\0', |glyph| glyph.value)
    }

    /// Whether the letters just taken run straight on into more of a name.
    pub fn is_within_word(&self) -> bool {
        let next = self.glyphs.get(self.at);
        next.is_some_and(|glyph| !glyph.follows_blank && is_name_character(glyph.value))
    }

    /// Whether a blank was written within the name that starts here.
    pub fn name_has_blank(&self) -> bool {
        let name = self.glyphs.iter().skip(self.at).take_while(|it| is_name_character(it.value));
        name.skip(1).any(|glyph| glyph.follows_blank)
    }

    /// Takes these characters, but for their blanks, if they come next.
    pub fn eat(&mut self, words: &str) -> bool {
        let wanted = || words.chars().filter(|&it| it != ' ');
        let found = wanted().enumerate().all(|(n, it)| self.look(n) == it);
        self.at += if found { wanted().count() } else { 0 };
        found
    }

    pub fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> String {
        let ahead = self.glyphs.iter().skip(self.at).map(|glyph| glyph.value);
        let taken: String = ahead.take_while(|&it| is_wanted(it)).collect();
        self.at += taken.chars().count();
        taken
    }

    pub fn next(&mut self) -> Result<Token> {
        let start = self.at;
        if let Some(operator) = self.operator() {
            return Ok(Token::Operator(operator));
        }
        let token = match self.look(0) {
            _ if self.is_at_end() => Ok(Token::End),
            _ if self.eat("...") => Ok(Token::Ellipsis),
            _ if self.eat("->") => Ok(Token::Arrow),
            delimiter @ ('"' | '$') => self.text(delimiter).map(Token::Literal),
            _ if self.is_hexadecimal() => self.hexadecimal().map(Token::Literal),
            '0'..='9' => self.number().map(Token::Literal),
            '.' if self.look(1).is_ascii_digit() => self.number().map(Token::Literal),
            'A'..='Z' | '_' => self.name(),
            value => {
                let character = Character { value, position: self.position() };
                self.at += 1;
                let is_mark = "(),:|.".contains(value);
                if is_mark { Ok(Token::Mark(value)) } else { Err(character.complaint()) }
            }
        };
        token.or_else(|message| error(self.span_from(start), message))
    }

    fn operator(&mut self) -> Option<Operator> {
        if is_name_character(self.look(0)) || (self.look(0), self.look(1)) == ('-', '>') {
            return None;
        }
        Operator::SPELLINGS.iter().find(|(spelling, _)| self.eat(spelling)).map(|&(_, it)| it)
    }

    /// Takes a period, unless it starts an operator or an ellipsis.
    fn eat_period(&mut self) -> bool {
        let start = self.at;
        let is_own = self.look(0) == '.' && self.operator().is_none() && !self.eat("...");
        self.at = start + usize::from(is_own);
        is_own
    }

    fn name(&mut self) -> std::result::Result<Token, String> {
        let name = self.take_while(is_name_character);
        if name.len() > MAX_NAME {
            return Err(format!("a name has at most {MAX_NAME} characters"));
        }
        Ok(if self.eat_period() { Token::Function(name) } else { Token::Name(name) })
    }

    fn is_hexadecimal(&mut self) -> bool {
        let start = self.at;
        let has_digits = !self.take_while(|it| it.is_ascii_hexdigit()).is_empty();
        let found = has_digits && matches!(self.qualifier(), Ok(Some(it)) if it.is_hexadecimal);
        self.at = start;
        found
    }

    fn hexadecimal(&mut self) -> std::result::Result<Literal, String> {
        let digits = self.take_while(|it| it.is_ascii_hexdigit());
        self.qualifier()?.unwrap_or_default().hexadecimal(&values_of(&digits)?)
    }

    fn qualifier(&mut self) -> std::result::Result<Option<Qualifier>, String> {
        if self.look(0) != '@' {
            return Ok(None);
        }
        let text = self.take_while(|it| it.is_ascii_alphanumeric() || it == '@');
        Qualifier::parse(&text.replace('@', "")).map(Some)
    }

    fn text(&mut self, delimiter: char) -> std::result::Result<Literal, String> {
        let mut text = String::new();
        loop {
            self.at += 1;
            text += &self.take_while(|it| it != delimiter);
            if self.is_at_end() {
                return Err(format!("this character constant has no closing `{delimiter}`"));
            }
            self.at += 1;
            if self.look(0) != delimiter || self.glyphs[self.at].follows_blank {
                break;
            }
            text.push(delimiter);
        }
        let codes = text::encode(Model::S370, &text).map_err(|lacking| lacking.to_string())?;
        match self.qualifier()? {
            Some(it) if it.is_hexadecimal => it.hexadecimal(&values_of(&text)?),
            Some(it) => it.apply(Literal::Text(codes)),
            None => Ok(Literal::Text(codes)),
        }
    }

    fn number(&mut self) -> std::result::Result<Literal, String> {
        let start = self.at;
        let whole = self.digits()?;
        let plain = if self.eat("K") {
            self.octal(&whole, start)?
        } else if matches!(whole.as_str(), "0" | "1") && self.eat("B") {
            Literal::Integer(Mode::Boolean, i128::from(whole == "1"))
        } else {
            self.decimal(whole)?
        };
        match self.qualifier()? {
            Some(it) if it.is_hexadecimal => Err("this is not a hexadecimal number".to_owned()),
            Some(it) => it.apply(plain),
            None => Ok(plain),
        }
    }

    fn decimal(&mut self, whole: String) -> std::result::Result<Literal, String> {
        let fraction = if self.eat_period() { Some(self.digits()?) } else { None };
        let mode = if self.look(0) == 'D' { Mode::LongFloat } else { Mode::Float };
        let exponent = self.exponent()?;
        if fraction.is_none() && exponent.is_none() {
            let too_big = |_| format!("LONG INTEGER cannot hold {whole}");
            return whole.parse().map(Literal::integer).map_err(too_big);
        }
        let fraction = fraction.unwrap_or_default();
        let digits = (whole + &fraction).parse().unwrap_or_default();
        let ten = exponent.unwrap_or(0) - fraction.len() as i32;
        Literal::Float(mode, Exact { negative: false, digits, ten, two: 0 }).checked()
    }

    fn exponent(&mut self) -> std::result::Result<Option<i32>, String> {
        let sign = self.look(1);
        let first = 1 + usize::from(matches!(sign, '+' | '-'));
        if !matches!(self.look(0), 'E' | 'D') || !self.look(first).is_ascii_digit() {
            return Ok(None);
        }
        self.at += first;
        // Any exponent near this is out of range.
        let size = self.digits()?.parse().unwrap_or(i32::MAX).min(1000);
        Ok(Some(if sign == '-' { -size } else { size }))
    }

    /// The number after the `K` is how many zeros follow the digits.
    fn octal(&mut self, digits: &str, start: usize) -> std::result::Result<Literal, String> {
        let zeros = self.digits()?;
        let zeros = if zeros.is_empty() { Ok(0) } else { zeros.parse::<u8>() };
        let padded = zeros.map(|count| digits.to_owned() + &"0".repeat(count.into()));
        let bits =
            padded.and_then(|all| u64::from_str_radix(&all, 8)).ok().filter(|it| it >> 36 == 0);
        let bits = bits.ok_or("an octal constant has at most twelve digits, from 0 to 7")?;
        if bits >> 32 != 0 {
            self.shortened.push(self.span_from(start));
        }
        Ok(Literal::integer((bits as i32).into()))
    }

    fn digits(&mut self) -> std::result::Result<String, String> {
        let digits = self.take_while(|it| it.is_ascii_digit());
        let too_many = || format!("a number has at most {MAX_DIGITS} digits");
        if digits.len() > MAX_DIGITS { Err(too_many()) } else { Ok(digits) }
    }
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn values_of(digits: &str) -> std::result::Result<Vec<u8>, String> {
    let value = |it: char| it.to_digit(16).ok_or(format!("`{it}` is not a hexadecimal digit"));
    digits.chars().map(|it| value(it).map(|digit| digit as u8)).collect()
}
