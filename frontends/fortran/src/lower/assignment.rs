//! Arithmetic, logical and masking assignments.

use super::{Lowerer, operand::Operand, storage::check_not_ecs};
use crate::{
    ast::{Expr, Variable},
    report::{Result, refuse},
};

impl Lowerer<'_, '_> {
    /// The value goes from right to left, and is converted anew for each variable.
    pub(super) fn assignment(&mut self, targets: &[Variable], value: &Expr) -> Result<()> {
        let mut operand = self.value(value)?;
        for target in targets.iter().rev() {
            let (name, place) = (&target.name, self.place(target)?);
            check_not_ecs(place.ty, name)?;
            self.note_short_subscripts(target);
            self.at(name.span);
            match operand.ty() {
                Some(ty) if ty.is_logical() != place.ty.is_logical() => {
                    return refuse(
                        name.span,
                        format!("{name} is {}, and cannot be given a value that is {ty}", place.ty),
                    );
                }
                Some(ty) if ty.is_complex() != place.ty.is_complex() => {
                    self.report.extension(name.span, "assignment between complex and other types")
                }
                None if matches!(operand, Operand::Word(_)) && self.is_computed(name) => {
                    operand = self.as_number(operand, place.ty)
                }
                _ => {}
            }
            let stored = self.store(place, operand.clone(), value.span)?;
            operand = if operand.ty().is_some() { stored } else { operand };
        }
        Ok(())
    }
}
