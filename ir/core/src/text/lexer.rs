//! Reads the words, strings and marks of one line of IR text.

use std::{str::FromStr, sync::Arc};

use super::is_word_character;
use crate::{Diagnostic, Location};

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The unread rest of a line.
#[derive(Clone)]
pub(super) struct Line<'a> {
    file: &'a Arc<str>,
    pub number: u32,
    whole: &'a str,
    rest: &'a str,
}

impl<'a> Line<'a> {
    pub fn new(file: &'a Arc<str>, number: u32, text: &'a str) -> Self {
        Self { file, number, whole: text, rest: text.trim_start() }
    }

    /// Whether only a comment is left.
    pub fn is_done(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(';')
    }

    /// Whether only a position or a comment is left.
    pub fn is_at_position(&self) -> bool {
        self.is_done() || self.sees("#")
    }

    pub fn sees(&self, mark: &str) -> bool {
        self.rest.starts_with(mark)
    }

    pub fn take(&mut self, mark: &str) -> bool {
        self.sees(mark) && {
            self.advance(mark.len());
            true
        }
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    /// The next word, which is empty if something else comes next.
    pub fn peek_word(&self) -> &'a str {
        &self.rest[..self.rest.find(|c| !is_word_character(c)).unwrap_or(self.rest.len())]
    }

    pub fn take_word(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.take(word)
    }

    /// Takes the next word if `read` makes something of it.
    pub fn try_word<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let word = self.peek_word();
        let found = read(word)?;
        self.advance(word.len());
        Some(found)
    }

    pub fn word<T>(&mut self, what: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Parsed<T> {
        self.try_word(read).ok_or_else(|| self.expected(what))
    }

    pub fn parse<T: FromStr>(&mut self, what: &str) -> Parsed<T> {
        self.word(what, |word| word.parse().ok())
    }

    /// A word or a quoted string.
    pub fn name(&mut self) -> Parsed<String> {
        if self.sees("\"") {
            return self.string();
        }
        self.word("a name", |word| (!word.is_empty()).then(|| word.to_owned()))
    }

    pub fn string(&mut self) -> Parsed<String> {
        let body = self.rest.strip_prefix('"').ok_or_else(|| self.expected("a quoted string"))?;
        let mut text = String::new();
        let mut characters = body.char_indices();
        while let Some((at, character)) = characters.next() {
            match character {
                '"' => {
                    self.advance(at + 2);
                    return Ok(text);
                }
                '\\' => text.extend(characters.next().map(|(_, escaped)| match escaped {
                    'n' => '\n',
                    'r' => '\r',
                    other => other,
                })),
                _ => text.push(character),
            }
        }
        Err(self.error("this string is not closed"))
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let found = match (self.peek_word(), self.rest.chars().next()) {
            _ if self.is_done() => "the end of the line".to_owned(),
            ("", Some(mark)) => format!("`{mark}`"),
            (word, _) => format!("`{word}`"),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn error(&self, message: impl Into<String>) -> Box<Diagnostic> {
        let column = self.whole[..self.whole.len() - self.rest.len()].chars().count() as u32 + 1;
        let location = Location { file: self.file.clone(), line: self.number, column };
        Box::new(
            Diagnostic::error(message)
                .at(location)
                .with_width(self.peek_word().len().max(1) as u32),
        )
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }
}
