//! MAD's push-down lists.

use oldiron_frontend::lower::check;
use oldiron_ir::Service;
use oldiron_machine::Model;
use rustc_hash::FxHashSet;

use super::{Lowerer, transfer::Element};
use crate::{
    Result,
    ast::{Expr, ExprKind, Item, Kind},
};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn set_list(&mut self, list: &Expr, limit: Option<&Expr>) -> Result<()> {
        let place = self.target(list)?;
        let room = place.elements.map_or(i32::MAX.into(), |elements| elements - 1);
        let limit = limit.map_or(Ok(self.word(room)), |limit| self.integer(limit))?;
        if self.checks() {
            // Programs count on the list's first word being zero without their setting it.
            let count = check::load_unmarked(Model::S370, &mut self.code, place.address);
            self.code.store(place.address, count);
        }
        self.code.service(Service::MadSetList, &[place.address, limit]);
        Ok(())
    }

    pub(super) fn save(&mut self, items: &'a [Item]) -> Result<()> {
        if items.is_empty() {
            return self.move_return(Service::MadSave);
        }
        self.each_element(items, &mut |it, element| {
            it.words_of(element, false, |it, first, last| {
                it.code.service(Service::MadSave, &[first, last])
            })
        })
    }

    /// Words come off the list last first. But a list that is written just as in a SAVE DATA can
    /// only mean that each variable is to get its own value back, so it is taken from the right.
    pub(super) fn restore(&mut self, items: &'a [Item]) -> Result<()> {
        if items.is_empty() {
            return self.move_return(Service::MadRestore);
        }
        let is_mirrored = self.saved_lists().contains(&spelling(items));
        let mut pop = |it: &mut Self, element: Element<'a>| {
            it.words_of(element, true, |it, first, last| {
                it.code.service(
                    Service::MadRestore,
                    &if is_mirrored { [last, first] } else { [first, last] },
                );
            })
        };
        if is_mirrored {
            items.chunks(1).rev().try_for_each(|item| self.each_element(item, &mut pop))
        } else {
            self.each_element(items, &mut pop)
        }
    }

    fn saved_lists(&mut self) -> &FxHashSet<Vec<String>> {
        let unit = self.symbols.unit;
        let saved = |&n: &usize| match unit.statements[n].kind.action() {
            Kind::Save(items) => Some(spelling(items)),
            _ => None,
        };
        let all = || unit.routines[self.routine].statements.iter().filter_map(saved).collect();
        self.saved_lists.get_or_insert_with(all)
    }

    /// The machine keeps a recursive function's way back, so the list gets only a word in its place.
    fn move_return(&mut self, service: Service) -> Result<()> {
        let (buffer, zero) = (self.buffer(), self.word(0));
        self.code.store(buffer, zero);
        self.code.service(service, &[buffer, buffer]);
        Ok(())
    }
}

/// The names and constants of a list, in order.
fn spelling(items: &[Item]) -> Vec<String> {
    let mut words = Vec::new();
    Item::each_expression(items, &mut |whole| {
        whole.walk(&mut |it| match &it.kind {
            ExprKind::Variable(name) => words.push(name.clone()),
            ExprKind::Literal(literal) => words.push(format!("{literal:?}")),
            _ => {}
        });
    });
    words
}
