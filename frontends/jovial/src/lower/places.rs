//! Variables: where they are, and how a value is read from one or assigned to one.

use oldiron_frontend::{
    layout::Extent,
    lower::{
        check, count,
        field::{self, Field},
    },
};
use oldiron_ir::{Type, Value};

use super::{DOUBLE, Datum, Emit, Lowering, MODEL, WORD, fixed::Fixed, floating::Host};
use crate::{
    program::{self, Dimension, Home, Item, ItemId, Part, Role, Variable},
    types::{DOUBLE_BITS, EXRAD_BITS, ItemType, NumberType, WORD_BITS},
};

/// An index is `I 18 S`, but is kept in a whole word.
const INDEX: NumberType = NumberType::integer(18, true);

/// A variable whose subscripts have been worked out.
#[derive(Clone)]
pub struct Place {
    pub ty: ItemType,
    pub field: Field,
    pub fit: Fit,
    /// The item, for messages.
    item: Option<ItemId>,
    subscripts: Vec<Value>,
    /// The floating variable that this is, or is part of, if its bits are ever changed.
    host: Option<Host>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// It shares its words.
    Packed,
    /// It lies at the right end of words of its own.
    Alone,
    /// The same, and the bits to its left are known to be signs, zeros or blanks.
    Tidy,
}

