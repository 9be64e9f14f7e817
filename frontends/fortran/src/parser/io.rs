//! Input and output statements.

use oldiron_ir::StandardFile;

use super::cursor::{
    Parser, after_target, group_length, is_letter, is_name_character, starts_implied_loop,
};
use crate::{
    ast::{Action, Buffer, Channel, Direction, Form, ListItem, Motion, Transfer},
    lexer::TEXT,
    report::{Later, Problem, Result, refuse},
};

type Rule = fn(&mut Parser) -> Result<Action>;

const STATEMENTS: &[(&str, Rule)] = &[
    ("READINPUTTAPE", |it| it.tape_transfer(Direction::In, true)),
    ("WRITEOUTPUTTAPE", |it| it.tape_transfer(Direction::Out, true)),
    ("READTAPE", |it| it.tape_transfer(Direction::In, false)),
    ("WRITETAPE", |it| it.tape_transfer(Direction::Out, false)),
    ("READ", |it| it.transfer(Direction::In, StandardFile::INPUT)),
    ("WRITE", |it| it.transfer(Direction::Out, StandardFile::OUTPUT)),
    ("PRINT", |it| it.print(StandardFile::OUTPUT)),
    ("PUNCH", |it| it.print(StandardFile::PUNCH)),
    ("ENCODE", |it| it.storage_transfer(Direction::Out)),
    ("DECODE", |it| it.storage_transfer(Direction::In)),
    ("REWIND", |it| Ok(Action::Position(Motion::Rewind, it.expression()?))),
    ("BACKSPACE", |it| Ok(Action::Position(Motion::Backspace, it.expression()?))),
    ("ENDFILE", |it| Ok(Action::Position(Motion::EndFile, it.expression()?))),
    ("BUFFERIN", |it| it.buffer(Direction::In)),
    ("BUFFEROUT", |it| it.buffer(Direction::Out)),
    ("FIND", |it| it.find()),
];

