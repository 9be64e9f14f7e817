//! Joins modules into a program: places their storage and resolves their calls.

use cranelift_entity::{EntitySet, SecondaryMap};
use oldiron_ir::{
    Constant, Diagnostic, FuncId, Function, GlobalId, Host, Linkage, Module, Outcome, Preset,
    Storage, Value,
    layout::{Areas, Exposed, Occupant, check_fit, commons, even},
};
use oldiron_machine::Platform;
use rustc_hash::FxHashMap;

use crate::{machine::Machine, memory::Memory};

/// Bound modules, ready to run any number of times.
pub struct Program<'a> {
    pub(crate) platform: Platform,
    pub(crate) routines: Vec<Routine<'a>>,
    /// For each module, the routine that each of its functions is.
    pub(crate) callees: Vec<SecondaryMap<FuncId, usize>>,
    pub(crate) main: usize,
    pub(crate) memory: Memory,
    /// Each module, and where its globals are.
    storage: Vec<(&'a Module, Places)>,
}

pub(crate) struct Routine<'a> {
    pub module: &'a Module,
    pub module_index: usize,
    pub function: &'a Function,
    /// A place for each value, with the constants filled in.
    pub values: Vec<u128>,
    pub private_addresses: EntitySet<Value>,
}

/// The cell at which each global of a module starts.
type Places = SecondaryMap<GlobalId, u64>;

impl<'a> Program<'a> {
    /// Takes the user's modules and the library's, in link order and bound to `platform`.
    pub fn link(
        platform: Platform,
        own: &[&'a Module],
        library: &[&'a Module],
    ) -> Result<Self, Diagnostic> {
        let modules = [own, library].concat();
        let (memory, places) = place_storage(platform, &modules, own.len())?;
        let defined = || {
            let all = modules.iter().enumerate();
            all.flat_map(|(index, module)| {
                module.definitions().map(move |(id, it)| (index, id, it))
            })
        };
        let visible = defined().enumerate().filter(|(_, (.., it))| it.linkage != Linkage::Local);
        let exports: FxHashMap<_, _> =
            visible.map(|(routine, (.., it))| (it.name.as_str(), routine)).collect();
        let mut callees = modules
            .iter()
            .map(|module| imports(module, &exports))
            .collect::<Result<Vec<_>, _>>()?;
        defined().enumerate().for_each(|(routine, (index, id, _))| callees[index][id] = routine);
        let main = defined().position(|(.., function)| function.linkage == Linkage::Main);
        let main = main.ok_or_else(|| Diagnostic::error("there is no main program"))?;
        let load = |(index, _, function): (usize, _, _)| {
            Routine::new(modules[index], index, function, &places[index], &callees[index])
        };
        let routines = defined().map(load).collect();
        let storage = modules.iter().copied().zip(places).collect();
        Ok(Self { platform, routines, callees, main, memory, storage })
    }

    /// The preset that gives an address its first contents, and the module that has it.
    pub fn preset_at(&self, address: u64) -> Option<(&'a Module, &'a Preset)> {
        let model = self.platform.model;
        self.storage.iter().rev().find_map(|&(module, ref places)| {
            module.globals.iter().find_map(|(id, global)| {
                let offset = address.checked_sub(places[id] * u64::from(model.units_per_cell()))?;
                let presets = if offset < global.size { &global.presets[..] } else { &[] };
                let covers = |it: &&Preset| (it.offset..it.end(model)).contains(&offset);
                Some((module, presets.iter().rfind(covers)?))
            })
        })
    }

    /// Runs the program from the start, for at most `max_steps` IR instructions.
    pub fn run(&self, host: &mut dyn Host, max_steps: u64) -> Outcome {
        Machine::new(self).run(host, max_steps)
    }
}

/// Routines are not in memory, so their addresses are just numbers that a stored pointer can hold.
pub(crate) const FIRST_ROUTINE_ADDRESS: u128 = 1 << 25;

impl<'a> Routine<'a> {
    fn new(
        module: &'a Module,
        module_index: usize,
        function: &'a Function,
        places: &Places,
        callees: &SecondaryMap<FuncId, usize>,
    ) -> Self {
        let mut private_addresses = EntitySet::new();
        let start = |value| match function.as_constant(value) {
            Some(&Constant::Bits(bits)) => bits,
            Some(&Constant::Function(id)) => FIRST_ROUTINE_ADDRESS + callees[id] as u128,
            Some(&Constant::Global(id, offset)) => {
                if module.globals[id].storage == Storage::Private {
                    private_addresses.insert(value);
                }
                (places[id] * u64::from(module.model.units_per_cell()))
                    .wrapping_add_signed(offset)
                    .into()
            }
            _ => 0,
        };
        let values = function.values().map(start).collect();
        Self { module, module_index, function, values, private_addresses }
    }
}

fn imports(
    module: &Module,
    exports: &FxHashMap<&str, usize>,
) -> Result<SecondaryMap<FuncId, usize>, Diagnostic> {
    let mut found = SecondaryMap::new();
    for (id, function) in module.functions.iter().filter(|(_, it)| it.linkage == Linkage::Import) {
        let missing = || {
            Diagnostic::error(format!("no file defines {}", function.name))
                .at(module.locate(function.position))
        };
        found[id] = *exports.get(function.name.as_str()).ok_or_else(missing)?;
    }
    Ok(found)
}

fn place_storage(
    platform: Platform,
    modules: &[&Module],
    own: usize,
) -> Result<(Memory, Vec<Places>), Diagnostic> {
    let areas: Vec<_> = modules.iter().map(|module| Areas::of(module)).collect();
    let commons = modules.iter().flat_map(|module| commons(module));
    let exposed = Exposed::place(&Vec::from_iter(areas.iter().map(|it| it.exposed)), own, commons);
    let mut end = exposed.cells.end;
    let mut places = Vec::new();
    for ((module, areas), &statics) in modules.iter().zip(&areas).zip(&exposed.statics) {
        let mut starts = Places::new();
        for (id, global) in &module.globals {
            starts[id] = match global.storage {
                Storage::Common => exposed.commons[&global.name],
                Storage::Private => end.saturating_add(areas.offsets[id]),
                _ => statics.saturating_add(areas.offsets[id]),
            };
        }
        places.push(starts);
        end = even(end.saturating_add(areas.private));
    }
    let needed = end.saturating_mul(platform.target_units_per_cell().into());
    check_fit(
        platform,
        needed,
        modules.iter().flat_map(|module| Occupant::globals(module, platform)),
    )?;
    let mut memory = Memory::new(
        platform,
        exposed.cells.start as usize..exposed.cells.end as usize,
        end as usize,
    );
    for (module, places) in modules.iter().zip(&places) {
        for (id, global) in &module.globals {
            for (offset, cell) in global.image(platform) {
                memory.cells[(places[id] + offset) as usize] = cell;
            }
        }
    }
    Ok((memory, places))
}
