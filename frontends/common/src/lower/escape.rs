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

/// Names the label, by a number that is not 0. The routine must then return.
pub fn begin(module: &mut Module, code: &mut Builder, label: u32) {
    set(module, code, 1, label);
}

/// After a call, goes to `landing` if a jump is under way.
pub fn test(module: &mut Module, code: &mut Builder, landing: Block) {
    let flag = shared_cell(module, code, FLAG, 0);
    let flag = code.load(Type::cell(module.model), flag);
    let jumping = code.compare_with(Condition::Ne, flag, 0);
    code.jump_if(jumping, landing);
}

/// Ends the jump if it is to one of `labels`. Otherwise it goes on, and the routine must return.
pub fn land(module: &mut Module, code: &mut Builder, labels: &[(u32, Block)]) {
    for &(number, block) in labels {
        let cell = label_cell(module, code);
        let wanted = code.load(Type::cell(module.model), cell);
        let (other, next) = (code.compare_with(Condition::Ne, wanted, number), code.new_block());
        code.jump_if(other, next);
        set(module, code, 0, 0);
        code.jump(block);
        code.start_block(next);
    }
}

/// Returns in the midst of a jump, with results that no one will use. The main program faults.
pub fn abandon(module: &mut Module, code: &mut Builder) {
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
