//! Jumps to a label of a routine other than the running one.
//!
//! The routine that jumps names the label and returns. Each caller that may see this happen tests
//! for it after the call, and goes to the label if it has it, or else returns in its turn. The flag
//! is common to all modules and the label's number is its module's own, so a jump passes through
//! routines that were compiled apart.

use oldiron_ir::{Block, Builder, Condition, Linkage, Module, Type, Value};

use super::{fail, own_static, shared_cell, zero};

const FLAG: &str = "escape.flag";
const LABEL: &str = "escape.label";

/// Where a function goes when one of its calls ends in a jump.
#[derive(Debug, Default)]
pub struct Landing(Option<Block>);

impl Landing {
    /// Follows a call that may end in a jump.
    pub fn test(&mut self, module: &mut Module, code: &mut Builder) {
        let flag = shared_cell(module, code, FLAG, 0);
        let flag = code.load(Type::cell(module.model), flag);
        let jumping = code.compare_with(Condition::Ne, flag, 0);
        let landing = *self.0.get_or_insert_with(|| code.new_block());
        code.jump_if(jumping, landing);
    }

    /// Comes after the function's last exit. A jump to one of `labels`, each with its number, ends
    /// here, and any other goes on to the caller.
    pub fn finish(&self, module: &mut Module, code: &mut Builder, labels: &[(u32, Block)]) {
        let Some(landing) = self.0 else { return };
        code.start_block(landing);
        for &(number, block) in labels {
            let cell = label_cell(module, code);
            let wanted = code.load(Type::cell(module.model), cell);
            let (other, next) =
                (code.compare_with(Condition::Ne, wanted, number), code.new_block());
            code.jump_if(other, next);
            set(module, code, 0, 0);
            code.jump(block);
            code.start_block(next);
        }
        abandon(module, code);
    }
}

/// Starts a jump to the label that has this number, which is not 0.
pub fn jump(module: &mut Module, code: &mut Builder, label: u32) {
    set(module, code, 1, label);
    abandon(module, code);
}

/// Returns in the midst of a jump, with results that no one will use. The main program faults.
fn abandon(module: &mut Module, code: &mut Builder) {
    if code.function.linkage == Linkage::Main {
        return fail(
            module,
            code,
            "a GOTO leads to a statement of a routine that is not running",
            &[],
        );
    }
    let types = code.function.results.clone();
    let nothing: Vec<_> = types.into_iter().map(|ty| zero(code, ty)).collect();
    code.ret(&nothing);
}

fn set(module: &mut Module, code: &mut Builder, flag: u32, label: u32) {
    let cells = [shared_cell(module, code, FLAG, 0), label_cell(module, code)];
    for (cell, number) in cells.into_iter().zip([flag, label]) {
        let number = code.int(Type::cell(module.model), number);
        code.store(cell, number);
    }
}

fn label_cell(module: &mut Module, code: &mut Builder) -> Value {
    own_static(module, code, LABEL, module.model.units_per_cell().into())
}
