//! The statements that connect, position and test files, and BUFFER IN and OUT.

use indexmap::IndexSet;
use oldiron_ir::{Condition, Service, StandardFile, Value};

use super::Lowerer;
use crate::{
    ast::{
        Buffer, Constant, DirectFile, Direction, Expr, ExprKind, File, Label, Motion, Name,
        Overlay, Status,
    },
    report::{Problem, Result, refuse},
    types::DataType,
};

/// For each unit, the address of its associated variable: negative if that is an INTEGER*2.
const ASSOCIATED_VARIABLES: &str = "direct.files";
const TABLE_UNITS: u64 = 128;

const LAST_UNIT: u16 = StandardFile::LAST_UNIT;

impl Lowerer<'_, '_> {
    /// CDC programs may name a file in text, as in `EOF(5LINPUT)`.
    pub(super) fn unit_number(&mut self, unit: &Expr) -> Result<Value> {
        if let ExprKind::Constant(Constant::Text(text)) = &unit.kind {
            let name = text.decode(self.model);
            let number = StandardFile::number(name.trim_end()).ok_or_else(|| {
                Problem::new(unit.span, "text for a unit must be INPUT, OUTPUT, PUNCH or TAPEn")
            })?;
            return Ok(self.number(number));
        }
        if unit.as_integer().is_some_and(|number| !(0..=LAST_UNIT.into()).contains(&number)) {
            return refuse(unit.span, format!("a unit is a number from 0 to {LAST_UNIT}"));
        }
        self.strict_integer(unit, "a unit")
    }

    /// Only the main overlay's PROGRAM line counts.
    pub(super) fn connect_files(&mut self, files: &[File]) {
        let mut others = IndexSet::new();
        let mut number = |name: &Name| {
            StandardFile::number(&name.text).unwrap_or_else(|| {
                StandardFile::FIRST_OTHER
                    .saturating_add(others.insert_full(name.text.clone()).0 as u16)
            })
        };
        for file in files.iter().filter(|_| self.scope.unit.overlay == Overlay::default()) {
            let units = [&file.name, file.same_as.as_ref().unwrap_or(&file.name)]
                .map(|it| self.number(number(it)));
            self.code.service(Service::Connect, &units);
        }
    }

    pub(super) fn position_file(&mut self, motion: Motion, unit: &Expr) -> Result<()> {
        let service = match motion {
            Motion::Rewind => Service::Rewind,
            Motion::Backspace => Service::Backspace,
            Motion::EndFile => Service::EndFile,
        };
        let unit = self.unit_number(unit)?;
        self.code.service(service, &[unit]);
        Ok(())
    }

    /// A transfer is over as soon as it starts, and no tape has parity errors.
    pub(super) fn status_if(
        &mut self,
        status: Status,
        subject: &Expr,
        labels: &[Label],
    ) -> Result<()> {
        let targets = self.target_list(labels)?;
        let subject = self.unit_number(subject)?;
        let (service, answer, yes) = match status {
            Status::EndOfFile => (Service::TestEnd, 1, targets[0]),
            Status::SenseLight => (Service::TestLight, 1, targets[0]),
            Status::SenseSwitch => (Service::TestSwitch, 1, targets[0]),
            // The labels are for busy, ready, end of file and parity error.
            Status::Unit => (Service::TestUnit, 0, *targets.get(2).unwrap_or(&targets[1])),
            Status::Parity => {
                self.code.jump(targets[1]);
                return Ok(());
            }
        };
        let state = self.code.query(service, &[subject], self.cell());
        let holds = self.code.compare_with(Condition::Eq, state, answer);
        self.code.branch(holds, yes, targets[1]);
        Ok(())
    }

    pub(super) fn buffer(&mut self, buffer: &Buffer) -> Result<()> {
        let position = self.code.position;
        let unit = self.unit_number(&buffer.unit)?;
        let mode = self.strict_integer(&buffer.mode, "a recording mode")?;
        let first = self.place(&buffer.first)?;
        let last = self.place(&buffer.last)?;
        let beyond_first_cell =
            last.ty.units(self.model).saturating_sub(self.model.units_per_cell().into());
        let last = self.code.offset(last.address, beyond_first_cell as i64);
        self.code.position = position;
        let service =
            if buffer.direction == Direction::In { Service::BufferIn } else { Service::BufferOut };
        self.code.service(service, &[unit, mode, first.address, last]);
        Ok(())
    }

    pub(super) fn define_file(&mut self, file: &DirectFile) -> Result<()> {
        let unit = self.unit_number(&file.unit)?;
        let records = self.strict_integer(&file.records, "a number of records")?;
        let size = self.strict_integer(&file.size, "a record size")?;
        let measure = self.number(file.counts_characters);
        self.code.service(Service::DefineFile, &[unit, records, size, measure]);
        let variable = self.integer_variable(&file.associated, "an associated variable")?;
        let pointer = self.code.locate(variable.address, self.cell());
        let pointer =
            if variable.ty == DataType::Halfword { self.code.neg(pointer) } else { pointer };
        let slot = self.associated_slot(unit);
        self.code.store(slot, pointer);
        Ok(())
    }

    pub(super) fn seek(&mut self, unit: &Expr, record: &Expr) -> Result<Value> {
        let unit = self.unit_number(unit)?;
        let record = self.integer(record)?;
        self.code.service(Service::Seek, &[unit, record]);
        Ok(unit)
    }

    pub(super) fn find(&mut self, unit: &Expr, record: &Expr) -> Result<()> {
        self.seek(unit, record).map(|unit| self.update_associated_variable(unit))
    }

    /// The variable may belong to any routine: the one whose DEFINE FILE named it.
    pub(super) fn update_associated_variable(&mut self, unit: Value) {
        let record = self.code.query(Service::NextRecord, &[unit], self.cell());
        let slot = self.associated_slot(unit);
        let pointer = self.code.load(self.cell(), slot);
        for (ty, sign) in [(DataType::Integer, Condition::Gt), (DataType::Halfword, Condition::Lt)]
        {
            let applies = self.code.compare_with(sign, pointer, 0);
            let [then, next] = [(); 2].map(|()| self.code.new_block());
            self.code.branch(applies, then, next);
            self.code.start_block(then);
            let pointer = if ty == DataType::Halfword { self.code.neg(pointer) } else { pointer };
            let address = self.code.pointer(pointer);
            let record = self.code.convert(record, ty.stored(self.model));
            self.code.store(address, record);
            self.code.start_block(next);
        }
    }

    fn associated_slot(&mut self, unit: Value) -> Value {
        let cell = u64::from(self.model.units_per_cell());
        let table =
            self.output.module.common(ASSOCIATED_VARIABLES, TABLE_UNITS * cell, self.code.position);
        let table = self.code.global(table, 0);
        let last = self.number(TABLE_UNITS - 1);
        let index = self.code.and(unit, last);
        self.code.element(table, index, cell as i64)
    }
}
