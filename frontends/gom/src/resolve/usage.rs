//! What the executable statements do with each name.

use super::{Dummy, Resolver, Role, Shape, Storage, Variable, VariableId, label_key};
use crate::{
    Dialect, Mode, Result,
    ast::{
        Call, Control, Declaration, Device, Entry, Expr, ExprKind, Kind, Name, OUTER, Operator,
        RoutineKind,
    },
    error,
    literal::Literal,
};

/// As many as `.ARG.` can reach.
pub(crate) const MAX_ARGUMENTS: i64 = 100;

impl<'a> Resolver<'a, '_> {
    pub(super) fn note_usage(&mut self, kind: &'a Kind) -> Result<()> {
        let direct = match kind.action() {
            Kind::Declare(Declaration::Using { pointer, record }) => {
                return self.using(pointer.as_ref(), record);
            }
            Kind::Declare(Declaration::Equivalence(groups)) => {
                return groups.iter().flatten().try_for_each(|it| self.mention_in(it).map(drop));
            }
            Kind::GoTo(target) => self.note_jump(target),
            _ => None,
        };
        // A comment is printed as it stands, and is never made into words.
        if matches!(kind, Kind::Comment(Device::Named(_), Expr { kind: ExprKind::Literal(_), .. }))
        {
            return Ok(());
        }
        let mut callee = None;
        kind.each_expression(&mut |whole| {
            whole.walk(&mut |it| {
                let is = |other: Option<&Expr>| other.is_some_and(|other| std::ptr::eq(it, other));
                match &it.kind {
                    ExprKind::Function(name) => self.note_function(name, it, is(callee)),
                    _ if is(direct) => {}
                    _ => self.note(it),
                }
                if let ExprKind::Call(call) = &it.kind {
                    callee = Some(&call.callee);
                }
            });
        });
        self.note_statement(kind.action());
        Ok(())
    }

    fn note_statement(&mut self, kind: &Kind) {
        let facts = &mut self.symbols.routines[self.routine];
        match kind {
            Kind::Assign(target, _) => self.update(target, |it| it.is_assigned = true),
            Kind::Iterated(_, body) | Kind::Sequence(body) => {
                body.iter().for_each(|it| self.note_statement(it))
            }
            Kind::Loop(control, _) => match &**control {
                Control::Values(variable, _) => self.update(variable, |it| it.is_assigned = true),
                Control::Step { variable, .. } => self.update(variable, |it| it.is_stepped = true),
                _ => {}
            },
            Kind::SetList(list, _) => self.update(list, |it| it.is_exposed = true),
            Kind::ErrorReturn => (facts.has_error_return, facts.escapes) = (true, true),
            Kind::Save(items) if items.is_empty() => facts.is_recursive = true,
            _ => {}
        }
    }

    /// Gives the name in a jump, if it is that of a label and so is no use of a variable.
    fn note_jump(&mut self, target: &'a Expr) -> Option<&'a Expr> {
        let head = if let ExprKind::Subscript(head, _) = &target.kind { head } else { target };
        let label = head.bare_name().and_then(|name| self.label_named(name));
        let label = label.map(|id| &self.symbols.variables[id]);
        if let Some(Variable { role: Role::Label(labels), routine, .. }) = label {
            if *routine == self.routine {
                return Some(head);
            }
            labels.values().for_each(|&label| self.symbols.labels[label].is_value = true);
        }
        let is_main = self.symbols.unit.routines[self.routine].kind == RoutineKind::Main;
        self.symbols.routines[self.routine].escapes |= !is_main;
        label.map(|_| head)
    }

    fn label_named(&mut self, name: &str) -> Option<VariableId> {
        let symbols = &self.symbols;
        let is_label = |id: &VariableId| matches!(symbols[*id].role, Role::Label(_));
        if let Some(id) = symbols.find_target(self.routine, name) {
            return Some(id).filter(is_label);
        }
        // One internal function may jump to a label of another, which has called it.
        let other = symbols
            .routines
            .keys()
            .skip(1)
            .filter_map(|n| symbols.own_target(n, name))
            .find(is_label)?;
        self.symbols.names[self.routine].insert(label_key(name), other);
        Some(other)
    }

    fn note(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Variable(name) if self.is_record_only(name) => {}
            ExprKind::Variable(text) => self.note_variable(text, expression),
            ExprKind::Select(_, Name { text, .. }) => self.note_variable(text, expression),
            ExprKind::Literal(Literal::Text(codes)) if self.dialect == Dialect::Mad => {
                drop(self.words(codes))
            }
            ExprKind::Subscript(array, subscripts) if subscripts.len() > 1 => {
                self.note_shaped(array)
            }
            ExprKind::Call(call) => self.note_call(call),
            ExprKind::Unary(Operator::Location, operand) => self.expose(operand),
            ExprKind::Unary(Operator::DimensionVector, array) => self.loosen(array),
            ExprKind::ArgumentCount(function) => self.keep_arguments(function, 0),
            ExprKind::Argument(_, function) => self.keep_arguments(function, MAX_ARGUMENTS),
            _ => {}
        }
    }

    /// ALLOCATE takes a record's name where an expression might stand.
    fn is_record_only(&self, name: &str) -> bool {
        self.symbols.records.contains_key(name) && self.symbols.find(self.routine, name).is_none()
    }

    fn note_variable(&mut self, name: &str, expression: &Expr) {
        let id = self.mention(name, expression.span);
        let (routine, variable) = (self.routine, &mut self.symbols.variables[id]);
        let is_first = !std::mem::replace(&mut variable.is_used, true);
        match &variable.role {
            Role::Label(labels) if is_first => {
                labels.values().for_each(|&label| self.symbols.labels[label].is_value = true);
            }
            Role::Dummy(_) if variable.routine != routine => {
                if let Shape::Array(array) = &variable.shape {
                    let (vector, _) = array.vector;
                    self.keep_address(vector);
                }
                self.keep_address(id);
            }
            _ => {}
        }
    }

    fn note_function(&mut self, name: &str, expression: &Expr, is_called: bool) {
        // A dummy that is called is a function, whether or not its heading gave it a period.
        let dummy = self.symbols.find(self.routine, name).map(|id| &mut self.symbols.variables[id]);
        if let Some(dummy) = dummy.filter(|it| it.dummy().is_some() && !it.has_mode)
            && !self.symbols.internals.contains_key(name)
        {
            (dummy.mode, dummy.has_mode) = (Mode::Function, true);
        }
        if self.symbols.function_variable(self.routine, name).is_some() {
            self.symbols.routines[self.routine].calls_indirectly |= is_called;
            return self.note_variable(name, expression);
        }
        let facts = &mut self.symbols.routines[self.routine];
        if is_called { &mut facts.called } else { &mut facts.passed }.insert(name.to_owned());
    }

    fn note_call(&mut self, call: &Call) {
        call.arguments.iter().for_each(|argument| self.expose(argument));
        match (&call.callee.kind, call.arguments.first()) {
            (ExprKind::Function(name), Some(array)) if name == "SETDIM" => {
                self.note_shaped(array);
                self.loosen(array);
            }
            (ExprKind::Function(_), _) => {}
            _ => self.symbols.routines[self.routine].calls_indirectly = true,
        }
    }

    fn expose(&mut self, operand: &Expr) {
        match &operand.kind {
            ExprKind::As(inner, _) | ExprKind::Subscript(inner, _) => self.expose(inner),
            _ => self.update(operand, |it| it.is_exposed = true),
        }
    }

    /// The array's dimension vector may change, so its subscripts must go by it.
    fn loosen(&mut self, array: &Expr) {
        let mut vector = None;
        self.update(array, |it| {
            if let Shape::Array(array) = &it.shape {
                vector = Some(array.vector.0);
            }
        });
        if let Some(vector) = vector {
            self.symbols[vector].is_assigned = true;
        }
    }

    /// In MAD an array's dimensions go with it to a function.
    fn note_shaped(&mut self, array: &Expr) {
        let found = array.bare_name().and_then(|name| self.symbols.find(self.routine, name));
        let Some(id) = found.filter(|_| self.dialect == Dialect::Mad) else { return };
        let variable = &self.symbols[id];
        if let Some(dummy) = variable.dummy().filter(|it| it.shape_cell.is_none())
            && !matches!(variable.shape, Shape::Array(_))
        {
            let name = format!("{}.shape", variable.name);
            let shape_cell = Some(self.add_hidden(&name, Mode::Pointer, array.span));
            self.symbols[id].role = Role::Dummy(Dummy { shape_cell, ..dummy });
        }
    }

    fn update(&mut self, expression: &Expr, change: impl FnOnce(&mut Variable)) {
        let Some(name) = expression.field_or_name().filter(|it| !self.is_record_only(it)) else {
            return;
        };
        let known = self.symbols.find(self.routine, name);
        let id = known.unwrap_or_else(|| self.add(OUTER, name, expression.span));
        change(&mut self.symbols[id]);
    }

    fn keep_arguments(&mut self, function: &Name, addresses: i64) {
        let Some(routine) = self.symbols.listed_routine(self.routine, &function.text) else {
            return;
        };
        let name = format!("{}.arguments", function.text);
        let known = self.symbols.routines[routine].arguments;
        let list = known.unwrap_or_else(|| self.add_hidden(&name, Mode::Integer, function.span));
        self.symbols.routines[routine].arguments = Some(list);
        self.symbols[list].elements = self.symbols[list].elements.max(1 + addresses);
    }

    fn using(&mut self, pointer: Option<&'a Expr>, record: &Name) -> Result<()> {
        let Some(&area) = self.symbols.records.get(&record.text) else {
            return error(record.span, format!("{} is not a dynamic record", record.text));
        };
        if let Some(pointer) = pointer {
            let id = self.mention_in(pointer)?;
            let variable = &self.symbols[id];
            if pointer.bare_name().is_none()
                || self.symbols.storage(variable) == Some(Storage::Record)
            {
                return error(pointer.span, "USING needs a scalar pointer that is in no record");
            }
            self.symbols[id].is_used = true;
            self.keep_address(id);
        }
        self.symbols.usings.entry(area).or_default().insert(self.statement, pointer);
        Ok(())
    }

    /// Gives a dummy somewhere to keep its argument's address.
    fn keep_address(&mut self, id: VariableId) {
        let variable = &self.symbols[id];
        let Some(dummy) = variable.dummy().filter(|dummy| dummy.cell.is_none()) else { return };
        let (name, span) = (format!("{}.address", variable.name), variable.span);
        let cell = Some(self.add_hidden(&name, Mode::Pointer, span));
        self.symbols[id].role = Role::Dummy(Dummy { cell, ..dummy });
    }

    /// Settles how each dummy is passed and kept. An entry that lacks a dummy sees the argument
    /// that another entry was last given.
    pub(super) fn keep_dummies(&mut self) {
        for id in self.ids() {
            let variable = &self.symbols[id];
            let Some(dummy) = variable.dummy() else { continue };
            let routine = &self.symbols.unit.routines[variable.routine];
            let lacks = |entry: &Entry| {
                entry.parameters.dummies.iter().all(|it| it.name.text != variable.name)
            };
            let is_shared = routine.entries.iter().any(lacks);
            let is_routine = variable.mode == Mode::Function
                && variable.shape == Shape::Scalar
                && !variable.is_assigned;
            self.symbols[id].role = Role::Dummy(Dummy { is_routine, ..dummy });
            if is_shared || self.keeps_all {
                self.keep_address(id);
            }
        }
    }

    /// Misspelt names nearly always show up this way.
    pub(super) fn warn_of_single_mentions(&mut self) {
        if self.diagnostics.has_errors() {
            return;
        }
        let dummies = self.symbols.variables.values().filter(|it| it.dummy().is_some());
        let dummies: rustc_hash::FxHashSet<_> = dummies.map(|it| &it.name).collect();
        for variable in self.symbols.variables.values() {
            let is_own = matches!(
                self.symbols.storage(variable),
                Some(Storage::Static | Storage::Automatic | Storage::Saved)
            );
            let name = &variable.name;
            let is_function = self.symbols.routines.values().any(|it| it.called.contains(name));
            if variable.role == Role::Plain
                && is_own
                && variable.mentions.len() == 1
                && !dummies.contains(name)
                && !is_function
            {
                self.diagnostics.warning(variable.span, format!("{name} is used only once"));
            }
        }
    }
}
