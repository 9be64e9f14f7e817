//! CALL SYSTEM, for an error that SYSTEMC may have given a recovery routine (Appendix G).

use oldiron_frontend::lower::{check::Kind, fail_if};
use oldiron_ir::{Condition, RECOVERY_BLOCK, Value};

use super::{Lowerer, operand::Operand, storage::Place};
use crate::{
    ast::{Expr, Name},
    report::Result,
};

impl Lowerer<'_, '_> {
    /// The recovery routine gets this routine's arguments, and returns to its caller in its place.
    pub(super) fn call_system(&mut self, name: &Name, arguments: &[Expr]) -> Result<()> {
        let arguments = self.arguments(arguments)?;
        self.at(name.span);
        let answer = self.offer_recovery(name, &arguments)?;
        let none = self.code.compare_with(Condition::Eq, answer, 0);
        let done = self.code.new_block();
        self.code.jump_if(none, done);
        // It may mend the arguments and call this routine again.
        self.code.function.recursive = true;
        let unit = self.scope.unit;
        let ty = unit.is_function().then(|| self.scope.type_of(&unit.heading.name));
        let passed: Vec<_> =
            unit.heading.dummies.iter().flatten().map(|it| self.base(it)).collect();
        let pointer = self.absolute(answer);
        let routine = self.code.pointer(pointer);
        let wanted = ty.map(|ty| ty.results(self.model)).unwrap_or_default();
        let results = self.code.call_indirect(routine, &passed, &wanted);
        let is_fatal = self.code.compare_with(Condition::Lt, answer, 0);
        let number = self.code.load(self.cell(), arguments[0].0);
        let message = "fatal error {}: its recovery routine has returned";
        fail_if(&mut self.output.module, &mut self.code, is_fatal, message, &[number]);
        if let Some(ty) = ty {
            let place = Place { ty, address: self.base(&unit.heading.name) };
            self.store(place, Operand::new(ty, &results), name.span)?;
        }
        if !unit.is_program() {
            self.leave(None)?;
        }
        self.code.start_block(done);
        Ok(())
    }

    /// Calls SYSTEM, and gives the address of the recovery routine: negated if the error is fatal
    /// all the same, and 0 if there is none, or if the program has a SYSTEM of its own.
    fn offer_recovery(&mut self, name: &Name, arguments: &[(Value, Kind)]) -> Result<Value> {
        let cell = self.model.units_per_cell();
        let block = self.output.module.common(RECOVERY_BLOCK, (2 * cell).into(), name.span.start);
        let [offer, answer] = [0, cell].map(|offset| self.code.global(block, offset.into()));
        let [zero, one] = [0, 1].map(|it| self.number(it));
        self.code.store(offer, one);
        self.code.store(answer, zero);
        self.invoke(name, arguments, None)?;
        self.code.store(offer, zero);
        Ok(self.code.load(self.cell(), answer))
    }
}
