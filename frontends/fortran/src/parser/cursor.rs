//! Reads the words, numbers and marks of one statement.

use std::rc::Rc;

use oldiron_frontend::{Level, Nesting, Span};
use oldiron_machine::Model;
use rustc_hash::FxHashSet;

use crate::{
    ast::{Label, Name, Reference, Text},
    lexer::{Squeezed, TEXT},
    report::{Later, Problem, Remark, Result, refuse},
};

pub struct Parser<'a> {
    statement: &'a Squeezed,
    pub at: usize,
    pub model: Model,
    shared: &'a mut Shared,
    pub findings: &'a mut Findings,
}

/// What lasts from one statement to the next.
#[derive(Default)]
pub struct Shared {
    nesting: Nesting,
    /// One copy of each name keeps the tree small, and the names in the cache.
    names: FxHashSet<Rc<str>>,
}

/// What the parser notes on the way. It counts only if the statement turns out well.
#[derive(Debug, Default)]
pub struct Findings {
    pub remarks: Vec<(Span, Remark)>,
    pub references: Vec<Reference>,
    /// Whether the last statement is known to be executable, even if it is faulty.
    pub is_executable: bool,
}

impl Findings {
    pub fn remark(&mut self, span: impl Into<Span>, remark: Remark) {
        self.remarks.push((span.into(), remark));
    }
}

const LONGEST_NAME: usize = 31;
const GREATEST_LABEL: u64 = 99_999;

pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_uppercase() || byte == b'$'
}

pub fn is_name_character(byte: u8) -> bool {
    is_letter(byte) || byte.is_ascii_digit()
}

impl<'a> Parser<'a> {
    /// The statement must not be empty.
    pub fn new(
        statement: &'a Squeezed,
        model: Model,
        shared: &'a mut Shared,
        findings: &'a mut Findings,
    ) -> Self {
        Self { statement, at: 0, model, shared, findings }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.statement.bytes[self.at..]
    }

    /// The next character, or 0 at the end.
    pub fn peek(&self) -> u8 {
        self.rest().first().copied().unwrap_or(0)
    }

    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn sees(&self, word: &str) -> bool {
        self.rest().starts_with(word.as_bytes())
    }

    pub fn eat(&mut self, word: &str) -> bool {
        let seen = self.sees(word);
        self.at += if seen { word.len() } else { 0 };
        seen
    }

