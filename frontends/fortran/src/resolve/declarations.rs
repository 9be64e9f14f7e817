//! Enters a unit's names. Declarations count wherever in the unit they stand.

use rustc_hash::FxHashSet;

use super::{Class, Scope};
use crate::{
    ast::{
        Action, Declaration, Declarator, Expr, Extent, Heading, Name, StatementKind, UnitKind,
        Variable,
    },
    report::{Report, Result, refuse},
};

impl<'a> Scope<'a> {
    pub(super) fn declare(&mut self, report: &mut Report) {
        for heading in self.unit.headings() {
            let outcome = self.declare_heading(heading);
            report.accept(outcome);
        }
        if let UnitKind::Function(ty) = self.unit.kind {
            self.enter(&self.unit.heading.name).declared_type = ty;
        }
        for declaration in self.unit.declarations() {
            let outcome = self.declaration(declaration, report);
            report.accept(outcome);
        }
    }

    /// Finds the statement functions and the routines, once the variables with storage are known.
    pub(super) fn classify(&mut self, report: &mut Report) {
        self.find_statement_functions(report);
        for reference in self.unit.references.values() {
            let symbol = self.enter(&reference.name);
            if matches!(symbol.class, Class::Data)
                && symbol.extents.is_empty()
                && symbol.slot.is_none()
            {
                symbol.class = Class::Called;
            }
        }
        for symbol in self.symbols.values() {
            for extent in symbol.extents {
                if let Extent::Adjustable(bound) = extent {
                    report.accept(self.check_adjustable(&symbol.name, bound));
                }
            }
        }
    }

    fn declare_heading(&mut self, heading: &Heading) -> Result<()> {
        let mut seen = FxHashSet::default();
        if self.unit.is_function() {
            self.enter(&heading.name);
            seen.insert(&heading.name.text);
            if let Some(name) = heading.returns.first() {
                return refuse(name.span, "only a subroutine can have a RETURNS list");
            }
        }
        for name in heading.dummies.iter().flatten() {
            self.enter(name).is_dummy = true;
        }
        for (n, name) in heading.returns.iter().enumerate() {
            self.enter(name).class = Class::Returns(n + 1);
        }
        let mut names = heading.dummies.iter().flatten().chain(&heading.returns);
        match names.find(|name| !seen.insert(&name.text)) {
            Some(name) => refuse(name.span, format!("{name} appears twice in this heading")),
            None => Ok(()),
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration, report: &mut Report) -> Result<()> {
        match declaration {
            Declaration::Entities(declarators, _) => self.declarators(declarators, report),
            Declaration::Common(blocks) => {
                blocks.iter().for_each(|(_, members)| self.declarators(members, report))
            }
            Declaration::Implicit(rules) => {
                for (ty, letters) in rules {
                    for letter in letters.clone() {
                        self.implicit[usize::from(letter - b'A')] = *ty;
                    }
                }
            }
            Declaration::Equivalence(sets) => {
                for member in sets.iter().flatten() {
                    self.enter(&member.name);
                }
            }
            Declaration::External(names) => {
                names.iter().try_for_each(|name| self.set_class(name, Class::External))?;
            }
            Declaration::Namelist(groups) => {
                groups.iter().try_for_each(|(name, members)| {
                    self.set_class(name, Class::Namelist(members))
                })?;
            }
            Declaration::Data(_) | Declaration::DefineFile(_) => {}
        }
        Ok(())
    }

    fn declarators(&mut self, declarators: &'a [Declarator], report: &mut Report) {
        for Declarator { name, ty, extents } in declarators {
            let symbol = self.enter(name);
            if let Some((old, new)) = symbol.declared_type.zip(*ty).filter(|(old, new)| old != new)
            {
                report.warning(
                    name.span,
                    format!("{name} was declared {old}, and now becomes {new}"),
                );
            }
            symbol.declared_type = ty.or(symbol.declared_type);
            if extents.is_empty() {
                continue;
            }
            if !matches!(symbol.class, Class::Data) {
                report.error(
                    name.span,
                    format!("{name} is {}, and cannot have dimensions", symbol.class.description()),
                );
            } else if symbol.extents.is_empty() {
                symbol.extents = extents;
            } else if symbol.extents.iter().map(Extent::fixed).eq(extents.iter().map(Extent::fixed))
            {
                report.warning(name.span, format!("{name} has these dimensions already"));
            } else {
                report.error(name.span, format!("{name} has other dimensions already"));
            }
        }
    }

    fn set_class(&mut self, name: &Name, class: Class<'a>) -> Result<()> {
        let symbol = self.enter(name);
        let other = match (symbol.class, class) {
            _ if !symbol.extents.is_empty() => "an array",
            (_, Class::Namelist(_) | Class::StatementFunction(..)) if symbol.is_dummy => {
                "a dummy argument"
            }
            (Class::Data, _) | (Class::External, Class::External) => {
                symbol.class = class;
                return Ok(());
            }
            (Class::StatementFunction(..), Class::StatementFunction(..))
            | (Class::Namelist(_), Class::Namelist(_)) => {
                return refuse(
                    name.span,
                    format!("{name} is defined twice as {}", class.description()),
                );
            }
            (other, _) => other.description(),
        };
        refuse(
            name.span,
            format!("{name} is {other} already, and cannot be defined as {}", class.description()),
        )
    }

    /// What looks like an assignment to an element of no array defines a function, as long as
    /// nothing executable has come before.
    fn find_statement_functions(&mut self, report: &mut Report) {
        for (index, statement) in self.unit.statements.iter().enumerate() {
            let (target, value) = match &statement.kind {
                StatementKind::Action(Action::Assignment(targets, value)) if targets.len() == 1 => {
                    (&targets[0], value)
                }
                StatementKind::Action(_) | StatementKind::Do(..) => return,
                _ => continue,
            };
            let is_data = self
                .symbol(&target.name)
                .is_some_and(|it| !it.extents.is_empty() || it.slot.is_some() || it.is_dummy);
            let Some(dummies) = target.list.as_ref().filter(|_| !is_data) else { return };
            if dummies.iter().any(|dummy| dummy.as_name().is_none()) {
                return;
            }
            report.accept(
                self.set_class(&target.name, Class::StatementFunction(index, dummies, value)),
            );
            report.accept(check_dummies(target, dummies));
            self.definitions_end = index + 1;
        }
    }

    fn check_adjustable(&self, array: &Name, bound: &Name) -> Result<()> {
        let slot = self.symbol(bound).and_then(|symbol| symbol.slot);
        let in_common = slot.is_some_and(|slot| self.areas[slot.area].is_common);
        let message = if !self.is_dummy(array) {
            format!("{array} is not a dummy argument, so its dimensions must be constants")
        } else if !self.is_dummy(bound) && !in_common {
            format!("the dimension {bound} must be a dummy argument or be in COMMON")
        } else if !self.type_of(bound).is_integer() || !self.extents(bound).is_empty() {
            format!("the dimension {bound} must be a simple integer variable")
        } else {
            return Ok(());
        };
        refuse(bound.span, message)
    }
}

fn check_dummies(function: &Variable, dummies: &[Expr]) -> Result<()> {
    if dummies.is_empty() {
        return refuse(
            function.name.span,
            "a statement function needs at least one dummy argument",
        );
    }
    let mut seen = FxHashSet::default();
    match dummies.iter().filter_map(Expr::as_name).find(|name| !seen.insert(&name.text)) {
        Some(name) => {
            refuse(name.span, format!("{name} is a dummy argument of {} twice", function.name))
        }
        None => Ok(()),
    }
}
