//! CALL SYSTEM, for an error that SYSTEMC may have given a recovery routine (Appendix G).

use oldiron_frontend::lower::fail_if;
use oldiron_ir::{Condition, Service};

use super::{Lowerer, operand::Operand, storage::Place};
use crate::{
    ast::{Expr, Name},
    report::Result,
};

impl Lowerer<'_, '_> {
    /// The recovery routine gets this routine's arguments, and returns to its caller in its place.
    pub(super) fn call_system(&mut self, name: &Name, arguments: &[Expr]) -> Result<()> {
        let number = self.strict_integer(&arguments[0], "an error number")?;
        let text = self.argument(&arguments[1])?.0;
        self.at(name.span);
        let answer = self.code.query(Service::ReportRecoverable, &[number, text], self.cell());
        let (none, done) =
            (self.code.compare_with(Condition::Eq, answer, 0), self.code.new_block());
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
}
