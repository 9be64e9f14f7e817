//! Where variables live, and how they are reached.

use std::rc::Rc;

use indexmap::IndexMap;
use oldiron_frontend::{Span, lower::check, text};
use oldiron_ir::{Datum, GlobalId, Type, Value};
use oldiron_machine::mask;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Lowerer, operand::Operand};
use crate::{
    ast::{Name, Overlay, Variable},
    library::Builtin,
    report::{Result, refuse},
    resolve::{Area, Class},
    types::DataType,
};

/// A typed address.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub ty: DataType,
    pub address: Value,
}

#[derive(Clone, Copy, Debug)]
pub enum Home {
    Static(GlobalId, u64),
    /// A dummy argument, and the cell where a debugger can find its address.
    Parameter(Value, Option<GlobalId>),
    /// A dummy argument whose address one entry leaves in this cell for the others.
    Kept(GlobalId),
}

pub struct Resident {
    pub name: Name,
    pub home: Home,
    pub mentions: Vec<u32>,
}

#[derive(Default)]
pub struct Homes {
    pub residents: IndexMap<Rc<str>, Resident, FxBuildHasher>,
    /// The values that adjustable dimensions had on entry.
    pub bounds: FxHashMap<Rc<str>, Value>,
    /// Storage for arguments that are not variables, with how much of it the statement has taken.
    temporaries: FxHashMap<u64, (Vec<GlobalId>, usize)>,
}

impl Homes {
    pub fn add(&mut self, name: &Name, home: Home) {
        let mentions = vec![name.span.start.line];
        self.residents.insert(name.text.clone(), Resident { name: name.clone(), home, mentions });
    }

    /// Whether no statement so far has used a name that has storage.
    pub fn is_only_declared(&self, name: &Name) -> bool {
        self.residents.get(&name.text).is_some_and(|it| it.mentions.len() == 1)
    }

    pub fn release_temporaries(&mut self) {
        self.temporaries.values_mut().for_each(|(_, taken)| *taken = 0);
    }
}

impl Lowerer<'_, '_> {
    /// Makes the arrays, common blocks and equivalence groups. Other variables come as they are met.
    pub(super) fn allocate_areas(&mut self) {
        let scope = self.scope;
        let global = |area: &Area| {
            if !area.is_common {
                return self.new_variable(&area.name, area.size);
            }
            let owner = self.routines.block_owner(&area.name, scope.unit.overlay);
            let block = self.output.module.common(
                &owner.qualify(&area.name.text),
                area.size,
                area.name.span.start,
            );
            self.note_overlaid(owner, block);
            block
        };
        let globals: Vec<_> = scope.areas.iter().map(global).collect();
        for symbol in scope.symbols.values() {
            if let Some(slot) = symbol.slot {
                self.homes.add(&symbol.name, Home::Static(globals[slot.area], slot.offset));
            }
        }
    }

    pub(super) fn new_variable(&mut self, name: &Name, size: u64) -> GlobalId {
        let global = self.new_static(&name.text, size, name.span);
        if self.options.check {
            check::mark_unset(&mut self.output.module, global);
        }
        self.note_overlaid(self.scope.unit.overlay, global);
        global
    }

    pub(super) fn new_static(&mut self, name: &str, size: u64, span: Span) -> GlobalId {
        let routine = &self.scope.unit.heading.name;
        self.output.module.add_static(&format!("{routine}.{name}"), size, span.start)
    }

    /// One cell for the compiler's own use.
    pub(super) fn new_cell(&mut self, name: &str) -> GlobalId {
        self.new_static(name, self.model.units_per_cell().into(), self.code.position.into())
    }

    /// Storage that holds these characters, and then blanks to the end of a cell.
    pub(super) fn new_text(&mut self, name: &str, codes: &[u8]) -> GlobalId {
        let cells = text::cells(self.model, codes, text::Justify::LeftBlanks);
        self.new_cells(name, &cells)
    }

    pub(super) fn new_cells(&mut self, name: &str, cells: &[u64]) -> GlobalId {
        let (model, position) = (self.model, self.code.position);
        let units = |&cell: &u64| {
            (0..model.units_per_cell())
                .rev()
                .map(move |n| cell >> (n * model.unit_bits()) & mask(model.unit_bits()) as u64)
        };
        let datum = Datum::Units(cells.iter().flat_map(units).collect());
        let global = self.new_static(name, datum.size(model), position.into());
        self.output.module.globals[global].preset(0, datum, position);
        global
    }

    pub(super) fn text_constant(&mut self, codes: &[u8]) -> Value {
        let global = self.new_text("text", codes);
        self.code.global(global, 0)
    }

    /// A copy of a value that lasts to the end of the statement.
    pub(super) fn temporary(&mut self, ty: DataType, value: Operand, span: Span) -> Result<Value> {
        let size = ty.units(self.model).max(self.model.units_per_cell().into());
        let (mut pool, taken) = self.homes.temporaries.remove(&size).unwrap_or_default();
        if taken == pool.len() {
            pool.push(self.new_static("argument", size, span));
        }
        let address = self.code.global(pool[taken], 0);
        self.homes.temporaries.insert(size, (pool, taken + 1));
        self.store(Place { ty, address }, value, span).map(|_| address)
    }

    pub(super) fn home(&mut self, name: &Name) -> Home {
        if !self.homes.residents.contains_key(&name.text) {
            let global = self.new_variable(name, self.scope.type_of(name).units(self.model));
            self.homes.add(
                self.scope.symbol(name).map_or(name, |symbol| &symbol.name),
                Home::Static(global, 0),
            );
        }
        let resident = &mut self.homes.residents[&name.text];
        if resident.mentions.last() != Some(&name.span.start.line) {
            resident.mentions.push(name.span.start.line);
        }
        resident.home
    }

