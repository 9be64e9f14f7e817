//! Statement labels. Each belongs to its own routine, so another may use the name again.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Label, MAX_OWN_TABLE, Resolver, Role, label_key};
use crate::{
    Dialect, Mode, Result,
    ast::{Attribute, Control, Declaration, Expr, Kind},
    error,
};

impl<'a> Resolver<'a, '_> {
    pub(super) fn labels(&mut self) {
        let variables =
            if self.dialect == Dialect::Mad { self.variable_names() } else { FxHashSet::default() };
        self.each_statement(|resolver, kind| {
            let is_ignored = matches!(kind, Kind::Declare(_)) && resolver.dialect == Dialect::Gom;
            let label = &resolver.symbols.unit.statements[resolver.statement].label;
            let Some(label) = label.as_ref().filter(|_| !is_ignored) else { return Ok(()) };
            let name = label.name().unwrap_or_default();
            let own = resolver.symbols.names[resolver.routine].get(name);
            let is_dummy = resolver.dialect == Dialect::Mad
                && own.is_some_and(|&id| resolver.symbols[id].dummy().is_some());
            let key = if is_dummy || variables.contains(name) {
                label_key(name)
            } else {
                name.to_owned()
            };
            resolver.label(label, &key)
        });
        for variable in self.symbols.variables.values() {
            if let Role::Label(labels) = &variable.role
                && labels.len() > MAX_OWN_TABLE
            {
                labels.values().for_each(|&label| self.symbols.labels[label].is_value = true);
            }
        }
    }

    /// The names that are plainly those of variables, whatever else they are.
    fn variable_names(&self) -> FxHashSet<&'a str> {
        let unit = self.symbols.unit;
        let labels: FxHashSet<_> =
            unit.statements.iter().filter_map(|it| it.label.as_ref()?.name()).collect();
        let is_label = |source: &Expr| source.name().is_some_and(|name| labels.contains(name));
        let mut names = FxHashSet::default();
        for statement in &unit.statements {
            match statement.kind.action() {
                Kind::Assign(target, source) if !is_label(source) => {
                    names.extend(target.bare_name())
                }
                Kind::Loop(control, _) => {
                    if let Control::Step { variable, .. } = &**control {
                        names.extend(variable.name());
                    }
                }
                Kind::Declare(Declaration::Values { first, values, .. })
                    if !is_label(&values[0]) =>
                {
                    names.extend(first.name());
                }
                Kind::Declare(Declaration::List(Attribute::Mode(mode), list))
                    if *mode != Mode::Label =>
                {
                    let declared = list.iter().flat_map(|it| &it.names).filter(|it| !it.has_period);
                    names.extend(declared.map(|it| &*it.name.text));
                }
                _ => {}
            }
        }
        names
    }

    fn label(&mut self, label: &Expr, key: &str) -> Result<()> {
        let (name, index) = (label.name().unwrap_or_default(), self.linear_subscript(label)?);
        let own = self.symbols.names[self.routine].get(key).copied();
        let id = own.unwrap_or_else(|| {
            let id = self.add(self.routine, key, label.span);
            (self.symbols[id].role, self.symbols[id].name) =
                (Role::Label(BTreeMap::new()), name.to_owned());
            id
        });
        let number = self.symbols.labels.next_key();
        let variable = &mut self.symbols[id];
        let Role::Label(labels) = &mut variable.role else {
            return error(label.span, format!("{name} is a dummy or a constant, and not a label"));
        };
        if let Some(&earlier) = labels.get(&index) {
            let statement = &self.symbols.unit.statements[self.symbols.labels[earlier].statement];
            let line = statement.span.start.line;
            return error(label.span, format!("this label is already on line {line}"));
        }
        labels.insert(index, number);
        (variable.mode, variable.has_mode) = (Mode::Label, true);
        self.symbols.labels.push(Label { statement: self.statement, is_value: false });
        let value = self.label_preset(number);
        self.preset(id, index, 1, vec![value], label)
    }
}
