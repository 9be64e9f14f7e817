//! The globals of a unit, and the addresses of variables.

use cranelift_entity::SecondaryMap;
use oldiron_frontend::lower::check;
use oldiron_ir::{
    Condition, Datum, FuncId, GlobalId, Module, Preset, Service, Value,
    gom::{WORD_BYTES, WORD_CHARACTERS},
};
use oldiron_machine::Model;
use rustc_hash::FxHashMap;

use super::{Emit, Lowerer, Output, WORD, expression::precision};
use crate::{
    Result,
    literal::{BLANK, Literal},
    resolve::{Area, AreaId, Initial, Role, Storage, Symbols, VariableId},
};

/// Where a unit's areas and internal functions are in the module.
pub(super) struct UnitStorage {
    /// The global of each area that has one so far. That of an automatic area holds its presets.
    pub globals: SecondaryMap<AreaId, Option<GlobalId>>,
    /// The place in the frame of each automatic area.
    pub offsets: FxHashMap<AreaId, i64>,
    pub frame_size: i64,
    /// Holds the address of the latest frame, for internal functions.
    pub frame_cell: Option<GlobalId>,
    pub internals: FxHashMap<String, FuncId>,
    /// Whether the first call has stored the presets that are addresses.
    started: Option<GlobalId>,
    /// The function that offers every variable to READ DATA.
    pub data_reader: Option<FuncId>,
}

impl UnitStorage {
    pub fn new(symbols: &Symbols, out: &mut Output) -> Self {
        let mut storage = Self {
            globals: SecondaryMap::new(),
            offsets: FxHashMap::default(),
            frame_size: 0,
            frame_cell: None,
            internals: FxHashMap::default(),
            started: None,
            data_reader: None,
        };
        for (n, area) in symbols.areas.iter() {
            let is_variable = area.members.iter().any(|&id| symbols[id].role == Role::Plain);
            match area.storage {
                Storage::Record => {}
                Storage::Automatic => {
                    storage.offsets.insert(n, storage.frame_size);
                    storage.frame_size += in_whole_words(area.size);
                }
                _ if is_variable => drop(storage.global(n, symbols, out)),
                _ => {}
            }
        }
        let position = symbols.unit.outer().span.start;
        if storage.frame_size > 0 {
            storage.frame_cell = Some(out.module.add_static("frame", WORD_BYTES as u64, position));
        }
        for entry in symbols.unit.routines.values().skip(1).flat_map(|routine| &routine.entries) {
            let name = unique_name(&entry.name.text, &out.module);
            let id = out.module.declare(&name, entry.name.span.start);
            storage.internals.insert(entry.name.text.clone(), id);
        }
        storage
    }

    pub fn internal_name(&self, name: &str, module: &Module) -> String {
        module.functions[self.internals[name]].name.clone()
    }

    pub fn global(&mut self, area: AreaId, symbols: &Symbols, out: &mut Output) -> GlobalId {
        *self.globals[area].get_or_insert_with(|| add_global(&symbols.areas[area], symbols, out))
    }
}

pub(super) fn in_whole_words(bytes: i64) -> i64 {
    (bytes + WORD_BYTES - 1) / WORD_BYTES * WORD_BYTES
}

/// A name with a period, which no external function's can have.
pub(super) fn unique_name(name: &str, module: &Module) -> String {
    let plain = format!("{name}.");
    match module.find_function(&plain) {
        Some(_) => format!("{name}.{}", module.functions.len()),
        None => plain,
    }
}

fn add_global(area: &Area, symbols: &Symbols, out: &mut Output) -> GlobalId {
    let (size, position) = (area.size as u64, area.span.start);
    let is_shared = area.storage.is_shared();
    let global = match is_shared {
        true => out.module.common(&area.name, size, position),
        false => out.module.add_static(&area.name, size, position),
    };
    for variable in area.members.iter().map(|&id| &symbols[id]) {
        let start = variable.home.map_or(0, |(_, offset)| offset);
        for preset in &variable.presets {
            let Initial::Literal(literal) = &preset.value else { continue };
            out.module.globals[global].presets.push(Preset {
                offset: (start + preset.offset) as u64,
                repeat: preset.repeat as u64,
                datum: datum(literal),
                position: preset.span.start,
            });
        }
    }
    if !is_shared && out.watches_area(area, symbols) {
        check::mark_unset(&mut out.module, global);
    }
    global
}

