//! READ DATA, PRINT COMMENT and PRINT RESULTS.

use oldiron_frontend::lower::check::element_name;
use oldiron_ir::{Builder, FuncId, Linkage, Service, gom::Style};

use super::{
    Lowerer, place::Place, storage::unique_name, text::is_substring, transfer::Element,
    unset::PARENTHESES,
};
use crate::{
    Mode, Result,
    ast::{Device, Expr, ExprKind, Item, OUTER},
    error,
    literal::Literal,
    resolve::Role,
};

/// What PRINT RESULTS shows in place of a name that it does not have.
const NAMELESS: &str = "...";

impl<'a> Lowerer<'a, '_> {
    pub(super) fn read_data(
        &mut self,
        from: &Device,
        echo: Option<&Device>,
        code: Option<&Expr>,
    ) -> Result<()> {
        let unit = self.device(from)?;
        let echo = echo.map_or(Ok(self.word(-1)), |device| self.device(device))?;
        let manner = self.manner(code.is_some(), 0);
        self.code.service(Service::GomReadData, &[unit, echo, manner]);
        let reader = self.storage.data_reader.map_or_else(|| self.define_data_reader(), Ok)?;
        self.code.call(reader, &[], &[]);
        self.finish_transfer(code)
    }

    /// A function that offers each variable of the unit to the cards just read.
    fn define_data_reader(&mut self) -> Result<FuncId> {
        let code = Builder::new(
            &unique_name("read.data", &self.out.module),
            Linkage::Local,
            self.code.position,
        );
        let mut reader =
            Lowerer::new(self.program, self.symbols, OUTER, code, self.out, self.storage);
        for (id, variable) in self.symbols.variables.iter() {
            let is_data = !matches!(variable.mode, Mode::Label | Mode::Function);
            if variable.role == Role::Plain && is_data && !reader.is_field(variable) {
                let address = reader.address_of(id)?;
                let offer = |it: &mut Lowerer, place: &Place| it.offer_variable(id, place.address);
                let place = Place::at(address, variable.mode);
                match reader.is_private(variable) {
                    true => reader.by_way_of_buffer(&place, true, offer)?,
                    false => offer(&mut reader, &place)?,
                }
            }
        }
        reader.code.ret(&[]);
        let function = reader.code.finish();
        Ok(*self.storage.data_reader.insert(self.out.module.define(function)))
    }

    /// The name of an array stands here for the whole of it.
    pub(super) fn print_comment(&mut self, device: &Device, comment: &Expr) -> Result<()> {
        let unit = self.device(device)?;
        if !self.may_be_text(comment) {
            self.operand(comment)?;
            return error(comment.span, "PRINT COMMENT takes a character constant or variable");
        }
        let mut text = self.text(comment)?;
        let whole = self
            .named(comment)
            .filter(|it| it.mode == Mode::Character && comment.subscripts().is_empty());
        if let Some(array) = whole.filter(|it| !matches!(it.role, Role::Constant(_, Some(_)))) {
            text.length = self.word(array.elements);
        }
        self.check_text_is_set(comment, text, None);
        self.code.service(Service::GomPrint, &[unit, text.address, text.length]);
        Ok(())
    }

    pub(super) fn print_results(
        &mut self,
        device: &Device,
        style: Style,
        items: &'a [Item],
    ) -> Result<()> {
        let arguments = [self.device(device)?, self.word(style as i64), self.manner(false, 0)];
        self.code.service(Service::GomResults, &arguments);
        self.each_element(items, &mut |it, element| match element {
            Element::Single(single) => it.print_result(single),
            Element::Block(first, last) => {
                let (first, last) = it.block(first, last)?;
                it.check_block_is_set(&first, &last);
                it.announce(&[&first, &last]);
                it.send_block(&first, &last);
                Ok(())
            }
        })?;
        self.finish_transfer(None)
    }

    fn print_result(&mut self, item: &Expr) -> Result<()> {
        let is_text = matches!(self.literal_in(item)?, Some(Literal::Text(_))) && !self.is_mad();
        let name = self.named(item).filter(|it| it.dummy().is_none() && !self.is_field(it));
        let name = name.map_or(NAMELESS, |it| &it.name);
        match &item.kind {
            // The manual says that `.AS.` has no effect here.
            ExprKind::As(operand, _) if self.place_mode(operand).is_some() => {
                self.print_result(operand)
            }
            _ if is_text || is_substring(item) => {
                let label = self.message(name);
                self.code.service(Service::GomLabel, &[label]);
                self.send_text(item, false)
            }
            _ => self.through_storage(item, false, |it, place| {
                if place.variable.is_none() && name != NAMELESS {
                    let label = it.message(name);
                    it.code.service(Service::GomLabel, &[label]);
                } else {
                    it.announce(&[place]);
                }
                it.send_item(place);
            }),
        }
    }

    /// Names the next item, or the two ends of the next block.
    fn announce(&mut self, places: &[&Place]) {
        let name = |place: &&Place| {
            let variable = place.variable.map(|id| &self.symbols[id]);
            let variable = variable.filter(|it| it.dummy().is_none() && !self.is_field(it))?;
            Some(element_name(&variable.name, PARENTHESES, place.subscripts.len()))
        };
        let names: Option<Vec<_>> = places.iter().map(name).collect();
        let mut arguments =
            vec![self.message(&names.map_or(NAMELESS.to_owned(), |it| it.join("...")))];
        arguments.extend(places.iter().flat_map(|place| &place.subscripts));
        self.code.service(Service::GomLabel, &arguments);
    }

    pub(super) fn pause(&mut self, number: &str) -> Result<()> {
        let remark = self.message(&format!("PAUSE NO. {number}"));
        self.code.service(Service::Remark, &[remark]);
        Ok(())
    }
}
