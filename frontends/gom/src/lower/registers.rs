//! What goes to and from a routine in registers: R-type arguments and return codes.

use oldiron_frontend::{Span, lower::return_code};
use oldiron_ir::{Value, gom::WORD_BYTES};

use super::{Emit, Lowerer, Operand, WORD, expression::passed, place::Place};
use crate::{
    Mode, Result,
    ast::{Call, Expr, Register},
    error,
};

/// The general registers of an R-type call are cells here, so they work on every machine.
const REGISTERS: &str = "general.registers";
const REGISTER_COUNT: u64 = 9;

/// The cell that all languages share counts FORTRAN's `RETURN 1` as 1, where MTS made it 4.
pub(super) const CODE_SHIFT: i64 = 2;

impl Lowerer<'_, '_> {
    pub(super) fn register_value(&mut self, number: u8) -> Value {
        let register = self.register(number);
        self.code.load(WORD, register)
    }

    pub(super) fn register(&mut self, number: u8) -> Value {
        let global = self.out.module.common(
            REGISTERS,
            REGISTER_COUNT * WORD_BYTES as u64,
            self.code.position,
        );
        self.code.global(global, WORD_BYTES * i64::from(number))
    }

    /// All the values are worked out first, as any of them may make an R-type call of its own.
    pub(super) fn give_registers(&mut self, inputs: &[&Register]) -> Result<()> {
        let mut values = Vec::new();
        for Register { first, last, operand, .. } in inputs {
            if first == last {
                let value = self.operand(operand)?;
                check_register_mode(value.mode, operand.span)?;
                values.push((*first, self.widened(value)));
            } else {
                let address = self.first_address(operand)?;
                values.extend(
                    (*first..=*last).map(|n| (n, self.vector_word(address, (n - first).into()))),
                );
            }
        }
        for (number, value) in
            values.into_iter().filter(|&(number, _)| number < Register::RETURN_CODE)
        {
            let register = self.register(number);
            self.code.store(register, value);
        }
        Ok(())
    }

    pub(super) fn take_register(&mut self, output: &Register) -> Result<()> {
        let (place, from) = (self.target(&output.operand)?, self.register(output.first));
        if output.first != output.last {
            let size = self.word(WORD_BYTES * i64::from(output.last - output.first + 1));
            self.code.copy(place.address, from, size);
            return Ok(());
        }
        check_register_mode(place.mode, output.operand.span)?;
        let value = self.load(&Place::at(
            from,
            if place.mode.is_integer() { Mode::Integer } else { place.mode },
        ));
        self.store(&place, value);
        Ok(())
    }

    /// The supervisor was MTS itself, and none of its calls is served.
    pub(super) fn supervisor_call(&mut self, call: &Call) -> Result<()> {
        let number = self.symbols.integer(self.statement, &call.callee)?;
        if !(0..=255).contains(&number) {
            return error(call.callee.span, "the number of a supervisor call is from 0 to 255");
        }
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            call.registers.iter().partition(|it| !it.is_output);
        self.give_registers(&inputs)?;
        for output in outputs {
            let place = self.target(&output.operand)?;
            check_register_mode(place.mode, output.operand.span)?;
        }
        self.fail(&format!("SUPERVISOR CALL {number} is not served"), &[]);
        Ok(())
    }

    pub(super) fn set_return_code(&mut self, code: Value) {
        let places = self.word(32 - CODE_SHIFT);
        let turned = match self.code.function.as_number(code) {
            Some(0) => code,
            _ => self.code.rotl(code, places),
        };
        return_code::set(&mut self.out.module, &mut self.code, turned);
    }

    pub(super) fn take_return_code(&mut self) -> Value {
        let (turned, places) =
            (return_code::take(&mut self.out.module, &mut self.code), self.word(CODE_SHIFT));
        self.code.rotl(turned, places)
    }

    pub(super) fn store_return_code(&mut self, variable: &Expr, value: Value) -> Result<()> {
        let place = self.target(variable)?;
        if !place.mode.is_integer() {
            return error(
                variable.span,
                format!("a return code needs an INTEGER, and this is {}", place.mode),
            );
        }
        self.store_converted(&place, Operand { mode: Mode::Integer, value }, variable.span)
    }
}

fn check_register_mode(mode: Mode, span: Span) -> Result<()> {
    if passed(mode) == WORD && !mode.is_text() {
        return Ok(());
    }
    error(span, format!("a general register cannot hold {mode}"))
}
