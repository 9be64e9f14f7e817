//! The globals, what they hold at the start, and their names for the debugger.

use indexmap::IndexMap;
use oldiron_frontend::{
    layout::{Extent, Image},
    lower::check,
    symbols::{BitField, Bound, Dimension, Form, Place, Scope, Variable},
};
use oldiron_ir::{Builder, Linkage, Value};
use oldiron_machine::Precision;

use super::{Lowering, WORD, values::padding};
use crate::{
    CHARACTER_BITS, MODEL, WORD_BITS,
    program::{self, Area, AreaId, Constant, Home, Item, Preset, Site, Sort, Type, external_name},
};

impl Lowering<'_> {
    pub(super) fn storage(&mut self) {
        for area in self.program.areas.values() {
            let (name, position) = (&area.name.text, area.name.span.start);
            let start = match &area.home {
                Home::Own => (self.module.add_static(name, area.words, position), 0),
                Home::Formal => (self.module.add_static(name, 1, position), 0),
                Home::Common(block, at) => {
                    (self.module.common(block, at + area.words, position), *at)
                }
                Home::Exported | Home::Imported => {
                    self.entry_point(area);
                    (
                        self.module.common(
                            &format!("xdef.{}", external_name(name)),
                            area.words,
                            position,
                        ),
                        0,
                    )
                }
            };
            if self.is_watched(area) {
                check::mark_unset(&mut self.module, start.0);
            }
            self.areas.push(start);
        }
        let mut images = IndexMap::new();
        for preset in &self.program.presets {
            let item = &self.program.items[preset.item];
            if self.program.areas[item.area].home == Home::Formal {
                continue;
            }
            let ((global, start), whole) = (self.areas[item.area], self.stored_extent(item));
            let extent = Extent { word: start + whole.word + preset.offset, ..whole };
            // Presets may run past the end of their array.
            let size = &mut self.module.globals[global].size;
            *size = extent.pieces(MODEL).map(|piece| piece.word + 1).fold(*size, u64::max);
            set(images.entry(global).or_insert_with(|| Image::new(MODEL)), extent, preset);
        }
        for (global, image) in images {
            image.write_to(&mut self.module.globals[global]);
        }
    }

    /// Whether `--check` can tell a word of the area that has not been set.
    pub(super) fn is_watched(&self, area: &Area) -> bool {
        self.options.check && area.is_plain && area.home == Home::Own
    }

    /// A character scalar is filled with blanks to the end of its last word, if that is its own.
    pub(super) fn stored_extent(&self, item: &Item) -> Extent {
        let has_words = item.is_scalar() && self.program.areas[item.area].home != Home::Formal;
        Extent {
            size: if has_words { item.ty.words() * WORD_BITS } else { item.extent.size },
            ..item.extent
        }
    }

    /// The area's own words, which for a parameter hold its address.
    pub(super) fn static_address(&mut self, area: AreaId) -> Value {
        let (global, start) = self.areas[area];
        self.code.global(global, start as i64)
    }

    pub(super) fn area_address(&mut self, area: AreaId) -> Value {
        let address = self.static_address(area);
        if self.program.areas[area].home == Home::Formal { self.follow(address) } else { address }
    }

    /// Where the word at an address points.
    pub(super) fn follow(&mut self, address: Value) -> Value {
        let pointer = self.code.load(WORD, address);
        self.code.pointer(pointer)
    }

    pub(super) fn scopes(&self, module: usize) -> Vec<Scope> {
        let program = self.program;
        let scope = |routine: &program::Routine| {
            let mut scope =
                Scope::new(&*program.code[routine.entries[0]].name.text, routine.lines.clone());
            scope.module = module;
            scope
        };
        let mut scopes: Vec<_> = program.routines.values().map(scope).collect();
        for item in program.items.values() {
            scopes[item.routine.as_u32() as usize].variables.push(self.symbol(item));
        }
        for label in program.code.values().filter(|it| it.sort == Sort::Label) {
            if let Site::In(routine) = label.site {
                scopes[routine.as_u32() as usize]
                    .labels
                    .push((label.name.to_string(), label.name.span.start));
            }
        }
        scopes
    }

    /// External data is a common block. An empty routine of its name lets the link miss an XDEF.
    fn entry_point(&mut self, area: &Area) {
        let (name, position) = (external_name(&area.name.text), area.name.span.start);
        if area.home == Home::Exported {
            let mut code = Builder::new(name, Linkage::Export, position);
            code.ret(&[]);
            self.module.define(code.finish());
        } else if !self.program.weak.contains(&area.name.text) {
            self.module.declare(name, position);
        }
    }

    fn symbol(&self, item: &Item) -> Variable {
        let ((global, start), word) = (self.areas[item.area], item.extent.word);
        let place = match (self.program.areas[item.area].home == Home::Formal, item.is_based) {
            (false, false) => Place::Static { global, offset: start + word },
            (true, true) => Place::Argument,
            _ => Place::Indirect { global, pointer: start, offset: word as i64 },
        };
        let form = match &item.ty {
            Type::Integer => Form::Signed,
            Type::Unsigned => Form::Unsigned,
            Type::Real => Form::Float(Precision::Single),
            Type::Boolean => Form::Logical,
            &Type::Character(count) => Form::Text { characters: count as u32 },
            Type::Status(list) => Form::Status(list.names().map(String::from).collect()),
        };
        let Extent { first, size, stride, .. } = item.extent;
        let (name, words) = (&item.name, (first + size).div_ceil(WORD_BITS));
        let mut variable =
            Variable::new(&name.text, &item.ty.to_string(), form, words, place, name.span.start);
        variable.field = (size != words * WORD_BITS)
            .then_some(BitField { first: first as u32, width: size as u32 });
        let dimension = |it: &program::Dimension| Dimension {
            lower: it.low,
            upper: Bound::Fixed(it.high),
            stride: Some(it.stride as i64),
        };
        (variable.word_stride, variable.dimensions) =
            (stride, item.dimensions.iter().map(dimension).collect());
        variable.mentions = item.mentions.clone();
        variable.mentions.dedup();
        variable
    }
}

fn set(image: &mut Image, extent: Extent, preset: &Preset) {
    match &preset.value {
        &Constant::Word(bits) => {
            image.set_bits(extent.part(0, extent.size.min(WORD_BITS)), bits.into())
        }
        Constant::Real(value) => image.set_float(extent.word, (**value).clone(), preset.position),
        Constant::Text(codes) => {
            image.set_text(extent, &padding().fit(codes, (extent.size / CHARACTER_BITS) as usize))
        }
    }
}
