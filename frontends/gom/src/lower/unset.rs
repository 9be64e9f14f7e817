//! What `--check` does to catch a value that is used before it is set.

use indexmap::IndexMap;
use oldiron_frontend::lower::{check, count};
use oldiron_ir::{Type, Value};
use oldiron_machine::Model;

use super::{Emit, Lowerer, Output, WORD, place::Place, text::Text};
use crate::{
    Mode,
    ast::Expr,
    resolve::{Area, AreaId, Program, Role, Symbols},
};

pub(super) const PARENTHESES: [&str; 2] = ["(", ")"];

impl Output<'_> {
    /// The mark is a likely value for a byte integer, and a varying string starts out empty.
    fn watches(&self, mode: Mode) -> bool {
        self.options.check && (mode.size() > 1 || mode == Mode::Character && self.watches_text)
    }

    pub fn watches_area(&self, area: &Area, symbols: &Symbols) -> bool {
        let mut members = area.members.iter().map(|&id| &symbols[id]);
        self.options.check && members.all(|it| it.role == Role::Plain && self.watches(it.mode))
    }

    /// Marks each common section and global area, once every unit has had its say on the size.
    pub fn mark_shared_areas(&mut self, program: &Program) {
        let mut watched = IndexMap::new();
        for symbols in &program.units {
            for area in symbols.areas.values().filter(|area| area.storage.is_shared()) {
                *watched.entry(&area.name).or_insert(true) &= self.watches_area(area, symbols);
            }
        }
        for (name, _) in watched.into_iter().filter(|&(_, is_watched)| is_watched) {
            if let Some(global) = self.module.find_common(name) {
                check::mark_unset(&mut self.module, global);
            }
        }
    }
}

impl Lowerer<'_, '_> {
    /// Makes the value of this type at an address count as unset.
    pub(super) fn mark_unset(&mut self, address: Value, ty: Type) {
        let is_short = matches!(ty, Type::Int(..32));
        let mark = check::mark(Model::S370, &mut self.code, if is_short { ty } else { WORD });
        self.code.store(address, mark);
    }

    pub(super) fn mark_fields_unset(&mut self, record: AreaId, pointer: Value) {
        let start = self.code.pointer(pointer);
        for field in self.symbols.areas[record].members.iter().map(|&id| &self.symbols[id]) {
            if let Some((_, offset)) = field.home.filter(|_| self.out.watches(field.mode)) {
                let (address, others) =
                    (self.code.offset(start, offset), self.word(field.size() - 1));
                self.mark_unset(address, Type::Int(8));
                self.replicate(address, 1, others);
            }
        }
    }

    pub(super) fn check_is_set(&mut self, place: &Place) {
        if let Some(id) = place.variable.filter(|_| self.out.watches(place.mode)) {
            let (name, subscripts) = (&self.symbols[id].name, &place.subscripts);
            let name = check::element_name(name, PARENTHESES, subscripts.len());
            let value = (place.address, place.mode.stored());
            check::is_set(&mut self.out.module, &mut self.code, value, &name, subscripts);
        }
    }

    /// Faults at the first element of a block that has not been set.
    pub(super) fn check_block_is_set(&mut self, first: &Place, last: &Place) {
        if !self.checks() || first.variable != last.variable {
            return;
        }
        let elements = self.elements_between(first.address, last.address, first.mode.size());
        self.count_up(elements, |it, n| {
            let address = it.code.element(first.address, n, first.mode.size());
            let subscripts = match first.subscripts[..] {
                [start] => vec![it.code.add(start, n)],
                _ => Vec::new(),
            };
            it.check_is_set(&Place { address, subscripts, ..first.clone() });
        });
    }

    /// Looks at the characters that `string` stands for: all of them, or at most so many.
    pub(super) fn check_text_is_set(&mut self, string: &Expr, text: Text, most: Option<Value>) {
        let is_watched = |mode: Mode| mode == Mode::Character && self.out.watches(mode);
        let Some(variable) = self.named(string).filter(|it| is_watched(it.mode)) else { return };
        let name = format!("a character of {}", variable.name);
        let length = most.map_or(text.length, |most| count::min(&mut self.code, text.length, most));
        self.count_up(length, |it, n| {
            let character = (it.code.element(text.address, n, 1), Type::Int(8));
            check::is_set(&mut it.out.module, &mut it.code, character, &name, &[]);
        });
    }
}
