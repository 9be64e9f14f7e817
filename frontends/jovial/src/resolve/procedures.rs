//! Procedure declarations (section VII.D).

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use super::{Level, Resolver, Set, environment::Signature};
use crate::{
    ast::{self, DeckKind, Declaration, Name, Sentence},
    program::{Area, Formal, Home, Program, RoutineId, RoutineKind, Target},
    types::{DOUBLE_BITS, ItemType},
};

impl Resolver<'_> {
    /// A call may come before the declaration. The procedures follow the main program in number.
    pub(super) fn declare_procedures(&mut self) {
        for procedure in &self.deck.procedures {
            let end = procedure.body.as_ref().map_or(procedure.name.span, |body| body.end);
            let routine = self.add_routine(&procedure.name, RoutineKind::Procedure, end);
            self.program.routines[routine].lines = procedure.lines.clone();
            self.bind(&procedure.name, Set::Procedure(routine));
            self.signatures.insert(routine, Signature::of(procedure));
        }
    }

    pub(super) fn procedure(&mut self, number: usize) {
        let (procedure, routine) = (&self.deck.procedures[number], RoutineId::new(number + 1));
        self.check_formals(procedure);
        self.program.routines[routine].parent = Some(self.routine);
        (self.level, self.scope) = (Level::Local, routine);
        let named = procedure.formals.iter().filter(|formal| !formal.period);
        self.formal_names = named.map(|formal| formal.name.text.clone()).collect();
        self.inside(routine, |resolver, code| {
            resolver.sentences(&procedure.declarations, code);
            if let Some(body) = &procedure.body {
                resolver.sentences(&body.sentences, code);
            }
            resolver.bind_formals(procedure);
        });
        (self.level, self.scope) = (Level::Global, Program::MAIN);
        self.formal_names.clear();
        self.sets[Level::Local as usize].clear();
    }

    pub(super) fn check_formals(&mut self, procedure: &ast::Procedure) {
        let signature = Signature::of(procedure);
        let mut seen = FxHashSet::default();
        let excused: FxHashSet<_> = procedure.declarations.iter().filter_map(broken).collect();
        for (formal, (parameter, _)) in procedure.formals.iter().zip(&*signature.parameters) {
            let name = &formal.name;
            if !seen.insert((&name.text, formal.output, formal.period)) {
                self.error(name.span, format!("{name} is a parameter twice"));
            } else if parameter.is_none() && !excused.contains(&*name.text) {
                self.error(
                    name.span,
                    format!("the parameter {name} is not declared in the procedure"),
                );
            }
        }
        if matches!(&signature.result, Some(ty @ ItemType::Literal { .. }) if ty.bits() > DOUBLE_BITS)
        {
            self.error(procedure.name.span, "the value of a function has at most 12 bytes");
        }
    }

    fn bind_formals(&mut self, procedure: &ast::Procedure) {
        let formals: Vec<_> =
            procedure.formals.iter().filter_map(|formal| self.formal(formal)).collect();
        let is_function = self.signatures[&self.routine].result.is_some();
        let result = match self.local(&procedure.name) {
            Some(Set::Item(item)) if is_function => Some(item),
            _ => None,
        };
        for formal in formals.iter().filter(|_| self.deck.kind == DeckKind::Procedures) {
            // Another language may put anything in the bits that the item does not have.
            if let Formal::Input(item) = *formal {
                self.program.areas[self.program.items[item].area].shared = true;
            }
        }
        let routine = &mut self.program.routines[self.routine];
        (routine.formals, routine.result) = (formals, result);
    }

    fn formal(&mut self, ast::Formal { name, output, period }: &ast::Formal) -> Option<Formal> {
        if *period {
            return Some(if *output {
                Formal::Exit(self.new_label(Some(name)))
            } else {
                self.formal_close(name)
            });
        }
        match self.local(name)? {
            Set::Table(table) => Some(Formal::Address(self.program.tables[table].area)),
            Set::Item(id) => Some(match &self.program.items[id] {
                item if !item.dimensions.is_empty() => Formal::Address(item.area),
                _ if *output => Formal::Output(id),
                _ => Formal::Input(id),
            }),
            _ => None,
        }
    }

    fn formal_close(&mut self, name: &Name) -> Formal {
        let home = Home::Formal(self.routine);
        let area = Area {
            name: name.clone(),
            words: 0,
            origin: 0,
            home,
            in_pool: false,
            shared: true,
            is_read_raw: false,
        };
        let area = self.program.areas.push(area);
        self.define(name, Target::FormalClose(area));
        Formal::Address(area)
    }

    fn local(&self, name: &Name) -> Option<Set> {
        self.sets[Level::Local as usize].get(&name.text).map(|binding| binding.set)
    }
}

fn broken(sentence: &Sentence) -> Option<&str> {
    match sentence {
        Sentence::Declaration(Declaration::Broken(name)) => Some(&name.text),
        _ => None,
    }
}
