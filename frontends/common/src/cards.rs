//! Source lines as cards, whose characters remember where they came from.

use std::ops::RangeInclusive;

use oldiron_ir::{FileId, Position};

use crate::Source;

const SEQUENCE_COLUMNS: usize = 8;

/// One line of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Card<'a> {
    pub file: FileId,
    pub line: u32,
    /// The line without its trailing blanks.
    pub text: &'a str,
}

/// A character and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Character {
    pub value: char,
    pub position: Position,
}

impl Source {
    /// The cards in order. The file being compiled is `FileId::default()`.
    pub fn cards(&self, file: FileId) -> impl Iterator<Item = Card<'_>> {
        let lines = self.text.lines().zip(1..);
        lines.map(move |(text, line)| Card { file, line, text: text.trim_end() })
    }
}

impl<'a> Card<'a> {
    pub fn is_blank(self) -> bool {
        self.text.is_empty()
    }

    pub fn position(self, column: u32) -> Position {
        Position { file: self.file, line: self.line, column }
    }

    /// The characters up to the last that is not blank. A tab is one column, and stays a tab; any
    /// other kind of space is a blank.
    pub fn characters(self) -> impl Iterator<Item = Character> + 'a {
        self.text.chars().zip(1..).map(move |(value, column)| {
            let value = if value.is_whitespace() && value != '\t' { ' ' } else { value };
            Character { value, position: self.position(column) }
        })
    }

    /// Just these columns, counted from 1, with blanks where the line is short.
    pub fn columns(self, range: RangeInclusive<u32>) -> impl Iterator<Item = Character> + 'a {
        let mut punched = self.characters().skip(range.start().saturating_sub(1) as usize);
        range.map(move |column| {
            punched.next().unwrap_or(Character { value: ' ', position: self.position(column) })
        })
    }

    /// Whether what follows column `last` is more than a sequence number.
    pub fn runs_past(self, last: u32) -> bool {
        let rest: Vec<_> = self.text.chars().skip(last as usize).collect();
        let is_sequence = rest.iter().all(|&it| it.is_ascii_alphanumeric() || it == ' ');
        let is_joined = self.text.chars().nth((last as usize).saturating_sub(1)) != Some(' ');
        match rest.len() {
            0 => false,
            SEQUENCE_COLUMNS => !is_sequence,
            1..SEQUENCE_COLUMNS => !is_sequence || is_joined && rest[0] != ' ',
            _ => true,
        }
    }
}

impl Character {
    pub fn is_blank(self) -> bool {
        matches!(self.value, ' ' | '\t')
    }

    /// The character, with a small letter as its capital.
    pub fn upper(self) -> char {
        self.value.to_ascii_uppercase()
    }

    /// The message for a character that cannot stand in a program, with its likely cause.
    pub fn complaint(self) -> String {
        match self.value {
            quote @ ('‘' | '’' | '“' | '”') => {
                format!("`{quote}` is a curly quote: use a straight one")
            }
            dash @ ('–' | '—' | '−') => {
                format!("`{dash}` is a typeset dash: use a plain `-`")
            }
            other if other.is_control() => {
                format!("the control character U+{:04X} cannot stand here", u32::from(other))
            }
            other => format!("the character `{other}` cannot stand here"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_card_is_padded_and_columns_count_characters() {
        let source = Source::new("deck", "\né\u{a0}X  \n");
        let card = source.cards(FileId::default()).nth(1).unwrap();
        let seen: Vec<_> = card.columns(2..=4).map(|it| (it.value, it.position.column)).collect();
        assert_eq!((card.line, seen), (2, vec![(' ', 2), ('X', 3), (' ', 4)]));
    }
}
