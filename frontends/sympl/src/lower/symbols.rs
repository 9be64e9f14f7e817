//! The names of a module, for listings and the debugger.

use oldiron_frontend::{
    layout::Extent,
    symbols::{BitField, Dimension, Form, Place, Scope, Variable},
};
use oldiron_machine::Precision;

use super::Lowering;
use crate::{
    WORD_BITS,
    program::{self, Home, Item, Routine, Site, Sort, Type},
};

impl Lowering<'_> {
    pub(super) fn scopes(&self, module: usize) -> Vec<Scope> {
        let program = self.program;
        let scope = |routine: &Routine| {
            let name = &program.code[routine.entries[0]].name;
            let mut scope = Scope::new(&*name.text, routine.lines.clone());
            scope.module = module;
            scope
        };
        let mut scopes: Vec<_> = program.routines.values().map(scope).collect();
        for item in program.items.values() {
            scopes[item.routine.as_u32() as usize].variables.push(self.symbol(item));
        }
        for label in program.code.values().filter(|it| it.sort == Sort::Label) {
            if let Site::In(routine) = label.site {
                let labels = &mut scopes[routine.as_u32() as usize].labels;
                labels.push((label.name.to_string(), label.name.span.start));
            }
        }
        scopes
    }

    fn symbol(&self, item: &Item) -> Variable {
        let ((global, start), Extent { word, first, size, stride }) =
            (self.areas[item.area], item.extent);
        let place = match (self.program.areas[item.area].home == Home::Formal, item.is_based) {
            (false, false) => Place::Static { global, offset: start + word },
            (true, true) => Place::Argument,
            _ => Place::Indirect { global, pointer: start, offset: word as i64 },
        };
        let (name, words) = (&item.name, (first + size).div_ceil(WORD_BITS));
        let (ty, declared) = (item.ty.to_string(), name.span.start);
        let mut variable = Variable::new(&name.text, &ty, form(&item.ty), words, place, declared);
        let field = BitField { first: first as u32, width: size as u32 };
        let dimension =
            |it: &program::Dimension| Dimension::fixed(it.low..=it.high, it.stride as i64);
        variable.field = (size != words * WORD_BITS).then_some(field);
        variable.word_stride = stride;
        variable.dimensions = item.dimensions.iter().map(dimension).collect();
        variable.set_mentions(&item.mentions);
        variable
    }
}

fn form(ty: &Type) -> Form {
    match ty {
        Type::Integer => Form::Signed,
        Type::Unsigned => Form::Unsigned,
        Type::Real => Form::Float(Precision::Single),
        Type::Boolean => Form::Logical,
        &Type::Character(count) => Form::Text { characters: count as u32 },
        Type::Status(list) => Form::Status(list.names().map(String::from).collect()),
    }
}
