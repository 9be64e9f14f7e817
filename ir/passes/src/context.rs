//! What a pass on one function may know of the module and the machine.

use cranelift_entity::PrimaryMap;
use oldiron_ir::{Function, Global, GlobalId, Linkage, Module, Type};
use oldiron_machine::Platform;

pub(crate) struct Context<'a> {
    pub platform: Platform,
    pub globals: &'a PrimaryMap<GlobalId, Global>,
}

/// Runs `pass` on each function that has a body. A module that is not bound is left alone.
pub(crate) fn each_function(module: &mut Module, mut pass: impl FnMut(&mut Function, &Context)) {
    let Some(platform) = module.platform() else { return };
    for function in module.functions.values_mut().filter(|it| it.linkage != Linkage::Import) {
        pass(function, &Context { platform, globals: &module.globals });
    }
}

impl Context<'_> {
    /// The integer that the target works in.
    pub fn word(&self) -> Type {
        Type::cell(self.platform.target.native_model())
    }

    /// The address units that a load or store of this type takes.
    pub fn size_of(&self, ty: Type) -> i64 {
        ty.units(self.platform.model).unwrap_or_default().into()
    }
}
