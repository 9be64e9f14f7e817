//! Values that are used before they are set.
//!
//! As in WATFOR, storage starts out holding an unlikely pattern, the *mark*, and to read that
//! pattern is to use a value before it is set. This sees through arguments, pointers and overlays.
//! Where items share a word, the word counts as set once any of them is.

use std::ops::Range;

use indexmap::IndexMap;
use oldiron_ir::{
    Builder, Condition, Datum, GlobalId, Module, Position, Preset, Storage, Type, Value,
};
use oldiron_machine::Model;

use crate::lower::{fail_if, field::Field};

/// What the modules of a link say of one common block.
struct Block {
    first_module: usize,
    size: u64,
    is_marked: bool,
    presets: Vec<Range<u64>>,
}

/// Marks all of a global as unset but what its presets, earlier or later, give a value.
pub fn mark_unset(module: &mut Module, global: GlobalId) {
    let global = &mut module.globals[global];
    global.presets.insert(0, marks(module.model, 0..global.size, global.position));
}

/// Has one module of a link mark each common block, where no module presets it, so that one
/// module's mark does not wipe out another's initial values. A block that some module has not
/// marked is not checked.
pub fn merge_marks(modules: &mut [&mut Module]) {
    let mut blocks = IndexMap::<String, Block>::new();
    for (n, module) in modules.iter_mut().enumerate() {
        let model = module.model;
        for global in module.globals.values_mut().filter(|it| it.storage == Storage::Common) {
            let whole = marks(model, 0..global.size, global.position);
            let is_whole = |it: &Preset| it.datum == whole.datum && it.repeat == whole.repeat;
            let is_marked = global.presets.first().is_some_and(is_whole);
            global.presets.drain(..usize::from(is_marked));
            let new = Block { first_module: n, size: 0, is_marked, presets: Vec::new() };
            let block = blocks.entry(global.name.clone()).or_insert(new);
            (block.size, block.is_marked) =
                (global.size.max(block.size), block.is_marked && is_marked);
            block.presets.extend(global.presets.iter().map(|it| it.offset..it.end(model)));
        }
    }
    for (name, block) in blocks.into_iter().filter(|(_, block)| block.is_marked) {
        let module = &mut modules[block.first_module];
        let (model, global) = (module.model, module.common(&name, block.size, Position::default()));
        let global = &mut module.globals[global];
        let position = global.position;
        global.presets.splice(..0, block.gaps().into_iter().map(|gap| marks(model, gap, position)));
    }
}

/// The mark, as a value of an integer type that is no wider than a cell.
pub fn mark(model: Model, code: &mut Builder, ty: Type) -> Value {
    let unit = u128::from(unset_unit(model));
    let units = ty.units(model).unwrap_or(1);
    code.bits(ty, (0..units).fold(0, |bits, _| bits << model.unit_bits() | unit))
}

/// Whether the value of type `ty` at `address` is still as [`mark_unset`] left it.
pub fn is_marked(model: Model, code: &mut Builder, (address, ty): (Value, Type)) -> Value {
    let is_short = ty.units(model).unwrap_or(1) < model.units_per_cell();
    let probe = if is_short { ty } else { Type::cell(model) };
    let (held, mark) = (code.load(probe, address), mark(model, code, probe));
    code.compare(Condition::Eq, held, mark)
}

/// Faults if a value [`is_marked`]. `name` may have a `{}` for each of the `subscripts`.
pub fn is_set(
    module: &mut Module,
    code: &mut Builder,
    value: (Value, Type),
    name: &str,
    subscripts: &[Value],
) {
    let is_unset = is_marked(module.model, code, value);
    fail_if(module, code, is_unset, &format!("{name} is used before it is set"), subscripts);
}

/// Does [`is_set`] for each word that has some of the field.
pub fn field_is_set(
    module: &mut Module,
    code: &mut Builder,
    field: Field,
    name: &str,
    subscripts: &[Value],
) {
    let model = module.model;
    field.each_word(code, model, |code, word| {
        is_set(module, code, (word, Type::cell(model)), name, subscripts);
    });
}

/// Comes before a store into a field. Its words lose their marks, so that what the store leaves of
/// them is zero, as it would be without checks.
pub fn unmark(model: Model, code: &mut Builder, field: Field) {
    let is_whole = |bits: u64| bits.is_multiple_of(model.cell_bits().into());
    if field.extent(code).is_some_and(|it| is_whole(it.first) && is_whole(it.size)) {
        return;
    }
    field.each_word(code, model, |code, word| {
        let value = load_unmarked(model, code, word);
        code.store(word, value);
    });
}

/// The cell at an address, or zero if it has the mark.
pub fn load_unmarked(model: Model, code: &mut Builder, address: Value) -> Value {
    let cell = Type::cell(model);
    let is_unset = is_marked(model, code, (address, cell));
    let (zero, held) = (code.int(cell, 0), code.load(cell, address));
    code.select(is_unset, zero, held)
}

/// A name for [`is_set`], such as `A({},{})`, in the language's own brackets.
pub fn element_name(name: &str, [open, close]: [&str; 2], subscripts: usize) -> String {
    match subscripts {
        0 => name.to_owned(),
        _ => format!("{name}{open}{}{close}", vec!["{}"; subscripts].join(",")),
    }
}

/// One address unit of the mark. It is far from any small integer, everyday floating value or
/// likely text.
pub fn unset_unit(model: Model) -> u64 {
    match model {
        Model::S370 => 0x80,
        Model::Ge635 => 0o400_017_357_017,
        Model::Cdc6600 => 0o6000_7777_0004_0040_0017,
    }
}

fn marks(model: Model, units: Range<u64>, position: Position) -> Preset {
    let datum = Datum::Units(vec![unset_unit(model)]);
    Preset { offset: units.start, repeat: units.end - units.start, datum, position }
}

impl Block {
    /// The units that have no preset.
    fn gaps(mut self) -> Vec<Range<u64>> {
        self.presets.sort_by_key(|preset| preset.start);
        let (mut gaps, mut next) = (Vec::new(), 0);
        for preset in self.presets.into_iter().chain(std::iter::once(self.size..self.size)) {
            gaps.extend((next < preset.start).then_some(next..preset.start));
            next = next.max(preset.end);
        }
        gaps
    }
}
