//! Takes the blanks and the text constants out of a statement.
//!
//! FORTRAN has no reserved words and its blanks mean nothing, so where a word ends depends on the
//! kind of statement. The parser therefore reads characters, and only text is a token.

use std::rc::Rc;

use oldiron_frontend::{Character, text::Justify};
use oldiron_ir::Position;
use oldiron_machine::Model;

use crate::{
    ast::Text,
    report::{Later, MODEL_HINT, Problem, Result, refuse},
};

/// Stands for a text constant among the characters.
pub const TEXT: u8 = 1;

/// What `$` means in a deck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dollar {
    /// CDC's statement separator.
    Separator,
    /// IBM's twenty-seventh letter.
    Letter,
}

/// One statement in capitals, without blanks.
#[derive(Debug, Default)]
pub struct Squeezed {
    pub bytes: Vec<u8>,
    /// The place of each byte.
    pub positions: Vec<Position>,
    /// Each text constant, after the index of its [`TEXT`].
    pub texts: Vec<(usize, Rc<Text>)>,
}

impl Squeezed {
    /// Reads one statement from the front of `rest`, and its separator if it has one.
    pub fn read(&mut self, rest: &mut &[Character], dollar: Dollar, model: Model) -> Result<()> {
        self.bytes.clear();
        self.positions.clear();
        self.texts.clear();
        let mut depth = 0;
        while let Some(&character) = rest.split_off_first() {
            match character.upper() {
                ' ' | '\t' => {}
                '$' if dollar == Dollar::Separator => break,
                // `READ (8'N)` names a record.
                '\'' if depth > 0 && self.ends_with_operand() => {
                    self.push(b'\'', character.position)
                }
                '\'' | '"' => self.quoted(character, rest, model)?,
                letter @ ('H' | 'L' | 'R') if self.count_start().is_some() => {
                    self.hollerith(letter, rest, model)?;
                }
                '!' => {
                    return Err(Problem::later(
                        character.position,
                        "a comment after `!`",
                        Later::Fortran90,
                    ));
                }
                other if other.is_ascii_graphic() => {
                    depth += i32::from(other == '(') - i32::from(other == ')');
                    self.push(other as u8, character.position);
                }
                _ => return refuse(character.position, character.complaint()),
            }
        }
        Ok(())
    }

    fn push(&mut self, byte: u8, position: Position) {
        self.bytes.push(byte);
        self.positions.push(position);
    }

    fn push_text(&mut self, text: Text, position: Position) {
        self.texts.push((self.bytes.len(), Rc::new(text)));
        self.push(TEXT, position);
    }

    fn ends_with_operand(&self) -> bool {
        self.bytes.last().is_some_and(|&last| last.is_ascii_alphanumeric() || b")$".contains(&last))
    }

    /// Where the digits just read begin, if they stand where a constant can.
    fn count_start(&self) -> Option<usize> {
        let digits = self.bytes.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let before = &self.bytes[..self.bytes.len() - digits];
        let is_length =
            matches!(before, b"REAL*" | b"INTEGER*" | b"LOGICAL*" | b"COMPLEX*" | b"CHARACTER*");
        let follows_mark = before.last().is_some_and(|last| b"(,=/*+-.)".contains(last));
        let follows_verb = matches!(before, b"STOP" | b"PAUSE");
        (digits > 0 && !is_length && (follows_mark || follows_verb)).then_some(before.len())
    }

    fn hollerith(&mut self, letter: char, rest: &mut &[Character], model: Model) -> Result<()> {
        let start = self.count_start().unwrap_or_default();
        let position = self.positions[start];
        let digits = self.bytes.drain(start..).map(|digit| usize::from(digit - b'0'));
        let count =
            digits.fold(0usize, |count, digit| count.saturating_mul(10).saturating_add(digit));
        self.positions.truncate(start);
        if count == 0 {
            return refuse(position, "a Hollerith constant needs at least one character");
        }
        let Some(characters) = rest.split_off(..count) else {
            return refuse(
                position,
                format!(
                    "the statement ends before the {count} characters of this Hollerith constant do"
                ),
            );
        };
        let justify = match letter {
            'L' => Justify::LeftZeros,
            'R' => Justify::RightZeros,
            _ => Justify::LeftBlanks,
        };
        self.push_text(
            Text { codes: encode(characters, model)?, justify, quoted: false },
            position,
        );
        Ok(())
    }

    fn quoted(&mut self, quote: Character, rest: &mut &[Character], model: Model) -> Result<()> {
        let mut characters = Vec::new();
        loop {
            let Some(&character) = rest.split_off_first() else {
                return refuse(quote.position, format!("this text has no closing {}", quote.value));
            };
            if character.value == quote.value {
                if rest.first().is_none_or(|next| next.value != quote.value) {
                    break;
                }
                rest.split_off_first();
            }
            characters.push(character);
        }
        let text =
            Text { codes: encode(&characters, model)?, justify: Justify::LeftBlanks, quoted: true };
        self.push_text(text, quote.position);
        Ok(())
    }
}

/// The codes of some characters in the model's set.
pub fn encode(characters: &[Character], model: Model) -> Result<Vec<u8>> {
    let charset = model.charset();
    let code = |character: &Character| {
        let value = if character.is_blank() { ' ' } else { character.value };
        charset.require(value).map_err(|lacking| {
            let message = format!("under the {model} model, {lacking}");
            let problem = Problem::new(character.position, message);
            match Model::S370.charset().encode(value) {
                Some(_) => problem.with_note(MODEL_HINT),
                None => problem.with_note(character.complaint()),
            }
        })
    };
    characters.iter().map(code).collect()
}
