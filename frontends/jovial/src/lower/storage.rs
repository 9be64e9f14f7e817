//! The globals, and what they hold at the start.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oldiron_frontend::{
    layout::{Extent, Image},
    lower::check,
};
use oldiron_ir::Value;

use super::{Lowering, MODEL, WORD};
use crate::{
    ast::DeckKind,
    program::{AreaId, Home, Initial, Item, Preset, RegionId, Role},
    types::{BYTE_BITS, ItemType},
};

impl Lowering<'_> {
    /// Each region of the COMPOOL is a common block, whose presets are in the GENCOM deck's module.
    pub(super) fn storage(&mut self) {
        let program = self.program;
        let mut reach = SecondaryMap::<RegionId, u64>::new();
        for (item, region, start) in program.static_items() {
            reach[region] = reach[region].max(start + last_word(item) + 1);
        }
        let named_by_machine_code = self.direct_regions();
        for ((id, region), (_, image)) in program.regions.iter().zip(self.images()) {
            let (name, words) = (&region.name, region.words.max(reach[id]));
            let owner = match region.in_pool {
                true => Some("compool".to_owned()),
                false => named_by_machine_code.contains(&id).then(|| self.direct_prefix()),
            };
            let global = match owner.map(|owner| format!("{owner}.{name}.{}", id.as_u32())) {
                Some(block) => self.module.common(&block, words, name.span.start),
                None => self.module.add_static(&name.text, words, name.span.start),
            };
            image.write_to(&mut self.module.globals[global]);
            self.regions.push(global);
        }
        if self.options.check {
            self.mark_unset();
        }
    }

    /// The address of an area's first word, which in a table is the NENT word.
    pub(super) fn area_address(&mut self, id: AreaId) -> Value {
        let area = &self.program.areas[id];
        if let Home::Static(region, start) = area.home {
            return self.code.global(self.regions[region], start as i64);
        }
        let named = self.frame.addresses.get(&id).copied().unwrap_or_else(|| {
            let cell = self.pointer_cell(id);
            let pointer = self.code.load(WORD, cell);
            self.code.pointer(pointer)
        });
        self.code.offset(named, -(area.origin as i64))
    }

    pub(super) fn pointer_cell(&mut self, area: AreaId) -> Value {
        let name = &self.program.areas[area].name;
        let add = || self.module.add_static(&name.text, 1, name.span.start);
        let global = *self.pointers.entry(area).or_insert_with(add);
        self.code.global(global, 0)
    }

    fn images(&self) -> PrimaryMap<RegionId, Image> {
        let program = self.program;
        let mut images: PrimaryMap<_, _> =
            program.regions.keys().map(|_| Image::new(MODEL)).collect();
        let is_pool = program.kind == DeckKind::Compool;
        let own =
            || program.static_items().filter(|it| program.areas[it.0.area].in_pool == is_pool);
        // A variable table starts out empty, and programs count on that.
        let counts = own().filter(|it| self.options.check && matches!(it.0.role, Role::Nent(_)));
        for (item, region, start) in counts {
            images[region].set_bits(Extent { word: start, ..item.extent }, 0);
        }
        for (item, region, start) in own() {
            let is_alone = program.areas[item.area].words == program.regions[region].words;
            if item.changed_in_part && item.dimensions.is_empty() && is_alone {
                pad(&mut images[region], item, item.extent);
            }
            item.presets.iter().for_each(|preset| set(&mut images[region], item, start, preset));
        }
        images
    }

    /// A mark must not reach a file or machine code, neither of which would know it.
    fn mark_unset(&mut self) {
        let mut exempt = SecondaryMap::<RegionId, bool>::new();
        for area in self.program.areas.values() {
            if let Home::Static(region, _) = area.home {
                exempt[region] |= area.is_read_raw;
            }
        }
        for (_, &global) in self.regions.iter().filter(|&(region, _)| !exempt[region]) {
            check::mark_unset(&mut self.module, global);
        }
    }
}

/// An item of a serial table may lie past the end of its entry, and so of its table.
fn last_word(item: &Item) -> u64 {
    let last_instance: u64 = item.dimensions.iter().map(|it| (it.size - 1) * it.stride).sum();
    item.extent.word + last_instance + u64::from(item.ty.words() - 1) * item.extent.stride
}

fn set(image: &mut Image, item: &Item, start: u64, preset: &Preset) {
    let extent = Extent { word: start + item.extent.word + preset.offset, ..item.extent };
    match (&preset.value, &item.ty) {
        (Initial::Floating(value), _) => {
            image.set_float(extent.word, value.clone(), preset.position)
        }
        (Initial::Literal(signs), &ItemType::Literal { code, bytes }) => {
            pad(image, item, extent);
            image.set_text(extent, &code.padding().fit(signs, bytes as usize));
        }
        (&Initial::Number(value), ty) => {
            let signed = ty.as_number().is_some_and(|number| number.signed);
            if !item.packed {
                let negative = signed && value >> (ty.bits() - 1) & 1 == 1;
                image.set_bits(spare(extent), if negative { u128::MAX } else { 0 });
            }
            image.set_bits(extent, value as u128);
        }
        (Initial::Literal(_), _) => {}
    }
}

/// Puts blanks to the left of a literal item that has its words to itself.
fn pad(image: &mut Image, item: &Item, extent: Extent) {
    if let (ItemType::Literal { code, .. }, false) = (&item.ty, item.packed) {
        let bytes = extent.first / u64::from(BYTE_BITS);
        image.set_text(spare(extent), &code.padding().fit(&[], bytes as usize));
    }
}

/// The bits of the first word that come before the extent.
fn spare(extent: Extent) -> Extent {
    Extent { first: 0, size: extent.first, ..extent }
}
