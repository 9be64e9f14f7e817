//! What names mean. Each subprogram is a scope, and BEGIN and END are not (section 4).

use std::rc::Rc;

use indexmap::IndexMap;
use oldiron_frontend::{Name, StatusList};

use super::{Parsed, Parser};
use crate::{
    Reported,
    lexer::Definition,
    program::{Code, CodeId, ItemId, ReferenceId, RoutineId, Site, Sort},
};

#[derive(Clone)]
pub enum Meaning {
    Item(ItemId),
    Array {
        words: ItemId,
        pointer: Option<ItemId>,
    },
    Code(CodeId),
    Definition(Rc<Definition>),
    /// A formal parameter that is not yet declared. If it never is, it is a label.
    Formal,
    /// An error about it has been reported.
    Broken,
}

/// What a use needs a name to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Label,
    Switch,
    Subprogram,
    Anything,
    /// It is named in an XDEF.
    Export,
}

#[derive(Default)]
pub struct Scope {
    pub routine: Option<RoutineId>,
    pub names: IndexMap<Rc<str>, Meaning>,
    /// These are kept apart, as an item may have the name of its list.
    pub status_lists: IndexMap<Rc<str>, Rc<StatusList>>,
    /// Each entry's parameters, with whether they are called by value.
    pub headings: Vec<(CodeId, Vec<(Name, bool)>)>,
    /// The induction variables of the loops that are open.
    pub loops: Vec<ItemId>,
    /// Uses of labels and procedures that have not been declared yet.
    forward: Vec<(Name, Wanted, ReferenceId)>,
}

impl Parser<'_> {
    pub(super) fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    pub(super) fn routine(&self) -> RoutineId {
        self.scopes.iter().rev().find_map(|scope| scope.routine).unwrap_or(RoutineId::from_u32(0))
    }

    pub(super) fn find(&self, name: &str) -> Option<Meaning> {
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name)).cloned()
    }

    /// The meaning of a name that must have been declared.
    pub(super) fn meaning(&mut self, name: &Name) -> Parsed<Meaning> {
        match self.find(&name.text) {
            Some(Meaning::Broken) => Err(Reported),
            None | Some(Meaning::Formal) => {
                self.bind(name, Meaning::Broken);
                Err(self.error(name.span, format!("{name} has not been declared")))
            }
            Some(meaning) => Ok(meaning),
        }
    }

    pub(super) fn status_list(&mut self, name: &Name) -> Parsed<Rc<StatusList>> {
        let list = self.scopes.iter().rev().find_map(|scope| scope.status_lists.get(&name.text));
        list.cloned()
            .ok_or_else(|| self.error(name.span, format!("there is no status list {name}")))
    }

    pub(super) fn bind(&mut self, name: &Name, meaning: Meaning) {
        self.bind_at(self.scopes.len() - 1, name, meaning);
    }

    pub(super) fn bind_at(&mut self, level: usize, name: &Name, meaning: Meaning) {
        match (self.scopes[level].names.get(&name.text), &meaning) {
            (None | Some(Meaning::Formal | Meaning::Broken), _)
            | (Some(Meaning::Definition(_)), Meaning::Definition(_)) => {
                self.scopes[level].names.insert(name.text.clone(), meaning);
            }
            (_, Meaning::Broken) => {}
            _ => _ = self.error(name.span, format!("{name} is declared twice")),
        }
    }

    pub(super) fn add_code(&mut self, name: &Name, sort: Sort, site: Site) -> CodeId {
        let (formals, cases) = Default::default();
        let code = Code {
            name: name.clone(),
            sort,
            site,
            is_exported: false,
            formals,
            cases,
            result: None,
        };
        self.program.code.push(code)
    }

    pub(super) fn declare_code(&mut self, name: &Name, sort: Sort, site: Site) -> CodeId {
        let code = self.add_code(name, sort, site);
        self.bind(name, Meaning::Code(code));
        code
    }

    /// A name that is already in sight is taken, even if this subprogram declares it later.
    pub(super) fn reference(&mut self, name: &Name, wanted: Wanted) -> ReferenceId {
        let id = self.program.targets.push(None);
        match self.find(&name.text) {
            Some(meaning @ Meaning::Code(_)) if wanted != Wanted::Export => {
                self.settle(name, wanted, id, meaning)
            }
            _ => self.scope().forward.push((name.clone(), wanted, id)),
        }
        id
    }

    /// Ends a scope. The uses that it does not declare are left to the one around it.
    pub(super) fn close_scope(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        for meaning in scope.names.values() {
            if let &Meaning::Code(label) = meaning
                && self.program.code[label].site == Site::Promised
            {
                let name = self.program.code[label].name.clone();
                self.error(
                    name.span,
                    format!("{name} is neither a parameter nor the label of a statement here"),
                );
            }
        }
        for (name, wanted, id) in scope.forward {
            match (scope.names.get(&name.text), self.scopes.last_mut()) {
                (Some(meaning), _) => self.settle(&name, wanted, id, meaning.clone()),
                (None, Some(outer)) => outer.forward.push((name, wanted, id)),
                (None, None) => _ = self.error(name.span, format!("{name} has not been declared")),
            }
        }
    }

    fn settle(&mut self, name: &Name, wanted: Wanted, id: ReferenceId, meaning: Meaning) {
        let code = match meaning {
            Meaning::Code(code) => Some(code),
            Meaning::Broken => return,
            _ => None,
        };
        let found = code.map(|code| (&self.program.code[code].sort, self.program.code[code].site));
        let complaint = match (wanted, found) {
            (Wanted::Label, Some((Sort::Label, _)))
            | (Wanted::Switch, Some((Sort::Switch(_), _))) => None,
            (Wanted::Subprogram, Some((Sort::Procedure | Sort::Function(_), _))) => None,
            (Wanted::Anything, Some(_))
            | (Wanted::Export, Some((_, Site::In(_) | Site::Promised))) => None,
            (Wanted::Label, _) => Some("is not a label"),
            (Wanted::Switch, _) => Some("is not a switch"),
            (Wanted::Subprogram, _) => Some("is not a procedure"),
            (Wanted::Anything, _) => Some("is used before it is declared"),
            (Wanted::Export, _) => Some("is not a subprogram or a label of this module"),
        };
        match (complaint, code) {
            (None, Some(code)) => {
                self.program.targets[id] = Some(code);
                self.program.code[code].is_exported |= wanted == Wanted::Export;
            }
            _ => _ = self.error(name.span, format!("{name} {}", complaint.unwrap_or_default())),
        }
    }
}