    /// Takes the first of the words that comes next, and gives what goes with it.
    pub fn choose<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        let next = self.peek();
        table.iter().find(|(word, _)| word.as_bytes()[0] == next && self.eat(word)).map(|it| it.1)
    }

    pub fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let found = match self.peek() {
            0 => "the statement ends".to_owned(),
            TEXT => "found a text constant".to_owned(),
            other => format!("found `{}`", char::from(other)),
        };
        refuse(self.here(), format!("expected {what}, but {found}"))
    }

    pub fn finish(&self) -> Result<()> {
        match self.peek() {
            0 => Ok(()),
            b')' => refuse(self.here(), "this `)` has no `(` to match it"),
            b';' => Err(Problem::later(self.here(), "`;` between statements", Later::Fortran90)),
            _ => self.expected("the end of the statement"),
        }
    }

    /// Takes the `)` that matches the `(` at index `open`.
    pub fn close(&mut self, open: usize) -> Result<()> {
        match self.peek() {
            0 => refuse(self.statement.positions[open], "this `(` has no `)` to match it"),
            b':' => Err(Problem::later(self.here(), "a range with `:`", Later::Fortran77)),
            b'=' => {
                refuse(self.here(), "`=` cannot stand inside an expression: to compare, use `.EQ.`")
            }
            _ => self.expect(")"),
        }
    }

    /// The next character, or the last one at the end.
    pub fn here(&self) -> Span {
        let positions = &self.statement.positions;
        positions[self.at.min(positions.len() - 1)].into()
    }

    /// From index `start` to the last character taken.
    pub fn since(&self, start: usize) -> Span {
        let positions = &self.statement.positions;
        Span::from(positions[start.min(positions.len() - 1)]).to(positions[self.at.max(1) - 1])
    }

    pub fn remark(&mut self, span: Span, remark: Remark) {
        self.findings.remark(span, remark);
    }

    /// Notes that what was taken since `start` is beyond ASA FORTRAN.
    pub fn extension(&mut self, start: usize, what: &'static str) {
        self.remark(self.since(start), Remark::Extension(what));
    }

    pub fn ibm(&mut self, start: usize, what: &'static str) {
        self.remark(self.since(start), Remark::Ibm(what));
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.remark(span, Remark::Warning(message.into()));
    }

    pub fn nest(&self) -> Result<Level> {
        self.shared.nesting.enter().map_err(|deep| Problem::new(self.here(), deep.to_string()))
    }

    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.iter().take_while(|&&byte| wanted(byte)).count();
        self.at += length;
        std::str::from_utf8(&rest[..length]).unwrap_or_default()
    }

    pub fn digits(&mut self) -> &'a str {
        self.take_while(|byte| byte.is_ascii_digit())
    }

    pub fn sees_digit(&self) -> bool {
        self.peek().is_ascii_digit()
    }

    pub fn unsigned(&mut self, what: &str) -> Result<u64> {
        let start = self.at;
        match self.digits() {
            "" => self.expected(what),
            digits => {
                digits.parse().or_else(|_| refuse(self.since(start), "this number is too large"))
            }
        }
    }

    pub fn label(&mut self) -> Result<Label> {
        let start = self.at;
        match self.unsigned("a statement label")? {
            number @ 1..=GREATEST_LABEL => {
                Ok(Label { number: number as u32, span: self.since(start) })
            }
            _ => refuse(self.since(start), "a statement label is a number from 1 to 99999"),
        }
    }

    pub fn name(&mut self) -> Result<Name> {
        if !is_letter(self.peek()) {
            return self.expected("a name");
        }
        let start = self.at;
        let text = self.take_while(is_name_character);
        let span = self.since(start);
        if self.peek() == b'_' {
            return Err(Problem::later(self.here(), "`_` in a name", Later::Fortran90));
        }
        if text.len() > LONGEST_NAME {
            return refuse(span, format!("a name may have at most {LONGEST_NAME} characters"));
        }
        let names = &mut self.shared.names;
        let text = names.get(text).cloned().unwrap_or_else(|| {
            let text = Rc::<str>::from(text);
            names.insert(text.clone());
            text
        });
        Ok(Name { text, span })
    }

    pub fn text(&mut self) -> Option<Rc<Text>> {
        let texts = &self.statement.texts;
        let found = texts.binary_search_by_key(&self.at, |(at, _)| *at).ok()?;
        self.at += 1;
        Some(texts[found].1.clone())
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::with_capacity(1);
        loop {
            self.check_item_follows()?;
            items.push(item(self)?);
            if !self.eat(",") {
                return Ok(items);
            }
        }
    }

    /// Items to the end of the statement. The old compilers did without the comma after a `)` or a
    /// `/`, and passed over one at the end.
    pub fn loose_list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while items.is_empty() || !self.at_end() {
            self.check_item_follows()?;
            items.push(item(self)?);
            self.eat(",");
        }
        Ok(items)
    }

    /// An item, and the comma that must follow it.
    pub fn before_comma<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let item = item(self)?;
        self.expect(",").map(|()| item)
    }

    pub fn parenthesised<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (open, _level) = (self.at, self.nest()?);
        self.expect("(")?;
        let value = inside(self)?;
        self.close(open)?;
        Ok(value)
    }

    pub fn parenthesised_list<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.parenthesised(|parser| parser.list(item))
    }

    /// Refuses the gaps that a slip leaves in a list.
    pub fn check_item_follows(&self) -> Result<()> {
        let previous = self.at.checked_sub(1).map(|at| self.statement.bytes[at]);
        let message = match (previous, self.peek()) {
            (Some(b','), b',') => "there is nothing between these two commas",
            (Some(b','), b')') => "there is nothing between the comma and this `)`",
            (Some(b'('), b',') => "there is nothing between the `(` and this comma",
            (Some(b'('), b')') => "there is nothing between these parentheses",
            _ => return Ok(()),
        };
        refuse(self.here(), message)
    }
}

/// The length of the parenthesised group at the start of `bytes`, if it is closed.
pub fn group_length(bytes: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let closes = |&byte: &u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth <= 0
    };
    bytes.iter().position(closes).filter(|_| bytes.starts_with(b"(")).map(|at| at + 1)
}

/// Whether `mark` occurs outside all the parentheses that open in `bytes`.
pub fn has_outer(bytes: &[u8], mark: u8) -> bool {
    let mut depth = 0;
    bytes.iter().any(|&byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0 && byte == mark
    })
}

/// Whether `bytes` start with an implied DO.
pub fn starts_implied_loop(bytes: &[u8]) -> bool {
    group_length(bytes).is_some_and(|length| has_outer(&bytes[1..length - 1], b'='))
}

/// What follows the `=` if `bytes` start with `name =` or `name (...) =`.
pub fn after_target(bytes: &[u8]) -> Option<&[u8]> {
    bytes.first().filter(|&&first| is_letter(first))?;
    let rest = &bytes[bytes.iter().position(|&byte| !is_name_character(byte))?..];
    rest[group_length(rest).unwrap_or(0)..]
        .strip_prefix(b"=")
        .filter(|rest| !rest.starts_with(b"="))
}
