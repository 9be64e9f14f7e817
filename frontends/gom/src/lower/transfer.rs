//! Formatted input and output, and the lists that other statements share with them.

use oldiron_ir::{
    Condition, Service, Value,
    gom::{Manner, WORD_BYTES},
};

use super::{Lowerer, WORD, mts::MAX_RECORD, place::Place, text::is_substring};
use crate::{
    Mode, Result,
    ast::{Device, Direction, Expr, Item, Transfer},
    error,
    literal::Literal,
    resolve::{Shape, VariableId},
};

/// One element of a list, once its iterations have been spread out.
#[derive(Clone, Copy)]
pub(super) enum Element<'e> {
    Single(&'e Expr),
    Block(&'e Expr, &'e Expr),
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn transfer(&mut self, transfer: &'a Transfer) -> Result<()> {
        let unit = self.device(&transfer.device)?;
        let is_input = transfer.direction != Direction::Write;
        let Some(format) = &transfer.format else {
            return self.binary_transfer(unit, is_input, &transfer.items);
        };
        let (address, length, layout) = self.format(format)?;
        let look = if transfer.direction == Direction::Look { Manner::LOOK } else { 0 };
        let manner = self.manner(transfer.code.is_some(), layout | look);
        let service = if is_input { Service::GomRead } else { Service::GomWrite };
        self.code.service(service, &[unit, address, length, manner]);
        for &id in &self.symbols.format_variables {
            if self.symbols[id].dummy().is_some() || self.is_field(&self.symbols[id]) {
                return error(
                    self.symbols[id].span,
                    "a format variable cannot be a dummy or in a record",
                );
            }
            let address = self.address_of(id)?;
            self.offer_variable(id, address)?;
        }
        let stopped = (is_input && transfer.code.is_some()).then(|| self.code.new_block());
        self.each_element(&transfer.items, &mut |it, element| {
            it.transmit(element, is_input)?;
            if let Some(stopped) = stopped {
                let code = it.code.query(Service::GomStatus, &[], WORD);
                let has_stopped = it.code.compare_with(Condition::Ne, code, 0);
                it.code.jump_if(has_stopped, stopped);
            }
            Ok(())
        })?;
        stopped.into_iter().for_each(|stopped| self.code.start_block(stopped));
        self.finish_transfer(transfer.code.as_ref())
    }

    pub(super) fn manner(&mut self, has_code: bool, others: u8) -> Value {
        let code = if has_code { Manner::RETURN_CODE } else { 0 };
        self.word(others | code | if self.is_mad() { Manner::MAD } else { 0 })
    }

    pub(super) fn finish_transfer(&mut self, code: Option<&Expr>) -> Result<()> {
        let value = self.code.query(Service::GomFinish, &[], WORD);
        code.map_or(Ok(()), |variable| self.store_return_code(variable, value))
    }

    pub(super) fn device(&mut self, device: &Device) -> Result<Value> {
        match device {
            Device::Named(unit) => Ok(self.word(*unit)),
            Device::Unit(unit) => self.unit_number(unit),
        }
    }

    pub(super) fn unit_number(&mut self, unit: &Expr) -> Result<Value> {
        match self.operand(unit)? {
            it if it.mode == Mode::Pointer => Ok(it.value),
            it if it.mode.is_arithmetic() => Ok(self.convert_number(it, Mode::Integer).value),
            other => error(
                unit.span,
                format!("a unit is an integer or a FDUB pointer, and this is {}", other.mode),
            ),
        }
    }

    /// The address of a format, a bound on its length, and the manner in which it is held.
    fn format(&mut self, format: &Expr) -> Result<(Value, Value, u8)> {
        let (address, length) = self.region(format)?;
        let variable = self.named(format).filter(|it| it.dummy().is_none());
        let is_shared = variable
            .and_then(|it| it.home)
            .is_some_and(|(area, _)| self.symbols.areas[area].members.len() > 1);
        let length =
            if is_shared && !self.is_string(format) { self.word(MAX_RECORD) } else { length };
        match self.place_mode(format).unwrap_or(Mode::Character) {
            mode if mode.is_text() => Ok((address, length, 0)),
            Mode::Float if variable.is_some_and(|it| it.shape == Shape::Scalar) && !is_shared => {
                error(format.span, "this variable holds no format: it has no VECTOR VALUES")
            }
            mode if self.is_mad() && mode.size() == WORD_BYTES => {
                Ok((address, length, Manner::WORDS))
            }
            Mode::Integer => Ok((address, length, 0)),
            mode => error(format.span, format!("a format must be CHARACTER, and this is {mode}")),
        }
    }

    /// Tells the runtime of a variable that a format or a data card may name.
    pub(super) fn offer_variable(&mut self, id: VariableId, address: Value) -> Result<()> {
        let variable = &self.symbols[id];
        let (rank, base) = match &variable.shape {
            Shape::Array(array) if self.symbols[array.vector.0].dummy().is_none() => (
                if array.bounds.is_empty() { -1 } else { array.bounds.len() as i64 },
                self.base_address(variable)?,
            ),
            _ => (0, self.code.distance(0)),
        };
        let [mode, elements, rank] =
            [variable.mode as i64, variable.elements, rank].map(|it| self.word(it));
        let name = self.message(&variable.name);
        self.code.service(Service::GomVariable, &[name, mode, address, elements, rank, base]);
        Ok(())
    }

    pub(super) fn each_element(
        &mut self,
        items: &'a [Item],
        visit: &mut dyn FnMut(&mut Self, Element<'a>) -> Result<()>,
    ) -> Result<()> {
        for item in items {
            let outcome = match item {
                Item::Single(single) => visit(self, Element::Single(single)),
                Item::Block(first, last) => visit(self, Element::Block(first, last)),
                Item::Iteration(control, items) => {
                    self.iterate(control, |it| it.each_element(items, visit))
                }
            };
            self.report(outcome);
        }
        Ok(())
    }

    fn transmit(&mut self, element: Element, is_input: bool) -> Result<()> {
        let (Element::Single(first) | Element::Block(first, _)) = element;
        if is_input {
            self.check_changeable(first)?;
        }
        match element {
            Element::Block(first, last) => {
                let (first, last) = self.block(first, last)?;
                if !is_input {
                    self.check_block_is_set(&first, &last);
                }
                self.send_block(&first, &last);
                self.convert_own_terms();
            }
            Element::Single(single) if is_substring(single) => {
                self.send_text(single, is_input)?;
                self.convert_own_terms();
            }
            Element::Single(single) => self.through_storage(single, is_input, |it, place| {
                it.send_item(place);
                it.convert_own_terms();
            })?,
        }
        Ok(())
    }

    pub(super) fn block(&mut self, first: &Expr, last: &Expr) -> Result<(Place, Place)> {
        let area = |end| self.named(end)?.home.map(|(area, _)| area);
        if area(first).zip(area(last)).is_some_and(|(first, last)| first != last) {
            return error(
                first.span.to(last.span),
                "a block must lie within one array, common section or record",
            );
        }
        Ok((self.place(first)?, self.place(last)?))
    }

    pub(super) fn send_block(&mut self, first: &Place, last: &Place) {
        let mode =
            self.word(if first.mode.is_text() { Mode::Character } else { first.mode } as i64);
        self.code.service(Service::GomBlock, &[mode, first.address, last.address]);
    }

    pub(super) fn send_text(&mut self, string: &Expr, is_input: bool) -> Result<()> {
        let text = self.text(string)?;
        if !is_input {
            self.check_text_is_set(string, text, None);
        }

        self.code.service(Service::GomText, &[text.address, text.length]);
        Ok(())
    }

    /// A format may take more than one element from an item, as `C20` does from a string's first.
    pub(super) fn send_item(&mut self, place: &Place) {
        let is_part = place.mode == Mode::Varying && !place.subscripts.is_empty();
        let declared = place
            .variable
            .map(|id| self.symbols[id].elements)
            .filter(|_| place.mode == Mode::Varying && !is_part);
        let room = declared.or(place.elements).map_or(MAX_RECORD, |it| it * place.mode.size());
        let [mode, room] = [if is_part { Mode::Character } else { place.mode } as i64, room]
            .map(|it| self.word(it));
        self.code.service(Service::GomItem, &[mode, place.address, room]);
    }

    /// Lets `serve` at an item in storage. A value or a plain scalar goes by way of the buffer.
    pub(super) fn through_storage(
        &mut self,
        item: &Expr,
        is_input: bool,
        serve: impl FnOnce(&mut Self, &Place),
    ) -> Result<()> {
        let literal = self.literal_in(item)?;
        let is_text = matches!(&literal, Some(Literal::Text(codes)) if self.stays_text(codes));
        let is_value = !is_text && (literal.is_some() || self.place_mode(item).is_none());
        if is_value && !is_input {
            let value = self.operand(item)?;
            let buffer = Place { elements: Some(1), ..Place::at(self.buffer(), value.mode) };
            self.store(&buffer, value);
            serve(self, &buffer);
            return Ok(());
        }
        let place = self.place(item)?;
        if !is_input {
            self.check_is_set(&place);
        }
        match self.is_plain_scalar(item) {
            // Even an output format may store into a halfword, with `&STATUS`.
            true => self.by_way_of_buffer(&place, is_input || place.mode == Mode::Short, serve),
            false => serve(self, &place),
        }
        Ok(())
    }

    pub(super) fn by_way_of_buffer<T>(
        &mut self,
        place: &Place,
        may_change: bool,
        serve: impl FnOnce(&mut Self, &Place) -> T,
    ) -> T {
        let buffer = Place { address: self.buffer(), elements: Some(1), ..place.clone() };
        let old = self.code.load(place.mode.stored(), place.address);
        self.code.store(buffer.address, old);
        let outcome = serve(self, &buffer);
        if may_change {
            let new = self.code.load(place.mode.stored(), buffer.address);
            self.code.store(place.address, new);
        }
        outcome
    }

    /// MAD's binary tapes hold the same records as FORTRAN's.
    fn binary_transfer(&mut self, unit: Value, is_input: bool, items: &'a [Item]) -> Result<()> {
        let (catch, words) = (self.word(0), self.word(oldiron_ir::Item::Integer as i64));
        match is_input {
            true => self.code.service(Service::ReadBinary, &[unit, catch]),
            false => self.code.service(Service::WriteBinary, &[unit]),
        }
        self.each_element(items, &mut |it, element| {
            it.words_of(element, is_input, |it, first, last| {
                let count = it.elements_between(first, last, WORD_BYTES);
                it.code.service(Service::Array, &[words, first, count]);
            })
        })?;
        self.code.query(Service::Finish, &[], WORD);
        Ok(())
    }

    /// Lets `serve` at the addresses of the first and the last word of an element.
    pub(super) fn words_of(
        &mut self,
        element: Element,
        is_input: bool,
        serve: impl FnOnce(&mut Self, Value, Value),
    ) -> Result<()> {
        let (Element::Single(first) | Element::Block(first, _)) = element;
        if self.place_mode(first).is_some_and(|mode| mode.size() != WORD_BYTES) {
            return error(first.span, "only a variable of one word can stand here");
        }
        match element {
            Element::Single(single) => self.through_storage(single, is_input, |it, place| {
                serve(it, place.address, place.address)
            }),
            Element::Block(first, last) => self
                .block(first, last)
                .map(|(first, last)| serve(self, first.address, last.address)),
        }
    }

    pub(super) fn move_tape(&mut self, service: Service, unit: &Expr) -> Result<()> {
        let unit = self.unit_number(unit)?;
        self.code.service(service, &[unit]);
        Ok(())
    }
}
