//! File operations and direct code (chapters IX and X).

use oldiron_frontend::StatusList;

use super::{Parsed, Parser};
use crate::{
    ast::{Declaration, DirectCode, Io, Name, Number, StatementKind},
    constant::Constant,
    token::{Mark, Symbol, Word},
    types::{ItemType, WORD_BITS},
};

const LAST_UNIT: u64 = 99;

impl Parser<'_> {
    pub(super) fn file(&mut self, name: Name) -> Parsed<Declaration> {
        let values: StatusList = self.status_list();
        let span = self.span();
        let unit = match self.peek() {
            Symbol::Name(code) => code.strip_prefix('R').and_then(|digits| digits.parse().ok()),
            Symbol::Letter('R') => {
                self.advance();
                self.constant_at(0).and_then(|it| match it {
                    Constant::Integer(unit) => u64::try_from(*unit).ok(),
                    _ => None,
                })
            }
            _ => None,
        };
        let unit = unit.ok_or_else(|| self.expected("a logical file code such as R06"))?;
        self.advance();
        if unit > LAST_UNIT {
            return Err(self.error(self.since(span), "a logical file code is R00 to R99"));
        }
        self.terminator()?;
        let ty = ItemType::Status { bits: WORD_BITS - 1, values: values.into() };
        Ok(Declaration::File { name, ty, unit: unit as u8 })
    }

    /// IN or OUT.
    pub(super) fn control(&mut self, output: bool) -> Parsed<StatementKind> {
        self.advance();
        let (code, file) = self.parenthesised(Self::request)?;
        Ok(StatementKind::Control { output, code, file })
    }

    pub(super) fn io(&mut self, number: u16) -> Parsed<StatementKind> {
        self.advance();
        self.parenthesised(|parser| {
            let (code, file) = parser.request()?;
            let action = parser.after_comma(Self::terminal_action)?.flatten();
            let first_word = parser.after_comma(Self::primary)?;
            let count = parser.after_comma(Self::formula)?;
            Ok(StatementKind::Io(Io { number, code, file, action, first_word, count }.into()))
        })
    }

    pub(super) fn wait(&mut self) -> Parsed<StatementKind> {
        self.parenthesised(|parser| match *parser.peek() {
            Symbol::Io(number) => {
                parser.advance();
                Ok(StatementKind::Wait(number))
            }
            _ => Err(parser.expected("IO and its number")),
        })
    }

    pub(super) fn direct(&mut self) -> StatementKind {
        let (span, mut code) = (self.advance(), Vec::new());
        while !self.eat(Word::Jovial) {
            let start = self.at;
            match self.peek().clone() {
                Symbol::MachineCode(text) => code.push(DirectCode::Machine(text, self.advance())),
                _ if self.at_list_end() => {
                    self.error(span, "the JOVIAL that closes this DIRECT is missing");
                    break;
                }
                _ => code.extend(self.assign().inspect_err(|_| self.recover(start)).ok()),
            }
        }
        StatementKind::Direct(code)
    }

    fn request(&mut self) -> Parsed<(Number, Name)> {
        let code = self.number("a function code")?;
        self.expect(Mark::Comma)?;
        Ok((code, self.name("a file's name")?))
    }

    fn after_comma<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.eat(Mark::Comma).then(|| parse(self)).transpose()
    }

    fn terminal_action(&mut self) -> Parsed<Option<Name>> {
        if self.constant_at(0) == Some(&Constant::Integer(0)) {
            self.advance();
            return Ok(None);
        }
        let name = self.optional_name();
        name.ok_or_else(|| self.expected("a procedure's name or 0, as the terminal action"))
            .map(Some)
    }

    fn assign(&mut self) -> Parsed<DirectCode> {
        let labels = self.labels();
        self.expect(Word::Assign)?;
        let to_accumulator = self.is('A');
        let (precision, variable) = if to_accumulator {
            let precision = self.accumulator()?;
            self.expect(Mark::Equals)?;
            (precision, self.primary()?)
        } else {
            let variable = self.primary()?;
            self.expect(Mark::Equals)?;
            (self.accumulator()?, variable)
        };
        self.terminator()?;
        Ok(DirectCode::Assign { labels, variable, precision, to_accumulator })
    }

    fn accumulator(&mut self) -> Parsed<Option<i32>> {
        self.expect('A')?;
        self.parenthesised(|it| (!it.is(Mark::Close)).then(|| it.precision()).transpose())
    }
}