    /// The address of a variable, of an array, or of the routine that a dummy stands for.
    pub(super) fn base(&mut self, name: &Name) -> Value {
        match self.home(name) {
            Home::Static(global, offset) => self.code.global(global, offset as i64),
            Home::Parameter(address, _) => address,
            Home::Kept(cell) => {
                let cell = self.code.global(cell, 0);
                let pointer = self.code.load(self.cell(), cell);
                self.code.pointer(pointer)
            }
        }
    }

    pub(super) fn store_pointer(&mut self, cell: GlobalId, address: Value) {
        let cell = self.code.global(cell, 0);
        let pointer = self.code.locate(address, self.cell());
        self.code.store(cell, pointer);
    }

    /// Refuses a name that is not a variable or an array.
    pub(super) fn check_data(&self, name: &Name) -> Result<()> {
        let is_known = || {
            Builtin::find(&name.text).is_some()
                || self.routines.find(&name.text, self.scope.unit.overlay).is_some()
        };
        match self.scope.class(name) {
            Class::Data => Ok(()),
            // A variable may share its name with a routine that surely is one.
            Class::Called
                if self.scope.unit.damaged || !self.scope.is_dummy(name) && is_known() =>
            {
                Ok(())
            }
            Class::Called => {
                let hint = "if it is an array, it needs dimensions";
                refuse(
                    name.span,
                    format!("{name} is used both as a variable and as a routine: {hint}"),
                )
            }
            other => refuse(
                name.span,
                format!("{name} is {}, and cannot be used as a variable", other.description()),
            ),
        }
    }

    /// A name without subscripts. An array stands for its first element.
    pub(super) fn simple_place(&mut self, name: &Name) -> Result<Place> {
        self.check_data(name)?;
        Ok(Place { ty: self.scope.type_of(name), address: self.base(name) })
    }

    pub(super) fn place(&mut self, variable: &Variable) -> Result<Place> {
        self.element(variable).map(|(place, _)| place)
    }

    /// The value of a variable or an element.
    pub(super) fn read(&mut self, variable: &Variable) -> Result<Operand> {
        let (place, subscripts) = self.element(variable)?;
        self.note_short_subscripts(variable);
        self.checked_load(place, &variable.name, &subscripts)
    }

    pub(super) fn checked_load(
        &mut self,
        place: Place,
        name: &Name,
        subscripts: &[Value],
    ) -> Result<Operand> {
        check_not_ecs(place.ty, name)?;
        self.at(name.span);
        if self.options.check {
            let shown = check::element_name(&name.text, ["(", ")"], subscripts.len());
            let stored = (place.address, place.ty.stored(self.model));
            check::is_set(&mut self.output.module, &mut self.code, stored, &shown, subscripts);
        }
        Ok(self.load(place))
    }

    pub(super) fn note_short_subscripts(&mut self, variable: &Variable) {
        if self.options.standard_warnings
            && variable.subscripts().len() < self.scope.extents(&variable.name).len()
        {
            self.report
                .extension(variable.name.span, "an element with fewer subscripts than dimensions");
        }
    }

    pub(super) fn load(&mut self, place: Place) -> Operand {
        let first = self.code.load(place.ty.stored(self.model), place.address);
        match place.ty {
            DataType::Halfword => Operand::Scalar(place.ty, self.code.convert(first, self.cell())),
            DataType::Byte => Operand::Scalar(place.ty, self.code.resize(first, self.cell())),
            ty if ty.is_complex() => {
                let address = self.second_part(place);
                Operand::new(ty, &[first, self.code.load(ty.stored(self.model), address)])
            }
            ty => Operand::Scalar(ty, first),
        }
    }

    /// Converts and stores a value, and gives it as the place now holds it.
    pub(super) fn store(&mut self, place: Place, value: Operand, span: Span) -> Result<Operand> {
        if let (Operand::Word(word), DataType::Double) = (&value, place.ty) {
            // The word goes in unchanged, with zeros after it.
            let second = self.code.offset(place.address, self.model.units_per_cell().into());
            let zero = self.number(0);
            self.code.store(place.address, *word);
            self.code.store(second, zero);
            return Ok(self.load(place));
        }
        let value = self.convert(value, place.ty, span)?;
        let stored = place.ty.stored(self.model);
        if place.ty == DataType::Halfword {
            self.check_conversion(value.parts()[0], stored);
        }
        let first = self.code.convert(value.parts()[0], stored);
        self.code.store(place.address, first);
        if let Some(&imaginary) = value.parts().get(1) {
            let address = self.second_part(place);
            self.code.store(address, imaginary);
        }
        let is_narrow = matches!(stored, Type::Int(8 | 16));
        Ok(if is_narrow { self.load(place) } else { value })
    }

    fn second_part(&mut self, place: Place) -> Value {
        self.code.offset(place.address, place.ty.item().part_units(self.model).into())
    }

    fn note_overlaid(&mut self, overlay: Overlay, global: GlobalId) {
        if overlay != Overlay::default() {
            self.output.overlaid.push((overlay, global));
        }
    }
}

pub fn check_not_ecs(ty: DataType, name: &Name) -> Result<()> {
    match ty {
        DataType::Ecs => refuse(
            name.span,
            format!("{name} is of type ECS, and can only be an argument, as of READEC or WRITEC"),
        ),
        _ => Ok(()),
    }
}
