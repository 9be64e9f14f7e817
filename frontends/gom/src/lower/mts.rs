//! The MTS routines that a small program needs.

use oldiron_ir::{Condition, Service, StandardFile, Value, gom::SERCOM};

use super::{Emit, Lowerer, Operand, WORD, library::Outcome, text::Text};
use crate::{
    Mode, Result,
    ast::{Call, Expr},
    resolve::external_name,
};

/// The longest record, which is the room in a region whose size is not known.
pub(super) const MAX_RECORD: i64 = 32_767;

/// The bit of GETSPACE's R0 that makes a shortage of storage fatal.
const UNCONDITIONAL: i64 = 1;

impl Lowerer<'_, '_> {
    pub(super) fn mts_routine(&mut self, name: &str, call: &Call) -> Result<Option<Outcome>> {
        let (name, is_r_type) = (external_name(name), !call.registers.is_empty());
        let mut outcome = Outcome::default();
        match (name, call.arguments.as_slice()) {
            ("SCARDS" | "GUSER", [region, length, rest @ ..]) => {
                let unit = self.word(StandardFile::INPUT);
                outcome.code = Some(self.read_line(unit, region, length, rest.get(1))?);
            }
            ("READ", [region, length, _, number, unit]) => {
                let unit = self.unit_argument(unit)?;
                outcome.code = Some(self.read_line(unit, region, length, Some(number))?);
            }
            ("SPRINT" | "SPUNCH" | "SERCOM", [region, length, ..]) => {
                let unit = self.word(output_unit(name));
                self.write_line(unit, region, length)?;
            }
            ("WRITE", [region, length, _, _, unit]) => {
                let unit = self.unit_argument(unit)?;
                self.write_line(unit, region, length)?;
            }
            ("REWIND", [unit]) => {
                let unit = self.unit_argument(unit)?;
                self.code.service(Service::Rewind, &[unit]);
            }
            ("GETSPACE", []) if is_r_type => outcome.code = Some(self.get_space()),
            ("FREESPAC", []) if is_r_type => {
                let address = self.register_value(1);
                self.code.service(Service::GomRelease, &[address]);
            }
            ("GETFD", name @ ([] | [_])) => {
                outcome.value = Some(self.get_file(name.first(), call)?)
            }
            ("FREEFD", [] | [_]) => {}
            ("SETFRVAR" | "SETIOHER" | "DROPIOER" | "OWNCONVR", argument @ ([] | [_])) => {
                let address = self.sole_address(argument.first())?;
                self.steer_formats(name, address);
            }
            ("SYSTEM" | "MTS" | "QUIT" | "EXIT", []) => self.code.service(Service::Exit, &[]),
            ("ERROR", []) => self.fail("the program called ERROR.", &[]),
            _ => return Ok(None),
        }
        outcome.value.get_or_insert_with(|| Operand { mode: Mode::Integer, value: self.word(0) });
        Ok(Some(outcome))
    }

    /// The entries to IOH/360, each of which takes one address.
    fn steer_formats(&mut self, entry: &str, address: Value) {
        match entry {
            "SETFRVAR" => self.code.service(Service::GomFormatVector, &[address]),
            "OWNCONVR" => self.set_conversion(address),
            _ => {
                let state = self.word(entry == "SETIOHER");
                self.code.service(Service::GomErrorOptions, &[address, state]);
            }
        }
    }

    /// Gives the return code. A line's number counts in thousandths, as in an MTS line file.
    fn read_line(
        &mut self,
        unit: Value,
        region: &Expr,
        length: &Expr,
        number: Option<&Expr>,
    ) -> Result<Value> {
        self.check_changeable(region)?;
        let (address, room) = self.region(region)?;
        let number = number.filter(|it| {
            self.place_mode(it) == Some(Mode::Integer) && self.check_changeable(it).is_ok()
        });
        let number = number.map_or(Ok(self.code.distance(0)), |it| self.first_address(it))?;
        let count = self.code.query(Service::GomScan, &[unit, address, room, number], WORD);
        let (is_end, none) = (self.code.compare_with(Condition::Lt, count, 0), self.word(0));
        let (value, place) = (self.code.select(is_end, none, count), self.target(length)?);
        self.store_converted(&place, Operand { mode: Mode::Integer, value }, length.span)?;
        Ok(self.code_if(is_end))
    }

    fn write_line(&mut self, unit: Value, region: &Expr, length: &Expr) -> Result<()> {
        let (address, length) = (self.first_address(region)?, self.integer(length)?);
        self.check_text_is_set(region, Text { address, length }, None);
        self.code.service(Service::GomPrint, &[unit, address, length]);
        Ok(())
    }

    /// The address of a place or a substring, and the bytes that may be used from there on.
    pub(super) fn region(&mut self, region: &Expr) -> Result<(Value, Value)> {
        if self.is_string(region) {
            return self.text(region).map(|text| (text.address, text.length));
        }
        let place = self.place(region)?;
        Ok((
            place.address,
            self.word(place.elements.map_or(MAX_RECORD, |it| it * place.mode.size())),
        ))
    }

    /// A unit's number, a FDUB pointer, or a name such as `"SCARDS  "`.
    fn unit_argument(&mut self, unit: &Expr) -> Result<Value> {
        if !self.may_be_text(unit) {
            return self.unit_number(unit);
        }
        let (name, room) = self.region(unit)?;
        Ok(self.code.query(Service::GomNamedUnit, &[name, room], WORD))
    }

    fn get_space(&mut self) -> Value {
        let (switches, size) = (self.register_value(0), self.register_value(1));
        let address = self.code.query(Service::GomAllocate, &[size], WORD);
        let (is_refused, bit) =
            (self.code.compare_with(Condition::Eq, address, 0), self.word(UNCONDITIONAL));
        let demand = self.code.and(switches, bit);
        let is_demanded = self.code.compare_with(Condition::Ne, demand, 0);
        let is_fatal = self.code.and(is_refused, is_demanded);
        self.fail_if_exhausted(is_fatal, size);
        let register = self.register(1);
        self.code.store(register, address);
        self.code_if(is_refused)
    }

    /// A FDUB pointer is the number of a unit.
    fn get_file(&mut self, name: Option<&Expr>, call: &Call) -> Result<Operand> {
        let (name, room) = match name {
            Some(name) => self.region(name)?,
            None => (self.sole_address(None)?, self.word(MAX_RECORD)),
        };
        let (value, register) =
            (self.code.query(Service::GomNamedUnit, &[name, room], WORD), self.register(0));
        self.code.store(register, value);
        let mode = if self.value_mode(&call.callee) == Mode::Integer {
            Mode::Integer
        } else {
            Mode::Pointer
        };
        Ok(Operand { mode, value })
    }

    /// The address that a routine takes in R1, or else as its one argument.
    fn sole_address(&mut self, argument: Option<&Expr>) -> Result<Value> {
        let Some(argument) = argument else {
            let located = self.register_value(1);
            return Ok(self.code.pointer(located));
        };
        self.location(argument)
    }
}

fn output_unit(routine: &str) -> u16 {
    match routine {
        "SPRINT" => StandardFile::OUTPUT,
        "SPUNCH" => StandardFile::PUNCH,
        _ => SERCOM,
    }
}
