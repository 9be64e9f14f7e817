//! Data declarations (chapter VI) and the COMPOOL list.

use oldiron_frontend::{Span, layout::Structure};

use super::{Parsed, Parser};
use crate::{
    ast::{Array, Declaration, Entry, Length, Name, Overlay, Packing, Table, TableItem},
    token::{Mark, Symbol, Word},
};

impl Parser<'_> {
    pub(super) fn at_declaration(&self) -> bool {
        use Word::*;
        match self.peek() {
            Symbol::Word(word) => matches!(
                word,
                Array | Close | Define | File | Item | Mode | Overlay | Proc | Switch | Table
            ),
            Symbol::Name(name) if &**name == "COMPOOL" => self.is_at(1, Begin),
            _ => self.at_string(),
        }
    }

    /// There is nothing to give for a DEFINE, or for some declarations in error.
    pub(super) fn declaration(&mut self) -> Option<Declaration> {
        let (start, first, span) = (self.at, self.peek().clone(), self.span());
        let string = self.at_string();
        self.advance();
        let name = self.optional_name();
        self.at = start + 1;
        let parsed = match first {
            Symbol::Word(Word::Define) => return None,
            Symbol::Word(Word::Table) => return self.table(span).map(Declaration::Table),
            Symbol::Word(Word::Proc) => return self.procedure(span),
            Symbol::Word(Word::Mode) => self.description().map(Declaration::Mode),
            Symbol::Word(Word::Overlay) => self.overlay().map(Declaration::Overlay),
            Symbol::Word(word) => self.named_declaration(word),
            _ if string => Err(self.error(span, "GE JOVIAL has no STRING items")),
            _ => self.pool_list(span),
        };
        parsed.ok().or_else(|| {
            self.recover(start);
            if self.at_preset_list() {
                _ = self.preset_list();
            }
            name.filter(|_| first != Word::Overlay.into()).map(Declaration::Broken)
        })
    }

    fn at_string(&self) -> bool {
        self.is(Symbol::Name("STRING".into())) && matches!(self.token(1).kind, Symbol::Name(_))
    }

    fn named_declaration(&mut self, word: Word) -> Parsed<Declaration> {
        let name = self.name(&format!("the name after {}", word.text()))?;
        match word {
            Word::Item => Ok(Declaration::Item(name, self.description()?)),
            Word::Array => self.array(name).map(Declaration::Array),
            Word::File => self.file(name),
            Word::Switch => self.switch(name).map(Declaration::Switch),
            _ => self.close(name),
        }
    }

    fn array(&mut self, name: Name) -> Parsed<Array> {
        let mut dimensions = vec![self.count("a dimension")?];
        while self.is_number_at(0) {
            dimensions.push(self.count("a dimension")?);
        }
        let ty = self.item_type(false)?;
        self.terminator()?;
        let presets = self.at_preset_list().then(|| self.preset_list().ok()).flatten();
        Ok(Array { name, dimensions, ty, presets })
    }

    fn count(&mut self, what: &str) -> Parsed<u64> {
        let count = self.number(what)?;
        if count.value == 0 {
            return Err(self.error(count.span, format!("{what} cannot be zero")));
        }
        Ok(count.value)
    }

    fn overlay(&mut self) -> Parsed<Overlay> {
        let name = |parser: &mut Self| parser.name("a name to overlay");
        let sequences = self.separated(Mark::Equals, |it| it.separated(Mark::Comma, name))?;
        self.terminator()?;
        Ok(Overlay { sequences })
    }

    fn pool_list(&mut self, span: Span) -> Parsed<Declaration> {
        self.advance();
        let names = std::iter::from_fn(|| self.optional_name()).collect();
        if !self.eat(Word::End) {
            self.expected("a name or END in the COMPOOL list");
        }
        Ok(Declaration::Pooled(span, names))
    }

    /// A table whose heading is in error still declares its items, so that they can be used.
    fn table(&mut self, span: Span) -> Option<Table> {
        let (start, name) = (self.at, self.optional_name());
        let mut table =
            Table { span, name, length: None, structure: None, packing: None, entry: None };
        match self.table_heading(&mut table) {
            Ok(true) => return Some(table),
            Ok(false) => {}
            Err(_) => {
                self.recover(start);
                table.length.get_or_insert(Length { entries: 1, variable: true });
                if !self.is(Word::Begin) {
                    return None;
                }
            }
        }
        let specified = matches!(table.packing, Some(Packing::Specified(_)));
        table.entry = Some(self.entry_description(specified).into());
        Some(table)
    }

    /// Says whether it is a like table.
    fn table_heading(&mut self, table: &mut Table) -> Parsed<bool> {
        let variable = self.eat('V');
        if variable || self.eat('R') {
            table.length = Some(Length { entries: self.count("a table's length")?, variable });
        }
        let structures = [('S', Structure::Serial), ('P', Structure::Parallel)];
        table.structure = structures.into_iter().find(|it| self.eat(it.0)).map(|it| it.1);
        table.packing = match self.is_number_at(0) {
            true => Some(Packing::Specified(self.count("an entry's width")?)),
            false => self.packing(),
        };
        let specified = matches!(table.packing, Some(Packing::Specified(_)));
        let like = table.name.is_some() && !specified && self.eat('L');
        if !like && table.length.is_none() {
            return Err(self.expected("R or V and the number of entries"));
        }
        self.terminator()?;
        Ok(like)
    }

    fn packing(&mut self) -> Option<Packing> {
        let packings = [('N', Packing::None), ('M', Packing::Dense), ('D', Packing::Dense)];
        packings.into_iter().find(|it| self.eat(it.0)).map(|it| it.1)
    }

    fn entry_description(&mut self, specified: bool) -> Entry {
        let (begin, mut entry) = (self.span(), Entry::default());
        if !self.eat(Word::Begin) {
            self.error(begin, "the BEGIN before this table's items is missing");
        }
        let first = self.at;
        while self.is(Word::Item) || self.is(Word::Overlay) || self.at_string() {
            self.entry_declaration(specified, &mut entry);
        }
        if self.at == first && self.is(Word::End) {
            self.error(begin, "a table needs at least one item");
        }
        if !self.eat(Word::End) {
            self.error(self.span(), "the END of the table before this is missing");
        }
        entry
    }

    fn entry_declaration(&mut self, specified: bool, entry: &mut Entry) {
        let (start, is_item) = (self.at, self.is(Word::Item));
        if !is_item {
            match self.declaration() {
                Some(Declaration::Overlay(overlay)) if specified => {
                    let message = "a specified table has no OVERLAY: give the items their places";
                    self.error(overlay.sequences[0][0].span, message);
                }
                Some(Declaration::Overlay(overlay)) => entry.overlays.push(overlay),
                Some(Declaration::Broken(name)) => entry.broken.push(name),
                _ => {}
            }
            return;
        }
        self.advance();
        let name = self.name("the name after ITEM").ok();
        let item = name.clone().and_then(|name| self.table_item(name, specified).ok());
        if item.is_none() {
            self.recover(start);
            entry.broken.extend(name);
        }
        let presets = self.is(Word::Begin).then(|| self.preset_list().ok()).flatten();
        entry.items.extend(item.map(|item| TableItem { presets, ..item }));
    }

    fn table_item(&mut self, name: Name, specified: bool) -> Parsed<TableItem> {
        let (ty, mut position) = (self.item_type(specified)?, None);
        if specified {
            let word = self.number("the word that the item starts in")?;
            position = Some((word.value, self.number("the bit that the item starts at")?.value));
            self.packing();
        } else if self.is_number_at(0) {
            let message = "an item has a position only if its table's heading gives a width";
            return Err(self.error(self.span(), message));
        }
        self.terminator()?;
        Ok(TableItem { name, ty, position, presets: None })
    }
}
