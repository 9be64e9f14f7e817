//! The globals, and what they hold at the start.

use indexmap::{IndexMap, IndexSet};
use oldiron_frontend::{
    layout::{Extent, Image},
    lower::check,
};
use oldiron_ir::{Builder, GlobalId, Linkage, Value};

use super::{Lowering, WORD, values::padding};
use crate::{
    CHARACTER_BITS, MODEL, WORD_BITS,
    program::{Area, AreaId, Constant, Home, Item, Preset, external_name},
};

impl Lowering<'_> {
    pub(super) fn storage(&mut self) {
        let mut variables = IndexSet::new();
        for area in self.program.areas.values() {
            let (global, start) = self.allocate(area);
            variables.extend((area.home != Home::Formal).then_some(global));
            self.areas.push((global, start));
        }
        self.presets();
        if self.options.check {
            variables.into_iter().for_each(|global| check::mark_unset(&mut self.module, global));
        }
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

    /// The global that an area is in, and the word at which it starts.
    fn allocate(&mut self, area: &Area) -> (GlobalId, u64) {
        let (name, position) = (&area.name.text, area.name.span.start);
        match &area.home {
            Home::Own => (self.module.add_static(name, area.words, position), 0),
            Home::Formal => (self.module.add_static(name, 1, position), 0),
            Home::Common(block, at) => (self.module.common(block, at + area.words, position), *at),
            Home::Exported | Home::Imported => {
                self.entry_point(area);
                let block = format!("xdef.{}", external_name(name));
                (self.module.common(&block, area.words, position), 0)
            }
        }
    }

    fn presets(&mut self) {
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
