//! Statement functions, which are expanded wherever they are used.

use oldiron_frontend::{Nesting, Span};
use rustc_hash::FxHashSet;

use super::{Lowerer, call::count, operand::Operand};
use crate::{
    ast::{Expr, Name},
    report::{Result, refuse},
    resolve::Class,
};

/// The state of expanding statement functions.
#[derive(Default)]
pub struct Expansions {
    /// The definitions being expanded, by statement index, outermost first.
    active: Vec<usize>,
    /// The dummies of the innermost.
    bindings: Vec<Binding>,
    expanded: FxHashSet<usize>,
}

struct Binding {
    dummy: Name,
    value: Operand,
    used: bool,
}

/// An operation takes much more memory than a step of a DATA statement does.
const OPERATION_COST: u64 = 10;

impl Expansions {
    /// Whether the name is a dummy of the function that is being expanded.
    pub fn binds(&self, name: &Name) -> bool {
        self.bindings.iter().any(|it| it.dummy.text == name.text)
    }

    /// The value of the name, if it is such a dummy.
    pub fn use_dummy(&mut self, name: &Name) -> Option<Operand> {
        let binding = self.bindings.iter_mut().find(|it| it.dummy.text == name.text)?;
        binding.used = true;
        Some(binding.value.clone())
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn expand(
        &mut self,
        name: &Name,
        arguments: Vec<(Operand, Span)>,
    ) -> Result<Operand> {
        let Class::StatementFunction(index, dummies, body) = self.scope.class(name) else {
            return refuse(name.span, format!("{name} is not a statement function"));
        };
        if arguments.len() != dummies.len() {
            let (wanted, given) = (count(dummies.len()), arguments.len());
            let message =
                format!("the statement function {name} has {wanted}, but is given {given}");
            return refuse(name.span, message);
        }
        self.check_nesting(name, index)?;
        let bind = |(dummy, (value, span)): (&Name, _)| {
            let value = self.convert(value, self.scope.type_of(dummy), span)?;
            Ok(Binding { dummy: dummy.clone(), value, used: false })
        };
        let dummies = dummies.iter().filter_map(Expr::as_name);
        let bindings = dummies.zip(arguments).map(bind).collect::<Result<_>>()?;
        let outer = std::mem::replace(&mut self.expansions.bindings, bindings);
        self.expansions.active.push(index);
        let value = self.value(body);
        self.expansions.active.pop();
        let bindings = std::mem::replace(&mut self.expansions.bindings, outer);
        if self.expansions.expanded.insert(index) && value.is_ok() {
            self.warn_of_unused_dummies(name, &bindings);
        }
        self.convert(value?, self.scope.type_of(name), body.span)
    }

    /// Lowers a statement function that nothing uses, for the sake of its errors.
    pub(super) fn check_unused_function(&mut self, name: &Name) -> Result<()> {
        let Class::StatementFunction(index, dummies, _) = self.scope.class(name) else {
            return Ok(());
        };
        if self.expansions.expanded.contains(&index) {
            return Ok(());
        }
        let zeros = vec![(Operand::Word(self.number(0)), name.span); dummies.len()];
        self.expand(name, zeros).map(drop)
    }

    /// An operation counts toward the limit on expansion only within a statement function.
    pub(super) fn count_operation(&mut self, span: Span) -> Result<()> {
        if self.expansions.active.is_empty() { Ok(()) } else { self.spend(OPERATION_COST, span) }
    }

    fn check_nesting(&self, name: &Name, index: usize) -> Result<()> {
        let active = &self.expansions.active;
        let message = if active.contains(&index) {
            format!("the statement function {name} is defined in terms of itself")
        } else if active.len() >= Nesting::LIMIT {
            format!("statement functions may be nested at most {} deep", Nesting::LIMIT)
        } else {
            return Ok(());
        };
        refuse(name.span, message)
    }

    fn warn_of_unused_dummies(&mut self, name: &Name, bindings: &[Binding]) {
        for Binding { dummy, .. } in bindings.iter().filter(|it| !it.used) {
            let hint = format!("if {name} is an array, it needs dimensions");
            let message = format!("the statement function {name} does not use {dummy}: {hint}");
            self.report.warning(dummy.span, message);
        }
    }
}
