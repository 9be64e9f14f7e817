//! Constants in free-form data, for list-directed and NAMELIST input.

use oldiron_ir::Item;

use super::{medium::Medium, scan, transfer::Context, value::Value};
use crate::{
    error::{Error, Result},
    files::Unit,
};

/// A constant as it was punched. What it means depends on the variable that takes it.
#[derive(Clone, Debug)]
pub(super) enum Constant {
    Plain(Vec<char>),
    Complex([Vec<char>; 2]),
    Text(Vec<char>),
}

/// A place in a run of cards.
pub(super) struct Cursor {
    medium: Medium,
    line: Vec<char>,
    pub column: usize,
    /// Where the latest constant or name starts, for messages.
    pub start: usize,
    /// The columns that are passed over on each card.
    margin: usize,
}

impl Cursor {
    pub fn new(unit: Unit, margin: usize) -> Self {
        Self { medium: Medium::file(unit), line: Vec::new(), column: 0, start: 0, margin }
    }

    pub fn next_card(&mut self, context: &mut Context) -> Result<()> {
        (self.line, self.column) = (self.medium.read(context)?, self.margin);
        Ok(())
    }

    pub fn card(&self) -> &[char] {
        &self.line
    }

    pub fn rest(&self) -> &[char] {
        self.line.get(self.column..).unwrap_or_default()
    }

    /// The next character that is not among `skipped`, on this card or a later one.
    pub fn skip(&mut self, skipped: &[char], context: &mut Context) -> Result<char> {
        loop {
            self.take_while(|it| skipped.contains(&it));
            self.start = self.column;
            match self.rest().first() {
                Some(&next) => return Ok(next),
                None => self.next_card(context)?,
            }
        }
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Vec<char> {
        let taken: Vec<_> = self.rest().iter().copied().take_while(|&it| wanted(it)).collect();
        self.column += taken.len();
        taken
    }

    pub fn expect(&mut self, wanted: char, context: &mut Context) -> Result<()> {
        let found = self.skip(&[' '], context)?;
        self.column += 1;
        if found == wanted {
            Ok(())
        } else {
            Err(self.bad(format!("expected `{wanted}`, not `{found}`")))
        }
    }

    /// The characters up to the next separator.
    pub fn word(&mut self, context: &mut Context) -> Result<Vec<char>> {
        let first = self.skip(&[' '], context)?;
        let word = self.take_while(|it| !" ,()$&*".contains(it));
        if word.is_empty() {
            Err(self.bad(format!("expected a constant, not `{first}`")))
        } else {
            Ok(word)
        }
    }

    /// A constant and its repeat count, as in `25*2.`.
    pub fn repeated_constant(&mut self, context: &mut Context) -> Result<(usize, Constant)> {
        let repeat = match self.count_before('*') {
            Some(0) => return Err(self.bad("a repeat count cannot be zero")),
            count => count.unwrap_or(1),
        };
        Ok((repeat, self.constant(context)?))
    }

    pub fn bad(&self, cause: impl AsRef<str>) -> Error {
        Error::BadData(format!("{}: {}", self.medium.describe(self.start), cause.as_ref()))
    }

    fn constant(&mut self, context: &mut Context) -> Result<Constant> {
        let first = self.skip(&[' '], context)?;
        if let Some(length) = self.count_before('H') {
            let mut text = self.rest().to_vec();
            let room = self.rest().len().max(80);
            text.resize(length.min(room), ' ');
            self.column += text.len();
            return Ok(Constant::Text(text));
        }
        match first {
            '\'' | '"' => self.quoted(first),
            '(' => {
                self.column += 1;
                let real = self.word(context)?;
                self.expect(',', context)?;
                let imaginary = self.word(context)?;
                self.expect(')', context)?;
                Ok(Constant::Complex([real, imaginary]))
            }
            _ => self.word(context).map(Constant::Plain),
        }
    }

    fn quoted(&mut self, quote: char) -> Result<Constant> {
        let mut text = Vec::new();
        loop {
            self.column += 1;
            text.extend(self.take_while(|it| it != quote));
            match self.rest() {
                [] => return Err(self.bad(format!("the text has no closing {quote} on its card"))),
                [_, next, ..] if *next == quote => text.push(quote),
                _ => {
                    self.column += 1;
                    return Ok(Constant::Text(text));
                }
            }
            self.column += 1;
        }
    }

    /// Takes a number and the mark after it, if they come next.
    fn count_before(&mut self, mark: char) -> Option<usize> {
        let digits: String = self.rest().iter().take_while(|it| it.is_ascii_digit()).collect();
        self.rest().get(digits.len()).filter(|it| it.eq_ignore_ascii_case(&mark))?;
        let count = digits.parse().ok()?;
        self.column += digits.len() + 1;
        Some(count)
    }
}

impl Constant {
    /// Gives the constant to a value, or to part 0 or 1 of a complex one.
    pub fn assign(&self, value: &mut Value, part: usize) -> std::result::Result<(), String> {
        let is_complex = value.item.parts() == 2;
        match self {
            Self::Complex(parts) if is_complex => assign_word(&parts[part], value),
            Self::Complex(_) => Err("a complex constant needs a complex variable".to_owned()),
            Self::Plain(_) if is_complex => {
                Err("a complex variable needs a constant such as (1.,2.)".to_owned())
            }
            Self::Plain(word) => assign_word(word, value),
            Self::Text(text) => {
                let size = value.characters();
                if text.len() > size * value.item.parts() as usize {
                    return Err(format!(
                        "the text is longer than the {size} characters that the variable holds"
                    ));
                }
                value
                    .set_text(text.chunks(size).nth(part).unwrap_or_default())
                    .map_err(|(_, cause)| cause)
            }
        }
    }
}

fn assign_word(word: &[char], value: &mut Value) -> std::result::Result<(), String> {
    let explain = |(_, cause)| format!("{cause} (the constant is `{}`)", String::from_iter(word));
    match (value.item, word) {
        (Item::Logical | Item::Byte, _) => value.set_truth(scan::logical(word).map_err(explain)?),
        (_, [digits @ .., 'B' | 'b']) if !digits.is_empty() => {
            scan::radix(digits, 8, value).map_err(explain)?
        }
        _ if !word.iter().take_while(|it| !it.is_alphabetic()).any(char::is_ascii_digit) => {
            return Err(format!("`{}` is not a number", String::from_iter(word)));
        }
        (Item::Integer | Item::Halfword, _) => {
            let number = scan::number(word, 0, 0).map_err(explain)?;
            value.set_integer(number.negative, number.whole_magnitude().unwrap_or(u128::MAX))?;
        }
        _ => value.set_number(&scan::number(word, 0, 0).map_err(explain)?)?,
    }
    Ok(())
}
