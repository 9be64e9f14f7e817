//! Goto names: statements, switches and closes (sections IV.D, VII.A, VII.B and VIII.B).

use std::rc::Rc;

use oldiron_frontend::Span;
use oldiron_ir::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Resolved, Resolver, Set,
    flow::{Use, UseKind},
    formulas::{Class, Kind, Operand},
};
use crate::{
    ast::{self, Body, Designation, Name},
    program::{
        Action, Cases, Jump, Label, LabelId, Program, ReferenceId, RoutineId, RoutineKind,
        Statement, Switch, SwitchId, Target,
    },
};

#[derive(Default)]
pub struct GotoNames {
    /// By main program or procedure. For statements that lie apart may each have a name.
    defined: FxHashMap<(RoutineId, Rc<str>), Definitions>,
    references: Vec<Reference>,
    /// The names of declarations in error.
    excused: FxHashSet<Rc<str>>,
    /// What each switch invokes, and a measure of its code.
    pub switches: FxHashMap<SwitchId, (Vec<Use>, u64)>,
}

/// A for statement, by its exit, or else the whole of a scope.
type Within = Option<LabelId>;

#[derive(Default)]
struct Definitions {
    targets: FxHashMap<Within, Target>,
    /// The line of a definition in each for statement that has one, at any depth.
    lines: FxHashMap<Within, u32>,
}

struct Reference {
    id: ReferenceId,
    name: Name,
    scope: RoutineId,
    /// From the inside out.
    within: Vec<Within>,
    wanted: Wanted,
}

#[derive(Clone, Copy)]
pub enum Wanted {
    Statement,
    Close,
    Any {
        subscripts: usize,
        in_switch: bool,
    },
    /// It may take one subscript.
    ByMachineCode,
}

impl GotoNames {
    pub fn excuse(&mut self, name: &Name) {
        self.excused.insert(name.text.clone());
    }
}

