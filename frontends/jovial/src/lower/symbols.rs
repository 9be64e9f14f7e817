//! The names of a deck, for listings and the debugger.

use cranelift_entity::SecondaryMap;
use oldiron_frontend::symbols::{BitField, Dimension, Form, Place, Scope, Variable};
use oldiron_machine::Precision;

use super::Lowering;
use crate::{
    ast::DeckKind,
    program::{self, Home, Item, RoutineId},
    types::{Code, ItemType, NumberType, TRANSMISSION_CODE},
};

impl Lowering<'_> {
    /// A scope for each routine. The main program's has the COMPOOL's items that the deck names.
    pub(super) fn scopes(&self, module: usize) -> Vec<Scope> {
        let program = self.program;
        let mut variables = SecondaryMap::<RoutineId, Vec<Variable>>::new();
        for item in program.items.values() {
            let unused = program.areas[item.area].in_pool && item.mentions.is_empty();
            if !unused || program.kind == DeckKind::Compool {
                variables[item.scope].push(self.symbol(item));
            }
        }
        let mut labels = SecondaryMap::<RoutineId, Vec<_>>::new();
        for label in program.labels.values() {
            labels[label.routine]
                .extend(label.name.iter().map(|it| (it.to_string(), it.span.start)));
        }
        let scopes = program.routines.iter().map(|(id, routine)| {
            let mut scope = Scope::new(&*routine.name.text, routine.lines.clone());
            scope.module = module;
            scope.labels = std::mem::take(&mut labels[id]);
            scope.variables = std::mem::take(&mut variables[id]);
            scope
        });
        scopes.collect()
    }

    fn symbol(&self, item: &Item) -> Variable {
        let (area, word) = (&self.program.areas[item.area], item.extent.word);
        let place = match (area.home, self.pointers.get(&item.area)) {
            (Home::Static(region, start), _) => {
                Place::Static { global: self.regions[region], offset: start + word }
            }
            (_, Some(&global)) => {
                Place::Indirect { global, pointer: 0, offset: word as i64 - area.origin as i64 }
            }
            _ => Place::Argument,
        };
        let (name, words) = (&item.name, item.ty.words().into());
        let mut variable = Variable::new(
            &name.text,
            &item.ty.to_string(),
            form(&item.ty),
            words,
            place,
            name.span.start,
        );
        let (first, width) = (item.extent.first as u32, item.ty.bits());
        variable.field = (item.packed || first > 0).then_some(BitField { first, width });
        variable.word_stride = item.extent.stride;
        let dimension =
            |it: &program::Dimension| Dimension::fixed(0..=it.size as i64 - 1, it.stride as i64);
        variable.dimensions = item.dimensions.iter().map(dimension).collect();
        variable.set_mentions(&item.mentions);
        variable
    }
}

fn form(ty: &ItemType) -> Form {
    match *ty {
        ItemType::Number(NumberType { signed, precision: Some(fraction_bits), .. }) => {
            Form::Fixed { signed, fraction_bits }
        }
        ItemType::Number(NumberType { signed: true, .. }) => Form::Signed,
        ItemType::Number(_) => Form::Unsigned,
        ItemType::Floating => Form::Float(Precision::Single),
        ItemType::Boolean => Form::Logical,
        ItemType::Literal { code: Code::Hollerith, bytes } => Form::Text { characters: bytes },
        ItemType::Literal { code: Code::Transmission, bytes } => {
            Form::Coded { characters: bytes, alphabet: TRANSMISSION_CODE }
        }
        ItemType::Status { ref values, .. } => {
            Form::Status(values.names().map(String::from).collect())
        }
    }
}