impl Lowering<'_> {
    pub(super) fn place(&mut self, variable: &Variable) -> Place {
        self.at(variable.position, |this| {
            let subscripts = variable.subscripts.iter().map(|it| this.integer(it)).collect();
            let whole = this.instance(variable.item, subscripts);
            match &variable.part {
                Some(part) => this.part(whole, part, &variable.ty),
                None => whole,
            }
        })
    }

    /// The instance of an item that these subscripts choose.
    pub(super) fn instance(&mut self, id: ItemId, subscripts: Vec<Value>) -> Place {
        let item = &self.program.items[id];
        let is_formal = matches!(self.program.areas[item.area].home, Home::Formal(_));
        for (n, (&subscript, dimension)) in (1..).zip(subscripts.iter().zip(&item.dimensions)) {
            let which = if subscripts.len() == 1 {
                "the subscript".into()
            } else {
                format!("subscript {n}")
            };
            self.check_subscript(
                &format!("{which} of {}", item.name),
                subscript,
                dimension.size,
                is_formal,
            );
        }
        let base = self.area_address(item.area);
        let field = self.field_from(base, item, &subscripts);
        let fit = match item.packed {
            true => Fit::Packed,
            false if self.program.is_tidy(item) => Fit::Tidy,
            false => Fit::Alone,
        };
        let host = (item.ty == ItemType::Floating).then(|| {
            let shadow = self.shadow(id).map(|base| self.field_from(base, item, &subscripts).word);
            Host { address: field.word, shadow, is_exponent: false }
        });
        Place { ty: item.ty.clone(), field, fit, item: Some(id), subscripts, host }
    }

    /// A variable of the compiler's own.
    pub(super) fn scratch(&mut self, ty: &ItemType) -> Place {
        let address = self.temporary(ty.words().into());
        let field = Field::new(&mut self.code, MODEL, address, program::unpacked(ty, 0, 1));
        Place {
            ty: ty.clone(),
            field,
            fit: Fit::Alone,
            item: None,
            subscripts: Vec::new(),
            host: None,
        }
    }

    /// The same, holding `value`.
    pub(super) fn hold(&mut self, value: Datum, ty: &ItemType) -> Place {
        let place = self.scratch(ty);
        self.write(&place, value);
        place
    }

    /// A parameter that is declared with a size of 1 may have any.
    pub(super) fn check_subscript(
        &mut self,
        what: &str,
        subscript: Value,
        size: u64,
        is_formal: bool,
    ) {
        let inside = count::known(&self.code, subscript).is_some_and(|it| it < size);
        if self.options.check && !inside && !(is_formal && size == 1) {
            let range = (self.code.int(WORD, 0), self.code.int(WORD, size - 1));
            check::subscript(&mut self.module, &mut self.code, what, subscript, range);
        }
    }

    /// The value of a variable that a formula uses.
    pub(super) fn fetch(&mut self, place: &Place) -> Datum {
        self.check_is_set(place);
        self.read(place)
    }

    pub(super) fn check_is_set(&mut self, place: &Place) {
        if let Some(item) = place.item.filter(|_| self.options.check) {
            let (name, subscripts) = (&self.program.items[item].name.text, &place.subscripts);
            let name = check::element_name(name, ["($", "$)"], subscripts.len());
            let field = self.stored_bits(place);
            check::field_is_set(&mut self.module, &mut self.code, field, &name, subscripts);
        }
    }

    /// Assigns one whole variable to another. Under `--check`, one that is unset assigns nothing.
    pub(super) fn hand_over(&mut self, from: &Place, to: &Place) {
        let assign = |this: &mut Self| {
            let value = this.read(from);
            this.write(to, value);
        };
        if !self.options.check {
            return assign(self);
        }
        let word = self.stored_bits(from).word;
        let is_unset = check::is_marked(MODEL, &mut self.code, (word, WORD));
        let is_set = self.code.not(is_unset);
        self.only_if(is_set, assign);
    }

    pub(super) fn read(&mut self, place: &Place) -> Datum {
        match (&place.ty, place.ty.as_number()) {
            (&ItemType::Literal { code, .. }, _) => {
                Datum::Literal(code, self.read_text(place, code))
            }
            (_, None) => Datum::Floating(self.code.load(Type::SINGLE, place.field.word)),
            (_, Some(number)) => {
                place.host.inspect(|&host| self.take_apart(host, place.field.word));
                Datum::Fixed(self.read_number(place, number))
            }
        }
    }

    /// Assigns a value, by the rules of section IV.A.
    pub(super) fn write(&mut self, place: &Place, value: Datum) {
        if self.options.check && place.fit == Fit::Packed {
            let field = match place.host {
                Some(host) => self.bits_at(host.address, EXRAD_BITS.into()),
                None => place.field,
            };
            check::unmark(MODEL, &mut self.code, field);
        }
        match (value, place.ty.as_number(), place.host) {
            (Datum::Literal(code, text), ..) => self.write_text(place, code, text),
            (value, None, host) => {
                let value = self.floating(value);
                self.code.store(place.field.word, value);
                host.inspect(|&host| self.forget_parts(host));
            }
            (value, Some(number), None) => self.write_number(place, number, value),
            (value, Some(number), Some(host)) => {
                self.change_parts(host, place.field.word, |this| {
                    this.write_number(place, number, value)
                });
            }
        }
    }

    /// All the words of a variable that is not packed.
    pub(super) fn words_of(&mut self, place: &Place) -> Field {
        let size = (place.ty.words() * WORD_BITS).into();
        let extent = Extent { word: 0, stride: place.field.stride, first: 0, size };
        Field::new(&mut self.code, MODEL, place.field.word, extent)
    }

    fn field_from(&mut self, area: Value, item: &Item, subscripts: &[Value]) -> Field {
        let mut field = Field::new(&mut self.code, MODEL, area, item.extent);
        for (&subscript, &Dimension { stride, .. }) in subscripts.iter().zip(&item.dimensions) {
            field.word = self.code.element(field.word, subscript, stride as i64);
        }
        field
    }

    /// The parts of a floating variable are those of a word that holds it as the GE-635 would.
    fn part(&mut self, whole: Place, part: &Part, ty: &ItemType) -> Place {
        let (first, number) = (self.integer(&part.first), self.integer(&part.count));
        if self.options.check {
            self.check_beads(&whole, part, first, number);
        }
        let mut field = whole.field;
        if whole.host.is_some() {
            field.word = self.temporary(1);
        }
        let field = field.beads(&mut self.code, part.bead_bits.into(), first, number);
        let host = whole.host.map(|host| Host { is_exponent: part.is_exponent, ..host });
        Place { ty: ty.clone(), field, fit: Fit::Packed, host, ..whole }
    }

    /// The bits in the program's own storage, which for part of a floating item are all of it.
    fn stored_bits(&mut self, place: &Place) -> Field {
        place.host.map_or(place.field, |host| self.bits_at(host.address, WORD_BITS.into()))
    }

    fn check_beads(&mut self, whole: &Place, part: &Part, first: Value, number: Value) {
        let is_constant = part.first.constant().is_some() && part.count.constant().is_some();
        let Some(item) = whole.item.filter(|_| !is_constant) else { return };
        let bead = if part.bead_bits == 1 { "bit" } else { "byte" };
        let (name, size) = (&*self.program.items[item].name.text, whole.ty.bits() / part.bead_bits);
        check::beads(&mut self.module, &mut self.code, (name, bead), [first, number], size.into());
    }

    fn read_number(&mut self, place: &Place, number: NumberType) -> Fixed {
        let bits = number.signed_bits().min(DOUBLE_BITS);
        let ty = Fixed::holder(bits);
        let field = if place.fit == Fit::Tidy { self.words_of(place) } else { place.field };
        let value = match number.signed {
            true => field.load_signed(&mut self.module, &mut self.code, ty),
            false => field.load(&mut self.module, &mut self.code, ty),
        };
        Fixed { value, precision: number.precision.unwrap_or(0), bits }
    }

    /// Bits that the variable has no room for are lost from the left.
    fn write_number(&mut self, place: &Place, number: NumberType, value: Datum) {
        let fixed = self.converted(value, number);
        if self.options.check {
            self.check_fit(place, number, fixed);
        }
        let mut value =
            self.retype(fixed.value, if number.bits > WORD_BITS { DOUBLE } else { WORD });
        if place.fit == Fit::Packed {
            return place.field.store(&mut self.module, &mut self.code, value);
        }
        if !self.surely_fits(fixed, number.range()) {
            let cut = if number.signed { field::keep_signed } else { field::keep };
            value = cut(&mut self.code, value, number.bits);
        }
        self.words_of(place).store(&mut self.module, &mut self.code, value);
    }

    fn check_fit(&mut self, place: &Place, number: NumberType, value: Fixed) {
        let item = place.item.map(|item| &self.program.items[item]);
        let is_part = item.is_some_and(|item| item.ty != place.ty);
        let (range, description) = match item.map(|item| item.role) {
            _ if is_part => (number.range(), format!("a part of type {}", place.ty)),
            Some(Role::Index) => (INDEX.range(), ItemType::Number(INDEX).to_string()),
            Some(Role::Nent(most)) => ((0, most.into()), format!("0 to {most}")),
            _ => (number.range(), place.ty.to_string()),
        };
        let name = item.map_or("the parameter".into(), |item| item.name.to_string());
        self.check_range(value, range, &format!("{name} ({description})"));
    }
}