fn datum(literal: &Literal) -> Datum {
    match literal {
        Literal::Integer(mode, value) => {
            Datum::integer(Model::S370, *value as u128, mode.size() as u32)
        }
        Literal::Float(mode, number) => Datum::Float(precision(*mode), number.clone()),
        Literal::Text(codes) => Datum::Units(codes.iter().map(|&code| code.into()).collect()),
    }
}

impl Lowerer<'_, '_> {
    /// The address of a variable that is not in a record.
    pub(super) fn address_of(&mut self, id: VariableId) -> Result<Value> {
        let Some((area, offset)) = self.symbols[id].home else { return self.dummy_address(id) };
        Ok(match self.storage.offsets.get(&area) {
            Some(&start) => {
                let frame = self.unit_frame();
                self.code.offset(frame, start + offset)
            }
            None => self.static_address(area, offset),
        })
    }

    pub(super) fn static_address(&mut self, area: AreaId, offset: i64) -> Value {
        let global = self.storage.global(area, self.symbols, self.out);
        self.code.global(global, offset)
    }

    /// The storage of a character constant. An empty one is followed by a blank.
    pub(super) fn text_address(&mut self, codes: &[u8]) -> Value {
        let codes = if codes.is_empty() { &[BLANK] } else { codes };
        self.out.literals.address(&mut self.out.module, &mut self.code, codes)
    }

    /// Does what presets cannot: stores the addresses of functions, and spells MAD's long words.
    pub(super) fn start_unit(&mut self, is_main: bool) {
        let mut presets = self.symbols.variables.values().flat_map(|it| &it.presets);
        let has_addresses = presets.any(|it| matches!(it.value, Initial::Function(_)));
        if !has_addresses && self.symbols.long_words.is_empty() {
            return;
        } else if is_main {
            return self.store_late_presets();
        }
        let (module, position) = (&mut self.out.module, self.code.position);
        let flag = *self
            .storage
            .started
            .get_or_insert_with(|| module.add_static("started", WORD_BYTES as u64, position));
        let flag = self.code.global(flag, 0);
        let started = self.code.load(WORD, flag);
        let is_first = self.code.compare_with(Condition::Eq, started, 0);
        self.only_if(is_first, |it| {
            let one = it.word(1);
            it.code.store(flag, one);
            it.store_late_presets();
        });
    }

    fn store_late_presets(&mut self) {
        for variable in self.symbols.variables.values() {
            let Some((area, start)) = variable.home else { continue };
            for preset in &variable.presets {
                let Initial::Function(name) = &preset.value else { continue };
                self.code.position = preset.span.start;
                let function = self.function_id(name);
                let function = self.code.function_address(function);
                let (value, to) = (
                    self.code.locate(function, WORD),
                    self.static_address(area, start + preset.offset),
                );
                self.code.store(to, value);
                let rest = self.word(WORD_BYTES * (preset.repeat - 1));
                self.replicate(to, WORD_BYTES, rest);
            }
        }
        self.code.position = self.code.function.position;
        if !self.symbols.long_words.is_empty() {
            let padded = |word: &Vec<u8>| {
                word.clone().into_iter().chain(std::iter::repeat(BLANK)).take(WORD_CHARACTERS)
            };
            let spellings: Vec<_> = self.symbols.long_words.iter().flat_map(padded).collect();
            let arguments =
                [self.text_address(&spellings), self.word(self.symbols.long_words.len() as i64)];
            self.code.service(Service::MadWords, &arguments);
        }
    }

    /// Repeats the first `size` bytes at an address over `count` more. A copy goes lowest first.
    pub(super) fn replicate(&mut self, address: Value, size: i64, count: Value) {
        if self.code.function.as_number(count).is_none_or(|count| count > 0) {
            let next = self.code.offset(address, size);
            self.code.copy(next, address, count);
        }
    }
}
