//! Constants, and the presets that they give to items (section 4).

use std::rc::Rc;

use oldiron_frontend::{Name, Span, StatusList};
use oldiron_machine::mask;

use super::{Parsed, Parser};
use crate::{
    WORD_BITS,
    program::{Constant, Home, Item, ItemId, Preset, Type},
    token::{Mark, Symbol, Word},
};

impl Parser<'_> {
    /// A constant with any sign. `statuses` is the list of a status constant.
    pub(super) fn constant(&mut self, statuses: Option<&Type>) -> Parsed<Constant> {
        let negative = !self.eat(Mark::Plus) && self.eat(Mark::Minus);
        let span = self.span();
        let constant = match self.peek().clone() {
            Symbol::Integer(bits) => Constant::Word(bits),
            Symbol::Real(value) => Constant::Real(value),
            Symbol::Text(codes) if !negative => Constant::Text(codes),
            Symbol::Word(word @ (Word::True | Word::False)) => {
                Constant::Word((word == Word::True).into())
            }
            Symbol::Status { list, value } => {
                let list = match (&*list, statuses) {
                    ("S", Some(Type::Status(list))) => list.clone(),
                    ("S", _) => self.only_list(&value, span)?,
                    _ => self.status_list(&Name { text: list, span })?,
                };
                Constant::Word(self.status_value(&list, &value, span)?)
            }
            _ => return Err(self.expected("a constant")),
        };
        self.advance();
        Ok(if negative { constant.negated() } else { constant })
    }

    /// An integer constant within limits.
    pub(super) fn bounded(&mut self, what: &str, least: i64, most: i64) -> Parsed<i64> {
        let span = self.span();
        let value = self.constant(None)?.integer().filter(|value| (least..=most).contains(value));
        value
            .ok_or_else(|| self.error(span, format!("{what} is an integer from {least} to {most}")))
    }

    pub(super) fn status_value(
        &mut self,
        list: &StatusList,
        value: &str,
        span: Span,
    ) -> Parsed<u64> {
        list.value(value)
            .ok_or_else(|| self.error(span, format!("{value} is not in this status list")))
    }

    /// The list of a status constant that has no item to go by.
    pub(super) fn only_list(&mut self, value: &str, span: Span) -> Parsed<Rc<StatusList>> {
        let lists = self.scopes.iter().flat_map(|scope| scope.status_lists.values());
        match &lists.filter(|list| list.value(value).is_some()).take(2).collect::<Vec<_>>()[..] {
            [only] => Ok(Rc::clone(only)),
            [] => Err(self.error(span, format!("no status list has {value}"))),
            _ => Err(self
                .error(span, format!("several lists have {value}: put one's name in place of S"))),
        }
    }

    /// A preset is stored as it is written, whatever the item's type.
    pub(super) fn preset(
        &mut self,
        item: ItemId,
        offset: u64,
        value: Constant,
        span: Span,
    ) -> Parsed<()> {
        let Item { name, extent, area, is_based, .. } = &self.program.items[item];
        let size = extent.size.min(WORD_BITS) as u32;
        let fits = match value {
            Constant::Word(bits) => {
                [0, mask(WORD_BITS as u32 - size)].contains(&(u128::from(bits) >> size))
            }
            Constant::Real(_) => (extent.first, size) == (0, WORD_BITS as u32),
            Constant::Text(_) => true,
        };
        if !fits {
            return Err(
                self.error(span, format!("this constant does not fit the {size} bits of {name}"))
            );
        }
        let ignored = match &self.program.areas[*area].home {
            _ if *is_based => "a based array has no storage",
            Home::Imported => "the storage is another module's",
            Home::Common(block, _) if block.is_empty() => "blank common is never preset",
            Home::Common(..) if !self.program.presets_common => {
                "there is no CONTROL PRESET before it"
            }
            _ => {
                self.program.presets.push(Preset { item, offset, value, position: span.start });
                return Ok(());
            }
        };
        self.lexer
            .diagnostics
            .warning(name.span, format!("the preset of {name} is ignored: {ignored}"));
        Ok(())
    }
}
