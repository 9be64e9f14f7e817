//! Variables: where they are, and how a value is read from one or assigned to one.

use oldiron_frontend::{
    layout::Extent,
    lower::{check, field::Field},
};
use oldiron_ir::{self as ir, Value};

use super::{Emit, Lowering, WORD, values::Datum};
use crate::{
    CHARACTER_BITS, MAX_CHARACTERS, MODEL, WORD_BITS,
    program::{Beads, Home, Item, ItemId, Type, Variable},
};

/// A variable whose subscripts have been worked out.
pub struct Place {
    pub ty: Type,
    pub field: Field,
    /// What an assignment fills.
    stored: Field,
    item: ItemId,
    subscripts: Vec<Value>,
}

impl Lowering<'_> {
    pub(super) fn place(&mut self, variable: &Variable) -> Place {
        let item = &self.program.items[variable.item];
        let subscripts: Vec<_> = variable.subscripts.iter().map(|it| self.number(it)).collect();
        let start = self.at(variable.position, |this| this.entry_address(item, &subscripts));
        let (ty, field, stored) = match &variable.beads {
            Some(beads) => {
                let field = self.beads(item, start, beads);
                let ty =
                    if beads.bits == 1 { Type::Unsigned } else { Type::Character(MAX_CHARACTERS) };
                (ty, field, field)
            }
            None => {
                let [field, stored] = [item.extent, self.stored_extent(item)]
                    .map(|it| Field::new(&mut self.code, MODEL, start, it));
                (item.ty.clone(), field, stored)
            }
        };
        Place { ty, field, stored, item: variable.item, subscripts }
    }

    /// The value of a variable that an expression uses.
    pub(super) fn fetch(&mut self, place: &Place) -> Datum {
        let name = &self.program.items[place.item].name.text;
        self.check_is_set(place.field, name, &place.subscripts);
        self.read(place)
    }

    pub(super) fn check_is_set(&mut self, field: Field, name: &str, subscripts: &[Value]) {
        if self.options.check {
            let name = check::element_name(name, ["[", "]"], subscripts.len());
            check::field_is_set(&mut self.module, &mut self.code, field, &name, subscripts);
        }
    }

    pub(super) fn read(&mut self, place: &Place) -> Datum {
        let (module, code) = (&mut self.module, &mut self.code);
        match place.ty {
            Type::Real => Datum::Real(code.load(ir::Type::SINGLE, place.field.word)),
            Type::Integer => Datum::Integer(place.field.load_signed(module, code, WORD)),
            Type::Character(_) => self.read_text(place.field),
            _ => Datum::Integer(place.field.load(module, code, WORD)),
        }
    }

    /// An item that is too narrow keeps the right end of a number.
    pub(super) fn write(&mut self, place: &Place, value: Datum) {
        if self.options.check {
            check::unmark(MODEL, &mut self.code, place.stored);
        }
        let bits = match place.ty {
            Type::Character(_) => return self.write_text(place.stored, value),
            Type::Real => {
                let value = self.real(value);
                return self.code.store(place.field.word, value);
            }
            Type::Boolean => {
                let word = self.integer(value);
                let truth = self.any_bits(word);
                self.code.resize(truth, WORD)
            }
            _ => self.integer(value),
        };
        place.field.store(&mut self.module, &mut self.code, bits);
    }

    /// With no subscripts it is the first entry.
    fn entry_address(&mut self, item: &Item, subscripts: &[Value]) -> Value {
        let mut address = self.area_address(item.area);
        if item.is_based {
            let (pointer, array) =
                (self.bits_at(address, WORD_BITS), &self.program.areas[item.area].name);
            self.check_is_set(pointer, &format!("P<{array}>"), &[]);
            address = self.follow(address);
        }
        let dimensions = || item.dimensions.iter().zip(subscripts);
        address =
            self.code.offset(address, dimensions().map(|(it, _)| -it.low * it.stride as i64).sum());
        let is_elsewhere = item.is_based
            || matches!(self.program.areas[item.area].home, Home::Formal | Home::Imported);
        for (n, (dimension, &subscript)) in (1..).zip(dimensions()) {
            if self.options.check && !(is_elsewhere && dimension.low == dimension.high) {
                let range =
                    (self.code.int(WORD, dimension.low), self.code.int(WORD, dimension.high));
                let what = format!("subscript {n} of {}", item.name);
                check::subscript(&mut self.module, &mut self.code, &what, subscript, range);
            }
            address = self.code.element(address, subscript, dimension.stride as i64);
        }
        address
    }

    /// Those of a character item may go on past its end, into the words that follow.
    fn beads(&mut self, item: &Item, start: Value, beads: &Beads) -> Field {
        let (first, count) = (self.number(&beads.first), self.number(&beads.count));
        if self.options.check {
            let (what, size) = ((&*item.name.text, "bead"), item.extent.size / beads.bits);
            check::beads(&mut self.module, &mut self.code, what, [first, count], size);
        }
        let size =
            if item.ty.is_character() { MAX_CHARACTERS * CHARACTER_BITS } else { item.extent.size };
        let whole = Field::new(&mut self.code, MODEL, start, Extent { size, ..item.extent });
        whole.beads(&mut self.code, beads.bits, first, count)
    }
}