impl Parser<'_> {
    pub fn input_output(&mut self) -> Result<Option<Action>> {
        self.choose(STATEMENTS).map(|rule| rule(self)).transpose()
    }

    /// `(items, I=1,N)`. Parentheses around a plain list are a loop without control.
    pub fn implied_loop(&mut self, item: fn(&mut Self) -> Result<ListItem>) -> Result<ListItem> {
        self.parenthesised(|it| {
            let mut items = Vec::new();
            loop {
                it.check_item_follows()?;
                if !items.is_empty() && after_target(it.rest()).is_some() {
                    return Ok(ListItem::Loop(items, Some(it.loop_control()?.into())));
                }
                items.push(item(it)?);
                if !it.item_follows(&items) {
                    return Ok(ListItem::Loop(items, None));
                }
            }
        })
    }

    /// `file` serves if the statement names no unit.
    fn transfer(&mut self, direction: Direction, file: u16) -> Result<Action> {
        if self.sees("(") {
            self.unit_transfer(direction)
        } else {
            self.standard_transfer(direction, file)
        }
    }

    /// CDC's later compilers took `PRINT (6,10)` for a WRITE.
    fn print(&mut self, file: u16) -> Result<Action> {
        if self.sees("(") {
            self.extension(self.at - "PRINT".len(), "PRINT or PUNCH with a unit");
        }
        self.transfer(Direction::Out, file)
    }

    fn unit_transfer(&mut self, direction: Direction) -> Result<Action> {
        let transfer = self.parenthesised(|it| {
            let mut transfer = Transfer::new(direction, it.channel()?, Form::Unformatted);
            if !it.sees_keyword_after(",") && it.eat(",") {
                transfer.form = it.form()?;
            }
            while it.eat(",") {
                it.condition_label(&mut transfer)?;
            }
            Ok(transfer)
        })?;
        self.eat(",");
        self.transfer_list(transfer)
    }

    fn channel(&mut self) -> Result<Channel> {
        if self.sees("*") || self.sees_keyword_after("") {
            return Err(Problem::later(self.here(), "this way to name a unit", Later::Fortran77));
        }
        let (unit, start) = (self.expression()?, self.at);
        if !self.eat("'") {
            return Ok(Channel::Unit(unit));
        }
        self.ibm(start, "direct access");
        Ok(Channel::Direct { unit, record: self.expression()? })
    }

    fn sees_keyword_after(&self, mark: &str) -> bool {
        self.rest().strip_prefix(mark.as_bytes()).and_then(after_target).is_some()
    }

    fn condition_label(&mut self, transfer: &mut Transfer) -> Result<()> {
        let start = self.at;
        let slot = if self.eat("END=") {
            &mut transfer.end
        } else if self.eat("ERR=") {
            &mut transfer.error
        } else if self.sees_keyword_after("") {
            let keyword = format!("`{}=`", self.take_while(is_name_character));
            return Err(Problem::later(self.since(start), &keyword, Later::Fortran77));
        } else {
            return self.expected("`END=` or `ERR=`");
        };
        self.ibm(start, "END= or ERR=");
        match slot.replace(self.label()?) {
            Some(_) => refuse(self.since(start), "the statement has this label already"),
            None => Ok(()),
        }
    }

    fn form(&mut self) -> Result<Form> {
        let span = self.here();
        match self.peek() {
            b'0'..=b'9' => self.label().map(Form::Label),
            b'*' => {
                self.at += 1;
                self.warn(
                    span,
                    "`*` for a format is FORTRAN 77: it is taken as WATFOR's free format",
                );
                Ok(Form::Free)
            }
            TEXT => Err(Problem::later(span, "a format in quotes", Later::Fortran77)),
            letter if is_letter(letter) => self.variable().map(Form::Named),
            _ => self.expected("a FORMAT label or an array"),
        }
    }

    fn standard_transfer(&mut self, direction: Direction, file: u16) -> Result<Action> {
        let start = self.at - 1;
        let form = if self.sees(",") {
            self.ibm(start, "input or output without a format");
            Form::Free
        } else {
            self.extension(start, "input or output without a unit");
            self.form()?
        };
        if !self.at_end() {
            self.expect(",")?;
        }
        self.transfer_list(Transfer::new(direction, Channel::Standard(file), form))
    }

    /// FORTRAN II's `READ INPUT TAPE 5, 100, A`.
    fn tape_transfer(&mut self, direction: Direction, formatted: bool) -> Result<Action> {
        self.extension(0, "this FORTRAN II statement");
        let unit = self.expression()?;
        let form = if formatted {
            self.expect(",").and_then(|()| self.form())?
        } else {
            Form::Unformatted
        };
        self.eat(",");
        self.transfer_list(Transfer::new(direction, Channel::Unit(unit), form))
    }

    fn storage_transfer(&mut self, direction: Direction) -> Result<Action> {
        self.extension(self.at - "ENCODE".len(), "ENCODE or DECODE");
        let transfer = self.parenthesised(|it| {
            let length = it.before_comma(Self::expression)?;
            let form = it.before_comma(Self::form)?;
            Ok(Transfer::new(direction, Channel::Storage { length, start: it.variable()? }, form))
        })?;
        self.eat(",");
        self.transfer_list(transfer)
    }

    fn transfer_list(&mut self, mut transfer: Transfer) -> Result<Action> {
        while !self.at_end() {
            self.check_item_follows()?;
            transfer.items.push(self.list_item()?);
            if !self.item_follows(&transfer.items) {
                break;
            }
        }
        Ok(Action::Transfer(transfer.into()))
    }

    /// Takes the comma after the last of the items. Old decks leave it out after an implied DO.
    fn item_follows(&mut self, items: &[ListItem]) -> bool {
        let after_loop = matches!(items.last(), Some(ListItem::Loop(_, Some(_))));
        if after_loop && (self.sees("(") || is_letter(self.peek())) {
            self.extension(self.at - 1, "a list without this comma");
            return true;
        }
        self.eat(",")
    }

    fn list_item(&mut self) -> Result<ListItem> {
        if starts_implied_loop(self.rest()) || self.sees_inner_list() {
            self.implied_loop(Self::list_item)
        } else {
            self.expression().map(ListItem::Value)
        }
    }

    /// Whether parentheses come next that hold a list, and not the start of an expression or a
    /// complex constant.
    fn sees_inner_list(&self) -> bool {
        let rest = self.rest();
        let Some(length) = group_length(rest) else { return self.sees("(") };
        let inside = &rest[1..length - 1];
        let is_no_number = |&byte: &u8| byte == TEXT || is_letter(byte) && !b"ED".contains(&byte);
        let is_complex = inside.contains(&b'.') && !inside.iter().any(is_no_number);
        matches!(rest.get(length), None | Some(b',' | b')')) && !is_complex
    }

    fn buffer(&mut self, direction: Direction) -> Result<Action> {
        self.extension(0, "BUFFER IN or OUT");
        let (unit, mode) = self.pair(",", Self::expression)?;
        self.eat(",");
        let (first, last) = self.pair(",", Self::variable)?;
        Ok(Action::Buffer(Buffer { direction, unit, mode, first, last }.into()))
    }

    fn find(&mut self) -> Result<Action> {
        self.ibm(0, "direct access");
        let (unit, record) = self.pair("'", Self::expression)?;
        Ok(Action::Find(unit, record))
    }

    fn pair<T>(&mut self, mark: &str, item: fn(&mut Self) -> Result<T>) -> Result<(T, T)> {
        self.parenthesised(|it| {
            let first = item(it)?;
            it.expect(mark)?;
            Ok((first, item(it)?))
        })
    }
}

impl Transfer {
    fn new(direction: Direction, channel: Channel, form: Form) -> Self {
        Self { direction, channel, form, end: None, error: None, items: Vec::new() }
    }
}
