//! READ, WRITE and their kin: a request to start, one for each item, and one to finish.

use oldiron_frontend::{Span, text::Justify};
use oldiron_ir::{Catch, Condition, Edge, Item, Service, Value};

use super::{
    Lowerer,
    loops::Range,
    operand::Operand,
    storage::{Place, check_not_ecs},
};
use crate::{
    ast::{
        Channel, Constant, Direction, Expr, ExprKind, Form, Label, ListItem, LoopControl, Name,
        StatementKind, Transfer, Variable,
    },
    report::{Result, refuse},
    resolve::Class,
    types::DataType,
};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn transfer(&mut self, transfer: &'a Transfer, span: Span) -> Result<()> {
        let direct_unit = self.start_transfer(transfer, span)?;
        self.items(&transfer.items, transfer)?;
        self.at(span);
        let condition = self.code.query(Service::Finish, &[], self.cell());
        if let Some(unit) = direct_unit {
            self.update_associated_variable(unit);
        }
        for (label, caught) in [(transfer.end, Catch::END), (transfer.error, Catch::ERROR)] {
            if let Some(target) = label.map(|label| self.target(label)).transpose()? {
                let arose = self.code.compare_with(Condition::Eq, condition, caught);
                self.code.jump_if(arose, target);
            }
        }
        Ok(())
    }

    /// Gives the unit if the access is direct.
    fn start_transfer(&mut self, transfer: &Transfer, span: Span) -> Result<Option<Value>> {
        let (mut service, second) = self.form(transfer)?;
        let mut last =
            (transfer.direction == Direction::In).then(|| self.number(self.catches(transfer)));
        let first = match &transfer.channel {
            Channel::Standard(file) => self.number(*file),
            Channel::Unit(unit) => self.unit_number(unit)?,
            Channel::Direct { unit, record } => self.seek(unit, record)?,
            Channel::Storage { length, start } => {
                service = match service {
                    Service::ReadFormatted => Service::Decode,
                    Service::WriteFormatted => Service::Encode,
                    _ => return refuse(span, "ENCODE and DECODE need a format"),
                };
                last = Some(self.place(start)?.address);
                self.strict_integer(length, "the number of characters")?
            }
        };
        self.at(span);
        let arguments: Vec<_> = [Some(first), second, last].into_iter().flatten().collect();
        self.code.service(service, &arguments);
        if let Form::Named(Variable { name, .. }) = &transfer.form {
            self.namelist_members(name)?;
        }
        Ok(matches!(transfer.channel, Channel::Direct { .. }).then_some(first))
    }

    /// The service that starts the statement, and the address of its format or its group's name.
    fn form(&mut self, transfer: &Transfer) -> Result<(Service, Option<Value>)> {
        use Service::*;
        let ([read, write], address) = match &transfer.form {
            Form::Unformatted => ([ReadBinary, WriteBinary], None),
            Form::Free => ([ReadList, WriteList], None),
            Form::Named(Variable { name, list })
                if matches!(self.scope.class(name), Class::Namelist(_)) =>
            {
                if list.is_some() || !transfer.items.is_empty() {
                    let message =
                        format!("{name} is a NAMELIST group, so the statement can have no list");
                    return refuse(name.span, message);
                }
                ([ReadNamelist, WriteNamelist], Some(self.message(&name.text)))
            }
            Form::Named(array) => {
                ([ReadFormatted, WriteFormatted], Some(self.place(array)?.address))
            }
            Form::Label(label) => {
                ([ReadFormatted, WriteFormatted], Some(self.format(*label, transfer)?))
            }
        };
        Ok((if transfer.direction == Direction::In { read } else { write }, address))
    }

    fn catches(&self, transfer: &Transfer) -> u8 {
        let end = match transfer.end {
            Some(_) => Catch::END,
            None if self.routines.tests_for_ends => Catch::END_LATER,
            None => 0,
        };
        end | transfer.error.map_or(0, |_| Catch::ERROR)
    }

    fn format(&mut self, label: Label, transfer: &Transfer) -> Result<Value> {
        let index = self.labelled(label)?;
        let format = match &self.scope.unit.statements[index].kind {
            StatementKind::Format(format) => format,
            StatementKind::Invalid => return Ok(self.code.distance(0)),
            _ => return refuse(label.span, format!("statement {label} is not a FORMAT")),
        };
        if !format.has_field && !transfer.items.is_empty() {
            self.report.warning(
                label.span,
                format!("FORMAT {label} has no field for the items of this list"),
            );
        }
        let global = self
            .formats
            .get(&index)
            .copied()
            .unwrap_or_else(|| self.new_text(&format!("format{label}"), &format.codes));
        self.formats.insert(index, global);
        Ok(self.code.global(global, 0))
    }

    fn namelist_members(&mut self, group: &Name) -> Result<()> {
        let Class::Namelist(members) = self.scope.class(group) else { return Ok(()) };
        for name in members {
            let place = self.simple_place(name)?;
            let extents = self.scope.extents(name);
            check_not_ecs(place.ty, name)?;
            let mut arguments = vec![
                self.message(&name.text),
                self.item(place.ty.item()),
                place.address,
                self.number(extents.len() as i128),
            ];
            for extent in extents {
                arguments.push(self.extent(extent)?);
            }
            self.code.service(Service::Member, &arguments);
        }
        Ok(())
    }

    fn items(&mut self, items: &'a [ListItem], transfer: &Transfer) -> Result<()> {
        items.iter().try_for_each(|item| match item {
            ListItem::Loop(items, None) => self.items(items, transfer),
            ListItem::Loop(items, Some(control)) => self.implied_loop(items, control, transfer),
            ListItem::Value(value) => {
                match value.as_name().filter(|name| !self.scope.extents(name).is_empty()) {
                    Some(array) => self.whole_array(array, transfer),
                    None if self.is_stored_double(value) => self.double_in_place(value, transfer),
                    None if transfer.direction == Direction::In => self.get(value),
                    None => self.put(value),
                }
            }
        })
    }

    /// After `END=` a program may ask the variable how far the list got.
    fn implied_loop(
        &mut self,
        items: &'a [ListItem],
        control: &'a LoopControl,
        transfer: &Transfer,
    ) -> Result<()> {
        let begun = self.begin_loop(control, 0, Range::Closed)?;
        self.items(items, transfer)?;
        let done = self.code.new_block();
        if transfer.direction == Direction::In && self.catches(transfer) != 0 {
            let stopped = self.code.query(Service::Stopped, &[], self.cell());
            let stopped = self.code.compare_with(Condition::Ne, stopped, 0);
            self.code.jump_if(stopped, done);
        }
        self.end_loop(&begun)?;
        self.code.start_block(done);
        Ok(())
    }

    fn whole_array(&mut self, name: &Name, transfer: &Transfer) -> Result<()> {
        let place = self.simple_place(name)?;
        check_not_ecs(place.ty, name)?;
        self.at(name.span);
        let count = self.product(self.scope.extents(name))?;
        if self.options.check
            && transfer.direction == Direction::Out
            && !matches!(transfer.form, Form::Unformatted)
        {
            self.check_elements(name, place, count)?;
        }
        let item = self.item(place.ty.item());
        self.code.service(Service::Array, &[item, place.address, count]);
        Ok(())
    }

    fn is_stored_double(&self, value: &Expr) -> bool {
        self.as_storage(value).is_some_and(|it| self.scope.type_of(&it.name) == DataType::Double)
    }

    /// A double goes by address. Its second cell may hold text, for which a register has no room.
    fn double_in_place(&mut self, value: &Expr, transfer: &Transfer) -> Result<()> {
        let Some(variable) = value.as_variable() else { return Ok(()) };
        let place = self.place(variable)?;
        self.at(value.span);
        if transfer.direction == Direction::Out {
            self.checked_load(place, &variable.name, &[])?;
        }
        let arguments = [self.item(place.ty.item()), place.address, self.number(1)];
        self.code.service(Service::Array, &arguments);
        Ok(())
    }

    fn check_elements(&mut self, name: &Name, first: Place, count: Value) -> Result<()> {
        let (top, one) = (self.code.new_block(), self.number(1));
        let n = self.code.block_param(top, self.cell());
        let size = first.ty.units(self.model) as i64;
        let before = self.code.offset(first.address, -size);
        self.code.jump(Edge::new(top, &[one]));
        self.code.start_block(top);
        let address = self.code.element(before, n, size);
        self.checked_load(Place { address, ..first }, name, &[n])?;
        let next = self.code.add(n, one);
        let more = self.code.compare(Condition::Lt, n, count);
        self.code.jump_if(more, Edge::new(top, &[next]));
        Ok(())
    }

    /// A value comes back as a result, so that the variable's address does not escape.
    fn get(&mut self, target: &Expr) -> Result<()> {
        let Some(variable) = target.as_variable() else {
            return refuse(
                target.span,
                "an input list can have only variables, elements and arrays",
            );
        };
        let place = self.place(variable)?;
        check_not_ecs(place.ty, &variable.name)?;
        self.at(target.span);
        let (item, old) = (self.item(place.ty.item()), self.load(place));
        let parts: Vec<_> = old
            .parts()
            .iter()
            .map(|&part| self.code.query(Service::Get, &[item, part], self.code.ty(part)))
            .collect();
        self.store(place, Operand::new(place.ty, &parts), target.span).map(drop)
    }

    fn put(&mut self, value: &Expr) -> Result<()> {
        if self.as_storage(value).is_none() {
            self.report.extension(value.span, "an expression in an output list");
        }
        let operand = match &value.kind {
            ExprKind::Constant(Constant::Text(text)) if text.justify == Justify::LeftBlanks => {
                let arguments =
                    [self.text_constant(&text.codes), self.number(text.codes.len() as i128)];
                self.code.service(Service::PutText, &arguments);
                return Ok(());
            }
            _ => self.value(value)?,
        };
        let ty = operand.ty().unwrap_or(DataType::Integer);
        let item = self.item(ty.item());
        let operand = self.convert(operand, ty, value.span)?;
        self.at(value.span);
        operand.parts().iter().for_each(|&part| self.code.service(Service::Put, &[item, part]));
        Ok(())
    }

    fn item(&mut self, item: Item) -> Value {
        self.number(item as u8)
    }
}
