//! Overlays. All of them are in memory at once, so to load one is to give its variables their
//! first values again.

use indexmap::IndexSet;
use oldiron_frontend::{lower::fail, text};
use oldiron_ir::{Builder, Condition, GlobalId, Linkage, Module, Type, Value};

use super::{Lowerer, Output};
use crate::{
    ast::{Expr, Name, Overlay},
    report::{Result, refuse},
    resolve::Program,
    types::DataType,
};

const LOADER: &str = "OVERLAY";

impl Lowerer<'_, '_> {
    /// `CALL OVERLAY (file, primary, secondary, recall)`. The levels alone say which it is.
    pub(super) fn call_overlay(&mut self, name: &Name, arguments: &[Expr]) -> Result<()> {
        let [file, primary, secondary, rest @ ..] = arguments else {
            return refuse(
                name.span,
                "OVERLAY takes a file name, two levels, and perhaps 6HRECALL",
            );
        };
        self.argument(file)?;
        let levels = [self.integer(primary)?, self.integer(secondary)?];
        let recall = self.is_recall(rest.first())?;
        self.at(name.span);
        let (caller, done) = (self.scope.unit.overlay, self.code.new_block());
        for &overlay in self.routines.programs.keys().filter(|&&it| may_load(caller, it)) {
            let other = self.code.new_block();
            for (level, wanted) in levels.into_iter().zip([overlay.primary, overlay.secondary]) {
                let differs = self.code.compare_with(Condition::Ne, level, wanted);
                self.code.jump_if(differs, other);
            }
            let loader = self.output.module.declare(&overlay.qualify(LOADER), name.span.start);
            self.code.call(loader, &[recall], &[]);
            self.code.jump(done);
            self.code.start_block(other);
        }
        let message = format!("there is no overlay ({{}},{{}}) that overlay {caller} can load");
        fail(&mut self.output.module, &mut self.code, &message, &levels);
        self.code.start_block(done);
        Ok(())
    }

    /// 1 if the argument starts with as much of RECALL as a cell holds, else 0.
    fn is_recall(&mut self, argument: Option<&Expr>) -> Result<Value> {
        let Some(argument) = argument else { return Ok(self.number(0)) };
        let address = self.argument(argument)?.0;
        let given = self.code.load(DataType::Integer.stored(self.model), address);
        let codes = text::encode(self.model, "RECALL").unwrap_or_default();
        let [blanks, zeros] = [text::Justify::LeftBlanks, text::Justify::LeftZeros].map(|how| {
            let word = self.code.bits(self.cell(), text::cells(self.model, &codes, how)[0].into());
            self.code.compare(Condition::Eq, given, word)
        });
        let matches = self.code.or(blanks, zeros);
        Ok(self.code.resize(matches, self.cell()))
    }
}

fn may_load(caller: Overlay, overlay: Overlay) -> bool {
    overlay != caller && overlay.chain()[1..].contains(&caller)
}

/// Gives each overlay a function that loads it, unless it is recalled, and runs its program.
pub fn define_loaders(program: &Program, output: &mut Output) {
    let module = &mut output.module;
    let cell = Type::cell(module.model);
    let size = i64::from(module.model.units_per_cell());
    let overlays =
        program.routines.programs.iter().filter(|(overlay, _)| **overlay != Overlay::default());
    for (number, (&overlay, &unit)) in (1..).zip(overlays) {
        let entry = &program.routines.entries[unit][0];
        let position = entry.name.span.start;
        let mut code = Builder::new(&overlay.qualify(LOADER), Linkage::Local, position);
        let recall = code.param(cell);
        let run = code.new_block();
        // Which primary and which secondary overlay were loaded last.
        let loaded = module.common("overlay.loaded", 2 * size as u64, position);
        let [primary, secondary] = [0, size].map(|offset| code.global(loaded, offset));
        let own = if overlay.secondary == 0 { primary } else { secondary };
        let last = code.load(cell, own);
        let number = code.int(cell, number);
        let none = code.int(cell, 0);
        let is_loaded = code.compare(Condition::Eq, last, number);
        let is_recalled = code.compare(Condition::Ne, recall, none);
        let stays = code.and(is_loaded, is_recalled);
        code.jump_if(stays, run);
        code.store(secondary, none);
        code.store(own, number);
        let globals: IndexSet<_> =
            output.overlaid.iter().filter(|it| it.0 == overlay).map(|it| it.1).collect();
        globals.into_iter().for_each(|global| reset(module, &mut code, global));
        code.start_block(run);
        code.call(module.declare(&entry.link_name, position), &[], &[]);
        code.ret(&[]);
        module.define(code.finish());
    }
}

/// Copies a global's presets from a second global that has them too, or else clears it.
fn reset(module: &mut Module, code: &mut Builder, global: GlobalId) {
    let cell = Type::cell(module.model);
    let unit = u64::from(module.model.units_per_cell());
    let data = &mut module.globals[global];
    data.size = data.size.next_multiple_of(unit);
    let name = format!("{}.image", data.name);
    let size = data.size;
    let presets = data.presets.clone();
    let start = code.global(global, 0);
    let zero = code.int(cell, 0);
    let (to, from, count) = if presets.is_empty() {
        code.store(start, zero);
        (code.offset(start, unit as i64), start, size - unit)
    } else {
        let image = module.add_static(&name, size, code.position);
        module.globals[image].presets = presets;
        (start, code.global(image, 0), size)
    };
    if count > 0 {
        let count = code.int(cell, count);
        code.copy(to, from, count);
    }
}