impl Resolver<'_> {
    pub(super) fn new_label(&mut self, name: Option<&Name>) -> LabelId {
        let label = Label { name: name.cloned(), routine: self.routine, remote: false };
        let label = self.program.labels.push(label);
        name.inspect(|name| self.define(name, Target::Label(label)));
        label
    }

    pub(super) fn define_labels(&mut self, names: &[Name], code: &mut Vec<Statement>) {
        for name in names {
            let action = Action::Label(self.new_label(Some(name)));
            code.push(Statement { position: name.span.start, action });
        }
    }

    pub(super) fn define(&mut self, name: &Name, target: Target) {
        let within = self.within();
        let known = self.goto_names.defined.entry((self.scope, name.text.clone())).or_default();
        let around = within.iter().find(|&it| known.targets.contains_key(it));
        if let Some(line) = known.lines.get(around.unwrap_or(&within[0])) {
            let error = Diagnostic::error(format!("{name} is defined twice"));
            return self
                .diagnostics
                .report(name.span, error.with_note(format!("the first is on line {line}")));
        }
        known.targets.insert(within[0], target);
        known.lines.extend(within.into_iter().map(|it| (it, name.span.start.line)));
    }

    pub(super) fn reference(&mut self, name: &Name, wanted: Wanted) -> ReferenceId {
        let id = self.program.targets.push(None);
        let (scope, within) = (self.scope, self.within());
        self.goto_names.references.push(Reference {
            id,
            name: name.clone(),
            scope,
            within,
            wanted,
        });
        self.uses.push(Use { span: name.span, kind: UseKind::Goto(id) });
        id
    }

    pub(super) fn jump(&mut self, to: &Designation, in_switch: bool) -> Resolved<Jump> {
        let subscripts = self.each(&to.subscripts, Self::numeric)?;
        let wanted = Wanted::Any { subscripts: subscripts.len(), in_switch };
        Ok(Jump { to: self.reference(&to.name, wanted), subscripts })
    }

    /// The jump to the statement that TERM names.
    pub(super) fn first_statement(&mut self, name: &Name) -> Jump {
        Jump { to: self.reference(name, Wanted::Statement), subscripts: Vec::new() }
    }

    pub(super) fn jump_to(&mut self, label: LabelId, span: Span) -> Jump {
        let to = self.program.targets.push(Some(Target::Label(label)));
        self.uses.push(Use { span, kind: UseKind::Goto(to) });
        Jump { to, subscripts: Vec::new() }
    }

    pub(super) fn close(&mut self, name: &Name, body: &Body) {
        let close = self.add_routine(name, RoutineKind::Close, body.end);
        self.program.routines[self.scope].has_closes = true;
        self.define(name, Target::Close(close));
        self.inside(close, |resolver, code| resolver.sentences(&body.sentences, code));
    }

    /// Resolves the statements of a routine that is declared in the present one.
    pub(super) fn inside(
        &mut self,
        routine: RoutineId,
        work: impl FnOnce(&mut Self, &mut Vec<Statement>),
    ) {
        let outer = (std::mem::replace(&mut self.routine, routine), std::mem::take(&mut self.uses));
        let mut code = Vec::new();
        work(self, &mut code);
        self.finish_routine(code);
        (self.routine, self.uses) = outer;
    }

    pub(super) fn switch(&mut self, switch: &ast::Switch) {
        let (outer, effort) = (std::mem::take(&mut self.uses), self.effort);
        let cases = self.cases(&switch.cases);
        let uses = std::mem::replace(&mut self.uses, outer);
        let Ok(cases) = cases else { return self.goto_names.excuse(&switch.name) };
        let count = match &cases {
            Cases::Indexed(cases) => cases.len(),
            Cases::Matched(_, cases) => cases.len(),
        };
        let id = self.program.switches.push(Switch { name: switch.name.clone(), cases });
        self.goto_names.switches.insert(id, (uses, self.effort - effort + count as u64));
        self.define(&switch.name, Target::Switch(id));
    }

    pub(super) fn settle_goto_names(&mut self) {
        for reference in std::mem::take(&mut self.goto_names.references) {
            let target = self.find_target(&reference);
            let sound = target.filter(|&target| self.check_target(&reference, target).is_ok());
            self.program.targets[reference.id] = sound;
        }
    }

    fn within(&self) -> Vec<Within> {
        self.loops.iter().rev().map(|it| Some(it.exit)).chain([None]).collect()
    }

    fn cases(&mut self, cases: &ast::Cases) -> Resolved<Cases> {
        let (name, cases) = match cases {
            ast::Cases::Matched(name, cases) => (name, cases),
            ast::Cases::Indexed(cases) => {
                let cases = self.each(cases, |resolver, to| {
                    to.as_ref().map(|to| resolver.jump(to, true)).transpose()
                });
                return cases.map(Cases::Indexed);
            }
        };
        let set = self.set(name)?;
        let Set::Item(item) = set else { return Err(self.misused(name, set, "an item or a file")) };
        let class = Class::of(&self.program.items[item].ty);
        let cases = self.each(cases, |resolver, (preset, to)| {
            let kind = Kind::of_constant(&preset.value, preset.span.start);
            let value = resolver.coerce(Operand { span: preset.span, kind }, &class);
            let jump = resolver.jump(to, true);
            Ok((value?, jump?))
        });
        Ok(Cases::Matched(item, cases?))
    }

    /// A switch may list a name that lies in a FOR, in the hope of being invoked from there.
    fn find_target(&mut self, reference: &Reference) -> Option<Target> {
        let Reference { name, scope, within, wanted, .. } = reference;
        let scopes = [*scope, Program::MAIN];
        let known = scopes.map(|scope| self.goto_names.defined.get(&(scope, name.text.clone())));
        let visible =
            |known: &Definitions| within.iter().find_map(|it| known.targets.get(it).copied());
        if let Some(target) = known.into_iter().flatten().find_map(visible) {
            return Some(target);
        }
        let Some(hidden) = known.into_iter().flatten().next() else {
            if !self.goto_names.excused.contains(&name.text) {
                self.error(
                    name.span,
                    format!("there is no statement, switch or close named {name}"),
                );
            }
            return None;
        };
        let only = hidden.targets.values().next().copied().filter(|_| hidden.targets.len() == 1);
        let message = format!("{name} lies in a FOR statement, and this is outside it");
        if only.is_some() && matches!(wanted, Wanted::Any { in_switch: true, .. }) {
            self.diagnostics.warning(name.span, message);
            return only;
        }
        self.error(name.span, message);
        None
    }

    fn check_target(
        &mut self,
        Reference { name, wanted, .. }: &Reference,
        target: Target,
    ) -> Resolved<()> {
        let needed = match (*wanted, target) {
            (Wanted::Any { subscripts, .. }, _) => {
                return self.check_subscripts(name, self.program.rank(target), subscripts);
            }
            (Wanted::ByMachineCode, _) if self.program.rank(target) <= 1 => return Ok(()),
            (Wanted::ByMachineCode, _) => "a switch with at most one subscript",
            (Wanted::Statement, Target::Label(_)) => return Ok(()),
            (Wanted::Close, Target::Close(_) | Target::FormalClose(_)) => return Ok(()),
            (Wanted::Statement, _) => "a statement",
            (Wanted::Close, _) => "a close",
        };
        Err(self.error(name.span, format!("{name} is not the name of {needed}")))
    }
}
