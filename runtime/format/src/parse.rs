//! The parser. Blanks mean nothing outside text, and a comma is needed only where its absence would
//! run two numbers together.

use std::iter::Peekable;

use crate::{Conversion, Field, Format, FormatError, MAX_NUMBER, Step};

type Parsed<T> = Result<T, FormatError>;

const MAX_DEPTH: usize = 100;
const MAX_SCALE: u32 = 400;

struct Parser<I: Iterator<Item = char>> {
    text: Peekable<I>,
    offset: usize,
    /// Where the descriptor in hand starts.
    start: usize,
}

pub(crate) fn format(text: impl Iterator<Item = char>) -> Parsed<Format> {
    let mut parser = Parser { text: text.peekable(), offset: 0, start: 0 };
    if !parser.eat('(') {
        return parser.error_here("a format must start with `(`");
    }
    let (mut steps, mut reversion, mut depth) = (Vec::new(), 0, 0);
    loop {
        let step = parser.step()?;
        match step {
            Step::Close if depth == 0 => {
                return Ok(Format { steps, reversion, length: parser.offset });
            }
            Step::Close => depth -= 1,
            Step::Open(_) if depth == MAX_DEPTH => {
                return parser.error(format!("groups are nested more than {MAX_DEPTH} deep"));
            }
            Step::Open(_) if depth == 0 => (reversion, depth) = (steps.len(), 1),
            Step::Open(_) => depth += 1,
            _ => {}
        }
        steps.push(step);
    }
}

impl<I: Iterator<Item = char>> Parser<I> {
    fn step(&mut self) -> Parsed<Step> {
        while self.eat(',') {}
        self.start = self.offset;
        let negative = self.eat('-');
        let signed = negative || self.eat('+');
        let count = self.number()?;
        let Some(letter) = self.peek() else {
            return self
                .error_here("the format has no closing `)`; check the count of each H field");
        };
        self.take();
        match (letter, count) {
            ('P', Some(0..=MAX_SCALE)) => {
                Ok(Step::Scale(count.unwrap_or(0) as i32 * if negative { -1 } else { 1 }))
            }
            ('P', _) => {
                self.error(format!("P needs a scale factor of at most {MAX_SCALE} before it"))
            }
            _ if signed => self.error("only a scale factor, such as -1P, can have a sign"),
            ('X', _) => Ok(Step::Skip(count.unwrap_or(1))),
            (_, Some(0)) => self.error("a count in a format cannot be zero"),
            ('H', Some(length)) => self.hollerith(length),
            ('H', None) => self.error("H needs the number of its characters before it"),
            ('(', _) => Ok(Step::Open(count.unwrap_or(1))),
            ('/', _) => Ok(Step::Slash(count.unwrap_or(1))),
            (')' | ',', Some(count)) => self.error(format!("{count} is followed by no descriptor")),
            (')', None) => Ok(Step::Close),
            ('*' | '\'' | '"' | 'T', Some(_)) => {
                self.error("text and T cannot have a repeat count; put them in parentheses")
            }
            ('*' | '\'' | '"', None) => self.delimited(letter),
            ('T', None) => self.tab(),
            _ => Ok(Step::Field { repeat: count.unwrap_or(1), field: self.field(letter)? }),
        }
    }

    fn field(&mut self, letter: char) -> Parsed<Field> {
        let Some(conversion) = Conversion::from_letter(letter) else {
            return match letter {
                ':' | 'S' | 'B' => self.later("`:`, S, SP, SS, BN and BZ in a format are"),
                _ => self.error(format!("`{letter}` is not a format descriptor")),
            };
        };
        let width = match self.number()? {
            Some(0) => return self.error("a field cannot have a width of zero"),
            Some(width) => width as usize,
            None if letter == 'A' => return self.later("A without a width is"),
            None => return self.error(format!("{letter} needs a width, as in {letter}10")),
        };
        let mut digits = 0;
        if self.eat('.') {
            match conversion {
                _ if conversion.is_floating() => digits = self.number()?.unwrap_or(0) as usize,
                Conversion::Integer => return self.later("I with a number of digits is"),
                _ => return self.error(format!("{letter} takes a width and no decimal places")),
            }
        }
        let field = Field { conversion, width, digits };
        match self.peek() {
            Some('E') if matches!(letter, 'E' | 'G') => self.later("an exponent width is"),
            Some(next @ ('X' | 'H' | 'P' | '(')) => {
                self.error_here(format!("a comma is missing between {field} and `{next}`"))
            }
            _ => Ok(field),
        }
    }

