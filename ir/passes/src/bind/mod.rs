//! Fixes everything about a module that depends on the target and could change a result.
//!
//! It runs once, before any pass and before the interpreter, so that all of them see one program.

mod constants;
mod divide;
mod floats;
mod privacy;

use oldiron_ir::{Diagnostic, Module, Type};
use oldiron_machine::{Platform, Precision, Target};

/// Binds a module to a target. If any diagnostic is an error, the module cannot be used.
pub fn bind(module: &mut Module, target: Target) -> Vec<Diagnostic> {
    match module.target {
        Some(bound) if bound == target => return Vec::new(),
        Some(bound) => {
            let message =
                format!("this IR is bound to {bound} and cannot be compiled for {target}");
            return vec![Diagnostic::error(message)];
        }
        None => module.target = Some(target),
    }
    let platform = Platform::new(module.model, target);
    let mut diagnostics = Vec::from_iter(precision_warning(module, platform));
    if platform.format(Precision::Double).half().is_some() {
        divide::expand(module);
    }
    if !platform.is_native() {
        module.functions.values_mut().for_each(|function| floats::adapt(function, platform));
    }
    diagnostics.extend(constants::encode(module, platform));
    privacy::classify(module);
    diagnostics
}

fn precision_warning(module: &Module, platform: Platform) -> Option<Diagnostic> {
    let wanted = Platform::home(platform.model).format(Precision::Double).precision_bits();
    let given = platform.format(Precision::Double).precision_bits();
    if given >= wanted {
        return None;
    }
    let first_use = module.definitions().find_map(|(_, function)| {
        let is_double = |value: &_| function.ty(*value) == Type::DOUBLE;
        function.instructions().find(|inst| inst.args.iter().chain(&inst.results).any(is_double))
    })?;
    let Platform { model, target } = platform;
    let message = format!(
        "double precision has {given} bits on {target}, where the {model} model has {wanted}"
    );
    Some(Diagnostic::warning(message).at(module.locate(first_use.position)))
}
