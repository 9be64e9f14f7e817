//! File operations (chapter IX), with the function codes of Appendix F.

use oldiron_frontend::{Span, layout::Structure};
use rustc_hash::FxHashSet;

use super::{Resolved, Resolver, Set};
use crate::{
    ast::{self, FormulaKind, Io, Name, Number},
    program::{
        Action, FileOperation, FileRequest, FirstWord, Formula, Initial, Preset, Role, Statement,
        Storage, TableId,
    },
    types::ItemType,
};

const IN_CODES: &[u8] = &[1, 2, 4, 5, 6];
const OUT_CODES: &[u8] = &[1, 2, 3, 4];
const TRANSMISSION_CODES: &[u8] = &[0, 1, 3, 4, 5, 6, 7];
const LAST_READING_CODE: u64 = 1;
/// A segment mark has no data, so it may be written with either kind of list.
const MANIPULATION_CODES: &[u8] = &[7, 8, 9, 10, 11, 12];

/// The status of a file before its first request.
const NULL_STATUS: i128 = 1;

/// The numbers of the IO statements, and those that are waited for.
#[derive(Default)]
pub struct Requests {
    made: FxHashSet<u16>,
    awaited: Vec<(u16, Span)>,
}

impl Resolver<'_> {
    pub(super) fn file(&mut self, name: &Name, ty: &ItemType, unit: u8) {
        let Ok(item) = self.scalar(name, ty, Role::File(unit)) else { return self.broken(name) };
        let null =
            Preset { offset: 0, value: Initial::Number(NULL_STATUS), position: name.span.start };
        self.program.items[item].presets.push(null);
        self.bind(name, Set::Item(item));
    }

    /// IN or OUT.
    pub(super) fn control(&mut self, output: bool, code: Number, file: &Name) -> Resolved<Action> {
        match output {
            true => self.request(file, code, ("OUT", OUT_CODES), FileOperation::Out),
            false => self.request(file, code, ("IN", IN_CODES), FileOperation::In),
        }
    }

    /// A request is complete when its statement is, so the terminal action follows at once.
    pub(super) fn io(&mut self, io: &Io, span: Span, code: &mut Vec<Statement>) -> Resolved<()> {
        if !self.requests.made.insert(io.number) {
            self.error(span, format!("another statement is IO{} already", io.number));
        }
        let storage = io.first_word.as_ref().map(|first| self.storage(first, io.count.as_ref()));
        let codes = match storage {
            Some(_) => ("an IO statement with data", TRANSMISSION_CODES),
            None => ("an IO statement without data", MANIPULATION_CODES),
        };
        let storage = storage.transpose()?;
        if let Some(storage) = storage.as_ref().filter(|_| io.code.value > LAST_READING_CODE) {
            let area = match &storage.first {
                FirstWord::Area(area, _) => *area,
                FirstWord::Entry(entry) => self.program.tables[entry.table].area,
            };
            self.program.areas[area].is_read_raw = true;
        }
        let operation = FileOperation::Io(storage.map(Box::new));
        let request = self.request(&io.file, io.code, codes, operation)?;
        code.push(Statement { position: span.start, action: request });
        let Some(name) = &io.action else { return Ok(()) };
        let action = Action::Call(self.call(name, &[])?);
        code.push(Statement { position: span.start, action });
        Ok(())
    }

    pub(super) fn wait(&mut self, number: u16, span: Span) {
        self.requests.awaited.push((number, span));
    }

    pub(super) fn check_waits(&mut self) {
        for (number, span) in std::mem::take(&mut self.requests.awaited) {
            if !self.requests.made.contains(&number) {
                self.error(span, format!("there is no statement IO{number} to wait for"));
            }
        }
    }

    fn request(
        &mut self,
        name: &Name,
        code: Number,
        (statement, codes): (&str, &[u8]),
        operation: FileOperation,
    ) -> Resolved<Action> {
        let set = self.declared(name)?;
        let (Set::Item(file), Some(Role::File(unit))) = (set, self.role(set)) else {
            return Err(self.misused(name, set, "a file"));
        };
        let Some(&code) = codes.iter().find(|&&known| u64::from(known) == code.value) else {
            let list = codes.iter().map(u8::to_string).collect::<Vec<_>>().join(", ");
            return Err(
                self.error(code.span, format!("the function codes of {statement} are {list}"))
            );
        };
        Ok(Action::File(FileRequest { file, unit, code, operation }))
    }

    /// The combinations in the table of section IX.C.
    fn storage(&mut self, first: &ast::Formula, count: Option<&ast::Formula>) -> Resolved<Storage> {
        let span = count.unwrap_or(first).span;
        let count = count.map(|count| self.length(count)).transpose()?;
        let (first, table, nent) = self.first_word(first)?;
        let table = table.map(|table| self.program.tables[table].shape);
        let counted = count.as_ref().is_some_and(|count| count.constant() != Some(0));
        let whole = count.is_none() && matches!(first, FirstWord::Area(..));
        let count = match (table, count) {
            (Some(shape), _) if counted && shape.structure == Structure::Parallel => {
                return Err(self.error(span, "a parallel table is transmitted only as a whole"));
            }
            (_, Some(count)) if counted => count,
            _ if nent => Formula::integer(0, span.start),
            (Some(shape), _) if whole => Formula::integer(shape.entries, span.start),
            _ => {
                let what = if table.is_some() { "entries" } else { "words" };
                return Err(
                    self.error(span, format!("the number of {what} is needed, and is 1 or more"))
                );
            }
        };
        Ok(Storage { first, nent, count, width: table.map_or(1, |shape| shape.width) })
    }

    fn length(&mut self, count: &ast::Formula) -> Resolved<Formula> {
        let length = self.numeric(count)?;
        if !length.mode().is_integer() || length.constant().is_some_and(|it| it < 0) {
            return Err(
                self.error(count.span, "the length to transmit is an integer, not negative")
            );
        }
        Ok(length)
    }

    /// The first word, the table that it is in, and whether it is the NENT word.
    fn first_word(&mut self, first: &ast::Formula) -> Resolved<(FirstWord, Option<TableId>, bool)> {
        let (area, table, nent) = match &first.kind {
            FormulaKind::Nent(name) => {
                let table = self.designated_table(name)?;
                (self.program.tables[table].area, Some(table), true)
            }
            FormulaKind::Named(name, subscripts) => match (self.set(name)?, &subscripts[..]) {
                (Set::Table(table), [subscript]) => {
                    return Ok((
                        FirstWord::Entry(self.entry(name, subscript)?),
                        Some(table),
                        false,
                    ));
                }
                (Set::Table(table), []) => (self.program.tables[table].area, Some(table), false),
                (_, []) => (self.whole_area(name)?, None, false),
                _ => {
                    return Err(
                        self.error(first.span, "only a table is transmitted from a subscript")
                    );
                }
            },
            _ => {
                return Err(
                    self.error(first.span, "a simple item, an array or a table is needed here")
                );
            }
        };
        self.program.areas[area].shared = true;
        Ok((FirstWord::Area(area, (table.is_some() && !nent).into()), table, nent))
    }
}