    fn tab(&mut self) -> Parsed<Step> {
        match self.number()? {
            Some(column) => Ok(Step::Tab(column.saturating_sub(1))),
            None if matches!(self.peek(), Some('L' | 'R')) => self.later("TL and TR are"),
            None => self.error("T needs a column, as in T10"),
        }
    }

    fn hollerith(&mut self, length: u32) -> Parsed<Step> {
        match (0..length).map(|_| self.take()).collect() {
            Some(text) => Ok(Step::Text(text)),
            None => self.error(format!("the {length}H field runs past the end of the format")),
        }
    }

    fn delimited(&mut self, delimiter: char) -> Parsed<Step> {
        let mut text = Vec::new();
        while let Some((offset, character)) = self.take() {
            if character == delimiter {
                // A doubled quote stands for itself. Two asterisks end one text and start the next.
                if delimiter == '*' || self.text.peek() != Some(&delimiter) {
                    return Ok(Step::Text(text));
                }
                self.take();
            }
            text.push((offset, character));
        }
        self.error(format!("the text that starts here has no closing {delimiter}"))
    }

    fn number(&mut self) -> Parsed<Option<u32>> {
        let mut number = None;
        while let Some(digit) = self.peek().and_then(|next| next.to_digit(10)) {
            self.take();
            number = Some(number.unwrap_or(0) * 10 + digit);
            if number > Some(MAX_NUMBER) {
                return self.error(format!("a number in a format cannot exceed {MAX_NUMBER}"));
            }
        }
        Ok(number)
    }

    fn peek(&mut self) -> Option<char> {
        while self.text.next_if(|next| matches!(next, ' ' | '\t')).is_some() {
            self.offset += 1;
        }
        self.text.peek().map(char::to_ascii_uppercase)
    }

    fn take(&mut self) -> Option<(usize, char)> {
        let character = self.text.next()?;
        self.offset += 1;
        Some((self.offset - 1, character))
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.take().is_some()
    }

    fn error<T>(&self, message: impl Into<String>) -> Parsed<T> {
        Err(FormatError { offset: self.start, message: message.into() })
    }

    fn error_here<T>(&self, message: impl Into<String>) -> Parsed<T> {
        Err(FormatError { offset: self.offset, message: message.into() })
    }

    fn later<T>(&self, subject: &str) -> Parsed<T> {
        self.error(format!("{subject} FORTRAN 77, which is later than this compiler's language"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Parsed<Format> {
        Format::parse(text.chars())
    }

    #[test]
    fn commas_may_be_missing_or_doubled() {
        let bare = |text| {
            let steps = parse(text).unwrap().steps.into_iter();
            let untied = |step| match step {
                Step::Text(text) => Step::Text(text.into_iter().map(|(_, c)| (0, c)).collect()),
                other => other,
            };
            steps.map(untied).collect::<Vec<_>>()
        };
        assert_eq!(
            bare("(1H05X*A*i 5,,1P2e12.4'B''C'/)"),
            bare("(1H0,5X,1HA,I5,1P,2E12.4,3HB'C,/)")
        );
    }

    #[test]
    fn control_reverts_to_the_last_outer_group() {
        let format = parse(" (I1,(I2),2(I3,(I4)),I5) anything").unwrap();
        assert_eq!((&format.steps[format.reversion], format.length), (&Step::Open(2), 24));
    }

    #[test]
    fn errors_point_at_their_cause() {
        for (text, offset, cause) in [
            ("I5", 0, "must start"),
            ("(I5,Q3)", 4, "not a format descriptor"),
            ("(I5, 9HAB)", 5, "runs past"),
            ("(3HAB)", 6, "no closing"),
            ("(F10.21X)", 7, "comma is missing"),
            ("(I5.3)", 1, "FORTRAN 77"),
            ("(0I5)", 1, "zero"),
            ("(99999999999X)", 1, "cannot exceed"),
            ("(*AB)", 1, "no closing *"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.offset == offset && error.message.contains(cause), "{text}: {error:?}");
        }
    }
}
